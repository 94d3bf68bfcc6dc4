//! Joins exports, and says where they may not belong together.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use orcas_sdk::Context;
use orcas_sdk::files::read_to_string;
use orcas_sdk::protocol::Output;
use serde::Deserialize;
use serde_json::json;

use super::differences::{self, Differences, Rules};
use super::{Pool, System};
use crate::words::{count, figure};

/// How often sites with one failure rate may be called unlike by the exact test.
const FALSE_ALARMS: f64 = 0.05;

#[derive(Deserialize)]
pub struct Files {
    files: Vec<PathBuf>,
    pub output: Option<PathBuf>,
}

impl Files {
    /// Each system once, in its latest edition, whatever the order of the files.
    pub fn merged(&self) -> Result<Pool> {
        let mut systems: BTreeMap<u64, System> = BTreeMap::new();
        let mut editions = BTreeMap::new();
        for path in &self.files {
            for system in Pool::read(path)?.systems {
                let (first, known) =
                    editions.entry((system.system, system.edition)).or_insert((path, system.clone()));
                if *known != system {
                    let (first, path) = (first.display(), path.display());
                    bail!(
                        "{first} and {path} differ in one export of system {}; leave out the edited one",
                        system.system
                    );
                }
                if systems.get(&system.system).is_none_or(|known| known.edition < system.edition) {
                    systems.insert(system.system, system);
                }
            }
        }
        Ok(Pool::of(systems.into_values().collect()))
    }
}

/// The pool that writing to this path would replace. One that cannot be read, such as that of a
/// newer orcas, is an error, since nothing can tell what would be lost with it.
pub fn replaced(output: Option<&Path>) -> Result<Option<Pool>> {
    let Some(path) = output.filter(|path| path.is_file()) else { return Ok(None) };
    if !read_to_string(path).is_ok_and(|text| text.contains("\"orcas-pool\"")) {
        return Ok(None);
    }
    Pool::read(path).map(Some).context("the file to write is a pool that cannot be read; name another file")
}

pub fn run(files: &Files, context: &mut Context) -> Result<Output> {
    let pool = files.merged()?;
    let is_kept =
        |old: &System| pool.systems.iter().any(|new| new.system == old.system && new.edition >= old.edition);
    if let Some((path, earlier)) = files.output.as_ref().zip(replaced(files.output.as_deref())?)
        && !earlier.systems.iter().all(is_kept)
    {
        bail!("{} has records that these files lack; merge it too, or delete it first", path.display());
    }
    let systems: Vec<&System> = pool.systems.iter().collect();
    let (is_homogeneous, mut warnings) = homogeneity(&systems);
    warnings.splice(..0, environments(&systems).into_iter().chain(twins(&systems)));
    warnings.iter().for_each(|warning| context.warn(warning));
    let faults: usize = systems.iter().map(|system| system.faults.len()).sum();
    let failures: usize = systems.iter().map(|system| system.failures.len()).sum();
    let hours = systems.iter().filter_map(|system| system.operating_hours).reduce(|a, b| a + b);
    let verdict = match is_homogeneous {
        _ if systems.len() < 2 => "",
        Some(true) => "\nNo system differs from the others by more than the noise.",
        Some(false) => {
            "\nThe data is not homogeneous, so figures from the whole pool may fit none of its systems."
        }
        None => "\nThere is too little data to tell whether it is homogeneous.",
    };
    let text = format!(
        "{}: {}, {}{}.{verdict}",
        count(systems.len(), "system"),
        count(faults, "fault"),
        count(failures, "failure"),
        hours.map_or(String::new(), |hours| format!(", {} operating hours", figure(hours)))
    );
    let json = json!({
        "systems": systems.len(), "faults": faults, "failures": failures, "operating_hours": hours,
        "homogeneous": is_homogeneous, "warnings": warnings,
    });
    Ok(Output { json, text, documents: [("output".into(), pool.to_text()?)].into() })
}

fn environments(systems: &[&System]) -> Option<String> {
    let environments: Vec<_> = systems.iter().map(|system| &system.environment).collect();
    let [given] = differences::given([&environments]);
    let unlike = given.into_iter().filter(|(_, values)| values.len() > 1);
    let unlike: Vec<String> =
        unlike.map(|(name, values)| format!("{name} ({})", Vec::from_iter(values).join(", "))).collect();
    (!unlike.is_empty()).then(|| format!("the environments differ in {}", unlike.join("; ")))
}

/// A project that lost its secret comes back under a new id, and would count twice.
fn twins(systems: &[&System]) -> Vec<String> {
    const TELLING: usize = 5;
    let mut seen = BTreeMap::new();
    let twins = systems.iter().filter_map(|system| {
        let faults: Vec<_> =
            system.faults.iter().take(TELLING).map(|fault| (fault.day, fault.class)).collect();
        let hours: Vec<_> = system.readings().take(TELLING).map(f64::to_bits).collect();
        let is_telling = faults.len() == TELLING && faults[0].0 != faults[TELLING - 1].0 || hours.len() > 1;
        let twin = is_telling.then(|| seen.insert((faults, hours), system.system))??;
        Some(format!(
            "systems {twin} and {} begin alike; if they are one project, leave out the older",
            system.system
        ))
    });
    twins.collect()
}

/// Sets each system against all the others. `None` where nothing could be tested.
fn homogeneity(systems: &[&System]) -> (Option<bool>, Vec<String>) {
    // Of two, the second would only repeat the first.
    let tested = if systems.len() == 2 { 1 } else { systems.len() };
    let (mut is_tested, mut warnings) = (false, Vec::new());
    for system in &systems[..tested] {
        let others: Vec<&System> =
            systems.iter().copied().filter(|other| other.system != system.system).collect();
        let differences = Differences::between([&[system], &others]);
        let mut warn = |what: &str, [own, rest]: [f64; 2]| {
            let (id, own, rest) = (system.system, figure(own), figure(rest));
            warnings.push(format!("system {id} is unlike the rest in {what}: {own} against {rest}"));
        };
        let quantities = [
            ("faults a thousand lines", &differences.fault_density),
            ("hours between failures", &differences.failure_intervals),
        ];
        for (what, rules @ Rules { samples, .. }) in quantities {
            is_tested |= rules.met().is_some();
            if rules.met() > Some(0) {
                warn(what, samples.map(|sample| sample.unwrap_or_default().mean));
            }
        }
        if let Some(rates) =
            differences.failure_rates.filter(|rates| rates.chance < FALSE_ALARMS / tested as f64)
        {
            warn(
                "failures a thousand hours",
                [0, 1].map(|side| 1000.0 * rates.failures[side] as f64 / rates.hours[side]),
            );
        }
    }
    ((is_tested || !warnings.is_empty()).then_some(warnings.is_empty()), warnings)
}
