//! A first guess at an untagged test's level and triggers, from its name, path and parameters.

use orcas_sdk::assessment::evidence::Level::{self, Component, Subsystem, System};
use orcas_sdk::assessment::evidence::Trigger::{self, *};

use super::Triggers;
use crate::words::Words;

#[derive(Clone, Copy, Default)]
pub struct Hints {
    level: Option<Level>,
    triggers: Triggers,
}

impl Hints {
    pub fn add(&mut self, other: Self) {
        self.level = self.level.or(other.level);
        self.triggers.add(other.triggers);
    }

    /// From a suite, file or tag, which can say what kind of test it holds.
    pub fn add_place(&mut self, words: &Words) {
        for at in 0..words.len() {
            self.level = self.level.or(level_at(words, at));
        }
        self.add_words(words);
    }

    /// From the test's own name, where `unit` or `system` is more likely its subject than its level.
    pub fn add_name(&mut self, name: &str, words: &Words) {
        let end_to_end = |at| {
            matches!(
                (words.at(at), words.at(at + 1), words.at(at + 2)),
                ("e", "2", "e") | ("end", "to", "end")
            )
        };
        if self.level.is_none() && (0..words.len()).any(end_to_end) {
            self.level = Some(System);
        }
        if has_parameters(name) {
            self.triggers.insert(Variation);
        }
        self.add_words(words);
    }

    fn add_words(&mut self, words: &Words) {
        for trigger in words.iter().filter_map(trigger_of) {
            self.triggers.insert(trigger);
        }
    }

    /// The lowest level, unless the place says otherwise.
    pub fn level(self) -> Level {
        self.level.unwrap_or(Component)
    }

    /// Words of the system triggers count only in a system test: a unit test of a configuration
    /// parser says nothing of how the system runs in another configuration.
    pub fn triggers(self, level: Level) -> Triggers {
        let mut triggers = self.triggers.at(level);
        if level != System && self.triggers.contains(Recovery) {
            triggers.insert(Variation);
        }
        if level == Subsystem && triggers.contains(Sequence) && triggers.contains(Variation) {
            triggers.insert(ComplexPath);
        }
        match level {
            _ if !triggers.is_empty() => triggers,
            System => Triggers::from_iter([NormalMode]),
            Component | Subsystem => Triggers::from_iter([SimplePath, Coverage]),
        }
    }
}

fn level_at(words: &Words, at: usize) -> Option<Level> {
    let tests = |word: &str| matches!(word, "test" | "tests" | "testing" | "spec" | "specs");
    // `file_system` and .NET's `System.Text` are no system tests, but `tests/system` holds them.
    let after_tests = at > 0 && tests(words.at(at - 1)) && words.before(at).contains(['/', '\\', '.', ':']);
    let alone = at == 0 || words.before(at).contains(['/', '\\', '.', ':']);
    let names_tests =
        words.len() == 1 || alone && tests(words.at(at + 1)) || after_tests && words.before(at + 1) != "_";
    match (words.at(at), words.at(at + 1), words.at(at + 2)) {
        ("unit" | "unittest" | "unittests", ..) if names_tests || after_tests => Some(Component),
        ("integration" | "subsystem" | "functional" | "itest", ..) => Some(Subsystem),
        ("system", ..) if names_tests => Some(System),
        ("systest" | "acceptance" | "smoke" | "soak" | "stress" | "chaos" | "hil", ..) => Some(System),
        ("e", "2", "e") | ("end", "to", "end") => Some(System),
        _ => None,
    }
}

fn trigger_of(word: &str) -> Option<Trigger> {
    Some(match word {
        "boundary" | "boundaries" | "bounds" | "edge" | "invalid" | "empty" | "null" | "zero"
        | "negative" | "overflow" | "underflow" | "malformed" | "missing" | "bad" | "rejects" | "refuses"
        | "fuzz" | "proptest" | "random" | "variation" | "pairwise" | "combinatorial" | "limit"
        | "limits" | "nan" => Variation,
        "sequence" | "sequential" | "then" | "after" | "twice" | "again" | "repeated" | "lifecycle"
        | "reopen" | "roundtrip" | "transition" | "transitions" => Sequence,
        "concurrent" | "concurrently" | "concurrency" | "parallel" | "race" | "interaction"
        | "interleaved" | "together" | "simultaneous" | "deadlock" | "threads" => Interaction,
        "complex" | "nested" | "combined" | "mcdc" => ComplexPath,
        "startup" | "restart" | "restarts" | "restarted" | "boot" | "boots" | "reboot" | "shutdown" => {
            Startup
        }
        "recovery" | "recover" | "recovers" | "exception" | "failover" | "crash" | "fault" | "error"
        | "errors" | "timeout" | "retry" | "reconnect" | "corrupt" | "chaos" | "throws" | "raises"
        | "panics" => Recovery,
        "config" | "configs" | "configuration" | "configured" | "reconfigure" | "settings" | "locale" => {
            Configuration
        }
        "stress" | "workload" | "soak" | "endurance" | "throughput" | "overload" | "loadtest" => Workload,
        _ => return None,
    })
}

/// `sum[2-3]` in pytest and JUnit, `Sum(2, 3)` in .NET, `Sum/2` in GoogleTest, `case_2` in rstest.
fn has_parameters(name: &str) -> bool {
    let bracketed = |open, close| name.strip_suffix(close).and_then(|name| name.rsplit_once(open));
    let given = |(before, inside): (&str, &str)| !inside.is_empty() && !before.ends_with(' ');
    let numbered = |(_, rest): (&str, &str)| rest.starts_with(|c: char| c.is_ascii_digit());
    bracketed('[', ']').is_some_and(given)
        || bracketed('(', ')').is_some_and(given)
        || name.rsplit_once('/').is_some_and(numbered)
        || name.rsplit_once("case_").is_some_and(numbered)
}
