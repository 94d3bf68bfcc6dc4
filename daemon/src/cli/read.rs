//! `orcas read`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use orcas_sdk::events::{File, Report};
use serde::Serialize;

use super::Place;
use crate::host::registry::Purpose;
use crate::show;

#[derive(clap::Args)]
pub struct Arguments {
    /// Test reports, coverage, issue exports, defect logs or requirements
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print one line of JSON a file
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Listed<'a> {
    file: &'a Path,
    #[serde(flatten)]
    report: Report,
}

pub fn run(arguments: Arguments, place: &Place) -> Result<ExitCode> {
    let pipeline = place.pipeline(Purpose::Read)?;
    for file in &arguments.files {
        let request = File { path: file.clone(), counts_only: true, ..File::default() };
        let report = pipeline.read_file(place.clock().now(), request, &mut |_| Ok(()))?;
        if arguments.json {
            show::print_json(&Listed { file, report })?;
        } else {
            show::print(&format!(
                "{}: {} ({})",
                file.display(),
                show::word(&report.kind),
                report.format.or(report.reason).unwrap_or_default()
            ))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
