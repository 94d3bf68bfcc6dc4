//! The exact probability and the prime implicants of a flowgraph's top event.

use std::collections::HashMap;

use super::unroll::{Draw, Pins, Unrolled, chances};
use super::{Flowgraph, TopEvent};
use crate::engine::bdd::{FALSE, TRUE, not};
use crate::engine::diagram::Diagram;
use crate::engine::table::{Built, Exhausted};
use crate::engine::zdd::{EMPTY_SET, NONE, Zdd};

/// Implicants are listed to be sifted, and each of their facts is charged this many nodes.
const NODES_PER_FACT: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact {
    pub node: usize,
    pub step: usize,
    pub state: usize,
}

/// Sorted by node, and then by step.
pub type Implicant = Vec<Fact>;

pub struct SolvedTop {
    diagram: Diagram,
    draws: Vec<Draw>,
    /// Absent if they were not asked for.
    pub implicants: Option<Built<Vec<Implicant>>>,
}

impl SolvedTop {
    pub fn new(graph: &Flowgraph, top: &TopEvent, with_implicants: bool, node_budget: usize) -> Built<Self> {
        let last_step = top.alternatives.iter().flatten().map(|condition| condition.step).max().unwrap_or(0);
        let mut unrolled = Unrolled::new(graph, last_step, &Pins::new(), node_budget)?;
        let root = unrolled.top(top)?;
        let (diagram, draws) = (unrolled.bdd.freeze(root), unrolled.draws.clone());
        let implicants = with_implicants.then(|| Primes::find(graph, unrolled, root, node_budget));
        Ok(Self { diagram, draws, implicants })
    }

    pub fn size(&self) -> usize {
        self.diagram.nodes.len() + self.draws.len()
    }

    pub fn probability(&self, distributions: &[Vec<f64>]) -> f64 {
        self.diagram.chance(&chances(&self.draws, distributions)).yes.clamp(0.0, 1.0)
    }
}

/// The probability that all the facts of a prime implicant hold.
pub fn probability(graph: &Flowgraph, implicant: &[Fact], distributions: &[Vec<f64>]) -> f64 {
    let of_node = |facts: &[Fact]| {
        let odds = &distributions[facts[0].node];
        if !graph.nodes[facts[0].node].stays_failed() {
            return facts.iter().map(|fact| odds[fact.state]).product();
        }
        let healthy_steps = facts.iter().rfind(|fact| fact.state == 0).map_or(0, |fact| fact.step + 1);
        let survives = |steps: usize| odds[0].powi(steps as i32);
        match facts.iter().find(|fact| fact.state != 0) {
            Some(failed) => {
                (healthy_steps..=failed.step).map(|step| survives(step) * odds[failed.state]).sum()
            }
            None => survives(healthy_steps),
        }
    };
    implicant.chunk_by(|a, b| a.node == b.node).map(of_node).product()
}

struct Primes<'a> {
    graph: &'a Flowgraph,
    unrolled: Unrolled,
    zdd: Zdd,
    known: HashMap<u32, u32>,
    /// The levels of the family, in order.
    facts: Vec<Fact>,
    /// The level of each draw's first fact.
    firsts: Vec<u32>,
}

impl<'a> Primes<'a> {
    fn find(graph: &'a Flowgraph, unrolled: Unrolled, top: u32, node_budget: usize) -> Built<Vec<Implicant>> {
        let (mut facts, mut firsts) = (Vec::new(), Vec::new());
        for &Draw { node, step, states, .. } in &unrolled.draws {
            firsts.push(facts.len() as u32);
            facts.extend((0..states).map(|state| Fact { node, step, state }));
        }
        let mut primes =
            Self { graph, unrolled, zdd: Zdd::new(node_budget), known: HashMap::new(), facts, firsts };
        // In a possible history each draw equals its node's state, and an impossible one is no counterexample.
        let possible = primes.possible()?;
        let forced = primes.unrolled.bdd.or(top, not(possible))?;
        let root = primes.of(forced)?;
        let sets = std::mem::replace(&mut primes.zdd, Zdd::new(0)).freeze(root);
        let mut found = Vec::new();
        for implicant in primes.list(&sets, node_budget / NODES_PER_FACT)? {
            if primes.is_widest(&implicant, top)? {
                found.push(implicant);
            }
        }
        found.sort();
        Ok(found)
    }

    /// The histories in which no node recovers that cannot.
    fn possible(&mut self) -> Built {
        let mut agreements = Vec::new();
        for (position, draw) in self.unrolled.draws.clone().into_iter().enumerate() {
            if self.graph.nodes[draw.node].stays_failed() {
                for (state, drawn) in self.unrolled.outcomes(position)?.into_iter().enumerate() {
                    agreements.push(
                        self.unrolled.bdd.or(not(drawn), self.unrolled.when[draw.step][draw.node][state])?,
                    );
                }
            }
        }
        self.unrolled.bdd.all(agreements)
    }

    /// A prime either holds whatever the first draw gives, or is one state with a prime for that state.
    fn of(&mut self, function: u32) -> Built {
        match (function, self.known.get(&function)) {
            (FALSE, _) => return Ok(NONE),
            (TRUE, _) => return Ok(EMPTY_SET),
            (_, Some(&known)) => return Ok(known),
            _ => {}
        }
        let level = self.unrolled.bdd.branch(function).level;
        let position = self.unrolled.draws.partition_point(|draw| draw.level <= level) - 1;
        let cases = self.cases(function, self.unrolled.draws[position]);
        let in_every_case = self.unrolled.bdd.all(cases.clone())?;
        let regardless = self.of(in_every_case)?;
        let mut family = regardless;
        for (state, &case) in cases.iter().enumerate().rev() {
            let primes = self.of(case)?;
            let needing_it = self.zdd.difference(primes, regardless)?;
            family = self.zdd.node(self.firsts[position] + state as u32, family, needing_it)?;
        }
        self.known.insert(function, family);
        Ok(family)
    }

    /// What the function becomes for each state of its first draw.
    fn cases(&self, function: u32, draw: Draw) -> Vec<u32> {
        let below = |mut edge: u32| {
            while self.unrolled.bdd.branch(edge).level < draw.level + draw.states as u32 - 1 {
                edge = self.unrolled.bdd.branch(edge).low;
            }
            edge
        };
        let mut cases = vec![function; draw.states];
        for (state, level) in (1..draw.states).rev().zip(draw.level..) {
            let branch = self.unrolled.bdd.branch(cases[0]);
            let (low, high) =
                if branch.level == level { (branch.low, branch.high) } else { (cases[0], cases[0]) };
            (cases[0], cases[state]) = (low, below(high));
        }
        cases
    }

    fn list(&self, sets: &Diagram, mut facts_left: usize) -> Built<Vec<Implicant>> {
        let (mut all, mut chosen) = (Vec::new(), Vec::new());
        let mut pending = vec![(sets.root, 0)];
        while let Some((mut node, depth)) = pending.pop() {
            chosen.truncate(depth);
            while node > EMPTY_SET {
                let branch = sets.nodes[node as usize];
                pending.push((branch.low, chosen.len()));
                chosen.push(self.facts[branch.level as usize]);
                node = branch.high;
            }
            if node == EMPTY_SET {
                facts_left = facts_left.checked_sub(chosen.len()).ok_or(Exhausted)?;
                all.push_mut(chosen.clone()).sort();
            }
        }
        Ok(all)
    }

    /// Whether it can happen, and no other implicant has all its histories and more. A wider one
    /// would have a node that stays failed either healthy a step less long, or failed a step later.
    fn is_widest(&mut self, implicant: &[Fact], top: u32) -> Built<bool> {
        let lasting = |fact: &Fact| self.graph.nodes[fact.node].stays_failed();
        let recovers = |pair: &[Fact]| {
            pair[0].node == pair[1].node
                && lasting(&pair[0])
                && pair[0].state != 0
                && pair[0].state != pair[1].state
        };
        if implicant.windows(2).any(recovers) {
            return Ok(false);
        }
        for (position, fact) in implicant.iter().enumerate().filter(|(_, fact)| lasting(fact)) {
            let step = if fact.state == 0 { fact.step.checked_sub(1) } else { Some(fact.step + 1) };
            let Some(step) = step.filter(|&step| step < self.unrolled.when.len()) else { continue };
            let mut wider = implicant.to_vec();
            wider[position].step = step;
            let facts = wider.iter().map(|fact| self.unrolled.when[fact.step][fact.node][fact.state]);
            let holds = self.unrolled.bdd.all(facts.collect())?;
            if self.unrolled.bdd.and(holds, not(top))? == FALSE {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
