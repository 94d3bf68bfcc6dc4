//! Builds a module's diagram under several variable orders in turn, and keeps the first to finish.
//!
//! Turns are counted in steps and never in time, so the winner is the same on every machine.

use super::bdd::{Bdd, FALSE};
use super::diagram::Diagram;
use super::logic::{Node, Operator};
use super::order::{ORDERS, Shape};
use super::table::{Built, Exhausted, STEPS_PER_NODE};

/// Most modules are built within this many steps, by the first order.
const FIRST_TURN: usize = 20_000;

/// An order that lags may yet win on the last gates, so it always keeps a share of the steps.
const LARGEST_HANDICAP: f64 = 8.0;

/// A diagram, and the node that each of its levels stands for.
pub struct Winner {
    pub diagram: Diagram,
    pub variables: Vec<usize>,
}

/// A build that can be stopped and taken up again.
struct Attempt {
    bdd: Bdd,
    variables: Vec<usize>,
    levels: Vec<u32>,
    /// The edge of each node built so far.
    built: Vec<u32>,
    /// The steps that it had taken when each was built.
    pace: Vec<usize>,
}

impl Attempt {
    fn new(nodes: &[Node], variables: Vec<usize>) -> Self {
        let mut levels = vec![0; nodes.len()];
        for (level, &node) in variables.iter().enumerate() {
            levels[node] = level as u32;
        }
        Self { bdd: Bdd::new(0), variables, levels, built: Vec::new(), pace: Vec::new() }
    }

    fn advance(&mut self, nodes: &[Node]) -> Built<()> {
        while let Some(node) = nodes.get(self.built.len()) {
            let edges =
                node.inputs.iter().map(|input| self.built[input.node()] ^ u32::from(input.is_negated()));
            let inputs: Vec<u32> = edges.collect();
            let edge = match node.operator {
                Operator::True | Operator::Event(_) => self.bdd.variable(self.levels[self.built.len()]),
                Operator::And => self.bdd.all(inputs),
                Operator::AtLeast(minimum) => self.bdd.at_least(minimum, inputs),
                Operator::Xor => self.bdd.xor(inputs[0], inputs[1]),
            };
            self.built.push(edge?);
            self.pace.push(self.bdd.table.steps);
        }
        Ok(())
    }

    fn size(&self) -> usize {
        self.bdd.table.nodes.len()
    }

    /// How many times more steps it has needed than its best rival, to get as far.
    fn lag(&self, all: &[Self]) -> f64 {
        let steps = self.bdd.table.steps as f64;
        let lag = |rival: &Self| {
            let done = self.pace.len().min(rival.pace.len()).saturating_sub(1);
            let spent = |attempt: &Self| attempt.pace.get(done).map_or(0, |&steps| steps) as f64;
            let until_here = (spent(self) + steps / 4.0) / (spent(rival) + steps / 4.0);
            rival.pace.get(self.pace.len()).map_or(0.0, |&past| steps / past as f64).max(until_here)
        };
        all.iter().map(lag).fold(1.0, f64::max)
    }

    /// The lowest goes next.
    fn cost(&self, all: &[Self]) -> f64 {
        self.bdd.table.steps as f64 * self.lag(all).powi(2).min(LARGEST_HANDICAP)
    }

    fn finish(self, negate: bool) -> Winner {
        let root = self.built.last().copied().unwrap_or(FALSE) ^ u32::from(negate);
        Winner { diagram: self.bdd.freeze(root), variables: self.variables }
    }
}

/// The module's variables are the nodes with no inputs, and its root is the last node.
///
/// The attempts share the budget of nodes. When it is full, the one that lags most is dropped.
pub fn race(nodes: &[Node], negate: bool, node_budget: usize) -> Built<Winner> {
    let shape = Shape::of(nodes);
    let mut untried = ORDERS.into_iter();
    let mut attempts: Vec<Attempt> = Vec::new();
    let mut steps_left = node_budget.saturating_mul(STEPS_PER_NODE);
    loop {
        let next = match untried.next() {
            Some(order) => {
                attempts.push(Attempt::new(nodes, shape.variables(order)));
                attempts.len() - 1
            }
            None => lowest(&attempts, |attempt| attempt.cost(&attempts))?,
        };
        let room = node_budget.saturating_sub(attempts.iter().map(Attempt::size).sum());
        let attempt = &mut attempts[next];
        let turn = (attempt.bdd.table.steps / 4).max(FIRST_TURN).max(4 * nodes.len());
        steps_left = steps_left.checked_sub(1).ok_or(Exhausted)?;
        let (turn, size) = (turn.min(steps_left), attempt.size());
        attempt.bdd.table.step_limit = attempt.bdd.table.steps + turn;
        attempt.bdd.table.node_limit = size + room;
        if attempt.advance(nodes).is_ok() {
            return Ok(attempts.swap_remove(next).finish(negate));
        }
        steps_left -= turn;
        if attempt.size() >= size + room {
            attempts.remove(lowest(&attempts, |attempt| -attempt.lag(&attempts))?);
        }
    }
}

fn lowest(attempts: &[Attempt], key: impl Fn(&Attempt) -> f64) -> Built<usize> {
    let keys = attempts.iter().map(key).enumerate();
    keys.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(position, _)| position).ok_or(Exhausted)
}
