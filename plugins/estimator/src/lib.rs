//! The stage that fits reliability growth models and estimates failure probability.

mod confidence;
mod figures;
mod fit;
mod growth;
mod latent;
mod miscount;
mod probability;
mod project;
mod settings;
mod words;

use std::path::Path;

use anyhow::{bail, ensure};
use orcas_sdk::assessment::Assessment;
use orcas_sdk::assessment::estimate::Axis;
use orcas_sdk::evidence::Snapshot;
use orcas_sdk::protocol::{Abilities, LONG_LISTS, Output};
use orcas_sdk::{Context, Result, Stage};
use serde_json::Value;

use crate::probability::Quantifier;
use crate::project::{Fits, Project};
pub use crate::settings::Settings;

const READS: [&str; 20] = [
    "campaign",
    "changed",
    "components",
    "coverage",
    "defects.class",
    "defects.class_probabilities",
    "defects.components",
    "defects.failed_tests",
    "defects.first_seen",
    "defects.fixed",
    "defects.found",
    "defects.id",
    "defects.releases",
    "failures",
    "lines",
    "releases",
    "revision",
    "sources",
    "start",
    "suite",
];

/// The `estimator` stage.
pub struct Estimator {
    settings: Settings,
    quantifier: Quantifier,
    fits: Fits,
}

impl Stage for Estimator {
    type Settings = Settings;

    fn new(settings: Settings, folder: &Path) -> Result<Self> {
        let mut problems = settings.problems();
        let quantifier = Quantifier::new(&settings, folder, &mut problems);
        ensure!(problems.is_empty(), problems.join("\n"));
        Ok(Self { settings, quantifier, fits: Fits::default() })
    }

    fn abilities(&self) -> Abilities {
        let inputs = self.quantifier.inputs.clone();
        let mut reads = Vec::from(READS.map(String::from));
        if self.settings.axis != Axis::Calendar {
            reads.push("runs".into());
        }
        let keeps = LONG_LISTS.map(String::from).into();
        let commands = ["fit", "hotspots", "change"].map(String::from).into();
        Abilities { assesses: true, reads: Some(reads), keeps, commands, inputs, ..Abilities::default() }
    }

    fn assess(
        &mut self,
        snapshot: &Snapshot,
        assessment: &mut Assessment,
        context: &mut Context,
    ) -> Result<()> {
        self.fits.turn_over();
        let project = Project::new(snapshot, assessment, &self.settings, &self.fits, context);
        let of_lines = || snapshot.lines.as_ref().map(|_| latent::Estimate::new(snapshot, project.now));
        let (of_lines, (stability, growth)) = rayon::join(of_lines, || project.estimate());
        if let Some(estimate) = of_lines {
            latent::assess(estimate, &self.settings, (&stability, &growth), assessment, context);
        }
        assessment.failure_probability =
            Some(self.quantifier.quantify(&project, &stability, &growth, context));
        (assessment.stability, assessment.growth) = (Some(stability), Some(growth));
        assessment.confidence = Some(confidence::judge(&self.settings.confidence, assessment));
        figures::publish(assessment, context);
        Ok(())
    }

    fn command(&mut self, name: &str, arguments: Value, context: &mut Context) -> Result<Output> {
        match name {
            "fit" => fit::run(&serde_json::from_value(arguments)?),
            "hotspots" => latent::commands::hotspots(arguments, context.now()),
            "change" => latent::commands::change(arguments, context.now()),
            _ => bail!("the estimator has no command `{name}`"),
        }
    }
}

orcas_sdk::export_stage!(estimator, Estimator);
