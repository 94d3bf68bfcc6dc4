//! A plugin with its settings: one step of a pipeline.

mod batches;
mod keeping;
mod reads;

use std::borrow::Cow;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use anyhow::{Context, Result, anyhow, ensure};
pub(super) use keeping::Given;
use orcas_sdk::Time;
use orcas_sdk::json::Json as _;
use orcas_sdk::protocol::{Abilities, Reply, Setup};
pub use reads::Selection;
use serde::Serialize;
use serde_json::Value;

use super::health::Health;
use super::pool::Pool;
use super::{Instance, Lost, Plugin, shortened};
use crate::config::stage::Isolation;
use crate::{digest, secrets};

/// The most that an isolated stage may send in parts: where they are held, and where passed on.
const MOST_HELD: usize = 64 << 20;
const MOST_STREAMED: usize = 2048 << 20;

const MOST_WARNINGS: usize = 1000;
const LONGEST_TEXT: usize = 2000;
const LONGEST_NAME: usize = 100;

type OnReply<'a> = &'a mut dyn FnMut(Reply) -> Result<()>;

/// Gives the request for an instance, which may depend on what it was given before.
type Write<'a> = &'a dyn Fn(&mut Given) -> Result<Cow<'a, [u8]>>;

pub struct Stage {
    pub name: String,
    pub plugin: Plugin,
    pub abilities: Abilities,
    /// Changes whenever the stage might answer differently.
    pub revision: String,
    setup: Vec<u8>,
    folder: PathBuf,
    /// Every instance must be of the same code and inputs as the first.
    fingerprint: String,
    pool: Pool,
    health: Health,
    /// For each call about commits, the first request that was answered, to probe the stage with.
    answered: Mutex<Vec<(String, Arc<[u8]>)>>,
}

impl Stage {
    pub fn start(name: &str, plugin: Plugin, settings: Value, folder: &Path) -> Result<Self> {
        // Hiding the secrets means that a new token does not reclassify all of history.
        let public_settings = secrets::hide(&settings.to_string());
        let setup = serde_json::to_vec(&Setup { settings, folder: folder.to_owned() })?;
        let (instance, abilities, fingerprint) = create(&plugin, &setup, folder)?;
        let revision =
            digest::short([&plugin.name, &plugin.version, &plugin.content, &fingerprint, &public_settings]);
        Ok(Self {
            name: name.to_owned(),
            plugin,
            abilities,
            revision,
            setup,
            folder: folder.to_owned(),
            fingerprint,
            pool: Pool::new(instance),
            health: Health::default(),
            answered: Mutex::default(),
        })
    }

    pub fn handles(&self, kind: &str) -> bool {
        self.abilities.records.iter().any(|handled| handled == kind)
    }

    /// The name and version that its answers are recorded under.
    pub fn label(&self) -> String {
        let name = self.abilities.name.as_ref().unwrap_or(&self.plugin.name);
        let version = self.abilities.version.as_ref().unwrap_or(&self.plugin.version);
        format!("{} {}", shortened(name, LONGEST_NAME), shortened(version, LONGEST_NAME))
    }

    /// What to tell the user while the stage is down.
    pub fn trouble(&self) -> Option<String> {
        let advice = "What it misses is kept, and tried again when it changes, on SIGHUP and at a restart";
        Some(format!("the stage is down: {}. {advice}", self.health.trouble()?))
    }

    pub fn blame(&self, error: &anyhow::Error) -> anyhow::Error {
        anyhow!("the {} stage failed: {error:#}", self.name)
    }

    /// Makes a call and gathers the whole reply.
    pub fn call(&self, now: Time, name: &str, argument: impl Serialize) -> Result<Reply> {
        self.call_with(now, name, &[&serde_json::to_vec(&argument)?])
    }

    /// As [`Stage::call`], where the argument is JSON already, in pieces.
    pub fn call_with(&self, now: Time, name: &str, argument: &[&[u8]]) -> Result<Reply> {
        let request = request_of(now, name, |json| {
            argument.iter().for_each(|piece| json.extend(*piece));
            Ok(())
        })?;
        self.watched(name, || self.gather(&request))
    }

    /// Makes a call, and passes the early parts of its reply on as they come.
    pub fn stream(&self, now: Time, name: &str, argument: impl Serialize, on_part: OnReply) -> Result<Reply> {
        let request = request(now, name, argument)?;
        self.watched(name, || self.exchange(&|_| Ok(Cow::Borrowed(&request)), MOST_STREAMED, on_part))
    }

    /// Here an error is an answer too: it is how a stage refuses a bad file.
    fn watched(&self, name: &str, call: impl FnOnce() -> Result<Reply>) -> Result<Reply> {
        self.health.admit(name, Instant::now())?;
        let outcome = call();
        match &outcome {
            Err(error) if error.is::<Lost>() => _ = self.health.failed(name, error, Instant::now()),
            _ => self.health.answered(name),
        }
        outcome
    }

    fn gather(&self, request: &[u8]) -> Result<Reply> {
        self.gather_written(&|_| Ok(request.into()))
    }

    fn gather_written(&self, request: Write) -> Result<Reply> {
        let mut events = Vec::new();
        let mut reply = self.exchange(request, MOST_HELD, &mut |part| {
            events.extend(part.events);
            Ok(())
        })?;
        events.append(&mut reply.events);
        Ok(Reply { events, ..reply })
    }

    /// A crash may be no fault of the request's, so a new instance gets one more try.
    fn exchange(&self, request: Write, most: usize, on_part: OnReply) -> Result<Reply> {
        let mut sent = 0;
        match self.attempt(request, false, (&mut sent, most), on_part) {
            Err(error) if sent == 0 && matches!(error.downcast_ref(), Some(Lost::Crashed(_))) => {
                self.attempt(request, true, (&mut sent, most), on_part)
            }
            outcome => outcome,
        }
    }

    fn attempt(
        &self,
        request: Write,
        is_retry: bool,
        (sent, most): (&mut usize, usize),
        on_part: OnReply,
    ) -> Result<Reply> {
        let mut loan = self.pool.lend(is_retry, || self.another_instance())?;
        let mut is_callers_error = false;
        let request = request(loan.given())?;
        let reply = loan.instance().process(&request, &mut |part| {
            *sent += part.len();
            ensure!(*sent <= most || !self.is_isolated(), "its reply is longer than {} MB", most >> 20);
            on_part(self.parse(part)?).inspect_err(|_| is_callers_error = true)
        });
        if reply.is_err() {
            // It may have failed before it had taken in the lists.
            *loan.given() = Given::default();
        }
        match reply {
            Ok(reply) => self.parse(&reply),
            Err(error) if is_callers_error || error.is::<Lost>() || loan.instance().is_usable() => Err(error),
            Err(error) => Err(Lost::Crashed(format!("{error:#}")).into()),
        }
    }

    fn another_instance(&self) -> Result<Box<dyn Instance>> {
        let made = create(&self.plugin, &self.setup, &self.folder).and_then(|(instance, _, fingerprint)| {
            ensure!(fingerprint == self.fingerprint, "its files have changed since it was loaded");
            Ok(instance)
        });
        made.map_err(|error| match error.downcast_ref() {
            Some(Lost::TimedOut(_) | Lost::Stopping) => error,
            _ => Lost::CannotStart(format!("{error:#}")).into(),
        })
    }

    fn is_isolated(&self) -> bool {
        self.plugin.isolation == Isolation::Process
    }

    fn parse(&self, reply: &[u8]) -> Result<Reply> {
        let read = || anyhow::Ok(Reply::from_json(str::from_utf8(reply)?)?);
        let mut reply = read().map_err(|error| {
            let error = shortened(&error.to_string(), LONGEST_TEXT);
            anyhow!("the reply of the {} stage cannot be read: {error}", self.name)
        })?;
        if self.plugin.is_teams {
            let warnings = reply.warnings.iter().take(MOST_WARNINGS);
            reply.warnings = warnings.map(|warning| shortened(warning, LONGEST_TEXT)).collect();
        }
        Ok(reply)
    }
}

/// Gives an instance, its abilities, and what stands for the files that it was made from.
fn create(plugin: &Plugin, setup: &[u8], folder: &Path) -> Result<(Box<dyn Instance>, Abilities, String)> {
    let (instance, abilities) = plugin.runner.create(setup)?;
    let mut abilities: Abilities =
        serde_json::from_slice(&abilities).context("its abilities cannot be read")?;
    abilities.inputs.iter_mut().for_each(|input| *input = folder.join(&input));
    let mut fingerprint = abilities.revision.clone();
    // A team's stage need not keep its own revision in step with its files.
    if plugin.is_teams {
        let files = abilities.inputs.iter().filter(|input| input.is_file());
        fingerprint
            .extend(files.map(|file| File::open(file).and_then(digest::of_stream).unwrap_or_default()));
        fingerprint.extend(abilities.name.iter().chain(&abilities.version).map(String::as_str));
    }
    Ok((instance, abilities, fingerprint))
}

/// `name` and `argument` are those of a [`Call`](orcas_sdk::protocol::Call), taken apart so that
/// large arguments can be borrowed.
fn request(now: Time, name: &str, argument: impl Serialize) -> Result<Vec<u8>> {
    request_of(now, name, |json| Ok(serde_json::to_writer(json, &argument)?))
}

/// The argument is written in its place, since it can be too large to copy.
fn request_of(
    now: Time,
    name: &str,
    write_argument: impl FnOnce(&mut Vec<u8>) -> Result<()>,
) -> Result<Vec<u8>> {
    let mut json = format!(r#"{{"now":{},"call":{{"{name}":"#, serde_json::to_string(&now)?).into_bytes();
    write_argument(&mut json)?;
    json.extend(b"}}");
    Ok(json)
}
