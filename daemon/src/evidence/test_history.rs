//! What the runs so far say of each test: its latest result, and whether it is flaky or gone.

use std::collections::HashMap;

use anyhow::Result;
use orcas_sdk::assessment::{Problem, TestTotals};
use orcas_sdk::events::{Outcome, TestCase};
use orcas_sdk::evidence::Test;
use rayon::prelude::*;
use roaring::RoaringBitmap;

use super::failures::{Failures, Rounds};
use super::{some_of, warning};
use crate::defects::breakages::Breakage;
use crate::sources::Project;
use crate::store::ProjectStore;
use crate::store::runs::Run;

/// The bitmaps hold test numbers.
pub struct TestHistory<'a> {
    runs: &'a [Run],
    executed: RoaringBitmap,
    /// By their latest result.
    passed: RoaringBitmap,
    errored: RoaringBitmap,
    listed: RoaringBitmap,
    vanished: RoaringBitmap,
    /// The latest report of each series, by its path without digits.
    series: HashMap<String, Vec<Series<'a>>>,
    failures: Failures<'a>,
}

/// The successive reports of one job.
struct Series<'a> {
    path: &'a str,
    listed: RoaringBitmap,
    /// What its latest report lacks of the one before.
    lost: RoaringBitmap,
}

impl<'a> TestHistory<'a> {
    pub fn of(project: Project, runs: &'a [Run]) -> Result<Self> {
        let mut history = Self {
            runs,
            executed: RoaringBitmap::new(),
            passed: RoaringBitmap::new(),
            errored: RoaringBitmap::new(),
            listed: RoaringBitmap::new(),
            vanished: RoaringBitmap::new(),
            series: HashMap::new(),
            failures: Failures::new(project, runs)?,
        };
        let mut rounds = Rounds::default();
        for run in runs {
            let listed = run.listed();
            let round = rounds.place(run, &listed);
            history.executed |= run.executed();
            history.passed -= &listed;
            history.passed |= &run.passed;
            history.errored -= &listed;
            history.errored |= &run.errored;
            history.listed |= &listed;
            history.vanished -= &listed;
            // A test that moved to another report of the same round has not vanished.
            let lost = if run.complete {
                history.follow_series(run, listed, &rounds.listed)
            } else {
                RoaringBitmap::new()
            };
            history.failures.follow(run, round, &lost);
            history.vanished |= lost;
        }
        // What stood for a broken build is gone when the build is mended, and is not missed.
        let lost = project.store.tests(&history.all_lately_vanished())?;
        let stand_ins: RoaringBitmap = lost
            .iter()
            .filter(|(_, case)| case.name == TestCase::OUTSIDE_TESTS)
            .map(|(number, _)| *number)
            .collect();
        history.series.values_mut().flatten().for_each(|series| series.lost -= &stand_ins);
        Ok(history)
    }

    /// A series is one path written again and again, or numbered names with much the same tests.
    fn follow_series(
        &mut self,
        run: &'a Run,
        listed: RoaringBitmap,
        in_round: &RoaringBitmap,
    ) -> RoaringBitmap {
        let similar =
            self.series.entry(run.path.replace(|letter: char| letter.is_ascii_digit(), "")).or_default();
        let overlaps =
            |series: &Series| series.listed.intersection_len(&listed) * 2 >= series.listed.len().max(1);
        let before = similar
            .iter()
            .position(|series| series.path == run.path)
            .or_else(|| similar.iter().position(overlaps));
        let lost =
            before.map_or_else(RoaringBitmap::new, |position| similar.remove(position).listed - in_round);
        similar.push(Series { path: &run.path, listed, lost: lost.clone() });
        lost
    }

    /// The tests that the latest report of a series lost, by that report's path.
    fn lately_vanished(&self) -> impl Iterator<Item = (&str, RoaringBitmap)> {
        let series = self.series.values().flatten();
        series.map(|series| (series.path, &series.lost & &self.vanished)).filter(|(_, lost)| !lost.is_empty())
    }

    fn all_lately_vanished(&self) -> RoaringBitmap {
        self.lately_vanished().fold(RoaringBitmap::new(), |all, (_, lost)| all | lost)
    }

    pub fn totals(&self) -> TestTotals {
        TestTotals {
            runs: self.runs.len() as u64,
            executions: self.runs.iter().map(|run| run.executions).sum(),
            distinct: self.executed.len(),
            failing: self.failures.failing().len(),
            flaky: self.failures.flaky().difference_len(&self.vanished),
            vanished: self.all_lately_vanished().len(),
        }
    }

    pub fn problems(&self, store: ProjectStore) -> Result<Vec<Problem>> {
        let problems = self.lately_vanished().map(|(path, lost)| {
            let mut names: Vec<String> = store.test_names(&lost)?.into_values().collect();
            names.sort();
            let advice = "unless that was meant, check that their files still load";
            Ok(warning(
                path,
                format!("tests vanished since the run before: {}; {advice}", some_of(names.iter())),
            ))
        });
        problems.collect()
    }

    pub fn breakages(&self, store: ProjectStore) -> Result<Vec<Breakage>> {
        self.failures.breakages(store)
    }

    /// In the order of their names.
    pub fn tests(&self, store: ProjectStore) -> Result<Vec<Test>> {
        let (failing, flaky) = (self.failures.failing(), self.failures.flaky());
        let known = store.tests(&self.listed)?.into_iter();
        let mut tests: Vec<Test> = known
            .map(|(number, mut latest)| {
                latest.outcome = match failing.contains(number) {
                    true if self.errored.contains(number) => Outcome::Error,
                    true => Outcome::Failed,
                    false if self.passed.contains(number) => Outcome::Passed,
                    false => Outcome::Skipped,
                };
                Test { latest, flaky: flaky.contains(number), vanished: self.vanished.contains(number) }
            })
            .collect();
        tests.par_sort_unstable_by(|a, b| {
            (&a.latest.suite, &a.latest.name).cmp(&(&b.latest.suite, &b.latest.name))
        });
        Ok(tests)
    }
}
