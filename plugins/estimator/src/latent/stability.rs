//! The stability rule on the latent figure: it should move little from one period to the next.
//!
//! Periods end with changes and defects, and not with the clock, so waiting makes nothing stable.

use std::collections::BTreeMap;

use orcas_sdk::Time;
use orcas_sdk::assessment::estimate::StabilityState;
use orcas_sdk::assessment::latent::{LatentStep, Movement, MovingChange};
use orcas_sdk::lines::{Count, Place};
use orcas_sdk::words::{number, percent};

use super::model::{Model, Moment, PACE_DAYS};
use super::timeline::{LONGEST_PAUSE, Timeline};
use crate::growth::stability::COMPARISONS;
use crate::project::{days_before, days_between};
use crate::settings::Settings;

/// A move of fewer defects is within the chance of a single fix or two.
const LARGE_MOVE: f64 = 3.0;
/// While its pace is still being learnt, a figure moves by up to this many standard errors by chance.
const CHANCE: f64 = 2.5;
const STEPS: usize = 26;
const NAMED: usize = 3;
const LISTED_DEFECTS: usize = 10;

pub struct Judgement {
    pub state: StabilityState,
    pub summary: String,
    pub movement: Option<Movement>,
}

/// The latest periods that had a figure, oldest first. The last ends at `latest`.
pub fn steps(timeline: &Timeline, model: &Model, latest: Time, settings: &Settings) -> Vec<LatentStep> {
    let step = |back: usize| {
        let end = days_before(latest, back as f64 * settings.period_days);
        let defects = model.figure_at(end)?.figure;
        let variation = Comparison::new(timeline, model, end, settings).map(|one| one.variation);
        let exceeded = variation.is_some_and(|variation| variation > settings.threshold);
        Some(LatentStep { end, defects, variation, exceeded })
    };
    (0..STEPS).rev().filter_map(step).collect()
}

/// The figure at the end of a period, and at its start.
struct Comparison<'a> {
    start: Time,
    from: &'a Moment,
    to: &'a Moment,
    variation: f64,
    /// It is worth an alert, if it is above the threshold.
    is_large: bool,
}

impl<'a> Comparison<'a> {
    fn new(timeline: &Timeline, model: &'a Model, end: Time, settings: &Settings) -> Option<Self> {
        let period_days = settings.period_days;
        let start = days_before(end, period_days);
        let (from, to) = (model.figure_at(start)?, model.figure_at(end)?);
        let mut moved = to.figure - from.figure;
        // The change that ends a pause brings all of its ageing at once, which is no one period's fall.
        let first_work = timeline.steps[from.changes..to.changes].iter().find(|step| step.is_work);
        let periods = first_work.map_or(0.0, |step| step.pause.min(LONGEST_PAUSE) / period_days);
        let by_code = to.by_code_so_far - from.by_code_so_far;
        if moved < 0.0 && periods > 1.0 {
            let deleted = by_code.clamp(moved, 0.0);
            moved = deleted + (moved - deleted) / periods;
        }
        let variation = if from.figure > 0.0 { moved.abs() / from.figure } else { 0.0 };
        let is_young = timeline.steps[from.changes - 1].day - timeline.first_day() < PACE_DAYS;
        let is_chance = is_young
            && variation < CHANCE / from.recent_fixes.sqrt()
            && by_code * moved.signum() <= settings.threshold * from.figure;
        let is_large = (to.figure - from.figure).abs() >= LARGE_MOVE && !is_chance;
        Some(Self { start, from, to, variation, is_large })
    }

    fn is_rise(&self) -> bool {
        self.to.figure > self.from.figure
    }

    fn size(&self) -> f64 {
        (self.to.figure - self.from.figure).abs()
    }
}

/// Judges every period within the latest few, wherever it starts. Fixed periods would split a move in
/// two on one day and not on the next.
pub fn judge(timeline: &Timeline, model: &Model, settings: &Settings) -> Judgement {
    let (period, limit) = (crate::words::period(settings.period_days), percent(settings.threshold));
    let Some(comparisons) = comparisons(timeline, model, settings) else {
        let summary =
            format!("Too early to tell; the rule needs a figure for {COMPARISONS} {period}s of work.");
        return Judgement { state: StabilityState::InsufficientData, summary, movement: None };
    };
    let exceeded: Vec<_> = comparisons.iter().filter(|one| one.variation > settings.threshold).collect();
    let Some(worst) = worst(&exceeded, settings.period_days) else {
        let most = percent(comparisons.iter().map(|one| one.variation).fold(0.0, f64::max));
        let summary = format!(
            "The latent defects moved at most {most} in any of the last {COMPARISONS} {period}s of work (limit {limit})."
        );
        return Judgement { state: StabilityState::Stable, summary, movement: None };
    };
    let summary = format!(
        "The latent defects {} {}, from {} to {}, in the {period} to {}, above the {limit} limit.",
        if worst.is_rise() { "rose" } else { "fell" },
        percent(worst.size() / worst.from.figure),
        number(worst.from.figure),
        number(worst.to.figure),
        worst.to.time.date_naive(),
    );
    let follows_rise = !worst.is_rise() && exceeded.iter().any(|one| one.is_large && one.is_rise());
    let movement = Movement { follows_rise, ..explain(timeline, model, worst) };
    Judgement { state: StabilityState::Unstable, summary, movement: Some(movement) }
}

/// `None` where the figure does not go back far enough.
fn comparisons<'a>(
    timeline: &Timeline,
    model: &'a Model,
    settings: &Settings,
) -> Option<Vec<Comparison<'a>>> {
    let period_days = settings.period_days;
    let mut worked = 0.0;
    let first = timeline.steps.iter().rposition(|step| {
        worked += step.pause.min(period_days);
        worked > (COMPARISONS - 1) as f64 * period_days
    })?;
    let first_end = timeline.lines.changes[first].time;
    let moments = &model.moments[model.moments.partition_point(|moment| moment.time < first_end)..];
    let ends = moments.chunk_by(|a, b| a.time == b.time).map(|same_time| same_time[0].time);
    ends.map(|end| Comparison::new(timeline, model, end, settings)).collect()
}

/// The largest comparison of the latest move. A large move goes before any that is not.
fn worst<'a>(exceeded: &[&'a Comparison<'a>], period_days: f64) -> Option<&'a Comparison<'a>> {
    let latest = exceeded.iter().rfind(|one| one.is_large).or(exceeded.last())?;
    let same_move = exceeded.iter().filter(|one| days_between(one.to.time, latest.to.time) < period_days);
    same_move.max_by(|a, b| a.is_large.cmp(&b.is_large).then(a.size().total_cmp(&b.size()))).copied()
}

fn explain(timeline: &Timeline, model: &Model, comparison: &Comparison) -> Movement {
    let Comparison { start, from, to, .. } = *comparison;
    let (moments, found) = (model.between(start, to.time), timeline.found(start, to.time));
    let by_defects: f64 = moments.iter().map(|moment| moment.by_defects).sum();

    let mut files = BTreeMap::<u32, f64>::new();
    for index in from.changes..to.changes {
        for &Count(file, born, lines) in &timeline.lines.changes[index].counts {
            let hazard = timeline.line(born, timeline.steps[index].day);
            *files.entry(file).or_default() += hazard.dot(to.worth) * f64::from(lines);
        }
    }
    for &Place(file, _, share) in found.iter().flat_map(|find| find.places) {
        *files.entry(file).or_default() += by_defects / found.len() as f64 * f64::from(share);
    }
    let mut files: Vec<_> = files.into_iter().filter(|&(_, rise)| rise > 0.0).collect();
    files.sort_by(|a, b| b.1.total_cmp(&a.1));

    // A change is named only if it did a part of the move that is worth reading about.
    let direction = (to.figure - from.figure).signum();
    let mut moving: Vec<_> =
        moments.iter().filter(|moment| moment.by_code * direction > comparison.size() / 20.0).collect();
    moving.sort_by(|a, b| b.by_code.abs().total_cmp(&a.by_code.abs()));
    Movement {
        start,
        end: to.time,
        from: from.figure,
        to: to.figure,
        large: comparison.is_large,
        follows_rise: false,
        by_code: to.by_code_so_far - from.by_code_so_far,
        by_defects,
        changes: moving.into_iter().take(NAMED).map(|moment| moving_change(timeline, moment)).collect(),
        defects: found
            .iter()
            .rev()
            .filter_map(|find| Some(find.defect?.id.clone()))
            .take(LISTED_DEFECTS)
            .collect(),
        defect_count: found.len() as u64,
        files: files
            .iter()
            .take(NAMED)
            .map(|&(file, _)| timeline.lines.files[file as usize].path.clone())
            .collect(),
    }
}

fn moving_change(timeline: &Timeline, moment: &Moment) -> MovingChange {
    let change = &timeline.lines.changes[moment.changes - 1];
    MovingChange {
        commit: change.commit.clone(),
        subject: change.subject.clone(),
        added_lines: timeline.steps[moment.changes - 1].written,
        removed_lines: timeline.steps[moment.changes - 1].removed,
        defects: moment.by_code,
    }
}
