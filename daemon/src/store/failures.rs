//! Logs of field failures, and the secret that a site's coded ids come from.

use std::collections::HashSet;

use anyhow::{Context, Result};
use orcas_sdk::Time;
use orcas_sdk::events::Failure;

use super::{Json, ProjectStore, Store, json};

const SECRET: &str = "pool secret";
const CODE: &str = "pool code";

impl Store {
    /// Made when it is first asked for. SQLite seeds its generator from the operating system.
    pub fn pool_secret(&self) -> Result<String> {
        let make = "INSERT OR IGNORE INTO meta VALUES (?, json_quote(hex(randomblob(32))))";
        self.execute(make, [SECRET])?;
        self.meta(SECRET)?.context("the secret for coded ids cannot be stored")
    }
}

impl ProjectStore<'_> {
    /// The project's coded id in pools, once it has been exported.
    pub fn pool_code(self) -> Result<Option<u64>> {
        self.cursor(CODE)
    }

    pub fn set_pool_code(self, code: u64) -> Result<()> {
        self.set_cursor(CODE, &code)
    }

    /// Replaces what this log said before.
    pub fn save_failures(self, path: &str, saved: Time, failures: &[Failure]) -> Result<()> {
        let values = (self.id, path, saved.timestamp_millis(), Json(failures));
        self.store.execute("INSERT OR REPLACE INTO failure_logs VALUES (?, ?, ?, ?)", values)?;
        self.drop_moved_failure_logs(path)
    }

    /// A deleted log that `path` repeats, or that is `path` and is repeated, was moved. It goes, so
    /// that its rows can still be corrected under their new name.
    pub(super) fn drop_moved_failure_logs(self, path: &str) -> Result<()> {
        let sql = "WITH present AS (SELECT path FROM files WHERE project = ?1)
                   DELETE FROM failure_logs AS old WHERE project = ?1 AND path NOT IN present AND EXISTS (
                       SELECT 1 FROM failure_logs AS new
                       WHERE project = ?1 AND new.path != old.path AND new.failures = old.failures
                       AND (new.path = ?2 OR old.path = ?2 AND new.path IN present))";
        self.store.execute(sql, (self.id, path)).map(drop)
    }

    /// The paths of the logs, and their failures in the order of time. Of two copies of a failure,
    /// that in the log saved later is kept.
    pub fn failures(self) -> Result<(Vec<String>, Vec<Failure>)> {
        let sql = "SELECT path, failures FROM failure_logs WHERE project = ? ORDER BY saved DESC, path";
        let (mut paths, logs): (Vec<String>, Vec<Vec<Failure>>) =
            self.store.all(sql, [self.id], |row| Ok((row.get(0)?, json(row, 1)?)))?;
        let mut keys = HashSet::new();
        let mut failures = logs.concat();
        failures.retain(|failure| failure.key.is_empty() || keys.insert(failure.key.clone()));
        failures.sort_by(|a, b| (a.time, &a.key).cmp(&(b.time, &b.key)));
        paths.sort();
        Ok((paths, failures))
    }
}
