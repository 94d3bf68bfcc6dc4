//! Turns a flowgraph into Boolean functions of its draws, for each node, step and state.
//!
//! A draw among n states is n − 1 Boolean variables: the first says that it is the last state, the
//! second that it is otherwise the one before, and so on. These are independent.

use std::collections::BTreeMap;

use super::table::Table;
use super::{Flowgraph, Initial, Rule, TopEvent};
use crate::engine::bdd::{Bdd, FALSE, TRUE, not};
use crate::engine::diagram::Chance;
use crate::engine::table::Built;

/// States that are forced, by node and step.
pub type Pins = BTreeMap<(usize, usize), usize>;

/// A free variable: a random node at one step, or an initial state.
#[derive(Clone, Copy)]
pub struct Draw {
    pub node: usize,
    pub step: usize,
    pub states: usize,
    /// That of its first Boolean variable.
    pub level: u32,
}

pub struct Unrolled {
    pub bdd: Bdd,
    pub draws: Vec<Draw>,
    /// By step, node and state: when the node is in that state.
    pub when: Vec<Vec<Vec<u32>>>,
}

impl Unrolled {
    pub fn new(graph: &Flowgraph, last_step: usize, pins: &Pins, node_budget: usize) -> Built<Self> {
        let mut unrolled = Self { bdd: Bdd::new(node_budget), draws: Vec::new(), when: Vec::new() };
        for step in 0..=last_step {
            unrolled.when.push(vec![Vec::new(); graph.nodes.len()]);
            for &node in &graph.order {
                unrolled.when[step][node] = unrolled.set(graph, node, step, pins)?;
            }
        }
        Ok(unrolled)
    }

    fn set(&mut self, graph: &Flowgraph, node: usize, step: usize, pins: &Pins) -> Built<Vec<u32>> {
        let states = graph.nodes[node].states.len();
        let fixed =
            |fixed: usize| (0..states).map(|state| if state == fixed { TRUE } else { FALSE }).collect();
        match (&graph.nodes[node].rule, pins.get(&(node, step))) {
            (_, Some(&state)) => Ok(fixed(state)),
            (Rule::Table { initial: Some(Initial::Fixed(state)), .. }, _) if step == 0 => Ok(fixed(*state)),
            (Rule::Table { initial: Some(_), .. }, _) if step == 0 => self.draw(node, step, states),
            (Rule::Table { table, .. }, _) => self.look_up(table, step, states),
            (Rule::Random { repairable, .. }, _) if *repairable || step == 0 => self.draw(node, step, states),
            (Rule::Random { .. }, _) => {
                let (mut now, before) = (self.draw(node, step, states)?, &self.when[step - 1][node]);
                for state in 0..states {
                    let arrives = self.bdd.and(before[0], now[state])?;
                    now[state] = if state == 0 { arrives } else { self.bdd.or(before[state], arrives)? };
                }
                Ok(now)
            }
        }
    }

    fn draw(&mut self, node: usize, step: usize, states: usize) -> Built<Vec<u32>> {
        let level = self.draws.last().map_or(0, |last| last.level + last.states as u32 - 1);
        self.draws.push(Draw { node, step, states, level });
        self.outcomes(self.draws.len() - 1)
    }

    /// When a draw gives each state.
    pub fn outcomes(&mut self, draw: usize) -> Built<Vec<u32>> {
        let Draw { states, level, .. } = self.draws[draw];
        let mut outcomes = vec![TRUE; states];
        for (state, level) in (1..states).rev().zip(level..) {
            let variable = self.bdd.variable(level)?;
            outcomes[state] = self.bdd.and(outcomes[0], variable)?;
            outcomes[0] = self.bdd.and(outcomes[0], not(variable))?;
        }
        Ok(outcomes)
    }

    fn look_up(&mut self, table: &Table, step: usize, states: usize) -> Built<Vec<u32>> {
        let mut outputs = vec![FALSE; states];
        for row in &table.rows {
            let cells = table.inputs.iter().zip(&row.states);
            let cells = cells.filter_map(|(input, state)| {
                Some(self.when[step - usize::from(input.earlier)][input.node][(*state)?])
            });
            let matches = self.bdd.all(cells.collect())?;
            outputs[row.output] = self.bdd.or(outputs[row.output], matches)?;
        }
        Ok(outputs)
    }

    pub fn top(&mut self, top: &TopEvent) -> Built {
        let mut any = FALSE;
        for conditions in &top.alternatives {
            let mut all = TRUE;
            for condition in conditions {
                let when = &self.when[condition.step][condition.node];
                let holds = condition
                    .states
                    .iter()
                    .try_fold(FALSE, |holds, &state| self.bdd.or(holds, when[state]))?;
                all = self.bdd.and(all, holds)?;
            }
            any = self.bdd.or(any, all)?;
        }
        Ok(any)
    }
}

/// The chance of each Boolean variable, from the distribution of each node.
pub fn chances(draws: &[Draw], distributions: &[Vec<f64>]) -> Vec<Chance> {
    let mut chances = Vec::new();
    for distribution in draws.iter().map(|draw| &distributions[draw.node]) {
        for state in (1..distribution.len()).rev() {
            let (this, lower) = (distribution[state], distribution[..state].iter().sum::<f64>());
            let either = this + lower;
            chances.push(if either == 0.0 {
                Chance::of(0.0)
            } else {
                Chance { yes: this / either, no: lower / either }
            });
        }
    }
    chances
}
