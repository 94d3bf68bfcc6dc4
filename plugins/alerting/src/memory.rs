//! What the stage carries from one assessment to the next.
//!
//! It is a section of the assessment, so the host commits it together with the outbox: a message
//! is either queued and remembered, or neither.

use std::collections::BTreeMap;

use orcas_sdk::assessment::Assessment;
use orcas_sdk::{Result, Time};
use serde::{Deserialize, Serialize};

const SECTION: &str = "alerting";

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    /// By alert: when its rule was last breached.
    pub breached: BTreeMap<String, Time>,
    /// By destination and alert: when it was last told that the alert is firing.
    pub told: BTreeMap<String, BTreeMap<String, Time>>,
    /// By destination that mirrors the alerts: a digest of what it was last sent.
    pub mirrored: BTreeMap<String, String>,
    /// By rule and source: since when it has been failing, or has had no evidence at all.
    pub troubled: BTreeMap<String, BTreeMap<String, Time>>,
    /// By measure of evidence: the score that a drop is counted from.
    pub baselines: BTreeMap<String, Baseline>,
    /// The length of a period as the estimator last gave it, unless that is a week.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period_days: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Baseline {
    pub best: f64,
    pub dropped: Option<Time>,
}

impl Memory {
    pub fn recall(previous: Option<&Assessment>, now: Time) -> Self {
        let section = previous.and_then(|assessment| assessment.extra.get(SECTION));
        let mut memory = section.and_then(|section| Self::deserialize(section).ok()).unwrap_or_default();
        // After a clock that jumped ahead and back, nothing should wait for the false date.
        let nested =
            memory.told.values_mut().chain(memory.troubled.values_mut()).flat_map(BTreeMap::values_mut);
        let dropped = memory.baselines.values_mut().filter_map(|baseline| baseline.dropped.as_mut());
        for time in nested.chain(dropped).chain(memory.breached.values_mut()) {
            *time = now.min(*time);
        }
        memory
    }

    pub fn store(mut self, assessment: &mut Assessment) -> Result<()> {
        self.told.retain(|_, alerts| !alerts.is_empty());
        self.troubled.retain(|_, sources| !sources.is_empty());
        // A section that was never set needs no emptying, and a quiet project's status stays short.
        if self != Self::default() || assessment.extra.contains_key(SECTION) {
            assessment.extra.insert(SECTION.into(), serde_json::to_value(self)?);
        }
        Ok(())
    }
}
