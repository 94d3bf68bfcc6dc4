//! Loads plugins, and calls them.

mod library;
pub mod registry;
mod stage;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use serde::Serialize;
use serde_json::Value;
pub use stage::Stage;

use crate::config;

/// A plugin that is ready to make instances.
#[derive(Clone, Serialize)]
pub struct Plugin {
    pub name: String,
    pub version: String,
    pub origin: PluginOrigin,
    pub path: Option<PathBuf>,
    /// The hash of a team's library, whose version number may not follow its code.
    #[serde(skip)]
    pub content: String,
    #[serde(skip)]
    pub settings_schema: Option<Value>,
    #[serde(skip)]
    runner: Arc<dyn Runner>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum PluginOrigin {
    Library,
    Bundled,
}

impl Plugin {
    pub fn load(stage: &config::Stage) -> Result<Self> {
        match &stage.library {
            Some(path) => library::load(path, stage.plugin()),
            None => registry::load(stage.plugin()),
        }
    }
}

/// Takes the early parts of a long reply.
type OnPart<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// A way to run a plugin's code.
trait Runner: Send + Sync {
    /// Gives the instance and its abilities as JSON.
    fn create(&self, setup: &[u8]) -> Result<(Box<dyn Instance>, Vec<u8>)>;
}

trait Instance: Send {
    fn process(&mut self, request: &[u8], on_part: OnPart) -> Result<Vec<u8>>;

    /// False once it must not be called again.
    fn is_usable(&self) -> bool;
}
