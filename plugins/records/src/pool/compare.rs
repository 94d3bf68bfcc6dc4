//! Compares two projects, releases or exports, and gives a verdict.

use std::path::PathBuf;

use anyhow::{Context as _, Result};
use orcas_sdk::protocol::Output;
use serde::Deserialize;
use serde_json::json;

use super::differences::{self, Differences, FEWEST, Rates, Rule, Rules};
use super::export::Described;
use super::{Pool, System};
use crate::words::{count, figure};

/// Below this chance, two failure rates are said to differ.
const UNLIKELY: f64 = 0.05;

/// With fewer observations, chance alone meets a rule more than one time in twenty.
const SMALL: u64 = 8;

#[derive(Deserialize)]
pub struct Arguments {
    sides: [Side; 2],
}

#[derive(Deserialize)]
struct Side {
    name: String,
    file: Option<PathBuf>,
    described: Option<Described>,
}

impl Side {
    fn systems(&self) -> Result<Vec<System>> {
        match &self.described {
            Some(described) => Ok(vec![described.system.clone()]),
            None => Ok(Pool::read(self.file.as_deref().context("a side needs a file")?)?.systems),
        }
    }
}

pub fn run(Arguments { sides }: Arguments) -> Result<Output> {
    let names = sides.each_ref().map(|side| side.name.as_str());
    let mut systems = [sides[0].systems()?, sides[1].systems()?];
    let are_releases = sides.iter().all(|side| side.described.as_ref().is_some_and(|side| side.is_release));
    let notes = Vec::from_iter(even_out(&mut systems, are_releases));
    let systems = systems.each_ref().map(|side| side.iter().collect::<Vec<_>>());
    let differences = Differences::between([&systems[0], &systems[1]]);
    let environments =
        systems.each_ref().map(|side| side.iter().map(|system| &system.environment).collect::<Vec<_>>());
    let unlike = differences::unlike([&environments[0], &environments[1]]);
    let (verdict, summary) = verdict(names, &differences);

    let mut lines = vec!["Fault density, in faults a thousand lines of each component".to_owned()];
    lines.extend(rule_lines(names, &differences.fault_density, "sized component"));
    lines.push("Failure intervals, in operating hours".into());
    lines.extend(rule_lines(names, &differences.failure_intervals, "interval"));
    lines.extend(differences.failure_rates.into_iter().flat_map(|rates| rate_lines(names, rates)));
    lines.push(format!(
        "Environment{}",
        if unlike.is_empty() { ": no field that is given differs" } else { "" }
    ));
    lines
        .extend(unlike.iter().map(|(field, [first, second])| format!("  {field}: {first} against {second}")));
    lines.extend(notes.iter().cloned().chain([String::new(), summary.clone()]));

    let mut json = serde_json::to_value(&differences)?;
    json["environment"] =
        unlike.iter().map(|(field, values)| json!({"field": field, "values": values})).collect();
    (json["sides"], json["notes"]) = (json!(names), json!(notes));
    (json["verdict"], json["summary"]) = (verdict.into(), summary.into());
    Ok(Output { json, text: lines.join("\n"), ..Output::default() })
}

/// Faults pile up with time, so the younger side would win by its youth.
fn even_out(sides: &mut [Vec<System>; 2], are_releases: bool) -> Option<String> {
    let [first, second] =
        sides.each_ref().map(|side| side.iter().map(|system| system.days).max().unwrap_or(0));
    let (shorter, longer) = (first.min(second), first.max(second));
    if are_releases {
        sides.iter_mut().flatten().for_each(|system| system.faults.retain(|fault| fault.day <= shorter));
        return Some(format!(
            "Each release counts the faults found in its first {}.",
            count(shorter as usize, "day")
        ));
    }
    (longer / 2 > shorter)
        .then(|| format!("The records run for {first} and {second} days, and faults pile up with time."))
}

fn rule_lines(names: [&str; 2], rules: &Rules, observation: &str) -> Vec<String> {
    let sides = names.iter().zip(&rules.samples).map(|(name, sample)| match sample {
        None => format!("  {name}: no {observation}s"),
        Some(sample) => {
            let [mean, range, deviation] = [sample.mean, sample.range, sample.deviation].map(figure);
            let size = count(sample.count as usize, observation);
            format!("  {name}: {size}, mean {mean}, range {range}, standard deviation {deviation}")
        }
    });
    let rule = |rule: Rule| format!("{}: {}", figure(rule.needs), if rule.met { "met" } else { "not met" });
    let outcome = match (rules.difference, rules.range_rule, rules.deviation_rule) {
        (Some(difference), Some(range), Some(deviation)) => format!(
            "  The means differ by {}. Half the average range is {}. The larger deviation is {}.",
            figure(difference),
            rule(range),
            rule(deviation)
        ),
        _ => format!("  The rules need {FEWEST} {observation}s on each side."),
    };
    sides.chain([outcome]).collect()
}

fn rate_lines(names: [&str; 2], Rates { failures, hours, chance }: Rates) -> [String; 4] {
    let side = |side: usize| {
        format!("  {}: {} in {} hours", names[side], count(failures[side], "failure"), figure(hours[side]))
    };
    let chance = if chance < 0.001 { "under 0.001".into() } else { format!("{chance:.3}") };
    [
        "Failure rates".into(),
        side(0),
        side(1),
        format!("  With one rate, the chance of a split this uneven is {chance}."),
    ]
}

fn verdict(names: [&str; 2], differences: &Differences) -> (&'static str, String) {
    let quantities = [
        (&differences.fault_density, "the higher fault density"),
        (&differences.failure_intervals, "the longer intervals between failures"),
    ];
    let by_rules = quantities.iter().filter_map(|(rules, what)| {
        let by = ["one rule of the two", "both rules"].get(usize::from(rules.met()?).checked_sub(1)?)?;
        let higher = usize::from(rules.samples[1]?.mean > rules.samples[0]?.mean);
        let is_small = rules.samples.iter().flatten().any(|sample| sample.count < SMALL);
        let doubt = if is_small { ", though chance often does that to so few observations" } else { "" };
        Some(format!("{} has {what}, by {by}{doubt}", names[higher]))
    });
    let by_rate = differences.failure_rates.filter(|rates| rates.chance < UNLIKELY).map(
        |Rates { failures, hours, .. }| {
            let higher = usize::from(failures[1] as f64 / hours[1] > failures[0] as f64 / hours[0]);
            format!("{} has the higher failure rate", names[higher])
        },
    );
    let findings: Vec<String> = by_rules.chain(by_rate).collect();
    let tested = quantities.iter().zip(["fault density", "failure intervals"]);
    let tested: Vec<&str> = tested.filter_map(|((rules, _), name)| rules.met().map(|_| name)).collect();
    if !findings.is_empty() {
        let caution = "Take it as a clue: it does not show the cause.";
        ("different", format!("They differ: {}. {caution}", findings.join("; ")))
    } else if !tested.is_empty() {
        (
            "no_difference",
            format!(
                "No difference is shown in {}: what there is lies within the noise.",
                tested.join(" or ")
            ),
        )
    } else {
        ("insufficient_data", "There is too little data to compare them.".into())
    }
}
