//! Event trees, and the paths through them.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow};

use super::expression::Expression;
use super::{Body, Formula, Id, Model, Name};

/// Branches that are used many times multiply the paths, so the walk is bounded.
const MOST_STEPS: usize = 1_000_000;

pub struct Initiator {
    pub tree: Option<Name>,
    pub frequency: Option<Expression>,
    /// It is part of normal operation, so it is not a trigger in the sense of type C.
    pub routine: bool,
}

pub struct Branch {
    pub instructions: Vec<Instruction>,
    pub end: End,
}

pub enum End {
    Fork {
        name: String,
        paths: Vec<(String, Branch)>,
    },
    /// A sequence, or a named branch.
    Named(Name),
}

pub enum Instruction {
    Formula(Formula),
    Factor(Expression),
    SetHouse(Name, bool),
    If(Expression, Vec<Instruction>, Vec<Instruction>),
    Rule(Name),
    /// Goes on in another event tree.
    Link(Name),
}

/// The house events that a path has set.
pub type Houses = BTreeMap<Id, bool>;

/// What one way through a tree has collected.
#[derive(Clone, Default)]
pub struct Path<'a> {
    pub formulas: Vec<(&'a Formula, Houses)>,
    pub factors: Vec<Expression>,
    /// The forks that it passed, each with the state that it took.
    pub forks: Vec<(&'a str, &'a str)>,
    houses: Houses,
    link: Option<Name>,
}

pub struct Walk<'a> {
    model: &'a Model,
    initiator: Id,
    /// Decides the condition of an `if`.
    decide: &'a dyn Fn(&Expression) -> Result<bool, String>,
    steps: usize,
    ends: Vec<(&'a str, Path<'a>)>,
}

impl<'a> Walk<'a> {
    /// Every path from an initiating event, with the name of the sequence in which it ends.
    pub fn paths(
        model: &'a Model,
        initiator: Id,
        tree: Name,
        decide: &'a dyn Fn(&Expression) -> Result<bool, String>,
    ) -> Result<Vec<(&'a str, Path<'a>)>> {
        let mut walk = Self { model, initiator, decide, steps: 0, ends: Vec::new() };
        walk.enter(tree, Path::default()).map_err(|error| model.names.place(tree).error(error))?;
        Ok(walk.ends)
    }

    fn enter(&mut self, name: Name, mut path: Path<'a>) -> Result<()> {
        match self.model.body(name) {
            Body::Branch(branch) | Body::EventTree { start: branch, .. } => self.follow(branch, path),
            Body::Sequence { end_state, instructions } => {
                self.run(instructions, &mut path)?;
                match path.link.take() {
                    Some(tree) => return self.enter(tree, path),
                    None => self.ends.push((end_state, path)),
                }
                Ok(())
            }
            _ => Err(anyhow!("`{}` is not a branch or sequence", self.model.names.text(name))),
        }
    }

    fn follow(&mut self, branch: &'a Branch, mut path: Path<'a>) -> Result<()> {
        self.run(&branch.instructions, &mut path)?;
        if let Some(link) = path.link {
            return Err(self.model.names.place(link).error("only a sequence may link to another event tree"));
        }
        match &branch.end {
            End::Named(name) => self.enter(*name, path),
            End::Fork { name, paths } => paths.iter().try_for_each(|(state, branch)| {
                let mut path = path.clone();
                path.forks.push((name, state));
                self.follow(branch, path)
            }),
        }
    }

    fn run(&mut self, instructions: &'a [Instruction], path: &mut Path<'a>) -> Result<()> {
        self.steps += 1 + instructions.len();
        anyhow::ensure!(self.steps < MOST_STEPS, "this event tree has too many paths; split it");
        for instruction in instructions {
            match instruction {
                Instruction::Formula(formula) => path.formulas.push((formula, path.houses.clone())),
                Instruction::Factor(factor) => path.factors.push(self.specialise(factor, path)),
                Instruction::Link(tree) => path.link = Some(*tree),
                Instruction::SetHouse(house, value) => {
                    if !matches!(self.model.body(*house), Body::House(_)) {
                        return Err(self.model.names.place(*house).error("only a house event can be set"));
                    }
                    path.houses.insert(self.model.id(*house), *value);
                }
                Instruction::If(condition, then, otherwise) => {
                    let holds =
                        (self.decide)(&self.specialise(condition, path)).map_err(|error| anyhow!(error))?;
                    self.run(if holds { then } else { otherwise }, path)?;
                }
                Instruction::Rule(rule) => {
                    if let Body::Rule(instructions) = self.model.body(*rule) {
                        self.run(instructions, path)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Replaces each test of an event by its answer on this path.
    fn specialise(&self, expression: &Expression, path: &Path) -> Expression {
        let answer = |holds: bool| Expression::Number(holds.into());
        match expression {
            Expression::InitiatorIs(name) => answer(*name == self.model.definitions[self.initiator].name),
            Expression::ForkTook { fork, state } => {
                answer(path.forks.iter().rfind(|taken| taken.0 == fork).is_some_and(|taken| taken.1 == state))
            }
            Expression::Call(function, arguments) => Expression::Call(
                *function,
                arguments.iter().map(|part| self.specialise(part, path)).collect(),
            ),
            other => other.clone(),
        }
    }
}
