//! The harness of the end-to-end tests and the benchmark. They drive the real binary.

pub mod build;
mod daemon;
mod repository;
mod sandbox;
mod webhook;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use chrono::{DateTime, TimeDelta, Utc};
pub use daemon::Daemon;
pub use repository::{Commit, Repository};
pub use sandbox::Sandbox;
pub use webhook::Webhook;

pub type Time = DateTime<Utc>;

/// A path in the checkout.
pub fn workspace(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the workspace").join(path)
}

/// A path in the reference data. Only ignored tests use it, and they fail without it.
pub fn shared_data(path: &str) -> PathBuf {
    let path = workspace("../shared/data").join(path);
    assert!(path.exists(), "this needs {}", path.display());
    path
}

pub fn days_ago(days: f64) -> Time {
    Utc::now() - TimeDelta::seconds((days * 86_400.0) as i64)
}

/// From `2026-03-31` (at noon) or `2026-03-31T14:00:00Z`.
pub fn at(text: &str) -> Time {
    text.parse().or_else(|_| format!("{text}T12:00:00Z").parse()).expect("a date")
}

/// Asks until there is an answer. The limit is generous, and only ends a test that would hang.
pub fn wait_for<T>(what: &str, mut answer: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(if cfg!(debug_assertions) { 60 } else { 600 });
    loop {
        if let Some(answer) = answer() {
            return answer;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(40));
    }
}

/// A JUnit report of tests that take a second each. A name that starts with `!` fails.
pub fn junit(time: Option<Time>, tests: &[impl AsRef<str>]) -> String {
    let cases = tests.iter().map(|test| match test.as_ref().strip_prefix('!') {
        Some(name) => format!(
            r#"<testcase classname="pump" name="{name}" time="1"><failure message="wrong flow"/></testcase>"#
        ),
        None => format!(r#"<testcase classname="pump" name="{}" time="1"/>"#, test.as_ref()),
    });
    let time = time.map_or(String::new(), |time| format!(r#" timestamp="{}""#, time.to_rfc3339()));
    format!("<testsuite name=\"pump\"{time}>\n{}\n</testsuite>\n", cases.collect::<Vec<_>>().join("\n"))
}
