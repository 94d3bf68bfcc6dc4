//! What a stage has said that it reads of the snapshot.

use std::collections::BTreeSet;

use super::Stage;

/// How much of one part a stage gets. The default is all of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Selection {
    /// Of an object, or of each item of a list. With none, every field.
    pub fields: BTreeSet<String>,
    /// An item needs a value in one of these fields. With none, every item.
    pub having: BTreeSet<String>,
}

impl Selection {
    pub fn has_field(&self, name: &str) -> bool {
        self.fields.is_empty() || self.fields.iter().any(|field| field == name)
    }
}

/// The part that an entry of `reads` names, and the rest of the entry.
fn split(entry: &str) -> (&str, &str) {
    entry.split_at(entry.find(['.', '[']).unwrap_or(entry.len()))
}

impl Stage {
    /// `None` where it has not asked for the part.
    pub fn selection(&self, part: &str) -> Option<Selection> {
        let Some(reads) = &self.abilities.reads else { return self.selection_by_needs(part) };
        let mut selection = None;
        for (_, rest) in reads.iter().map(|entry| split(entry)).filter(|(named, _)| *named == part) {
            let selection: &mut Selection = selection.get_or_insert_default();
            if let Some(field) = rest.strip_prefix('.') {
                selection.fields.insert(field.to_owned());
            } else if let Some(field) = rest.strip_prefix('[') {
                selection.having.insert(field.trim_end_matches(']').to_owned());
            } else {
                return Some(Selection::default());
            }
        }
        selection
    }

    fn selection_by_needs(&self, part: &str) -> Option<Selection> {
        let says = |word: &str| self.abilities.needs.iter().any(|needed| needed == word);
        match part {
            "defects" if says("traced-defects") => Some(Selection {
                having: ["failed_tests", "fields"].map(String::from).into(),
                ..Selection::default()
            }),
            "defects" => Some(Selection::default()),
            "runs" if !says("no-runs") => Some(Selection::default()),
            _ if says(part) => Some(Selection::default()),
            _ => None,
        }
    }

    /// The parts that its `reads` names.
    pub fn parts_named(&self) -> impl Iterator<Item = &str> {
        self.abilities.reads.iter().flatten().map(|entry| split(entry).0)
    }
}
