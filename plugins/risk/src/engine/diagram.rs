//! A finished decision diagram, and the probabilities that are read from it.

use super::table::Branch;

/// Positions 0 and 1 are the terminals, and every node comes after its children.
#[derive(Clone, Debug)]
pub struct Diagram {
    pub nodes: Vec<Branch>,
    pub root: u32,
}

/// A probability beside its complement, since either may be too small to get from the other.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Chance {
    pub yes: f64,
    pub no: f64,
}

impl Chance {
    pub fn of(yes: f64) -> Self {
        Self { yes, no: 1.0 - yes }
    }
}

/// How the probability of the top depends on one variable.
#[derive(Clone, Copy, Debug, Default)]
pub struct Influence {
    pub if_true: f64,
    pub if_false: f64,
    /// Their difference, kept apart since it may be far smaller than either.
    pub slope: f64,
}

impl Diagram {
    pub fn chance(&self, variables: &[Chance]) -> Chance {
        self.chances(variables)[self.root as usize]
    }

    fn chances(&self, variables: &[Chance]) -> Vec<Chance> {
        let mut chances = Vec::with_capacity(self.nodes.len());
        chances.extend([Chance::of(0.0), Chance::of(1.0)]);
        for node in &self.nodes[2..] {
            let variable = variables[node.level as usize];
            let (low, high) = (chances[node.low as usize], chances[node.high as usize]);
            chances.push(Chance {
                yes: variable.yes * high.yes + variable.no * low.yes,
                no: variable.yes * high.no + variable.no * low.no,
            });
        }
        chances
    }

    /// The influence of each variable on the top, given that of this whole function.
    ///
    /// Conditional probabilities are sums of positive terms, so one that is zero is exactly zero.
    pub fn influences(&self, variables: &[Chance], own: Influence) -> Vec<Influence> {
        let chances = self.chances(variables);
        let top = |node: u32| {
            let chance = chances[node as usize];
            chance.yes * own.if_true + chance.no * own.if_false
        };
        let level = |node: u32| (self.nodes[node as usize].level as usize).min(variables.len());
        let mut influences = vec![Influence::default(); variables.len()];
        let mut skipping = RangeSums::new(variables.len());
        skipping.add(0, level(self.root), top(self.root));
        let mut reaching = vec![0.0; self.nodes.len()];
        reaching[self.root as usize] = 1.0;
        for (position, node) in self.nodes.iter().enumerate().skip(2).rev() {
            let (reach, at) = (reaching[position], node.level as usize);
            let (low, high) = (chances[node.low as usize], chances[node.high as usize]);
            let gain = if low.yes < 0.5 { high.yes - low.yes } else { low.no - high.no };
            influences[at].if_true += reach * top(node.high);
            influences[at].if_false += reach * top(node.low);
            influences[at].slope += reach * gain * own.slope;
            for (child, chance) in [(node.low, variables[at].no), (node.high, variables[at].yes)] {
                reaching[child as usize] += reach * chance;
                skipping.add(at + 1, level(child), reach * chance * top(child));
            }
        }
        for (level, influence) in influences.iter_mut().enumerate() {
            influence.if_true += skipping.at(level);
            influence.if_false += skipping.at(level);
        }
        influences
    }
}

/// Adds to ranges and reads single places, with no subtraction: a segment tree.
struct RangeSums(Vec<f64>);

impl RangeSums {
    fn new(size: usize) -> Self {
        Self(vec![0.0; 2 * size])
    }

    fn add(&mut self, from: usize, until: usize, value: f64) {
        let size = self.0.len() / 2;
        let (mut from, mut until) = (from + size, until + size);
        while from < until {
            if from % 2 == 1 {
                self.0[from] += value;
            }
            if until % 2 == 1 {
                self.0[until - 1] += value;
            }
            (from, until) = (from.div_ceil(2), until / 2);
        }
    }

    fn at(&self, place: usize) -> f64 {
        let above = std::iter::successors(Some(place + self.0.len() / 2), |&at| (at > 1).then_some(at / 2));
        above.map(|at| self.0[at]).sum()
    }
}
