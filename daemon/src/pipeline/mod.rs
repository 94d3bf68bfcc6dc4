//! A project's stages in order, and the ways through them.

mod build;
mod commits;
mod records;

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::{Context, Result};
pub use build::{Pipelines, build};
pub use commits::{ReadCommit, verdicts};
use orcas_sdk::Time;
use orcas_sdk::protocol::Output;
use serde::Serialize;

use crate::digest;
use crate::host::{Selection, Stage};

#[derive(Clone, Default)]
pub struct Pipeline {
    pub stages: Vec<Arc<Stage>>,
}

impl Pipeline {
    /// Stands for everything that decides how a commit is read.
    pub fn commit_revision(&self) -> String {
        self.revision(|stage| stage.handles("commit") || stage.abilities.classifies)
    }

    /// Stands for everything that decides how a file or a tracker is read.
    pub fn file_revision(&self) -> String {
        self.revision(|stage| stage.abilities.records.iter().any(|kind| kind != "commit"))
    }

    fn revision(&self, matters: impl Fn(&Stage) -> bool) -> String {
        digest::short(self.stages.iter().filter(|stage| matters(stage)).map(|stage| &stage.revision))
    }

    /// Whether any assessment stage has asked for this part of the snapshot.
    pub fn reads(&self, part: &str) -> bool {
        !self.selections(part).is_empty()
    }

    /// How much of it each such stage gets.
    pub fn selections(&self, part: &str) -> Vec<Selection> {
        self.assessing().filter_map(|stage| stage.selection(part)).collect()
    }

    /// The stage that may sift the tests, because no other one reads them.
    pub fn sifter(&self) -> Option<&Stage> {
        let mut readers = self.assessing().filter(|stage| stage.selection("tests").is_some());
        match (readers.next(), readers.next()) {
            (Some(only), None) if only.abilities.sifts => Some(only),
            _ => None,
        }
    }

    /// The projects whose figures its assessment stages have asked for.
    pub fn projects(&self) -> BTreeSet<&str> {
        self.assessing().flat_map(|stage| &stage.abilities.projects).map(String::as_str).collect()
    }

    pub fn assessing(&self) -> impl Iterator<Item = &Stage> {
        self.stages.iter().map(AsRef::as_ref).filter(|stage| stage.abilities.assesses)
    }

    /// Has the stages free what they kept of projects that have gone quiet. It waits for none of them.
    pub fn rest(&self, now: Time) {
        for stage in self.stages.iter().filter(|stage| stage.keeps_in_vain()) {
            let stage = Arc::clone(stage);
            std::thread::spawn(move || {
                if let Err(error) = stage.forget(now) {
                    tracing::debug!("{}", crate::secrets::hide(&stage.blame(&error).to_string()));
                }
            });
        }
    }

    pub fn stage(&self, name: &str) -> Option<&Arc<Stage>> {
        self.stages.iter().find(|stage| stage.name == name)
    }

    /// Runs a one-shot command in the first stage that offers it, and logs its warnings.
    pub fn command(&self, now: Time, name: &str, arguments: impl Serialize) -> Result<Output> {
        #[derive(Serialize)]
        struct Command<'a, T> {
            name: &'a str,
            arguments: T,
        }
        let stage = (self.stages.iter())
            .find(|stage| stage.abilities.commands.iter().any(|offered| offered == name))
            .with_context(|| {
                format!("no stage of this pipeline offers `{name}`; add the one that does to `stages`")
            })?;
        let reply = stage.call(now, "command", Command { name, arguments })?;
        reply.warnings.iter().for_each(|warning| tracing::warn!("{}", crate::secrets::hide(warning)));
        reply.output.with_context(|| format!("the {} stage gave no output", stage.name))
    }
}
