//! Doorstop, which keeps each item in a file of its own, as YAML or as Markdown with a YAML head.

use std::path::Path;

use anyhow::Context as _;
use orcas_sdk::Result;
use orcas_sdk::events::Requirement;
use serde_json::Value;

use super::{Requirements, yaml};
use crate::json::Fields;
use crate::reading::{Reading, kept, stem};

const CONFIGURATION: &str = ".doorstop.yml";

pub fn is_document(folder: &Path) -> bool {
    folder.join(CONFIGURATION).is_file()
}

pub fn is_item(path: &Path, head: &str) -> bool {
    let has = |key: &&str| {
        head.lines().any(|line| line.strip_prefix(key).is_some_and(|rest| rest.starts_with(':')))
    };
    let keys = || {
        ["active", "derived", "level", "links", "normative", "reviewed", "text"]
            .into_iter()
            .filter(has)
            .count()
    };
    let is_placed = || path.parent().is_some_and(is_document) && !path.ends_with(CONFIGURATION);
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("yml" | "yaml") => keys() >= 4 || (keys() >= 1 && is_placed()),
        Some("md") => head.starts_with("---") && (keys() >= 4 || is_placed()),
        _ => false,
    }
}

/// The items of one document. A folder inside it that is a document of its own is left out.
pub fn read_folder(reading: &mut Reading, found: &mut Requirements) -> Result<()> {
    let mut folders = vec![reading.file.path.clone()];
    while let Some(folder) = folders.pop() {
        let mut paths = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        paths.sort();
        for path in paths {
            if path.is_file() && is_item(&path, reading.open(&path)?.peek()) {
                item(reading, found, &path).with_context(|| path.display().to_string())?;
            } else if path.is_dir() && !path.is_symlink() && !is_document(&path) {
                folders.push(path);
            }
        }
    }
    Ok(())
}

pub fn read_item(reading: &mut Reading, found: &mut Requirements) -> Result<()> {
    item(reading, found, &reading.file.path)
}

fn item(reading: &mut Reading, found: &mut Requirements, path: &Path) -> Result<()> {
    let mut source = reading.open(path)?;
    let text = source.rest()?;
    reading.close(&source);
    let parts = text.strip_prefix("---").and_then(|rest| rest.split_once("\n---"));
    let (head, body) = parts.unwrap_or((&text, ""));
    let heading =
        body.trim_start().strip_prefix("# ").map(|rest| rest.split_once('\n').unwrap_or((rest, "")));
    let (heading, body) = heading.unwrap_or(("", body));
    let item = yaml::parse(head)?;
    // A link is an id, or an id with the fingerprint that was reviewed.
    let target = |link: &Value| link.text().or_else(|| link.as_object()?.keys().next().cloned());
    let requirement = Requirement {
        id: stem(path),
        title: item["header"].text().unwrap_or_else(|| kept(heading)),
        text: item["text"].text().unwrap_or_else(|| kept(body)),
        parents: item["links"].list().iter().filter_map(target).collect(),
        tags: item["tags"].names(),
        ..Requirement::default()
    };
    found.add(reading, requirement, item["active"] != false && item["normative"] != false)
}
