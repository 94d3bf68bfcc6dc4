//! What tests said when they failed.

use std::collections::BTreeSet;

use anyhow::Result;
use orcas_sdk::Time;

use super::{ProjectStore, time};

impl ProjectStore<'_> {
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

    /// Of the messages from before `until`, keeps those of the `wanted` failures, and each test's last.
    pub fn thin_failure_messages(self, until: Time, wanted: &BTreeSet<(u32, Time)>) -> Result<()> {
        let sql =
            "SELECT test, time FROM failure_messages WHERE project = ? AND time < ? ORDER BY test, time";
        let said: Vec<(u32, Time)> = self
            .store
            .all(sql, (self.id, until.timestamp_millis()), |row| Ok((row.get(0)?, time(row, 1)?)))?;
        for (message, next) in said.iter().zip(said.iter().skip(1)) {
            if message.0 == next.0 && wanted.range(message..next).next().is_none() {
                let sql = "DELETE FROM failure_messages WHERE project = ? AND test = ? AND time = ?";
                self.store.execute(sql, (self.id, message.0, message.1.timestamp_millis()))?;
            }
        }
        Ok(())
    }
}
