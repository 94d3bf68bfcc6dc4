//! Whether two sets of records differ by more than their noise, and in which environment fields.

use std::collections::{BTreeMap, BTreeSet};

use orcas_sdk::assessment::site::Sample;
use serde::Serialize;

use super::{Environment, System};
use crate::categories::Field;
use crate::records::may_be_software;
use crate::statistics;

/// Fewer observations than this say nothing of their noise.
pub const FEWEST: u64 = 3;

/// One quantity on two sides, by the two rules of thumb.
#[derive(Serialize)]
pub struct Rules {
    pub samples: [Option<Sample>; 2],
    /// Between the means. This and the rules are absent with too few observations.
    pub difference: Option<f64>,
    /// Against half the average range.
    pub range_rule: Option<Rule>,
    /// Against the larger standard deviation.
    pub deviation_rule: Option<Rule>,
}

#[derive(Clone, Copy, Serialize)]
pub struct Rule {
    pub needs: f64,
    pub met: bool,
}

impl Rules {
    fn new(values: [Vec<f64>; 2]) -> Self {
        let samples = values.map(|values| statistics::sample(&values));
        let both = samples[0].zip(samples[1]).filter(|(a, b)| a.count.min(b.count) >= FEWEST);
        let difference = both.map(|(a, b)| (a.mean - b.mean).abs());
        let rule = |noise: fn(Sample, Sample) -> f64| {
            let ((a, b), difference) = both.zip(difference)?;
            let (needs, rounding) = (noise(a, b), 1e-9 * a.mean.max(b.mean));
            Some(Rule { needs, met: difference > rounding && difference + rounding >= needs })
        };
        let range_rule = rule(|a, b| a.half_range.midpoint(b.half_range));
        Self { samples, difference, range_rule, deviation_rule: rule(|a, b| a.deviation.max(b.deviation)) }
    }

    /// How many of the two are met. Absent with too few observations.
    pub fn met(&self) -> Option<u8> {
        Some(u8::from(self.range_rule?.met) + u8::from(self.deviation_rule?.met))
    }
}

#[derive(Clone, Copy, Serialize)]
pub struct Rates {
    pub failures: [usize; 2],
    pub hours: [f64; 2],
    /// That one rate would split the failures this unevenly.
    pub chance: f64,
}

#[derive(Serialize)]
pub struct Differences {
    /// Of each component, in faults a thousand lines.
    pub fault_density: Rules,
    /// In operating hours.
    pub failure_intervals: Rules,
    /// Unlike the intervals, this sees the hours after the last failure.
    pub failure_rates: Option<Rates>,
}

impl Differences {
    pub fn between(sides: [&[&System]; 2]) -> Self {
        let gather = |of: fn(&System) -> Vec<f64>| {
            sides.map(|side| side.iter().flat_map(|system| of(system)).collect())
        };
        let [first, second] = sides.map(|side| {
            side.iter().filter_map(|system| system.experience()).reduce(|a, b| (a.0 + b.0, a.1 + b.1))
        });
        Self {
            fault_density: Rules::new(gather(densities)),
            failure_intervals: Rules::new(gather(|system| statistics::gaps(system.readings()))),
            failure_rates: first.zip(second).map(|(a, b)| Rates {
                failures: [a.0, b.0],
                hours: [a.1, b.1],
                chance: statistics::chance_of_split([a, b]),
            }),
        }
    }
}

/// A system with no sized components is one observation.
fn densities(system: &System) -> Vec<f64> {
    let origin = |fault: &super::Fault| fault.fields.get(&Field::Origin).map(|word| word.0);
    let faults = || system.faults.iter().filter(|fault| may_be_software(origin(fault)));
    let mut counts: BTreeMap<u64, usize> = BTreeMap::new();
    for id in faults().flat_map(|fault| &fault.components) {
        *counts.entry(*id).or_default() += 1;
    }
    let density = |faults: usize, lines: Option<u64>| Some(1000.0 * faults as f64 / lines? as f64);
    let parts = system.components.iter();
    let parts: Vec<f64> =
        parts.filter_map(|part| density(counts.get(&part.id).map_or(0, |n| *n), part.lines)).collect();
    if parts.is_empty() { Vec::from_iter(density(faults().count(), system.lines)) } else { parts }
}

/// By field, the values that the environments have. One that does not give it adds `not given`.
pub type Given = BTreeMap<String, BTreeSet<String>>;

const NOT_GIVEN: &str = "not given";

/// For each side, the values of the fields that any side gives.
pub fn given<const N: usize>(sides: [&[&Environment]; N]) -> [Given; N] {
    let texts = |environment: &Environment| -> BTreeMap<String, String> {
        let fields = environment.fields.iter().map(|(field, word)| (field.to_string(), word.0.to_owned()));
        fields
            .chain(environment.numbers.iter().map(|(quantity, number)| (quantity.name(), number.to_string())))
            .collect()
    };
    let sides = sides.map(|side| side.iter().map(|environment| texts(environment)).collect::<Vec<_>>());
    let names: BTreeSet<&String> = sides.iter().flatten().flat_map(BTreeMap::keys).collect();
    sides.each_ref().map(|side| {
        let values = |name| {
            side.iter().map(|one| one.get(name).map_or(NOT_GIVEN, String::as_str).to_owned()).collect()
        };
        names.iter().map(|name| ((*name).clone(), values(*name))).collect()
    })
}

/// The fields in which two sides differ, with what each has.
pub fn unlike(sides: [&[&Environment]; 2]) -> Vec<(String, [String; 2])> {
    let [first, second] = given(sides);
    let pairs = first.into_iter().zip(second.into_values()).filter(|((_, a), b)| a != b);
    pairs.map(|((name, a), b)| (name, [a, b].map(|values| Vec::from_iter(values).join(", ")))).collect()
}
