//! How much each event matters to a target.

use std::collections::BTreeMap;

use orcas_sdk::assessment::risk::{Importance, Worth};

use super::study::Study;
use super::values::known;
use crate::engine::Solved;
use crate::engine::cut_sets::SOFTWARE;
use crate::engine::diagram::Influence;
use crate::model::Id;

/// The most critical events. `total` is the target's probability, which is above zero.
pub fn rank(study: &Study, terms: &[Solved], weights: &[f64], values: &[f64], total: f64) -> Vec<Importance> {
    // As the total is known, an event with no value cannot matter. Its NaN must not reach its neighbours.
    let filled: Vec<f64> = values.iter().map(|&value| known(value).unwrap_or(0.0)).collect();
    let mut all = Vec::new();
    for (event, Influence { if_true, if_false, slope }) in influences(terms, weights, &filled) {
        let Some(probability) = known(values[event]) else { continue };
        all.push(Importance {
            event: study.model.definitions[event].name.clone(),
            software: study.mixes[event] & SOFTWARE != 0,
            probability,
            birnbaum: slope,
            criticality: (probability * slope / total).clamp(f64::MIN, 1.0),
            diagnosis: (probability * if_true / total).min(1.0),
            achievement_worth: worth(if_true / total),
            reduction_worth: worth(total / if_false),
        });
    }
    // Rounded, so that events in equal positions are listed by name.
    let key = |importance: &Importance| importance.criticality as f32;
    all.sort_by(|a, b| key(b).total_cmp(&key(a)).then_with(|| a.event.cmp(&b.event)));
    all.truncate(study.settings.listed);
    all
}

fn influences(terms: &[Solved], weights: &[f64], values: &[f64]) -> BTreeMap<Id, Influence> {
    let each: Vec<_> = terms.iter().map(|term| (term.influences(values), term.probability(values))).collect();
    let mut sums: BTreeMap<Id, Influence> = each
        .iter()
        .flat_map(|(influences, _)| influences.keys())
        .map(|&event| (event, Influence::default()))
        .collect();
    for ((influences, probability), weight) in each.iter().zip(weights) {
        let none = Influence { if_true: *probability, if_false: *probability, slope: 0.0 };
        for (event, sum) in &mut sums {
            let own = influences.get(event).unwrap_or(&none);
            sum.if_true += weight * own.if_true;
            sum.if_false += weight * own.if_false;
            sum.slope += weight * own.slope;
        }
    }
    sums
}

fn worth(ratio: f64) -> Worth {
    if ratio.is_finite() { Worth::Finite(ratio) } else { Worth::Infinite }
}
