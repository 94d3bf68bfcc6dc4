//! The parts of a model that answer one question: a linear model, and boosted trees beside it.
//!
//! `N` is the number of scores: one for yes or no, and seven for the class.

use serde::{Deserialize, Serialize};

use super::Vector;

/// Weights are stored as whole numbers of this unit, which keeps the file small.
pub const UNIT: f32 = 1.0 / 200.0;
pub const LEAF_UNIT: f32 = 1.0 / 1000.0;
pub const DEPTH: usize = 3;
pub const LEAVES: usize = 1 << DEPTH;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Head<const N: usize> {
    pub linear: Linear<N>,
    pub trees: Vec<Tree>,
    pub calibration: Calibration,
}

impl<const N: usize> Head<N> {
    /// Log-odds, before calibration.
    pub fn raw_scores(&self, vector: &Vector) -> [f32; N] {
        let mut scores = self.linear.scores(vector);
        if self.trees.is_empty() {
            return scores;
        }
        let mut values = vec![0.0; vector.last().map_or(0, |last| last.0 as usize + 1)];
        vector.iter().for_each(|&(position, value)| values[position as usize] = value);
        for tree in &self.trees {
            add(&mut scores, &tree.leaves[tree.leaf(&values) * N..], LEAF_UNIT);
        }
        // The mean of the linear model and the trees, which were each fitted alone.
        scores.map(|score| score / 2.0)
    }

    pub fn scores(&self, vector: &Vector) -> [f32; N] {
        self.calibration.apply(self.raw_scores(vector))
    }

    pub fn fits(&self, features: usize) -> bool {
        self.linear.fits(features) && self.trees.iter().all(|tree| tree.leaves.len() == LEAVES * N)
    }
}

/// `N` biases, and then `N` weights for each feature. Zeros at the end are left out.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Linear<const N: usize>(pub Vec<i16>);

impl<const N: usize> Linear<N> {
    pub fn scores(&self, vector: &Vector) -> [f32; N] {
        let mut scores = [0.0; N];
        add(&mut scores, &self.0, UNIT);
        for &(position, value) in vector {
            add(&mut scores, self.weights(position), value * UNIT);
        }
        scores
    }

    pub fn weights(&self, position: u32) -> &[i16] {
        let start = (position as usize + 1) * N;
        self.0.get(start..start + N).unwrap_or_default()
    }

    pub fn fits(&self, features: usize) -> bool {
        self.0.len().is_multiple_of(N) && self.0.len() <= (features + 1) * N
    }
}

fn add<const N: usize>(scores: &mut [f32; N], weights: &[i16], factor: f32) {
    scores.iter_mut().zip(weights).for_each(|(score, weight)| *score += f32::from(*weight) * factor);
}

/// A full binary tree. The children of split `n` are `2n + 1` and, above the threshold, `2n + 2`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tree {
    pub splits: [(u32, f32); LEAVES - 1],
    pub leaves: Vec<i16>,
}

impl Tree {
    fn leaf(&self, values: &[f32]) -> usize {
        let mut node = 0;
        while let Some(&(position, threshold)) = self.splits.get(node) {
            let value = values.get(position as usize).copied().unwrap_or_default();
            node = 2 * node + 1 + usize::from(value > threshold);
        }
        node - self.splits.len()
    }
}

/// Stretches and shifts scores so that their probabilities come true as often as they say.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Calibration {
    pub scale: f32,
    pub shift: f32,
}

impl Default for Calibration {
    fn default() -> Self {
        Self { scale: 1.0, shift: 0.0 }
    }
}

impl Calibration {
    pub fn apply<const N: usize>(self, scores: [f32; N]) -> [f32; N] {
        scores.map(|score| (score * self.scale + self.shift).clamp(-1e4, 1e4))
    }
}

/// The logistic function of one score, or the softmax of several.
pub fn probabilities<const N: usize>(scores: [f32; N]) -> [f32; N] {
    if N == 1 {
        return scores.map(|score| 1.0 / (1.0 + (-score).exp()));
    }
    let highest = scores.into_iter().fold(f32::MIN, f32::max);
    let odds = scores.map(|score| (score - highest).exp());
    let total: f32 = odds.iter().sum();
    odds.map(|odds| odds / total)
}
