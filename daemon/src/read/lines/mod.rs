//! Brings the line history up to the watched branches, a batch of commits at a time.

mod origins;
mod record;

use std::collections::{BTreeSet, VecDeque};
use std::path::Path;

use anyhow::{Context, Result};
use foldhash::{HashSet, HashSetExt};
use git2::{ErrorCode, Oid, Repository};
use serde::{Deserialize, Serialize};

use self::record::Recorder;
use super::Project;
use super::repository::{self, Scanned};
use crate::git::commits::Grafts;
use crate::git::{self, edits};
use crate::secrets;
use crate::store::line_commits::ancestry;
use crate::store::{self, ProjectStore};

const SOURCE: &str = "lines";
const IGNORED_FILE: &str = ".git-blame-ignore-revs";

/// Commits read between two transactions.
const BATCH: usize = 1024;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Cursor {
    /// What it was last brought up to, or as near as it could be.
    reached: Scanned,
    /// What kept it from getting there.
    pub problem: Option<String>,
    /// The tips that the stored commits lead to. Absent after a stop part of the way.
    tips: Option<BTreeSet<String>>,
    /// What the stored commits were read under.
    rules: String,
    ignored: BTreeSet<String>,
    /// Goes up whenever stored commits are forgotten.
    pub generation: u64,
}

impl Cursor {
    pub fn of(store: ProjectStore) -> Result<Self> {
        store.cursor(SOURCE)
    }

    pub fn head(&self) -> Option<Oid> {
        self.reached.head.as_ref()?.parse().ok()
    }
}

/// The commits that are still to be read, parents first. It is kept from one batch to the next.
pub struct Backlog {
    goal: Scanned,
    commits: VecDeque<Oid>,
    /// Some stored commits may be on no watched branch any more.
    may_have_strays: bool,
}

/// What one batch did.
#[derive(Default)]
pub struct Step {
    pub read: usize,
    pub left: usize,
    pub changed: bool,
}

/// Whether the repository has moved on since the line history was last brought up to it.
pub fn is_behind(store: ProjectStore) -> Result<bool> {
    let scanned = repository::scanned(store)?;
    Ok(scanned.head.is_some() && Cursor::of(store)?.reached != scanned)
}

/// For a project that has no repository any more. Runs within a write.
pub(super) fn forget(store: ProjectStore) -> Result<()> {
    store.forget_lines_from(0)?;
    store.set_cursor(SOURCE, &Cursor { generation: Cursor::of(store)?.generation + 1, ..Cursor::default() })
}

/// Reads one batch. What cannot be read is left out with all that follows it, and tried again next time.
pub fn read_batch(project: Project, path: &Path, backlog: &mut Option<Backlog>) -> Result<Step> {
    let (store, goal) = (project.store, repository::scanned(project.store)?);
    let before = Cursor::of(store)?;
    if before.reached == goal && before.problem.is_none() || goal.is_by_earlier_version() {
        return Ok(Step::default());
    }
    let (read, left) = match take_step(project, path, &goal, backlog) {
        Ok(step) => step,
        Err(error) if store::is_store_error(&error) => return Err(error),
        Err(error) => {
            let problem = Some(secrets::hide(&explain(&error)));
            store.set_cursor(SOURCE, &Cursor { reached: goal, problem, ..Cursor::of(store)? })?;
            (0, 0)
        }
    };
    Ok(Step { read, left, changed: Cursor::of(store)? != before })
}

/// Says how many commits it read, and how many are left.
fn take_step(
    project: Project,
    path: &Path,
    goal: &Scanned,
    kept: &mut Option<Backlog>,
) -> Result<(usize, usize)> {
    let mut backlog = match kept.take().filter(|backlog| backlog.goal == *goal) {
        Some(backlog) => backlog,
        None => plan(project.store, &git::open(path)?, goal)?,
    };
    let (read, left) = (advance(project, path, &mut backlog)?, backlog.commits.len());
    if left > 0 {
        *kept = Some(backlog);
    }
    Ok((read, left))
}

fn explain(error: &anyhow::Error) -> String {
    if error.downcast_ref::<git2::Error>().is_some_and(|error| error.code() == ErrorCode::NotFound) {
        let remedy = git::PARTIAL_CLONE_REMEDY;
        format!("some content is missing from the repository; if it is a partial clone, {remedy}")
    } else {
        format!("the repository cannot be read ({error:#}); `git fsck` may say why")
    }
}

/// Forgets what no longer holds, and lists what is new.
fn plan(store: ProjectStore, repository: &Repository, goal: &Scanned) -> Result<Backlog> {
    let tips = goal.head.iter().chain(&goal.tips).map(|tip| tip.parse()).collect::<Result<Vec<Oid>, _>>()?;
    let ignored = match tips.first() {
        Some(head) => ignored_commits(repository, *head)?,
        None => BTreeSet::new(),
    };
    let mut cursor = Cursor::of(store)?;
    let old_tips = cursor.tips.take();
    store.store().write(|| {
        let mut first_wrong = if cursor.rules == goal.rules { None } else { Some(0) };
        for id in cursor.ignored.symmetric_difference(&ignored) {
            first_wrong = store.line_number(id.parse()?)?.into_iter().chain(first_wrong).min();
        }
        if let Some(number) = first_wrong {
            store.forget_lines_from(number)?;
            cursor.generation += 1;
        }
        store.set_cursor(SOURCE, &Cursor { rules: goal.rules.clone(), ignored, ..cursor })
    })?;

    let (commits, met) = unread(store, repository, &tips)?;
    let is_met = |tip: &String| tip.parse().is_ok_and(|tip| met.contains(&tip));
    let may_have_strays = !old_tips.is_some_and(|tips| tips.iter().all(is_met));
    Ok(Backlog { goal: goal.clone(), commits, may_have_strays })
}

/// The commits that lead to `tips` and are not stored, parents first; and all that were met on the way.
fn unread(
    store: ProjectStore,
    repository: &Repository,
    tips: &[Oid],
) -> Result<(VecDeque<Oid>, HashSet<Oid>)> {
    let grafts = Grafts::of(repository);
    let (mut commits, mut met) = (VecDeque::new(), HashSet::new());
    let mut stack: Vec<(Oid, bool)> = tips.iter().rev().map(|tip| (*tip, false)).collect();
    store.store().read(|| {
        while let Some((id, has_parents_listed)) = stack.pop() {
            if has_parents_listed {
                commits.push_back(id);
            } else if met.insert(id) && store.line_number(id)?.is_none() {
                stack.push((id, true));
                stack.extend(
                    grafts.commit(repository, id)?.parents.iter().rev().map(|parent| (*parent, false)),
                );
            }
        }
        Ok(())
    })?;
    Ok((commits, met))
}

/// Those that `git blame` is told to look through, by their full ids.
fn ignored_commits(repository: &Repository, head: Oid) -> Result<BTreeSet<String>> {
    let tree = repository.find_tree(git::tree_of(repository, head)?)?;
    let Some(entry) =
        tree.get_name(IGNORED_FILE).filter(|entry| entry.kind() == Some(git2::ObjectType::Blob))
    else {
        return Ok(BTreeSet::new());
    };
    let bytes = git::contents::read(repository, entry.id())?.unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    let ids =
        text.trim_start_matches('\u{feff}').lines().filter_map(|line| line.split('#').next()).map(str::trim);
    let is_id = |word: &&str| word.len() == 40 && word.bytes().all(|byte| byte.is_ascii_hexdigit());
    Ok(ids.filter(is_id).map(str::to_ascii_lowercase).collect())
}

/// Stores the next batch, and with the last one the cursor. Says how many commits that was.
fn advance(project: Project, path: &Path, backlog: &mut Backlog) -> Result<usize> {
    let store = project.store;
    let ids: Vec<Oid> = backlog.commits.iter().take(BATCH).copied().collect();
    let (grafts, rules) = (Grafts::of(&git::open(path)?), repository::shipped(project)?);
    let (commits, failure) = edits::read(path, &grafts, &rules, &ids);
    backlog.commits.drain(..commits.len());
    store.store().write(|| {
        let (mut cursor, mut recorder) = (Cursor::of(store)?, Recorder::new(store));
        for commit in &commits {
            let id = commit.header.id.to_string();
            recorder
                .record(commit, cursor.ignored.contains(&id))
                .with_context(|| format!("commit {id:.12}"))?;
        }
        if !backlog.commits.is_empty() {
            // A second try that gets further is catching up again.
            let reached = if commits.is_empty() { cursor.reached.clone() } else { Scanned::default() };
            return store.set_cursor(SOURCE, &Cursor { reached, ..cursor });
        }
        let goal = &backlog.goal;
        if backlog.may_have_strays && forget_strays(store, &goal.tips)? {
            cursor.generation += 1;
        }
        store.set_cursor(
            SOURCE,
            &Cursor { reached: goal.clone(), problem: None, tips: Some(goal.tips.clone()), ..cursor },
        )
    })?;
    failure.map_or(Ok(commits.len()), Err)
}

/// Forgets the commits that lead to none of the tips, and says whether there were any.
fn forget_strays(store: ProjectStore, tips: &BTreeSet<String>) -> Result<bool> {
    let tips = tips.iter().map(|tip| store.line_number(tip.parse()?)).collect::<Result<Vec<_>>>()?;
    let commits = store.line_commits_after(0)?;
    let is_reached = ancestry(&commits, tips.into_iter().flatten());
    let strays: Vec<_> =
        commits.iter().map(|commit| commit.number).filter(|number| !is_reached[*number as usize]).collect();
    if !strays.is_empty() {
        store.forget_lines_of(&strays)?;
    }
    Ok(!strays.is_empty())
}
