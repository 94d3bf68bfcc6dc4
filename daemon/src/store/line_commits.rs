//! The commits of the line history, and what each did. A commit's row depends on its ancestors alone,
//! so it holds for as long as any watched branch has the commit.

use std::collections::HashMap;

use anyhow::Result;
use git2::Oid;
use orcas_sdk::Time;
use serde::{Deserialize, Serialize};

use super::line_versions::VersionId;
use super::{Json, ProjectStore, time};

/// A commit's number in its project. It is above 0, and above those of the commit's parents.
pub type Number = u32;

#[derive(Clone, Debug)]
pub struct LineCommit {
    pub number: Number,
    pub id: Oid,
    pub parents: Vec<Number>,
    pub committed: Time,
    /// Its parents are missing, as at the edge of a shallow clone, so its lines are older than it.
    pub is_cut_off: bool,
    /// Most readers want few of these, so they stay packed until asked for.
    changes: Vec<u8>,
    replaced: Vec<u8>,
}

/// What a commit did to a file, against its first parent.
#[derive(Debug, Serialize, Deserialize)]
pub struct FileChange<'a> {
    pub path: &'a str,
    pub renamed_from: Option<&'a str>,
    /// The file's first version, which stands for it through renames.
    pub file: VersionId,
    /// Absent where the file was deleted.
    pub version: Option<VersionId>,
    /// The lines of code gained or lost, by the commit that wrote them.
    pub counts: Vec<(Number, i32)>,
}

/// The lines of one file that a commit changed, or else added beside.
#[derive(Debug, Serialize, Deserialize)]
pub struct Replaced {
    pub file: VersionId,
    /// The weight of those lines, by the commit that wrote them.
    pub weights: Vec<(Number, u32)>,
}

impl LineCommit {
    pub fn new(number: Number, id: Oid, parents: Vec<Number>, committed: Time, is_cut_off: bool) -> Self {
        Self { number, id, parents, committed, is_cut_off, changes: Vec::new(), replaced: Vec::new() }
    }

    pub fn set_effects(&mut self, changes: &[FileChange], replaced: &[Replaced]) -> Result<()> {
        (self.changes, self.replaced) = (postcard::to_stdvec(changes)?, postcard::to_stdvec(replaced)?);
        Ok(())
    }

    pub fn changes(&self) -> Result<Vec<FileChange<'_>>> {
        Ok(postcard::from_bytes(&self.changes)?)
    }

    /// A merge replaces nothing.
    pub fn replaced(&self) -> Result<Vec<Replaced>> {
        Ok(postcard::from_bytes(&self.replaced)?)
    }
}

impl ProjectStore<'_> {
    pub fn line_number(self, id: Oid) -> Result<Option<Number>> {
        let sql = "SELECT number FROM line_commits WHERE project = ? AND id = ?";
        self.store.one(sql, (self.id, id.as_bytes()), |row| row.get(0))
    }

    pub fn next_line_number(self) -> Result<Number> {
        let sql = "SELECT number FROM line_commits WHERE project = ? ORDER BY number DESC LIMIT 1";
        Ok(self.store.one(sql, [self.id], |row| row.get(0))?.unwrap_or(0) + 1)
    }

    pub(super) fn first_parent(self, number: Number) -> Result<Option<Number>> {
        let sql = "SELECT first_parent FROM line_commits WHERE project = ? AND number = ?";
        Ok(self.store.one(sql, (self.id, number), |row| row.get(0))?.flatten())
    }

    pub fn save_line_commit(self, commit: &LineCommit, subject: &str) -> Result<()> {
        let others = commit.parents.get(1..).filter(|others| !others.is_empty());
        let values = (
            self.id,
            commit.number,
            commit.id.as_bytes(),
            commit.parents.first(),
            others.map(Json),
            commit.committed.timestamp_millis(),
            commit.is_cut_off,
            &commit.changes,
            &commit.replaced,
            subject,
        );
        self.store.execute("INSERT INTO line_commits VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", values).map(drop)
    }

    /// In the order of their numbers. After 0 come all of them.
    pub fn line_commits_after(self, number: Number) -> Result<Vec<LineCommit>> {
        let sql = "SELECT number, id, first_parent, other_parents, committed, cut_off, changes, replaced
                   FROM line_commits WHERE project = ? AND number > ? ORDER BY number";
        self.store.all(sql, (self.id, number), |row| {
            let (first, others): (Option<Number>, Option<Json<Vec<Number>>>) = (row.get(2)?, row.get(3)?);
            let id = Oid::from_bytes(row.get_ref(1)?.as_blob()?);
            Ok(LineCommit {
                number: row.get(0)?,
                id: id.map_err(rusqlite::types::FromSqlError::other)?,
                parents: first.into_iter().chain(others.into_iter().flat_map(|others| others.0)).collect(),
                committed: time(row, 4)?,
                is_cut_off: row.get(5)?,
                changes: row.get(6)?,
                replaced: row.get(7)?,
            })
        })
    }

    pub fn line_subject(self, number: Number) -> Result<String> {
        let sql = "SELECT subject FROM line_commits WHERE project = ? AND number = ?";
        Ok(self.store.one(sql, (self.id, number), |row| row.get(0))?.unwrap_or_default())
    }

    /// What a version before the line history found: by fix, whether this release had its defect.
    pub fn earlier_comparisons(self, tag_commit: &str) -> Result<HashMap<String, bool>> {
        let sql = "SELECT fix, shipped FROM shipped WHERE project = ? AND tag_commit = ?";
        self.store.all(sql, (self.id, tag_commit), |row| Ok((row.get(0)?, row.get(1)?)))
    }

    /// Forgets the commit of this number and all later ones.
    pub fn forget_lines_from(self, number: Number) -> Result<()> {
        self.store
            .execute("DELETE FROM line_commits WHERE project = ? AND number >= ?", (self.id, number))?;
        let sql = "DELETE FROM line_versions WHERE project = ? AND made_by >= ?";
        self.store.execute(sql, (self.id, number)).map(drop)
    }

    /// No commit that stays may descend from these.
    pub fn forget_lines_of(self, numbers: &[Number]) -> Result<()> {
        for (table, column) in [("line_commits", "number"), ("line_versions", "made_by")] {
            let sql = format!(
                "DELETE FROM {table} WHERE project = ? AND {column} IN (SELECT value FROM json_each(?))"
            );
            self.store.execute(&sql, (self.id, Json(numbers)))?;
        }
        Ok(())
    }
}

/// By number, whether a commit is one of `tips` or an ancestor of one. `commits` are in order.
pub fn ancestry(commits: &[LineCommit], tips: impl IntoIterator<Item = Number>) -> Vec<bool> {
    let mut is_reached = vec![false; commits.last().map_or(0, |last| last.number as usize + 1)];
    tips.into_iter().for_each(|tip| is_reached[tip as usize] = true);
    for commit in commits.iter().rev() {
        if is_reached[commit.number as usize] {
            commit.parents.iter().for_each(|parent| is_reached[*parent as usize] = true);
        }
    }
    is_reached
}
