//! The pipeline file's rules, which mark tests from outside.

use anyhow::Context as _;
use orcas_sdk::Result;
use orcas_sdk::events::TestCase;
use regex::RegexSet;

use crate::marks::Key;
use crate::settings::RuleSettings;
use crate::triggers::checked_position;
use crate::triggers::vocabulary::{Named, parse_level, parse_trigger};

pub struct Rules {
    pub list: Vec<Rule>,
    names: Patterns,
    files: Patterns,
}

pub struct Rule {
    by_name: bool,
    by_file: bool,
    tags: Vec<String>,
    pub named: Named,
    pub requirements: Vec<String>,
    pub indirect: bool,
}

impl Rules {
    pub fn new(settings: &[RuleSettings], faults: &mut Vec<String>) -> Result<Self> {
        let list = settings
            .iter()
            .enumerate()
            .map(|(index, rule)| Rule::new(rule, &format!("rules[{index}]"), faults));
        Ok(Self {
            list: list.collect(),
            names: Patterns::new(settings.iter().map(|rule| &rule.tests), "^")?,
            // Reports give a file from different roots.
            files: Patterns::new(settings.iter().map(|rule| &rule.files), "(?:^|/)")?,
        })
    }

    /// The positions of the rules that apply to a test.
    pub fn matching<'a>(
        &'a self,
        test: &'a TestCase,
        full_name: &str,
    ) -> impl Iterator<Item = usize> + use<'a> {
        let names = self.names.owners(full_name);
        let file = test.file.as_ref().filter(|_| !self.files.set.is_empty());
        let files = file.map(|file| self.files.owners(&file.replace('\\', "/"))).unwrap_or_default();
        (0..self.list.len()).filter(move |index| {
            let rule = &self.list[*index];
            (!rule.by_name || names.contains(index))
                && (!rule.by_file || files.contains(index))
                && (rule.tags.is_empty() || rule.tags.iter().any(|tag| has_tag(test, tag)))
        })
    }
}

impl Rule {
    fn new(settings: &RuleSettings, place: &str, faults: &mut Vec<String>) -> Self {
        let RuleSettings { tests, files, tags, level, triggers, requirements, indirect } = settings;
        if tests.is_empty() && files.is_empty() && tags.is_empty() {
            faults.push(format!("{place}: say which tests it is for, with `tests`, `files` or `tags`"));
        }
        if level.is_none() && triggers.is_empty() && requirements.is_empty() {
            faults.push(format!("{place}: give the tests a `level`, `triggers` or `requirements`"));
        }
        let mut named = Named::default();
        match level.as_deref().map(parse_level).transpose() {
            Ok(level) => named.level = level,
            Err(remedy) => faults.push(format!("{place}.level: {remedy}")),
        }
        for (index, text) in triggers.iter().enumerate() {
            let in_table = |trigger| {
                named.level.map_or(Ok(0), |level| checked_position(level, trigger)).map(|_| trigger)
            };
            match parse_trigger(text).and_then(in_table) {
                Ok(trigger) => named.triggers.insert(trigger),
                Err(remedy) => faults.push(format!("{place}.triggers[{index}]: {remedy}")),
            }
        }
        Self {
            by_name: !tests.is_empty(),
            by_file: !files.is_empty(),
            tags: tags.clone(),
            named,
            requirements: requirements.clone(),
            indirect: *indirect,
        }
    }
}

fn has_tag(test: &TestCase, tag: &str) -> bool {
    let same = |a: &str, b: &str| {
        a.trim().trim_start_matches('@').eq_ignore_ascii_case(b.trim().trim_start_matches('@'))
    };
    let property = |(name, value): &(String, String)| match tag.split_once('=') {
        Some((wanted_name, wanted)) => same(name, wanted_name) && same(value, wanted),
        None => Key::of(name) == Some(Key::Tags) && value.split([',', ';']).any(|own| same(own, tag)),
    };
    test.tags.iter().any(|own| same(own, tag)) || test.properties.iter().any(property)
}

/// The patterns of all the rules, matched in one pass.
struct Patterns {
    set: RegexSet,
    owners: Vec<usize>,
}

impl Patterns {
    fn new<'a>(rules: impl Iterator<Item = &'a Vec<String>>, start: &str) -> Result<Self> {
        let patterns = rules
            .enumerate()
            .flat_map(|(owner, patterns)| patterns.iter().map(move |p| (owner, regex(p, start))));
        let (owners, patterns): (Vec<_>, Vec<_>) = patterns.unzip();
        Ok(Self {
            set: RegexSet::new(patterns).context("rules: the patterns are too large; use fewer")?,
            owners,
        })
    }

    fn owners(&self, text: &str) -> Vec<usize> {
        if !self.set.is_match(text) {
            return Vec::new();
        }
        self.set.matches(text).iter().map(|pattern| self.owners[pattern]).collect()
    }
}

/// Only `*` and `?` are special, since test names are full of brackets.
fn regex(pattern: &str, start: &str) -> String {
    let pattern = pattern.trim();
    // An outer `*` is no anchor at all, which keeps the automaton of many patterns small.
    let start = if pattern.starts_with('*') { "" } else { start };
    let end = if pattern.ends_with('*') { "" } else { "$" };
    let body = regex::escape(pattern.trim_matches('*')).replace(r"\*", ".*").replace(r"\?", ".");
    format!("(?s){start}{body}{end}")
}
