//! Evidence that a person recorded in the pipeline file, and waivers.

use chrono::{Datelike, NaiveDate};
use orcas_sdk::Context;
use orcas_sdk::assessment::evidence::{Grade, Level, Record};

use crate::requirements::Index;
use crate::settings::{RecordSettings, RecordedGrade};
use crate::survey::Survey;
use crate::triggers::vocabulary::{parse_level, parse_trigger};
use crate::triggers::{checked_position, position};

pub struct Records(Vec<(Target, Record)>);

enum Target {
    Requirement(String),
    Cell(usize),
}

impl Records {
    pub fn new(settings: &[RecordSettings], faults: &mut Vec<String>) -> Self {
        let mut records = Vec::new();
        for (index, settings) in settings.iter().enumerate() {
            let mut fault =
                |key: &str, remedy: &str| faults.push(format!("recorded[{index}]{key}: {remedy}"));
            let RecordSettings { reason, by, date, until, .. } = settings;
            let grade = match settings.grade {
                Some(RecordedGrade::Complete) => Grade::Complete,
                Some(RecordedGrade::Indirect) => Grade::Indirect,
                Some(RecordedGrade::Waived) => Grade::Waived,
                None => {
                    fault(".grade", "give complete, indirect or waived");
                    Grade::Incomplete
                }
            };
            if reason.trim().is_empty() {
                fault(".reason", "say what was done, or why it does not apply");
            }
            let [date, until] = [(".date", date), (".until", until)].map(|(key, text)| {
                let day = day(text.as_deref()?);
                if day.is_none() {
                    fault(key, "write the date as 2026-03-31");
                }
                day
            });
            if date.zip(until).is_some_and(|(date, until)| until < date) {
                fault(".until", "it is before `date`, so the record would never count");
            }
            let record = Record { grade, reason: reason.trim().into(), by: by.clone(), date, until };
            match target(settings) {
                Ok(target) => records.push((target, record)),
                Err((key, remedy)) => fault(key, &remedy),
            }
        }
        Self(records)
    }

    pub fn apply(&self, index: &Index, survey: &mut Survey, context: &mut Context) {
        let today = context.now().date_naive();
        for (at, (target, record)) in self.0.iter().enumerate() {
            let tally = match target {
                Target::Cell(cell) => &mut survey.cells[*cell],
                Target::Requirement(id) => match index.find(id) {
                    Some(requirement) => &mut survey.requirements[requirement],
                    None => {
                        context.warn(format!(
                            "recorded[{at}] is for the unknown requirement `{id}`; {}",
                            index.remedy(id)
                        ));
                        continue;
                    }
                },
            };
            if let Some(until) = record.until.filter(|until| *until < today) {
                context.warn(format!(
                    "recorded[{at}] ran out on {until} and no longer counts; renew or remove it"
                ));
            } else if record.date.is_none_or(|date| date <= today) {
                tally.records.push(record.clone());
            }
        }
    }
}

/// Only with the year first and in full, since 01/02/26 has three readings.
fn day(text: &str) -> Option<NaiveDate> {
    text.trim().replace('/', "-").parse().ok().filter(|day: &NaiveDate| day.year() >= 1000)
}

/// A fault is its key and the remedy.
fn target(settings: &RecordSettings) -> Result<Target, (&'static str, String)> {
    let trigger = match (&settings.requirement, &settings.trigger, &settings.level) {
        (Some(id), None, None) => return Ok(Target::Requirement(id.clone())),
        (None, Some(trigger), _) => parse_trigger(trigger).map_err(|remedy| (".trigger", remedy))?,
        _ => return Err(("", "give either a `requirement`, or a `trigger` with its `level`".into())),
    };
    let cells: Vec<_> = Level::ALL.into_iter().filter_map(|level| position(level, trigger)).collect();
    let cell = match (&settings.level, cells.as_slice()) {
        (Some(level), _) => parse_level(level).and_then(|level| checked_position(level, trigger)),
        (None, [only]) => Ok(*only),
        (None, _) => Err(format!("{trigger} is a trigger of two levels; give component or subsystem")),
    };
    cell.map(Target::Cell).map_err(|remedy| (".level", remedy))
}
