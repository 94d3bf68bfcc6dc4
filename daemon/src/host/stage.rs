//! A plugin with its settings: one step of a pipeline.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, anyhow, ensure};
use orcas_sdk::Time;
use orcas_sdk::protocol::{Abilities, Reply, Setup};
use serde::Serialize;
use serde_json::Value;

use super::{Instance, Plugin};
use crate::config::secrets;
use crate::digest;

pub struct Stage {
    pub name: String,
    pub plugin: Plugin,
    pub abilities: Abilities,
    /// Changes whenever the stage might answer differently.
    pub revision: String,
    setup: Vec<u8>,
    /// Callers on several threads each take an instance, and more are made as needed.
    idle: Mutex<Vec<Box<dyn Instance>>>,
}

impl Stage {
    pub fn start(name: &str, plugin: Plugin, settings: Value, folder: &Path) -> Result<Self> {
        // Hiding the secrets means that a new token does not reclassify all of history.
        let public_settings = secrets::hide(&settings.to_string());
        let setup = serde_json::to_vec(&Setup { settings, folder: folder.to_owned() })?;
        let (instance, abilities) = plugin.runner.create(&setup)?;
        let abilities: Abilities =
            serde_json::from_slice(&abilities).context("its abilities cannot be read")?;
        let revision = digest::short([
            &plugin.name,
            &plugin.version,
            &plugin.content,
            &abilities.revision,
            &public_settings,
        ]);
        Ok(Self {
            name: name.to_owned(),
            plugin,
            abilities,
            revision,
            setup,
            idle: Mutex::new(vec![instance]),
        })
    }

    pub fn handles(&self, kind: &str) -> bool {
        self.abilities.records.iter().any(|handled| handled == kind)
    }

    pub fn needs(&self, part: &str) -> bool {
        self.abilities.needs.iter().any(|needed| needed == part)
    }

    /// Makes a call and gathers the whole reply.
    pub fn call(&self, now: Time, name: &str, argument: impl Serialize) -> Result<Reply> {
        let mut events = Vec::new();
        let mut reply = self.stream(now, name, argument, &mut |part| {
            events.extend(part.events);
            Ok(())
        })?;
        events.append(&mut reply.events);
        Ok(Reply { events, ..reply })
    }

    /// Makes a call, and passes the early parts of its reply on as they come.
    ///
    /// `name` and `argument` are those of a [`Call`](orcas_sdk::protocol::Call), taken apart so that
    /// large arguments can be borrowed.
    pub fn stream(
        &self,
        now: Time,
        name: &str,
        argument: impl Serialize,
        on_part: &mut dyn FnMut(Reply) -> Result<()>,
    ) -> Result<Reply> {
        let mut request =
            format!(r#"{{"now":{},"call":{{"{name}":"#, serde_json::to_string(&now)?).into_bytes();
        serde_json::to_writer(&mut request, &argument)?;
        request.extend(b"}}");

        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let mut instance = match idle {
            Some(instance) => instance,
            None => self.plugin.runner.create(&self.setup)?.0,
        };
        let reply = instance.process(&request, &mut |part| on_part(self.parse(part)?));
        if instance.is_usable() {
            self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(instance);
        }
        self.parse(&reply?)
    }

    /// Gets one answer for each item. A batch that fails is halved until the items at fault stand
    /// alone, so that they cost the others nothing.
    pub fn each<Item: Serialize, Answer>(
        &self,
        now: Time,
        name: &str,
        items: &[Item],
        answers: &impl Fn(Reply, &[Item]) -> Vec<Answer>,
    ) -> Vec<Result<Answer>> {
        if items.is_empty() {
            return Vec::new();
        }
        let whole = self.call(now, name, items).and_then(|reply| {
            reply.warnings.iter().for_each(|warning| tracing::debug!("{}: {warning}", self.name));
            let answers = answers(reply, items);
            ensure!(
                answers.len() == items.len(),
                "it gave {} answers for {} records",
                answers.len(),
                items.len()
            );
            Ok(answers)
        });
        match whole {
            Ok(answers) => answers.into_iter().map(Ok).collect(),
            Err(error) if items.len() == 1 => vec![Err(anyhow!("the {} stage failed: {error:#}", self.name))],
            Err(_) => {
                let (first, second) = items.split_at(items.len() / 2);
                [first, second].into_iter().flat_map(|half| self.each(now, name, half, answers)).collect()
            }
        }
    }

    fn parse(&self, reply: &[u8]) -> Result<Reply> {
        serde_json::from_slice(reply)
            .with_context(|| format!("the reply of the {} stage cannot be read", self.name))
    }
}
