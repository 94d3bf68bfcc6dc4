//! Follows failing tests from run to run, and tells breakages from flakiness.

use std::collections::{BTreeMap, HashMap};

use anyhow::Result;
use chrono::TimeDelta;
use orcas_sdk::Time;
use roaring::RoaringBitmap;

use crate::defects::breakages::{Breakage, FailedTest, Recovery, between};
use crate::sources::Project;
use crate::store::ProjectStore;
use crate::store::runs::Run;

/// Reports closer together than this can be parts of one round of testing.
const ROUND_GAP: TimeDelta = TimeDelta::minutes(10);

/// For this long, a failure in one job of a matrix is not cleared by a pass in another.
const MATRIX: TimeDelta = TimeDelta::hours(1);

/// A flaky test that fails this many runs in a row is broken all the same.
const STUCK: u32 = 3;

/// A test is shown as flaky for this long after it last was.
const FLAKY_FOR: TimeDelta = TimeDelta::days(30);

/// Failed tests whose message is looked up, in one breakage.
const MOST_MESSAGES: usize = 50;

/// Groups the reports that one run of the suite wrote, as when there is a file for each class.
#[derive(Default)]
pub struct Rounds<'a> {
    number: usize,
    last: Option<&'a Run>,
    /// The tests of the round so far.
    pub listed: RoaringBitmap,
}

impl<'a> Rounds<'a> {
    pub fn place(&mut self, run: &'a Run, listed: &RoaringBitmap) -> usize {
        let continues =
            self.last.is_some_and(|last| run.time - last.time <= ROUND_GAP && run.revision == last.revision);
        if !continues || !self.listed.is_disjoint(listed) {
            self.number += 1;
            self.listed.clear();
        }
        self.listed |= listed;
        self.last = Some(run);
        self.number
    }
}

/// One test's failures, from the first to the pass that ended them.
#[derive(Clone, Copy)]
struct Spell<'a> {
    test: u32,
    first: &'a Run,
    last: &'a Run,
    failures: u32,
    round: usize,
    /// The run in which it passed again or vanished, and that run's round.
    end: Option<(&'a Run, usize)>,
}

#[derive(Default)]
pub struct Failures<'a> {
    /// When the project's commits were made. Absent where it has no repository.
    commits: Option<Vec<Time>>,
    /// When the revisions that reports name were committed.
    revisions: HashMap<&'a str, Time>,
    /// How many runs each path has had so far.
    written: HashMap<&'a str, u32>,
    open: BTreeMap<u32, Spell<'a>>,
    ended: Vec<Spell<'a>>,
    /// When each test last both failed and passed on the same code.
    flaked: HashMap<u32, Time>,
    /// How often each test recovered, where nothing says whether the code changed.
    recoveries: HashMap<u32, u32>,
    latest: Time,
}

impl<'a> Failures<'a> {
    pub fn new(project: Project, runs: &'a [Run]) -> Result<Self> {
        let mut failures = Self::default();
        if project.settings.repository.is_some() && runs.iter().any(|run| !run.failed.is_empty()) {
            failures.commits = Some(project.store.commit_times()?);
            for revision in runs.iter().filter_map(|run| run.revision.as_deref()) {
                failures
                    .revisions
                    .extend(project.store.find_commit(revision)?.map(|commit| (revision, commit.committed)));
            }
        }
        Ok(failures)
    }

    pub fn follow(&mut self, run: &'a Run, round: usize, vanished: &RoaringBitmap) {
        self.latest = run.time;
        *self.written.entry(&run.path).or_default() += 1;
        self.flaked.extend(run.retried.iter().map(|test| (test, run.time)));
        let is_over = |spell: &&Spell| {
            let is_other_job = spell.last.path != run.path && self.written[spell.last.path.as_str()] > 1;
            let is_awaited = is_other_job && run.time - spell.last.time < MATRIX;
            run.passed.contains(spell.test) && !is_awaited || vanished.contains(spell.test)
        };
        let over: Vec<Spell> = self.open.values().filter(is_over).copied().collect();
        for spell in over {
            self.open.remove(&spell.test);
            if !vanished.contains(spell.test) && self.is_flake(&spell, run) {
                self.flaked.insert(spell.test, run.time);
            } else {
                self.ended.push(Spell { end: Some((run, round)), ..spell });
            }
        }
        for test in &run.failed {
            let spell = self.open.entry(test).or_insert(Spell {
                test,
                first: run,
                last: run,
                failures: 0,
                round,
                end: None,
            });
            spell.last = run;
            spell.failures += 1;
        }
    }

    /// Whether the test passed on the same code that it failed on.
    fn is_flake(&mut self, spell: &Spell, pass: &Run) -> bool {
        if let (Some(failing), Some(passing)) = (&spell.last.revision, &pass.revision) {
            return failing == passing;
        }
        if let Some(commits) = &self.commits {
            let dates = between(spell.last.time, pass.time);
            return commits
                .get(commits.partition_point(|time| time < dates.start()))
                .is_none_or(|time| !dates.contains(time));
        }
        // With nothing to go by, a recovery counts as a fix until it becomes a habit.
        let recoveries = self.recoveries.entry(spell.test).or_default();
        *recoveries += 1;
        *recoveries >= STUCK
    }

    pub fn failing(&self) -> RoaringBitmap {
        self.open.keys().copied().collect()
    }

    pub fn flaky(&self) -> RoaringBitmap {
        self.flaked
            .iter()
            .filter(|(_, time)| self.latest - **time < FLAKY_FOR)
            .map(|(test, _)| *test)
            .collect()
    }

    /// Spells that began in one round and ended in one round are one breakage.
    pub fn breakages(&self, store: ProjectStore) -> Result<Vec<Breakage>> {
        let mut groups: BTreeMap<_, Vec<&Spell>> = BTreeMap::new();
        for spell in self.ended.iter().chain(self.open.values()) {
            let has_flaked =
                self.flaked.get(&spell.test).is_some_and(|time| spell.first.time - *time < FLAKY_FOR);
            if !has_flaked || spell.failures >= STUCK {
                groups.entry((spell.round, spell.end.map(|(_, round)| round))).or_default().push(spell);
            }
        }
        let names = store.test_names(&groups.values().flatten().map(|spell| spell.test).collect())?;
        groups.values().map(|spells| self.breakage(spells, &names, store)).collect()
    }

    fn breakage(
        &self,
        spells: &[&Spell],
        names: &HashMap<u32, String>,
        store: ProjectStore,
    ) -> Result<Breakage> {
        let code = |run: &Run| {
            run.revision
                .as_deref()
                .and_then(|revision| self.revisions.get(revision))
                .map_or(run.time, |time| *time)
        };
        let mut named: Vec<_> =
            spells.iter().filter_map(|spell| Some((names.get(&spell.test)?.clone(), spell))).collect();
        named.sort_by(|a, b| a.0.cmp(&b.0));
        let tests = named.into_iter().enumerate().map(|(position, (name, spell))| {
            let message = if position < MOST_MESSAGES {
                store.failure_message(spell.test, spell.first.time)?
            } else {
                None
            };
            Ok(FailedTest {
                name,
                message: message.unwrap_or_default(),
                errored: spell.first.errored.contains(spell.test),
            })
        });
        let end = spells.iter().filter_map(|spell| spell.end).map(|(run, _)| run).max_by_key(|run| run.time);
        Ok(Breakage {
            tests: tests.collect::<Result<_>>()?,
            broke: spells.iter().map(|spell| spell.first.time).min().unwrap_or_default(),
            first_failing_code: spells.iter().map(|spell| code(spell.first)).min().unwrap_or_default(),
            last_failing_code: spells.iter().map(|spell| code(spell.last)).min().unwrap_or_default(),
            recovery: end.map(|run| Recovery { time: run.time, code: code(run) }),
        })
    }
}
