//! The distinct tests, each with its latest result.

use std::collections::HashMap;

use anyhow::Result;
use orcas_sdk::events::TestCase;

use super::{Json, ProjectStore, json};
use crate::digest;

/// Each test's number, by its identity. An index in the database would double the cost of a large
/// report.
pub struct TestIndex(HashMap<[u8; 16], u32>);

impl TestIndex {
    /// Forgets the tests that were added after the index had this length.
    pub fn truncate(&mut self, length: usize) {
        if self.0.len() > length {
            self.0.retain(|_, number| (*number as usize) < length);
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

impl ProjectStore<'_> {
    pub fn test_index(self) -> Result<TestIndex> {
        let sql = "SELECT identity, number FROM tests WHERE project = ?";
        self.store.all(sql, [self.id], |row| Ok((row.get(0)?, row.get(1)?))).map(TestIndex)
    }

    /// The test's number, and whether it is new. A new test is stored with this result.
    pub fn number_test(self, index: &mut TestIndex, case: &TestCase) -> Result<(u32, bool)> {
        let identity = digest::key([&case.suite, &case.name]);
        if let Some(number) = index.0.get(&identity) {
            return Ok((*number, false));
        }
        let number = u32::try_from(index.len())?;
        let sql = "INSERT INTO tests (project, number, identity, latest) VALUES (?, ?, ?, ?)";
        self.store.execute(sql, (self.id, number, identity, Json(case)))?;
        index.0.insert(identity, number);
        Ok((number, true))
    }

    /// `case` is a [`TestCase`] as JSON.
    pub fn set_latest_result(self, number: u32, case: &str) -> Result<()> {
        let sql = "UPDATE tests SET latest = ?3 WHERE project = ?1 AND number = ?2 AND latest != ?3";
        self.store.execute(sql, (self.id, number, case)).map(drop)
    }

    pub fn test(self, number: u32) -> Result<TestCase> {
        let sql = "SELECT latest FROM tests WHERE project = ? AND number = ?";
        Ok(self.store.one(sql, (self.id, number), |row| json(row, 0))?.unwrap_or_default())
    }

    pub fn tests(self) -> Result<Vec<(u32, TestCase)>> {
        self.store.all("SELECT number, latest FROM tests WHERE project = ?", [self.id], |row| {
            Ok((row.get(0)?, json(row, 1)?))
        })
    }
}
