use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Extra;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Requirement {
    pub id: String,
    pub title: String,
    pub text: String,
    /// The requirements that this one refines.
    pub parents: Vec<String>,
    pub tags: Vec<String>,
    #[serde(flatten)]
    pub extra: Extra,
}
