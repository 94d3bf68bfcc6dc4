use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;

/// The settings of the `odc-classifier` stage.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// A model file written by `orcas train`. Left out, the built-in model is used.
    pub model: Option<PathBuf>,
}
