//! One entry of the pipeline's `stages`.

use std::path::PathBuf;
use std::time::Duration;

use orcas_sdk::Extra;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const TIME_LIMIT: Duration = Duration::from_secs(30);

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Stage {
    pub name: String,
    /// The plugin's own name, where it differs from the stage's.
    pub plugin: Option<String>,
    /// A team's shared library. Without it, the plugin is a stock one.
    pub library: Option<PathBuf>,
    /// Left out, a team's code gets a process of its own, and a stock stage does not.
    pub isolation: Option<Isolation>,
    /// How long an isolated stage may take to start, or over one record or call.
    #[schemars(range(min = 0.1, max = 86400))]
    pub timeout_seconds: Option<f64>,
    pub settings: Extra,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Isolation {
    Process,
    None,
}

impl Stage {
    pub fn plugin(&self) -> &str {
        self.plugin.as_deref().unwrap_or(&self.name)
    }

    pub fn time_limit(&self) -> Duration {
        self.timeout_seconds
            .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
            .unwrap_or(TIME_LIMIT)
    }
}
