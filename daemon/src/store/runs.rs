//! Test runs. A run is one row however many tests it has, so the database does not grow with
//! executions.

use anyhow::Result;
use orcas_sdk::Time;
use roaring::RoaringBitmap;
use rusqlite::Row;
use rusqlite::types::FromSqlError;

use super::{ProjectStore, time};

/// The bitmaps hold test numbers. A test is in at most one of `passed`, `failed` and `skipped`.
#[derive(Clone, Debug, Default)]
pub struct Run {
    pub path: String,
    pub hash: String,
    pub time: Time,
    pub revision: Option<String>,
    pub complete: bool,
    pub executions: u64,
    pub seconds: f64,
    pub passed: RoaringBitmap,
    pub failed: RoaringBitmap,
    pub errored: RoaringBitmap,
    pub skipped: RoaringBitmap,
    pub retried: RoaringBitmap,
}

impl Run {
    pub fn executed(&self) -> RoaringBitmap {
        &self.passed | &self.failed
    }

    pub fn listed(&self) -> RoaringBitmap {
        self.executed() | &self.skipped
    }
}

fn pack(bitmap: &RoaringBitmap) -> Result<Vec<u8>> {
    let mut bitmap = bitmap.clone();
    bitmap.optimize();
    let mut bytes = Vec::new();
    if !bitmap.is_empty() {
        bitmap.serialize_into(&mut bytes)?;
    }
    Ok(bytes)
}

fn unpack(row: &Row, column: usize) -> rusqlite::Result<RoaringBitmap> {
    Ok(match row.get_ref(column)?.as_blob()? {
        [] => RoaringBitmap::new(),
        bytes => RoaringBitmap::deserialize_from(bytes).map_err(FromSqlError::other)?,
    })
}

impl ProjectStore<'_> {
    pub fn save_run(self, run: &Run) -> Result<()> {
        let sql = "INSERT INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
        let values = (
            self.id,
            &run.path,
            &run.hash,
            run.time.timestamp_millis(),
            &run.revision,
            run.complete,
            run.executions,
            run.seconds,
            pack(&run.passed)?,
            pack(&run.failed)?,
            pack(&run.errored)?,
            pack(&run.skipped)?,
            pack(&run.retried)?,
        );
        self.store.execute(sql, values).map(drop)
    }

    /// The paths that a report with this content was read from.
    pub fn run_paths(self, hash: &str) -> Result<Vec<String>> {
        self.store
            .all("SELECT path FROM runs WHERE project = ? AND hash = ?", (self.id, hash), |row| row.get(0))
    }

    /// Takes back the latest run with this path and content, and gives its time.
    pub fn remove_run(self, path: &str, hash: &str) -> Result<Option<Time>> {
        let sql = "DELETE FROM runs WHERE id = (SELECT max(id) FROM runs WHERE project = ? AND hash = ? AND path = ?) RETURNING time";
        self.store.one(sql, (self.id, hash, path), |row| time(row, 0))
    }

    /// The runs from `from` to `to`, in an order that does not depend on how they arrived. Of runs
    /// at one instant, those with failures come last, so that a failure is not hidden.
    pub fn runs(self, from: Time, to: Time) -> Result<Vec<Run>> {
        let sql = "SELECT path, hash, time, revision, complete, executions, seconds, passed, failed, errored, skipped, retried
                   FROM runs WHERE project = ? AND time BETWEEN ? AND ? ORDER BY time, length(failed) > 0, hash";
        self.store.all(sql, (self.id, from.timestamp_millis(), to.timestamp_millis()), |row| {
            Ok(Run {
                path: row.get(0)?,
                hash: row.get(1)?,
                time: time(row, 2)?,
                revision: row.get(3)?,
                complete: row.get(4)?,
                executions: row.get(5)?,
                seconds: row.get(6)?,
                passed: unpack(row, 7)?,
                failed: unpack(row, 8)?,
                errored: unpack(row, 9)?,
                skipped: unpack(row, 10)?,
                retried: unpack(row, 11)?,
            })
        })
    }

    /// A test that goes on failing with the same words adds nothing.
    pub fn save_failure_message(self, test: u32, message: &str, time: Time) -> Result<()> {
        let sql = "INSERT OR IGNORE INTO failure_messages SELECT ?1, ?2, ?4, ?3 WHERE ?3 IS NOT
                   (SELECT message FROM failure_messages WHERE project = ?1 AND test = ?2 AND time <= ?4 ORDER BY time DESC LIMIT 1)";
        self.store.execute(sql, (self.id, test, message, time.timestamp_millis())).map(drop)
    }

    /// What a test said in its failure at this time.
    pub fn failure_message(self, test: u32, time: Time) -> Result<Option<String>> {
        let sql = "SELECT message FROM failure_messages WHERE project = ? AND test = ? AND time <= ? ORDER BY time DESC LIMIT 1";
        self.store.one(sql, (self.id, test, time.timestamp_millis()), |row| row.get(0))
    }
}
