//! The file that sites exchange.
//!
//! These types are the list of what may leave a site. None of them can hold text: a field is a
//! number, a flag, or a word of the program's own. Keep it so.

pub mod compare;
mod differences;
pub mod export;
pub mod merge;
pub mod modes;
pub mod prior;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context as _, Result, anyhow, ensure};
use orcas_sdk::classification::Class;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::categories::{Field, Word};
use crate::settings::Quantity;

const VERSION: u64 = 1;

/// More hours or years than any fleet has, and few enough to add and square.
const MOST: f64 = 1e15;

/// An export is a pool of one system.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pool {
    format: Format,
    version: u64,
    pub systems: Vec<System>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Format {
    #[serde(rename = "orcas-pool")]
    Pool,
}

/// One project's records.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct System {
    pub site: u64,
    pub system: u64,
    /// Higher in each later export of this system. It counts from a secret start, so it is no date.
    pub edition: u64,
    pub environment: Environment,
    /// How long the records run. Each `day` counts from their start.
    pub days: u64,
    pub lines: Option<u64>,
    pub operating_hours: Option<f64>,
    pub components: Vec<Component>,
    pub faults: Vec<Fault>,
    pub failures: Vec<Failure>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Environment {
    pub fields: Fields,
    pub derived: BTreeSet<Field>,
    pub numbers: BTreeMap<Quantity, f64>,
}

pub type Fields = BTreeMap<Field, Word>;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Component {
    pub id: u64,
    pub lines: Option<u64>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fault {
    pub day: u64,
    pub components: BTreeSet<u64>,
    pub class: Option<Class>,
    /// A classifier gave the class, and no person.
    pub class_derived: bool,
    pub fields: Fields,
    pub derived: BTreeSet<Field>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Failure {
    pub day: u64,
    /// The operating hours so far. Absent outside the periods of operation.
    pub hour: Option<f64>,
    pub restore_hours: Option<f64>,
    pub components: BTreeSet<u64>,
    /// Its fault's position in `faults`, from 0.
    pub fault: Option<usize>,
    pub fields: Fields,
    pub derived: BTreeSet<Field>,
}

impl Pool {
    pub fn of(systems: Vec<System>) -> Self {
        Self { format: Format::Pool, version: VERSION, systems }
    }

    pub fn read(path: &Path) -> Result<Self> {
        let text = orcas_sdk::files::read_to_string(path)?;
        Self::parse(&text).with_context(|| path.display().to_string())
    }

    fn parse(text: &str) -> Result<Self> {
        let damaged =
            |error| anyhow!("it is not a whole pool ({error}); get it again from `orcas pool export`");
        let head: Value = serde_json::from_str(text).map_err(damaged)?;
        ensure!(head["format"] == "orcas-pool", "it is not a pool; make one with `orcas pool export`");
        let version = head["version"].as_u64().unwrap_or(VERSION);
        ensure!(version <= VERSION, "it is a pool of version {version}; use a newer orcas");
        let pool: Self = serde_json::from_str(text).map_err(damaged)?;
        let mut seen = BTreeSet::new();
        for system in &pool.systems {
            let flaw = system.flaw().or((!seen.insert(system.system)).then_some("a second entry"));
            if let Some(flaw) = flaw {
                return Err(anyhow!("system {} has {flaw}; get its export again", system.system));
            }
        }
        Ok(pool)
    }

    /// JSON with one record a line, so that a person can check all that it says.
    pub fn to_text(&self) -> Result<String> {
        let systems = self.systems.iter().map(System::to_text).collect::<Result<Vec<_>>>()?.join(",\n");
        Ok(format!(
            "{{\"format\": \"orcas-pool\", \"version\": {}, \"systems\": [\n{systems}\n]}}\n",
            self.version
        ))
    }
}

impl System {
    fn to_text(&self) -> Result<String> {
        let Value::Object(parts) = serde_json::to_value(self)? else { return Ok(String::new()) };
        let mut parts: Vec<_> = parts.into_iter().collect();
        parts.sort_by_key(|(name, part)| (part.is_array(), part.is_object(), !name.starts_with('s')));
        let lines = parts.iter().map(|(name, part)| match part.as_array().filter(|rows| !rows.is_empty()) {
            Some(rows) => {
                let rows: Vec<String> = rows.iter().map(|row| format!("    {row}")).collect();
                format!("  \"{name}\": [\n{}\n  ]", rows.join(",\n"))
            }
            None => format!("  \"{name}\": {part}"),
        });
        Ok(format!("{{\n{}\n}}", lines.collect::<Vec<_>>().join(",\n")))
    }

    /// The readings of the operating clock at each failure.
    pub fn readings(&self) -> impl Iterator<Item = f64> {
        self.failures.iter().filter_map(|failure| failure.hour)
    }

    /// Its failures and the hours that they came in.
    pub fn experience(&self) -> Option<(usize, f64)> {
        Some((self.readings().count(), self.operating_hours?))
    }

    fn flaw(&self) -> Option<&'static str> {
        let is_sound = |number: f64| (0.0..MOST).contains(&number);
        let mut numbers = (self.environment.numbers.values().copied())
            .chain(self.failures.iter().filter_map(|failure| failure.restore_hours));
        let mut fields = (self.faults.iter().map(|fault| &fault.fields))
            .chain(self.failures.iter().map(|failure| &failure.fields))
            .chain([&self.environment.fields])
            .flatten();
        let mut sizes = self.components.iter().map(|component| component.lines).chain([self.lines]);
        let clock = [0.0].into_iter().chain(self.readings()).chain([self.operating_hours.unwrap_or(0.0)]);
        let flaws = [
            (!numbers.all(is_sound) || sizes.any(|lines| lines == Some(0)), "a number that cannot be"),
            (
                self.operating_hours.is_some_and(|hours| !(1e-9..MOST).contains(&hours)),
                "hours that cannot be",
            ),
            (!clock.is_sorted(), "failures out of order, or outside its operating hours"),
            (
                !fields.all(|(field, word)| field.words().any(|own| own == *word)),
                "a category in the wrong field",
            ),
        ];
        flaws.into_iter().find_map(|(is_flawed, what)| is_flawed.then_some(what))
    }
}
