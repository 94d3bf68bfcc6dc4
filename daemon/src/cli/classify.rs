//! `orcas classify`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use orcas_sdk::classification::Verdict;
use serde::Serialize;

use super::Place;
use crate::defects::short_id;
use crate::git::{self, history};
use crate::host::registry::Purpose;
use crate::show;

#[derive(clap::Args)]
pub struct Arguments {
    /// The repository
    #[arg(value_name = "REPO")]
    repository: PathBuf,
    /// Commits, or ranges such as v1.0..main
    #[arg(value_name = "REV", required = true)]
    revisions: Vec<String>,
    /// Print one line of JSON a commit
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Listed<'a> {
    commit: &'a str,
    #[serde(flatten)]
    verdict: &'a Verdict,
}

pub fn run(arguments: Arguments, place: &Place) -> Result<ExitCode> {
    let pipeline = place.pipeline(Purpose::Classify)?;
    let repository =
        git::open(&arguments.repository).with_context(|| arguments.repository.display().to_string())?;
    let ids = arguments
        .revisions
        .iter()
        .map(|revision| history::named(&repository, revision))
        .collect::<Result<Vec<_>>>()?;
    for ids in ids.concat().chunks(64) {
        for read in pipeline.read_commits(&repository, ids, &|_| None, place.clock().now()) {
            let (commit, verdict) = (read.change.commit, read.change.earlier.unwrap_or_default());
            read.problem.iter().for_each(|problem| tracing::warn!("{}: {problem}", short_id(&commit.id)));
            if arguments.json {
                show::print_json(&Listed { commit: &commit.id, verdict: &verdict })?;
            } else {
                let class =
                    verdict.class.filter(|_| verdict.is_fix).map_or("not a fix", |class| class.name());
                show::print(&format!("{}  {class:12}  {}", short_id(&commit.id), commit.subject()))?;
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}
