//! The few statistics that rare failures allow.

use orcas_sdk::assessment::estimate::Interval;
use orcas_sdk::assessment::site::Sample;
use statrs::function::beta::checked_beta_reg;
use statrs::function::gamma::checked_gamma_lr;

/// A range only widens with more observations, so from this many the quartiles stand in for it.
const LARGE: usize = 30;

pub fn sample(values: &[f64]) -> Option<Sample> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let inset = if sorted.len() >= LARGE { sorted.len() / 4 } else { 0 };
    let range = sorted.iter().nth_back(inset)? - sorted.get(inset)?;
    let count = values.len() as f64;
    let mean = sorted.iter().sum::<f64>() / count;
    let variance = sorted.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count;
    Some(Sample {
        count: values.len() as u64,
        mean,
        range,
        half_range: range / 2.0,
        deviation: variance.sqrt(),
    })
}

/// The gap before each of some rising readings of a clock that began at 0.
pub fn gaps(readings: impl Iterator<Item = f64>) -> Vec<f64> {
    readings.scan(0.0, |last, reading| Some(reading - std::mem::replace(last, reading))).collect()
}

/// The Jeffreys 90% interval of the number of events to expect, where `events` were seen.
pub fn expected_count(events: usize) -> Interval {
    let shape = events as f64 + 0.5;
    interval(2.0 * shape + 10.0, |value| checked_gamma_lr(shape, value).unwrap_or(0.0))
}

/// The Jeffreys 90% interval of a share, widened to hold what was seen.
pub fn share(some: u64, all: u64) -> Interval {
    let (alpha, beta) = (some as f64 + 0.5, (all - some) as f64 + 0.5);
    let Interval { low, high } = interval(1.0, |value| checked_beta_reg(alpha, beta, value).unwrap_or(0.0));
    Interval { low: if some == 0 { 0.0 } else { low }, high: if some == all { 1.0 } else { high } }
}

fn interval(most: f64, below: impl Fn(f64) -> f64) -> Interval {
    let [low, high] = [0.05, 0.95].map(|level| {
        let (mut low, mut high) = (0.0_f64, most);
        for _ in 0..60 {
            let middle = low.midpoint(high);
            if below(middle) >= level { high = middle } else { low = middle }
        }
        high
    });
    Interval { low, high }
}

/// The chance that one rate would split the failures this unevenly between two spans of hours.
pub fn chance_of_split([(first, first_hours), (second, second_hours)]: [(usize, f64); 2]) -> f64 {
    let at_least = |own: usize, other: usize, hours: f64| {
        let share = hours / (first_hours + second_hours);
        if own == 0 { 1.0 } else { checked_beta_reg(own as f64, other as f64 + 1.0, share).unwrap_or(1.0) }
    };
    (2.0 * at_least(first, second, first_hours).min(at_least(second, first, second_hours))).min(1.0)
}
