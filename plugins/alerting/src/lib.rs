//! The alerting stage: which alerts fire, who is told, and one attempt at each delivery.
//!
//! `rules` take readings, `lifecycle` turns readings into alerts that fire and resolve,
//! `dispatch` decides what each destination has yet to hear, and `destinations` deliver it.

mod destinations;
mod dispatch;
mod lifecycle;
mod links;
mod memory;
mod notice;
mod rejudged;
mod rules;
mod settings;
mod trial;
mod weekly;
mod withdrawn;

use std::path::Path;

use anyhow::{Context as _, bail};
use orcas_sdk::assessment::{Assessment, Delivery, Message};
use orcas_sdk::evidence::Snapshot;
use orcas_sdk::protocol::{Abilities, Output};
use orcas_sdk::{Context, Result, Stage};
use serde::Deserialize;
use serde_json::Value;

use crate::destinations::Destination;
use crate::memory::Memory;
use crate::notice::Notice;
use crate::settings::Faults;
pub use crate::settings::Settings;

/// What the rules and messages read of the snapshot.
const READS: &[&str] = &[
    "defects.id",
    "defects.title",
    "defects.found",
    "defects.class",
    "defects.releases",
    "start",
    "campaign",
    "sources",
    "silences",
    "link",
    "forge",
    "judged_by",
    "previous.as_of",
    "previous.alerts",
    "previous.alerting",
    "previous.figures",
    "previous.latent",
    "previous.failure_probability",
    "previous.risk",
];

/// The `alerting` stage.
pub struct Alerting {
    settings: Settings,
    destinations: Vec<Destination>,
}

impl Stage for Alerting {
    type Settings = Settings;

    fn new(settings: Settings, folder: &Path) -> Result<Self> {
        let mut faults = Faults::default();
        settings.check(&mut faults);
        let destinations = destinations::build(&settings.destinations, folder, &mut faults);
        faults.into_result()?;
        Ok(Self { settings, destinations })
    }

    fn abilities(&self) -> Abilities {
        let mut reads = READS.to_vec();
        if self.destinations.iter().any(|destination| destination.digest.is_some()) {
            reads.extend(weekly::READS);
        }
        Abilities {
            assesses: true,
            reads: Some(reads.into_iter().map(String::from).collect()),
            keeps: vec!["defects".into()],
            commands: vec![trial::COMMAND.into()],
            ..Abilities::default()
        }
    }

    fn assess(
        &mut self,
        snapshot: &Snapshot,
        assessment: &mut Assessment,
        context: &mut Context,
    ) -> Result<()> {
        let now = context.now();
        let mut memory = Memory::recall(snapshot, now);
        dispatch::forget_removed(&self.destinations, &mut memory);
        let readings = rules::read(&self.settings, snapshot, assessment, &mut memory, now);
        assessment.alerts = lifecycle::advance(snapshot, &readings, &mut memory, now);
        rejudged::hold_back(assessment, snapshot, &mut memory);
        let messages =
            dispatch::messages(&self.settings, &self.destinations, snapshot, assessment, &mut memory, now)?;
        for message in messages {
            context.send(message);
        }
        for warning in rules::unused_limits(&self.settings, assessment) {
            context.warn(warning);
        }
        rules::unjudged_limits(&self.settings, assessment)
            .into_iter()
            .for_each(|figure| context.figure(figure));
        memory.keep(snapshot, context)
    }

    fn deliver(&mut self, message: &Message, context: &mut Context) -> Result<Delivery> {
        let Some(destination) = self.destinations.iter_mut().find(|d| d.name == message.destination) else {
            let reason = format!("the pipeline no longer has a destination named `{}`", message.destination);
            return Ok(Delivery::Refused { reason });
        };
        let notice = Notice::deserialize(&message.body).context("unreadable message")?;
        Ok(destination.deliver(&notice, context))
    }

    fn command(&mut self, name: &str, _arguments: Value, context: &mut Context) -> Result<Output> {
        if name != trial::COMMAND {
            bail!("this stage has no command `{name}`");
        }
        Ok(trial::run(&mut self.destinations, context))
    }
}

orcas_sdk::export_stage!(alerting, Alerting);
