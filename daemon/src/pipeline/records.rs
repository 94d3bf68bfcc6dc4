//! The way of a file or a poll through the record stages.

use std::panic::resume_unwind;
use std::sync::{Arc, mpsc};
use std::thread;

use anyhow::{Context, Result};
use orcas_sdk::Time;
use orcas_sdk::events::{Event, File, Report};

use super::Pipeline;
use crate::host::{Lost, Stage};

/// An event holds up to a thousand tests.
const EVENTS_AHEAD: usize = 16;

/// As much as a program's first thread has.
const READER_STACK: usize = 8 << 20;

type OnEvent<'a> = &'a mut dyn FnMut(Event) -> Result<()>;

impl Pipeline {
    /// Passes an event through the stages, and gives what comes out to `on_event` piece by piece.
    /// Returns the stages' warnings.
    pub fn record(&self, now: Time, event: Event, on_event: OnEvent) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        pass(&self.stages, now, vec![event], on_event, &mut warnings)?;
        Ok(warnings)
    }

    /// Gives the file's records to `on_event`, and returns what the file was read as.
    pub fn read_file(&self, now: Time, file: File, on_event: OnEvent) -> Result<Report> {
        let mut report = None;
        let take = |event| match event {
            Event::Report(found) => {
                report = Some(found);
                Ok(())
            }
            other => on_event(other),
        };
        // The stages read on while their results are being stored.
        let warnings = thread::scope(|scope| {
            let (sender, events) = mpsc::sync_channel(EVENTS_AHEAD);
            let read = move || self.record(now, Event::File(file), &mut |event| Ok(sender.send(event)?));
            let reader = thread::Builder::new().stack_size(READER_STACK).spawn_scoped(scope, read)?;
            events.into_iter().try_for_each(take)?;
            reader.join().unwrap_or_else(|panic| resume_unwind(panic))
        })?;
        let mut report =
            report.context("no stage of the pipeline reads files; add `ingest` to its stages")?;
        report.warnings.extend(warnings);
        Ok(report)
    }
}

fn pass(
    stages: &[Arc<Stage>],
    now: Time,
    events: Vec<Event>,
    on_event: OnEvent,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let Some((stage, later)) = stages.split_first() else {
        return events.into_iter().try_for_each(on_event);
    };
    let (handled, others): (Vec<_>, Vec<_>) =
        events.into_iter().partition(|event| stage.handles(event.kind()));
    if !handled.is_empty() {
        let last = stage
            .stream(now, "record", &handled, &mut |part| pass(later, now, part.events, on_event, warnings))
            .map_err(|error| if error.is::<Lost>() { stage.blame(&error) } else { error })?;
        warnings.extend(last.warnings);
        pass(later, now, last.events, on_event, warnings)?;
    }
    pass(later, now, others, on_event, warnings)
}
