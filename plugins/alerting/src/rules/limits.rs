//! A failure probability or a risk above the limit that the team set.

use chrono::TimeDelta;
use orcas_sdk::assessment::{Assessment, ProblemKind};
use orcas_sdk::evidence::Snapshot;

use super::{Causes, Reading, State};

const PROBABILITY_ADVICE: &str = "See in `orcas status` which failure modes carry the figure, and test what it \
                                  lists next. More distinct passing tests lower it.";
const RISK_ADVICE: &str =
    "See in `orcas status` which cut sets carry the risk, and which tests would lower it most.";

pub fn failure_probability(limit: f64, snapshot: &Snapshot, assessment: &Assessment) -> Option<Vec<Reading>> {
    let figure = assessment.failure_probability.as_ref()?;
    let earlier = snapshot.previous.as_ref().and_then(|previous| previous.failure_probability.as_ref());
    let what = match figure.per.as_deref() {
        Some("hour") => "The failure rate per test hour",
        _ => "The failure probability per demand",
    };
    let what = if figure.upper_bound { &format!("{what} (an upper bound)") } else { what };
    let from = earlier.filter(|earlier| earlier.per == figure.per).and_then(|earlier| earlier.total);
    let mut reading = Reading { advice: PROBABILITY_ADVICE, ..against(what, figure.total, from, limit) };
    if let Some(campaign) = snapshot.campaign.filter(|_| reading.state == State::Breached) {
        let before = campaign.from - TimeDelta::nanoseconds(1);
        reading.causes = Causes::found(snapshot.defects.iter(), before, campaign.to);
    }
    Some(vec![reading])
}

pub fn risk(snapshot: &Snapshot, assessment: &Assessment) -> Option<Vec<Reading>> {
    // With no section, the models were either removed or could not be solved.
    let failed = assessment.problems.iter().any(|problem| problem.kind == ProblemKind::Stage);
    if assessment.risk.is_none() && failed {
        return None;
    }
    let earlier = snapshot.previous.as_ref().map(risks).unwrap_or_default();
    let readings = risks(assessment).into_iter().filter_map(|(subject, probability, limit)| {
        let from = earlier.iter().find(|(name, ..)| *name == subject).and_then(|(_, from, _)| *from);
        let reading = against(&format!("The risk of {subject}"), probability, from, limit?);
        Some(Reading { subject, advice: RISK_ADVICE, ..reading })
    });
    Some(readings.collect())
}

/// Each top event and sequence, with its probability and limit.
fn risks(assessment: &Assessment) -> Vec<(String, Option<f64>, Option<f64>)> {
    let Some(risk) = &assessment.risk else { return Vec::new() };
    let tops = risk.tops.iter().map(|top| (format!("top event {}", top.name), top.probability, top.limit));
    let sequences = risk.sequences.iter().map(|sequence| {
        // The team knows the limit that it wrote, not the one derived from it.
        let (value, limit) = match sequence.frequency_limit {
            Some(limit) => (sequence.frequency, Some(limit)),
            None => (sequence.probability, sequence.limit),
        };
        (format!("sequence {}", sequence.name), value, limit)
    });
    tops.chain(sequences).collect()
}

fn against(what: &str, value: Option<f64>, from: Option<f64>, limit: f64) -> Reading {
    let Some(value) = value else { return Reading { state: State::Unknown, ..Reading::default() } };
    let breached = value > limit;
    let change = match from.filter(|from| (*from > limit) != breached) {
        Some(from) => format!("{} from {from:.3e} to {value:.3e}", if breached { "rose" } else { "fell" }),
        None => format!("is {value:.3e}"),
    };
    let side = if breached { "above" } else { "within" };
    Reading {
        state: State::breached_if(breached),
        value: Some(value),
        threshold: Some(limit),
        summary: format!("{what} {change}, {side} the limit of {limit:e}."),
        // A figure that hovers at its limit would cross it again and again as the campaign moves.
        settle: if value > 0.9 * limit { TimeDelta::days(1) } else { TimeDelta::zero() },
        ..Reading::default()
    }
}
