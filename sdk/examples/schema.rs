//! Writes `schema/orcas.schema.json` from the Rust types.

use orcas_sdk::events::Event;
use orcas_sdk::protocol::{Abilities, Reply, Request, Setup};

pub const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/schema/orcas.schema.json");

pub fn schema() -> serde_json::Value {
    let mut generator = schemars::SchemaGenerator::default();
    generator.subschema_for::<(Setup, Abilities, Request, Reply)>();
    generator.into_root_schema_for::<Event>().to_value()
}

fn main() -> std::io::Result<()> {
    std::fs::write(PATH, format!("{:#}\n", schema()))
}
