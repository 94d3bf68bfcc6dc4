//! Seeded Monte Carlo. Each trial draws every uncertain input once, and evaluates exactly.

use orcas_sdk::assessment::risk::{Spread, Uncertainty};
use rand::SeedableRng;

use super::targets::Kind;
use super::values::{Inputs, Mode};
use crate::model::expression::Random;

/// Node evaluations for all trials together, which is a few seconds. A large model gets fewer trials.
const MOST_WORK: usize = 1_000_000_000;
const FEWEST_TRIALS: usize = 200;

/// The draws for each target, in order of size. A target with no uncertain input has none.
pub fn sample(inputs: &Inputs, means: &[f64]) -> Result<Vec<Vec<f64>>, String> {
    let (study, model) = (inputs.study, &inputs.study.model);
    let mut samples = vec![Vec::new(); study.targets.len()];
    let varying: Vec<usize> = (0..samples.len()).filter(|&position| varies(inputs, position)).collect();
    if varying.is_empty() {
        return Ok(samples);
    }
    let drawn: Vec<_> = model.order.iter().copied().filter(|&id| study.uncertain[id]).collect();
    let mut random = Random::seed_from_u64(study.settings.seed);
    let mut mode = Mode::Draw(&mut random);
    let mut values = means.to_vec();
    for _ in 0..trials(inputs, &varying, drawn.len()) {
        for &id in &drawn {
            values[id] = inputs
                .value(id, &values, &mut mode)
                .map_err(|what| format!("`{}`: {what}", model.definitions[id].name))?;
        }
        for &position in &varying {
            samples[position].push(inputs.probability(position, &values, &mut mode)?);
        }
    }
    samples.iter_mut().for_each(|draws| draws.sort_by(f64::total_cmp));
    Ok(samples)
}

fn varies(inputs: &Inputs, position: usize) -> bool {
    let (study, target) = (inputs.study, &inputs.study.targets[position]);
    let mut factors = target.terms.iter().flat_map(|term| &term.factors);
    target.kind == Kind::Flowgraph && study.uncertain[target.id]
        || target.events.iter().any(|&event| study.uncertain[event])
        || factors.any(|factor| factor.is_uncertain(&study.model, &study.uncertain))
}

fn trials(inputs: &Inputs, varying: &[usize], drawn: usize) -> usize {
    const NODES_PER_DRAW: usize = 30;
    let trees = varying
        .iter()
        .flat_map(|&position| &inputs.solution.targets[position])
        .map(|compiled| compiled.size());
    let flowgraphs = inputs.solution.flowgraph_tops.values().flatten().map(|top| top.size());
    let work = trees.chain(flowgraphs).sum::<usize>() + NODES_PER_DRAW * drawn;
    inputs.study.settings.samples.min(FEWEST_TRIALS.max(MOST_WORK / work.max(1)))
}

pub fn summary(draws: &[f64], limit: Option<f64>) -> Option<Uncertainty> {
    let count = draws.len() as f64;
    let mean = super::values::known(draws.iter().sum::<f64>() / count)?;
    let [low, median, high] = [0.05, 0.5, 0.95].map(|level| draws[((count - 1.0) * level).round() as usize]);
    let within_limit = limit.map(|limit| draws.partition_point(|&draw| draw <= limit) as f64 / count);
    Some(Uncertainty {
        samples: draws.len() as u64,
        spread: Spread { mean, low, median, high },
        within_limit,
    })
}
