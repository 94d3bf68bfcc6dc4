//! Asking a stage about many commits, so that one that it fails on costs the others nothing.

use std::sync::PoisonError;
use std::time::Instant;

use anyhow::{Result, ensure};
use orcas_sdk::Time;
use orcas_sdk::protocol::Reply;
use serde::Serialize;

use super::{Stage, request};
use crate::host::sample;

/// Takes one answer for each item from a reply.
type Answers<'a, Item, Answer> = &'a dyn Fn(Reply, &[Item]) -> Result<Vec<Answer>>;

impl Stage {
    /// Gets one answer for each commit. A batch that fails is halved until the items at fault stand
    /// alone, so that they cost the others nothing. An isolated stage gets them alone from the start,
    /// since each halving could cost a restart or a time-out.
    pub fn each<Item: Serialize, Answer>(
        &self,
        now: Time,
        name: &str,
        items: &[Item],
        answers: Answers<Item, Answer>,
    ) -> Vec<Result<Answer>> {
        if items.is_empty() {
            return Vec::new();
        }
        if items.len() == 1 || !self.is_isolated() {
            match self.ask_about(now, name, items, answers) {
                Ok(answers) => return answers.into_iter().map(Ok).collect(),
                Err(error) if items.len() == 1 => {
                    if self.health.failed(name, &error, Instant::now()) {
                        let probe = self.probe(now, name).and_then(|reply| checked(reply, items, answers));
                        self.health.probed(name, probe.err().as_ref(), Instant::now());
                    }
                    return vec![Err(self.blame(&error))];
                }
                Err(_) => {}
            }
        }
        let (first, second) = items.split_at(items.len() / 2);
        [first, second].into_iter().flat_map(|half| self.each(now, name, half, answers)).collect()
    }

    fn ask_about<Item: Serialize, Answer>(
        &self,
        now: Time,
        name: &str,
        items: &[Item],
        answers: Answers<Item, Answer>,
    ) -> Result<Vec<Answer>> {
        self.health.admit(name, Instant::now())?;
        let request = request(now, name, items)?;
        let reply = self.gather(&request)?;
        reply.warnings.iter().for_each(|warning| tracing::debug!("{}: {warning}", self.name));
        let answers = checked(reply, items, answers)?;
        self.health.answered(name);
        let mut answered = self.answered.lock().unwrap_or_else(PoisonError::into_inner);
        if items.len() == 1 && answered.iter().all(|(call, _)| call != name) {
            answered.push((name.to_owned(), request.into()));
        }
        Ok(answers)
    }

    fn probe(&self, now: Time, name: &str) -> Result<Reply> {
        let answered = self.answered.lock().unwrap_or_else(PoisonError::into_inner).clone();
        match answered.iter().find(|(call, _)| call == name) {
            Some((_, request)) => self.gather(request),
            None => self.gather(&request(now, name, sample::argument(name))?),
        }
    }
}

fn checked<Item, Answer>(
    reply: Reply,
    items: &[Item],
    answers: Answers<Item, Answer>,
) -> Result<Vec<Answer>> {
    let answers = answers(reply, items)?;
    let (given, wanted) = (answers.len(), items.len());
    ensure!(given == wanted, "it gave {given} answers, not {wanted}; give one for each record, or null");
    Ok(answers)
}
