//! Fits calibration and the threshold to the scores of commits that were left out of training.

use super::loss;
use super::minimise::minimise;
use crate::model::Calibration;

/// Scores, with the right answer.
pub type Scored<const N: usize> = ([f32; N], [f32; N]);

/// Platt scaling for one score, and temperature scaling for several. A weak prior keeps it near
/// no change where there are few scores.
pub fn calibration<const N: usize>(scored: &[Scored<N>]) -> Calibration {
    const PRIOR: f32 = 4.0;
    let at =
        |point: &[f32]| Calibration { scale: 1.0 + point[0], shift: if N == 1 { point[1] } else { 0.0 } };
    at(&minimise(2, |point, gradient| {
        gradient.copy_from_slice(&[PRIOR * point[0], PRIOR * point[1]]);
        let mut total = f64::from(PRIOR * (point[0].powi(2) + point[1].powi(2)) / 2.0);
        for &(scores, target) in scored {
            let (loss, slopes) = loss(at(point).apply(scores), target);
            total += loss;
            gradient[0] += slopes.iter().zip(scores).map(|(slope, score)| slope * score).sum::<f32>();
            gradient[1] += if N == 1 { slopes[0] } else { 0.0 };
        }
        total
    }))
}

/// The threshold at which as many commits are called fixes as are fixes, so that counts are unbiased.
pub fn threshold(mut probabilities: Vec<f32>, fixes: usize) -> f32 {
    probabilities.sort_by(|a, b| b.total_cmp(a));
    let last_fix = fixes.checked_sub(1).and_then(|at| probabilities.get(at));
    last_fix.map_or(0.5, |probability| ((probability * 100.0).round() / 100.0).clamp(0.3, 0.7))
}
