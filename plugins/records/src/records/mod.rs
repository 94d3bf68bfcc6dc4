//! A project's three kinds of record, from what people gave and what the evidence shows.

mod environment;
mod failures;
mod faults;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::Result;
pub use failures::Failure;
pub use faults::{Fault, may_be_software, plain_id};
use orcas_sdk::assessment::{Problem, ProblemKind};
use orcas_sdk::evidence::Snapshot;
use orcas_sdk::protocol::Output;
use orcas_sdk::{Context, Time};
use serde::Deserialize;

use crate::RecordsStage;
use crate::categories::Values;
use crate::operation::Periods;

pub struct Records<'a> {
    pub stage: &'a RecordsStage,
    pub snapshot: &'a Snapshot,
    pub now: Time,
    pub faults: Vec<Fault<'a>>,
    pub failures: Vec<Failure<'a>>,
    pub environment: Values,
    pub size: Size,
    pub components: BTreeMap<&'a str, Size>,
    /// A log of failures that cannot be read, so that some may be missing.
    unread: Option<String>,
}

#[derive(Clone, Default)]
pub struct Size {
    pub lines: Option<u64>,
    pub derived: bool,
    pub language: Option<String>,
}

impl<'a> Records<'a> {
    pub fn new(stage: &'a RecordsStage, snapshot: &'a Snapshot, problems: &[Problem], now: Time) -> Self {
        let mut faults = faults::given(stage, snapshot);
        let mut failures = failures::given(stage, snapshot, &faults);
        faults::derive(stage, &mut faults, &failures);
        failures::derive(&mut failures, &faults);
        let size = environment::size(stage, snapshot);
        let mut components = environment::components(stage, snapshot);
        let named = faults.iter().flat_map(|fault| fault.components.iter().copied());
        for name in named.chain(failures.iter().flat_map(|failure| failure.components.iter().copied())) {
            components.entry(name).or_default();
        }
        let environment = environment::values(stage, snapshot, &size);
        let unread = problems.iter().find(|problem| hides_failures(problem, snapshot));
        let unread = unread.map(|problem| problem.source.clone());
        Self { stage, snapshot, now, faults, failures, environment, size, components, unread }
    }

    pub fn has_log(&self) -> bool {
        !self.snapshot.failure_logs.is_empty()
    }

    /// The lines that faults can be set against. Where nothing reports faults, none found means nothing.
    pub fn watched_lines(&self, size: &Size) -> Option<u64> {
        let mut kinds = self.snapshot.sources.iter().map(|source| source.kind.as_str());
        let is_watched =
            !self.faults.is_empty() || kinds.any(|kind| !matches!(kind, "failures" | "requirements"));
        size.lines.filter(|_| is_watched)
    }

    /// Whether the pipeline names this component. Where it names none, any name will do.
    pub fn is_component(&self, name: &str) -> bool {
        let (paths, sized) = (&self.snapshot.components, &self.stage.settings.component_lines);
        paths.is_empty() && sized.is_empty()
            || sized.contains_key(name)
            || paths.iter().any(|known| known == name)
    }

    /// The hours that the failures can be set against, or why there are none.
    pub fn operating_hours(&self, periods: &Periods) -> Result<f64, String> {
        if let Some(log) = &self.unread {
            return Err(format!("There is no failure rate while {log} cannot be read."));
        }
        if !self.has_log() {
            return Err("A failure rate needs a log of failures, even one with only a header.".into());
        }
        Some(periods.hours_until(self.now))
            .filter(|hours| *hours > 0.0)
            .ok_or("A failure rate needs the hours in service: set `operation` in the records stage.".into())
    }
}

fn hides_failures(problem: &Problem, snapshot: &Snapshot) -> bool {
    let (place, logs) = (Path::new(&problem.source), &snapshot.failure_logs);
    let mut named =
        snapshot.sources.iter().filter(|source| source.kind == "failures").map(|source| &source.name);
    if matches!(problem.kind, ProblemKind::Input | ProblemKind::Source) {
        return named.chain(logs).any(|path| place.starts_with(path));
    }
    // A source that is missing gets only a warning, and the other logs would pass for all there is.
    let has_given = logs.iter().any(|log| Path::new(log).starts_with(place));
    !logs.is_empty() && !has_given && named.any(|path| place == Path::new(path))
}

/// The project's own spelling of each component, whatever the case that a log uses.
fn spelled<'a>(stage: &'a RecordsStage, snapshot: &'a Snapshot, names: &'a [String]) -> BTreeSet<&'a str> {
    let known = || snapshot.components.iter().chain(stage.settings.component_lines.keys());
    let exact = |name: &'a String| known().find(|known| *known == name);
    let alike = |name: &'a String| known().find(|known| known.eq_ignore_ascii_case(name));
    // Collecting would sort them in a list first, which costs more than there are names.
    let mut spelled = BTreeSet::new();
    spelled.extend(names.iter().map(|name| exact(name).or_else(|| alike(name)).unwrap_or(name).as_str()));
    spelled
}

#[derive(Deserialize)]
pub struct Listing {
    kind: Kind,
    #[serde(deserialize_with = "orcas_sdk::json::read")]
    snapshot: Snapshot,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Faults,
    Failures,
}

pub fn list(stage: &RecordsStage, listing: Listing, context: &Context) -> Result<Output> {
    let records = Records::new(stage, &listing.snapshot, &[], context.now());
    let listed: Vec<_> = match listing.kind {
        Kind::Faults => records.faults.iter().map(Fault::record).collect(),
        Kind::Failures => records.failures.iter().map(|failure| failure.record(&records.faults)).collect(),
    };
    Ok(Output { json: serde_json::to_value(listed)?, ..Output::default() })
}
