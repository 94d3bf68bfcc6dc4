//! Reads initiating events, event trees and their instructions.

use anyhow::Result;

use super::element::Element;
use super::{Reader, formulas};
use crate::model::event_tree::{Branch, End, Initiator, Instruction};
use crate::model::expression::Expression;
use crate::model::{Body, Space};

impl Reader<'_> {
    /// The frequency is the element inside it, or else its attribute `frequency`.
    pub(super) fn initiator(&mut self, element: &Element) -> Result<Body> {
        let tree = element.optional("event-tree");
        let tree = tree.map(|tree| self.model.names.mention(Space::EventTree, tree, "", element.place()));
        let frequency = match (element.at_most_one()?, element.annotation("frequency")) {
            (Some(event), _) if event.tag() == "basic-event" => {
                Some(Expression::Named(self.mention(Space::Event, event)?))
            }
            (Some(expression), _) => Some(self.expression(expression)?),
            (None, annotation) => annotation.map(Element::number).transpose()?.map(Expression::Number),
        };
        Ok(Body::Initiator(Initiator { tree, frequency, routine: element.flag("routine")? }))
    }

    /// Defines the tree's sequences and branches, and gives the tree.
    pub(super) fn event_tree(&mut self, tree: &Element) -> Result<Body> {
        self.private = true;
        let (mut start, mut forks, first_part) = (None, Vec::new(), self.model.definitions.len());
        for element in &tree.children {
            match element.tag() {
                "define-functional-event" => forks.push(element.leaf()?.name()?.to_owned()),
                "define-sequence" => {
                    let (end_state, instructions) =
                        (element.name()?.to_owned(), self.instructions(&element.children)?);
                    self.define(Space::Sequence, element, Body::Sequence { end_state, instructions })?;
                    // Another tree may end in it too, unless that has its own of the same name.
                    self.model.names.declare(
                        Space::Sequence,
                        element.name()?,
                        self.model.definitions.len() - 1,
                    );
                }
                "define-branch" => {
                    let branch = self.branch(element)?;
                    self.define(Space::Branch, element, Body::Branch(branch))?;
                }
                "initial-state" if start.is_none() => start = Some(element),
                _ => return Err(element.unsupported("here in an event tree")),
            }
        }
        let start =
            self.branch(start.ok_or_else(|| tree.error("this event tree needs an <initial-state>"))?)?;
        Ok(Body::EventTree { start, forks, parts: first_part..self.model.definitions.len() })
    }

    fn branch(&mut self, element: &Element) -> Result<Branch> {
        let unfinished =
            || element.error(format!("<{}> must end in a <fork>, <sequence> or <branch>", element.tag()));
        let (end, instructions) = element.children.split_last().ok_or_else(unfinished)?;
        let instructions = self.instructions(instructions)?;
        let end = match end.tag() {
            "sequence" => End::Named(self.mention(Space::Sequence, end.leaf()?)?),
            "branch" => End::Named(self.mention(Space::Branch, end.leaf()?)?),
            "fork" => self.fork(end)?,
            _ => return Err(unfinished()),
        };
        Ok(Branch { instructions, end })
    }

    fn fork(&mut self, fork: &Element) -> Result<End> {
        let mut paths: Vec<(String, Branch)> = Vec::new();
        for path in &fork.children {
            if path.tag() != "path" {
                return Err(path.unsupported("in a fork"));
            }
            let state = path.required("state")?;
            if paths.iter().any(|earlier| earlier.0 == state) {
                return Err(path.error(format!("this fork already has a path for `{state}`; remove one")));
            }
            paths.push((state.to_owned(), self.branch(path)?));
        }
        if paths.is_empty() {
            return Err(fork.error("this fork needs a <path>"));
        }
        Ok(End::Fork { name: fork.required("functional-event")?.to_owned(), paths })
    }

    pub(super) fn instructions(&mut self, elements: &[Element]) -> Result<Vec<Instruction>> {
        let mut all = Vec::new();
        for element in elements {
            match element.tag() {
                "block" => all.extend(self.instructions(&element.children)?),
                _ => all.push(self.instruction(element)?),
            }
        }
        Ok(all)
    }

    fn instruction(&mut self, element: &Element) -> Result<Instruction> {
        Ok(match (element.tag(), &element.children[..]) {
            ("collect-formula", _) => Instruction::Formula(self.formula(element.only()?)?),
            ("collect-expression", _) => Instruction::Factor(self.expression(element.only()?)?),
            ("rule", []) => Instruction::Rule(self.mention(Space::Rule, element)?),
            ("event-tree", []) => Instruction::Link(self.mention(Space::EventTree, element)?),
            ("set-house-event", _) => {
                if let Some(direction) =
                    element.optional("direction").filter(|&direction| direction != "forward")
                {
                    return Err(
                        element.error(format!("direction=\"{direction}\" is not supported; set it earlier"))
                    );
                }
                Instruction::SetHouse(
                    self.mention(Space::Event, element)?,
                    formulas::constant(element.only()?)?,
                )
            }
            ("if", [condition, rest @ ..]) if matches!(rest.len(), 1 | 2) => Instruction::If(
                self.expression(condition)?,
                self.instructions(&rest[..1])?,
                self.instructions(&rest[1..])?,
            ),
            _ => return Err(element.unsupported("as an instruction in this form")),
        })
    }
}
