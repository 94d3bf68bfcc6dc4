//! Alerts, and the messages that tell people of them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Time;
use crate::classification::Class;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum AlertState {
    #[default]
    Firing,
    Resolved,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Alert {
    /// The same from firing until resolved, across restarts.
    pub id: String,
    pub project: String,
    pub rule: String,
    pub state: AlertState,
    pub value: Option<f64>,
    pub threshold: Option<f64>,
    pub summary: String,
    pub since: Time,
    pub resolved: Option<Time>,
    /// The part of the project that it is about, such as a class or a source. Empty for the whole.
    pub subject: String,
    /// What to do about it.
    pub advice: String,
    /// The latest few of the defects that caused it.
    pub defects: Vec<Cause>,
    /// How many defects caused it.
    pub defect_count: u64,
    pub silenced_until: Option<Time>,
}

/// A defect behind an alert.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Cause {
    pub id: String,
    pub title: String,
    pub class: Option<Class>,
}

/// An entry of the outbox. Each destination gets its messages in order, at least once.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Message {
    /// The same on every attempt. A second message with this id and destination is dropped.
    pub id: String,
    /// A name, never an address: the outbox is stored, and addresses can be secret.
    pub destination: String,
    /// The ids of the alerts that it is about.
    pub alerts: Vec<String>,
    /// Opaque to the host.
    pub body: Value,
    /// Asks the host to deliver it again this often, until the project has a newer message for the
    /// same destination.
    pub repeat_seconds: Option<u64>,
}

/// The result of one attempt.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Delivery {
    Delivered,
    /// The host backs off, and waits at least `after_seconds`.
    Retry {
        reason: String,
        after_seconds: Option<u64>,
    },
    /// Another attempt would fail in the same way.
    Refused {
        reason: String,
    },
}
