//! The estimator's figures for this project, as evidence for an event.

use std::collections::BTreeSet;

use orcas_sdk::assessment::Assessment;
use orcas_sdk::assessment::estimate::{Axis, Interval, Modes, StabilityState};

use super::belief::{gamma_within, solve};
use super::{Evidence, Observation, Per};

/// The parts of a project that have a growth curve of their own.
pub const PARTS: [&str; 3] = ["release", "component", "class"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    A,
    B,
    C,
    D,
}

impl Mode {
    pub fn named(name: &str) -> Option<Self> {
        [Self::A, Self::B, Self::C, Self::D]
            .into_iter()
            .find(|mode| format!("{mode:?}").eq_ignore_ascii_case(name))
    }

    fn of<T: Copy>(self, modes: &Modes<T>) -> T {
        [modes.a, modes.b, modes.c, modes.d][self as usize]
    }
}

/// The figure for some failure modes together, or with none named for all.
pub fn failure_modes(assessment: &Assessment, modes: &BTreeSet<Mode>) -> Result<Observation, String> {
    let figure = assessment.failure_probability.as_ref().ok_or("the estimator has not run")?;
    let total = figure.total.ok_or_else(|| format!("the estimator has no figure: {}", figure.reason))?;
    let per = if figure.per.as_deref() == Some("hour") { Per::Hour } else { Per::Demand };
    if modes.is_empty() {
        return equivalent(total, figure.interval, per);
    }
    let value = |mode: &Mode| {
        mode.of(&figure.modes).ok_or_else(|| format!("the mode {mode:?} does not apply to this project"))
    };
    let sum = modes.iter().map(value).sum::<Result<f64, String>>()?;
    // The modes rest on the same defects, so their bounds add.
    let interval = modes.iter().try_fold(Interval::default(), |sum, mode| {
        mode.of(&figure.mode_intervals)
            .map(|own| Interval { low: sum.low + own.low, high: sum.high + own.high })
    });
    equivalent(sum, interval, per)
}

/// The failure intensity of the project's growth curve, or of that of a kind of part and its name.
pub fn growth(evidence: Evidence, part: Option<&(String, String)>) -> Result<Observation, String> {
    let growth = evidence.assessment.growth.as_ref().ok_or("the estimator has not run")?;
    let per = match growth.axis {
        Axis::TestHours => Per::Hour,
        Axis::Executions => Per::Demand,
        Axis::Calendar => {
            return Err("its axis is calendar time; set the estimator's `axis` to test effort".into());
        }
    };
    let (stability, outlook) = match part {
        None => (evidence.assessment.stability.as_ref(), growth.outlook),
        Some((kind, name)) => {
            let mut all = PARTS.iter().zip([&growth.releases, &growth.components, &growth.classes]);
            let scope = all
                .find(|(known, _)| *known == kind)
                .and_then(|(_, scopes)| scopes.iter().find(|scope| scope.name == *name));
            let scope = scope.ok_or_else(|| format!("the {kind} `{name}` has no curve"))?;
            (Some(&scope.stability), scope.outlook)
        }
    };
    let is_stable = stability.is_some_and(|stability| stability.state == StabilityState::Stable);
    let intensity = outlook.intensity.filter(|_| is_stable).ok_or("its curve is not stable yet")?;
    let mut observation = equivalent(intensity.value, Some(intensity.interval), per)?;
    if per == Per::Demand {
        // That axis counts repeats, and a repeat is no new demand.
        let distinct = evidence.snapshot.campaign.map_or(0, |campaign| campaign.distinct_tests);
        observation.exposure = observation.exposure.min(distinct as f64);
    }
    Ok(observation)
}

/// The observation that, from the Jeffreys prior, gives a belief as wide as a 90% interval, with a
/// mean no lower than `point` and a 95th percentile no lower than the interval's.
fn equivalent(point: f64, interval: Option<Interval>, per: Per) -> Result<Observation, String> {
    let percentile = |shape: f64, level: f64| solve(|value| gamma_within(shape, value) >= level);
    let Interval { low, high } = interval.unwrap_or_default();
    let narrow_enough = |shape: f64| {
        shape > 1e4 || shape >= 0.5 && percentile(shape, 0.95) * low <= percentile(shape, 0.05) * high
    };
    let shape = if 0.0 < low && low < high { solve(narrow_enough).max(0.5) } else { 0.5 };
    let exposure = f64::min(shape / point, percentile(shape, 0.95) / high);
    if !(exposure.is_finite() && exposure > 0.0) {
        return Err("the estimator's figure is zero, which no evidence can show".into());
    }
    // The Jeffreys prior for demands is itself worth one.
    let exposure = if per == Per::Demand { (exposure - 1.0).max(0.0) } else { exposure };
    Ok(Observation { failures: shape - 0.5, exposure, per })
}
