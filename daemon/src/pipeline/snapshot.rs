//! A snapshot as JSON, written once and cut to what each stage needs.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::mem::take;

use anyhow::Result;
use orcas_sdk::evidence::{Defect, Snapshot};
use rayon::prelude::*;
use serde_json::value::RawValue;

use crate::host::Stage;

pub struct Written<'a> {
    /// The parts that every stage gets, by name.
    common: BTreeMap<String, Box<RawValue>>,
    /// The lists that a stage gets only if it needs them.
    on_request: [(&'static str, Cow<'a, [u8]>); 3],
    /// Each with whether it is traced.
    defects: Vec<(Vec<u8>, bool)>,
}

impl<'a> Written<'a> {
    /// `tests` is the snapshot's list of that name, as JSON.
    pub fn of(snapshot: &mut Snapshot, tests: &'a [u8]) -> Result<Self> {
        let on_request = [
            ("runs", serde_json::to_vec(&snapshot.runs)?.into()),
            ("coverage", serde_json::to_vec(&snapshot.coverage)?.into()),
            ("tests", tests.into()),
        ];
        let write = |defect| Ok((serde_json::to_vec(defect)?, is_traced(defect)));
        let defects = snapshot.defects.par_iter().map(write).collect::<Result<_>>()?;
        // The long lists are set aside while the rest is taken apart.
        let lists = (take(&mut snapshot.defects), take(&mut snapshot.runs), take(&mut snapshot.coverage));
        let rest = serde_json::to_vec(snapshot);
        (snapshot.defects, snapshot.runs, snapshot.coverage) = lists;
        let mut common: BTreeMap<String, Box<RawValue>> = serde_json::from_slice(&rest?)?;
        common.retain(|name, _| name != "defects" && on_request.iter().all(|(part, _)| part != name));
        Ok(Self { common, on_request, defects })
    }

    /// Joined, these are the stage's snapshot.
    pub fn pieces_for(&self, stage: &Stage) -> Vec<&[u8]> {
        let only_traced = stage.needs("traced-defects");
        let defects = self.defects.iter().filter(|(_, is_traced)| *is_traced || !only_traced);
        let mut pieces: Vec<&[u8]> = vec![br#"{"defects":["#];
        pieces.extend(defects.flat_map(|(json, _)| [&b","[..], json]).skip(1));
        pieces.push(b"]");

        let common = self.common.iter().map(|(name, json)| (name.as_str(), json.get().as_bytes()));
        let asked = self
            .on_request
            .iter()
            .map(|(name, json)| (*name, if stage.needs(name) { &**json } else { b"[]" }));
        pieces.extend(
            common.chain(asked).flat_map(|(name, json)| [&b",\""[..], name.as_bytes(), b"\":", json]),
        );
        pieces.push(b"}");
        pieces
    }
}

/// Whether anything says how it was found.
fn is_traced(defect: &Defect) -> bool {
    !defect.failed_tests.is_empty() || !defect.fields.is_empty()
}
