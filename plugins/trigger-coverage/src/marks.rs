//! What a test says of itself in its properties, tags and name.

use std::collections::HashMap;

use orcas_sdk::assessment::evidence::Level;
use orcas_sdk::events::TestCase;

use crate::requirements::Index;
use crate::tally::Link;
use crate::triggers::Triggers;
use crate::triggers::inference::Hints;
use crate::triggers::vocabulary::{LEVELS, Named, TRIGGERS};
use crate::words::Words;

/// The names of the properties that are read. A tag takes them too, as `name:value`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    Level,
    Trigger,
    IndirectTrigger,
    Requirement,
    IndirectRequirement,
    /// A list of tags.
    Tags,
    /// One tag, which no property names.
    Tag,
}

impl Key {
    pub fn of(name: &str) -> Option<Self> {
        let (mut letters, mut length) = ([0; 24], 0);
        for byte in name.bytes().filter(u8::is_ascii_alphanumeric) {
            *letters.get_mut(length)? = byte.to_ascii_lowercase();
            length += 1;
        }
        Some(match &letters[..length] {
            b"level" | b"testlevel" | b"odclevel" => Self::Level,
            b"trigger" | b"triggers" | b"odc" | b"odctrigger" => Self::Trigger,
            b"indirecttrigger" | b"indirecttriggers" => Self::IndirectTrigger,
            b"requirement" | b"requirements" | b"requirementid" | b"req" | b"reqs" | b"reqid"
            | b"verifies" => Self::Requirement,
            b"indirectrequirement" | b"indirectrequirements" | b"indirectreq" => Self::IndirectRequirement,
            b"tag" | b"tags" | b"marker" | b"markers" | b"category" | b"categories" | b"testcategory"
            | b"label" | b"labels" => Self::Tags,
            _ => return None,
        })
    }
}

#[derive(Clone, Default)]
pub struct Marks {
    pub level: Option<Level>,
    pub targeted: Triggers,
    pub indirect: Triggers,
    /// Positions in the index of requirements.
    pub requirements: Vec<(usize, Link)>,
    pub hints: Hints,
    /// What it names that does not exist.
    pub mistakes: Vec<Mistake>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mistake {
    Requirement(String),
    /// What is wrong, and the remedy.
    Other(String),
}

impl Marks {
    pub fn declare(&mut self, named: Named, indirect: bool) {
        self.level = named.level.or(self.level);
        if indirect { &mut self.indirect } else { &mut self.targeted }.add(named.triggers);
    }

    fn add(&mut self, other: &Self) {
        self.level = other.level.or(self.level);
        self.targeted.add(other.targeted);
        self.indirect.add(other.indirect);
        self.requirements.extend(&other.requirements);
        self.hints.add(other.hints);
        self.mistakes.extend_from_slice(&other.mistakes);
    }

    fn link(&mut self, id: &str, link: Link, index: &Index) {
        match index.find(id) {
            Some(requirement) => self.requirements.push((requirement, link)),
            None => self.mistakes.push(Mistake::Requirement(id.into())),
        }
    }
}

pub struct Reader<'a> {
    index: &'a Index<'a>,
    words: Words,
    /// Many tests share a suite, file, tag or property, so each is read once.
    places: HashMap<(&'a str, Option<&'a str>), Marks>,
    values: HashMap<(Key, &'a str), Marks>,
}

impl<'a> Reader<'a> {
    pub fn new(index: &'a Index<'a>) -> Self {
        Self { index, words: Words::default(), places: HashMap::new(), values: HashMap::new() }
    }

    pub fn read(&mut self, test: &'a TestCase) -> Marks {
        let Self { index, words, places, .. } = self;
        // cargo-nextest and some others put the modules in the name.
        let head = test.name.split(['[', '(']).next().unwrap_or_default();
        let (modules, name) = test.name.split_at(head.rfind("::").map_or(0, |at| at + 2));
        let place = places.entry((&test.suite, test.file.as_deref())).or_insert_with(|| {
            let mut marks = Marks::default();
            for text in test.file.iter().chain([&test.suite]) {
                read_place(text, words, index, &mut marks);
            }
            marks
        });
        let mut marks = place.clone();
        read_place(modules, words, index, &mut marks);
        words.read(name);
        marks.hints.add_name(name, words);
        read_name(name, words, index, &mut marks);

        let tags = test.tags.iter().map(|tag| (Key::Tag, tag.as_str()));
        let properties =
            test.properties.iter().filter_map(|(name, value)| Some((Key::of(name)?, value.as_str())));
        for (key, value) in tags.chain(properties) {
            if let Some(known) = self.values.get(&(key, value)) {
                marks.add(known);
                continue;
            }
            let mut new = Marks::default();
            self.read_value(key, value, &mut new);
            marks.add(&new);
            self.values.insert((key, value), new);
        }
        marks
    }

    fn read_tag(&mut self, tag: &str, marks: &mut Marks) {
        let tag = tag.trim().trim_start_matches('@');
        if let Some(requirement) = self.index.find(tag) {
            return marks.requirements.push((requirement, Link::Targeted));
        }
        let pair = tag.split_once([':', '=', '(']).and_then(|(name, value)| Some((Key::of(name)?, value)));
        if let Some((key, value)) = pair.filter(|(key, _)| *key != Key::Tags) {
            return self.read_value(key, value.trim_end_matches(')'), marks);
        }
        self.words.read(tag);
        // A bare level is plain enough, but `coverage` or `exception` can be any team's own word.
        match Named::read(&self.words, 0) {
            (named, end) if end == self.words.len() && named.level.is_some() => marks.declare(named, false),
            _ => read_place(tag, &mut self.words, self.index, marks),
        }
    }

    fn read_value(&mut self, key: Key, value: &str, marks: &mut Marks) {
        match key {
            Key::Tag => self.read_tag(value, marks),
            Key::Tags => items(value, &[',', ';']).for_each(|tag| self.read_tag(tag, marks)),
            Key::Requirement | Key::IndirectRequirement => {
                let link = Link::declared(key == Key::IndirectRequirement);
                for item in items(value, &[',', ';']) {
                    match self.index.find(item) {
                        Some(requirement) => marks.requirements.push((requirement, link)),
                        None => {
                            items(item, &[' ', '\n', '\t']).for_each(|id| marks.link(id, link, self.index))
                        }
                    }
                }
            }
            Key::Trigger | Key::IndirectTrigger => {
                for item in items(value, &[',', ';']) {
                    match Named::parse(item) {
                        Some(named) => marks.declare(named, key == Key::IndirectTrigger),
                        None => marks
                            .mistakes
                            .push(Mistake::Other(format!("`{item}` is not a trigger; use {TRIGGERS}"))),
                    }
                }
            }
            Key::Level => match Named::parse(value).and_then(|named| named.level) {
                Some(level) => marks.level = Some(level),
                // `level` is a common word, so a number or a log level is somebody else's property.
                None if is_other_level(value) => {}
                None => {
                    marks.mistakes.push(Mistake::Other(format!("`{value}` is not a level; use {LEVELS}")))
                }
            },
        }
    }
}

fn is_other_level(value: &str) -> bool {
    let logging = ["trace", "debug", "info", "warn", "warning", "error", "critical", ""];
    value.contains(|c: char| c.is_ascii_digit())
        || logging.iter().any(|word| word.eq_ignore_ascii_case(value.trim()))
}

/// The items of a list, even one that Python printed as `['a', 'b']`.
fn items<'a>(list: &'a str, separators: &'a [char]) -> impl Iterator<Item = &'a str> {
    let bare = |item: &'a str| item.trim_matches(|c: char| c.is_whitespace() || "[]()'\"".contains(c));
    list.split(separators).map(bare).filter(|item| !item.is_empty())
}

fn read_place(text: &str, words: &mut Words, index: &Index, marks: &mut Marks) {
    words.read(text);
    marks.hints.add_place(words);
    read_name(text, words, index, marks);
}

/// Requirement ids, and the level and triggers that follow the word `odc`.
fn read_name(text: &str, words: &Words, index: &Index, marks: &mut Marks) {
    for at in 0..words.len() {
        if words.at(at) == "odc" {
            marks.declare(Named::read_cell(words, at + 1), false);
        }
    }
    for found in index.search(text, words) {
        match found {
            Ok(requirement) => marks.requirements.push((requirement, Link::Targeted)),
            Err(unknown) => marks.mistakes.push(Mistake::Requirement(unknown.into())),
        }
    }
}
