//! Dynamic flowgraphs: multi-state nodes that are set, step by step, by chance or by a table.

pub mod implicants;
pub mod simulate;
pub mod table;
pub mod unroll;

use table::Table;

use crate::model::expression::Expression;
use crate::model::place::suggest;

/// How far back a flowgraph may start, and how far forward it may be run.
pub const MOST_STEPS: usize = 1000;

/// Probabilities that are written out may miss a total of 1 by this much.
const ROUNDING: f64 = 1e-6;

pub struct Flowgraph {
    pub name: String,
    /// The first step, as people count: the top event is at 0. Steps in the code count from here.
    pub start: i32,
    pub nodes: Vec<Node>,
    /// Each node after its inputs of the same step.
    pub order: Vec<usize>,
}

pub struct Node {
    pub name: String,
    /// The first state of a random node is its healthy one.
    pub states: Vec<String>,
    pub software: bool,
    pub rule: Rule,
}

/// The probability of each state. One that has none takes the rest.
pub type Odds = Vec<Option<Expression>>;

pub enum Rule {
    /// Drawn afresh at each step. One that is not repairable stays in a failed state.
    Random {
        odds: Odds,
        repairable: bool,
    },
    Table {
        table: Table,
        initial: Option<Initial>,
    },
}

pub enum Initial {
    Fixed(usize),
    Random(Odds),
}

pub struct TopEvent {
    pub graph: usize,
    /// It occurs when all the conditions of any one alternative hold.
    pub alternatives: Vec<Vec<Condition>>,
}

/// A node is in one of some states at a step.
pub struct Condition {
    pub node: usize,
    pub step: usize,
    pub states: Vec<usize>,
}

impl Node {
    pub fn state(&self, name: &str) -> Result<usize, String> {
        let unknown =
            || format!("`{}` has no state `{name}`; use one of: {}", self.name, self.states.join(", "));
        self.states.iter().position(|state| state == name).ok_or_else(unknown)
    }

    pub fn odds(&self) -> Option<&Odds> {
        match &self.rule {
            Rule::Random { odds, .. } | Rule::Table { initial: Some(Initial::Random(odds)), .. } => {
                Some(odds)
            }
            Rule::Table { .. } => None,
        }
    }

    pub fn stays_failed(&self) -> bool {
        matches!(self.rule, Rule::Random { repairable: false, .. })
    }

    /// The probability of each state. A random draw may stray out of range, and is `mended`.
    pub fn distribution(
        &self,
        mended: bool,
        mut value: impl FnMut(&Expression) -> Result<f64, String>,
    ) -> Result<Vec<f64>, String> {
        let Some(odds) = self.odds() else { return Ok(Vec::new()) };
        let mut given = odds
            .iter()
            .map(|odds| odds.as_ref().map_or(Ok(0.0), &mut value))
            .collect::<Result<Vec<_>, _>>()?;
        let (sum, rest) = (given.iter().sum::<f64>(), odds.iter().position(Option::is_none));
        let strays =
            sum > 1.0 + ROUNDING || rest.is_none() && sum < 1.0 - ROUNDING || given.iter().any(|&p| p < 0.0);
        if strays && !mended {
            return Err(format!(
                "the probabilities of `{}` sum to {sum}; keep each from 0, and their sum at 1",
                self.name
            ));
        }
        given.iter_mut().for_each(|probability| *probability = probability.clamp(0.0, 1.0));
        if let Some(rest) = rest {
            given[rest] = (1.0 - given.iter().sum::<f64>()).clamp(0.0, 1.0);
        }
        let sum: f64 = given.iter().sum();
        Ok(given.into_iter().map(|probability| probability / sum).collect())
    }
}

impl Flowgraph {
    /// Reads `name` or `name@step`.
    pub fn locate(&self, text: &str) -> Result<(usize, Option<i32>), String> {
        let (name, time) =
            text.rsplit_once('@').map_or((text, None), |(name, time)| (name.trim(), Some(time.trim())));
        let time =
            time.map(|time| time.parse().map_err(|_| format!("`{time}` is not a whole step"))).transpose()?;
        let names = self.nodes.iter().map(|node| node.name.as_str());
        match names.clone().position(|known| known == name) {
            Some(node) => Ok((node, time)),
            None => Err(format!(
                "`{}` has no node `{name}`; {}",
                self.name,
                suggest(name, names, "define it under `nodes`")
            )),
        }
    }

    /// Sets `order`, or gives a node of a cycle and what is wrong.
    pub fn sort(&mut self) -> Result<(), (usize, String)> {
        let mut placed = vec![false; self.nodes.len()];
        while let Some(first) = placed.iter().position(|&placed| !placed) {
            let mut path = vec![first];
            while let Some(&node) = path.last() {
                let inputs = match &self.nodes[node].rule {
                    Rule::Table { table, .. } => &table.inputs[..],
                    Rule::Random { .. } => &[],
                };
                match inputs.iter().find(|input| !input.earlier && !placed[input.node]) {
                    Some(input) if path.contains(&input.node) => {
                        return Err((node, self.cycle(&path, input.node)));
                    }
                    Some(input) => path.push(input.node),
                    None => {
                        placed[node] = true;
                        self.order.extend(path.pop());
                    }
                }
            }
        }
        Ok(())
    }

    fn cycle(&self, path: &[usize], first: usize) -> String {
        let nodes = path.iter().skip_while(|&&node| node != first).chain([&first]);
        let names: Vec<&str> = nodes.map(|&node| self.nodes[node].name.as_str()).collect();
        format!(
            "there is a cycle within one step: {}; take one input from the step before, with `@-1`",
            names.join(" -> ")
        )
    }

    pub fn time(&self, step: usize) -> i32 {
        self.start + step as i32
    }
}
