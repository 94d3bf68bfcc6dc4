//! Runs each instance of a plugin in a child process, so that a crash or hang cannot reach the daemon.
//!
//! The child is this program again. Requests and replies pass as `frames` over a socket, which leaves
//! the plugin's own `output` free for the log. The child leads a process group, so that whatever it
//! starts ends with it.

mod child;
mod frames;
mod output;
mod process;
mod system;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
pub use child::serve;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use self::output::Log;
use self::process::Process;
use super::{Instance, Library, Lost, Plugin, PluginOrigin, Runner, stopping};
use crate::config;
use crate::config::stage::Isolation;

/// The first request to a child. The second is the plugin's setup, and the rest are calls.
#[derive(Serialize, Deserialize)]
struct Load {
    plugin: String,
    /// A private copy of a team's library. Without it, the plugin is a stock one.
    library: Option<PathBuf>,
}

/// The reply to [`Load`].
#[derive(Serialize, Deserialize)]
struct Description {
    name: String,
    version: String,
    origin: PluginOrigin,
    path: Option<PathBuf>,
    settings_schema: Option<Value>,
}

struct Isolated {
    plugin: String,
    /// Held, so that a restart gets the version that was loaded and not what the file holds now.
    library: Option<Arc<Library>>,
    time_limit: Duration,
    log: Arc<Log>,
}

pub(super) fn load(stage: &config::Stage, library: Option<Arc<Library>>) -> Result<Plugin> {
    let runner = Isolated {
        plugin: stage.plugin().to_owned(),
        library: library.clone(),
        time_limit: stage.time_limit(),
        log: Arc::new(Log::new(&stage.name)),
    };
    let (_, description) = runner.spawn().map_err(|error| match &library {
        Some(library) => anyhow!("{}: {error:#}", library.path.display()),
        None => error,
    })?;
    Ok(Plugin {
        name: description.name,
        version: description.version,
        origin: description.origin,
        path: library.as_ref().map(|library| library.path.clone()).or(description.path),
        isolation: Isolation::Process,
        is_teams: false,
        content: library.map(|library| library.content.clone()).unwrap_or_default(),
        settings_schema: description.settings_schema,
        runner: Arc::new(runner),
    })
}

impl Isolated {
    fn spawn(&self) -> Result<(Process, Description)> {
        ensure!(!stopping::is_overdue(), Lost::Stopping);
        let copy = self.library.as_ref().map(|library| library.private_copy()).transpose()?;
        let load =
            Load { plugin: self.plugin.clone(), library: copy.as_ref().map(|copy| copy.path().to_owned()) };
        let mut process =
            Process::start(&self.log, self.time_limit).context("cannot start a process for it")?;
        let description = process.prepare(&serde_json::to_vec(&load)?)?;
        Ok((process, serde_json::from_slice(&description)?))
    }
}

impl Runner for Isolated {
    fn create(&self, setup: &[u8]) -> Result<(Box<dyn Instance>, Vec<u8>)> {
        let (mut process, _) = self.spawn()?;
        let abilities = process.prepare(setup)?;
        Ok((Box::new(process), abilities))
    }
}
