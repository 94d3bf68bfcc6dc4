//! A project's assessment: what `orcas status --json` prints.
//!
//! The host fills in the counts and problems, and each assessment stage adds its sections. A
//! number that does not exist is `None`, never zero, and ratios are fractions.

pub mod alerts;
pub mod estimate;
pub mod evidence;
mod figure;
pub mod hazards;
pub mod latent;
mod limited;
pub mod risk;
pub mod site;
pub mod suite;
pub mod verdict;

use std::collections::BTreeMap;

pub use alerts::{Alert, Delivery, Message};
pub use figure::{Better, Figure, Limit};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};

use crate::classification::Class;
use crate::{Extra, Time};

/// All that is known of one project at one time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Assessment {
    /// The project's name.
    pub name: String,
    /// The time that it is about. Later evidence is left out.
    pub as_of: Time,
    /// The commits on the watched branches, without merges.
    pub commits: u64,
    /// The counts of defects, without those that were dismissed.
    pub defects: DefectTotals,
    /// The counts of tests and their runs.
    pub tests: TestTotals,
    /// What happened in the seven days up to `as_of`.
    #[serde(deserialize_with = "lenient")]
    pub week: Option<Week>,
    /// The commit that this is about. Absent without a repository.
    #[serde(deserialize_with = "lenient")]
    pub revision: Option<suite::Revision>,
    /// The state of the tests at that commit.
    #[serde(deserialize_with = "lenient")]
    pub suite: suite::Suite,
    /// Whether the growth curve's predicted total has settled.
    pub stability: Option<estimate::Stability>,
    /// The growth curves of the project, its releases, classes and components.
    pub growth: Option<estimate::Growth>,
    /// The defects in today's code that are expected to surface within a year.
    #[serde(deserialize_with = "lenient")]
    pub latent: Option<latent::Latent>,
    /// How likely the software is to fail.
    pub failure_probability: Option<estimate::FailureProbability>,
    /// How far the tests reach into the requirements, the triggers and the code.
    pub evidence: Option<evidence::Evidence>,
    /// How far to believe the estimate.
    pub confidence: Option<evidence::Confidence>,
    /// The team's risk models, solved. Absent where it has none.
    pub risk: Option<risk::Risk>,
    /// What the records of faults, failures and the environment show.
    pub site: Option<site::Site>,
    /// What the stages have published, in the order of the pipeline. The host keeps this list.
    #[serde(deserialize_with = "lenient")]
    pub figures: Vec<Figure>,
    /// Those firing, and those that resolved lately.
    pub alerts: Vec<Alert>,
    /// What the user should mend, from the host and from every stage.
    pub problems: Vec<Problem>,
    /// Whether the revision is ready to ship. It is made last, from all the rest.
    #[serde(deserialize_with = "lenient")]
    pub verdict: Option<verdict::ReleaseVerdict>,
    /// Sections added by a team's own stages.
    #[serde(flatten)]
    pub extra: Extra,
}

impl Assessment {
    /// The figure of this name that has no labels.
    pub fn figure(&self, name: &str) -> Option<&Figure> {
        self.figures.iter().find(|figure| figure.name == name && figure.labels.is_empty())
    }

    /// The sections that are not as they were `before`, other than `figures`.
    pub(crate) fn sections_unlike(&self, before: &Self) -> serde_json::Result<Extra> {
        let mut sections = Extra::new();
        macro_rules! compare {
            ($($name:ident)*) => {
                let Self { $($name,)* figures: _, extra: _ } = self;
                $(if *$name != before.$name {
                    // By way of text, whose writer is compiled already.
                    sections.insert(stringify!($name).into(), serde_json::to_string($name)?.parse()?);
                })*
            };
        }
        compare!(name as_of commits defects tests week revision suite stability growth latent failure_probability
            evidence confidence risk site alerts problems verdict);
        let own = self.extra.iter().filter(|(name, section)| before.extra.get(*name) != Some(section));
        sections.extend(own.map(|(name, section)| (name.clone(), section.clone())));
        Ok(sections)
    }
}

/// Reads a section, or takes it as absent if it has another shape. A team's stage may have used its
/// name before the SDK did.
fn lenient<'de, D: Deserializer<'de>, T: DeserializeOwned + Default>(section: D) -> Result<T, D::Error> {
    Ok(T::deserialize(serde_json::Value::deserialize(section)?).unwrap_or_default())
}

/// The counts of a project's defects.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct DefectTotals {
    /// Open and fixed together.
    pub total: u64,
    /// Those with no fix yet.
    pub open: u64,
    /// Each defect under its likeliest class. The estimates use the probabilities instead.
    pub by_class: BTreeMap<Class, u64>,
    /// Those that have no class, and so are not in `by_class`.
    pub unclassified: u64,
    /// Those whose class a person gave, by a correction, trailer or label.
    pub confirmed: u64,
    /// Those that made a test fail.
    pub found_by_tests: u64,
    /// How many there really are, allowing for the fixes that the classifier missed or mistook. Absent
    /// where no commit is in doubt.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub likely: Option<latent::Expected>,
}

/// The counts of a project's tests.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct TestTotals {
    /// Reports read.
    pub runs: u64,
    /// Skipped tests and the passes of a cut-off report are left out.
    pub executions: u64,
    /// Tests executed at least once.
    pub distinct: u64,
    /// Tests that failed when they last ran, even if they have since been deleted or skipped.
    pub failing: u64,
    /// Tests that have both passed and failed on the same code.
    pub flaky: u64,
    /// Tests that ran before, and that the latest report of their job lacks.
    pub vanished: u64,
}

/// What happened in a project's last seven days.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Week {
    /// The commits that were written in them, without merges.
    pub commits: u64,
    /// The defects that were first sighted in them.
    pub defects_found: u64,
    /// The defects that were fixed in them, whenever they were found.
    pub defects_fixed: u64,
    /// The latest few of the defects that were found or fixed, the latest first.
    pub defects: Vec<alerts::Cause>,
}

/// Something that the user should mend. Everything else goes on meanwhile.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Problem {
    /// Where the trouble lies.
    pub kind: ProblemKind,
    /// The file, repository, tracker or stage.
    pub source: String,
    /// What is wrong, and the remedy.
    pub message: String,
}

/// Where a problem lies, which says how much of the evidence it puts in doubt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ProblemKind {
    /// A repository, folder or tracker cannot be read.
    Source,
    /// One file or commit cannot be read.
    Input,
    /// A stage failed.
    Stage,
    /// The daemon itself is in trouble: the disk, the database or the clock.
    Host,
    /// The evidence was read, but something in it needs a look.
    #[default]
    #[serde(other)]
    Warning,
}
