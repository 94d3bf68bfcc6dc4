//! Test reports.

pub mod ctest;
pub mod ctrf;
pub mod gotest;
pub mod junit;
mod names;
pub mod nunit;
mod reruns;
pub mod robot;
pub mod tap;
pub mod testng;
pub mod trx;
pub mod twister;
pub mod unity;
pub mod xunit;

use orcas_sdk::Result;
use orcas_sdk::events::{Event, Outcome, ReportKind, TestCase, TestCounts};
use orcas_sdk::files::{Element, Xml, parse_number};

use crate::reading::{Reading, kept};

const BATCH: usize = 1000;
/// Tags, and properties, kept of one test.
const MARKS: usize = 200;
const OUTSIDE_TESTS: &str = TestCase::OUTSIDE_TESTS;

pub fn read(reading: &mut Reading, read: fn(&mut Reading, &mut Run) -> Result<()>) -> Result<()> {
    let mut run = Run::default();
    read(reading, &mut run)?;
    run.flush(reading)?;
    reading.report.kind = ReportKind::Tests;
    reading.report.tests = Some(run.counts);
    Ok(())
}

/// Counts a report's tests and passes them on in batches.
#[derive(Default)]
pub struct Run {
    counts: TestCounts,
    batch: Vec<TestCase>,
}

impl Run {
    fn count(&mut self, case: &TestCase) {
        self.counts.total += 1;
        match case.outcome {
            Outcome::Passed => {
                self.counts.passed += 1;
                self.counts.flaky += u64::from(case.failed_attempts > 0);
            }
            Outcome::Failed | Outcome::Error => self.counts.failed += 1,
            Outcome::Skipped => self.counts.skipped += 1,
        }
    }

    fn add(&mut self, reading: &mut Reading, mut case: TestCase) -> Result<()> {
        self.count(&case);
        if reading.file.counts_only {
            return Ok(());
        }
        case.tags.sort();
        case.tags.dedup();
        case.properties.dedup();
        self.batch.push(case);
        if self.batch.len() < BATCH { Ok(()) } else { self.flush(reading) }
    }

    /// Adds a case whose element has just been read. One that was cut off may have been about to fail.
    fn add_if_whole(&mut self, reading: &mut Reading, xml: &Xml, case: TestCase) -> Result<()> {
        if xml.is_cut_off() && !case.outcome.is_failure() { Ok(()) } else { self.add(reading, case) }
    }

    /// Keeps a run from looking green when what failed is not a test.
    fn add_suite_failure(
        &mut self,
        reading: &mut Reading,
        suite: &str,
        message: Option<String>,
    ) -> Result<()> {
        let (suite, name) = (suite.to_owned(), OUTSIDE_TESTS.to_owned());
        self.add(reading, TestCase { suite, name, outcome: Outcome::Error, message, ..TestCase::default() })
    }

    /// Warns if the file's own total is more than was found in it.
    fn check_total(&self, reading: &mut Reading, stated: Option<u64>) {
        let found = self.counts.total;
        if let Some(stated) = stated.filter(|&stated| stated > found && reading.report.complete) {
            reading.warn("header", format_args!("its summary counts {stated} tests, but it lists {found}"));
        }
    }

    fn flush(&mut self, reading: &mut Reading) -> Result<()> {
        if self.batch.is_empty() {
            Ok(())
        } else {
            reading.emit(Event::Tests(std::mem::take(&mut self.batch)))
        }
    }
}

/// Bounded ways to describe a test.
trait Describe {
    fn tag(&mut self, tag: &str);
    /// A category, label or the like is a tag as well.
    fn property(&mut self, name: &str, value: &str);
    /// The first message is kept.
    fn explain(&mut self, message: &str);
}

impl Describe for TestCase {
    fn tag(&mut self, tag: &str) {
        if !tag.trim().is_empty() && self.tags.len() < MARKS {
            self.tags.push(kept(tag));
        }
    }

    fn property(&mut self, name: &str, value: &str) {
        const TAGGING: &str =
            "tag tags category categories testcategory label labels cmake_labels marker markers";
        if TAGGING.split(' ').any(|known| known.eq_ignore_ascii_case(name)) {
            value.split([',', ';']).for_each(|tag| self.tag(tag));
        }
        if !name.is_empty() && self.properties.len() < MARKS {
            self.properties.push((kept(name), kept(value)));
        }
    }

    fn explain(&mut self, message: &str) {
        if self.message.is_none() && !message.trim().is_empty() {
            self.message = Some(kept(message));
        }
    }
}

/// An attribute, or nothing.
fn attribute<'a>(element: &'a Element, name: &str) -> &'a str {
    element.attribute(name).unwrap_or_default()
}

fn count(element: &Element, name: &str) -> Option<u64> {
    element.attribute(name)?.trim().parse().ok()
}

/// Seconds, or hours, minutes and seconds. A bad duration never loses a result.
fn seconds(reading: &mut Reading, text: Option<&str>) -> Option<f64> {
    /// A year. Anything longer is a timestamp or a fault, and would pass for test effort.
    const LONGEST: f64 = 3.2e7;
    let text = text.map(str::trim_ascii).filter(|text| !text.is_empty())?;
    let read = text.parse().ok().or_else(|| {
        let mut parts = text.trim_end_matches('s').split(':');
        let seconds = parts.try_fold(0.0, |sum, part| Some(sum * 60.0 + parse_number(part)?))?;
        if text.matches(',').count() == 1 && !text.contains('.') {
            reading.warn("comma", format_args!("the duration `{text}` was read as {seconds} seconds"));
        }
        Some(seconds)
    });
    let seconds = read.filter(|seconds| (0.0..LONGEST).contains(seconds));
    if seconds.is_none() {
        reading.warn("duration", format_args!("`{text:.40}` is no duration, so its test has none"));
    }
    seconds
}

fn milliseconds(value: Option<f64>) -> Option<f64> {
    value.filter(|value| (0.0..3.2e10).contains(value)).map(|value| value / 1000.0)
}

/// For a status that no version of the format is known to write.
fn unknown_status(reading: &mut Reading, status: &str) -> Outcome {
    reading
        .warn("status", format_args!("the status `{status:.40}` is unknown, so its test counts as skipped"));
    Outcome::Skipped
}
