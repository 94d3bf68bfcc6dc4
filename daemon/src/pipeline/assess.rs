//! The way of a snapshot through the assessment stages.

use std::mem::take;

use anyhow::{Context, Result};
use orcas_sdk::assessment::{Assessment, Message, Problem, ProblemKind};
use orcas_sdk::evidence::Snapshot;
use serde::Serialize;

use super::Pipeline;
use crate::config::secrets;
use crate::host::Stage;

/// A message for the outbox, with the stage that will deliver it.
pub struct Outgoing {
    pub stage: String,
    pub message: Message,
}

impl Pipeline {
    pub fn needs(&self, part: &str) -> bool {
        self.stages.iter().any(|stage| stage.abilities.assesses && stage.needs(part))
    }

    /// A stage that fails becomes a problem, and the later ones go on.
    pub fn assess(&self, snapshot: &mut Snapshot, assessment: &mut Assessment) -> Vec<Outgoing> {
        // These come first, so that the alerting stage sees them.
        let down = self
            .stages
            .iter()
            .filter_map(|stage| Some(problem(ProblemKind::Stage, stage, &stage.trouble()?)));
        assessment.problems.extend(down);
        let mut outgoing = Vec::new();
        for stage in self.stages.iter().filter(|stage| stage.abilities.assesses) {
            // The large parts are set aside for a stage that would only skip over them.
            let tests = (!stage.needs("tests")).then(|| take(&mut snapshot.tests));
            let coverage = (!stage.needs("coverage")).then(|| take(&mut snapshot.coverage));
            match run(stage, snapshot, assessment) {
                Ok(messages) => {
                    outgoing.extend(
                        messages.into_iter().map(|message| Outgoing { stage: stage.name.clone(), message }),
                    );
                }
                Err(error) => {
                    assessment.problems.push(problem(
                        ProblemKind::Stage,
                        stage,
                        &format!("the stage failed: {error:#}"),
                    ));
                    keep_stages_state(snapshot.previous.as_ref(), assessment);
                }
            }
            snapshot.tests.extend(tests.into_iter().flatten());
            snapshot.coverage.extend(coverage.into_iter().flatten());
        }
        outgoing
    }

    /// As [`Pipeline::assess`], for a pipeline that was built without its alerting.
    pub fn assess_quietly(&self, snapshot: &mut Snapshot, assessment: &mut Assessment) {
        self.assess(snapshot, assessment);
        keep_stages_state(snapshot.previous.as_ref(), assessment);
    }
}

fn run(stage: &Stage, snapshot: &Snapshot, assessment: &mut Assessment) -> Result<Vec<Message>> {
    #[derive(Serialize)]
    struct Assess<'a> {
        snapshot: &'a Snapshot,
        assessment: &'a Assessment,
    }
    let reply = stage.call(assessment.as_of, "assess", Assess { snapshot, assessment })?;
    let mut merged = serde_json::to_value(&*assessment)?;
    for (name, section) in reply.sections {
        merged[name] = section;
    }
    *assessment = serde_json::from_value(merged).context("its part of the assessment cannot be read")?;
    assessment
        .problems
        .extend(reply.warnings.iter().map(|warning| problem(ProblemKind::Warning, stage, warning)));
    Ok(reply.messages)
}

/// A stage that forgot what it has sent would send it again.
fn keep_stages_state(previous: Option<&Assessment>, assessment: &mut Assessment) {
    let Some(previous) = previous else { return };
    if assessment.alerts.is_empty() {
        assessment.alerts.clone_from(&previous.alerts);
    }
    for (name, section) in &previous.extra {
        assessment.extra.entry(name).or_insert_with(|| section.clone());
    }
}

fn problem(kind: ProblemKind, stage: &Stage, message: &str) -> Problem {
    Problem { kind, source: stage.name.clone(), message: secrets::hide(message) }
}
