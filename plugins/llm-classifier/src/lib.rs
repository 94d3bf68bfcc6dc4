//! The optional stage that asks a language model for the class of doubtful fixes.

mod cache;
mod endpoint;
mod question;
mod settings;

use std::path::Path;

use anyhow::Context as _;
use chrono::TimeDelta;
use orcas_sdk::abi::Level;
use orcas_sdk::classification::{Change, Verdict};
use orcas_sdk::protocol::Abilities;
use orcas_sdk::{Context, Result, Stage, Time};

use crate::cache::Cache;
use crate::endpoint::Endpoint;
use crate::question::Answer;
pub use crate::settings::Settings;

/// After this many failures in a row the server is left alone for a while, so that a dead one
/// does not cost a timeout for every commit.
const MOST_FAILURES: u32 = 3;
const PAUSE_MINUTES: i64 = 5;

/// The `llm-classifier` stage.
pub struct LlmClassifier {
    settings: Settings,
    endpoint: Option<Endpoint>,
    cache: Cache,
    has_announced: bool,
    failures: u32,
    paused_until: Option<Time>,
}

impl Stage for LlmClassifier {
    type Settings = Settings;

    fn new(settings: Settings, folder: &Path) -> Result<Self> {
        settings.check()?;
        let endpoint = Endpoint::new(&settings)?;
        let cache = Cache::open(settings.cache.as_ref().map(|file| folder.join(file)))?;
        Ok(Self { settings, endpoint, cache, has_announced: false, failures: 0, paused_until: None })
    }

    fn abilities(&self) -> Abilities {
        let Some(endpoint) = &self.endpoint else { return Abilities::default() };
        let revision = cache::key(&endpoint.request(""))[..16].into();
        Abilities { classifies: true, screens: true, revision, ..Abilities::default() }
    }

    /// Before there is an answer to doubt, it makes do with the patches that others ask for.
    fn screen(&mut self, change: &Change) -> Vec<usize> {
        self.doubtful(change).map(|earlier| question::shipped(&change.commit, earlier)).unwrap_or_default()
    }

    fn classify(&mut self, change: &Change, context: &mut Context) -> Result<Option<Verdict>> {
        let Some(earlier) = self.doubtful(change) else { return Ok(None) };
        let question = question::about(&change.commit, earlier, self.settings.patch_bytes);
        let answer = self.ask(&question, context).unwrap_or_else(|error| {
            let commit: String = change.commit.id.chars().take(12).collect();
            warn(
                context,
                format!("the language model gave no class for {commit}, which keeps its own: {error:#}"),
            );
            None
        });
        Ok(answer
            .zip(self.endpoint.as_ref())
            .map(|(answer, endpoint)| answer.revise(earlier, &endpoint.model)))
    }
}

impl LlmClassifier {
    /// The earlier verdict, if it is a fix whose class is unsure or unknown.
    fn doubtful<'a>(&self, change: &'a Change) -> Option<&'a Verdict> {
        let earlier = change.earlier.as_ref().filter(|earlier| earlier.is_fix)?;
        let likeliest = earlier.class_probabilities.values().copied().reduce(f64::max);
        let certainty = likeliest.unwrap_or(f64::from(earlier.class.is_some()));
        (certainty < self.settings.ask_below && change.commit.declared.is_none()).then_some(earlier)
    }

    fn ask(&mut self, question: &str, context: &mut Context) -> Result<Option<Answer>> {
        let Some(endpoint) = &self.endpoint else { return Ok(None) };
        let request = endpoint.request(question);
        let key = cache::key(&request);
        if let Some(answer) = self.cache.get(&key) {
            return Ok(Some(answer.clone()));
        }
        if self.paused_until.is_some_and(|until| context.now() < until) {
            return Ok(None);
        }
        if !std::mem::replace(&mut self.has_announced, true) {
            let host = endpoint.host();
            warn(
                context,
                format!("code leaves this process: doubtful fixes' messages and patches go to {host}"),
            );
        }
        let reply = endpoint.send(&request).map_err(|error| self.count_failure(error, context.now()))?;
        self.failures = 0;
        let answer = Answer::read(&reply).context("its reply does not name one of the seven classes")?;
        if let Err(error) = self.cache.put(key, answer.clone()) {
            warn(context, format!("{error:#}"));
        }
        Ok(Some(answer))
    }

    fn count_failure(&mut self, error: orcas_sdk::Error, now: Time) -> orcas_sdk::Error {
        self.failures += 1;
        if self.failures < MOST_FAILURES {
            return error;
        }
        self.paused_until = now.checked_add_signed(TimeDelta::minutes(PAUSE_MINUTES));
        anyhow::anyhow!("{error:#}. It is not asked again for {PAUSE_MINUTES} minutes")
    }
}

/// The reply's warnings belong to a whole batch and may not be shown, so this logs it too.
fn warn(context: &mut Context, text: String) {
    context.log(Level::Warning, &text);
    context.warn(text);
}

orcas_sdk::export_stage!(llm_classifier, LlmClassifier);
