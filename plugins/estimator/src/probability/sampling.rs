//! Seeded draws, from which the intervals of the failure modes are read.

use orcas_sdk::assessment::estimate::Interval;
use orcas_sdk::evidence::Defect;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Gamma, StandardNormal};

use super::matrix::Row;
use crate::project::classes::{self, ByClass};

/// Enough for the ends of a 90% interval to within a few percent.
pub const DRAWS: usize = 4000;

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    /// The same draws every time, so the same evidence gives the same intervals.
    pub fn seeded() -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(0x0_4CA5))
    }

    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    pub fn gamma(&mut self, shape: f64) -> f64 {
        Gamma::new(shape, 1.0).map_or(0.0, |gamma| self.0.sample(gamma))
    }

    pub fn beta(&mut self, a: f64, b: f64) -> f64 {
        let part = self.gamma(a);
        part / (part + self.gamma(b))
    }

    /// A normal cut to 0..1. Its mean and deviation are within 0..1, so a third of tries land.
    pub fn fraction(&mut self, mean: f64, deviation: f64) -> f64 {
        loop {
            let value = mean + deviation * self.normal();
            if (0.0..=1.0).contains(&value) {
                return value;
            }
        }
    }

    pub fn row(&mut self, row: &Row) -> [f64; 4] {
        std::array::from_fn(|mode| self.fraction(row.mean[mode], row.deviation[mode]))
    }

    /// A row whose sum stays as it is, so that doubt about the modes does not change their total.
    pub fn split(&mut self, row: &Row) -> [f64; 4] {
        let drawn = self.row(row);
        let factor = row.mean.iter().sum::<f64>() / drawn.iter().sum::<f64>();
        drawn.map(|value| value * factor)
    }

    fn pick(&mut self, chances: &ByClass) -> usize {
        let mut left: f64 = self.0.random();
        let passed = chances.iter().position(|chance| {
            left -= chance;
            left < 0.0
        });
        passed.unwrap_or(0)
    }
}

/// The mix of classes among some defects, and the doubt about it.
pub struct Mix {
    /// Equal where no defect is classified.
    pub shares: ByClass,
    pub classified: usize,
    /// Counts by class, with each label drawn anew from the classifier's probabilities.
    relabelled: Vec<ByClass>,
}

impl Mix {
    pub fn new(defects: &[&Defect], dice: &mut Dice) -> Self {
        let chances: Vec<_> = defects.iter().copied().filter_map(classes::chances).collect();
        let relabel = |_| {
            let mut counts = ByClass::default();
            chances.iter().for_each(|chances| counts[dice.pick(chances)] += 1.0);
            counts
        };
        // Among many defects the errors of single labels cancel, so fewer rounds are needed.
        let rounds = (200_000 / chances.len().max(1)).clamp(20, 1000);
        Self {
            shares: shares(defects),
            classified: chances.len(),
            relabelled: (0..rounds).map(relabel).collect(),
        }
    }

    pub fn counts(&self, draw: usize) -> ByClass {
        self.relabelled[draw % self.relabelled.len()]
    }

    /// Shares from the Dirichlet posterior, with Jeffreys's half a defect spread over the classes.
    pub fn draw(&self, draw: usize, dice: &mut Dice) -> ByClass {
        let prior = 0.5 / self.shares.len() as f64;
        classes::normalised(self.counts(draw).map(|count| dice.gamma(count + prior))).unwrap_or(self.shares)
    }
}

/// Each class's share of the classified defects, or equal shares if there are none.
pub fn shares(defects: &[&Defect]) -> ByClass {
    let weights = classes::weights(defects.iter().copied());
    classes::normalised(weights).unwrap_or(weights.map(|_| 1.0 / weights.len() as f64))
}

/// The middle 90% of the draws, stretched if need be to hold the estimate.
pub fn interval(draws: impl Iterator<Item = f64>, estimate: f64) -> Interval {
    let mut draws: Vec<f64> = draws.collect();
    let mut at = |share: f64| {
        let rank = (share * draws.len() as f64) as usize;
        *draws.select_nth_unstable_by(rank, f64::total_cmp).1
    };
    Interval { low: at(0.05).min(estimate), high: at(0.95).max(estimate) }
}
