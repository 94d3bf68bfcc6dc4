//! How far the tests reach, and so how far to believe the estimate.

use std::collections::BTreeMap;
use std::fmt;

use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::classification::Class;
use crate::{Time, is_default};

/// The trigger-coverage stage's section: three scores from 0 to 1, and what is behind them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Evidence {
    /// The mean score of the requirements. Absent where there are none.
    pub requirements: Option<f64>,
    /// The mean score of the cells. Absent until there is evidence for one.
    pub triggers: Option<f64>,
    /// The share of the code that the tests reach. Absent without a coverage report.
    pub structural: Option<f64>,
    /// The mean of `requirements` and `triggers`.
    pub completeness: Option<f64>,
    /// `requirements`, if a test that claims many of them counted as indirect evidence for each.
    pub specific_requirements: Option<f64>,
    /// `triggers`, if a test that claims many cells counted as indirect evidence for each.
    pub specific_triggers: Option<f64>,
    /// Each requirement with its tests.
    pub traceability: Vec<Trace>,
    /// The 15 cells, in the order of [`Level::triggers`].
    pub cells: Vec<Cell>,
    /// How far the tests cover each model of a function's parameters.
    #[serde(skip_serializing_if = "is_default")]
    pub combinations: Vec<Combinations>,
    /// Which testing finds what: one entry for each cell that found a defect.
    pub finds: Vec<Finds>,
    /// What is behind `structural`.
    pub structure: Option<Structure>,
    /// What to test next, the most useful first. The list is capped.
    pub next: Vec<Gap>,
    /// How many gaps there are, listed in `next` or not.
    pub gaps: u64,
}

/// How much of the software a test runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    /// One unit by itself.
    #[default]
    Component,
    /// Several units together, as in an integration test.
    Subsystem,
    /// The whole product, from outside.
    System,
}

impl Level {
    /// From the smallest to the largest.
    pub const ALL: [Self; 3] = [Self::Component, Self::Subsystem, Self::System];

    /// The triggers that tests of this level should cover.
    pub fn triggers(self) -> &'static [Trigger] {
        use Trigger::*;
        match self {
            Self::Component => &[SimplePath, Coverage, Variation, Sequence],
            Self::Subsystem => &[SimplePath, ComplexPath, Coverage, Variation, Sequence, Interaction],
            Self::System => &[Startup, Recovery, NormalMode, Configuration, Workload],
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Component => "component",
            Self::Subsystem => "subsystem",
            Self::System => "system",
        })
    }
}

/// The condition that a test sets up to bring a defect out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Trigger {
    /// One path through the code, chosen by reading the code.
    #[default]
    SimplePath,
    /// Several branches under several conditions, chosen by reading the code.
    ComplexPath,
    /// One function, called in the ordinary way.
    Coverage,
    /// One function, with varied, extreme or invalid input.
    Variation,
    /// Several functions, in an order that matters.
    Sequence,
    /// Several functions that affect one another.
    Interaction,
    /// Starting or restarting the system.
    Startup,
    /// Handling a fault or an exception.
    Recovery,
    /// Ordinary operation, well within the system's limits.
    NormalMode,
    /// A particular set-up of hardware or software.
    Configuration,
    /// Operation at or near a limit of the system's resources.
    Workload,
}

impl fmt::Display for Trigger {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::SimplePath => "simple path",
            Self::ComplexPath => "complex path",
            Self::Coverage => "coverage",
            Self::Variation => "variation",
            Self::Sequence => "sequence",
            Self::Interaction => "interaction",
            Self::Startup => "startup/restart",
            Self::Recovery => "recovery/exception",
            Self::NormalMode => "normal mode",
            Self::Configuration => "configuration",
            Self::Workload => "workload/stress",
        })
    }
}

/// How well the evidence supports a cell or requirement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Grade {
    /// No test or record supports it.
    #[default]
    Incomplete,
    /// It is exercised in passing, or the link to it is a guess.
    Indirect,
    /// A test or record targets it.
    Complete,
    /// A person ruled that it does not apply, so it is left out of the ratio.
    Waived,
}

impl Grade {
    /// What it adds to a ratio: 0, 0.5 or 1. A waiver has no score.
    pub fn score(self) -> Option<f64> {
        match self {
            Self::Incomplete => Some(0.0),
            Self::Indirect => Some(0.5),
            Self::Complete => Some(1.0),
            Self::Waived => None,
        }
    }
}

/// What a grade rests on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Basis {
    /// Guessed from a test's name, path and parameters.
    #[default]
    Inferred,
    /// The tests of a requirement that refines this one.
    Refinement,
    /// A person's record of evidence from outside, or a waiver.
    Recorded,
    /// A tag, a property, an id in a test's name, or a rule.
    Declared,
}

/// The grade of a cell or requirement, and the tests behind it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Support {
    /// What its tests and records amount to.
    pub grade: Grade,
    /// 1, 0.5 or 0. Absent where it is waived.
    pub score: Option<f64>,
    /// Absent where there is no evidence.
    pub basis: Option<Basis>,
    /// The tests that ran. Skipped and vanished tests are no evidence.
    pub test_count: u64,
    /// Those of them that were declared to target it.
    pub targeted: u64,
    /// Those of them that fail now, or left while failing. They add nothing to the score.
    pub failing: u64,
    /// The linked tests that did not run.
    pub skipped: u64,
    /// The first few: failing tests, then the strongest links, then skipped tests.
    pub tests: Vec<LinkedTest>,
    /// What people have recorded about it.
    #[serde(skip_serializing_if = "is_default")]
    pub records: Vec<Record>,
}

/// A test that counts towards a cell or requirement.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct LinkedTest {
    /// Its full name.
    pub name: String,
    /// The latest.
    pub outcome: crate::events::Outcome,
    /// The most that this link can give: `complete` or `indirect`.
    pub grade: Grade,
    /// How the link was made.
    pub basis: Basis,
    /// It has both passed and failed on the same code.
    #[serde(skip_serializing_if = "is_default")]
    pub flaky: bool,
}

/// Evidence from outside, such as a manual test, or a waiver.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Record {
    /// The grade that the person gave.
    pub grade: Grade,
    /// What was done, or why it does not apply.
    pub reason: String,
    /// Who recorded it.
    pub by: Option<String>,
    /// When it was done.
    pub date: Option<NaiveDate>,
    /// The last day that it counts.
    pub until: Option<NaiveDate>,
}

/// A row of the requirements traceability matrix.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Trace {
    /// The requirement's id.
    pub id: String,
    /// The requirement's title.
    pub title: String,
    /// Its grade, and the tests behind that.
    #[serde(flatten)]
    pub support: Support,
}

/// A cell of the trigger table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Cell {
    /// The table's row.
    pub level: Level,
    /// The table's column.
    pub trigger: Trigger,
    /// The testing that ORCAS puts it under: `unit test`, `function test` or `system test`.
    pub activity: String,
    /// The methods that ORCAS names for that activity, such as `MC/DC`.
    #[serde(skip_serializing_if = "is_default")]
    pub methods: Vec<String>,
    /// It is graded by the [`Combinations`] of its level, and not by its tests' marks.
    #[serde(skip_serializing_if = "is_default")]
    pub measured: bool,
    /// Its grade, and the tests behind that.
    #[serde(flatten)]
    pub support: Support,
}

/// How far the tests cover one model of a function's parameters.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Combinations {
    /// The model's name.
    pub name: String,
    /// The level whose `variation` it grades.
    pub level: Level,
    /// From the last of `strengths` and the first of `boundaries`.
    pub grade: Grade,
    /// The names of its parameters.
    pub parameters: Vec<String>,
    /// What became of its tests.
    pub tests: CountedTests,
    /// The combinations of classes, from a strength of 1 to the one that is asked for.
    pub strengths: Vec<Strength>,
    /// The combinations that hold a boundary of a range. Empty where the model has no range.
    pub boundaries: Vec<Strength>,
    /// The first few combinations that no test has, such as `mode=raw, window=1..8`.
    pub missing: Vec<String>,
    /// The first few boundaries that no test has, such as `window=8`.
    pub missing_boundaries: Vec<String>,
}

/// The coverage of the combinations of `t` parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Strength {
    /// How many parameters are combined.
    pub t: u8,
    /// The combinations that a test has.
    pub covered: u64,
    /// The combinations that the constraints allow.
    pub total: u64,
}

/// The tests of a model. Each is in one of these numbers, and only the first covers anything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct CountedTests {
    /// Those that count.
    pub counted: u64,
    /// Those with the same inputs as one that counts.
    pub duplicate: u64,
    /// Those that were skipped, fail or are flaky.
    pub not_passed: u64,
    /// Those that break a constraint, or have two invalid values.
    pub forbidden: u64,
    /// Those whose inputs could not be read, or are not in the model.
    pub unmatched: u64,
}

impl CountedTests {
    /// Those that do not count, as in "3 duplicate, 1 forbidden". Empty where all do.
    pub fn not_counted(&self) -> String {
        let kinds = [
            (self.duplicate, "duplicate"),
            (self.not_passed, "not passed"),
            (self.forbidden, "forbidden"),
            (self.unmatched, "unmatched"),
        ];
        let present = kinds.into_iter().filter(|(tests, _)| *tests > 0);
        present
            .map(|(tests, why)| format!("{} {why}", crate::words::whole(tests)))
            .collect::<Vec<_>>()
            .join(", ")
    }
}

/// The defects that the tests of one cell found. Each defect is under one cell.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Finds {
    /// The level of the cell.
    pub level: Level,
    /// The trigger of the cell.
    pub trigger: Trigger,
    /// Their ids.
    pub defects: Vec<String>,
    /// Weighted by the classifier's probabilities.
    pub by_class: BTreeMap<Class, f64>,
    /// The defects that have no class, and so are not in `by_class`.
    pub unclassified: u64,
    /// Those whose trigger was only inferred.
    pub inferred: u64,
}

/// The measures of structural coverage, strongest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    /// Modified condition/decision coverage: each condition is shown to decide its outcome.
    Mcdc,
    /// Each way out of a decision is taken.
    Branch,
    /// Each line is run.
    #[default]
    Line,
}

impl Measure {
    /// Strongest first.
    pub const ALL: [Self; 3] = [Self::Mcdc, Self::Branch, Self::Line];
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Mcdc => "MC/DC",
            Self::Branch => "branch",
            Self::Line => "line",
        })
    }
}

/// The merged coverage reports of the latest run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Structure {
    /// The one that [`Evidence::structural`] gives.
    pub measure: Measure,
    /// All that the reports have, strongest first.
    pub measures: Vec<Measured>,
    /// That of the newest report.
    pub time: Time,
    /// The commit that was measured, where that is known.
    pub revision: Option<String>,
    /// The paths of the reports that were merged.
    pub reports: Vec<String>,
    /// Reports of earlier runs, which are not counted.
    pub earlier_reports: Vec<String>,
    /// The code that the settings leave out.
    pub exclusions: Vec<Exclusion>,
    /// The few files with the most left uncovered, by `measure`.
    pub least_covered: Vec<FileCoverage>,
    /// The lines of shipped code, less the excluded files. Absent without a repository.
    pub shipped_lines: Option<u64>,
    /// The lines of code that these reports leave out. [`Evidence::structural`] takes them as uncovered.
    pub unreported_lines: u64,
    /// The few files with the most such lines, which are their `total`.
    pub unreported: Vec<FileCoverage>,
}

/// The merged coverage by one measure.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Measured {
    /// What was counted.
    pub measure: Measure,
    /// The lines, branches or conditions that the tests reached.
    pub covered: u64,
    /// All those that the reports list, less the excluded ones.
    pub total: u64,
    /// `covered` over `total`.
    pub ratio: f64,
    /// The share of all reported lines that are in reports with this measure.
    pub reach: f64,
    /// For MC/DC, the format whose units are counted.
    pub format: Option<String>,
}

/// Code that a person left out of the count.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Exclusion {
    /// The pattern of paths, as the settings give it.
    pub files: String,
    /// Such as `12-14, 40`. Absent for whole files.
    pub lines: Option<String>,
    /// Why, in the person's words.
    pub reason: String,
    /// How many reported lines it left out.
    pub excluded_lines: u64,
}

/// One file's part of a measure.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct FileCoverage {
    /// The source file.
    pub path: String,
    /// What the tests reached in it.
    pub covered: u64,
    /// What there is to reach in it.
    pub total: u64,
}

/// Something to test next.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Gap {
    /// What is lacking, which decides how urgent it is.
    pub kind: GapKind,
    /// A requirement's id, a cell such as `system workload/stress`, or a file.
    pub subject: String,
    /// In a sentence, such as "REQ-3 has no test".
    pub text: String,
    /// What closing it would add to the ratio of requirements, triggers or structure.
    pub gain: f64,
}

/// In the order of urgency.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum GapKind {
    /// Its tests fail now.
    Failing,
    /// It has no evidence.
    #[default]
    Missing,
    /// Its evidence is indirect or inferred.
    Indirect,
    /// Code that the tests do not reach.
    Uncovered,
}

/// How far the evidence backs the estimate, from the least to the most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ConfidenceLevel {
    /// The estimate should not be relied on.
    #[default]
    Low,
    /// The evidence backs it in part.
    Medium,
    /// The testing is broad, and the estimate has settled.
    High,
}

/// How far to believe the estimate, and why.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Confidence {
    /// The judgement.
    pub level: ConfidenceLevel,
    /// What it rests on, a sentence each.
    pub reasons: Vec<String>,
}
