//! Keeps answers, so that the same code is sent once.

use std::collections::HashMap;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Context as _;
use orcas_sdk::Result;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::question::Answer;

pub struct Cache {
    answers: HashMap<String, Answer>,
    /// Holds an [`Entry`] a line.
    file: Option<PathBuf>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    request: String,
    #[serde(flatten)]
    answer: Answer,
}

/// A hash stands for the request, so the file holds no code.
pub fn key(request: &str) -> String {
    Sha256::digest(request).iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Cache {
    /// A damaged line is passed over, and its question asked again.
    pub fn open(file: Option<PathBuf>) -> Result<Self> {
        let text = match &file {
            Some(path) => read(path).map_err(|error| {
                anyhow::anyhow!(
                    "cache: cannot read {}: {error}; name a file that may be written",
                    path.display()
                )
            })?,
            None => String::new(),
        };
        let entries = text.lines().filter_map(|line| serde_json::from_str::<Entry>(line).ok());
        Ok(Self { answers: entries.map(|entry| (entry.request, entry.answer)).collect(), file })
    }

    pub fn get(&self, key: &str) -> Option<&Answer> {
        self.answers.get(key)
    }

    pub fn put(&mut self, key: String, answer: Answer) -> Result<()> {
        self.answers.insert(key.clone(), answer.clone());
        let Some(path) = &self.file else { return Ok(()) };
        // The line break comes first, so that a line cut short by a crash spoils no other.
        let line = format!("\n{}", serde_json::to_string(&Entry { request: key, answer })?);
        append(path, &line).with_context(|| format!("cannot write the cache {}", path.display()))
    }
}

fn read(path: &Path) -> io::Result<String> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(String::new()),
        bytes => Ok(String::from_utf8_lossy(&bytes?).into_owned()),
    }
}

fn append(path: &Path, line: &str) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    OpenOptions::new().create(true).append(true).open(path)?.write_all(line.as_bytes())
}
