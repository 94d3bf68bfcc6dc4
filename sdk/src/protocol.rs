//! The JSON that passes between the host and a stage.

use std::collections::BTreeMap;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::assessment::{Assessment, Delivery, Figure, Message};
use crate::classification::{Change, Verdict};
use crate::events::Event;
use crate::evidence::Snapshot;
use crate::{Extra, Time, is_default};

/// The lists that a stage can name in [`Abilities::keeps`].
pub const LONG_LISTS: [&str; 4] = ["defects", "lines.changes", "lines.files", "lines.fixes"];

/// The command that tells a stage to free the lists that it keeps. [`Stage`](crate::Stage) never sees it.
pub const FORGET: &str = "forget";

/// What a stage is created from.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Setup {
    /// The stage's `settings` in the pipeline file, with the project's own laid over them.
    pub settings: Value,
    /// The folder of the pipeline file.
    pub folder: PathBuf,
}

/// What a stage does with its present settings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Abilities {
    /// What its labels are recorded under, where that is not the plugin's own name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The version that goes with `name`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
    /// The kinds of event it handles, as [`Event::kind`] names them. Other kinds go round it.
    pub records: Vec<String>,
    /// It is asked whether each commit is a fix.
    pub classifies: bool,
    /// It can say which patches it needs. A classifier that cannot is given them all.
    pub screens: bool,
    /// It is called for each assessment.
    pub assesses: bool,
    /// What it reads of the snapshot. The rest is left out, and may not be worked out at all.
    ///
    /// An entry names a part (`defects`), one field of a part (`defects.found`, `previous.alerts`), or
    /// those items of a list that have a field (`defects[failed_tests]`; an item needs only one of
    /// the fields so named). `project` and `state` are always given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reads: Option<Vec<String>>,
    /// Those of the [`LONG_LISTS`] that it keeps from one `assess` to the next, so that the host need send
    /// only what is new: see [`Snapshot::kept`]. In Rust the SDK does the keeping, and the stage sees whole lists.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub keeps: Vec<String>,
    /// The other projects whose figures it wants in the snapshot's `projects`. The project is assessed
    /// again when they change.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub projects: Vec<String>,
    /// The older way to say what it reads, used where `reads` is absent. It gets all of the snapshot
    /// but the costly parts, unless it names them here: `tests`, `coverage` and `code`. With `no-runs`
    /// it goes without `runs`, which has an entry for every report there has been. With
    /// `traced-defects` it gets only the defects that have `failed_tests` or `fields`.
    ///
    /// A classifier that names `earlier-subjects` here is given those of each commit.
    pub needs: Vec<String>,
    /// It can do with fewer tests where many are alike to it. The host then first gives it a large suite
    /// in batches, each as an `assess` call with [`Snapshot::sifting`], so that the suite is never held whole.
    #[serde(skip_serializing_if = "is_default")]
    pub sifts: bool,
    /// The one-shot commands that it answers, such as `fit`.
    pub commands: Vec<String>,
    /// Files that its settings name. A change to one restarts the stage.
    pub inputs: Vec<PathBuf>,
    /// Changes whenever the same records would give other results, so that they are read again.
    pub revision: String,
}

/// One call to a stage.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Request {
    /// Use this, never the clock.
    pub now: Time,
    /// What the stage is asked to do.
    pub call: Call,
}

/// Each call is answered in the part of the [`Reply`] that its comment names.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Call {
    /// `events`.
    Record(Vec<Event>),
    /// `wanted`, one for each change.
    Screen(Vec<Change>),
    /// `verdicts`, one for each change.
    Classify(Vec<Change>),
    /// `sections`, `figures`, `state` and `messages`.
    Assess {
        /// The project's evidence, cut to what the stage reads.
        snapshot: Box<Snapshot>,
        /// What the host and the earlier stages have found.
        assessment: Box<Assessment>,
    },
    /// `delivery`.
    Deliver(Message),
    /// `output`.
    Command {
        /// One of [`Abilities::commands`].
        name: String,
        /// Their shape is the command's own.
        arguments: Value,
    },
}

/// A stage's answer to a request. Every part is optional.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Reply {
    /// What goes on to the next stage. An event that is left out is dropped.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub events: Vec<Event>,
    /// For each change, the positions of the files whose patch the classifier needs.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub wanted: Vec<Vec<usize>>,
    /// `null` abstains.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub verdicts: Vec<Option<Verdict>>,
    /// For each test of a batch to sift, how many it stands for. One with 0 is left out.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub counts: Vec<u32>,
    /// Top-level keys of the assessment to set.
    #[serde(skip_serializing_if = "is_default")]
    pub sections: Extra,
    /// The numbers that this stage publishes. One that is left out is no longer shown.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub figures: Vec<Figure>,
    /// What the next snapshot of this project gives this stage as `state`. Absent or `null` leaves
    /// it as it was.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<Value>,
    /// For the outbox. The host hands each back to this stage to deliver.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub messages: Vec<Message>,
    /// How the attempt at a message went.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delivery: Option<Delivery>,
    /// The result of a command.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<Output>,
    /// What the user should mend. From `assess`, each is a problem in `status`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// The result of a one-shot command.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Output {
    /// What `--json` prints.
    pub json: Value,
    /// What a person reads.
    pub text: String,
    /// Documents that the command was asked for, by name, such as `plot`. The host writes them.
    pub documents: BTreeMap<String, String>,
}
