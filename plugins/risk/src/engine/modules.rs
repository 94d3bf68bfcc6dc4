//! Finds modules: gates that share nothing with the rest of the tree, and so are solved alone.
//!
//! A depth-first walk stamps each visit with a time. A gate is a module when everything under it
//! is visited only between entering and leaving it (Dutuit and Rauzy's test).

use super::logic::{Literal, Logic};
use super::simplify::join;

/// The first and last of some visits.
#[derive(Clone, Copy, Default)]
struct Span {
    first: usize,
    last: usize,
}

impl Span {
    fn with(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    fn is_inside(self, other: Self) -> bool {
        other.first < self.first && self.last < other.last
    }
}

struct Visits {
    /// From entering each node until leaving it, the first time.
    stay: Vec<Span>,
    /// Every visit to each node and to all that is under it.
    reach: Vec<Span>,
}

fn visit(logic: &Logic, root: Literal) -> Visits {
    let mut stay = vec![Span::default(); logic.nodes.len()];
    let mut reach = stay.clone();
    let mut pending = vec![(root.node(), false)];
    let mut time = 0;
    while let Some((node, leaving)) = pending.pop() {
        time += 1;
        reach[node].last = time;
        if leaving {
            stay[node].last = time;
        } else if stay[node].first == 0 {
            (stay[node].first, reach[node].first) = (time, time);
            pending.push((node, true));
            pending.extend(logic.nodes[node].inputs.iter().rev().map(|input| (input.node(), false)));
        }
    }
    for (position, node) in logic.nodes.iter().enumerate() {
        reach[position] =
            node.inputs.iter().fold(reach[position], |span, input| span.with(reach[input.node()]));
    }
    Visits { stay, reach }
}

/// Whether each node is a module. Events are.
pub fn find(logic: &Logic, root: Literal) -> Vec<bool> {
    let Visits { stay, reach } = visit(logic, root);
    let nodes = logic.nodes.iter().zip(stay);
    nodes.map(|(node, stay)| node.inputs.iter().all(|input| reach[input.node()].is_inside(stay))).collect()
}

/// Gives a gate of its own to each group of inputs that shares nothing with the rest of the tree.
pub fn separate(old: &Logic, root: Literal) -> (Logic, Literal) {
    let Visits { stay, reach } = visit(old, root);
    let (logic, root) = old.rewrite(root, |logic, node, mut inputs| {
        let spans = old.nodes[node].inputs.iter().map(|input| reach[input.node()]);
        let mut independent = Vec::new();
        for (span, mut positions) in overlapping(spans) {
            if span.is_inside(stay[node]) {
                positions.sort_unstable();
                join(logic, &mut inputs, &positions);
                independent.push(positions[0]);
            }
        }
        independent.sort_unstable();
        join(logic, &mut inputs, &independent);
        logic.and(inputs)
    });
    logic.extract(root)
}

fn overlapping(spans: impl Iterator<Item = Span>) -> Vec<(Span, Vec<usize>)> {
    let mut spans: Vec<_> = spans.enumerate().collect();
    spans.sort_by_key(|(_, span)| span.first);
    let mut groups: Vec<(Span, Vec<usize>)> = Vec::new();
    for (position, span) in spans {
        match groups.last_mut() {
            Some((whole, positions)) if span.first <= whole.last => {
                *whole = whole.with(span);
                positions.push(position);
            }
            _ => groups.push((span, vec![position])),
        }
    }
    groups
}
