//! The `needs.json` of sphinx-needs.

use anyhow::Context as _;
use orcas_sdk::Result;
use orcas_sdk::events::Requirement;
use serde_json::Value;

use super::Requirements;
use crate::json::{self, Fields};
use crate::reading::{Reading, is_among};

/// Needs of these types describe the work done on requirements.
const NOT_REQUIREMENTS: &str =
    "impl test testcase test_case test-case testsuite testfile person team release";

pub fn read(reading: &mut Reading, found: &mut Requirements) -> Result<()> {
    let (mut current, mut versions) = (String::new(), Value::Null);
    json::each(reading, &[".current_version", ".versions"], |_, path, value| {
        match path {
            ".versions" => versions = value,
            _ => current = value.text().unwrap_or_default(),
        }
        Ok(())
    })?;
    let Some(versions) = versions.as_object() else { return Ok(()) };
    let only = versions.values().next().filter(|_| versions.len() == 1);
    let version = versions.get(&current).or(only);
    let version = version.with_context(|| {
        format!("its `current_version`, `{current}`, is not among its versions; build it again")
    })?;
    for (id, need) in version["needs"].as_object().into_iter().flatten() {
        let kind = need["type"].text().unwrap_or_default();
        // An external need belongs to another project, which tests it.
        let binding = need["is_external"] != true && !is_among(NOT_REQUIREMENTS, &kind);
        let requirement = Requirement {
            id: id.clone(),
            title: need["title"].text().unwrap_or_default(),
            text: need["content"].text().or_else(|| need["description"].text()).unwrap_or_default(),
            parents: need["links"].names(),
            tags: need["tags"].names(),
            ..Requirement::default()
        };
        found.add(reading, requirement, binding)?;
    }
    Ok(())
}
