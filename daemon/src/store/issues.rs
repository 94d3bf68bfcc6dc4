//! Issues from exports, trackers and defect logs.

use std::borrow::Cow;
use std::collections::HashSet;

use anyhow::Result;
use orcas_sdk::Time;
use orcas_sdk::events::Issue;

use super::{Json, ProjectStore, json};

impl ProjectStore<'_> {
    /// Keeps the later of two copies, and says whether anything changed. `read_at` dates a copy
    /// that does not say when it was updated.
    pub fn save_issue(self, source: &str, issue: &Issue, read_at: Time) -> Result<bool> {
        let mut issue = Cow::Borrowed(issue);
        if issue.undated {
            let sql = "SELECT issue FROM issues WHERE project = ? AND key = ?";
            let known: Option<Issue> = self.store.one(sql, (self.id, &issue.key), |row| json(row, 0))?;
            issue.to_mut().created = known.map_or(issue.created, |known| known.created.min(issue.created));
        }
        let sql = "INSERT INTO issues VALUES (?1, ?2, ?3, ?4, ?5)
                   ON CONFLICT (project, key) DO UPDATE SET source = ?3, version = ?4, issue = ?5
                   WHERE issue != ?5 AND ((?4, ?3) >= (version, source) OR source = ?3 AND ?6)";
        let version = issue.updated.unwrap_or(read_at).timestamp_millis();
        let changed = self
            .store
            .execute(sql, (self.id, &issue.key, source, version, Json(&issue), issue.updated.is_none()))?
            > 0;
        for key in issue.aliases.iter().chain([&issue.key]).filter(|_| changed) {
            self.reread_commits_naming(key)?;
        }
        Ok(changed)
    }

    /// A row that was taken out of a defect log goes. A tracker's export may be just one page of
    /// its issues, so those, which say when they were updated, stay.
    pub fn drop_log_rows_except(self, source: &str, kept: &HashSet<String>) -> Result<()> {
        let sql = "SELECT key FROM issues WHERE project = ? AND source = ? AND issue ->> 'updated' IS NULL";
        let keys: Vec<String> = self.store.all(sql, (self.id, source), |row| row.get(0))?;
        for key in keys.iter().filter(|key| !kept.contains(*key)) {
            self.store.execute("DELETE FROM issues WHERE project = ? AND key = ?", (self.id, key))?;
            self.reread_commits_naming(key)?;
        }
        Ok(())
    }

    /// A classifier sees a commit's issues, so a fix that came first must get the same answer.
    fn reread_commits_naming(self, key: &str) -> Result<()> {
        let sql = "UPDATE commits SET backlog = 1 WHERE rowid IN (
                       SELECT commits.rowid FROM commit_references AS named
                       CROSS JOIN commits ON commits.project = named.project AND id = commit_id
                       WHERE named.project = ? AND issue = ? AND backlog = 0)";
        self.store.execute(sql, (self.id, key)).map(drop)
    }

    /// In the order of their keys.
    pub fn issues(self) -> Result<Vec<Issue>> {
        self.store
            .all("SELECT issue FROM issues WHERE project = ? ORDER BY key", [self.id], |row| json(row, 0))
    }

    pub fn issue_keys_from(self, source: &str) -> Result<HashSet<String>> {
        self.store.all("SELECT key FROM issues WHERE project = ? AND source = ?", (self.id, source), |row| {
            row.get(0)
        })
    }
}
