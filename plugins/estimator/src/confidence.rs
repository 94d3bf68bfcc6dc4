//! How far to believe the assessment, from test evidence and stability.

use orcas_sdk::assessment::estimate::{Stability, StabilityState};
use orcas_sdk::assessment::evidence::{Confidence, ConfidenceLevel, Evidence};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::words::percent;

/// What each level of confidence needs. High confidence needs all that medium does, too.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Rules {
    /// By default 0.7 of each measure.
    medium: Rule,
    /// By default 0.9 of each measure, and a stable growth curve.
    high: Rule,
}

/// The least of each measure, as a fraction. Zero waives a measure.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Rule {
    /// The score of the traceability matrix.
    requirements: Option<f64>,
    /// The score of the trigger table.
    triggers: Option<f64>,
    /// The strongest structural coverage measured.
    structural: Option<f64>,
    /// Whether the project's growth curve must be stable.
    stable: Option<bool>,
}

/// Each measure's key, its name, and the evidence that gives it.
const MEASURES: [(&str, &str, &str); 3] = [
    ("requirements", "Requirement coverage", "a list of requirements"),
    ("triggers", "Trigger coverage", "test reports"),
    ("structural", "Structural coverage", "a coverage report"),
];

/// A rule with its defaults filled in.
struct Needs {
    level: &'static str,
    least: [f64; 3],
    stable: bool,
}

impl Rule {
    fn needs(&self, level: &'static str, least: f64, stable: bool) -> Needs {
        let least = [self.requirements, self.triggers, self.structural].map(|given| given.unwrap_or(least));
        Needs { level, least, stable: self.stable.unwrap_or(stable) }
    }
}

impl Rules {
    fn needs(&self) -> [Needs; 2] {
        [self.medium.needs("medium", 0.7, false), self.high.needs("high", 0.9, true)]
    }

    pub fn problems(&self) -> Vec<String> {
        let mut problems = Vec::new();
        for Needs { level, least, .. } in self.needs() {
            for ((key, ..), _) in MEASURES.iter().zip(least).filter(|(_, least)| !(0.0..=1.0).contains(least))
            {
                problems.push(format!("confidence.{level}.{key}: give a fraction from 0 to 1, such as 0.9"));
            }
        }
        problems
    }
}

/// The reasons are what stands in the way of the next level, or for high confidence, what earned it.
pub fn judge(rules: &Rules, evidence: Option<&Evidence>, stability: &Stability) -> Confidence {
    let scores = evidence.map_or([None; 3], |found| [found.requirements, found.triggers, found.structural]);
    for (needs, level) in rules.needs().iter().zip([ConfidenceLevel::Low, ConfidenceLevel::Medium]) {
        let reasons = shortfalls(needs, scores, stability);
        if !reasons.is_empty() {
            return Confidence { level, reasons };
        }
    }
    let met = MEASURES.iter().zip(scores).map(|((_, name, _), score)| match score {
        Some(score) => format!("{name} is {}.", percent(score)),
        None => format!("{name} is not measured, and the rules waive it."),
    });
    Confidence {
        level: ConfidenceLevel::High,
        reasons: met.chain([format!("{}.", describe(stability))]).collect(),
    }
}

fn shortfalls(needs: &Needs, scores: [Option<f64>; 3], stability: &Stability) -> Vec<String> {
    let level = needs.level;
    let mut reasons = Vec::new();
    for (((_, name, source), least), score) in MEASURES.iter().zip(needs.least).zip(scores) {
        match score {
            None if least > 0.0 => reasons.push(format!("{name} is not measured; add {source}.")),
            // The margin is for a score such as 7 of 10, summed in floating point.
            Some(score) if score < least - 1e-9 => {
                let shown = percent((score * 1000.0 + 1e-6).floor() / 1000.0);
                reasons.push(format!("{name} is {shown}; {level} confidence needs {}.", percent(least)));
            }
            _ => {}
        }
    }
    let is_stable = stability.state == StabilityState::Stable && stability.idle_since.is_none();
    if needs.stable && !is_stable {
        reasons.push(format!("{}; {level} confidence needs a stable curve.", describe(stability)));
    }
    reasons
}

fn describe(stability: &Stability) -> &'static str {
    match stability.state {
        _ if stability.idle_since.is_some() => "The project is idle, which only looks like growth",
        StabilityState::Stable => "The growth curve is stable",
        StabilityState::Unstable => "The growth curve is unstable",
        StabilityState::NoGrowth => "The defects show no reliability growth",
        StabilityState::InsufficientData => "There is too little data for a growth curve",
    }
}
