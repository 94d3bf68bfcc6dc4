//! The commit that probably brought each defect in, and so the releases that shipped with it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Result;
use orcas_sdk::lines::{Basis, Introduced, Origin};

use super::{History, Release};
use crate::derive::defects::Record;
use crate::store::line_commits::Number;
use crate::store::line_versions::VersionId;

/// Where a fix fell.
pub(super) struct Located {
    pub commit: Number,
    /// Each file and origin, with its share.
    pub places: Vec<(VersionId, Number, f64)>,
}

/// What each note in the fixes' messages was found to name. A later commit can change that.
pub struct Notes(Vec<(String, Option<Number>)>);

impl Notes {
    pub fn of(history: &History, records: &[Record]) -> Self {
        let notes = records.iter().flat_map(|record| &record.sightings).flat_map(|sighting| &sighting.blames);
        Self(notes.map(|start| (start.clone(), history.find(start))).collect())
    }

    pub fn still_hold(&self, history: &History) -> bool {
        self.0.iter().all(|(start, named)| history.find(start) == *named)
    }
}

/// Sets `introduced` and `releases`.
pub fn assign(history: &History, releases: &[Release], records: &mut [Record]) -> Result<()> {
    for record in records {
        let fix = locate(history, record, |_| true)?;
        let origins = fix.map(|fix| origins(history, &fix)).unwrap_or_default();
        let by_lines = origins.first().map(|(origin, _)| (*origin, Basis::Lines));
        let by_message = blamed(history, record).map(|origin| (origin, Basis::Message));
        let Some((origin, basis)) = by_message.or(by_lines) else {
            let had = |release: &&Release| {
                record.sightings.iter().any(|fix| release.compared.get(&fix.id) == Some(&true))
            };
            let earlier = releases.iter().filter(|release| release.tag.time < record.defect.found);
            record.defect.releases = earlier.filter(had).map(|release| release.tag.name.clone()).collect();
            continue;
        };

        let defect = &mut record.defect;
        let shipped =
            releases.iter().filter(|release| release.tag.time < defect.found && release.holds(origin));
        defect.releases = shipped.map(|release| release.tag.name.clone()).collect();

        // The lines at the edge of a shallow clone are older than the commit that seems to add them.
        let time = |origin: Number| {
            if history.commit(origin).is_cut_off { None } else { history.landing(origin).time }
        };
        let id = |origin: Number| history.commit(origin).id.to_string();
        if let Some(introduced) = time(origin) {
            let known = origins.iter().filter(|(origin, _)| time(*origin).is_some());
            let lines = known.map(|(origin, share)| Origin { commit: id(*origin), share: *share }).collect();
            defect.introduced = Some(Introduced { commit: id(origin), time: introduced, basis, lines });
        }
    }
    Ok(())
}

/// The first of a defect's fixes that touched any line, or else the first. A later one would mostly
/// point to the fix before it.
pub(super) fn locate(
    history: &History,
    record: &Record,
    counts: impl Fn(Number) -> bool,
) -> Result<Option<Located>> {
    let fixes = record.sightings.iter().filter(|sighting| sighting.kind.is_fix());
    let fixes = fixes.filter_map(|fix| history.number(fix.id.parse().ok()?));
    let mut first = None;
    for commit in fixes.filter(|commit| counts(*commit)) {
        let files = history.commit(commit).replaced()?;
        let mut places = Vec::new();
        for file in &files {
            let whole =
                files.len() as f64 * file.weights.iter().map(|(_, weight)| f64::from(*weight)).sum::<f64>();
            places.extend(
                file.weights.iter().map(|(origin, weight)| (file.file, *origin, f64::from(*weight) / whole)),
            );
        }
        if !places.is_empty() {
            return Ok(Some(Located { commit, places }));
        }
        first.get_or_insert(Located { commit, places });
    }
    Ok(first)
}

/// The largest share first. Of equal shares the newer comes first, as newer code is likelier to be wrong.
fn origins(history: &History, fix: &Located) -> Vec<(Number, f64)> {
    let mut shares: BTreeMap<Number, f64> = BTreeMap::new();
    for (_, origin, share) in &fix.places {
        *shares.entry(*origin).or_default() += share;
    }
    let mut shares: Vec<_> = shares.into_iter().map(|(origin, share)| (origin, rounded(share))).collect();
    shares.sort_by_key(|(origin, share)| {
        let commit = history.commit(*origin);
        Reverse((share.to_bits(), history.landing(*origin).time, commit.committed, commit.id))
    });
    shares
}

/// More digits would only lengthen the JSON.
pub(super) fn rounded(share: f64) -> f64 {
    (share * 1e6).round() / 1e6
}

/// The first commit of the history that a fix blames, other than one of the fixes.
fn blamed(history: &History, record: &Record) -> Option<Number> {
    let fixes = || record.sightings.iter().filter(|sighting| sighting.kind.is_fix());
    let mut named = fixes().flat_map(|fix| &fix.blames).filter_map(|start| history.find(start));
    named.find(|origin| {
        let id = history.commit(*origin).id.to_string();
        fixes().all(|fix| fix.id != id)
    })
}
