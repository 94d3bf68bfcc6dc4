//! BAHAMAS: failure probability from the development process, where defects are too few to count.
//!
//! The method and its constants are Idaho National Laboratory's (Battelle Energy Alliance).

pub mod files;
mod process;

use statrs::distribution::{Continuous, ContinuousCDF, Normal};

pub use self::process::Process;
use self::process::{LifeStage, STAGES};
use super::figure::{Figure, by_mode, cells};
use super::matrix::{Matrix, ROWS};
use super::sampling::{DRAWS, Dice};

/// The defects seen in each stage, in the order of the matrix's rows.
const COUNTS: [[f64; ROWS]; 6] = [
    [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1000.0],
    [56.0, 26.0, 26.0, 90.0, 57.0, 0.0, 13.0, 107.0],
    [56.0, 26.0, 26.0, 90.0, 57.0, 0.0, 13.0, 107.0],
    [1215.0, 153.0, 240.0, 372.0, 221.0, 8.0, 25.0, 58.0],
    [1277.0, 181.0, 269.0, 245.0, 361.0, 91.0, 28.0, 12.0],
    [1277.0, 181.0, 269.0, 245.0, 361.0, 91.0, 28.0, 12.0],
];

/// Each whole review divides the estimate by 55, and the published examples stay below this many.
const MOST_SCRUTINY: f64 = 3.0;

/// Every factor is independent, so the mean is exact. Only the intervals are sampled.
pub fn figure(process: &Process, matrix: &Matrix) -> Figure {
    let means = class_probabilities(process, process.stages().map(mean_error), |a, b| a / (a + b));
    let rows = matrix
        .rows
        .iter()
        .map(|row| [0, 1, 2, 3].map(|mode| mean_fraction(row.mean[mode], row.deviation[mode])));
    let mut dice = Dice::seeded();
    let draw = |_| {
        let errors = process.stages().map(|stage| draw_error(stage, &mut dice));
        let classes = class_probabilities(process, errors, |a, b| dice.beta(a, b));
        by_mode(&cells(&classes, matrix.rows.iter().map(|row| dice.row(row))))
    };
    Figure {
        cells: cells(&means, rows),
        draws: (0..5 * DRAWS).map(draw).collect(),
        exact: None,
        upper_bound: false,
    }
}

/// The stages that claim more review than the method has been tried with.
pub fn beyond_examples(process: &Process) -> Vec<&'static str> {
    let stages = STAGES.into_iter().zip(process.stages());
    stages.filter(|(_, stage)| stage.scrutiny() > MOST_SCRUTINY).map(|(name, _)| name).collect()
}

/// The chance that a defect of each class is made in some stage and survives its reviews.
/// `errors` are the stages' chances of a human error, and `beta` gives a mean or a draw.
fn class_probabilities(
    process: &Process,
    errors: [f64; 6],
    mut beta: impl FnMut(f64, f64) -> f64,
) -> [f64; ROWS] {
    let mut ln_clean = [0.0; ROWS];
    for ((stage, error), counts) in process.stages().into_iter().zip(errors).zip(COUNTS) {
        let survives = error * (-4.0 * stage.scrutiny()).exp();
        let total: f64 = counts.iter().sum();
        for (ln_clean, count) in ln_clean.iter_mut().zip(counts) {
            *ln_clean += (-survives * beta(count + 0.5, total - count + 0.5)).ln_1p();
        }
    }
    ln_clean.map(|ln_clean: f64| -ln_clean.exp_m1())
}

fn mean_error(stage: &LifeStage) -> f64 {
    match stage.error_probability {
        Some(mean) => mean_fraction(mean, stage.error_deviation.unwrap_or(0.0)),
        None => any_task(stage, |mu, sigma| (mu + sigma * sigma / 2.0).exp()),
    }
}

fn draw_error(stage: &LifeStage, dice: &mut Dice) -> f64 {
    match stage.error_probability {
        Some(mean) => dice.fraction(mean, stage.error_deviation.unwrap_or(0.0)),
        None => any_task(stage, |mu, sigma| (mu + sigma * dice.normal()).exp().min(1.0)),
    }
}

fn any_task(stage: &LifeStage, mut chance: impl FnMut(f64, f64) -> f64) -> f64 {
    let lognormals = stage.tasks.iter().map(|task| task.error.lognormal());
    1.0 - lognormals.map(|(mu, sigma)| 1.0 - chance(mu, sigma)).product::<f64>()
}

/// The mean of a normal cut to 0..1.
fn mean_fraction(mean: f64, deviation: f64) -> f64 {
    Normal::new(mean, deviation).map_or(mean, |normal| {
        mean + deviation.powi(2) * (normal.pdf(0.0) - normal.pdf(1.0)) / (normal.cdf(1.0) - normal.cdf(0.0))
    })
}
