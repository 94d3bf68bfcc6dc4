//! What the assessment stages are given: one project's evidence, as of `now`.

use std::collections::BTreeMap;

use anyhow::Context as _;
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::assessment::Assessment;
use crate::assessment::estimate::FailureProbability;
use crate::assessment::suite::{Revision, Suite};
use crate::classification::{Class, Qualifier};
use crate::events::{CoveredFile, Failure, Requirement, TestCase};
use crate::lines::{Introduced, Lines};
use crate::{Time, is_default, time};

/// Nothing in it is later than `now`, and its order does not depend on the order of arrival.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Snapshot {
    /// The project's name.
    pub project: String,
    /// Where the effort axis starts: the project's `since`, or else its first evidence.
    pub start: Option<Time>,
    /// In the order found. Where the stage `needs` `traced-defects`, only those with `failed_tests` or `fields`.
    pub defects: Vec<Defect>,
    /// The names of the components that the pipeline file gives the project.
    pub components: Vec<String>,
    /// The latest few version tags, oldest first.
    pub releases: Vec<Release>,
    /// The commit that is assessed. Absent without a repository.
    pub revision: Option<Revision>,
    /// The state of the tests at that commit.
    pub suite: Suite,
    /// The time of the latest commit that changed shipped code and is no defect's fix.
    pub changed: Option<Time>,
    /// The test effort, oldest first. Empty where the stage `needs` `no-runs`.
    pub runs: Vec<Run>,
    /// Absent until a test has run.
    pub campaign: Option<Campaign>,
    /// Each distinct test with its latest result. Empty unless the stage `needs` `tests`.
    pub tests: Vec<Test>,
    /// This is a batch of `tests` for a stage that [sifts](crate::protocol::Abilities::sifts), with only
    /// the `requirements` beside it. The answer is `counts`.
    #[serde(skip_serializing_if = "is_default")]
    pub sifting: bool,
    /// The latest report from each path, oldest first. Empty unless the stage `needs` `coverage`.
    pub coverage: Vec<CoverageReport>,
    /// Those of every file of requirements that was read.
    pub requirements: Vec<Requirement>,
    /// Failures in operation, oldest first.
    pub failures: Vec<Failure>,
    /// The paths that they were read from. With none, an empty `failures` says nothing.
    pub failure_logs: Vec<String>,
    /// Absent without a repository, or unless a stage `needs` `code`.
    pub code: Option<Code>,
    /// The line history. Absent without a repository, or unless the stage reads `lines`.
    pub lines: Option<Lines>,
    /// The project's coded id in pools, once it has been exported.
    pub pool_code: Option<u64>,
    /// What the project watches, and when each last brought evidence.
    pub sources: Vec<Source>,
    /// Those that are in force.
    pub silences: Vec<Silence>,
    /// The address of the project's page, where the daemon serves one.
    pub link: Option<String>,
    /// The address of the repository's page on a forge, such as `https://github.com/acme/sensor`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forge: Option<String>,
    /// The other projects that the stages name in their `projects`, as far as the pipeline has them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub projects: Vec<OtherProject>,
    /// Stands for the classifiers and the rule of shipped code. When it changes, the history has been judged
    /// again, so defects may have come or gone with no new evidence. Empty without a repository.
    #[serde(skip_serializing_if = "is_default")]
    pub judged_by: String,
    /// For each list that the stage [keeps](crate::protocol::Abilities::keeps), how many of its first items the
    /// host left out. They are those of the last snapshot with `kept` that this instance was given, of any project.
    #[serde(skip_serializing_if = "is_default")]
    pub kept: BTreeMap<String, usize>,
    /// The assessment before this one. Absent when catching up for the first time.
    pub previous: Option<Assessment>,
    /// What this stage last kept for this project. No other stage sees it, and nothing shows it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<serde_json::Value>,
}

impl Snapshot {
    /// What the stage last passed to [`Context::keep`](crate::Context::keep), or else the default.
    pub fn recall<T: DeserializeOwned + Default>(&self) -> crate::Result<T> {
        match &self.state {
            Some(state) => T::deserialize(state).context("the state that this stage kept has another shape"),
            None => Ok(T::default()),
        }
    }
}

/// What another project of the same pipeline has shown.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct OtherProject {
    /// Its name.
    pub name: String,
    /// Absent until it has been assessed.
    pub failure_probability: Option<FailureProbability>,
    /// Why its figures may be out of date or lack evidence, as `finding; remedy`.
    pub doubt: Option<String>,
}

/// One defect, however many times it was sighted.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Defect {
    /// Its issue's key, or else the start of its fix's id, or one made from its test. It changes if an
    /// issue is linked later.
    pub id: String,
    /// Its issue's title, or else its fix's subject, or which test failed.
    pub title: String,
    /// Its earliest sighting.
    #[serde(deserialize_with = "time::read", serialize_with = "time::write")]
    pub found: Time,
    /// Absent while it is open.
    #[serde(deserialize_with = "time::read_optional", serialize_with = "time::write_optional")]
    pub fixed: Option<Time>,
    /// The likeliest of `class_probabilities`.
    pub class: Option<Class>,
    /// These sum to 1. Empty for an unclassified defect.
    pub class_probabilities: BTreeMap<Class, f64>,
    /// Whether the corrected code was absent, wrong or superfluous.
    pub qualifier: Option<Qualifier>,
    /// Where `class` comes from.
    pub classified_by: Option<ClassifiedBy>,
    /// The components that it belongs to.
    #[serde(skip_serializing_if = "is_default")]
    pub components: Vec<String>,
    /// Those of `components` that its issues name. The others come from the paths of its fix.
    #[serde(skip_serializing_if = "is_default")]
    pub reported_components: Vec<String>,
    /// The tags of the releases that shipped with it before it was found.
    #[serde(skip_serializing_if = "is_default")]
    pub releases: Vec<String>,
    /// The full names of the tests that failed because of it.
    #[serde(skip_serializing_if = "is_default")]
    pub failed_tests: Vec<String>,
    /// The labels of its issues.
    #[serde(skip_serializing_if = "is_default")]
    pub labels: Vec<String>,
    /// The other columns of its row in a defect log.
    #[serde(skip_serializing_if = "is_default")]
    pub fields: Vec<(String, String)>,
    /// What showed it first.
    #[serde(skip_serializing_if = "is_default")]
    pub first_seen: Option<FirstSeen>,
    /// How the first of its tests failed.
    #[serde(skip_serializing_if = "is_default")]
    pub test_failure: Option<TestFailure>,
    /// The commit that probably brought it in. Absent where nothing is known.
    pub introduced: Option<Introduced>,
}

/// The kind of a defect's earliest sighting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum FirstSeen {
    /// An issue, or a row of a log of defects.
    Report,
    /// A test that began to fail.
    Test,
    /// The commit that fixed it.
    Fix,
}

/// How a test showed a defect.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct TestFailure {
    /// It crashed, timed out or did not build.
    pub errored: bool,
    /// The start of the failure text.
    pub message: String,
}

/// The source lines on the watched branch that are neither blank nor comments. Tests are left out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Code {
    /// The project's own lines, by language.
    pub languages: BTreeMap<String, u64>,
    /// The lines in folders of other people's code, such as `vendor`.
    pub reused_lines: u64,
    /// Each component's lines, by language.
    pub components: BTreeMap<String, BTreeMap<String, u64>>,
    /// The project's own lines, by path.
    pub files: BTreeMap<String, u64>,
}

/// Where a defect's class comes from, strongest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ClassifiedBy {
    /// A person's recorded decision.
    Correction,
    /// The `ODC-Type` trailer of its fix.
    Trailer,
    /// Its issue's `odc:` label, or the class column of a log.
    Label,
    /// A classifier's answer, which no person has confirmed.
    Classifier,
}

/// A version that was tagged.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Release {
    /// The tag's name.
    pub tag: String,
    /// The tag's date.
    pub time: Time,
}

/// The effort of one test report. Skipped tests and the passes of a cut-off report are left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Run {
    /// When the tests ran.
    pub time: Time,
    /// The tests that it executed, whether or not they had run before.
    pub executions: u64,
    /// The sum of the durations given.
    pub seconds: f64,
    /// The tests that passed for the first time. The host always gives it.
    #[serde(skip_serializing_if = "is_default")]
    pub new: Option<Demands>,
}

/// Test effort that counts each test once. A repeated, retried, copied or renamed test adds nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Demands {
    /// How many tests.
    pub tests: u64,
    /// How long those that have passed take, each run once.
    pub seconds: f64,
}

/// The stretch of time whose defects are set against its test effort.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Campaign {
    /// Both ends are included.
    pub from: Time,
    /// Its last instant.
    pub to: Time,
    /// The pipeline file chose it. Otherwise it is the last 90 days, cut to the first test run.
    pub configured: bool,
    /// The tests executed in it, repeats included.
    pub executions: u64,
    /// The different tests among them.
    pub distinct_tests: u64,
    /// The sum of the durations of those executions.
    pub seconds: f64,
    /// The tests that ran in it, each counted once. The host always gives it.
    #[serde(skip_serializing_if = "is_default")]
    pub demands: Option<Demands>,
}

/// A distinct test.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Test {
    /// Its most recent result.
    pub latest: TestCase,
    /// It has both passed and failed on the same code.
    #[serde(skip_serializing_if = "is_default")]
    pub flaky: bool,
    /// A later run of its report no longer has it, or a person retired it, so it is no evidence of a
    /// pass. If it left while failing, its outcome stays a failure until it is retired.
    #[serde(skip_serializing_if = "is_default")]
    pub vanished: bool,
    /// A person accepted that it is flaky.
    #[serde(skip_serializing_if = "is_default")]
    pub accepted: bool,
    /// It repeats another test under a new name, so its pass is no further demand.
    #[serde(skip_serializing_if = "is_default")]
    pub copy: bool,
    /// How many more tests it stands for, which this stage [sifted](crate::protocol::Abilities::sifts) out.
    #[serde(skip_serializing_if = "is_default")]
    pub others: u32,
}

/// One coverage report, with its files.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct CoverageReport {
    /// Where the report was read from.
    pub path: String,
    /// The format's name, such as `lcov`.
    pub format: String,
    /// When it was made.
    pub time: Time,
    /// The commit that it measured, where that is known.
    pub revision: Option<String>,
    /// The source files that it lists.
    pub files: Vec<CoveredFile>,
}

/// A repository, folder or tracker that the project watches.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Source {
    /// `repository`, `tests`, `issues`, `requirements`, `failures` or `tracker`.
    pub kind: String,
    /// Its path or name, as in [`Problem::source`](crate::assessment::Problem::source).
    pub name: String,
    /// The time of the newest evidence from it.
    pub latest: Option<Time>,
}

/// A person's request to send nothing about some alerts for a while.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Silence {
    /// An alert's id, a rule's name, or `all`.
    pub target: String,
    /// When messages are sent again.
    pub until: Time,
}
