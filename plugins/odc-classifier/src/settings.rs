use schemars::JsonSchema;
use serde::Deserialize;

/// The settings of the `odc-classifier` stage.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {}
