//! Counting the tests behind a cell or requirement, and grading it.

use std::cmp::Reverse;

use orcas_sdk::assessment::evidence::{Basis, Grade, LinkedTest, Record, Support};
use orcas_sdk::events::Outcome;
use orcas_sdk::evidence::Snapshot;

/// How a test bears on a cell or requirement, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Link {
    Inferred,
    Refinement,
    Indirect,
    Targeted,
}

impl Link {
    pub fn declared(indirect: bool) -> Self {
        if indirect { Self::Indirect } else { Self::Targeted }
    }

    fn grade(self) -> Grade {
        if self == Self::Targeted { Grade::Complete } else { Grade::Indirect }
    }

    pub fn basis(self) -> Basis {
        match self {
            Self::Inferred => Basis::Inferred,
            Self::Refinement => Basis::Refinement,
            Self::Indirect | Self::Targeted => Basis::Declared,
        }
    }
}

/// Keeps the strongest link to each target, so that a test counts once.
pub fn keep_strongest(links: &mut Vec<(usize, Link)>) {
    links.sort_unstable_by_key(|(target, link)| (*target, Reverse(*link)));
    links.dedup_by_key(|(target, _)| *target);
}

#[derive(Clone, Default)]
pub struct Tally {
    /// Positions in the snapshot's tests, each with its link and outcome.
    tests: Vec<(u32, Link, Outcome)>,
    pub records: Vec<Record>,
}

impl Tally {
    pub fn add(&mut self, test: usize, link: Link, outcome: Outcome) {
        self.tests.push((test as u32, link, outcome));
    }

    pub fn has_evidence(&self) -> bool {
        self.ran().next().is_some() || self.records.iter().any(|record| record.grade != Grade::Waived)
    }

    fn ran(&self) -> impl Iterator<Item = (Link, Outcome)> {
        self.tests
            .iter()
            .map(|(_, link, outcome)| (*link, *outcome))
            .filter(|(_, outcome)| *outcome != Outcome::Skipped)
    }

    pub fn support(&self, snapshot: &Snapshot, listed: usize) -> Support {
        let tested = self.ran().map(|(link, _)| (link.grade(), link.basis()));
        let best = tested.chain(self.records.iter().map(|record| (record.grade, Basis::Recorded))).max();
        let grade = best.map_or(Grade::Incomplete, |(grade, _)| grade);
        let test_count = self.ran().count() as u64;
        Support {
            grade,
            score: grade.score(),
            basis: best.map(|(_, basis)| basis),
            test_count,
            targeted: self.ran().filter(|(link, _)| *link == Link::Targeted).count() as u64,
            failing: self.ran().filter(|(_, outcome)| outcome.is_failure()).count() as u64,
            skipped: self.tests.len() as u64 - test_count,
            tests: self.first(snapshot, listed),
            records: self.records.clone(),
        }
    }

    fn first(&self, snapshot: &Snapshot, listed: usize) -> Vec<LinkedTest> {
        let rank = |(test, link, outcome): &(u32, Link, Outcome)| {
            (!outcome.is_failure(), *outcome == Outcome::Skipped, Reverse(*link), *test)
        };
        let mut tests = self.tests.clone();
        if tests.len() > listed {
            tests.select_nth_unstable_by_key(listed, rank);
            tests.truncate(listed);
        }
        tests.sort_unstable_by_key(rank);
        let named = |(test, link, outcome): (u32, Link, Outcome)| {
            let test = &snapshot.tests[test as usize];
            LinkedTest {
                name: test.latest.full_name(),
                outcome,
                grade: link.grade(),
                basis: link.basis(),
                flaky: test.flaky,
            }
        };
        tests.into_iter().map(named).collect()
    }
}

/// The mean score of those that are not waived.
pub fn ratio<'a>(supports: impl Iterator<Item = &'a Support>) -> Option<f64> {
    let scores: Vec<f64> = supports.filter_map(|support| support.score).collect();
    (!scores.is_empty()).then(|| scores.iter().sum::<f64>() / scores.len() as f64)
}
