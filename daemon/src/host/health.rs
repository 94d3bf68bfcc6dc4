//! Tells a record that is at fault from a plugin that is down, and rests a plugin that is.
//!
//! After a failure the stage is probed with a plain record. If that fails too, it is down, and gets
//! few more tries. If not, the records are to blame, and it is rested only after a long run of them.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A crash is one strike. A time-out is far dearer.
const TIMEOUT_STRIKES: u32 = 10;
const STRIKES_WHEN_DOWN: u32 = 3;
const STRIKES: u32 = 50;

const FIRST_REST: Duration = Duration::from_secs(1);
const LONGEST_REST: Duration = Duration::from_secs(600);

/// A call that got no answer at all.
#[derive(Debug)]
pub enum Lost {
    Crashed(String),
    TimedOut(Duration),
    CannotStart(String),
    /// The stage is being rested, and was not called.
    Skipped,
    Stopping,
}

impl fmt::Display for Lost {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Crashed(how) => f.write_str(how),
            Self::TimedOut(limit) => {
                let seconds = limit.as_secs_f64();
                write!(f, "it gave no answer within {seconds} s; mend it, or raise its `timeout_seconds`")
            }
            Self::CannotStart(why) => write!(f, "it cannot be started again: {why}"),
            Self::Skipped => f.write_str("it was down, so it was not asked; a reload or restart tries again"),
            Self::Stopping => f.write_str("orcas stopped before it answered; the next start tries again"),
        }
    }
}

impl std::error::Error for Lost {}

/// Kept for each kind of call, since a plugin may fail at one alone.
#[derive(Default)]
pub struct Health(Mutex<BTreeMap<String, Streak>>);

/// The failures since the last answer.
#[derive(Default)]
struct Streak {
    failures: u32,
    strikes: u32,
    cause: String,
    passed_probe: Option<bool>,
    rest: Option<(Instant, Duration)>,
}

impl Health {
    fn streaks(&self) -> MutexGuard<'_, BTreeMap<String, Streak>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// At the end of a rest, one call is let through.
    pub fn admit(&self, call: &str, now: Instant) -> Result<(), Lost> {
        match self.streaks().get_mut(call).and_then(|streak| streak.rest.as_mut()) {
            Some((began, length)) if now < *began + *length => return Err(Lost::Skipped),
            Some((began, _)) => *began = now,
            None => {}
        }
        Ok(())
    }

    pub fn answered(&self, call: &str) {
        self.streaks().remove(call);
    }

    /// Says whether to probe the stage now. That gets rarer as the failures go on.
    pub fn failed(&self, call: &str, error: &anyhow::Error, now: Instant) -> bool {
        let (strikes, cost) = match error.downcast_ref() {
            Some(Lost::Skipped | Lost::Stopping) => return false,
            Some(Lost::TimedOut(limit)) => (TIMEOUT_STRIKES, *limit),
            Some(Lost::Crashed(_) | Lost::CannotStart(_)) => (1, Duration::ZERO),
            None => (0, Duration::ZERO),
        };
        let mut streaks = self.streaks();
        let streak = streaks.entry(call.to_owned()).or_default();
        streak.failures = streak.failures.saturating_add(1);
        streak.strikes = streak.strikes.saturating_add(strikes);
        streak.cause = format!("{error:#}");
        streak.rest_if_due(cost, now);
        streak.failures.is_power_of_two()
    }

    pub fn probed(&self, call: &str, error: Option<&anyhow::Error>, now: Instant) {
        let mut streaks = self.streaks();
        let Some(streak) = streaks.get_mut(call) else { return };
        match error.map(anyhow::Error::downcast_ref) {
            None if streak.passed_probe == Some(false) => _ = streaks.remove(call),
            None => streak.passed_probe = Some(true),
            Some(Some(Lost::Stopping)) => {}
            Some(lost) => {
                streak.passed_probe = Some(false);
                streak.rest_if_due(
                    if let Some(Lost::TimedOut(limit)) = lost { *limit } else { Duration::ZERO },
                    now,
                );
            }
        }
    }

    /// Why the stage is down, if it is. A failed assessment is a problem already.
    pub fn trouble(&self) -> Option<String> {
        let streaks = self.streaks();
        let (_, streak) = streaks.iter().find(|(call, streak)| *call != "assess" && streak.is_down())?;
        Some(streak.cause.clone())
    }
}

impl Streak {
    fn is_down(&self) -> bool {
        let keeps_failing = self.failures >= STRIKES_WHEN_DOWN;
        self.rest.is_some() || self.passed_probe.map_or(keeps_failing && self.strikes > 0, |passed| !passed)
    }

    /// A rest is longer than the failure that led to it took, and twice the rest before.
    fn rest_if_due(&mut self, cost: Duration, now: Instant) {
        if self.strikes >= if self.passed_probe == Some(false) { STRIKES_WHEN_DOWN } else { STRIKES } {
            let doubled = self.rest.map_or(FIRST_REST, |(_, length)| (length * 2).min(LONGEST_REST));
            self.rest = Some((now, doubled.max(cost * 2)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Offers a failing stage a record each millisecond, and counts those that it is asked about.
    fn tries(health: &Health, records: u64, passes_probe: bool, lost: fn() -> Lost) -> usize {
        let start = Instant::now();
        let times = (0..records).map(|record| start + Duration::from_millis(record));
        let admitted = times.filter(|now| health.admit("classify", *now).is_ok());
        let fail = |now| {
            let error = lost().into();
            if health.failed("classify", &error, now) {
                health.probed("classify", (!passes_probe).then_some(&error), now);
            }
        };
        admitted.map(fail).count()
    }

    fn crash() -> Lost {
        Lost::Crashed("it crashed".into())
    }

    #[test]
    fn a_stage_that_is_down_is_tried_ever_more_rarely() {
        let health = Health::default();
        assert_eq!(tries(&health, 10_000, false, crash), 5);
        assert_eq!(health.trouble().as_deref(), Some("it crashed"));
        health.answered("screen");
        assert!(health.trouble().is_some());
        health.answered("classify");
        assert_eq!(health.trouble(), None);
        assert_eq!(tries(&health, 10_000, false, || Lost::TimedOut(Duration::from_secs(30))), 1);
    }

    #[test]
    fn a_run_of_bad_records_is_not_held_against_the_stage_until_it_is_long() {
        let health = Health::default();
        assert_eq!(tries(&health, 49, true, crash), 49);
        assert_eq!(health.trouble(), None);
        assert!(tries(&health, 10_000, true, crash) < 10);
        assert!(health.trouble().is_some());
    }
}
