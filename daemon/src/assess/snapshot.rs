//! The snapshot as each stage gets it.

use std::collections::BTreeMap;

use anyhow::Result;
use orcas_sdk::json::Json as _;
use serde_json::value::RawValue;

use crate::derive::{Derived, JsonPart, LargePart};
use crate::host::{Segment, Stage};

pub struct SnapshotJson<'a> {
    /// Every part, by name. The large ones are empty here.
    small: BTreeMap<String, LargePart>,
    derived: &'a Derived,
}

impl<'a> SnapshotJson<'a> {
    pub fn of(derived: &'a Derived) -> Result<Self> {
        let json = derived.snapshot.to_json()?;
        let parts: BTreeMap<String, &RawValue> = serde_json::from_str(&json)?;
        let part = |json: &RawValue| LargePart::Whole(JsonPart::new(json.get().into()).into());
        let small = parts.into_iter().map(|(name, json)| (name, part(json)));
        Ok(Self { small: small.collect(), derived })
    }

    /// The members of the stage's snapshot. `state` is its own, as JSON.
    pub fn members_for(&self, stage: &Stage, state: Option<&String>) -> Result<Vec<Segment>> {
        let mut members = vec![Segment::text(format!(r#""state":{}"#, state.map_or("null", String::as_str)))];
        let large = self.derived.large_parts.keys().copied().filter(|name| !self.small.contains_key(*name));
        for name in self.small.keys().map(String::as_str).chain(large) {
            let (small, large) = (self.small.get(name), self.derived.large_parts.get(name));
            let (part, selection) = match stage.selection(name) {
                Some(selection) => (large.or(small), selection),
                // A stage with no `reads` is given all that costs little.
                None if stage.abilities.reads.is_none() || name == "project" => (small, Default::default()),
                None => continue,
            };
            if let Some(part) = part {
                members.push(Segment::text(format!(r#","{name}":"#)));
                members.extend(part.segments(name, &selection)?);
            }
        }
        Ok(members)
    }
}
