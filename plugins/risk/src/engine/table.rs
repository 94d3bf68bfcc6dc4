//! The node store and result cache that both kinds of decision diagram are built on.

/// The allowance of nodes or steps has run out. Work already done is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

pub type Built<T = u32> = Result<T, Exhausted>;

/// The level of a terminal, below every variable.
pub const BOTTOM: u32 = u32::MAX;

/// An operation can take many steps and make no node, so steps are bounded too.
pub const STEPS_PER_NODE: usize = 4;

const LARGEST_CACHE: usize = 1 << 21;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch {
    pub level: u32,
    pub low: u32,
    pub high: u32,
}

pub const TERMINAL: Branch = Branch { level: BOTTOM, low: 0, high: 0 };

/// Positions 0 and 1 are terminals, and every node comes after its children.
pub struct Table {
    pub nodes: Vec<Branch>,
    /// Open addressing. A slot holds a hash above a position, so a miss never touches a node.
    slots: Vec<u64>,
    /// Two operands and their result. A newer entry overwrites an older.
    cache: Vec<[u32; 3]>,
    pub steps: usize,
    pub step_limit: usize,
    pub node_limit: usize,
}

#[inline(always)]
fn mix(a: u32, b: u32) -> u64 {
    (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl Table {
    pub fn new(node_limit: usize) -> Self {
        Self {
            nodes: vec![TERMINAL; 2],
            slots: vec![0; 64],
            cache: vec![[0; 3]; 64],
            steps: 0,
            step_limit: node_limit.saturating_mul(STEPS_PER_NODE),
            node_limit,
        }
    }

    #[inline(always)]
    pub fn intern(&mut self, branch: Branch) -> Built {
        let mixed = mix(branch.low, branch.high);
        let hash =
            (mixed ^ mixed >> 29).wrapping_add(branch.level.into()).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 32;
        let mut slot = self.home(hash);
        while self.slots[slot] != 0 {
            let position = self.slots[slot] as u32;
            if self.slots[slot] >> 32 == hash && self.nodes[position as usize] == branch {
                return Ok(position);
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        let position = self.nodes.len();
        if position >= self.node_limit {
            return Err(Exhausted);
        }
        self.nodes.push(branch);
        self.slots[slot] = hash << 32 | position as u64;
        if position * 4 > self.slots.len() * 3 {
            self.grow();
        }
        Ok(position as u32)
    }

    /// By the hash's high bits, so that growing reads and writes the slots in order.
    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        ((hash * self.slots.len() as u64) >> 32) as usize
    }

    #[cold]
    fn grow(&mut self) {
        let size = self.slots.len() * 2;
        for entry in std::mem::replace(&mut self.slots, vec![0; size]) {
            if entry != 0 {
                let mut slot = self.home(entry >> 32);
                while self.slots[slot] != 0 {
                    slot = (slot + 1) & (size - 1);
                }
                self.slots[slot] = entry;
            }
        }
        if self.cache.len() < LARGEST_CACHE {
            let size = self.cache.len() * 2;
            for [a, b, result] in std::mem::replace(&mut self.cache, vec![[0; 3]; size]) {
                self.remember(a, b, result);
            }
        }
    }

    #[inline(always)]
    fn line(&self, a: u32, b: u32) -> usize {
        (((mix(a, b) >> 32) * self.cache.len() as u64) >> 32) as usize
    }

    /// The cached result, or else `None` and one step is charged. The operands are not both 0.
    #[inline(always)]
    pub fn recall(&mut self, a: u32, b: u32) -> Built<Option<u32>> {
        let entry = self.cache[self.line(a, b)];
        if entry[0] == a && entry[1] == b {
            return Ok(Some(entry[2]));
        }
        self.steps += 1;
        if self.steps > self.step_limit { Err(Exhausted) } else { Ok(None) }
    }

    #[inline(always)]
    pub fn remember(&mut self, a: u32, b: u32, result: u32) {
        let line = self.line(a, b);
        self.cache[line] = [a, b, result];
    }
}
