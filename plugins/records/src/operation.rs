//! The periods in service, as a clock that counts operating hours.

use anyhow::{Result, anyhow, ensure};
use chrono::TimeDelta;
use orcas_sdk::Time;
use orcas_sdk::events::Failure;
use orcas_sdk::files::parse_date;

use crate::settings;

const HOURS_A_YEAR: f64 = 8760.0;

#[derive(Clone)]
struct Period {
    from: Time,
    /// Its last instant.
    to: Option<Time>,
    installations: f64,
    /// Operating hours in an hour of the calendar.
    pace: f64,
    release: Option<String>,
}

/// Periods that overlap are of different installations, so their hours add.
#[derive(Clone)]
pub struct Periods(Vec<Period>);

pub fn hours_between(from: Time, to: Time) -> f64 {
    (to - from).as_seconds_f64().round() / 3600.0
}

impl Periods {
    pub fn new(given: &[settings::Period], problems: &mut Vec<String>) -> Self {
        let periods = given.iter().enumerate().filter_map(|(index, period)| {
            Period::new(period).map_err(|error| problems.push(format!("operation[{index}].{error}"))).ok()
        });
        Self(periods.collect())
    }

    pub fn of_release(&self, tag: &str) -> Self {
        Self(self.0.iter().filter(|period| period.release.as_deref() == Some(tag)).cloned().collect())
    }

    pub fn start(&self) -> Option<Time> {
        self.0.iter().map(|period| period.from).min()
    }

    pub fn covers(&self, failure: &Failure) -> bool {
        self.0
            .iter()
            .any(|period| period.from <= failure.time && period.to.is_none_or(|to| failure.time <= to))
    }

    pub fn hours_until(&self, time: Time) -> f64 {
        self.0.iter().map(|period| period.span_until(time) * period.pace).sum()
    }

    /// Calendar years of all installations together.
    pub fn years_until(&self, time: Time) -> f64 {
        self.0.iter().map(|period| period.span_until(time) * period.installations).sum::<f64>() / HOURS_A_YEAR
    }
}

impl Period {
    fn new(given: &settings::Period) -> Result<Self> {
        let date = |key: &str, text: &str| parse_date(text, None).map_err(|error| anyhow!("{key}: {error}"));
        let whole_day = TimeDelta::days(1) - TimeDelta::milliseconds(1);
        let end =
            |text: &str| date("to", text).map(|to| if text.contains(':') { to } else { to + whole_day });
        let (from, to) = (date("from", &given.from)?, given.to.as_deref().map(end).transpose()?);
        let span = to.map(|to| hours_between(from, to));
        ensure!(span.is_none_or(|span| span > 0.0), "to: the period ends before it starts; swap the dates");
        let installations = f64::from(given.installations.unwrap_or(1));
        ensure!(installations > 0.0, "installations: give a number above 0");
        let daily = given.hours_per_day.unwrap_or(24.0);
        ensure!((1e-6..=24.0).contains(&daily), "hours_per_day: give a number above 0, and at most 24");
        let mut pace = installations * daily / 24.0;
        if let Some(hours) = given.hours {
            ensure!(given.hours_per_day.is_none(), "hours: give this or `hours_per_day`, and not both");
            let span = span.ok_or(anyhow!("hours: say with `to` up to when these hours were counted"))?;
            ensure!(hours >= 1e-6, "hours: give a number above 0");
            let most = span * installations;
            ensure!(
                hours <= most,
                "hours: the period has only {most:.0}; correct it, or set `installations`"
            );
            pace = hours / span;
        }
        Ok(Self { from, to, installations, pace, release: given.release.clone() })
    }

    fn span_until(&self, time: Time) -> f64 {
        hours_between(self.from, self.to.map_or(time, |to| to.min(time))).max(0.0)
    }
}
