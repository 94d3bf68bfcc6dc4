//! A project, driven through the stage's interface as the host does it.

use std::path::PathBuf;

use orcas_records::RecordsStage;
use orcas_sdk::assessment::Assessment;
use orcas_sdk::events::{Event, File, Report, ReportKind};
use orcas_sdk::evidence::{Defect, Snapshot};
use orcas_sdk::protocol::{Output, Reply};
use orcas_sdk::{Context, Result, Stage, Time};
use serde_json::{Value, json};
use tempfile::TempDir;

pub const SECRET: &str = "0123456789abcdef0123456789abcdef";

pub fn at(text: &str) -> Time {
    orcas_sdk::files::parse_date(text, None).unwrap()
}

pub fn stage(settings: Value) -> Result<RecordsStage> {
    RecordsStage::new(serde_json::from_value(settings)?, ".".as_ref())
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64) {
    let value = value.as_f64().unwrap_or_else(|| panic!("{value} is not {expected}"));
    assert!((value - expected).abs() <= 2e-3 * expected.abs(), "{value} is not {expected}");
}

pub struct Project {
    pub stage: RecordsStage,
    pub snapshot: Snapshot,
    pub now: Time,
    folder: TempDir,
}

impl Project {
    pub fn new(name: &str, settings: Value) -> Self {
        let snapshot =
            Snapshot { project: name.into(), start: Some(at("2025-01-01")), ..Snapshot::default() };
        Self {
            stage: stage(settings).unwrap(),
            snapshot,
            now: at("2026-01-01"),
            folder: TempDir::new().unwrap(),
        }
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::write(&path, content).unwrap();
        path
    }

    pub fn offer(&mut self, name: &str, content: impl AsRef<[u8]>, expected: ReportKind) -> Result<Reply> {
        let file = File { path: self.write(name, content), expected: Some(expected), ..File::default() };
        let mut context = Context::at(self.now);
        self.stage.record(Event::File(file), &mut context)?;
        Ok(context.into_reply())
    }

    /// Reads a log into the snapshot.
    pub fn log(&mut self, content: impl AsRef<[u8]>) -> Report {
        let mut events = self.offer("log.csv", content, ReportKind::Failures).unwrap().events;
        let Some(Event::Report(report)) = events.pop() else { panic!("it was not read") };
        self.snapshot.failure_logs = vec!["log.csv".into()];
        for event in events {
            let Event::Failure(failure) = event else { panic!("it is no failure") };
            self.snapshot.failures.push(failure);
        }
        report
    }

    pub fn defect(&mut self, fields: Value) {
        let defect: Defect = serde_json::from_value(fields).unwrap();
        let number = self.snapshot.defects.len() + 1;
        let found = defect.found.max(at("2025-01-02"));
        self.snapshot.defects.push(Defect { id: format!("#{number}"), found, ..defect });
    }

    /// Its `site` section, and the warnings.
    pub fn assess(&mut self, mut assessment: Assessment) -> (Value, Vec<String>) {
        let mut context = Context::at(self.now);
        self.stage.assess(&self.snapshot, &mut assessment, &mut context).unwrap();
        (json!(assessment.site), context.into_reply().warnings)
    }

    pub fn site(&mut self) -> Value {
        self.assess(Assessment::default()).0
    }

    pub fn command(&mut self, name: &str, arguments: Value) -> Result<Output> {
        self.stage.command(name, arguments, &mut Context::at(self.now))
    }

    pub fn records(&mut self, kind: &str) -> Value {
        self.command("records", json!({"kind": kind, "snapshot": self.snapshot})).unwrap().json
    }

    pub fn export_with(&mut self, secret: &str) -> String {
        let arguments = json!({"snapshot": self.snapshot, "secret": secret, "exported": self.now});
        self.command("pool export", arguments).unwrap().documents.remove("output").unwrap()
    }

    pub fn export(&mut self, name: &str) -> PathBuf {
        let text = self.export_with(SECRET);
        self.write(name, text)
    }
}

/// In service for `hours`, with failures these many hours apart.
pub fn in_service(name: &str, gaps: &[i64], hours: i64) -> Project {
    let after = |hours| (at("2025-01-01") + chrono::TimeDelta::hours(hours)).to_rfc3339();
    let mut project = Project::new(name, json!({"operation": [{"from": after(0), "to": after(hours)}]}));
    let times = (1..=gaps.len()).map(|failures| after(gaps[..failures].iter().sum()) + "\n");
    project.log(format!("Failure time\n{}", times.collect::<String>()));
    project
}

/// With components of a thousand lines that have these many faults.
pub fn with_densities(name: &str, faults: &[usize], environment: Value) -> Project {
    let lines: Value = (0..faults.len()).map(|part| (format!("part{part}"), 1000)).collect();
    let mut project = Project::new(name, json!({"component_lines": lines, "environment": environment}));
    for (part, faults) in faults.iter().enumerate() {
        (0..*faults).for_each(|_| project.defect(json!({"components": [format!("part{part}")]})));
    }
    project
}
