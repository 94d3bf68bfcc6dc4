//! The head's branch, step by step: its files, and what each change did to them.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use chrono::TimeDelta;
use foldhash::HashMap;
use orcas_sdk::lines::{self, Change, Count, File, Fix, Place, Span};

use super::introduced::{locate, rounded};
use super::{History, Release, Stamp};
use crate::derive::defects::Record;
use crate::derive::scope::component_paths;
use crate::read::Project;
use crate::store::line_commits::{FileChange, Number};
use crate::store::line_versions::{NOT_CODE, VersionId};

/// Changes this close to the newest have their subjects.
const RECENT: TimeDelta = TimeDelta::days(90);

#[derive(Default)]
pub struct Branch {
    pub files: Vec<File>,
    pub changes: Vec<Change>,
    /// That of the history that it follows.
    stamp: Stamp,
    last_step: Option<Number>,
    /// For each step, how many changes there were after it.
    changes_after: Vec<u32>,
    /// The commit of each change.
    commits: Vec<Number>,
    /// The first change that has its subject.
    first_recent: usize,
    /// Each file's version, unless it was deleted.
    versions: Vec<Option<VersionId>>,
    by_path: HashMap<String, u32>,
    /// The positions that each file has had, with the change from which it had them. A merge that
    /// renames a file and writes another at its path can give it a new one.
    by_identity: HashMap<VersionId, Vec<(u32, u32)>>,
    /// The files that have changed since they were described, and whether that was with their spans.
    touched: BTreeSet<u32>,
    has_spans: bool,
}

/// How many of the first files and changes are as they were.
pub struct Unchanged {
    pub files: usize,
    pub changes: usize,
}

impl Branch {
    /// Whether the history has only gained steps since this was brought up to it.
    pub fn leads_to(&self, history: &History) -> bool {
        let last = self.changes_after.len().checked_sub(1).and_then(|last| history.steps.get(last));
        self.stamp == history.stamp && self.last_step == last.copied() && !self.changes.is_empty()
    }

    /// Takes the steps that it lacks. It must be new, or lead to the history.
    pub fn advance(&mut self, project: Project, history: &History) -> Result<Unchanged> {
        let (files, changes) = (self.files.len(), self.changes.len());
        for number in &history.steps[self.changes_after.len()..] {
            self.take_step(history, *number)?;
        }
        (self.stamp, self.last_step) = (history.stamp, history.steps.last().copied());
        Ok(Unchanged {
            files: self.describe_files(project, history)?.unwrap_or(files),
            changes: self.move_subjects(project, changes)?,
        })
    }

    fn take_step(&mut self, history: &History, number: Number) -> Result<()> {
        let commit = history.commit(number);
        let step = self.changes_after.len();
        self.changes_after.push(self.changes.len() as u32 + 1);
        let mut counts: Vec<Count> = Vec::new();
        for change in commit.changes()? {
            let file = self.follow(&change);
            let count = |&(origin, lines)| Count(file, self.change_of(history, origin), lines);
            counts.extend(change.counts.iter().map(count));
        }
        counts.sort_unstable_by_key(|Count(file, born, _)| (*file, *born));
        counts.dedup_by(|next, kept| {
            let is_same = (next.0, next.1) == (kept.0, kept.1);
            if is_same {
                kept.2 += next.2;
            }
            is_same
        });
        counts.retain(|Count(_, _, lines)| *lines != 0);
        if !counts.is_empty() {
            let time = history.landing(number).time.unwrap_or_default();
            self.changes.push(Change { commit: commit.id.to_string(), time, counts, subject: String::new() });
            self.commits.push(number);
        }
        self.changes_after[step] = self.changes.len() as u32;
        Ok(())
    }

    /// Gives the position of the file, and notes where it is now.
    fn follow(&mut self, change: &FileChange) -> u32 {
        let file = self.by_path.remove(change.renamed_from.unwrap_or(change.path)).unwrap_or_else(|| {
            self.files.push(File::default());
            self.versions.push(None);
            self.files.len() as u32 - 1
        });
        let path = &mut self.files[file as usize].path;
        if path != change.path || self.has_spans {
            change.path.clone_into(path);
            self.touched.insert(file);
        }
        self.versions[file as usize] = change.version;
        let positions = self.by_identity.entry(change.file).or_default();
        if positions.last().is_none_or(|(_, last)| *last != file) {
            positions.push((self.changes.len() as u32, file));
        }
        if change.version.is_some() {
            self.by_path.insert(change.path.into(), file);
        }
        file
    }

    /// The change that brought a commit, or the one before where its step altered no code.
    fn change_of(&self, history: &History, commit: Number) -> u32 {
        history.landing(commit).step.map_or(0, |step| self.changes_after[step].saturating_sub(1))
    }

    /// Gives the first file that is not as it was.
    fn describe_files(&mut self, project: Project, history: &History) -> Result<Option<usize>> {
        let has_coverage = project.store.has_coverage()?;
        if std::mem::replace(&mut self.has_spans, has_coverage) != has_coverage {
            self.touched.extend(0..self.files.len() as u32);
        }
        let touched = std::mem::take(&mut self.touched);
        let Some(first) = touched.first() else { return Ok(None) };
        let components = component_paths(&project.settings.components)?;
        for at in touched.iter().map(|file| *file as usize) {
            let spans = match self.versions[at] {
                Some(version) if has_coverage => {
                    self.spans(history, &project.store.load_version(version)?.origins)
                }
                _ => Vec::new(),
            };
            let file = &mut self.files[at];
            let holders = components.iter().filter(|(_, paths)| paths.is_match(&file.path));
            (file.components, file.spans) = (holders.map(|(name, _)| (*name).clone()).collect(), spans);
        }
        Ok(Some(*first as usize))
    }

    fn spans(&self, history: &History, origins: &[Number]) -> Vec<Span> {
        let mut spans: Vec<Span> = Vec::new();
        for (origin, line) in origins.iter().zip(1..).filter(|(origin, _)| **origin != NOT_CODE) {
            let born = self.change_of(history, *origin);
            match spans.last_mut() {
                Some(Span(first, lines, same)) if *first + *lines == line && *same == born => *lines += 1,
                _ => spans.push(Span(line, 1, born)),
            }
        }
        spans
    }

    /// Leaves subjects on the recent changes alone. Gives how many of the first `earlier` are as they were.
    fn move_subjects(&mut self, project: Project, earlier: usize) -> Result<usize> {
        let newest = self.changes.last().map(|change| change.time).unwrap_or_default();
        let first = self.changes.partition_point(|change| newest - change.time > RECENT);
        let aged = std::mem::replace(&mut self.first_recent, first)..first;
        self.changes[aged.clone()].iter_mut().for_each(|change| change.subject = String::new());
        for at in first.max(earlier)..self.changes.len() {
            self.changes[at].subject = project.store.line_subject(self.commits[at])?;
        }
        Ok(if aged.is_empty() { earlier } else { aged.start })
    }

    /// Later steps leave it as it is, unless they bring another of the defect's fixes.
    pub fn fix(&self, history: &History, record: &Record) -> Result<Option<Fix>> {
        let has_landed = |commit| history.landing(commit).step.is_some();
        let Some(fix) = locate(history, record, has_landed)? else { return Ok(None) };
        let change = self.change_of(history, fix.commit);
        let mut shares: BTreeMap<(u32, u32), f64> = BTreeMap::new();
        for (file, origin, share) in &fix.places {
            // A file that came and went on a merged branch was not on this one by then.
            let positions = self.by_identity.get(file).into_iter().flatten();
            if let Some((_, file)) = positions.rev().find(|(from, _)| *from <= change) {
                *shares.entry((*file, self.change_of(history, *origin))).or_default() += share;
            }
        }
        let whole: f64 = shares.values().sum();
        let places =
            shares.into_iter().map(|((file, born), share)| Place(file, born, rounded(share / whole) as f32));
        Ok(Some(Fix { defect: record.defect.id.clone(), change, places: places.collect() }))
    }

    pub fn release(&self, history: &History, release: &Release) -> lines::Release {
        let steps = history.steps.partition_point(|step| release.holds(*step));
        let changes = steps.checked_sub(1).map_or(0, |last| self.changes_after[last]);
        lines::Release { tag: release.tag.name.clone(), changes }
    }
}
