//! The `records` stage: fault, failure and environment records, after Hecht and Wallace.
//!
//! `log` reads logs of field failures. `records` puts a project's evidence into the `categories`,
//! `site` analyses those records, and `pool` shares them with no text in them.

mod categories;
mod log;
mod operation;
mod pool;
mod records;
mod settings;
mod site;
mod statistics;
mod words;

use std::path::Path;

use anyhow::{bail, ensure};
use categories::Vocabulary;
use operation::Periods;
use orcas_sdk::assessment::Assessment;
use orcas_sdk::events::Event;
use orcas_sdk::evidence::Snapshot;
use orcas_sdk::protocol::{Abilities, Output};
use orcas_sdk::{Context, Result, Stage};
use pool::Pool;
use records::Records;
use serde_json::{Value, from_value};
pub use settings::Settings;

/// Raise this when the same log gives other records.
const READER: u32 = 2;

const READS: &[&str] = &[
    "code",
    "components",
    "defects.class",
    "defects.classified_by",
    "defects.components",
    "defects.fields",
    "defects.first_seen",
    "defects.fixed",
    "defects.found",
    "defects.id",
    "defects.labels",
    "defects.releases",
    "defects.reported_components",
    "defects.test_failure",
    "failure_logs",
    "failures",
    "pool_code",
    "releases",
    "sources",
    "start",
];

pub struct RecordsStage {
    settings: Settings,
    vocabulary: Vocabulary,
    periods: Periods,
    pool: Option<Pool>,
}

impl Stage for RecordsStage {
    type Settings = Settings;

    fn new(mut settings: Settings, folder: &Path) -> Result<Self> {
        let mut problems = Vec::new();
        let vocabulary = Vocabulary::new(&settings.categories, &mut problems);
        let periods = Periods::new(&settings.operation, &mut problems);
        settings.check(&vocabulary, &mut problems);
        settings.pool = settings.pool.map(|path| folder.join(path));
        let pool = settings.pool.as_deref().map(Pool::read).transpose().unwrap_or_else(|error| {
            problems.push(format!("pool: {error:#}"));
            None
        });
        ensure!(problems.is_empty(), "{}", problems.join("\n"));
        Ok(Self { settings, vocabulary, periods, pool })
    }

    fn abilities(&self) -> Abilities {
        let commands =
            ["records", "pool export", "pool describe", "pool merge", "pool compare", "pool modes"];
        Abilities {
            records: vec!["file".into()],
            assesses: true,
            reads: Some(READS.iter().map(|part| part.to_string()).collect()),
            keeps: vec!["defects".into()],
            commands: commands.map(String::from).into(),
            inputs: Vec::from_iter(self.settings.pool.clone()),
            revision: READER.to_string(),
            ..Abilities::default()
        }
    }

    fn record(&mut self, event: Event, context: &mut Context) -> Result<()> {
        let report = match &event {
            Event::File(file) => log::read(self, file, context)?,
            _ => None,
        };
        context.emit(report.map_or(event, Event::Report))
    }

    fn assess(
        &mut self,
        snapshot: &Snapshot,
        assessment: &mut Assessment,
        context: &mut Context,
    ) -> Result<()> {
        let records = Records::new(self, snapshot, &assessment.problems, context.now());
        assessment.site = Some(site::analyse(&records, context));
        Ok(())
    }

    fn command(&mut self, name: &str, arguments: Value, context: &mut Context) -> Result<Output> {
        match name {
            "records" => records::list(self, from_value(arguments)?, context),
            "pool export" => pool::export::run(self, from_value(arguments)?, context),
            "pool describe" => pool::export::describe(self, &from_value(arguments)?, context),
            "pool merge" => pool::merge::run(&from_value(arguments)?, context),
            "pool modes" => pool::modes::run(&from_value(arguments)?, context),
            "pool compare" => pool::compare::run(from_value(arguments)?),
            _ => bail!("this stage has no command `{name}`"),
        }
    }
}

orcas_sdk::export_stage!(records, RecordsStage);
