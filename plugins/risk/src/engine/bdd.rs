//! Binary decision diagrams under construction.
//!
//! An edge is a node's position, doubled, with the low bit set for negation. The low edge of a
//! stored node is never negated, which keeps each function's form unique.

use super::diagram::Diagram;
use super::table::{Branch, Built, TERMINAL, Table};

pub const FALSE: u32 = 0;
pub const TRUE: u32 = 1;

pub fn not(edge: u32) -> u32 {
    edge ^ 1
}

pub struct Bdd {
    pub table: Table,
}

impl Bdd {
    pub fn new(node_limit: usize) -> Self {
        Self { table: Table::new(node_limit) }
    }

    pub fn variable(&mut self, level: u32) -> Built {
        self.node(level, FALSE, TRUE)
    }

    #[inline(always)]
    fn node(&mut self, level: u32, low: u32, high: u32) -> Built {
        if low == high {
            return Ok(low);
        }
        let sign = low & 1;
        Ok(self.table.intern(Branch { level, low: low ^ sign, high: high ^ sign })? << 1 | sign)
    }

    /// An edge's node, with the edge's negation passed on to its children.
    #[inline(always)]
    pub fn branch(&self, edge: u32) -> Branch {
        let Branch { level, low, high } = self.table.nodes[(edge >> 1) as usize];
        Branch { level, low: low ^ (edge & 1), high: high ^ (edge & 1) }
    }

    #[inline(always)]
    pub fn and(&mut self, a: u32, b: u32) -> Built {
        let (a, b) = if a < b { (a, b) } else { (b, a) };
        if a == TRUE || a == b {
            Ok(b)
        } else if a == FALSE || a == b ^ 1 {
            Ok(FALSE)
        } else {
            self.and_nodes(a, b)
        }
    }

    fn and_nodes(&mut self, a: u32, b: u32) -> Built {
        let (x, y) = (self.branch(a), self.branch(b));
        if let Some(known) = self.table.recall(a, b)? {
            return Ok(known);
        }
        let level = if x.level < y.level { x.level } else { y.level };
        let (a_low, a_high) = if x.level == level { (x.low, x.high) } else { (a, a) };
        let (b_low, b_high) = if y.level == level { (y.low, y.high) } else { (b, b) };
        let (low, high) = (self.and(a_low, b_low)?, self.and(a_high, b_high)?);
        let made = Branch { level, low, high };
        // An unchanged operand is common, and spares a visit to the table.
        let result = if made == x {
            a
        } else if made == y {
            b
        } else {
            self.node(level, low, high)?
        };
        self.table.remember(a, b, result);
        Ok(result)
    }

    pub fn or(&mut self, a: u32, b: u32) -> Built {
        self.and(not(a), not(b)).map(not)
    }

    pub fn xor(&mut self, a: u32, b: u32) -> Built {
        let (either, both) = (self.or(a, b)?, self.and(a, b)?);
        self.and(either, not(both))
    }

    pub fn all(&mut self, mut inputs: Vec<u32>) -> Built {
        self.deepest_first(&mut inputs);
        inputs.into_iter().try_fold(TRUE, |all, input| self.and(all, input))
    }

    pub fn at_least(&mut self, minimum: usize, mut inputs: Vec<u32>) -> Built {
        self.deepest_first(&mut inputs);
        let mut reached = vec![FALSE; minimum + 1];
        reached[0] = TRUE;
        for (done, &input) in inputs.iter().enumerate() {
            let lowest_useful = minimum.saturating_sub(inputs.len() - done - 1).max(1);
            for count in (lowest_useful..=minimum.min(done + 1)).rev() {
                let with = self.and(input, reached[count - 1])?;
                reached[count] = self.or(reached[count], with)?;
            }
        }
        Ok(reached[minimum])
    }

    /// Adding above a diagram is cheap, while adding below it copies it.
    fn deepest_first(&self, inputs: &mut [u32]) {
        inputs.sort_by_key(|&input| std::cmp::Reverse(self.branch(input).level));
    }

    /// One function alone, with no negated edges, so that no small probability is found by subtraction.
    pub fn freeze(&self, root: u32) -> Diagram {
        let mut positions = vec![0; (root as usize | 1) + 1];
        positions[TRUE as usize] = 1;
        let mut nodes = vec![TERMINAL; 2];
        let root = self.copy(root, &mut positions, &mut nodes);
        Diagram { nodes, root }
    }

    fn copy(&self, edge: u32, positions: &mut [u32], nodes: &mut Vec<Branch>) -> u32 {
        if edge != FALSE && positions[edge as usize] == 0 {
            let Branch { level, low, high } = self.branch(edge);
            let (low, high) = (self.copy(low, positions, nodes), self.copy(high, positions, nodes));
            positions[edge as usize] = nodes.len() as u32;
            nodes.push(Branch { level, low, high });
        }
        positions[edge as usize]
    }
}
