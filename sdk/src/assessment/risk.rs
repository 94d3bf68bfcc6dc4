//! The risk stage's section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Risk {
    pub tops: Vec<Top>,
    pub sequences: Vec<Sequence>,
}

/// The top event of a fault tree.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Top {
    pub name: String,
    pub probability: Option<f64>,
    /// The highest probability that the team accepts.
    pub limit: Option<f64>,
}

/// One path through an event tree.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Sequence {
    pub name: String,
    pub probability: Option<f64>,
    /// The highest probability that the team accepts.
    pub limit: Option<f64>,
}
