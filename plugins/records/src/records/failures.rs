//! Failure records: the rows of the logs, each tied to its fault.

use std::collections::{BTreeSet, HashMap};

use orcas_sdk::assessment::site::{Entry, Record};
use orcas_sdk::events;
use orcas_sdk::evidence::Snapshot;

use super::faults::plain_id;
use super::{Fault, spelled};
use crate::RecordsStage;
use crate::categories::{Field, Value, Values, entries, fill};

pub struct Failure<'a> {
    pub logged: &'a events::Failure,
    pub components: BTreeSet<&'a str>,
    pub values: Values,
    /// Its position among the faults.
    pub fault: Option<usize>,
}

impl Failure<'_> {
    pub fn record(&self, faults: &[Fault]) -> Record {
        let derived = self.logged.component.is_none();
        let component = |name: &&str| Entry { category: (*name).into(), derived, ..Entry::default() };
        Record {
            id: self.logged.id.clone(),
            time: self.logged.time,
            components: self.components.iter().map(component).collect(),
            fields: entries(&self.values),
            fault: self.fault.map(|fault| faults[fault].defect.id.clone()).or(self.logged.fault.clone()),
            restore_hours: self.logged.restore_hours,
            remark: self.logged.remark.clone(),
            ..Record::default()
        }
    }
}

pub fn given<'a>(stage: &'a RecordsStage, snapshot: &'a Snapshot, faults: &[Fault]) -> Vec<Failure<'a>> {
    let faults = faults.iter().filter(|_| !snapshot.failures.is_empty());
    let ids: HashMap<String, usize> = faults.map(|fault| plain_id(&fault.defect.id)).zip(0..).collect();
    let failure = |logged: &'a events::Failure| {
        let value = |field: Field| {
            Some((field, stage.vocabulary.read(field, logged.fields.get(field.name())?)?.into()))
        };
        Failure {
            logged,
            components: spelled(stage, snapshot, logged.component.as_slice()),
            values: Field::OF_FAILURES.into_iter().filter_map(value).collect(),
            fault: logged.fault.as_deref().and_then(|id| find(&ids, &plain_id(id))),
        }
    };
    snapshot.failures.iter().map(failure).collect()
}

/// A defect that is known by its commit can be named by more or less of that commit's id.
fn find(ids: &HashMap<String, usize>, id: &str) -> Option<usize> {
    let is_commit = |id: &str| id.len() >= 7 && id.bytes().all(|byte| byte.is_ascii_hexdigit());
    let is_alike = |known: &str| known.len() == 12 && (known.starts_with(id) || id.starts_with(known));
    ids.get(id).copied().or_else(|| {
        let mut alike = is_commit(id).then_some(ids)?.iter().filter(|(known, _)| is_alike(known));
        alike.next().filter(|_| alike.next().is_none()).map(|(_, position)| *position)
    })
}

pub fn derive<'a>(failures: &mut [Failure<'a>], faults: &[Fault<'a>]) {
    for failure in failures {
        let duration = failure.logged.restore_hours.map(|hours| match hours * 60.0 {
            ..1.0 => "under_1_minute",
            ..=15.0 => "up_to_15_minutes",
            _ => "over_15_minutes",
        });
        fill(&mut failure.values, Field::Duration, duration.map(Value::derived));
        let Some(fault) = failure.fault.map(|fault| &faults[fault]) else { continue };
        fill(
            &mut failure.values,
            Field::Origin,
            fault.values.get(&Field::Origin).map(|origin| Value::clone(origin)),
        );
        if failure.components.is_empty() {
            failure.components.clone_from(&fault.components);
        }
    }
}
