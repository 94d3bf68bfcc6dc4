//! Running the stage on a snapshot written as JSON.

use std::path::Path;

use orcas_sdk::assessment::Assessment;
use orcas_sdk::assessment::evidence::Evidence;
use orcas_sdk::{Context, Result, Stage};
use orcas_trigger_coverage::TriggerCoverage;
use serde_json::{Value, json};

pub fn stage(settings: Value) -> Result<TriggerCoverage> {
    TriggerCoverage::new(serde_json::from_value(settings)?, Path::new("."))
}

/// The evidence on 1 June 2026, and the warnings.
pub fn assess(settings: Value, snapshot: Value) -> (Evidence, Vec<String>) {
    let (mut assessment, mut context) =
        (Assessment::default(), Context::at("2026-06-01T12:00:00Z".parse().unwrap()));
    stage(settings)
        .unwrap()
        .assess(&serde_json::from_value(snapshot).unwrap(), &mut assessment, &mut context)
        .unwrap();
    // Whatever is shown later is read back from the store.
    let stored: Assessment = serde_json::from_str(&serde_json::to_string(&assessment).unwrap()).unwrap();
    assert_eq!(stored, assessment);
    (stored.evidence.unwrap(), context.into_reply().warnings)
}

/// A passing test, with `more` laid over it.
pub fn test(suite: &str, name: &str, more: Value) -> Value {
    let mut case = json!({"suite": suite, "name": name, "outcome": "passed"});
    case.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    json!({"latest": case})
}

pub fn named(name: &str) -> Value {
    test("suite", name, json!({}))
}

pub fn tagged(name: &str, tags: &[&str]) -> Value {
    test("suite", name, json!({"tags": tags}))
}

pub fn next(evidence: &Evidence) -> Vec<&str> {
    evidence.next.iter().map(|gap| gap.text.as_str()).collect()
}
