//! The headings that defect logs and trackers' CSV exports use. Earlier names win.

use orcas_sdk::files::Header;

pub const ID: &str = "issue key, defect id, bug id, issue iid, iid, issue id, id, key, defect no, defect number, \
    bug no, bug number, issue no, issue number, ticket, ticket id, number, no, nr, ref, #";
pub const TITLE: &str = "title, summary, subject, short desc, short description, headline, synopsis, defect title, \
    defect summary, bug title, bug summary, defect, bug, problem, issue";
pub const BODY: &str = "description, defect description, bug description, problem description, details, body";
/// Dates that only a log of defects has.
pub const FOUND: &str = "found, date found, found on, found at, found date, detected, date detected, detected on, \
    detection date, discovered, date discovered, reported, date reported, reported on, reported at, reported date, \
    report date, raised, date raised, raised on";
pub const CREATED: &str = "created, created at, created at utc, created on, created date, date created, creation date, \
    creation time, opened, opened on, opened at, date opened, open date, submitted, date submitted, logged, \
    date logged, date";
pub const UPDATED: &str = "updated, updated at, updated at utc, updated on, last updated, modified, last modified, \
    changed, changed date";
pub const CLOSED: &str = "fixed, date fixed, fixed on, fixed at, fixed date, fix date, resolved, date resolved, \
    resolved on, resolved at, resolved date, resolution date, closed, date closed, closed on, closed at, \
    closed at utc, closed date, close date";
pub const STATE: &str = "status, state, bug status, defect status";
pub const STATE_CATEGORY: &str = "status category";
pub const RESOLUTION: &str = "resolution, disposition, state reason";
pub const KIND: &str = "issue type, work item type, tracker, type, kind";
/// Columns that hold nothing but a class.
pub const CLASS: &str =
    "odc type, odc class, odc, odc defect type, custom field odc type, defect class, class";
/// Columns that may hold a class, or a team's own categories.
pub const CATEGORY: &str = "defect type, type, category, classification";
pub const LABELS: &str = "labels, label, tags, keywords";
pub const COMPONENT: &str = "component, components, module, subsystem, area";
pub const DUPLICATE_OF: &str = "duplicate of, dupe of, dup id";
pub const DUPLICATE_LINK: &str = "outward issue link duplicate";
pub const COMMIT: &str = "fix commit, fix commits, commit, commits, fixed by, fixed in, revision";
pub const URL: &str = "url, link";
pub const SEVERITY: &str = "severity, bug severity";

/// Lists of headings, as above.
pub trait Lookup {
    fn all(&self, names: &str) -> Vec<usize>;

    fn first(&self, names: &str) -> Option<usize> {
        self.all(names).first().copied()
    }

    fn has(&self, names: &str) -> bool {
        self.first(names).is_some()
    }
}

impl Lookup for Header {
    fn all(&self, names: &str) -> Vec<usize> {
        self.columns(&names.split(", ").collect::<Vec<_>>())
    }
}
