//! `orcas status --fail-on`.

use std::process::ExitCode;

use anyhow::Result;
use orcas_sdk::assessment::Assessment;
use orcas_sdk::assessment::estimate::StabilityState;

#[derive(clap::Args)]
#[group(id = "gate")]
pub struct Arguments {
    /// Exit with 1 unless the estimate is stable
    #[arg(long, value_name = "CONDITION", value_parser = ["unstable"])]
    fail_on: Vec<String>,
}

pub fn judge(arguments: &Arguments, assessments: &[Assessment]) -> Result<ExitCode> {
    let is_stable = |assessment: &Assessment| {
        assessment.stability.as_ref().is_some_and(|stability| stability.state == StabilityState::Stable)
    };
    let holds = arguments.fail_on.is_empty() || !assessments.is_empty() && assessments.iter().all(is_stable);
    Ok(if holds { ExitCode::SUCCESS } else { ExitCode::from(super::GATE_FAILED) })
}
