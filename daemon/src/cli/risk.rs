//! `orcas risk`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use serde_json::json;

use super::Place;
use crate::host::registry::Purpose;
use crate::show;

#[derive(clap::Args)]
pub struct Arguments {
    /// The files of one model
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments, place: &Place) -> Result<ExitCode> {
    let output = place.pipeline(Purpose::Risk)?.command(
        place.clock().now(),
        "risk",
        json!({"files": arguments.files}),
    )?;
    show::print_output(&output, arguments.json)?;
    Ok(ExitCode::SUCCESS)
}
