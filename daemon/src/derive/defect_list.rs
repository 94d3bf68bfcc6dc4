//! A project's defects as they are counted: linked, cut to `since`, and given their origins,
//! releases and components.

use std::collections::BTreeMap;

use anyhow::Result;
use orcas_sdk::Time;
use orcas_sdk::assessment::{DefectTotals, Problem};
use orcas_sdk::evidence::{ClassifiedBy, Defect};

use super::defects::breakages::Breakage;
use super::defects::{self, Record, State};
use super::json_list::{JsonList, common_start};
use super::lines::{self, History, Notes, Release};
use super::observations::Sightings;
use super::parts::{Part, Parts};
use super::{likely, scope};
use crate::store::ProjectStore;
use crate::store::commits::Chances;

pub struct DefectList {
    /// In the order found, dismissed ones included.
    pub records: Vec<Record>,
    /// Those that count, as the stages get them.
    pub json: JsonList,
    totals: DefectTotals,
    mistaken: Chances,
    /// The commits that are part of a defect for another reason than the classifier's word.
    named_commits: Vec<String>,
    notes: Notes,
    /// Where the effort axis starts.
    pub start: Option<Time>,
}

impl DefectList {
    /// Any new commit may be a missed fix, so that is not kept with the list.
    pub fn totals(&self, store: ProjectStore, since: Option<Time>, until: Time) -> Result<DefectTotals> {
        let missed = store.missed_fixes(since, until, &self.named_commits)?;
        Ok(DefectTotals {
            likely: likely::count(self.totals.total, self.mistaken, missed),
            ..self.totals.clone()
        })
    }
}

/// What bounds the defects in time.
pub struct Bounds<'a> {
    pub since: Option<Time>,
    /// The first commit, or else the first test run.
    pub first_evidence: Option<Time>,
    /// The start of the newest commit's day, so that most commits leave it as it is.
    pub last_commit: Option<Time>,
    pub releases: &'a [Release],
}

pub fn derive(
    parts: &mut Parts,
    breakages: &[Breakage],
    line_history: &History,
    Bounds { since, first_evidence, last_commit, releases }: Bounds,
    problems: &mut Vec<Problem>,
) -> Result<Part<DefectList>> {
    let (project, dates) = (parts.project, parts.dates);
    let sightings = Sightings::derive(parts, problems)?;
    let tags: Vec<_> =
        releases.iter().map(|Release { tag, bases, .. }| (&tag.name, bases, tag.time)).collect();
    let inputs =
        (sightings.inputs(), breakages, since, first_evidence, last_commit, tags, line_history.stamp);
    parts.outdate_if("defects", |list: &DefectList| !list.notes.still_hold(line_history));
    parts.update("defects", inputs, |earlier: Option<Part<DefectList>>| {
        let mut records = defects::link(sightings.observations(project.store, dates, breakages)?);
        defects::old_reverts::close(&mut records, last_commit);
        let named_commits = sightings.named_among(&records);
        let first_defect =
            counted(&records).map(|defect| defect.found).find(|found| *found >= dates.earliest);
        let start = since.or(first_evidence.into_iter().chain(first_defect).min());
        let start = start.map(|start| dates.at_latest_now(start));
        match since {
            Some(since) => records.retain(|record| record.defect.found >= since),
            None => {
                for record in records.iter_mut().filter(|record| record.defect.found < dates.earliest) {
                    record.defect.found = start.unwrap_or_else(|| dates.always_now());
                }
            }
        }
        lines::assign(line_history, releases, &mut records)?;
        scope::assign_components(project.settings, &mut records)?;
        let defects: Vec<&Defect> = counted(&records).collect();
        let (json, unchanged) = match &earlier {
            Some(earlier) => (&earlier.json, common_start(counted(&earlier.records), counted(&records))),
            None => (&JsonList::default(), 0),
        };
        let json = json.renewed(&defects, unchanged, &project.pipeline.selections("defects"))?;
        let totals = totals(&defects);
        let mistaken = Chances::of(records.iter().map(|record| record.chance_mistaken));
        let notes = Notes::of(line_history, &records);
        Ok(DefectList { records, json, totals, mistaken, named_commits, notes, start })
    })
}

fn counted(records: &[Record]) -> impl Iterator<Item = &Defect> {
    records.iter().filter(|record| record.state != State::Dismissed).map(|record| &record.defect)
}

fn totals(defects: &[&Defect]) -> DefectTotals {
    let count = |matches: fn(&Defect) -> bool| defects.iter().filter(|defect| matches(defect)).count() as u64;
    let mut by_class = BTreeMap::new();
    for class in defects.iter().filter_map(|defect| defect.class) {
        *by_class.entry(class).or_default() += 1;
    }
    DefectTotals {
        total: defects.len() as u64,
        open: count(|defect| defect.fixed.is_none()),
        by_class,
        unclassified: count(|defect| defect.class.is_none()),
        confirmed: count(|defect| defect.classified_by.is_some_and(|by| by != ClassifiedBy::Classifier)),
        found_by_tests: count(|defect| !defect.failed_tests.is_empty()),
        likely: None,
    }
}
