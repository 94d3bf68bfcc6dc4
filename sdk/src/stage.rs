//! The trait that a plugin implements, and how a request reaches its methods.

use std::path::Path;

use anyhow::{Context as _, bail};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::abi::Level;
use crate::assessment::{Assessment, Delivery, Figure, Message};
use crate::classification::{Change, Verdict};
use crate::events::Event;
use crate::evidence::Snapshot;
use crate::json::Json;
use crate::kept::Kept;
use crate::protocol::{Abilities, Call, FORGET, Output, Reply, Request};
use crate::{Result, Time};

/// One step of the pipeline. The host calls only the methods that [`Stage::abilities`] asks for.
pub trait Stage: Sized + Send {
    /// The stage's `settings` in the pipeline file. With `#[serde(deny_unknown_fields)]`,
    /// `orcas check` reports a misspelt key and suggests the right one.
    type Settings: DeserializeOwned + JsonSchema;

    /// Paths in the settings are relative to `folder`. An error with several lines is shown as
    /// several problems, and a line that starts with `a.key[2]: ` is placed at that setting.
    fn new(settings: Self::Settings, folder: &Path) -> Result<Self>;

    /// Which calls the stage wants, given its settings.
    fn abilities(&self) -> Abilities;

    /// Handles one event. Only what is passed to [`Context::emit`] goes on to the next stage.
    fn record(&mut self, event: Event, context: &mut Context) -> Result<()> {
        context.emit(event)
    }

    /// Given a change with no patches yet, the positions of the files whose patch `classify` needs.
    fn screen(&mut self, change: &Change) -> Vec<usize> {
        (0..change.commit.files.len()).collect()
    }

    /// A verdict replaces [`Change::earlier`], and `None` abstains.
    fn classify(&mut self, _change: &Change, _context: &mut Context) -> Result<Option<Verdict>> {
        Ok(None)
    }

    /// Adds this stage's part to what the earlier stages have put in the assessment.
    fn assess(
        &mut self,
        _snapshot: &Snapshot,
        _assessment: &mut Assessment,
        _context: &mut Context,
    ) -> Result<()> {
        Ok(())
    }

    /// Says of each of the snapshot's tests how many it is to stand for when the stage assesses: 1 to
    /// keep it, 0 to leave it out, and more to count it for others that were left out. See [`Abilities::sifts`].
    fn sift(&mut self, snapshot: &Snapshot) -> Vec<u32> {
        vec![1; snapshot.tests.len()]
    }

    /// Makes one attempt at a message that this stage passed to [`Context::send`].
    fn deliver(&mut self, _message: &Message, _context: &mut Context) -> Result<Delivery> {
        bail!("this stage delivers no messages")
    }

    /// Runs a one-shot command, such as `fit`.
    fn command(&mut self, name: &str, _arguments: Value, _context: &mut Context) -> Result<Output> {
        bail!("this stage has no command `{name}`")
    }

    /// Takes a whole call, for a stage that only relays it. Events go through [`Context::emit`].
    #[doc(hidden)]
    fn respond(&mut self, call: Call, context: &mut Context) -> Result<Reply> {
        dispatch(self, call, context)?;
        Ok(std::mem::take(&mut context.reply))
    }
}

/// An error after which this instance of the stage cannot go on. The host starts another.
#[derive(Debug)]
pub struct Broken(pub String);

impl std::fmt::Display for Broken {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Broken {}

/// The settings of a stage that has none.
#[derive(Clone, Copy, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NoSettings {}

type Emit<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;
type Log<'a> = &'a dyn Fn(Level, &str);

/// Records held back before they are streamed to the host.
const PART_SIZE: usize = 1000;

/// The time of a call, and where its results go.
pub struct Context<'a> {
    now: Time,
    reply: Reply,
    held: usize,
    request: Option<&'a str>,
    host: Option<(Emit<'a>, Log<'a>)>,
    kept: Kept,
}

impl Context<'_> {
    /// A context with no host, for tests: it keeps everything for [`Context::into_reply`].
    pub fn at(now: Time) -> Self {
        Self { now, reply: Reply::default(), held: 0, request: None, host: None, kept: Kept::default() }
    }

    /// Use this, never the clock, so that the same evidence gives the same result.
    pub fn now(&self) -> Time {
        self.now
    }

    /// The request as the host wrote it, for a stage that only relays it.
    #[doc(hidden)]
    pub fn request_text(&self) -> Option<&str> {
        self.request
    }

    /// Passes an event on. An error means that the host wants no more.
    pub fn emit(&mut self, event: Event) -> Result<()> {
        self.held += event.records();
        self.reply.events.push(event);
        if let Some((emit, _)) = self.host.as_mut().filter(|_| self.held >= PART_SIZE) {
            self.held = 0;
            let part = Reply { events: std::mem::take(&mut self.reply.events), ..Reply::default() };
            emit(part.to_json()?.as_bytes())?;
        }
        Ok(())
    }

    /// Names something that the user should mend. From `assess`, it is a problem in `status`.
    pub fn warn(&mut self, text: impl Into<String>) {
        self.reply.warnings.push(text.into());
    }

    /// Publishes a number, from `assess`. The stages after this one find it in [`Assessment::figures`].
    pub fn figure(&mut self, figure: Figure) {
        self.reply.figures.push(figure);
    }

    /// Keeps private state for this project, from `assess`, in place of what was kept before. It is
    /// stored in the same transaction as the outbox, and [`Snapshot::recall`] gives it back.
    pub fn keep(&mut self, state: &impl Serialize) -> Result<()> {
        self.reply.state = Some(serde_json::to_value(state).context("the state cannot be written as JSON")?);
        Ok(())
    }

    /// Puts a message in the outbox, in the same transaction as the assessment.
    pub fn send(&mut self, message: Message) {
        self.reply.messages.push(message);
    }

    /// Writes a line in the host's log.
    pub fn log(&self, level: Level, text: &str) {
        if let Some((_, log)) = &self.host {
            log(level, text);
        }
    }

    /// All that the stage has emitted, published, kept, warned of and sent.
    pub fn into_reply(self) -> Reply {
        self.reply
    }
}

/// Not generic, so that the reading and writing of JSON are compiled once, and not for each stage.
pub(crate) fn answer<'a>(
    respond: &mut dyn FnMut(Call, &mut Context) -> Result<Reply>,
    kept: &mut Kept,
    request: &[u8],
    emit: Emit<'a>,
    log: Log<'a>,
) -> Result<Vec<u8>> {
    // Checking the whole as UTF-8 is quicker than checking each of its strings.
    let text = str::from_utf8(request).context("unreadable request")?;
    let request = Request::from_json(text).context("unreadable request")?;
    let mut context = Context { request: Some(text), host: Some((emit, log)), ..Context::at(request.now) };
    context.kept = std::mem::take(kept);
    let reply = respond(request.call, &mut context);
    *kept = context.kept;
    let mut reply = reply?;
    reply.events.splice(..0, context.reply.events);
    Ok(reply.to_json()?.into_bytes())
}

fn dispatch(stage: &mut impl Stage, call: Call, context: &mut Context) -> Result<()> {
    match call {
        Call::Record(events) => {
            for event in events {
                stage.record(event, context)?;
            }
        }
        Call::Screen(changes) => {
            context.reply.wanted = changes.iter().map(|change| stage.screen(change)).collect();
        }
        Call::Classify(changes) => {
            for change in &changes {
                let verdict = stage.classify(change, context)?;
                context.reply.verdicts.push(verdict);
            }
        }
        Call::Assess { snapshot, .. } if snapshot.sifting => context.reply.counts = stage.sift(&snapshot),
        Call::Assess { snapshot, assessment } if snapshot.kept.is_empty() => {
            assess(stage, &snapshot, *assessment, context)?;
        }
        Call::Assess { mut snapshot, assessment } => {
            std::mem::take(&mut context.kept).fill(&mut snapshot)?;
            assess(stage, &snapshot, *assessment, context)?;
            context.kept = Kept::of(*snapshot);
        }
        Call::Deliver(message) => {
            context.reply.delivery = Some(stage.deliver(&message, context)?);
        }
        Call::Command { name, .. } if name == FORGET && !stage.abilities().keeps.is_empty() => {
            context.kept = Kept::default();
        }
        Call::Command { name, arguments } => {
            context.reply.output = Some(stage.command(&name, arguments, context)?);
        }
    }
    Ok(())
}

fn assess(
    stage: &mut impl Stage,
    snapshot: &Snapshot,
    mut assessment: Assessment,
    context: &mut Context,
) -> Result<()> {
    let before = assessment.clone();
    stage.assess(snapshot, &mut assessment, context)?;
    // The host keeps the list, so a figure that was pushed on to it is published instead.
    context.reply.figures.extend(assessment.figures.drain(..).skip(before.figures.len()));
    // Untouched sections stay with the host, so fields newer than this SDK survive.
    context.reply.sections = assessment.sections_unlike(&before)?;
    Ok(())
}
