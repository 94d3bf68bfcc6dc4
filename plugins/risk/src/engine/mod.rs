//! The exact engine: a Boolean formula becomes one decision diagram for each of its modules.
//!
//! It knows events only as numbers. Its operations recurse once for each variable, so callers give
//! it a stack to match the model.

pub mod bdd;
pub mod cut_sets;
pub mod diagram;
pub mod logic;
mod modules;
mod order;
mod race;
mod simplify;
pub mod table;
pub mod zdd;

use std::collections::BTreeMap;

use diagram::{Chance, Diagram, Influence};
use logic::{Literal, Logic, Node, Operator};
use table::{Built, Exhausted};

#[derive(Clone, Copy, Debug)]
enum Variable {
    Event(usize),
    Module(usize),
}

/// A module is stored in the sense that is false when no event has occurred. Its minimal cut sets
/// can then stand in for it in those of its parent, with or without negation.
struct Module {
    diagram: Diagram,
    variables: Vec<Variable>,
    monotone: bool,
}

/// A compiled formula. Evaluating it takes one pass over its nodes.
pub struct Solved {
    /// Each comes after those that it uses, and the last is the whole formula.
    modules: Vec<Module>,
}

impl Solved {
    pub fn new(logic: &Logic, root: Literal, node_budget: usize) -> Built<Self> {
        let (logic, root) = simplify::simplify(logic, root);
        if root.node() == 0 {
            let diagram = bdd::Bdd::new(0).freeze(u32::from(root == Literal::TRUE));
            return Ok(Self { modules: vec![Module { diagram, variables: Vec::new(), monotone: true }] });
        }
        let (logic, root) = modules::separate(&logic, root);
        let (is_module, at_rest) = (modules::find(&logic, root), values_at_rest(&logic));
        let mut variables = vec![None; logic.nodes.len()];
        let mut modules = Vec::new();
        let mut left = node_budget;
        for node in (1..logic.nodes.len()).filter(|&node| is_module[node]) {
            if let Operator::Event(event) = logic.nodes[node].operator {
                variables[node] = Some(Variable::Event(event));
                if node != root.node() {
                    continue;
                }
            }
            let negate = if node == root.node() { root.is_negated() } else { at_rest[node] };
            let members = logic.under(node, |node| is_module[node]);
            let nodes = isolate(&logic, &members, |node| variables[node].map(|_| at_rest[node]));
            let winner = race::race(&nodes, negate, left)?;
            left = left.checked_sub(winner.diagram.nodes.len()).ok_or(Exhausted)?;
            modules.push(Module {
                diagram: winner.diagram,
                variables: winner.variables.iter().filter_map(|&local| variables[members[local]]).collect(),
                monotone: is_monotone(&nodes, negate),
            });
            variables[node] = Some(Variable::Module(modules.len() - 1));
        }
        Ok(Self { modules })
    }

    /// The number of nodes, which is the cost of one evaluation.
    pub fn size(&self) -> usize {
        self.modules.iter().map(|module| module.diagram.nodes.len()).sum()
    }

    pub fn probability(&self, events: &[f64]) -> f64 {
        self.chances(events).last().map_or(0.0, |chance| chance.yes.clamp(0.0, 1.0))
    }

    fn chances(&self, events: &[f64]) -> Vec<Chance> {
        let mut chances = Vec::with_capacity(self.modules.len());
        for module in &self.modules {
            chances.push(module.diagram.chance(&module.inputs(events, &chances)));
        }
        chances
    }

    /// The influence of each event that is left after simplifying.
    pub fn influences(&self, events: &[f64]) -> BTreeMap<usize, Influence> {
        let chances = self.chances(events);
        let mut of_modules = vec![Influence { if_true: 1.0, if_false: 0.0, slope: 1.0 }; self.modules.len()];
        let mut of_events = BTreeMap::new();
        for (position, module) in self.modules.iter().enumerate().rev() {
            let influences =
                module.diagram.influences(&module.inputs(events, &chances), of_modules[position]);
            for (&variable, influence) in module.variables.iter().zip(influences) {
                match variable {
                    Variable::Module(inner) => of_modules[inner] = influence,
                    Variable::Event(event) => _ = of_events.insert(event, influence),
                }
            }
        }
        of_events
    }
}

impl Module {
    fn inputs(&self, events: &[f64], modules: &[Chance]) -> Vec<Chance> {
        let chance = |variable: &Variable| match *variable {
            Variable::Event(event) => Chance::of(events[event]),
            Variable::Module(module) => modules[module],
        };
        self.variables.iter().map(chance).collect()
    }
}

/// The value of each node when no event has occurred.
fn values_at_rest(logic: &Logic) -> Vec<bool> {
    let mut values: Vec<bool> = Vec::new();
    for node in &logic.nodes {
        let holding = node.inputs.iter().filter(|input| values[input.node()] != input.is_negated()).count();
        values.push(match node.operator {
            Operator::Event(_) => false,
            Operator::True | Operator::And => holding == node.inputs.len(),
            Operator::AtLeast(minimum) => holding >= minimum,
            Operator::Xor => holding == 1,
        });
    }
    values
}

/// Renumbers a module's nodes from 0. `variable` picks its leaves, and says which are stored negated.
fn isolate(logic: &Logic, members: &[usize], variable: impl Fn(usize) -> Option<bool>) -> Vec<Node> {
    let local = |input: &Literal| {
        let position = members.partition_point(|&member| member < input.node());
        Literal::of(position).negated_if(input.is_negated() != variable(input.node()).unwrap_or(false))
    };
    let copy = |&member: &usize| match (variable(member), &logic.nodes[member]) {
        (Some(_), _) => Node { operator: Operator::Event(member), inputs: Vec::new() },
        (None, node) => Node { operator: node.operator, inputs: node.inputs.iter().map(local).collect() },
    };
    members.iter().map(copy).collect()
}

/// Whether every path from the root to a variable has an even number of negations.
fn is_monotone(nodes: &[Node], negate: bool) -> bool {
    // For each node: whether it only rises with the variables, and whether it only falls.
    let mut trends: Vec<[bool; 2]> = Vec::new();
    for node in nodes {
        let all = |falls: bool| {
            node.inputs.iter().all(|input| trends[input.node()][usize::from(falls != input.is_negated())])
        };
        trends.push(match node.operator {
            Operator::True | Operator::Event(_) => [true, false],
            Operator::And | Operator::AtLeast(_) => [all(false), all(true)],
            Operator::Xor => [false, false],
        });
    }
    trends.last().is_some_and(|trend| trend[usize::from(negate)])
}
