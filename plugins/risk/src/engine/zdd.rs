//! Families of sets as zero-suppressed decision diagrams. An edge is a node's position.
//!
//! In the families here, no set contains another.

use super::diagram::Diagram;
use super::table::{Branch, Built, TERMINAL, Table};

/// The family with no sets.
pub const NONE: u32 = 0;
/// The family that holds only the empty set.
pub const EMPTY_SET: u32 = 1;

/// Tells the two operations apart in the cache.
const SUPERSETS: u32 = 1 << 31;

pub struct Zdd {
    table: Table,
}

impl Zdd {
    pub fn new(node_limit: usize) -> Self {
        Self { table: Table::new(node_limit) }
    }

    #[inline(always)]
    pub fn node(&mut self, level: u32, low: u32, high: u32) -> Built {
        if high == NONE { Ok(low) } else { self.table.intern(Branch { level, low, high }) }
    }

    /// The sets of `a` that are not in `b`.
    pub fn difference(&mut self, a: u32, b: u32) -> Built {
        let Some((x, b, y)) = self.align(a, b) else { return Ok(a) };
        if a == b {
            return Ok(NONE);
        }
        if let Some(known) = self.table.recall(a, b)? {
            return Ok(known);
        }
        let (low, high) = if x.level < y.level {
            (self.difference(x.low, b)?, x.high)
        } else {
            (self.difference(x.low, y.low)?, self.difference(x.high, y.high)?)
        };
        let result = if low == x.low && high == x.high { a } else { self.node(x.level, low, high)? };
        self.table.remember(a, b, result);
        Ok(result)
    }

    /// The sets of `a` that contain no set of `b`.
    fn without_supersets(&mut self, a: u32, b: u32) -> Built {
        let Some((x, b, y)) = self.align(a, b) else { return Ok(a) };
        if a == b || b == EMPTY_SET {
            return Ok(NONE);
        }
        if let Some(known) = self.table.recall(a | SUPERSETS, b)? {
            return Ok(known);
        }
        let (low, high) = if x.level < y.level {
            (self.without_supersets(x.low, b)?, self.without_supersets(x.high, b)?)
        } else {
            let high = self.without_supersets(x.high, y.high)?;
            (self.without_supersets(x.low, y.low)?, self.without_supersets(high, y.low)?)
        };
        let result = if low == x.low && high == x.high { a } else { self.node(x.level, low, high)? };
        self.table.remember(a | SUPERSETS, b, result);
        Ok(result)
    }

    /// Drops from `b` the sets with an element above all of `a`'s. `None` if `a` stays as it is.
    #[inline(always)]
    fn align(&self, a: u32, mut b: u32) -> Option<(Branch, u32, Branch)> {
        // Only the terminal holds the empty set, and walking a wide family to see so would be slow.
        if a == NONE || a == EMPTY_SET && b != EMPTY_SET {
            return None;
        }
        let (x, mut y) = (self.table.nodes[a as usize], self.table.nodes[b as usize]);
        while y.level < x.level {
            b = y.low;
            y = self.table.nodes[b as usize];
        }
        if b == NONE { None } else { Some((x, b, y)) }
    }

    /// One family alone.
    pub fn freeze(self, root: u32) -> Diagram {
        let all = self.table.nodes;
        let mut positions = vec![0; all.len()];
        positions[root as usize] = 1;
        for (position, node) in all.iter().enumerate().skip(2).rev() {
            if positions[position] != 0 {
                (positions[node.low as usize], positions[node.high as usize]) = (1, 1);
            }
        }
        (positions[0], positions[1]) = (NONE, EMPTY_SET);
        let mut nodes = vec![TERMINAL; 2];
        for (position, node) in all.iter().enumerate().skip(2) {
            if positions[position] != 0 {
                positions[position] = nodes.len() as u32;
                nodes.push(Branch {
                    low: positions[node.low as usize],
                    high: positions[node.high as usize],
                    ..*node
                });
            }
        }
        Diagram { nodes, root: positions[root as usize] }
    }
}

/// The minimal sets of true variables that make a function true.
pub fn minimal_sets(function: &Diagram, monotone: bool, node_limit: usize) -> Built<Diagram> {
    let mut zdd = Zdd::new(node_limit);
    let mut sets = vec![NONE, EMPTY_SET];
    for node in &function.nodes[2..] {
        let (low, high) = (sets[node.low as usize], sets[node.high as usize]);
        // In a monotone function, a minimal set of `high` that contains one of `low` equals it.
        let high = if monotone { zdd.difference(high, low)? } else { zdd.without_supersets(high, low)? };
        sets.push(zdd.node(node.level, low, high)?);
    }
    Ok(zdd.freeze(sets[function.root as usize]))
}
