//! One entry of the pipeline's `stages`.

use std::path::PathBuf;

use orcas_sdk::Extra;
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Stage {
    pub name: String,
    /// The plugin's own name, where it differs from the stage's.
    pub plugin: Option<String>,
    /// A team's shared library. Without it, the plugin is a stock one.
    pub library: Option<PathBuf>,
    pub settings: Extra,
}

impl Stage {
    pub fn plugin(&self) -> &str {
        self.plugin.as_deref().unwrap_or(&self.name)
    }
}
