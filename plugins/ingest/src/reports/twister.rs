//! Zephyr's `twister.json`.

use orcas_sdk::Result;
use orcas_sdk::events::{Outcome, TestCase};
use serde_json::Value;

use super::names::joined;
use super::{Describe, Run, seconds, unknown_status};
use crate::json::{self, Fields};
use crate::reading::Reading;

pub fn read(reading: &mut Reading, run: &mut Run) -> Result<()> {
    json::each(reading, &[".testsuites[]", ".environment.run_date"], |reading, _, value| {
        reading.ran_at(value.as_str());
        suite(reading, run, &value)
    })
}

fn suite(reading: &mut Reading, run: &mut Run, suite: &Value) -> Result<()> {
    // One suite runs once on each board.
    let platform = suite["platform"].text().unwrap_or_default();
    let path = joined(&platform, &suite["name"].text().unwrap_or_default());
    let failed_before = run.counts.failed;
    for test in suite["testcases"].list() {
        let outcome = outcome(reading, test);
        let mut case = TestCase {
            suite: path.clone(),
            name: test["identifier"].text().unwrap_or_default(),
            outcome,
            seconds: seconds(reading, test["execution_time"].text().as_deref()),
            // Twister retries whole suites, and does not say which test made it.
            failed_attempts: suite["retries"].as_u64().unwrap_or(0).min(1000) as u32,
            file: suite["path"].text(),
            message: test["reason"]
                .text()
                .or_else(|| suite["reason"].text().filter(|_| outcome.is_failure())),
            ..TestCase::default()
        };
        case.property("platform", &platform);
        suite["tags"].names().iter().for_each(|tag| case.tag(tag));
        run.add(reading, case)?;
    }
    if outcome(reading, suite).is_failure() && run.counts.failed == failed_before {
        run.add_suite_failure(reading, &path, suite["reason"].text())?;
    }
    Ok(())
}

fn outcome(reading: &mut Reading, item: &Value) -> Outcome {
    match item["status"].as_str().unwrap_or_default() {
        "passed" => Outcome::Passed,
        "failed" => Outcome::Failed,
        "error" | "blocked" | "started" => Outcome::Error,
        "skipped" | "filtered" | "not run" | "notrun" | "None" | "" => Outcome::Skipped,
        other => unknown_status(reading, other),
    }
}
