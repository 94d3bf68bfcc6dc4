//! The events of `go test -json`.

use std::collections::BTreeMap;

use orcas_sdk::Result;
use orcas_sdk::events::{Outcome, TestCase};
use serde::Deserialize;

use super::{Describe, Run, milliseconds};
use crate::reading::{KEPT, Reading, kept};

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Event {
    time: Option<String>,
    action: String,
    package: String,
    import_path: String,
    test: String,
    elapsed: Option<f64>,
    output: String,
    key: String,
    value: String,
}

#[derive(Default)]
struct Package {
    /// Go makes names unique, so a name that comes again is a rerun.
    tests: BTreeMap<String, Test>,
    /// Absent while it runs.
    failed: Option<bool>,
    panicked: bool,
    output: String,
}

#[derive(Default)]
struct Test {
    case: TestCase,
    running: bool,
    output: String,
}

pub fn is_event(line: &str) -> bool {
    line.starts_with('{')
        && line.contains("\"Action\"")
        && serde_json::from_str::<Event>(line).is_ok_and(|event| {
            matches!(&*event.action, "start" | "run" | "output" | "pass" | "fail" | "skip" | "build-output")
        })
}

pub fn read(reading: &mut Reading, run: &mut Run) -> Result<()> {
    let mut packages = BTreeMap::<String, Package>::new();
    // What the compiler said, which comes before the package is named.
    let mut build_output = String::new();
    let mut torn = false;
    reading.lines(|reading, line, _| {
        let event = line.find('{').and_then(|start| serde_json::from_str::<Event>(&line[start..]).ok());
        torn = event.is_none() && (line.starts_with('{') || (torn && line.is_empty()));
        match event.filter(|event| !event.action.is_empty()) {
            Some(event) if !event.import_path.is_empty() => {
                append(&mut build_output, &event.output);
                if event.action == "build-fail" {
                    // As in `pkg_test [pkg.test]`, the brackets name the package under test.
                    let name = event.import_path.rsplit(['[', ' ']).next().unwrap_or_default();
                    let name = name.trim_end_matches(']').trim_end_matches(".test");
                    packages.entry(kept(name)).or_default().fail_to_build(&mut build_output);
                }
            }
            Some(event) => {
                if reading.report.time.is_none() {
                    reading.ran_at(event.time.as_deref());
                }
                packages.entry(kept(&event.package)).or_default().event(event);
            }
            None => match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["FAIL", name, _, "failed]"] => {
                    packages.entry(kept(name)).or_default().fail_to_build(&mut build_output)
                }
                _ => append(&mut build_output, &format!("{line}\n")),
            },
        }
        Ok(())
    })?;
    if torn {
        reading.cut_off();
    }
    packages.into_iter().try_for_each(|(name, package)| package.report(reading, run, &name))
}

impl Package {
    fn fail_to_build(&mut self, output: &mut String) {
        self.failed = Some(true);
        self.output = format!("build failed: {}", std::mem::take(output));
    }

    fn event(&mut self, event: Event) {
        self.panicked |= event.output.starts_with("panic: ");
        if !event.test.is_empty() {
            if event.action == "run" {
                self.failed = None;
            }
            return self.tests.entry(kept(&event.test)).or_default().event(&event);
        }
        match &*event.action {
            "pass" | "skip" => self.failed = Some(false),
            "fail" => self.failed = Some(true),
            _ => append(&mut self.output, &event.output),
        }
    }

    fn report(self, reading: &mut Reading, run: &mut Run, name: &str) -> Result<()> {
        let crashed = self.failed.unwrap_or(self.panicked);
        if self.failed.is_none() {
            reading.incomplete(format_args!("the package `{name}` never ended"));
        }
        let mut explained = false;
        for (test_name, Test { mut case, running, output }) in self.tests {
            // A benchmark that goes well has no last event.
            if (running || case == TestCase::default()) && test_name.starts_with("Benchmark") {
                continue;
            }
            if running && crashed {
                (case.outcome, case.message) =
                    (Outcome::Error, Some(kept(&format!("it never ended\n{output}"))));
            } else if running && !case.outcome.is_failure() {
                case.outcome = Outcome::Skipped;
                reading.warn(
                    "unended",
                    format_args!("{test_name} started and never ended, so it counts as skipped"),
                );
            }
            explained |= case.outcome.is_failure() || case.failed_attempts > 0;
            run.add(reading, TestCase { suite: name.to_owned(), name: test_name, ..case })?;
        }
        if crashed && !explained {
            run.add_suite_failure(reading, name, Some(kept(&self.output)))
        } else {
            Ok(())
        }
    }
}

impl Test {
    fn event(&mut self, event: &Event) {
        let outcome = match &*event.action {
            "pass" | "bench" => Outcome::Passed,
            "fail" => Outcome::Failed,
            "skip" => Outcome::Skipped,
            "run" => return self.running = true,
            "attr" => return self.case.property(&event.key, &event.value),
            _ if self.running && !event.output.starts_with("=== ") => {
                return append(&mut self.output, &event.output);
            }
            _ => return,
        };
        let (output, failed_before) = (std::mem::take(&mut self.output), self.case.outcome.is_failure());
        // Only a new run can undo a failure, and only by passing.
        if !failed_before || (self.running && outcome != Outcome::Skipped) {
            self.case.failed_attempts += u32::from(failed_before);
            self.case.outcome = outcome;
            self.case.seconds = milliseconds(event.elapsed.map(|seconds| seconds * 1000.0));
        }
        if outcome.is_failure() {
            self.case.explain(&output);
        }
        self.running = false;
    }
}

fn append(output: &mut String, more: &str) {
    output.push_str(&more[..more.floor_char_boundary(KEPT.saturating_sub(output.len()))]);
}
