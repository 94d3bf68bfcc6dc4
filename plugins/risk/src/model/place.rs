//! Where in a file something was written, and the list of problems that cite such places.

use std::fmt;
use std::sync::Arc;

use anyhow::{Error, Result, anyhow};

/// More than this are counted but not shown.
const MOST_PROBLEMS: usize = 20;

#[derive(Clone, Debug)]
pub enum Place {
    Line { file: Arc<str>, line: u64 },
    Key(crate::yaml::Key),
}

impl Place {
    pub fn error(&self, what: impl fmt::Display) -> Error {
        anyhow!("{self}: {what}")
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Line { file, line } => write!(out, "{file}:{line}"),
            Self::Key(key) => key.fmt(out),
        }
    }
}

/// Collects errors, so that one run reports them all.
#[derive(Default)]
pub struct Problems {
    shown: Vec<String>,
    hidden: usize,
}

impl Problems {
    /// The error is made only if it will be shown, since finding a line or a near name is slow.
    pub fn add(&mut self, error: impl FnOnce() -> Error) {
        if self.shown.len() < MOST_PROBLEMS {
            self.shown.push(format!("{:#}", error()));
        } else {
            self.hidden += 1;
        }
    }

    pub fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.add(|| error)).ok()
    }

    pub fn is_full(&self) -> bool {
        self.hidden > 0
    }

    pub fn finish(&mut self) -> Result<()> {
        if self.hidden > 0 {
            self.shown.push("there are more problems after these".into());
        }
        if self.shown.is_empty() { Ok(()) } else { Err(anyhow!(self.shown.join("\n"))) }
    }
}

/// The remedy for an unknown name: a near one if there is one, or else `otherwise`.
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>, otherwise: &str) -> String {
    let name = name.to_lowercase();
    let distances =
        known.into_iter().map(|known| (strsim::osa_distance(&name, &known.to_lowercase()), known));
    match distances.min().filter(|&(distance, _)| distance <= name.len() / 3) {
        Some((_, near)) => format!("did you mean `{near}`?"),
        None => otherwise.to_owned(),
    }
}
