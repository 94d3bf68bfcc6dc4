//! Earlier forecasts beside what came: the project's, a year apart, and those of its releases.

use orcas_sdk::Time;
use orcas_sdk::assessment::latent::{PastForecast, TrackRecord};
use orcas_sdk::evidence::Release;
use orcas_sdk::lines::{Count, Place};
use orcas_sdk::words::{number, whole};

use super::interval;
use super::model::{HORIZON_DAYS, Model, Moment};
use super::timeline::Timeline;
use crate::project::{days_before, days_between};

/// The years end at `latest`, the project's last activity, so that idle time is not taken for a result.
pub fn track_record(timeline: &Timeline, model: &Model, latest: Time) -> TrackRecord {
    let forecast = |years: u32| {
        let time = days_before(latest, f64::from(years) * HORIZON_DAYS);
        let then = model.figure_at(time)?;
        Some(beside_outcome(timeline, then, then.figure, then.changes, time, latest))
    };
    let mut forecasts: Vec<_> = (1..).map_while(forecast).collect();
    forecasts.reverse();
    TrackRecord { summary: summary(&forecasts), forecasts }
}

/// Those that came out when the project had a figure.
pub fn releases(timeline: &Timeline, model: &Model, releases: &[Release], latest: Time) -> Vec<PastForecast> {
    let forecast = |release: &Release| {
        let held = timeline.lines.releases.iter().find(|held| held.tag == release.tag)?.changes as usize;
        let then = model.figure_at(release.time)?;
        let defects = if held >= then.changes { then.figure } else { still_standing(timeline, then, held) };
        let forecast = beside_outcome(timeline, then, defects, held.min(then.changes), release.time, latest);
        Some(PastForecast { tag: release.tag.clone(), ..forecast })
    };
    releases.iter().filter_map(forecast).collect()
}

/// The part of the figure `then` that was in the lines of the first `changes`. A release that left the
/// branch earlier shares only those with it.
fn still_standing(timeline: &Timeline, then: &Moment, changes: usize) -> f64 {
    let mut standing = vec![0i64; then.changes];
    for &Count(_, born, lines) in
        timeline.lines.changes[..then.changes].iter().flat_map(|change| &change.counts)
    {
        standing[born as usize] += i64::from(lines);
    }
    let day = timeline.steps[then.changes - 1].day;
    let old = (0..).zip(&standing[..changes]).filter(|(_, lines)| **lines > 0);
    old.fold(0.0, |sum, (born, &lines)| sum + timeline.line(born, day).dot(then.worth) * lines as f64)
}

fn beside_outcome(
    timeline: &Timeline,
    then: &Moment,
    defects: f64,
    changes: usize,
    time: Time,
    latest: Time,
) -> PastForecast {
    let found = timeline.found(time, days_before(time, -HORIZON_DAYS));
    let located = found.iter().filter(|find| !find.places.is_empty()).count();
    let places = found.iter().flat_map(|find| find.places);
    let old = places.filter(|Place(_, born, _)| (*born as usize) < changes);
    let in_old_code = old.fold(0.0, |sum, Place(_, _, share)| sum + f64::from(*share));
    // A defect with no fix in the lines is as likely to be in that code as those with one.
    let share = if located > 0 { in_old_code / located as f64 } else { 1.0 };
    PastForecast {
        tag: String::new(),
        time,
        expected: interval::measured(defects, then.recent_fixes, then.working_share),
        came: (share * found.len() as f64 * 100.0).round() / 100.0,
        complete: days_between(time, latest) >= HORIZON_DAYS,
    }
}

fn summary(forecasts: &[PastForecast]) -> String {
    let Some(last) = forecasts.last() else {
        return "There is no track record yet: a forecast can be checked only a year after it was made."
            .into();
    };
    let (expected, came) = (number(last.expected.defects), number(last.came));
    let last_year = format!("A year earlier it forecast {expected}, and {came} came");
    let held = forecasts.iter().filter(|forecast| forecast.held()).count() as u64;
    match (forecasts.len() as u64, held) {
        (1, 1) => format!("{last_year}, within its interval."),
        (1, _) => format!("{last_year}, outside its interval."),
        (years, _) => format!("{last_year}; its interval held in {} of {} years.", whole(held), whole(years)),
    }
}
