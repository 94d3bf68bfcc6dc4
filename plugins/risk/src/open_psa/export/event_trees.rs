//! Writes initiating events, rules and event trees.

use std::ops::Range;

use super::{Writer, identifier};
use crate::model::event_tree::{Branch, End, Instruction};
use crate::model::{Body, Id};

impl Writer<'_> {
    pub(super) fn event_tree_part(&mut self, id: Id) {
        match &self.model.definitions[id].body {
            Body::Initiator(initiator) => {
                let tree = initiator.tree.map(|tree| self.names[self.model.id(tree)].clone());
                let frequency =
                    Some(self.values[id]).filter(|value| !value.is_nan()).map(|value| format!("{value:?}"));
                let annotations =
                    [("frequency", frequency), ("routine", initiator.routine.then(|| "true".into()))];
                let tree = tree.as_deref().map(|tree| ("event-tree", tree));
                self.define("define-initiating-event", id, tree.as_slice(), |writer| {
                    writer.annotate(&annotations)
                });
            }
            Body::Rule(instructions) => {
                self.define("define-rule", id, &[], |writer| writer.instructions(instructions))
            }
            Body::EventTree { start, forks, parts } => {
                self.define("define-event-tree", id, &[], |writer| {
                    writer.event_tree(start, forks, parts.clone())
                });
            }
            _ => {}
        }
    }

    fn event_tree(&mut self, start: &Branch, forks: &[String], parts: Range<Id>) {
        forks.iter().for_each(|fork| self.leaf("define-functional-event", &[("name", &identifier(fork))]));
        for id in parts.clone() {
            if let Body::Sequence { instructions, .. } = &self.model.definitions[id].body {
                self.define("define-sequence", id, &[], |writer| writer.instructions(instructions));
            }
        }
        for id in parts {
            if let Body::Branch(branch) = &self.model.definitions[id].body {
                self.define("define-branch", id, &[], |writer| writer.branch(branch));
            }
        }
        self.element("initial-state", &[], |writer| writer.branch(start));
    }

    fn branch(&mut self, branch: &Branch) {
        self.instructions(&branch.instructions);
        match &branch.end {
            End::Named(name) if matches!(self.model.body(*name), Body::Branch(_)) => {
                self.mention("branch", *name)
            }
            End::Named(name) => self.mention("sequence", *name),
            End::Fork { name, paths } => {
                self.element("fork", &[("functional-event", &identifier(name))], |writer| {
                    for (state, branch) in paths {
                        writer.element("path", &[("state", &identifier(state))], |writer| {
                            writer.branch(branch)
                        });
                    }
                })
            }
        }
    }

    fn instructions(&mut self, instructions: &[Instruction]) {
        for instruction in instructions {
            match instruction {
                Instruction::Formula(formula) => {
                    self.element("collect-formula", &[], |writer| writer.formula(formula))
                }
                Instruction::Factor(factor) => {
                    self.element("collect-expression", &[], |writer| writer.expression(factor))
                }
                Instruction::Rule(rule) => self.mention("rule", *rule),
                Instruction::Link(tree) => self.mention("event-tree", *tree),
                Instruction::SetHouse(house, value) => {
                    let name = self.names[self.model.id(*house)].clone();
                    self.element("set-house-event", &[("name", &name)], |writer| writer.constant(*value));
                }
                Instruction::If(condition, then, otherwise) => self.element("if", &[], |writer| {
                    writer.expression(condition);
                    for block in [then, otherwise] {
                        writer.element("block", &[], |writer| writer.instructions(block));
                    }
                }),
            }
        }
    }
}
