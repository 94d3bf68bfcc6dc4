//! The words that people may write for a level or trigger.

use orcas_sdk::assessment::evidence::{Level, Trigger};

use super::Triggers;
use crate::words::Words;

pub const LEVELS: &str = "component, subsystem or system";
pub const TRIGGERS: &str = "simple_path, complex_path, coverage, variation, sequence, interaction, startup, \
                            recovery, normal_mode, configuration or workload";

/// A level and triggers that somebody named.
#[derive(Clone, Copy, Default)]
pub struct Named {
    pub level: Option<Level>,
    pub triggers: Triggers,
}

impl Named {
    /// The run of level and trigger words from `at`, and where it ends.
    pub fn read(words: &Words, mut at: usize) -> (Self, usize) {
        let mut named = Self::default();
        loop {
            if let Some((trigger, length)) = trigger_at(words, at) {
                named.triggers.insert(trigger);
                at += length;
            } else if let Some((level, length)) = level_at(words, at).filter(|_| named.level.is_none()) {
                named.level = Some(level);
                at += length;
            } else {
                return (named, at);
            }
        }
    }

    /// A level, a trigger or both, and no more: in `startup_stress_is_reset`, the rest is the name.
    pub fn read_cell(words: &Words, at: usize) -> Self {
        let level = level_at(words, at);
        let trigger = trigger_at(words, at + level.map_or(0, |(_, length)| length));
        Self {
            level: level.map(|(level, _)| level),
            triggers: trigger.iter().map(|(trigger, _)| *trigger).collect(),
        }
    }

    /// Such as `variation`, `Workload/Stress` or `subsystem: sequence, interaction`.
    pub fn parse(text: &str) -> Option<Self> {
        let words = Words::of(text);
        let (named, end) = Self::read(&words, 0);
        (end > 0 && end == words.len()).then_some(named)
    }
}

pub fn parse_level(text: &str) -> Result<Level, String> {
    let named = Named::parse(text).filter(|named| named.triggers.is_empty());
    named.and_then(|named| named.level).ok_or_else(|| format!("`{text}` is not a level; use {LEVELS}"))
}

pub fn parse_trigger(text: &str) -> Result<Trigger, String> {
    let named =
        Named::parse(text).filter(|named| named.level.is_none() && named.triggers.iter().count() == 1);
    let trigger = named.and_then(|named| named.triggers.iter().next());
    trigger.ok_or_else(|| format!("`{text}` is not a trigger; use {TRIGGERS}"))
}

fn level_at(words: &Words, at: usize) -> Option<(Level, usize)> {
    Some(match (words.at(at), words.at(at + 1), words.at(at + 2)) {
        ("component" | "unit", ..) => (Level::Component, 1),
        ("subsystem" | "integration", ..) => (Level::Subsystem, 1),
        ("sub", "system", _) => (Level::Subsystem, 2),
        ("system", ..) => (Level::System, 1),
        ("e", "2", "e") | ("end", "to", "end") => (Level::System, 3),
        _ => return None,
    })
}

fn trigger_at(words: &Words, at: usize) -> Option<(Trigger, usize)> {
    Some(match (words.at(at), words.at(at + 1)) {
        ("simple", "path") => (Trigger::SimplePath, 2),
        ("complex", "path") => (Trigger::ComplexPath, 2),
        ("coverage", _) => (Trigger::Coverage, 1),
        ("variation", _) => (Trigger::Variation, 1),
        ("sequence" | "sequencing", _) => (Trigger::Sequence, 1),
        ("interaction", _) => (Trigger::Interaction, 1),
        ("startup" | "restart", _) => (Trigger::Startup, 1),
        ("start", "up") => (Trigger::Startup, 2),
        ("recovery" | "exception", _) => (Trigger::Recovery, 1),
        ("normal", "mode") => (Trigger::NormalMode, 2),
        ("configuration", _) => (Trigger::Configuration, 1),
        ("workload" | "stress", _) => (Trigger::Workload, 1),
        _ => return None,
    })
}
