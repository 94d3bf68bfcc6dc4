//! Reads event trees and common-cause groups.

use anyhow::Result;

use super::formulas::{expression, formula};
use super::node::Node;
use crate::model::common_cause::{Group, Kind};
use crate::model::event_tree::{Branch, End, Initiator, Instruction};
use crate::model::{Body, Model, Space};

const FORK: &str = "outcome";

/// An event tree is written as the table of its sequences, and becomes one fork.
pub fn event_tree(model: &mut Model, name: &str, node: &Node) -> Result<()> {
    let fields = node.fields(&["label", "frequency", "routine", "sequences"])?;
    let sequences = fields.required("sequences")?.entries()?;
    if sequences.is_empty() {
        return Err(node.error("it has no sequences; give it some"));
    }
    let parts = model.definitions.len()..model.definitions.len() + sequences.len();
    for (end_state, node) in &sequences {
        let body = Body::Sequence { end_state: end_state.clone(), instructions: Vec::new() };
        model.define(Space::Sequence, &format!("{name}.{end_state}"), node.place(), body)?;
    }
    let mut paths = Vec::new();
    for (end_state, node) in &sequences {
        for path in node.items() {
            let end = End::Named(model.names.mention(Space::Sequence, end_state, name, path.place()));
            paths.push((
                format!("path-{}", paths.len() + 1),
                Branch { instructions: conditions(model, &path)?, end },
            ));
        }
    }
    let start = Branch { instructions: Vec::new(), end: End::Fork { name: FORK.into(), paths } };
    model.define(
        Space::EventTree,
        name,
        node.place(),
        Body::EventTree { start, forks: vec![FORK.into()], parts },
    )?;
    let initiator = Initiator {
        tree: Some(model.names.mention(Space::EventTree, name, "", node.place())),
        frequency: fields.read("frequency", |node| expression(model, node))?,
        routine: fields.read("routine", Node::flag)?.unwrap_or(false),
    };
    model.define(Space::Initiator, name, node.place(), Body::Initiator(initiator))?.label = fields.label()?;
    Ok(())
}

fn conditions(model: &mut Model, path: &Node) -> Result<Vec<Instruction>> {
    let mut instructions = Vec::new();
    for (key, systems) in path.fields(&["works", "fails"])?.entries {
        for system in systems.items() {
            let fails = formula(model, &system)?;
            instructions.push(Instruction::Formula(if key == "works" { fails.negated() } else { fails }));
        }
    }
    if instructions.is_empty() {
        Err(path.error("say what `works` or `fails` in it"))
    } else {
        Ok(instructions)
    }
}

pub fn common_cause(model: &mut Model, name: &str, node: &Node) -> Result<()> {
    const MODELS: [&str; 4] = ["beta", "mgl", "alpha", "phi"];
    let fields = node.fields(&[&["members", "probability", "software"], &MODELS[..]].concat())?;
    let (kind, factors) = match fields.one_of(&MODELS)? {
        Some(("beta", factors)) => (Kind::Beta, factors),
        Some(("mgl", factors)) => (Kind::MultipleGreekLetter, factors),
        Some(("alpha", factors)) => (Kind::Alpha, factors),
        Some((_, factors)) => (Kind::Phi, factors),
        None => return Err(node.error(format!("give its factors under one of: {}", MODELS.join(", ")))),
    };
    let members =
        fields.required("members")?.texts()?.into_iter().map(|member| (member.clone(), member)).collect();
    let software = fields.read("software", Node::flag)?.unwrap_or(false);
    let group = Group { name: name.to_owned(), place: node.place(), kind, members, software };
    let mut parameter = |part: &str, node: &Node| {
        expression(model, node).and_then(|value| group.parameter(model, part, value))
    };
    let total = parameter("total", fields.required("probability")?)?;
    let levels = factors.items().into_iter().zip(kind.first_level(group.members.len())..);
    let factors = levels
        .map(|(factor, level)| parameter(&format!("factor {level}"), &factor))
        .collect::<Result<Vec<_>>>()?;
    group.define(model, &total, &factors)
}
