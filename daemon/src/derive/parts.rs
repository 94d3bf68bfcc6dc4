//! Keeps each derived part of a project's evidence until something that it was made from changes.

use std::any::Any;
use std::collections::{BTreeSet, HashMap};
use std::ops::Deref;
use std::sync::Arc;

use anyhow::Result;
use orcas_sdk::Time;
use serde::{Serialize, Serializer};

use super::dates::Dates;
use crate::clock::Day;
use crate::read::Project;
use crate::store::changes::ChangeCounts;
use crate::{digest, words};

/// A derived value. As the input of another part, it stands for its version alone.
pub struct Part<T> {
    pub version: u64,
    pub value: Arc<T>,
}

impl<T> Part<T> {
    /// The value, if nothing else still uses it.
    pub fn into_inner(self) -> Option<T> {
        Arc::into_inner(self.value)
    }
}

impl<T> Clone for Part<T> {
    fn clone(&self) -> Self {
        Self { version: self.version, value: self.value.clone() }
    }
}

impl<T> Deref for Part<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Serialize for Part<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.version.serialize(serializer)
    }
}

/// The parts of one project, under one set of settings.
#[derive(Default)]
pub struct Cache {
    kept: HashMap<&'static str, Kept>,
    /// The store and the time as they stood when the parts were last used.
    counts: ChangeCounts,
    now: Time,
    versions: u64,
}

struct Kept {
    part: Box<dyn Any + Send>,
    inputs: [u8; 16],
    reads: BTreeSet<String>,
    /// The date of the first evidence that was still in the future.
    next_date: Option<Time>,
    is_outdated: bool,
}

/// The cache, for the length of one read of the store.
pub struct Parts<'a> {
    pub project: Project<'a>,
    pub dates: &'a Dates,
    cache: &'a mut Cache,
}

impl Cache {
    /// Marks the parts that the store or the time has outdated. No part outlasts its day.
    pub fn open<'a>(&'a mut self, project: Project<'a>, dates: &'a Dates) -> Result<Parts<'a>> {
        let counts = project.store.change_counts()?;
        if dates.now < self.now || Day::of(dates.now) != Day::of(self.now) {
            self.kept.clear();
        }
        for kept in self.kept.values_mut() {
            let has_come = dates.now != self.now && kept.next_date.is_some_and(|date| date <= dates.horizon);
            kept.is_outdated |=
                has_come || kept.reads.iter().any(|name| counts.get(name) != self.counts.get(name));
        }
        (self.counts, self.now) = (counts, dates.now);
        Ok(Parts { project, dates, cache: self })
    }

    /// Frees the memory. Versions go on counting, so that none is used twice.
    pub fn clear(&mut self) {
        self.kept = HashMap::new();
    }
}

impl Parts<'_> {
    /// The part of this name, derived afresh only if need be.
    ///
    /// What `derive` reads from the store is noted, and so is any date that it passes to [`Dates`].
    /// Whatever else it uses, other parts included, must be in `inputs`.
    pub fn get<T: Send + Sync + 'static>(
        &mut self,
        name: &'static str,
        inputs: impl Serialize,
        derive: impl FnOnce() -> Result<T>,
    ) -> Result<Part<T>> {
        self.update(name, inputs, |earlier| {
            drop(earlier);
            derive()
        })
    }

    /// For a part that depends on little of a large input, and can tell whether that little has changed.
    pub fn outdate_if<T: 'static>(&mut self, name: &str, has_changed: impl FnOnce(&T) -> bool) {
        if let Some(kept) = self.cache.kept.get_mut(name) {
            kept.is_outdated |= kept.part.downcast_ref::<Part<T>>().is_some_and(|part| has_changed(part));
        }
    }

    /// As [`Parts::get`], where `derive` can save work with the outdated part. It must still come to what
    /// it would without that, and read the tables that its result depends on.
    pub fn update<T: Send + Sync + 'static>(
        &mut self,
        name: &'static str,
        inputs: impl Serialize,
        derive: impl FnOnce(Option<Part<T>>) -> Result<T>,
    ) -> Result<Part<T>> {
        let inputs = digest::key([serde_json::to_vec(&inputs)?]);
        if let Some(kept) = self.cache.kept.get(name)
            && !kept.is_outdated
            && kept.inputs == inputs
            && let Some(part) = kept.part.downcast_ref::<Part<T>>()
        {
            return Ok(part.clone());
        }
        let earlier = self.cache.kept.remove(name).and_then(|kept| kept.part.downcast().ok());
        self.dates.take_next();
        let (value, reads) = self.project.store.store().noting_reads(|| derive(earlier.map(|part| *part)));
        self.cache.versions += 1;
        let part = Part { version: self.cache.versions, value: Arc::new(value?) };
        let next_date = self.dates.take_next();
        let kept = Kept { part: Box::new(part.clone()), inputs, reads, next_date, is_outdated: false };
        self.cache.kept.insert(name, kept);
        tracing::debug!("Derived the {name} of {}.", words::plain(&self.project.settings.name));
        Ok(part)
    }
}
