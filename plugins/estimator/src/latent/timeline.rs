//! The changes and defects in one order, on a clock that stops while the project is idle.

use std::collections::HashMap;

use orcas_sdk::Time;
use orcas_sdk::evidence::{Defect, FirstSeen, Snapshot};
use orcas_sdk::lines::{Change, Count, Lines, Place};

use super::hazard::Terms;
use crate::project::{days_between, flakes};

/// A longer pause between two changes counts as this long, since code that nobody works on is not
/// being tried.
pub const LONGEST_PAUSE: f64 = 45.0;
/// After this long with no change, a project is idle.
pub const IDLE_DAYS: f64 = 30.0;

pub struct Timeline<'a> {
    pub lines: &'a Lines,
    /// One for each of the changes, in their order.
    pub steps: Vec<Step>,
    /// In the order of their `time`.
    pub finds: Vec<Find<'a>>,
    /// Defects before this are left out, and so is the time in which they were looked for.
    pub start: Option<Time>,
}

/// What is worked out once for each change.
pub struct Step {
    /// The project's clock: days since the first change, with long pauses cut short.
    pub day: f64,
    /// It wrote or removed code. One that only moves lines about does not move the clock.
    pub is_work: bool,
    /// The days since the work before it.
    pub pause: f64,
    /// The lines that it wrote.
    pub written: u64,
    /// The lines that it took out of the code, and their hazard.
    pub removed: u64,
    pub gone: Terms,
    /// It brought the fix of a defect.
    pub is_fix: bool,
    new_line: Terms,
}

impl Step {
    /// The hazard on `day` of one line that it brought.
    pub fn line(&self, day: f64) -> Terms {
        self.new_line.aged(day - self.day)
    }
}

/// A defect, at the time when it became known.
pub struct Find<'a> {
    /// Absent for a run in which tests were flaky.
    pub defect: Option<&'a Defect>,
    pub time: Time,
    /// The project's clock then.
    pub day: f64,
    /// How many changes had come by then, its own fix included.
    pub changes: usize,
    /// Nothing showed it before the last of those changes fixed it.
    pub is_by_fix: bool,
    /// Empty until it has a fix in shipped code.
    pub places: &'a [Place],
}

impl Find<'_> {
    /// The share of it that was ever on the branch. What was made and mended before a merge was not.
    pub fn weight(&self) -> f64 {
        if !self.is_by_fix || self.places.is_empty() {
            return 1.0;
        }
        let older = self.places.iter().filter(|Place(_, born, _)| (*born as usize) + 1 < self.changes);
        older.fold(0.0, |sum, Place(_, _, share)| sum + f64::from(*share))
    }
}

impl<'a> Timeline<'a> {
    pub fn new(snapshot: &'a Snapshot, lines: &'a Lines, now: Time) -> Self {
        let mut steps = steps(&lines.changes);
        let fixes: HashMap<&str, _> = lines.fixes.iter().map(|fix| (fix.defect.as_str(), fix)).collect();
        let mut finds = Vec::with_capacity(snapshot.defects.len());
        for defect in snapshot.defects.iter().filter(|defect| defect.found <= now) {
            let fix = fixes.get(defect.id.as_str()).map(|fix| (fix.change as usize, fix.places.as_slice()));
            let mut by_fix = None;
            if let Some((change, places)) = fix {
                // A fix that altered no code names the change before it.
                let landed = lines.changes[change].time;
                steps[change].is_fix |=
                    !places.is_empty() || defect.fixed.is_some_and(|fixed| fixed <= landed);
                let was_reported = matches!(defect.first_seen, Some(FirstSeen::Report | FirstSeen::Test));
                if !was_reported && places.is_empty() {
                    continue;
                }
                if !was_reported || landed <= defect.found {
                    by_fix = Some((landed, change + 1));
                }
            } else if defect.first_seen == Some(FirstSeen::Fix) {
                // Its fix has been written, but nobody on the branch has seen it yet.
                continue;
            }
            let (time, changes) = by_fix.unwrap_or_else(|| (defect.found, changes_by(lines, defect.found)));
            // What was found before there was any code says nothing of the code.
            if let Some(latest) = changes.checked_sub(1) {
                let places = fix.map_or(&[][..], |(_, places)| places);
                let (day, is_by_fix) = (steps[latest].day, by_fix.is_some());
                finds.push(Find { defect: Some(defect), time, day, changes, is_by_fix, places });
            }
        }
        for time in flakes(snapshot, now) {
            let changes = changes_by(lines, time);
            if let Some(latest) = changes.checked_sub(1) {
                let day = steps[latest].day;
                finds.push(Find { defect: None, time, day, changes, is_by_fix: false, places: &[] });
            }
        }
        finds.sort_by_key(|find| (find.changes, find.time, !find.is_by_fix));
        Self { lines, steps, finds, start: snapshot.start }
    }

    /// The hazard on `day` of one line that the change `born` brought.
    pub fn line(&self, born: u32, day: f64) -> Terms {
        self.steps[born as usize].line(day)
    }

    /// The project's clock at its latest change.
    pub fn today(&self) -> f64 {
        self.steps.last().map_or(0.0, |step| step.day)
    }

    /// When code was last written or removed.
    pub fn last_work(&self) -> Option<Time> {
        let latest = self.steps.iter().rposition(|step| step.is_work)?;
        Some(self.lines.changes[latest].time)
    }

    /// The project's clock when defects began to count.
    pub fn first_day(&self) -> f64 {
        let before = self.start.map_or(0, |start| changes_by(self.lines, start));
        before.checked_sub(1).map_or(0.0, |latest| self.steps[latest].day)
    }

    /// Those that became known after `from` and up to `to`.
    pub fn found(&self, from: Time, to: Time) -> &[Find<'a>] {
        let until = |time: Time| self.finds.partition_point(|find| find.time <= time);
        &self.finds[until(from.min(to))..until(to)]
    }
}

/// How many changes had reached the branch by `time`.
pub fn changes_by(lines: &Lines, time: Time) -> usize {
    lines.changes.partition_point(|change| change.time <= time)
}

fn steps(changes: &[Change]) -> Vec<Step> {
    let (mut day, mut worked) = (0.0, None);
    let (mut steps, mut net): (Vec<Step>, _) = (Vec::with_capacity(changes.len()), Vec::new());
    for (index, change) in changes.iter().enumerate() {
        let own = change.counts.iter().filter(|Count(_, born, _)| *born as usize == index);
        let written = own.map(|Count(_, _, lines)| u64::try_from(*lines).unwrap_or(0)).sum();
        find_losses(change, &mut net);
        let removed = net.iter().map(|(_, lines)| lines.unsigned_abs()).sum();
        let is_work = written > 0 || removed > 0;
        let mut pause = 0.0;
        if is_work {
            pause = days_between(worked.unwrap_or(change.time), change.time);
            worked = Some(change.time);
        }
        day += pause.min(LONGEST_PAUSE);
        let (new_line, gone) = (Terms::of_new_line(written), Terms::default());
        steps.push(Step { day, pause, written, removed, gone, is_work, is_fix: false, new_line });
        let lost = net.iter().map(|&(born, lines)| steps[born as usize].line(day) * -lines as f64);
        steps[index].gone = lost.fold(gone, |sum, hazard| sum + hazard);
    }
    steps
}

/// Fills `net` with the lines of each `born` that a change took out of the code, as negative counts.
/// Those that only moved are not among them.
fn find_losses(change: &Change, net: &mut Vec<(u32, i64)>) {
    net.clear();
    net.extend(change.counts.iter().map(|&Count(_, born, lines)| (born, i64::from(lines))));
    net.sort_unstable();
    net.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        if is_same {
            kept.1 += next.1;
        }
        is_same
    });
    net.retain(|(_, lines)| *lines < 0);
}

/// Whether every position in the lists is within them, and the changes are in the order of time.
pub fn is_sound(lines: &Lines) -> bool {
    let exists =
        |file: u32, born: u32, change: usize| (file as usize) < lines.files.len() && born as usize <= change;
    let is_change = |index: u32| (index as usize) < lines.changes.len();
    let mut changes = lines.changes.iter().enumerate();
    lines.changes.is_sorted_by_key(|change| change.time)
        && changes.all(|(index, change)| change.counts.iter().all(|count| exists(count.0, count.1, index)))
        && lines.fixes.iter().all(|fix| {
            is_change(fix.change)
                && fix.places.iter().all(|place| exists(place.0, place.1, fix.change as usize))
        })
        && lines.files.iter().flat_map(|file| &file.spans).all(|span| is_change(span.2))
        && lines.releases.iter().all(|release| release.changes as usize <= lines.changes.len())
}
