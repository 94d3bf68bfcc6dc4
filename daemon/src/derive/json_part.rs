//! A part of the snapshot as JSON, written once and cut to what each stage reads.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use crate::host::{Items, Selection};

pub struct JsonPart {
    whole: Arc<Vec<u8>>,
    /// The cuts so far, which last as long as the part does.
    cuts: Mutex<BTreeMap<Selection, Arc<Vec<u8>>>>,
}

impl JsonPart {
    pub fn new(json: Vec<u8>) -> Self {
        Self { whole: Arc::new(json), cuts: Mutex::default() }
    }

    pub fn of(value: &impl Serialize) -> Result<Self> {
        Ok(Self::new(serde_json::to_vec(value)?))
    }

    /// What is neither an object nor a list of them has nothing to cut.
    pub fn cut(&self, selection: &Selection) -> Arc<Vec<u8>> {
        if *selection == Selection::default() {
            return self.whole.clone();
        }
        let cut = || {
            if let Ok(objects) = serde_json::from_slice::<Vec<Object>>(&self.whole) {
                return Arc::new([b"[", &cut_items(&objects, selection).json[..], b"]"].concat());
            }
            let Ok(object) = serde_json::from_slice::<Object>(&self.whole) else { return self.whole.clone() };
            let mut json = Vec::new();
            object.write(selection, &mut json);
            Arc::new(json)
        };
        let mut cuts = self.cuts.lock().unwrap_or_else(PoisonError::into_inner);
        cuts.entry(selection.clone()).or_insert_with(cut).clone()
    }
}

pub fn cut_items(objects: &[Object], selection: &Selection) -> Items {
    let mut items = Items::default();
    for object in objects {
        if selection.having.is_empty() || selection.having.iter().any(|field| object.has_value(field)) {
            object.write(selection, &mut items.json);
            items.json.push(b',');
            items.count += 1;
        }
    }
    items.json.pop();
    items.json.shrink_to_fit();
    items
}

/// The names and values of an object, each as JSON.
pub struct Object<'a>(Vec<(&'a str, &'a str)>);

impl Object<'_> {
    fn has_value(&self, field: &str) -> bool {
        let is_empty = |value| matches!(value, "null" | "false" | "[]" | "{}" | "\"\"");
        self.0.iter().any(|(name, value)| name.trim_matches('"') == field && !is_empty(*value))
    }

    fn write(&self, selection: &Selection, json: &mut Vec<u8>) {
        json.push(b'{');
        for (name, value) in &self.0 {
            if selection.has_field(&name[1..name.len() - 1]) {
                [name, ":", value, ","].iter().for_each(|text| json.extend(text.as_bytes()));
            }
        }
        json.pop_if(|last| *last == b',');
        json.push(b'}');
    }
}

impl<'a> Deserialize<'a> for Object<'a> {
    fn deserialize<D: Deserializer<'a>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_map(Object(Vec::with_capacity(16)))
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some((name, value)) = map.next_entry::<&RawValue, &RawValue>()? {
            self.0.push((name.get(), value.get()));
        }
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn cut(value: Value, fields: &[&str], having: &[&str]) -> Value {
        let set = |names: &[&str]| names.iter().map(|name| name.to_string()).collect();
        let selection = Selection { fields: set(fields), having: set(having) };
        serde_json::from_slice(&JsonPart::of(&value).unwrap().cut(&selection)).unwrap()
    }

    #[test]
    fn a_cut_keeps_the_fields_and_items_asked_for() {
        let list = || json!([{"id": 1, "tests": ["a"]}, {"id": 2, "tests": []}, {"id": 3, "note": "x"}]);
        assert_eq!(cut(list(), &["id"], &[]), json!([{"id": 1}, {"id": 2}, {"id": 3}]));
        assert_eq!(cut(list(), &[], &["tests"]), json!([{"id": 1, "tests": ["a"]}]));
        assert_eq!(cut(list(), &["id"], &["tests", "note"]), json!([{"id": 1}, {"id": 3}]));
        assert_eq!(cut(json!({"a": {"b": 1}, "c": 2}), &["a"], &[]), json!({"a": {"b": 1}}));
        assert_eq!(cut(json!(null), &["a"], &[]), json!(null));
        assert_eq!(cut(json!(["a"]), &["a"], &[]), json!(["a"]));
    }
}
