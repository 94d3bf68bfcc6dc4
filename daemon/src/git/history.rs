//! Which commits the watched branches hold.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use git2::{Oid, Repository};
use orcas_sdk::Time;

use super::time_of;

pub struct Listed {
    pub id: Oid,
    pub authored: Time,
    pub committed: Time,
}

pub struct Walk {
    /// Without merges.
    pub commits: Vec<Listed>,
    /// These are all the commits there are, and not just the new ones.
    pub is_whole: bool,
}

/// The commits that `tips` added to `known`; or all of them, where history was rewritten.
pub fn walk(repository: &Repository, tips: &BTreeSet<Oid>, known: &BTreeSet<Oid>) -> Result<Walk> {
    let is_whole = known.is_empty() || !known.iter().all(|old| reaches(repository, tips, *old));
    let commits = list(repository, tips, known.iter().filter(|_| !is_whole))
        .context("its history cannot be read, and `git fsck` may say why")?;
    Ok(Walk { commits, is_whole })
}

pub fn reaches(repository: &Repository, tips: &BTreeSet<Oid>, commit: Oid) -> bool {
    tips.contains(&commit)
        || tips.iter().any(|tip| repository.graph_descendant_of(*tip, commit).unwrap_or(false))
}

fn list<'a>(
    repository: &Repository,
    tips: &BTreeSet<Oid>,
    hidden: impl Iterator<Item = &'a Oid>,
) -> Result<Vec<Listed>> {
    let mut walk = repository.revwalk()?;
    for tip in tips {
        walk.push(*tip)?;
    }
    for old in hidden {
        walk.hide(*old)?;
    }
    let mut commits = Vec::new();
    for id in walk {
        let commit = repository.find_commit(id?)?;
        if commit.parent_count() < 2 {
            commits.push(Listed {
                id: commit.id(),
                authored: time_of(commit.author().when()),
                committed: time_of(commit.time()),
            });
        }
    }
    Ok(commits)
}

/// The commits that a revision or a range such as `v1..main` names, oldest first. A range leaves
/// its merges out.
pub fn named(repository: &Repository, revision: &str) -> Result<Vec<Oid>> {
    let unknown = || format!("`{revision}` is no commit or range of this repository; try HEAD or v1.0..main");
    let range = repository.revparse(revision).ok().with_context(unknown)?;
    let commit = |object: Option<&git2::Object>| Some(object?.peel_to_commit().ok()?.id());
    let from = commit(range.from()).with_context(unknown)?;
    let Some(to) = commit(range.to()) else { return Ok(vec![from]) };
    let (tips, hidden) = if range.mode().contains(git2::RevparseMode::MERGE_BASE) {
        (BTreeSet::from([from, to]), repository.merge_base(from, to).ok())
    } else {
        (BTreeSet::from([to]), Some(from))
    };
    Ok(list(repository, &tips, hidden.iter())?.into_iter().rev().map(|commit| commit.id).collect())
}
