//! The verdict stage: whether the revision is ready to ship, by the team's `policy`.
//!
//! Each of the `checks` gives findings, and the worst of them is the verdict. A `condition` of the
//! policy and one of the `gate` are judged by the same checks, so the two cannot disagree. The `memory`
//! keeps an objection from going away with its evidence.

mod checks;
mod condition;
mod finding;
mod gate;
mod memory;
mod policy;
mod summary;

use std::path::Path;

use anyhow::ensure;
use orcas_sdk::assessment::Assessment;
use orcas_sdk::evidence::Snapshot;
use orcas_sdk::protocol::{Abilities, Output};
use orcas_sdk::{Context, Result, Stage};
use serde_json::Value;

use crate::memory::Memory;
use crate::policy::Policy;
pub use crate::policy::Settings;

pub struct VerdictStage {
    policy: Policy,
}

impl Stage for VerdictStage {
    type Settings = Settings;

    fn new(settings: Settings, _folder: &Path) -> Result<Self> {
        Ok(Self { policy: Policy::new(settings)? })
    }

    fn abilities(&self) -> Abilities {
        let reads = ["sources", "defects[labels]", "defects.id", "defects.fixed", "defects.labels"];
        Abilities {
            assesses: true,
            reads: Some(reads.map(String::from).into()),
            keeps: vec!["defects".into()],
            commands: vec!["gate".into()],
            ..Abilities::default()
        }
    }

    fn assess(
        &mut self,
        snapshot: &Snapshot,
        assessment: &mut Assessment,
        context: &mut Context,
    ) -> Result<()> {
        let mut findings = checks::all(&self.policy, snapshot, assessment);
        let mut memory: Memory = snapshot.recall()?;
        findings.extend(memory.update(&self.policy, &findings, assessment));
        context.keep(&memory)?;
        assessment.verdict = Some(summary::verdict(&self.policy, findings));
        Ok(())
    }

    fn command(&mut self, name: &str, arguments: Value, _: &mut Context) -> Result<Output> {
        ensure!(name == "gate", "this stage has no command `{name}`");
        let reasons = gate::reasons(&serde_json::from_value(arguments)?)?;
        Ok(Output { json: reasons.into(), ..Output::default() })
    }
}

orcas_sdk::export_stage!(verdict, VerdictStage);
