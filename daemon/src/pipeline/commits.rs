//! The way of a commit through the record stages and the classifiers.

use std::borrow::Cow;
use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use git2::{Oid, Repository};
use orcas_sdk::Time;
use orcas_sdk::classification::{Change, Verdict};
use orcas_sdk::events::{Commit, Event, Issue};
use orcas_sdk::protocol::Reply;

use super::Pipeline;
use crate::git::change::Blobs;
use crate::git::commits::{Grafts, Header};
use crate::git::reverted;
use crate::git::shipped::Rules;
use crate::git::subjects::Subjects;
use crate::host::{Stage, shortened};

/// Reasons are stored with every commit.
const MOST_REASONS: usize = 20;
const LONGEST_REASON: usize = 500;

/// Finds a known issue by a key that a commit names.
pub type FindIssue<'a> = &'a (dyn Fn(&str) -> Option<Issue> + Sync);

/// A commit after the pipeline. Whatever went wrong, the other stages have still seen it.
pub struct ReadCommit {
    /// The final verdict is in `earlier`.
    pub change: Change,
    pub problem: Option<String>,
    blobs: Blobs,
}

impl ReadCommit {
    fn note<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.problem = Some(format!("{error:#}"))).ok()
    }

    /// Loads every patch, whatever the classifiers asked for.
    pub fn with_all_patches(mut self, repository: &Repository) -> Self {
        self.load_patches(repository, 0..self.change.commit.files.len());
        self
    }

    fn load_patches(&mut self, repository: &Repository, wanted: impl IntoIterator<Item = usize>) {
        let loaded = self.blobs.load_patches(repository, &mut self.change.commit, wanted);
        self.note(loaded);
    }
}

impl Pipeline {
    /// Reads and classifies commits, one result for each id.
    pub fn read_commits(
        &self,
        repository: &Repository,
        rules: &Rules,
        ids: &[Oid],
        find_issue: FindIssue,
        now: Time,
    ) -> Vec<ReadCommit> {
        let mut commits = self.prepare_commits(repository, rules, ids, find_issue, now);
        for stage in self.classifiers() {
            classify(stage, &mut commits, now);
        }
        // Copies of a fix are recognised by its patch, even where no classifier needed it.
        for read in &mut commits {
            let Some(verdict) = read.change.earlier.as_ref().filter(|verdict| verdict.is_fix) else {
                continue;
            };
            let files = read.change.commit.files.iter().enumerate();
            let shipped = files.filter(|(_, file)| {
                verdict.shipped_files.is_empty() || verdict.shipped_files.contains(&file.path)
            });
            let wanted: Vec<usize> = shipped.map(|(position, _)| position).collect();
            read.load_patches(repository, wanted);
        }
        commits
    }

    /// The commits as the classifiers are given them.
    pub fn prepare_commits(
        &self,
        repository: &Repository,
        rules: &Rules,
        ids: &[Oid],
        find_issue: FindIssue,
        now: Time,
    ) -> Vec<ReadCommit> {
        let grafts = Grafts::of(repository);
        let mut commits: Vec<ReadCommit> = (ids.iter())
            .map(|id| {
                let (mut commit, blobs, problem) = crate::git::change::read(repository, &grafts, *id);
                rules.apply(&mut commit);
                ReadCommit { change: Change { commit, ..Change::default() }, problem, blobs }
            })
            .collect();
        self.record_commits(&mut commits, now);
        let mut wanted = vec![BTreeSet::new(); commits.len()];
        let mut subjects = Subjects::new(repository, &grafts);
        for (read, id) in commits.iter_mut().zip(ids) {
            read.change.commit.earlier_subjects = subjects.before(*id);
            reverted::resolve(repository, &grafts, &mut read.change.commit);
            let references = read.change.commit.references.iter();
            read.change.issues = references.filter_map(|reference| find_issue(&reference.key)).collect();
        }
        for stage in self.classifiers() {
            for (wanted, more) in wanted.iter_mut().zip(screen(stage, &commits, now)) {
                wanted.extend(more);
            }
        }
        for (read, wanted) in commits.iter_mut().zip(wanted) {
            read.load_patches(repository, wanted);
        }
        commits
    }

    /// What the record stages make of these commits' messages alone.
    pub fn read_messages(&self, headers: &[Header], now: Time) -> Vec<Commit> {
        let bare = |Header { id, message, authored, committed, .. }: &Header| {
            let commit = Commit {
                id: id.to_string(),
                message: message.clone(),
                authored: *authored,
                committed: *committed,
                ..Commit::default()
            };
            ReadCommit {
                change: Change { commit, ..Change::default() },
                problem: None,
                blobs: Blobs::default(),
            }
        };
        let mut commits: Vec<ReadCommit> = headers.iter().map(bare).collect();
        self.record_commits(&mut commits, now);
        commits.into_iter().map(|read| read.change.commit).collect()
    }

    fn record_commits(&self, commits: &mut [ReadCommit], now: Time) {
        for stage in self.stages.iter().filter(|stage| stage.handles("commit")) {
            record(stage, commits, now);
        }
    }

    fn classifiers(&self) -> impl Iterator<Item = &Stage> {
        self.stages.iter().map(AsRef::as_ref).filter(|stage| stage.abilities.classifies)
    }
}

/// Other commits' words could mislead a stage that does not expect them.
fn as_given<'a>(stage: &Stage, changes: impl IntoIterator<Item = &'a Change>) -> Vec<Cow<'a, Change>> {
    let wants_subjects = stage.abilities.needs.iter().any(|needed| needed == "earlier-subjects");
    let given = |change: &'a Change| {
        let mut change = Cow::Borrowed(change);
        if !wants_subjects && !change.commit.earlier_subjects.is_empty() {
            change.to_mut().commit.earlier_subjects.clear();
        }
        change
    };
    changes.into_iter().map(given).collect()
}

fn changes(commits: &[ReadCommit]) -> impl Iterator<Item = &Change> {
    commits.iter().map(|read| &read.change)
}

fn record(stage: &Stage, commits: &mut [ReadCommit], now: Time) {
    let events: Vec<Event> = commits.iter().map(|read| Event::Commit(read.change.commit.clone())).collect();
    let answers = stage.each(now, "record", &events, &|reply: Reply, asked: &[Event]| {
        // A warning can be laid at a commit's door only when it was asked about alone.
        if !reply.warnings.is_empty() && asked.len() > 1 {
            return Ok(Vec::new());
        }
        let mut passed = reply.events;
        let mut take = |asked: &Event| {
            let same = |event: &Event| matches!((event, asked), (Event::Commit(a), Event::Commit(b)) if a.id == b.id);
            passed.iter().position(same).map(|position| passed.swap_remove(position))
        };
        Ok(asked.iter().map(|asked| (take(asked), reply.warnings.first().cloned())).collect())
    });
    for (read, answer) in commits.iter_mut().zip(answers) {
        let Some((event, warning)) = read.note(answer) else { continue };
        read.problem = warning.or(read.problem.take());
        let before = &read.change.commit;
        read.change.commit = match event {
            Some(Event::Commit(commit)) => commit,
            // A commit that a stage drops still counts as a commit, and as nothing else.
            _ => Commit {
                id: before.id.clone(),
                authored: before.authored,
                committed: before.committed,
                ..Commit::default()
            },
        };
    }
}

fn screen(stage: &Stage, commits: &[ReadCommit], now: Time) -> Vec<Vec<usize>> {
    let answers = stage
        .abilities
        .screens
        .then(|| stage.each(now, "screen", &as_given(stage, changes(commits)), &|reply, _| Ok(reply.wanted)));
    let mut answers = answers.into_iter().flatten();
    let every_file = |read: &ReadCommit| (0..read.change.commit.files.len()).collect();
    commits
        .iter()
        .map(|read| answers.next().and_then(Result::ok).unwrap_or_else(|| every_file(read)))
        .collect()
}

fn classify(stage: &Stage, commits: &mut [ReadCommit], now: Time) {
    let verdicts = verdicts(stage, changes(commits), now);
    for (read, verdict) in commits.iter_mut().zip(verdicts) {
        if let Some(Some(verdict)) = read.note(verdict) {
            read.change.earlier = Some(verdict);
        }
    }
}

/// One classifier's answer to each change.
pub fn verdicts<'a>(
    stage: &Stage,
    changes: impl IntoIterator<Item = &'a Change>,
    now: Time,
) -> Vec<Result<Option<Verdict>>> {
    let settled = |reply: Reply, _: &[Cow<Change>]| {
        reply
            .verdicts
            .into_iter()
            .map(|verdict| verdict.map(|verdict| settle(verdict, stage)).transpose())
            .collect()
    };
    stage.each(now, "classify", &as_given(stage, changes), &settled)
}

/// Fills in what a verdict may leave out, and refuses numbers that would spoil the estimates.
fn settle(mut verdict: Verdict, stage: &Stage) -> Result<Verdict> {
    let probabilities = &mut verdict.class_probabilities;
    let sound =
        probabilities.values().chain(&verdict.fix_probability).all(|chance| (0.0..=1.0).contains(chance));
    ensure!(sound, "it gave a probability outside 0 to 1");
    let sum: f64 = probabilities.values().sum();
    if sum == 0.0 {
        *probabilities = verdict.class.into_iter().map(|class| (class, 1.0)).collect();
    } else if (sum - 1.0).abs() > 1e-9 {
        probabilities.values_mut().for_each(|chance| *chance /= sum);
    }
    let likeliest = probabilities.iter().max_by(|a, b| a.1.total_cmp(b.1));
    verdict.class = verdict.class.or(likeliest.map(|(class, _)| *class));
    verdict.fix_probability.get_or_insert(if verdict.is_fix { 1.0 } else { 0.0 });
    verdict.reasons =
        verdict.reasons.iter().take(MOST_REASONS).map(|text| shortened(text, LONGEST_REASON)).collect();
    verdict.classifier = stage.label();
    Ok(verdict)
}
