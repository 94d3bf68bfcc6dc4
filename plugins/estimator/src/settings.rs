//! The stage's settings in the pipeline file.

use std::path::PathBuf;

use orcas_sdk::assessment::estimate::Axis;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::confidence::Rules;
use crate::growth::Model;
use crate::growth::stability::DEFAULT_THRESHOLD;
use crate::probability::{Grades, Process};

/// The settings of the `estimator` stage.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// What effort is measured in.
    pub axis: Axis,
    /// One model for both stability and the forecast. Left out, stability uses the exponential
    /// model and the forecast is a blend.
    pub model: Option<Model>,
    /// The most that the predicted total may move in a period, as a fraction.
    pub threshold: f64,
    /// The time between two estimates that are compared.
    pub period_days: f64,
    /// How far ahead to forecast.
    pub forecast_days: f64,
    /// The table of P(mode | class): `bahamas`, `orcas-paper`, or a CSV or xlsx file.
    pub matrix: String,
    /// Failure modes that cannot occur in this system.
    pub not_applicable: Vec<Mode>,
    /// Whether the modes are unsafe control actions or unsafe information flows.
    pub system: System,
    /// The unit of failure probability. Left out, it is `hour` where hours are configured.
    pub per: Option<Per>,
    /// The hours that one test stands for, in place of its measured duration.
    pub hours_per_test: Option<f64>,
    /// The development process, for BAHAMAS.
    pub process: Option<Process>,
    /// The same from a file: YAML, or a BAHAMAS task list or stage summary as xlsx or CSV.
    pub process_file: Option<PathBuf>,
    /// Grades of the defences against common-cause failure, from A (worst) to E (best).
    pub common_cause: Option<Grades>,
    /// What each level of confidence needs.
    pub confidence: Rules,
}

/// A: missing when needed. B: provided when not needed. C: too early, too late or out of order.
/// D: the wrong duration or value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
pub enum Mode {
    A,
    B,
    C,
    D,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum System {
    Controller,
    Monitor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Per {
    Demand,
    Hour,
}

impl Per {
    pub fn name(self) -> &'static str {
        match self {
            Self::Demand => "demand",
            Self::Hour => "hour",
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            axis: Axis::Calendar,
            model: None,
            threshold: DEFAULT_THRESHOLD,
            period_days: 7.0,
            forecast_days: 91.0,
            matrix: "bahamas".into(),
            not_applicable: Vec::new(),
            system: System::Controller,
            per: None,
            hours_per_test: None,
            process: None,
            process_file: None,
            common_cause: None,
            confidence: Rules::default(),
        }
    }
}

impl Settings {
    pub(crate) fn unit(&self) -> Per {
        let hourly = self.hours_per_test.is_some() || self.axis == Axis::TestHours;
        self.per.unwrap_or(if hourly { Per::Hour } else { Per::Demand })
    }

    /// Whether each of the modes A to D applies.
    pub(crate) fn applicable(&self) -> [bool; 4] {
        [Mode::A, Mode::B, Mode::C, Mode::D].map(|mode| !self.not_applicable.contains(&mode))
    }

    pub(crate) fn problems(&self) -> Vec<String> {
        let model = self.model.unwrap_or_default();
        let hours_unknown = self.unit() == Per::Hour && self.hours_per_test.is_none();
        let checks = [
            (
                self.threshold > 0.0 && self.threshold <= 1.0,
                "threshold: give a fraction above 0 and up to 1, such as 0.1 for 10%",
            ),
            ((0.001..=3660.0).contains(&self.period_days), "period_days: give 0.001 to 3660 days, such as 7"),
            ((1.0..=3660.0).contains(&self.forecast_days), "forecast_days: give 1 to 3660 days, such as 91"),
            (
                self.hours_per_test.is_none_or(|hours| (1e-9..=1e9).contains(&hours)),
                "hours_per_test: give a number of hours above 0, or leave it out to use measured durations",
            ),
            (
                model.can_have_total(),
                "model: this model never has a total, which the stability rule needs; use `exponential`",
            ),
            (
                model != Model::JelinskiMoranda,
                "model: this model cannot take weighted or grouped defects; `exponential` is its counterpart",
            ),
            (self.applicable().contains(&true), "not_applicable: at least one failure mode must apply"),
            (
                !(self.axis == Axis::Executions && hours_unknown),
                "per: with `axis: executions`, a figure per hour needs `hours_per_test`; or use `axis: test_hours`",
            ),
            (
                !(self.axis == Axis::TestHours && self.unit() == Per::Demand),
                "per: `axis: test_hours` gives a figure per hour; use `axis: executions` for one per demand",
            ),
            (
                self.process.is_none() || self.process_file.is_none(),
                "process_file: `process` describes the process too; keep one of them",
            ),
        ];
        let failed = checks.into_iter().filter(|(holds, _)| !holds).map(|(_, problem)| problem.to_owned());
        failed.chain(self.confidence.problems()).collect()
    }
}
