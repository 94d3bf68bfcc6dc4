//! Puts what people wrote in a field into one of its categories.

mod fields;

use std::collections::{BTreeMap, HashMap};

pub use fields::Field;
use orcas_sdk::assessment::site::Entry;
use serde::{Deserialize, Deserializer, Serialize};

use crate::words::{is_blank, squeezed};

/// A standard category. Its text is always the program's own, so it is safe to export.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Word(pub &'static str);

const OTHER: Word = Word("other");

impl<'de> Deserialize<'de> for Word {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        static ALL: std::sync::LazyLock<Vec<Word>> =
            std::sync::LazyLock::new(|| Field::all().flat_map(Field::words).collect());
        let text = String::deserialize(deserializer)?;
        let known = ALL.iter().find(|word| word.0 == text).copied();
        known.ok_or_else(|| serde::de::Error::custom(format!("`{text}` is not a standard category")))
    }
}

impl Field {
    pub fn words(self) -> impl Iterator<Item = Word> {
        self.spellings().map(|(word, _)| Word(word))
    }

    pub fn choices(self) -> String {
        self.words().map(|word| word.0).collect::<Vec<_>>().join(", ")
    }
}

/// What one field of a record says.
#[derive(Clone, Debug)]
pub struct Value {
    pub word: Word,
    /// The team's own category under `word`.
    pub own: Option<String>,
    pub remark: Option<String>,
    pub derived: bool,
}

/// Boxed, because each map has room for eleven and most hold one.
pub type Values = BTreeMap<Field, Box<Value>>;

impl Value {
    pub fn derived(word: &'static str) -> Self {
        Self { word: Word(word), own: None, remark: None, derived: true }
    }

    pub fn category(&self) -> &str {
        self.own.as_deref().unwrap_or(self.word.0)
    }

    fn entry(&self) -> Entry {
        Entry {
            category: self.category().to_owned(),
            under: self.own.as_ref().map(|_| self.word.0.to_owned()),
            remark: self.remark.clone(),
            derived: self.derived,
        }
    }
}

pub fn entries(values: &Values) -> BTreeMap<String, Entry> {
    values.iter().map(|(field, value)| (field.to_string(), value.entry())).collect()
}

pub fn word(values: &Values, field: Field) -> Option<&'static str> {
    values.get(&field).map(|value| value.word.0)
}

/// As [`word`], where `other` says no more than a blank does.
pub fn telling_word(values: &Values, field: Field) -> Option<&'static str> {
    word(values, field).filter(|word| *word != OTHER.0)
}

/// Gives a field that nobody gave a derived value.
pub fn fill(values: &mut Values, field: Field, value: Option<Value>) {
    if let Some(value) = value {
        values.entry(field).or_insert_with(|| Box::new(Value { derived: true, ..value }));
    }
}

/// The standard categories and the team's own, by every spelling.
pub struct Vocabulary {
    categories: HashMap<(Field, String), Value>,
    fault_fields: HashMap<String, Field>,
}

impl Vocabulary {
    pub fn new(own: &BTreeMap<String, BTreeMap<String, String>>, problems: &mut Vec<String>) -> Self {
        let mut categories = HashMap::new();
        for field in Field::all() {
            for (word, others) in field.spellings() {
                for spelling in others.split(", ").filter(|other| !other.is_empty()).chain([word]) {
                    categories.insert(
                        (field, squeezed(spelling)),
                        Value { derived: false, ..Value::derived(word) },
                    );
                }
            }
        }
        for (name, own) in own {
            let Some(field) = Field::all().find(|field| field.name() == name) else {
                problems.push(format!("categories.{name}: no field has this name; use one such as `mode`"));
                continue;
            };
            for (own, under) in own {
                let Some(word) = field.words().find(|word| squeezed(word.0) == squeezed(under)) else {
                    let choices = field.choices();
                    problems.push(format!("categories.{name}: `{own}` must belong to one of {choices}"));
                    continue;
                };
                let value = Value { word, own: Some(own.clone()), remark: None, derived: false };
                categories.insert((field, squeezed(own)), value);
            }
        }
        let headings = |field: Field| field.headings().map(move |heading| (squeezed(heading), field));
        Self { categories, fault_fields: Field::OF_FAULTS.into_iter().flat_map(headings).collect() }
    }

    /// The field of a fault that a column or label names.
    pub fn fault_field(&self, heading: &str) -> Option<Field> {
        self.fault_fields.get(&squeezed(heading)).copied()
    }

    /// A category, alone or with a remark as in `other: bus reset` and `crash (watchdog)`.
    pub fn known(&self, field: Field, text: &str) -> Option<Value> {
        let find = |text: &str| self.categories.get(&(field, squeezed(text))).cloned();
        find(text).or_else(|| {
            let (category, remark) = text.split_once([':', '(']).or(text.split_once(" - "))?;
            let remark = remark.trim().trim_end_matches(')');
            Some(Value { remark: (!remark.is_empty()).then(|| remark.to_owned()), ..find(category)? })
        })
    }

    /// As [`Vocabulary::known`], with anything else as `other`. `None` for a blank.
    pub fn read(&self, field: Field, text: &str) -> Option<Value> {
        let other = || Value { word: OTHER, own: None, remark: Some(text.to_owned()), derived: false };
        self.known(field, text).or_else(|| (!is_blank(text)).then(other))
    }

    /// What is wrong with a text that should be a category.
    pub fn complaint(&self, field: Field, text: &str) -> Option<String> {
        self.known(field, text).is_none().then(|| {
            format!("`{text}` is not a category; use one of {}, or add it to `categories`", field.choices())
        })
    }
}
