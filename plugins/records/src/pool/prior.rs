//! What a pool says about the failure rate of one more system.

use orcas_sdk::assessment::site;

use super::export::{self, Coder};
use super::{Pool, System, differences};
use crate::records::Records;

pub fn of(pool: &Pool, records: &Records, notes: &mut Vec<String>) -> Option<site::Pool> {
    // The project's own failures are its evidence, and must not be in its prior too.
    let snapshot = records.snapshot;
    let by_secret =
        records.stage.settings.secret.as_deref().map(|secret| Coder(secret).system(&snapshot.project));
    let is_other = |system: &&System| ![by_secret, snapshot.pool_code].contains(&Some(system.system));
    let systems: Vec<&System> =
        pool.systems.iter().filter(is_other).filter(|one| one.experience().is_some()).collect();
    if systems.is_empty() {
        notes.push("The pool gives no prior, since no other system in it has operating hours.".into());
        return None;
    }
    let theirs: Vec<_> = systems.iter().map(|system| &system.environment).collect();
    let unlike = differences::unlike([&[&export::environment(records)], &theirs]);
    if !unlike.is_empty() {
        let fields: Vec<String> = unlike.into_iter().map(|(field, _)| field).collect();
        notes.push(format!("The pool's environments differ from this one in {}.", fields.join(", ")));
    }
    let seen: Vec<(f64, f64)> =
        systems.iter().filter_map(|system| system.experience()).map(|(k, t)| (k as f64, t)).collect();
    let (failures, hours) = seen.iter().fold((0.0, 0.0), |sum, (k, t)| (sum.0 + k, sum.1 + t));
    let (prior_shape, mean) = spread(&seen, failures, hours);
    Some(site::Pool {
        systems: seen.len() as u64,
        failures: failures as u64,
        hours,
        prior_shape,
        prior_hours: prior_shape / mean,
    })
}

/// The shape and mean of a gamma distribution of the systems' rates, by the method of moments.
///
/// Summing the pool would treat the new system as a copy of the others. A few systems also say
/// little of how much systems vary, so each adds at most a half to the shape.
fn spread(seen: &[(f64, f64)], failures: f64, hours: f64) -> (f64, f64) {
    let (systems, pooled) = (seen.len() as f64, (failures + 0.5) / hours);
    if seen.len() < 2 {
        return (0.5, pooled);
    }
    // The variance between systems is the scatter of their counts, less what chance alone would give.
    let common_rate = failures / hours;
    let scatter: f64 = seen.iter().map(|(k, t)| (k - common_rate * t).powi(2) / t).sum();
    let by_chance = (systems - 1.0) * common_rate;
    let effective_hours = hours - seen.iter().map(|(_, t)| t * t).sum::<f64>() / hours;
    let between = ((scatter - by_chance) / effective_hours.max(1e-9 * hours)).max(0.0);

    let weighted_rates = || seen.iter().map(|(k, t)| (1.0 / (pooled / t + between), k / t));
    let precision: f64 = weighted_rates().map(|(weight, _)| weight).sum();
    let weighted_mean = weighted_rates().map(|(weight, rate)| weight * rate).sum::<f64>() / precision;
    let mean = weighted_mean.max(pooled);
    // One more system differs from the mean, and the mean itself is in doubt.
    let variance = between + 1.0 / precision;
    ((mean * mean / variance).clamp(0.5, systems / 2.0), mean)
}
