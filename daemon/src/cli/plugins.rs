//! `orcas plugins`.

use std::process::ExitCode;

use anyhow::Result;
use serde::Serialize;

use super::Place;
use crate::config::Origin;
use crate::engine::offline;
use crate::host::Plugin;
use crate::show;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Listed {
    stage: String,
    #[serde(flatten)]
    plugin: Plugin,
}

pub fn run(arguments: Arguments, place: &Place) -> Result<ExitCode> {
    let asks_database = place.config.is_none()
        && (place.db.as_ref().is_some_and(|database| database.exists()) || place.repo.is_some());
    let last_run: Option<Origin> =
        if asks_database { place.open_store()?.meta(offline::ORIGIN)? } else { None };
    let loaded = last_run.unwrap_or_else(|| Origin::of_file(place.config_file())).load()?;
    loaded.mistakes.into_result()?;
    let stages = loaded.config.stages.iter();
    let listed = stages
        .map(|stage| Ok(Listed { stage: stage.name.clone(), plugin: Plugin::load(stage)? }))
        .collect::<Result<Vec<_>>>()?;
    if arguments.json {
        show::print_json(&listed)?;
    } else {
        let rows = listed.into_iter().map(|Listed { stage, plugin }| {
            let name = if stage == plugin.name { stage } else { format!("{stage} ({})", plugin.name) };
            [
                name,
                plugin.version,
                show::word(&plugin.origin),
                plugin.path.unwrap_or_default().display().to_string(),
            ]
        });
        show::print(&show::table(["PLUGIN", "VERSION", "ORIGIN", "PATH"], rows))?;
    }
    Ok(ExitCode::SUCCESS)
}
