//! `orcas alerts`.

use std::process::ExitCode;

use anyhow::Result;
use orcas_sdk::Time;
use orcas_sdk::assessment::Alert;
use orcas_sdk::evidence::Silence;
use serde::Serialize;
use serde_json::json;

use super::Place;
use crate::host::registry::Purpose;
use crate::store::outbox::Entry;
use crate::{clock, show};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Send a test message to each destination
    Test,
    /// Send nothing about some alerts until a date
    Silence {
        /// An alert's id, a rule's name, or `all`
        target: String,
        /// The last day of the silence
        #[arg(long, value_name = "DATE", value_parser = clock::parse_end)]
        until: Time,
    },
}

#[derive(Serialize)]
struct Listed {
    #[serde(flatten)]
    alert: Alert,
    deliveries: Vec<Entry>,
}

pub fn run(arguments: Arguments, place: &Place) -> Result<ExitCode> {
    match arguments.command {
        None => list(place, arguments.json)?,
        Some(Command::Test) => {
            let output =
                place.pipeline(Purpose::Alert)?.command(clock::wall_time(), "alerts-test", json!({}))?;
            show::print_output(&output, arguments.json)?;
            if output.json["ok"] != true {
                return Ok(ExitCode::from(super::GATE_FAILED));
            }
        }
        Some(Command::Silence { target, until }) => {
            let store = place.open_store()?;
            for (_, project) in place.projects(&store)? {
                project.add_silence(&Silence { target: target.clone(), until })?;
                project.request_to_assess()?;
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn list(place: &Place, as_json: bool) -> Result<()> {
    let store = place.open_store()?;
    let mut listed = Vec::new();
    for (_, project) in place.projects(&store)? {
        let outbox = project.outbox()?;
        for alert in project.assessment()?.into_iter().flat_map(|assessment| assessment.alerts) {
            let deliveries =
                outbox.iter().filter(|entry| entry.message.alerts.contains(&alert.id)).cloned().collect();
            listed.push(Listed { alert, deliveries });
        }
    }
    if as_json {
        return show::print_json(&listed);
    }
    if listed.is_empty() {
        return show::print("No alerts.");
    }
    let rows = listed.into_iter().map(|Listed { alert, deliveries }| {
        let deliveries: Vec<String> =
            deliveries.iter().map(|entry| format!("{} {}", entry.destination, entry.state)).collect();
        [
            alert.project,
            alert.rule,
            show::word(&alert.state),
            show::date(alert.since),
            deliveries.join(", "),
            alert.summary,
        ]
    });
    show::print(&show::table(["PROJECT", "RULE", "STATE", "SINCE", "DELIVERY", "SUMMARY"], rows))
}
