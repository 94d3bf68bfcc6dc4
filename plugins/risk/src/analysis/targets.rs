//! What gets a probability: top events, the sequences of event trees, and flowgraphs' tops.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};

use super::study::{Study, literal, literals};
use crate::engine::logic::{Literal, Logic};
use crate::model::event_tree::{Houses, Path, Walk};
use crate::model::expression::Expression;
use crate::model::place::{Problems, suggest};
use crate::model::{Body, Id, Limit, Model};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Gate,
    Sequence,
    Flowgraph,
}

pub struct Target {
    pub name: String,
    pub kind: Kind,
    /// The gate, initiating event or flowgraph top.
    pub id: Id,
    /// Its probability is their sum. A flowgraph top has none.
    pub terms: Vec<Term>,
    /// Those of all the terms.
    pub events: BTreeSet<Id>,
    pub limit: Option<Limit>,
}

impl Target {
    /// That of a sequence's initiating event, if it has one.
    pub fn frequency<'a>(&self, model: &'a Model) -> Option<&'a Expression> {
        match &model.definitions[self.id].body {
            Body::Initiator(initiator) => initiator.frequency.as_ref(),
            _ => None,
        }
    }

    /// What turns its probability into the figure that its limit is on: the frequency, or else 1.
    pub fn scale(&self, model: &Model, values: &[f64]) -> f64 {
        if self.frequency(model).is_some() { values[self.id] } else { 1.0 }
    }

    pub fn total_limit(&self) -> Option<f64> {
        self.limit.as_ref()?.total
    }
}

/// The probability of a formula, times some factors.
pub struct Term {
    pub root: Literal,
    pub factors: Vec<Expression>,
}

/// Builds formulas under each setting of the house events that a path has made.
struct Builder<'a> {
    model: &'a Model,
    logic: &'a mut Logic,
    literals: BTreeMap<Houses, Vec<Literal>>,
}

pub fn find(study: &mut Study, values: &[f64]) -> Result<Vec<Target>> {
    let Study { model, logic, literals, uncertain, .. } = study;
    let decide = |condition: &Expression| match condition.value(model, values, None)? {
        value if value.is_nan() || condition.is_uncertain(model, uncertain) => {
            Err("an <if> on an uncertain value is not supported".to_owned())
        }
        value => Ok(value != 0.0),
    };
    let mut builder = Builder { model, logic, literals: BTreeMap::from([(Houses::new(), literals.clone())]) };
    let mut targets = Vec::new();
    for id in model.tops() {
        let term = Term { root: literals[id], factors: Vec::new() };
        targets.push(builder.target(model.definitions[id].name.clone(), Kind::Gate, id, vec![term]));
    }
    for (id, definition) in model.definitions.iter().enumerate() {
        match &definition.body {
            Body::FlowgraphTop(_) => {
                targets.push(builder.target(definition.name.clone(), Kind::Flowgraph, id, Vec::new()))
            }
            Body::Initiator(initiator) if let Some(tree) = initiator.tree => {
                targets.extend(builder.sequences(id, Walk::paths(model, id, tree, &decide)?));
            }
            _ => {}
        }
    }
    check(model, &targets)?;
    Ok(targets)
}

impl Builder<'_> {
    fn target(&mut self, name: String, kind: Kind, id: Id, mut terms: Vec<Term>) -> Target {
        let mut events = BTreeSet::new();
        for term in &mut terms {
            let mut facts = vec![term.root];
            for substitution in &self.model.substitutions {
                let literals = &self.literals[&Houses::new()];
                let hypothesis = literal(self.model, self.logic, literals, &substitution.hypothesis);
                let target = literal(self.model, self.logic, literals, &substitution.target);
                facts.push(self.logic.or(vec![!hypothesis, target]));
            }
            term.root = self.logic.and(facts);
            events.extend(self.logic.events(term.root));
        }
        Target { limit: self.model.limits.get(&name).cloned(), name, kind, id, terms, events }
    }

    fn sequences(&mut self, initiator: Id, paths: Vec<(&str, Path)>) -> Vec<Target> {
        let mut ends: Vec<(&str, Vec<Term>)> = Vec::new();
        for (end_state, path) in paths {
            let term = Term { root: self.conjunction(&path), factors: path.factors };
            match ends.iter_mut().find(|end| end.0 == end_state) {
                Some((_, terms)) => terms.push(term),
                None => ends.push((end_state, vec![term])),
            }
        }
        let sequence = |(end_state, terms): (&str, Vec<Term>)| {
            // Paths of formulas alone are joined exactly, even if the author let them overlap.
            let (plain, mut terms): (Vec<_>, Vec<_>) =
                terms.into_iter().partition(|term| term.factors.is_empty());
            if !plain.is_empty() {
                terms.push(Term {
                    root: self.logic.or(plain.iter().map(|term| term.root).collect()),
                    factors: Vec::new(),
                });
            }
            self.target(
                format!("{}/{end_state}", self.model.definitions[initiator].name),
                Kind::Sequence,
                initiator,
                terms,
            )
        };
        ends.into_iter().map(sequence).collect()
    }

    fn conjunction(&mut self, path: &Path) -> Literal {
        let mut all = Vec::new();
        for (formula, houses) in &path.formulas {
            let known = self
                .literals
                .entry(houses.clone())
                .or_insert_with(|| literals(self.model, self.logic, houses));
            all.push(literal(self.model, self.logic, known, formula));
        }
        self.logic.and(all)
    }
}

fn check(model: &Model, targets: &[Target]) -> Result<()> {
    let mut problems = Problems::default();
    let mut names = BTreeSet::new();
    for target in targets {
        let place = &model.definitions[target.id].place;
        if !names.insert(target.name.as_str()) {
            problems.add(|| place.error(format!("two results would be named `{}`; rename one", target.name)));
        }
        problems.keep(check_independence(model, target).map_err(|what| place.error(what)));
    }
    for (name, limit) in model.limits.iter().filter(|(name, _)| !names.contains(name.as_str())) {
        let remedy =
            suggest(name, names.iter().copied(), "name a gate, `initiator/sequence` or `flowgraph/top`");
        problems.add(|| limit.place.error(format!("`{name}` is not a top event or sequence; {remedy}")));
    }
    problems.finish()?;
    let has_software = model.events().any(|(_, event)| event.software || !event.evidence.is_empty());
    let has_content = !targets.is_empty() || has_software || !model.flowgraphs.is_empty();
    ensure!(
        has_content,
        "there is nothing to solve; add the file with the gates, initiating events or flowgraphs"
    );
    Ok(())
}

/// A flowgraph enters a tree as one independent event. Were it to share a cause with another
/// event of that tree, the product of their probabilities would be too low.
fn check_independence(model: &Model, target: &Target) -> Result<(), String> {
    let mut owners: BTreeMap<Id, Id> = target.events.iter().map(|&event| (event, event)).collect();
    let mut graphs = BTreeMap::new();
    for &event in &target.events {
        let Some(top) = model.flowgraph_of(event) else { continue };
        let nodes = model.flowgraphs[top.graph].nodes.iter();
        let causes = nodes.flat_map(|node| {
            (0..node.states.len()).filter_map(|state| super::study::event_of_state(model, node, state))
        });
        let mut others =
            causes.filter_map(|cause| owners.insert(cause, event)).chain(graphs.insert(top.graph, event));
        if let Some(other) = others.find(|&other| other != event) {
            let name = |id: Id| &model.definitions[id].name;
            return Err(format!(
                "`{}` and `{}` share a cause in the flowgraph `{}`, so they are not independent; make one top event of both",
                name(other),
                name(event),
                model.flowgraphs[top.graph].name
            ));
        }
    }
    Ok(())
}
