//! The snapshot's `lines`. It is carried on from its last version, so new commits cost only their own share.

use anyhow::Result;
use git2::Oid;
use orcas_sdk::Time;
use orcas_sdk::lines::Fix;

use super::branch::Branch;
use super::{History, Release};
use crate::derive::defects::State;
use crate::derive::json_list::{JsonList, common_start};
use crate::derive::parts::{Part, Parts};
use crate::derive::{DefectList, JsonPart, LargePart};

#[derive(Default)]
pub struct Lines {
    /// Why the history is not known. The lists are then empty.
    pub unknown: Option<String>,
    branch: Branch,
    fixes: Fixes,
    releases: Vec<orcas_sdk::lines::Release>,
    files_json: JsonList,
    changes_json: JsonList,
    fixes_json: JsonList,
}

#[derive(Default)]
struct Fixes {
    /// In the order of their changes.
    placed: Vec<Fix>,
    /// The version of the defects that they are of.
    defects: u64,
    /// The fixing commits that have yet to reach the branch.
    awaited: Vec<Oid>,
}

impl Lines {
    pub fn derive(
        parts: &mut Parts,
        history: &Part<History>,
        releases: &[Release],
        defects: &Part<DefectList>,
    ) -> Result<Part<Self>> {
        let project = parts.project;
        parts.update("lines", (history, defects), |earlier: Option<Part<Self>>| {
            if history.unknown.is_some() {
                return Ok(Self { unknown: history.unknown.clone(), ..Self::default() });
            }
            let earlier = earlier.and_then(Part::into_inner);
            let mut lines = earlier.filter(|lines| lines.branch.leads_to(history)).unwrap_or_default();
            let unchanged = lines.branch.advance(project, history)?;
            let Branch { files, changes, .. } = &lines.branch;
            lines.files_json = lines.files_json.renewed(files, unchanged.files, &[])?;
            lines.changes_json = lines.changes_json.renewed(changes, unchanged.changes, &[])?;
            if !changes.is_empty() && !lines.fixes.still_hold(history, defects) {
                let fixes = Fixes::place(&lines.branch, history, defects)?;
                let unchanged = common_start(&lines.fixes.placed, &fixes.placed);
                lines.fixes_json = lines.fixes_json.renewed(&fixes.placed, unchanged, &[])?;
                lines.fixes = fixes;
            }
            lines.releases = releases.iter().map(|release| lines.branch.release(history, release)).collect();
            Ok(lines)
        })
    }

    /// In the shape of [`orcas_sdk::lines::Lines`].
    pub fn json(&self) -> Result<LargePart> {
        Ok(LargePart::Object(vec![
            ("unknown", LargePart::Whole(JsonPart::of(&self.unknown)?.into())),
            ("files", LargePart::List(self.files_json.clone())),
            ("changes", LargePart::List(self.changes_json.clone())),
            ("fixes", LargePart::List(self.fixes_json.clone())),
            ("releases", LargePart::Whole(JsonPart::of(&self.releases)?.into())),
        ]))
    }

    /// When code last changed, other than by a fix.
    pub fn last_change(&self) -> Option<Time> {
        let located = self.fixes.placed.iter().rev().filter(|fix| !fix.places.is_empty());
        let mut end = self.branch.changes.len();
        for fix in located.map(|fix| fix.change as usize) {
            if fix + 1 < end {
                break;
            }
            end = fix;
        }
        Some(self.branch.changes[..end].last()?.time)
    }
}

impl Fixes {
    fn place(branch: &Branch, history: &History, defects: &Part<DefectList>) -> Result<Self> {
        let mut fixes = Self { defects: defects.version, ..Self::default() };
        for record in defects.records.iter().filter(|record| record.state != State::Dismissed) {
            fixes.placed.extend(branch.fix(history, record)?);
            let commits = record.sightings.iter().filter(|sighting| sighting.kind.is_fix());
            let commits = commits.filter_map(|fix| fix.id.parse().ok());
            fixes.awaited.extend(commits.filter(|id| !history.has_landed(*id)));
        }
        fixes.placed.sort_by_key(|fix| fix.change);
        Ok(fixes)
    }

    fn still_hold(&self, history: &History, defects: &Part<DefectList>) -> bool {
        self.defects == defects.version && !self.awaited.iter().any(|id| history.has_landed(*id))
    }
}
