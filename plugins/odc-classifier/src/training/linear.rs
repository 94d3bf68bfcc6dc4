//! Fits a logistic regression whose weights have Gaussian priors.

use super::minimise::minimise;
use super::{Row, loss};
use crate::model::{Linear, UNIT};

/// `spreads` holds the prior deviation of each feature's weights, where zero leaves the feature out.
pub fn fit<const N: usize>(rows: &[Row<N>], spreads: &[f32], bias_spread: f32) -> Linear<N> {
    // Searching in units of the priors makes the penalty round, and the search short.
    let scaled = |row: &Row<N>| -> Vec<(usize, f32)> {
        let features = row.vector.iter().map(|&(at, value)| (at as usize + 1, value * spreads[at as usize]));
        features.chain([(0, bias_spread)]).filter(|(_, value)| *value != 0.0).collect()
    };
    let inputs: Vec<_> = rows.iter().map(scaled).collect();
    let size = spreads.iter().rposition(|spread| *spread > 0.0).map_or(1, |last| last + 2);
    let best = minimise(size * N, |point, gradient| {
        gradient.copy_from_slice(point);
        let mut total = point.iter().map(|weight| f64::from(weight * weight) / 2.0).sum();
        let (weights, gradient) = (point.as_chunks::<N>().0, gradient.as_chunks_mut::<N>().0);
        for (row, input) in rows.iter().zip(&inputs) {
            let mut scores = row.offset;
            input.iter().for_each(|&(at, value)| add(&mut scores, weights[at], value));
            let (loss, slopes) = loss(scores, row.target);
            total += loss * f64::from(row.weight);
            input.iter().for_each(|&(at, value)| add(&mut gradient[at], slopes, value * row.weight));
        }
        total
    });
    let units = [bias_spread].into_iter().chain(spreads.iter().copied()).flat_map(|spread| [spread; N]);
    Linear(best.iter().zip(units).map(|(weight, spread)| (weight * spread / UNIT).round() as i16).collect())
}

pub fn add<const N: usize>(to: &mut [f32; N], other: [f32; N], factor: f32) {
    for at in 0..N {
        to[at] += other[at] * factor;
    }
}
