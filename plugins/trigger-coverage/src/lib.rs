//! The trigger-coverage stage: how far the tests reach into the requirements, the triggers and the code.

mod combinations;
mod figures;
mod gaps;
mod marks;
mod placing;
mod records;
mod requirements;
mod rules;
mod selection;
mod settings;
mod sift;
mod structure;
mod survey;
mod tally;
mod triggers;
mod wildcard;
mod words;

use std::path::Path;

use anyhow::ensure;
use orcas_sdk::assessment::Assessment;
use orcas_sdk::assessment::evidence::Evidence;
use orcas_sdk::evidence::Snapshot;
use orcas_sdk::protocol::{Abilities, Output};
use orcas_sdk::{Context, Result, Stage};
use serde_json::Value;

use crate::combinations::command;
use crate::combinations::live::Models;
use crate::records::Records;
use crate::requirements::Index;
use crate::rules::Rules;
pub use crate::settings::Settings;
use crate::structure::Exclusions;
use crate::survey::Survey;

/// Only a defect with a failing test or a row in a log can be put under a cell.
const READS: [&str; 6] =
    ["code.files", "coverage", "defects[failed_tests]", "defects[fields]", "requirements", "tests"];

pub struct TriggerCoverage {
    settings: Settings,
    rules: Rules,
    models: Models,
    records: Records,
    exclusions: Exclusions,
}

impl Stage for TriggerCoverage {
    type Settings = Settings;

    fn new(settings: Settings, folder: &Path) -> Result<Self> {
        let mut faults = Vec::new();
        let rules = Rules::new(&settings.rules, &mut faults)?;
        let models = Models::new(&settings.models, folder, &mut faults)?;
        let records = Records::new(&settings.recorded, &mut faults);
        let exclusions = Exclusions::new(&settings.exclude, &mut faults);
        ensure!(faults.is_empty(), "{}", faults.join("\n"));
        Ok(Self { settings, rules, models, records, exclusions })
    }

    fn abilities(&self) -> Abilities {
        Abilities {
            assesses: true,
            sifts: true,
            commands: vec![command::NAME.into()],
            inputs: self.models.inputs.clone(),
            reads: Some(READS.map(String::from).into()),
            keeps: vec!["defects".into()],
            ..Abilities::default()
        }
    }

    fn sift(&mut self, snapshot: &Snapshot) -> Vec<u32> {
        sift::counts(snapshot, &self.rules, &self.models, &self.settings)
    }

    fn assess(
        &mut self,
        snapshot: &Snapshot,
        assessment: &mut Assessment,
        context: &mut Context,
    ) -> Result<()> {
        let index = Index::new(&snapshot.requirements);
        index.warn_of_long_chains(context);
        let mut survey = Survey::take(snapshot, &index, &self.rules, &self.settings, context);
        let combinations = self.models.apply(snapshot, &mut survey, context)?;
        self.records.apply(&index, &mut survey, context);

        let has_evidence = survey.tests_ran || survey.cells.iter().any(tally::Tally::has_evidence);
        let cells = triggers::table(&survey.cells, snapshot, self.settings.listed(survey.cells.len()));
        let traceability = requirements::matrix(
            &index,
            &survey.requirements,
            snapshot,
            self.settings.listed(index.requirements.len()),
        );
        let (structural, structure) =
            structure::of(snapshot, self.settings.run_minutes, &self.exclusions, context).unzip();

        let requirements = tally::ratio(traceability.iter().map(|trace| &trace.support));
        let triggers = tally::ratio(cells.iter().map(|cell| &cell.support)).filter(|_| has_evidence);
        let mut evidence = Evidence {
            requirements,
            triggers,
            structural,
            specific_requirements: tally::specific_ratio(&survey.requirements),
            specific_triggers: triggers.and(tally::specific_ratio(&survey.cells)),
            completeness: requirements
                .zip(triggers)
                .map(|(requirements, triggers)| (requirements + triggers) / 2.0),
            traceability,
            cells,
            combinations,
            finds: triggers::finds(&snapshot.defects, &survey.finders),
            structure,
            ..Evidence::default()
        };
        gaps::rank(&mut evidence);
        figures::publish(&evidence, context);
        assessment.evidence = Some(evidence);
        Ok(())
    }

    fn command(&mut self, name: &str, arguments: Value, context: &mut Context) -> Result<Output> {
        ensure!(name == command::NAME, "this stage has no command `{name}`");
        command::run(arguments, &self.models, context)
    }
}

orcas_sdk::export_stage!(trigger_coverage, TriggerCoverage);
