//! The time that an assessment is made for, and the ways that people write times.

use anyhow::{Result, anyhow};
use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, SubsecRound, TimeDelta, Utc};
use orcas_sdk::Time;

/// The real time, or the one that `--as-of` fixed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clock {
    pub fixed: Option<Time>,
}

impl Clock {
    pub fn now(self) -> Time {
        self.fixed.unwrap_or_else(wall_time)
    }
}

/// The store keeps milliseconds, so nothing finer is used.
pub fn wall_time() -> Time {
    Utc::now().trunc_subsecs(3)
}

pub fn from_millis(millis: i64) -> Time {
    // Years outside 0 to 9999 have no RFC 3339 spelling.
    const LAST: i64 = 253_402_300_799_000;
    DateTime::from_timestamp_millis(millis.clamp(0, LAST)).unwrap_or_default()
}

/// A day in UTC, counted from the start of 1970.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Day(pub i32);

impl Day {
    pub const FIRST: Self = Self(0);

    pub fn of(time: Time) -> Self {
        Self(time.timestamp().div_euclid(86_400) as i32)
    }

    pub fn previous(self) -> Self {
        Self(self.0 - 1)
    }

    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    pub fn start(self) -> Time {
        DateTime::UNIX_EPOCH + TimeDelta::days(self.0.into())
    }

    /// Its last millisecond.
    pub fn end(self) -> Time {
        self.next().start() - TimeDelta::milliseconds(1)
    }
}

/// A date this soon after the start of 1970 comes from a clock that was never set.
pub const NEVER_SET: TimeDelta = TimeDelta::days(365);

pub fn is_absurd(time: Time) -> bool {
    time < DateTime::UNIX_EPOCH + NEVER_SET
}

/// A time that opens a stretch: a bare date means the start of that day, in UTC.
pub fn parse_start(text: &str) -> Result<Time> {
    parse(text, NaiveTime::MIN)
}

/// A time that closes a stretch: a bare date includes the whole of that day, in UTC.
pub fn parse_end(text: &str) -> Result<Time> {
    parse(text, NaiveTime::MIN - TimeDelta::seconds(1))
}

fn parse(text: &str, time_of_day: NaiveTime) -> Result<Time> {
    let text = text.trim();
    DateTime::parse_from_rfc3339(text)
        .map(|time| time.to_utc())
        .or_else(|_| text.replace(' ', "T").parse::<NaiveDateTime>().map(|time| time.and_utc()))
        .or_else(|_| text.parse::<NaiveDate>().map(|date| date.and_time(time_of_day).and_utc()))
        .map_err(|_| anyhow!("`{text}` is not a date; write it as 2026-03-31 or 2026-03-31T14:00:00Z"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_date_covers_its_whole_day() {
        assert_eq!(parse_start("2026-03-31").unwrap().to_rfc3339(), "2026-03-31T00:00:00+00:00");
        assert_eq!(parse_end("2026-03-31").unwrap().to_rfc3339(), "2026-03-31T23:59:59+00:00");
        assert_eq!(parse_end("2026-03-31T02:00:00+02:00").unwrap(), parse_start("2026-03-31").unwrap());
        assert!(parse_end("03/04/2026").unwrap_err().to_string().contains("2026-03-31"));
    }
}
