//! `orcas train`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use orcas_sdk::classification::{Declared, Example, Training};
use orcas_sdk::evidence::ClassifiedBy;

use super::Place;
use crate::defects::{Issues, State};
use crate::engine::offline::LastRun;
use crate::host::registry::Purpose;
use crate::sources::Project;
use crate::store::defects::Filter;
use crate::{git, show};

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write the model
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(arguments: Arguments, place: &Place) -> Result<ExitCode> {
    let store = place.open_store()?;
    let last_run = LastRun::of(&store, Purpose::Classify)?;
    let mut training = Training::default();
    for (name, project) in place.projects(&store)? {
        training.examples.extend(corrections(last_run.project(&name, project)?, place)?);
    }
    let output =
        last_run.pipelines.of(place.project.as_deref()).command(place.clock().now(), "train", training)?;
    if let Some(model) = output.documents.get("model") {
        std::fs::write(&arguments.output, model)
            .with_context(|| format!("cannot write {}", arguments.output.display()))?;
    }
    show::print(&output.text)?;
    Ok(ExitCode::SUCCESS)
}

/// The fixes that a person has classed or dismissed.
fn corrections(project: Project, place: &Place) -> Result<Vec<Example>> {
    let Some(path) = project.repository_path() else { return Ok(Vec::new()) };
    let repository = git::open(&path).with_context(|| project.repository_name())?;
    let issues = Issues::new(project.store.issues()?);
    let dismissed = project.store.defects(&Filter { state: Some(State::Dismissed), ..Filter::default() })?.0;
    let (mut ids, mut labels) = (Vec::new(), Vec::new());
    for record in project.store.defects(&Filter::default())?.0.into_iter().chain(dismissed) {
        let label = match (record.state, record.defect.class) {
            (State::Dismissed, _) => Declared::None,
            (_, Some(class)) if record.defect.classified_by != Some(ClassifiedBy::Classifier) => {
                Declared::Class(class)
            }
            _ => continue,
        };
        if let Some(fix) = record.sightings.iter().find(|sighting| sighting.kind.is_fix()) {
            ids.push(fix.id.parse()?);
            labels.push(label);
        }
    }
    let commits = project.pipeline.prepare_commits(
        &repository,
        &ids,
        &|key| issues.find(key).cloned(),
        place.clock().now(),
    );
    let example = |(read, label): (crate::pipeline::ReadCommit, _)| Example {
        change: read.change,
        label,
        group: project.settings.name.clone(),
        random: false,
        unmeasured: false,
    };
    Ok(commits.into_iter().zip(labels).map(example).collect())
}
