use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Extra, is_default};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Ratio {
    pub covered: u64,
    pub total: u64,
}

/// Something that can be covered. Points of one file with the same `line` and `id` are the same
/// thing, seen by different reports.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Point {
    /// Zero where the report gives only a total for the file.
    pub line: u32,
    /// Tells apart the branches, blocks or conditions of a line. It is opaque, and can be compared
    /// only between reports of one format.
    #[serde(skip_serializing_if = "is_default")]
    pub id: String,
    pub covered: u32,
    pub total: u32,
}

/// One source file in a coverage report.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct CoveredFile {
    pub path: String,
    pub lines: Vec<Point>,
    #[serde(skip_serializing_if = "is_default")]
    pub branches: Vec<Point>,
    /// In the format's own unit: conditions for llvm-cov, two outcomes a condition for others.
    #[serde(skip_serializing_if = "is_default")]
    pub mcdc: Vec<Point>,
    #[serde(flatten)]
    pub extra: Extra,
}
