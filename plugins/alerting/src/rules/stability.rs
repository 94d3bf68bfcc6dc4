//! The estimate moves too much from one period to the next: a growth curve's predicted total, or the
//! latent defects where they are the headline.

use chrono::TimeDelta;
use orcas_sdk::Time;
use orcas_sdk::assessment::Assessment;
use orcas_sdk::assessment::estimate::{Stability, StabilityState, Step};
use orcas_sdk::evidence::{Defect, Snapshot};

use super::{Causes, Reading, State, in_words, latent, percent};
use crate::settings::StabilityRule;

pub const COMPARISONS: usize = 3;

/// In living code, a release's total counts once it rests on so many defects, and if it moves by so many.
const FEWEST_DEFECTS: f64 = 10.0;
const LARGE_MOVE: f64 = 3.0;

/// Whether a move from one step to the next, which is above the threshold, is worth an alert.
type IsNews = fn(&Step, &Step) -> bool;

const ADVICE: &str = "Do not rely on the predicted total yet. Look for what the new defects have in common, \
                      correct any that are not defects with `orcas defects dismiss`, and keep testing until \
                      the total settles.";

pub fn read(
    rule: &StabilityRule,
    snapshot: &Snapshot,
    assessment: &Assessment,
    period: TimeDelta,
    now: Time,
) -> Option<Vec<Reading>> {
    let idle_since = assessment.stability.as_ref()?.idle_since;
    let watch =
        |subject: String, stability: &Stability, is_news: IsNews, belongs: &dyn Fn(&Defect) -> bool| {
            let defects = snapshot.defects.iter().filter(|defect| belongs(defect));
            let mut reading = compare(subject, stability, is_news, period, defects);
            // A total that stands still only because nobody is looking has not settled.
            if let Some(since) = idle_since.filter(|_| !matches!(reading.state, State::Breached)) {
                reading.summary = format!(
                    "Nothing has happened since {}, so the predicted total no longer moves.",
                    since.date_naive()
                );
            }
            Reading { advice: ADVICE.into(), settle: period, ..reading }
        };
    let is_news: IsNews = if rule.bare { |_, _| true } else { shows_growth };
    let is_living = assessment.latent_headline().is_some() && !rule.bare;
    let mut whole = watch(String::new(), assessment.stability.as_ref()?, is_news, &|_| true);
    if let Some(latent) = assessment.latent_headline() {
        let of_latent = latent::read(latent, snapshot, period, now);
        let curve_counts = rule.bare || latent.state == StabilityState::InsufficientData;
        if of_latent.state == State::Breached || !(curve_counts && whole.state == State::Breached) {
            whole = of_latent;
        }
    }
    let mut readings = vec![whole];
    let Some(growth) = &assessment.growth else { return Some(readings) };

    if let Some(release) = growth.releases.last() {
        let subject = format!("release {}", release.name);
        let of_release = |defect: &Defect| defect.releases.contains(&release.name);
        let is_news = if is_living { upsets_a_total } else { is_news };
        readings.push(watch(subject, &release.stability, is_news, &of_release));
    }
    // Where one curve cannot describe the project, it describes a class only by chance.
    if is_living {
        return Some(readings);
    }
    for class in &growth.classes {
        let of_class = |defect: &Defect| defect.class.is_some_and(|own| own.name() == class.name);
        let mut reading = watch(format!("class {}", class.name), &class.stability, is_news, &of_class);
        // Small counts swing by chance.
        if class.defects < f64::from(rule.class_defects) {
            reading.state = State::Clear;
        }
        readings.push(reading);
    }
    Some(readings)
}

/// Where defects come at a constant rate, the total is noise.
fn shows_growth(before: &Step, after: &Step) -> bool {
    before.growth_shown || after.growth_shown
}

/// Living code has release after release, and the total of each swings while its curve takes shape.
fn upsets_a_total(before: &Step, after: &Step) -> bool {
    let totals = before.predicted_total.zip(after.predicted_total);
    before.growth_shown
        && before.defects >= FEWEST_DEFECTS
        && totals.is_none_or(|(from, to)| (to - from).abs() >= LARGE_MOVE)
}

fn compare<'a>(
    subject: String,
    stability: &Stability,
    is_news: IsNews,
    period: TimeDelta,
    defects: impl Iterator<Item = &'a Defect>,
) -> Reading {
    let total = match subject.as_str() {
        "" => "The predicted total of defects".into(),
        subject => format!("The predicted total of defects for {subject}"),
    };
    let latest = stability.steps.windows(2).rev().take(COMPARISONS);
    let breach = latest
        .map(|pair| (&pair[0], &pair[1]))
        .find(|(before, after)| after.exceeded && is_news(before, after))
        .filter(|_| stability.state != StabilityState::InsufficientData && !stability.poor_fit);
    let reading = Reading { subject, threshold: Some(stability.threshold), ..Reading::default() };

    let Some((before, after)) = breach else {
        let summary = match (stability.state, stability.predicted_total) {
            _ if stability.poor_fit => format!("{total} is no guide, since its curve fits poorly."),
            (StabilityState::Stable, Some(predicted)) => format!("{total} has settled at {predicted:.0}."),
            _ => format!("{total} no longer breaches the rule. {}", stability.summary),
        };
        return Reading { value: stability.variation, summary, ..reading };
    };
    let when = format!("in the {} to {}", in_words(period), after.end.date_naive());
    Reading {
        state: State::Breached,
        value: after.variation,
        summary: format!("{total} {}", movement(before, after, &when, stability.threshold)),
        causes: Causes::found(defects, before.end, after.end),
        ..reading
    }
}

fn movement(before: &Step, after: &Step, when: &str, threshold: f64) -> String {
    match (before.predicted_total, after.predicted_total) {
        (Some(from), Some(to)) => {
            let verb = if to > from { "rose" } else { "fell" };
            let by =
                after.variation.map(|variation| format!(" by {}", percent(variation))).unwrap_or_default();
            format!("{verb}{by}, from {from:.0} to {to:.0}, {when}. The limit is {}.", percent(threshold))
        }
        (Some(from), None) => {
            format!("went from {from:.0} to no finite total {when}: defects are no longer slowing down.")
        }
        (None, Some(to)) => format!("went from no finite total to {to:.0} {when}, so it has yet to settle."),
        (None, None) => format!("moved by more than {} {when}.", percent(threshold)),
    }
}
