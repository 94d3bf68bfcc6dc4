//! Stability, growth and failure probability in `orcas status`.

use orcas_sdk::assessment::Assessment;

use super::Lines;

pub fn add_lines(assessment: &Assessment, lines: &mut Lines) {
    if let Some(stability) = &assessment.stability {
        lines.add("Stability", &stability.summary);
    }
    if let Some(probability) = &assessment.failure_probability {
        let figure = probability
            .total
            .zip(probability.per.as_ref())
            .map(|(total, per)| format!("{total:.3e} per {per}. "));
        lines.add("Failures", figure.unwrap_or_default() + &probability.reason);
    }
}
