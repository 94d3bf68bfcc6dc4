//! The environment record, and the size of the code.

use std::collections::BTreeMap;

use orcas_sdk::evidence::Snapshot;

use super::Size;
use crate::RecordsStage;
use crate::categories::{Field, Value, Values, fill};

impl Size {
    fn new(given: Option<u64>, languages: Option<&BTreeMap<String, u64>>) -> Self {
        let counted = languages.map(|lines| lines.values().sum()).filter(|lines| *lines > 0);
        let largest = languages.into_iter().flatten().max_by_key(|(_, lines)| **lines);
        Self {
            lines: given.or(counted),
            derived: given.is_none() && counted.is_some(),
            language: largest.map(|(language, _)| language.clone()),
        }
    }
}

pub fn size(stage: &RecordsStage, snapshot: &Snapshot) -> Size {
    let settings = &stage.settings;
    let size = Size::new(settings.environment.lines, snapshot.code.as_ref().map(|code| &code.languages));
    let parts = settings.component_lines.values().copied().reduce(u64::saturating_add);
    Size { lines: size.lines.or(parts), ..size }
}

pub fn components<'a>(stage: &'a RecordsStage, snapshot: &'a Snapshot) -> BTreeMap<&'a str, Size> {
    let given = &stage.settings.component_lines;
    let size = |name: &'a String| {
        let languages = snapshot.code.as_ref().and_then(|code| code.components.get(name));
        (name.as_str(), Size::new(given.get(name).copied(), languages))
    };
    snapshot.components.iter().chain(given.keys()).map(size).collect()
}

pub fn values(stage: &RecordsStage, snapshot: &Snapshot, size: &Size) -> Values {
    let vocabulary = &stage.vocabulary;
    let texts = stage.settings.environment.texts();
    let mut values =
        texts.filter_map(|(field, text)| Some((field, vocabulary.read(field, text)?.into()))).collect();
    let language = size.language.as_ref().and_then(|name| {
        Some(Value { remark: Some(name.clone()), ..vocabulary.read(Field::Language, name)? })
    });
    fill(&mut values, Field::Language, language);
    let class = size.lines.map(|lines| match lines {
        ..10_000 => "under_10k",
        10_000..=30_000 => "up_to_30k",
        30_001..=100_000 => "up_to_100k",
        _ => "over_100k",
    });
    fill(&mut values, Field::Size, class.map(Value::derived));
    // A package manager keeps reused code elsewhere, so finding none here does not show that there is none.
    let reused = snapshot.code.as_ref().map(|code| code.reused_lines).filter(|lines| *lines > 0);
    let reuse = reused.zip(size.lines).map(|(reused, own)| match reused as f64 / own as f64 {
        ..0.05 => "under_5_percent",
        ..0.15 => "under_15_percent",
        ..0.5 => "under_50_percent",
        _ => "over_50_percent",
    });
    fill(&mut values, Field::Reuse, reuse.map(Value::derived));
    values
}
