//! Variable orders. The size of a diagram depends on them, and no one order suits every tree.

use super::logic::Node;

#[derive(Clone, Copy, Debug)]
pub enum Order {
    /// Variables are ranked as a depth-first walk meets them.
    Walk(First),
    /// A unit of weight flows down from the root, split evenly at each gate. The heaviest variable
    /// is ranked and removed, and so on.
    Weight,
}

/// Which of a gate's inputs a walk takes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum First {
    Written,
    MostVariables,
    /// The one that the most gates use.
    MostShared,
    /// The one with the largest share of its variables ranked already.
    MostRanked,
    FewestUnranked,
}

pub const ORDERS: [Order; 6] = [
    Order::Walk(First::MostShared),
    Order::Walk(First::MostVariables),
    Order::Weight,
    Order::Walk(First::FewestUnranked),
    Order::Walk(First::MostRanked),
    Order::Walk(First::Written),
];

/// Choosing afresh after each variable is quadratic, so larger gates and modules choose in batches.
const MOST_CHOICES: usize = 400;

/// A set of variables. They wrap round in a very large module, which only blurs the choice.
type Bits = [u64; 32];

fn count(bits: impl Iterator<Item = u64>) -> f64 {
    bits.map(u64::count_ones).sum::<u32>().into()
}

fn include(all: &mut Bits, more: &Bits) {
    all.iter_mut().zip(more).for_each(|(all, more)| *all |= more);
}

/// What the orders know of a module. Its variables are the nodes with no inputs, and its root is last.
pub struct Shape<'a> {
    nodes: &'a [Node],
    uses: Vec<f64>,
    /// The number of leaves under each node, were the graph unfolded into a tree.
    leaves: Vec<f64>,
    /// The variables under each node.
    support: Vec<Bits>,
}

struct Walk {
    first: First,
    seen: Vec<bool>,
    ranked: Bits,
    found: Vec<usize>,
}

impl<'a> Shape<'a> {
    pub fn of(nodes: &'a [Node]) -> Self {
        let mut shape = Self { nodes, uses: vec![0.0; nodes.len()], leaves: Vec::new(), support: Vec::new() };
        let mut variables = 0;
        for node in nodes {
            let (mut leaves, mut support) = (0.0, Bits::default());
            if node.inputs.is_empty() {
                leaves = 1.0;
                support[variables / 64 % support.len()] = 1 << (variables % 64);
                variables += 1;
            }
            for input in &node.inputs {
                shape.uses[input.node()] += 1.0;
                leaves += shape.leaves[input.node()];
                include(&mut support, &shape.support[input.node()]);
            }
            shape.leaves.push(leaves);
            shape.support.push(support);
        }
        shape
    }

    /// The positions of the variables, from the top of the diagram down.
    pub fn variables(&self, order: Order) -> Vec<usize> {
        let Order::Walk(first) = order else { return self.by_weight() };
        let seen = vec![false; self.nodes.len()];
        let mut walk = Walk { first, seen, ranked: Bits::default(), found: Vec::new() };
        self.walk(self.nodes.len() - 1, &mut walk);
        walk.found
    }

    fn by_weight(&self) -> Vec<usize> {
        let mut left: Vec<usize> =
            (0..self.nodes.len()).filter(|&at| self.nodes[at].inputs.is_empty()).collect();
        let batch = left.len().div_ceil(MOST_CHOICES);
        let mut gone = vec![false; self.nodes.len()];
        let mut found = Vec::new();
        while !left.is_empty() {
            let weights = self.weights(&mut gone);
            left.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
            for variable in left.drain(..batch.min(left.len())) {
                gone[variable] = true;
                found.push(variable);
            }
        }
        found
    }

    /// Also marks the gates whose inputs have all gone.
    fn weights(&self, gone: &mut [bool]) -> Vec<f64> {
        for (position, node) in self.nodes.iter().enumerate().filter(|(_, node)| !node.inputs.is_empty()) {
            gone[position] = node.inputs.iter().all(|input| gone[input.node()]);
        }
        let mut weights = vec![0.0; self.nodes.len()];
        weights[self.nodes.len() - 1] = 1.0;
        for (position, node) in self.nodes.iter().enumerate().rev() {
            let left = node.inputs.iter().filter(|input| !gone[input.node()]);
            let share = weights[position] / left.clone().count() as f64;
            left.for_each(|input| weights[input.node()] += share);
        }
        weights
    }

    fn walk(&self, node: usize, walk: &mut Walk) {
        if std::mem::replace(&mut walk.seen[node], true) {
            return;
        }
        let mut inputs: Vec<_> = self.nodes[node].inputs.iter().map(|input| (0.0, input.node())).collect();
        if inputs.is_empty() {
            walk.found.push(node);
            include(&mut walk.ranked, &self.support[node]);
        }
        let adapts = matches!(walk.first, First::MostRanked | First::FewestUnranked);
        for next in 0..inputs.len() {
            if next == 0 || adapts && next % inputs.len().div_ceil(MOST_CHOICES) == 0 {
                inputs[next..].iter_mut().for_each(|(key, input)| *key = self.key(*input, walk));
                inputs[next..].sort_by(|a, b| a.0.total_cmp(&b.0));
            }
            self.walk(inputs[next].1, walk);
        }
    }

    /// The input with the lowest key is taken first. The small terms break ties.
    fn key(&self, node: usize, walk: &Walk) -> f64 {
        let variables = || count(self.support[node].into_iter());
        let ranked = || count(self.support[node].iter().zip(walk.ranked).map(|(a, b)| a & b));
        match walk.first {
            First::Written => 0.0,
            First::MostVariables => -variables(),
            First::MostShared => -self.uses[node] + 0.5 / self.leaves[node],
            First::MostRanked => -ranked() / variables() - 1e-6 * variables(),
            First::FewestUnranked => variables() - ranked() + 0.5 / self.uses[node],
        }
    }
}
