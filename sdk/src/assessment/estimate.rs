//! The estimator's sections: stability, growth and failure probability.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Time;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum StabilityState {
    Stable,
    Unstable,
    NoGrowth,
    #[default]
    InsufficientData,
}

/// How much the predicted total of defects moves from one period to the next.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Stability {
    pub state: StabilityState,
    /// The state in a sentence, with its reason.
    pub summary: String,
    /// That of the latest comparison.
    pub variation: Option<f64>,
    pub threshold: f64,
    pub predicted_total: Option<f64>,
    pub period_days: f64,
    /// The latest periods, oldest first. The last one ends at `now`.
    pub steps: Vec<Step>,
}

/// The estimate at the end of one period, compared with the one before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Step {
    pub end: Time,
    /// Found up to `end`.
    pub defects: f64,
    pub predicted_total: Option<f64>,
    /// There is a finite total, and the Laplace statistic is below -1.96.
    pub growth_shown: bool,
    pub variation: Option<f64>,
    pub exceeded: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Growth {
    /// Oldest first.
    pub releases: Vec<Scope>,
    pub classes: Vec<Scope>,
    pub components: Vec<Scope>,
}

/// The estimate for a part of the project's defects.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Scope {
    /// The tag, class or component.
    pub name: String,
    /// For a class, weighted by the classifier's probabilities.
    pub defects: f64,
    pub stability: Stability,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct FailureProbability {
    /// `growth`, `bahamas` or `bounded`. Absent where the evidence gives no figure.
    pub method: Option<String>,
    /// Why this method, or what evidence is missing.
    pub reason: String,
    /// `hour` or `demand`.
    pub per: Option<String>,
    pub total: Option<f64>,
    /// The 90% interval of the total.
    pub interval: Option<Interval>,
    /// A mode that does not apply is `None`.
    pub modes: Modes<Option<f64>>,
    pub mode_intervals: Modes<Option<Interval>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

/// A value for each failure mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "UPPERCASE")]
pub struct Modes<T> {
    /// Missing when needed.
    pub a: T,
    /// Provided when not needed.
    pub b: T,
    /// Too early, too late or out of order.
    pub c: T,
    /// The wrong duration or value.
    pub d: T,
}
