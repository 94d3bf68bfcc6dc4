//! Loads plugins, and calls them.
//!
//! A [`Plugin`] comes from the stock `registry` or a team's `library`, and runs in this process or
//! `isolated` in a child. A [`Stage`] keeps a `pool` of its instances and watches its `health`.

mod health;
pub mod isolated;
mod library;
mod pool;
pub mod registry;
pub mod sample;
mod snapshot_text;
mod stage;
pub mod stopping;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
pub use health::Lost;
pub use library::Library;
use serde::{Deserialize, Serialize};
use serde_json::Value;
pub use snapshot_text::{Items, Segment};
pub use stage::{Selection, Stage};

use crate::config;
use crate::config::stage::Isolation;

/// A plugin that is ready to make instances.
#[derive(Clone, Serialize)]
pub struct Plugin {
    pub name: String,
    pub version: String,
    pub origin: PluginOrigin,
    pub path: Option<PathBuf>,
    pub isolation: Isolation,
    /// It runs a team's code, whose version number may not follow its changes.
    #[serde(skip)]
    pub is_teams: bool,
    /// The hash of a team's library.
    #[serde(skip)]
    content: String,
    #[serde(skip)]
    pub settings_schema: Option<Value>,
    #[serde(skip)]
    runner: Arc<dyn Runner>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PluginOrigin {
    Library,
    Bundled,
}

impl Plugin {
    pub fn load(stage: &config::Stage) -> Result<Self> {
        let library = stage.library.as_deref().map(Library::read).transpose()?.map(Arc::new);
        let plugin = match (library, registry::isolation(stage)) {
            (library, Isolation::Process) => isolated::load(stage, library)?,
            (Some(library), Isolation::None) => {
                // A library that crashes as it loads is found out where that does no harm.
                isolated::load(stage, Some(library.clone()))?;
                library.load(stage.plugin())?
            }
            (None, Isolation::None) => registry::load(stage.plugin())?,
        };
        Ok(Self { is_teams: registry::is_teams(stage), ..plugin })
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

/// The start of a text from a plugin, which may be of any length.
pub fn shortened(text: &str, most: usize) -> String {
    if text.len() <= most {
        return text.to_owned();
    }
    // Half a secret would no longer be recognised.
    let text = crate::secrets::hide(text);
    format!("{}...", &text[..text.floor_char_boundary(most)])
}
