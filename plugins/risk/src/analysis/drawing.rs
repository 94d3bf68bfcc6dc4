//! The top of a fault tree, small enough to store with every assessment and to draw.

use std::collections::{BTreeMap, VecDeque};

use orcas_sdk::assessment::risk::{NodeKind, TreeNode};

use super::study::{Study, literal};
use super::targets::Target;
use super::values::known;
use crate::engine::Solved;
use crate::engine::cut_sets::SOFTWARE;
use crate::engine::logic::Logic;
use crate::model::{Body, Connective, Formula, Id};

const MOST_NODES: usize = 150;
const MOST_INPUTS: usize = 24;

/// Each inner gate needs a diagram of its own, so only a tree within these sizes gets them.
const MOST_EVENTS: usize = 100;
const LARGEST_DIAGRAM: usize = 1000;
const GATE_BUDGET: usize = 100_000;

#[derive(Default)]
pub struct Drawing(pub Vec<(TreeNode, Value)>);

/// Where a node's probability comes from.
pub enum Value {
    Fixed(Option<f64>),
    Event(Id),
    Gate(Solved),
}

struct Sketch<'a> {
    study: &'a Study,
    nodes: Vec<(TreeNode, Value)>,
    positions: BTreeMap<Id, usize>,
    /// Gates whose inputs are still to be added.
    open: VecDeque<(usize, &'a Formula)>,
}

impl Drawing {
    /// `logic` is a copy of the study's, and `size` that of the top's own diagram.
    pub fn new(study: &Study, logic: &mut Logic, top: &Target, size: usize) -> Self {
        let is_small = size <= LARGEST_DIAGRAM && top.events.len() <= MOST_EVENTS;
        let mut sketch =
            Sketch { study, nodes: Vec::new(), positions: BTreeMap::new(), open: VecDeque::new() };
        sketch.named(top.id);
        while let Some((position, formula)) = sketch.open.pop_front() {
            sketch.expand(position, formula);
            if is_small && position > 0 {
                let root = literal(&study.model, logic, &study.literals, formula);
                sketch.nodes[position].1 =
                    Solved::new(logic, root, GATE_BUDGET).map_or(Value::Fixed(None), Value::Gate);
            }
        }
        Self(sketch.nodes)
    }

    pub fn nodes(&self, values: &[f64], top: Option<f64>) -> Vec<TreeNode> {
        let node = |(position, (node, value)): (usize, &(TreeNode, Value))| {
            let probability = match value {
                _ if position == 0 => top,
                Value::Fixed(probability) => *probability,
                Value::Event(event) => known(values[*event]),
                Value::Gate(solved) => known(solved.probability(values)),
            };
            TreeNode { probability, ..node.clone() }
        };
        self.0.iter().enumerate().map(node).collect()
    }
}

impl<'a> Sketch<'a> {
    fn expand(&mut self, position: usize, formula: &'a Formula) {
        let (kind, minimum, inputs) = match formula {
            Formula::Gate(Connective::And, inputs) => (NodeKind::And, None, &inputs[..]),
            Formula::Gate(Connective::Or, inputs) => (NodeKind::Or, None, &inputs[..]),
            Formula::Gate(Connective::Not, inputs) => (NodeKind::Not, None, &inputs[..]),
            Formula::Gate(Connective::Xor, inputs) => (NodeKind::Xor, None, &inputs[..]),
            Formula::Gate(Connective::AtLeast(minimum), inputs) => {
                (NodeKind::AtLeast, Some(*minimum as u32), &inputs[..])
            }
            alias => (NodeKind::Or, None, std::slice::from_ref(alias)),
        };
        let shown =
            if self.nodes.len() + inputs.len().min(MOST_INPUTS) <= MOST_NODES { MOST_INPUTS } else { 0 };
        let shown: Vec<usize> = inputs.iter().take(shown).map(|input| self.input(input)).collect();
        let node = &mut self.nodes[position].0;
        (node.kind, node.minimum, node.omitted, node.inputs) =
            (kind, minimum, inputs.len() - shown.len(), shown);
    }

    fn input(&mut self, formula: &'a Formula) -> usize {
        match formula {
            Formula::Named(name) => self.named(self.study.model.id(*name)),
            Formula::Constant(value) => {
                self.house(TreeNode { name: value.to_string(), ..TreeNode::default() }, *value)
            }
            Formula::Gate(..) => self.gate(TreeNode::default(), formula),
        }
    }

    fn named(&mut self, id: Id) -> usize {
        if let Some(&position) = self.positions.get(&id) {
            return position;
        }
        self.positions.insert(id, self.nodes.len());
        let definition = &self.study.model.definitions[id];
        let node = TreeNode {
            name: definition.name.clone(),
            label: definition.label.clone(),
            ..TreeNode::default()
        };
        match &definition.body {
            Body::Gate { formula, .. } => self.gate(node, formula),
            Body::House(value) => self.house(node, *value),
            _ => {
                let kind = if self.study.model.flowgraph_of(id).is_some() {
                    NodeKind::Flowgraph
                } else {
                    NodeKind::Event
                };
                self.add(
                    TreeNode { kind, software: self.study.mixes[id] & SOFTWARE != 0, ..node },
                    Value::Event(id),
                )
            }
        }
    }

    fn gate(&mut self, node: TreeNode, formula: &'a Formula) -> usize {
        self.open.push_back((self.nodes.len(), formula));
        self.add(node, Value::Fixed(None))
    }

    fn house(&mut self, node: TreeNode, value: bool) -> usize {
        self.add(TreeNode { kind: NodeKind::House, ..node }, Value::Fixed(Some(value.into())))
    }

    fn add(&mut self, node: TreeNode, value: Value) -> usize {
        self.nodes.push((node, value));
        self.nodes.len() - 1
    }
}
