//! The chance that a redundant system is lost, because channels fail while another is in repair.

use orcas_sdk::assessment::estimate::Interval;
use orcas_sdk::assessment::site::{Loss, Redundancy};

use crate::categories::{Field, telling_word, word};
use crate::records::{Failure, Records};
use crate::statistics::expected_count;
use crate::words::{count, figure};

struct Experience {
    alone: usize,
    together: usize,
    hours: f64,
    years: f64,
    lost_at: u32,
}

pub fn of(
    records: &Records,
    failures: &[&Failure],
    hours: f64,
    notes: &mut Vec<String>,
) -> Option<Redundancy> {
    let settings = &records.stage.settings;
    let channels = settings.environment.channels.filter(|channels| *channels > 1)?;
    let extent = |failure: &Failure| telling_word(&failure.values, Field::Extent);
    // A failure of unknown extent may have struck every channel, which would outweigh all the rest.
    let unknown = failures.iter().filter(|failure| extent(failure).is_none()).count();
    if unknown > 0 {
        notes.push(format!(
            "The chance of losing the system needs the extent of {}.",
            count(unknown, "more failure")
        ));
        return None;
    }
    let (alone, together): (Vec<&Failure>, Vec<&Failure>) =
        failures.iter().partition(|failure| extent(failure) == Some("single_channel"));
    let repairs = repair_times(&alone, notes)?;
    if failures.is_empty() {
        notes.push(
            "No channel has failed, so there is no repair time to give the chance of losing the system."
                .into(),
        );
        return None;
    }
    let years = records.stage.periods.years_until(records.now);
    let lost_at = settings.lost_at.unwrap_or(2);
    let experience = Experience { alone: alone.len(), together: together.len(), hours, years, lost_at };
    if together.is_empty() {
        let most = figure(at_least_one(expected_count(0).high / years));
        notes.push(format!(
            "The chance of losing the system takes its channels to fail independently. These records alone \
             bound a failure of several together only at {most} a year."
        ));
    }
    let mean = (!repairs.is_empty()).then(|| repairs.iter().sum::<f64>() / repairs.len() as f64);
    Some(Redundancy {
        channels,
        lost_at,
        channel_failures: alone.len() as u64,
        common_failures: together.len() as u64,
        rate: alone.len() as f64 / hours,
        at_mean_repair: experience.loss(mean),
        at_longest_repair: experience.loss(repairs.into_iter().reduce(f64::max)),
    })
}

/// A class of duration counts at its upper end. A repair with no time may be the longest of all.
fn repair_times(failures: &[&Failure], notes: &mut Vec<String>) -> Option<Vec<f64>> {
    let hours = |failure: &&Failure| {
        failure.logged.restore_hours.or(match word(&failure.values, Field::Duration) {
            Some("under_1_minute") => Some(1.0 / 60.0),
            Some("up_to_15_minutes") => Some(0.25),
            _ => None,
        })
    };
    let times: Vec<f64> = failures.iter().filter_map(hours).collect();
    if times.len() < failures.len() {
        let missing = count(failures.len() - times.len(), "more failure");
        notes.push(format!("The chance of losing the system needs the time to restore of {missing}."));
        return None;
    }
    if !times.is_empty() && times.iter().all(|hours| *hours == 0.0) {
        notes.push("The chance of losing the system needs a time to restore that is above 0.".into());
        return None;
    }
    Some(times)
}

/// The chance of a loss, given the number to expect.
fn at_least_one(expected: f64) -> f64 {
    -(-expected).exp_m1()
}

impl Experience {
    /// That the other channels are down when one fails. For a loss at two, it is rate × repair time.
    fn per_failure(&self, failures: f64, repair_hours: f64) -> f64 {
        let down = failures / self.hours * repair_hours;
        (1..self.lost_at).map(|others| down / f64::from(others)).product::<f64>().min(1.0)
    }

    fn loss(&self, repair_hours: Option<f64>) -> Loss {
        let per_year = |alone: f64, together: f64| {
            let overlaps = repair_hours.map_or(0.0, |repair| alone * self.per_failure(alone, repair));
            at_least_one((overlaps + together) / self.years)
        };
        let alone = expected_count(self.alone);
        let together = if self.together == 0 { Interval::default() } else { expected_count(self.together) };
        Loss {
            repair_hours,
            per_failure: repair_hours.map(|repair| self.per_failure(self.alone as f64, repair)),
            per_year: per_year(self.alone as f64, self.together as f64),
            interval: Interval {
                low: per_year(alone.low, together.low),
                high: per_year(alone.high, together.high),
            },
        }
    }
}
