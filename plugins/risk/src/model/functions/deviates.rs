//! Random deviates: their means, and draws from them.

use rand::RngExt;
use rand_distr::{Beta, Gamma, StandardNormal};
use statrs::function::erf::erfc_inv;

use super::Function;
use crate::model::expression::Random;

pub fn value(function: Function, arguments: &[f64], random: Option<&mut Random>) -> Option<f64> {
    let normal = |random: &mut Random| random.sample::<f64, _>(StandardNormal);
    match (function, arguments) {
        (Function::Uniform, &[low, high]) if low <= high => {
            Some(low + (high - low) * random.map_or(0.5, |random| random.random()))
        }
        (Function::Normal, &[mean, deviation]) if deviation >= 0.0 => {
            Some(mean + deviation * random.map_or(0.0, normal))
        }
        (Function::Lognormal, _) => {
            let (mu, sigma) = lognormal(arguments)?;
            match (random, arguments) {
                (None, &[mean, _, _]) => Some(mean),
                (random, _) => Some((mu + sigma * random.map_or(sigma / 2.0, normal)).exp()),
            }
        }
        (Function::Gamma, &[shape, scale]) => {
            let gamma = Gamma::new(shape, scale).ok()?;
            Some(random.map_or(shape * scale, |random| random.sample(gamma)))
        }
        (Function::Beta, &[alpha, beta]) => {
            let distribution = Beta::new(alpha, beta).ok()?;
            Some(random.map_or(alpha / (alpha + beta), |random| random.sample(distribution)))
        }
        (Function::Histogram, _) => histogram(arguments, random),
        _ => None,
    }
}

/// The mean and deviation of the logarithm: given outright, or by mean, error factor and its level.
pub fn lognormal(arguments: &[f64]) -> Option<(f64, f64)> {
    match *arguments {
        [mu, sigma] if sigma >= 0.0 => Some((mu, sigma)),
        [mean, factor, level] if mean > 0.0 && factor >= 1.0 && 0.5 < level && level < 1.0 => {
            let sigma = factor.ln() / normal_quantile(level);
            Some((mean.ln() - sigma * sigma / 2.0, sigma))
        }
        _ => None,
    }
}

pub fn normal_quantile(level: f64) -> f64 {
    -std::f64::consts::SQRT_2 * erfc_inv(2.0 * level)
}

/// A lower bound, then the upper bound and weight of each bin.
fn histogram(arguments: &[f64], random: Option<&mut Random>) -> Option<f64> {
    let lows = [arguments[0]].into_iter().chain(arguments.iter().copied().skip(1).step_by(2));
    let bins = lows.zip(arguments[1..].chunks(2)).map(|(low, bin)| (low, bin[0], bin[1]));
    let total: f64 = bins.clone().map(|bin| bin.2).sum();
    if total <= 0.0 || bins.clone().any(|(low, high, weight)| high <= low || weight < 0.0) {
        return None;
    }
    let Some(random) = random else {
        return Some(bins.map(|(low, high, weight)| (low + high) / 2.0 * weight).sum::<f64>() / total);
    };
    let mut left = total * random.random::<f64>();
    for (low, high, weight) in bins {
        if left < weight {
            return Some(low + (high - low) * left / weight);
        }
        left -= weight;
    }
    Some(arguments[arguments.len() - 2])
}
