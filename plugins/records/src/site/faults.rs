//! Where the faults are, and what finds them early.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use orcas_sdk::assessment::site::{Activity, Component};

use crate::categories::{Field, word};
use crate::records::{Fault, Records, Size};
use crate::words::count;

/// A column of components that holds free text would give a row for each fault.
const MOST_COMPONENTS: usize = 200;

#[derive(Clone, Copy, Default)]
struct Tally {
    faults: usize,
    software_faults: usize,
    failures: usize,
}

fn component(records: &Records, name: &str, size: &Size, tally: Tally) -> Component {
    Component {
        name: name.to_owned(),
        faults: tally.faults as u64,
        lines: size.lines,
        lines_derived: size.derived,
        language: size.language.clone(),
        density: records
            .watched_lines(size)
            .map(|lines| 1000.0 * tally.software_faults as f64 / lines as f64),
        failures: records.has_log().then_some(tally.failures as u64),
    }
}

pub fn total(records: &Records) -> Component {
    let software_faults = records.faults.iter().filter(|fault| fault.is_software()).count();
    let tally = Tally { faults: records.faults.len(), software_faults, failures: records.failures.len() };
    component(records, &records.snapshot.project, &records.size, tally)
}

pub fn components(records: &Records, notes: &mut Vec<String>) -> Vec<Component> {
    let mut tallies: BTreeMap<&str, Tally> = BTreeMap::new();
    for fault in &records.faults {
        for name in &fault.components {
            let tally = tallies.entry(name).or_default();
            tally.faults += 1;
            tally.software_faults += usize::from(fault.is_software());
        }
    }
    for name in records.failures.iter().flat_map(|failure| &failure.components) {
        tallies.entry(name).or_default().failures += 1;
    }
    let mut components: Vec<Component> = (records.components.iter())
        .map(|(name, size)| component(records, name, size, tallies.get(name).copied().unwrap_or_default()))
        .collect();
    components.sort_by_key(|component| Reverse((component.faults, component.failures)));
    let unplaced = records.faults.iter().filter(|fault| fault.components.is_empty()).count();
    if unplaced > 0 && components.is_empty() {
        notes.push("To see faults by component, give the project `components`.".into());
    } else if unplaced > 0 {
        notes.push(format!("The components leave out {} in none of them.", count(unplaced, "fault")));
    }
    if components.len() > MOST_COMPONENTS {
        notes
            .push(format!("Only the first {MOST_COMPONENTS} of {} components are listed.", components.len()));
        components.truncate(MOST_COMPONENTS);
    }
    components
}

pub fn activities(records: &Records) -> Vec<Activity> {
    let mut groups: BTreeMap<Option<&str>, Vec<&Fault>> = BTreeMap::new();
    for fault in &records.faults {
        groups
            .entry(fault.values.get(&Field::Activity).map(|value| value.category()))
            .or_default()
            .push(fault);
    }
    let order: Vec<&str> = Field::Stage.words().map(|word| word.0).filter(|word| *word != "other").collect();
    let mut activities: Vec<_> =
        groups.into_iter().map(|(name, faults)| activity(records, name, &faults, &order)).collect();
    activities.sort_by_key(|activity| {
        let stage = order.iter().position(|stage| activity.median_stage.as_deref() == Some(stage));
        (activity.name.is_none(), stage.is_none(), stage, Reverse(activity.faults))
    });
    activities
}

fn activity(records: &Records, name: Option<&str>, faults: &[&Fault], order: &[&str]) -> Activity {
    let stages = faults.iter().filter_map(|fault| word(&fault.values, Field::Stage));
    let mut stages: Vec<usize> =
        stages.filter_map(|stage| order.iter().position(|known| *known == stage)).collect();
    stages.sort_unstable();
    let count = |matches: fn(&Fault) -> bool| faults.iter().filter(|fault| matches(fault)).count() as u64;
    Activity {
        name: name.map(String::from),
        faults: faults.len() as u64,
        derived: count(|fault| fault.values.get(&Field::Activity).is_some_and(|value| value.derived)),
        staged: stages.len() as u64,
        before_operation: stages.iter().filter(|stage| order[**stage] != "operation").count() as u64,
        median_stage: stages.get(stages.len() / 2).map(|stage| order[*stage].to_owned()),
        shipped: (!records.snapshot.releases.is_empty())
            .then(|| count(|fault| !fault.defect.releases.is_empty())),
    }
}
