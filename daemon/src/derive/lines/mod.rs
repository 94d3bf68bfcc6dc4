//! The stored line history as it stood at `now`, and what follows from it.

mod branch;
mod introduced;
mod landing;
mod part;
mod releases;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::Result;
use git2::Oid;
pub use introduced::{Notes, assign};
use orcas_sdk::Time;
pub use part::Lines;
pub use releases::Release;

use super::dates::Dates;
use super::parts::{Part, Parts};
use crate::read::lines::Cursor;
use crate::store::ProjectStore;
use crate::store::line_commits::{LineCommit, Number};

const NOT_BUILT: &str = "an earlier version read this repository; let `orcas run` catch up";
const SHALLOW: &str = "the repository is a shallow clone; run `git fetch --unshallow` in it";

#[derive(Default)]
pub struct History {
    /// In the order of their numbers.
    commits: Vec<LineCommit>,
    by_id: BTreeMap<Oid, Number>,
    /// The head's line of first parents as far as it is in view, oldest first.
    steps: Vec<Number>,
    /// By number.
    landings: Vec<Landing>,
    /// Why the ages of the head's lines are not known.
    unknown: Option<String>,
    /// What kept some commits from being read.
    pub problem: Option<String>,
    /// That of the stored commits.
    generation: u64,
    /// Stays the same while commits are only added, and the earlier ones keep their times.
    pub stamp: Stamp,
}

#[derive(Clone, Copy, Default, PartialEq, serde::Serialize)]
pub struct Stamp(u64);

impl Stamp {
    fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

#[derive(Clone, Copy, Default)]
struct Landing {
    position: usize,
    /// The step that brought it to the head's branch.
    step: Option<usize>,
    /// That step's time, or its own on another watched branch. Absent until then.
    time: Option<Time>,
}

impl History {
    pub fn derive(parts: &mut Parts) -> Result<Part<Self>> {
        let (store, dates) = (parts.project.store, parts.dates);
        parts.update("line history", (), |earlier| {
            Self::load(store, dates, earlier.and_then(Part::into_inner))
        })
    }

    /// Loads only the commits that `earlier` lacks.
    fn load(store: ProjectStore, dates: &Dates, earlier: Option<Self>) -> Result<Self> {
        let cursor = Cursor::of(store)?;
        let earlier = earlier.filter(|earlier| earlier.generation == cursor.generation).unwrap_or_default();
        let Self { commits, by_id, landings, problem, stamp, .. } = earlier;
        let mut history = Self { commits, by_id, generation: cursor.generation, ..Self::default() };
        history.add(store.line_commits_after(history.commits.last().map_or(0, |last| last.number))?);
        let Some(head) = cursor.head().and_then(|head| history.number(head)) else {
            let is_empty = store.commit_span(None, dates.earliest, dates.horizon)?.count == 0;
            let unknown = cursor.problem.or(if is_empty { None } else { Some(NOT_BUILT.into()) });
            return Ok(Self { problem: unknown.clone(), unknown, ..Self::default() });
        };
        history.land(head, dates);
        if history.commits.iter().any(|commit| commit.is_cut_off) {
            history.unknown = Some(SHALLOW.into());
        }
        let has_only_grown = !landings.is_empty()
            && problem.is_none()
            && cursor.problem.is_none()
            && landings.iter().zip(&history.landings).all(|(then, now)| then.time == now.time);
        history.stamp = if has_only_grown { stamp } else { Stamp::new() };
        Ok(Self { problem: cursor.problem, ..history })
    }

    fn add(&mut self, later: Vec<LineCommit>) {
        self.by_id.extend(later.iter().map(|commit| (commit.id, commit.number)));
        self.commits.extend(later);
        self.landings =
            vec![Landing::default(); self.commits.last().map_or(0, |last| last.number as usize + 1)];
        for (position, commit) in self.commits.iter().enumerate() {
            self.landings[commit.number as usize].position = position;
        }
    }

    /// Works out when each commit reached the head's branch.
    fn land(&mut self, head: Number, dates: &Dates) {
        let first_parent = |number: &Number| self.commit(*number).parents.first().copied();
        let mut steps: Vec<Number> = std::iter::successors(Some(head), first_parent).collect();
        steps.reverse();
        let committed: Vec<Time> = steps.iter().map(|number| self.commit(*number).committed).collect();
        let times = landing::times(&committed, dates.earliest);
        let times: Vec<Time> = times.into_iter().map_while(|time| dates.in_view(time)).collect();

        // A commit came with the earliest step that descends from it.
        let mut first_steps = vec![usize::MAX; self.landings.len()];
        for (step, number) in steps.iter().enumerate() {
            first_steps[*number as usize] = step;
        }
        for commit in self.commits.iter().rev() {
            let step = first_steps[commit.number as usize];
            for parent in &commit.parents {
                first_steps[*parent as usize] = step.min(first_steps[*parent as usize]);
            }
            let landing = &mut self.landings[commit.number as usize];
            if step == usize::MAX {
                landing.time = dates.in_view(commit.committed);
            } else if let Some(time) = times.get(step) {
                (landing.step, landing.time) = (Some(step), Some(*time));
            }
        }
        steps.truncate(times.len());
        self.steps = steps;
    }

    fn landing(&self, number: Number) -> Landing {
        self.landings[number as usize]
    }

    fn commit(&self, number: Number) -> &LineCommit {
        &self.commits[self.landing(number).position]
    }

    fn number(&self, id: Oid) -> Option<Number> {
        self.by_id.get(&id).copied()
    }

    fn has_landed(&self, id: Oid) -> bool {
        self.number(id).is_some_and(|number| self.landing(number).step.is_some())
    }

    /// The commit whose id starts like this, if there is just one.
    fn find(&self, start: &str) -> Option<Number> {
        let lowest: Oid = format!("{start:0<40}").parse().ok()?;
        let mut found = self.by_id.range(lowest..).take_while(|(id, _)| id.to_string().starts_with(start));
        match (found.next(), found.next()) {
            (Some((_, number)), None) => Some(*number),
            _ => None,
        }
    }
}
