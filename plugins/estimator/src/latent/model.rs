//! The figure after each change and each defect, made only from what was known by then.
//!
//! The hazard of the code follows from the ages of its lines. The project's pace is the defects that
//! it found lately, over those that a typical project would have found in the same code. The figure is
//! that pace times the hazard, summed over the coming year while lines age and are rewritten. Each
//! defect only adds to it.

use orcas_sdk::Time;

use super::hazard::{Lapse, Terms};
use super::timeline::{IDLE_DAYS, Step, Timeline};

pub const HORIZON_DAYS: f64 = 365.0;
/// With fewer defects than this there is no figure.
pub const FEWEST_FIXES: usize = 10;
/// The weight of a defect in the pace falls by a factor of e in this many days.
pub const PACE_DAYS: f64 = 270.0;
/// The same for the rate at which lines are rewritten.
const REWRITING_DAYS: f64 = 1100.0;
/// Today's code is taken to have been tried for this long at least, so that the first days of a
/// project do not predict a year.
const LEAST_DAYS: f64 = 10.0;
/// Fixes cannot lower the figure until this long after the last other change. A longer run of fixes
/// alone is a test campaign, in which the code really does get better.
const HOLD_DAYS: f64 = 30.0;
/// What was held back then fades by a factor of e in this many days.
const RELEASE_DAYS: f64 = 15.0;
/// The defects that the pace of a typical project is worth, where a project has too few of its own.
const PRIOR_FIXES: f64 = 2.0;

/// The state of the estimate just after a change or a defect.
#[derive(Clone, Copy, Default)]
pub struct Moment {
    pub time: Time,
    pub figure: f64,
    /// The changes so far.
    pub changes: usize,
    /// The defects so far.
    pub fixes: usize,
    /// Those defects, with the older ones weighing less.
    pub recent_fixes: f64,
    /// The share of the recent time in which the project's clock ran.
    pub working_share: f64,
    /// The latent defects for each unit of hazard.
    pub worth: Terms,
    /// What this moment's change of the code added to the figure.
    pub by_code: f64,
    /// The sum of that over all moments so far.
    pub by_code_so_far: f64,
    /// What its defects added.
    pub by_defects: f64,
}

impl Moment {
    pub fn has_figure(&self) -> bool {
        self.fixes >= FEWEST_FIXES
    }
}

pub struct Model {
    /// Oldest first.
    pub moments: Vec<Moment>,
    /// The latest figure if the project is much like others, for when it has too few fixes.
    pub typical: f64,
    /// The `worth` that goes with that.
    pub typical_worth: Terms,
}

impl Model {
    pub fn new(timeline: &Timeline) -> Self {
        let mut replay = Replay { moments: Vec::with_capacity(timeline.steps.len()), ..Replay::default() };
        let mut own = Vec::new();
        let mut finds = timeline.finds.iter().peekable();
        let first_day = timeline.first_day();
        for (index, (change, step)) in timeline.lines.changes.iter().zip(&timeline.steps).enumerate() {
            replay.pass(step, first_day);
            let before = replay.figure();
            replay.change(step.line(step.day) * step.written as f64, step.gone);
            let by_code = replay.figure() - before;

            own.clear();
            while let Some(find) = finds.next_if(|find| find.changes == index + 1 && find.is_by_fix) {
                own.push(find.weight());
            }
            if step.is_work && !step.is_fix {
                replay.other_change_day = step.day;
            }
            let holds =
                step.is_fix && (step.day - replay.other_change_day <= HOLD_DAYS || step.pause > IDLE_DAYS);
            if step.is_work || !own.is_empty() {
                replay.record(change.time, index + 1, by_code, &own, holds);
            }
            while let Some(find) = finds.next_if(|find| find.changes == index + 1) {
                replay.record(find.time, index + 1, 0.0, &[find.weight()], true);
            }
        }
        let pace = (replay.recent_fixes + PRIOR_FIXES) / (replay.exposure + PRIOR_FIXES);
        let typical_worth = replay.ahead() * pace;
        Self { typical: replay.hazard.dot(typical_worth), typical_worth, moments: replay.moments }
    }

    /// The latest moment by `time`.
    pub fn at(&self, time: Time) -> Option<&Moment> {
        self.moments[..self.moments.partition_point(|moment| moment.time <= time)].last()
    }

    /// The same, where it had a figure.
    pub fn figure_at(&self, time: Time) -> Option<&Moment> {
        self.at(time).filter(|moment| moment.has_figure())
    }

    /// Those after `from` and up to `to`.
    pub fn between(&self, from: Time, to: Time) -> &[Moment] {
        let until = |time: Time| self.moments.partition_point(|moment| moment.time <= time);
        &self.moments[until(from.min(to))..until(to)]
    }
}

#[derive(Default)]
struct Replay {
    day: f64,
    /// That of all the lines.
    hazard: Terms,
    /// The defects that a typical project would have found, weighted as `recent_fixes` is.
    exposure: f64,
    recent_fixes: f64,
    fixes: usize,
    /// The hazard that was rewritten or deleted, and the hazard-days in which that happened.
    rewritten: Terms,
    standing: Terms,
    /// The latent defects for each unit of hazard and each recent fix.
    worth_of_fix: Terms,
    /// The recent days by the project's clock and by the calendar, weighted as `recent_fixes` is.
    working_days: f64,
    calendar_days: f64,
    /// What is added to the figure so that fixes do not lower it. It fades as the work goes on.
    held: f64,
    other_change_day: f64,
    moments: Vec<Moment>,
}

impl Replay {
    fn pass(&mut self, step: &Step, first_day: f64) {
        let days = step.day - self.day;
        if days == 0.0 {
            return;
        }
        let lapse = Lapse::of(days);
        let (pace, rewriting) = (lapse.fading(PACE_DAYS), lapse.fading(REWRITING_DAYS));
        self.exposure *= pace.left();
        if self.day >= first_day {
            self.exposure += self.hazard.exposure(lapse, pace).sum();
        }
        self.recent_fixes *= pace.left();
        self.working_days = self.working_days * pace.left() + days;
        self.calendar_days = self.calendar_days * pace.left() + step.pause;
        self.standing = self.standing * rewriting.left() + self.hazard.exposure(lapse, rewriting);
        self.rewritten = self.rewritten * rewriting.left();
        self.held *= (-days / RELEASE_DAYS).exp();
        self.hazard = self.hazard.after(lapse);
        self.day = step.day;
        self.value_a_fix();
    }

    fn change(&mut self, written: Terms, removed: Terms) {
        self.hazard = (self.hazard + written + removed * -1.0).at_least_zero();
        self.rewritten += removed;
        self.value_a_fix();
    }

    fn ahead(&self) -> Terms {
        Terms::ahead(self.rewritten.over(self.standing + self.hazard * LEAST_DAYS), HORIZON_DAYS)
    }

    fn value_a_fix(&mut self) {
        let exposure = self.exposure + self.hazard.sum() * LEAST_DAYS;
        self.worth_of_fix = if exposure > 0.0 { self.ahead() * exposure.recip() } else { Terms::default() };
    }

    fn figure(&self) -> f64 {
        self.hazard.dot(self.worth_of_fix) * self.recent_fixes
    }

    /// `weights` are those of the defects that became known at this moment.
    fn record(&mut self, time: Time, changes: usize, by_code: f64, weights: &[f64], holds: bool) {
        let found = weights.iter().fold(0.0, |sum, weight| sum + weight);
        self.fixes += weights.iter().filter(|weight| **weight > 0.0).count();
        self.recent_fixes += found;
        let worth = self.worth_of_fix;
        let of_one_fix = self.hazard.dot(worth);
        let bare = of_one_fix * self.recent_fixes;
        let mut figure = bare + self.held;
        // Before there is a figure there is nothing to keep up, and early guesses are wild.
        if let Some(last) = self.moments.last().filter(|last| holds && last.has_figure()) {
            figure = figure.max(last.figure);
            self.held = figure - bare;
        }
        self.moments.push(Moment {
            time,
            figure,
            changes,
            fixes: self.fixes,
            recent_fixes: self.recent_fixes,
            working_share: if self.calendar_days > 0.0 {
                (self.working_days / self.calendar_days).min(1.0)
            } else {
                1.0
            },
            worth: worth * if of_one_fix > 0.0 { figure / of_one_fix } else { 0.0 },
            by_code,
            by_code_so_far: by_code + self.moments.last().map_or(0.0, |last| last.by_code_so_far),
            by_defects: of_one_fix * found,
        });
    }
}
