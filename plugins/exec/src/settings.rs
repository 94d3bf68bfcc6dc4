use std::path::PathBuf;

use orcas_sdk::Extra;
use schemars::JsonSchema;
use serde::Deserialize;

/// The settings of the `exec` stage.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// The program and its arguments. It runs in the pipeline file's folder, with no shell.
    pub command: Vec<String>,
    /// Files that decide its answers, besides the script. A change to one reloads the stage.
    pub inputs: Vec<PathBuf>,
    /// Passed to the program as its own settings.
    pub options: Extra,
}
