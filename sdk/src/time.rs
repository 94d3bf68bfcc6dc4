//! The times of a long list, as chrono reads and writes them but by its quicker ways.

use std::fmt;

use chrono::{DateTime, SecondsFormat};
use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Time;

pub fn read<'de, D: Deserializer<'de>>(source: D) -> Result<Time, D::Error> {
    source.deserialize_str(Text)
}

pub fn read_optional<'de, D: Deserializer<'de>>(source: D) -> Result<Option<Time>, D::Error> {
    #[derive(Deserialize)]
    struct Present(#[serde(deserialize_with = "read")] Time);
    Ok(Option::deserialize(source)?.map(|Present(time)| time))
}

pub fn write<S: Serializer>(time: &Time, target: S) -> Result<S::Ok, S::Error> {
    text(time).serialize(target)
}

pub fn write_optional<S: Serializer>(time: &Option<Time>, target: S) -> Result<S::Ok, S::Error> {
    time.as_ref().map(text).serialize(target)
}

fn text(time: &Time) -> String {
    time.to_rfc3339_opts(SecondsFormat::AutoSi, true)
}

struct Text;

impl Visitor<'_> for Text {
    type Value = Time;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an RFC 3339 date and time")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Time, E> {
        DateTime::parse_from_rfc3339(text).map(Time::from).or_else(|_| text.parse()).map_err(E::custom)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::value::Serializer;
    use serde_json::{from_value, json};

    use super::*;

    #[test]
    fn times_are_read_and_written_as_chrono_does() {
        let sound = [
            "2026-03-01T12:00:00Z",
            "2026-03-01T12:00:00.123456789-05:30",
            "2026-03-01 12:00:00 UTC",
            "+12026-03-01T12:00:00Z",
        ];
        for text in sound {
            let time: Time = from_value(json!(text)).unwrap();
            assert_eq!(read(json!(text)).unwrap(), time);
            assert_eq!(read_optional(json!(text)).unwrap(), Some(time));
            assert_eq!(write(&time, Serializer).unwrap(), json!(time));
            assert_eq!(write_optional(&Some(time), Serializer).unwrap(), json!(time));
        }
        assert_eq!(read_optional(json!(null)).unwrap(), None);
        assert_eq!(write_optional(&None, Serializer).unwrap(), json!(null));
        for unsound in [json!("2026-02-30T12:00:00Z"), json!(""), json!(5)] {
            assert!(read_optional(&unsound).is_err(), "{unsound}");
        }
    }
}
