//! Keyword rules over the message and the added lines.

use orcas_sdk::classification::{Class, Verdict};
use orcas_sdk::events::{Commit, Line};

use crate::files::Role;

pub fn judge(commit: &Commit) -> Verdict {
    let subject = commit.subject().to_lowercase();
    let says = |words: &[&str]| {
        subject.split(|c: char| !c.is_alphanumeric()).any(|word| words.iter().any(|w| word.starts_with(w)))
    };
    let shipped: Vec<_> = commit.files.iter().filter(|file| Role::of(&file.path).is_shipped()).collect();
    let is_revert = !commit.reverts.is_empty() || subject.starts_with("revert");
    let is_fix = says(&["fix", "bug", "crash", "leak"])
        && !says(&["typo", "warning", "comment"])
        && !is_revert
        && (commit.files.is_empty() || !shipped.is_empty());
    let mut lines = shipped.iter().flat_map(|file| file.hunks()).flat_map(|hunk| hunk.lines);
    let class = if says(&["race", "deadlock"]) {
        Class::Timing
    } else if lines.any(|line| matches!(line, Line::Added(text) if text.trim_start().starts_with("if"))) {
        Class::Checking
    } else {
        Class::Algorithm
    };
    let roles = Role::ALL.into_iter().filter(|role| commit.files.iter().any(|f| Role::of(&f.path) == *role));
    Verdict {
        is_fix,
        class: Some(class),
        reasons: roles.map(|role| format!("changes {}", role.name())).collect(),
        shipped_files: shipped.iter().map(|file| file.path.clone()).collect(),
        ..Verdict::default()
    }
}
