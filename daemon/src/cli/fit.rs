//! `orcas fit`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use serde_json::json;

use super::Place;
use crate::host::registry::Purpose;
use crate::show;

#[derive(clap::Args)]
pub struct Arguments {
    /// A table of failure times, counts or dates
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments, place: &Place) -> Result<ExitCode> {
    let output =
        place.pipeline(Purpose::Fit)?.command(place.clock().now(), "fit", json!({"file": arguments.file}))?;
    show::print_output(&output, arguments.json)?;
    Ok(ExitCode::SUCCESS)
}
