//! A large part of the snapshot. It stays JSON, as the host has no use for it.

use std::sync::Arc;

use anyhow::Result;
use serde_json::Value;

use super::json_list::JsonList;
use super::json_part::JsonPart;
use crate::host::{Segment, Selection};

#[derive(Clone)]
pub enum LargePart {
    Whole(Arc<JsonPart>),
    List(JsonList),
    Object(Vec<(&'static str, LargePart)>),
}

impl LargePart {
    /// As much of it as is selected. `name` is its own, as in `lines.changes`.
    pub fn segments(&self, name: &str, selection: &Selection) -> Result<Vec<Segment>> {
        let fields = match self {
            Self::Whole(part) => return Ok(vec![Segment::Text(part.cut(selection))]),
            Self::List(list) => return Ok(vec![Segment::List(name.into(), list.cut(selection)?)]),
            Self::Object(fields) => fields,
        };
        let mut segments = vec![Segment::text("{")];
        for (at, (field, part)) in fields.iter().filter(|(field, _)| selection.has_field(field)).enumerate() {
            segments.push(Segment::text(format!(r#"{}"{field}":"#, if at > 0 { "," } else { "" })));
            segments.extend(part.segments(&format!("{name}.{field}"), &Selection::default())?);
        }
        segments.push(Segment::text("}"));
        Ok(segments)
    }

    pub fn to_value(&self) -> Result<Value> {
        let mut json = Vec::new();
        self.segments("", &Selection::default())?.iter().for_each(|segment| segment.write(&mut json));
        Ok(serde_json::from_slice(&json)?)
    }
}
