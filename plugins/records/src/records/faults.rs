//! Fault records: the project's defects, with their further fields.

use std::collections::{BTreeMap, BTreeSet};

use orcas_sdk::Time;
use orcas_sdk::assessment::site::{Entry, Record};
use orcas_sdk::evidence::{Defect, FirstSeen, Snapshot, TestFailure};
use orcas_sdk::files::parse_date;

use super::{Failure, spelled};
use crate::RecordsStage;
use crate::categories::{Field, Value, Values, entries, fill, word};

pub struct Fault<'a> {
    pub defect: &'a Defect,
    pub components: BTreeSet<&'a str>,
    pub values: Values,
    pub failures: usize,
    remark: Option<&'a String>,
}

impl Fault<'_> {
    /// One of unknown origin is taken to be in the software.
    pub fn is_software(&self) -> bool {
        may_be_software(word(&self.values, Field::Origin))
    }

    pub fn record(&self) -> Record {
        let component = |name: &&str| Entry {
            category: (*name).into(),
            derived: !self.defect.reported_components.iter().any(|own| own.eq_ignore_ascii_case(name)),
            ..Entry::default()
        };
        Record {
            id: Some(self.defect.id.clone()),
            time: self.defect.found,
            components: self.components.iter().map(component).collect(),
            fields: entries(&self.values),
            failures: Some(self.failures as u64),
            remark: self.remark.cloned(),
            ..Record::default()
        }
    }
}

pub fn may_be_software(origin: Option<&str>) -> bool {
    !matches!(origin, Some("hardware" | "skinware" | "environment"))
}

/// As a defect's id is compared: `12` is `#12`.
pub fn plain_id(id: &str) -> String {
    id.trim_start_matches('#').to_lowercase()
}

/// What people said: in labels, then in a defect log, then in the settings. The last word stands.
pub fn given<'a>(stage: &'a RecordsStage, snapshot: &'a Snapshot) -> Vec<Fault<'a>> {
    let (settings, vocabulary) = (&stage.settings, &stage.vocabulary);
    let by_id: BTreeMap<_, _> = settings.faults.iter().map(|(id, fields)| (plain_id(id), fields)).collect();
    let fault = |defect: &'a Defect| {
        let components = spelled(stage, snapshot, &defect.components);
        if defect.labels.is_empty() && defect.fields.is_empty() && by_id.is_empty() {
            return Fault { defect, components, values: Values::new(), failures: 0, remark: None };
        }
        // Teams use `stage:` and `origin:` labels for other things too, so only a category counts.
        let labelled = defect.labels.iter().filter_map(|label| {
            let (name, text) = label.split_once([':', '/', '='])?;
            let field = vocabulary.fault_field(name)?;
            Some((field, vocabulary.known(field, text.trim_start_matches(':'))?))
        });
        let by_label = defect.labels.iter().filter_map(|label| settings.labels.get(label)).flatten();
        let columns = defect.fields.iter().map(|(name, text)| (name, text));
        let own = by_id.get(&plain_id(&defect.id)).copied().into_iter().flatten();
        let texts: Vec<(&String, &String)> = by_label.chain(columns).chain(own).collect();
        let written = texts.iter().filter_map(|(name, text)| {
            let field = vocabulary.fault_field(name)?;
            // `Found by` holds a person's name as often as an activity.
            let value = vocabulary.read(field, text).filter(|_| !name.to_lowercase().ends_with("by"));
            Some((field, value.or_else(|| vocabulary.known(field, text))?))
        });
        let is_remark = |name: &str| name.to_lowercase().trim_end_matches('s') == "remark";
        Fault {
            defect,
            components,
            values: labelled.chain(written).map(|(field, value)| (field, value.into())).collect(),
            failures: 0,
            remark: texts.iter().rfind(|(name, _)| is_remark(name)).map(|(_, text)| *text),
        }
    };
    snapshot.defects.iter().map(fault).collect()
}

/// Fills in the fields that nobody gave.
pub fn derive(stage: &RecordsStage, faults: &mut [Fault], failures: &[Failure]) {
    let mut caused = vec![Vec::new(); faults.len()];
    for failure in failures {
        failure.fault.into_iter().for_each(|fault| caused[fault].push(failure));
    }
    let stages = stages(stage);
    for (fault, caused) in faults.iter_mut().zip(caused) {
        let defect = fault.defect;
        fault.failures = caused.len();
        let was_operating = caused.first().is_some_and(|first| {
            first.logged.time.date_naive() <= defect.found.date_naive()
                && word(&first.values, Field::Operation) != Some("test")
        });
        let was_tested = defect.first_seen == Some(FirstSeen::Test);
        let activity = was_operating.then_some("operation").or(was_tested.then_some("test"));
        fill(&mut fault.values, Field::Activity, activity.map(Value::derived));

        let in_operation = word(&fault.values, Field::Activity).filter(|activity| *activity == "operation");
        let dated = stages.range(..=defect.found).next_back().map(|(_, stage)| stage.clone());
        fill(&mut fault.values, Field::Stage, in_operation.map(Value::derived).or(dated));

        let is_code = defect.class.is_some() || defect.first_seen == Some(FirstSeen::Fix);
        let origin = commonest(&caused, Field::Origin).or(is_code.then(|| Value::derived("software")));
        fill(&mut fault.values, Field::Origin, origin);

        let tested = || defect.test_failure.as_ref().and_then(test_mode).map(Value::derived);
        fill(&mut fault.values, Field::Mode, commonest(&caused, Field::Mode).or_else(tested));
    }
}

fn stages(stage: &RecordsStage) -> BTreeMap<Time, Value> {
    let dated = stage.settings.stages.iter().filter_map(|(name, date)| {
        Some((parse_date(date, stage.settings.date_order).ok()?, stage.vocabulary.known(Field::Stage, name)?))
    });
    dated.collect()
}

/// What most of the failures say. One that had an effect outweighs any number that had none.
fn commonest(failures: &[&Failure], field: Field) -> Option<Value> {
    let mut counts = BTreeMap::new();
    for value in failures.iter().filter_map(|failure| failure.values.get(&field)) {
        counts.entry(value.category()).or_insert((0, value)).0 += 1;
    }
    let (_, value) =
        counts.into_values().max_by_key(|(count, value)| (value.word.0 != "no_effect", *count))?;
    Some(Value { remark: None, ..Value::clone(value) })
}

/// `None` for a test that was never built or started, which shows nothing of how the system fails.
fn test_mode(failure: &TestFailure) -> Option<&'static str> {
    const UNBUILT: &str = "build failed, build failure, compilation fail, compilation error, collection failure, \
        importerror, modulenotfounderror, failed on setup";
    const SILENT: &str = "never ended, deadlock, no response, not responding, did not respond";
    const LATE: &str = "timed out, timedout, timeout after, timeout of, timeoutexception, timeouterror, \
        failed: timeout, deadline exceeded, time limit, took too long";
    const CRASHED: &str = "segfault, segmentation fault, sigsegv, sigabrt, sigbus, sigill, sigfpe, core dumped, \
        crashed, stack overflow, addresssanitizer, access violation, panic: , nullpointerexception";
    let message = failure.message.to_lowercase();
    let says = |signs: &str| signs.split(", ").any(|sign| message.contains(sign));
    // What a check compared can hold any of those words.
    let is_check = message.contains("assert") || message.trim_start().starts_with("expected");
    Some(match () {
        () if is_check && !failure.errored => "incorrect_response",
        () if says(UNBUILT) => return None,
        () if says(SILENT) => "no_response",
        () if says(LATE) || message.starts_with("timeout") => "late_response",
        () if says(CRASHED) || message.contains("panicked at") || failure.errored && !is_check => "crash",
        () => "incorrect_response",
    })
}
