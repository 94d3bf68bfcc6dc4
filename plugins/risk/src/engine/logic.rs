//! Boolean formulas as one shared graph, in which every node comes after its inputs.

use std::collections::HashMap;
use std::ops::Not;

/// A node, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

impl Literal {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        Self::TRUE.negated_if(!value)
    }

    pub fn of(node: usize) -> Self {
        Self((node as u32) << 1)
    }

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// The same literal in another graph, given what each node became there.
    pub fn through(self, map: &[Self]) -> Self {
        map[self.node()].negated_if(self.is_negated())
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// An `or` is a negated `and` of negated inputs, so each rewrite is written once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    True,
    Event(usize),
    And,
    AtLeast(usize),
    Xor,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub operator: Operator,
    pub inputs: Vec<Literal>,
}

/// Equal nodes are stored once, and constants never appear as inputs.
#[derive(Clone, Debug)]
pub struct Logic {
    pub nodes: Vec<Node>,
    known: HashMap<(Operator, Vec<Literal>), Literal>,
}

impl Default for Logic {
    fn default() -> Self {
        Self { nodes: vec![Node { operator: Operator::True, inputs: Vec::new() }], known: HashMap::new() }
    }
}

impl Logic {
    pub fn event(&mut self, event: usize) -> Literal {
        self.intern(Operator::Event(event), Vec::new())
    }

    pub fn and(&mut self, mut inputs: Vec<Literal>) -> Literal {
        inputs.retain(|&input| input != Literal::TRUE);
        let mut sorted = inputs.clone();
        sorted.sort_unstable();
        sorted.dedup();
        if sorted.first() == Some(&Literal::FALSE) || sorted.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Literal::FALSE;
        }
        if sorted.len() < inputs.len() {
            // The author's order is kept, since it is often a good variable order.
            let mut seen = std::collections::HashSet::new();
            inputs.retain(|&input| seen.insert(input));
        }
        match inputs[..] {
            [] => Literal::TRUE,
            [only] => only,
            _ => self.intern(Operator::And, inputs),
        }
    }

    pub fn or(&mut self, inputs: Vec<Literal>) -> Literal {
        !self.and(inputs.into_iter().map(Not::not).collect())
    }

    pub fn at_least(&mut self, minimum: usize, mut inputs: Vec<Literal>) -> Literal {
        let minimum = minimum.saturating_sub(inputs.iter().filter(|&&input| input == Literal::TRUE).count());
        inputs.retain(|input| input.node() != 0);
        match minimum {
            0 => Literal::TRUE,
            _ if minimum > inputs.len() => Literal::FALSE,
            _ if minimum == inputs.len() => self.and(inputs),
            1 => self.or(inputs),
            _ => self.intern(Operator::AtLeast(minimum), inputs),
        }
    }

    pub fn xor(&mut self, a: Literal, b: Literal) -> Literal {
        let plain = match (a.node(), b.node()) {
            (a, b) if a == b => Literal::FALSE,
            (0, other) | (other, 0) => !Literal::of(other),
            (a, b) => self.intern(Operator::Xor, vec![Literal::of(a), Literal::of(b)]),
        };
        plain.negated_if(a.is_negated() != b.is_negated())
    }

    pub fn build(&mut self, operator: Operator, inputs: Vec<Literal>) -> Literal {
        match operator {
            Operator::True => Literal::TRUE,
            Operator::Event(event) => self.event(event),
            Operator::And => self.and(inputs),
            Operator::AtLeast(minimum) => self.at_least(minimum, inputs),
            Operator::Xor => self.xor(inputs[0], inputs[1]),
        }
    }

    fn intern(&mut self, operator: Operator, inputs: Vec<Literal>) -> Literal {
        let mut key = inputs.clone();
        key.sort_unstable();
        *self.known.entry((operator, key)).or_insert_with(|| {
            self.nodes.push(Node { operator, inputs });
            Literal::of(self.nodes.len() - 1)
        })
    }

    /// The nodes under a root, itself included, inputs first. Nothing below a `leaf` is visited.
    pub fn under(&self, root: usize, leaf: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut seen = std::collections::HashSet::from([root]);
        let mut found = vec![root];
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            next += 1;
            if node == root || !leaf(node) {
                let inputs = self.nodes[node].inputs.iter().map(|input| input.node());
                found.extend(inputs.filter(|&input| seen.insert(input)));
            }
        }
        found.sort_unstable();
        found
    }

    /// The events that a formula mentions.
    pub fn events(&self, root: Literal) -> Vec<usize> {
        let event = |node: usize| match self.nodes[node].operator {
            Operator::Event(event) => Some(event),
            _ => None,
        };
        self.under(root.node(), |_| false).into_iter().filter_map(event).collect()
    }

    /// A copy of one formula, without the rest of the graph.
    pub fn extract(&self, root: Literal) -> (Self, Literal) {
        self.rewrite(root, |logic, _, inputs| logic.and(inputs))
    }

    /// Copies a formula. `and` makes each `and` node from its old position and its new inputs.
    pub fn rewrite(
        &self,
        root: Literal,
        mut and: impl FnMut(&mut Self, usize, Vec<Literal>) -> Literal,
    ) -> (Self, Literal) {
        let mut logic = Self::default();
        let mut map = vec![Literal::TRUE; root.node() + 1];
        for node in self.under(root.node(), |_| false) {
            let inputs = self.nodes[node].inputs.iter().map(|input| input.through(&map)).collect();
            map[node] = match self.nodes[node].operator {
                Operator::And => and(&mut logic, node, inputs),
                operator => logic.build(operator, inputs),
            };
        }
        (logic, root.through(&map))
    }

    /// For each node, how many times it is an input.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.nodes.len()];
        for input in self.nodes.iter().flat_map(|node| &node.inputs) {
            uses[input.node()] += 1;
        }
        uses
    }

    /// The inputs of a literal that is an `and`.
    pub fn conjuncts(&self, literal: Literal) -> Option<&[Literal]> {
        let node = &self.nodes[literal.node()];
        (node.operator == Operator::And && !literal.is_negated()).then_some(&node.inputs)
    }
}
