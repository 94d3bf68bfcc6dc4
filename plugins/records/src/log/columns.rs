//! The headings of a log of failures, and what tells it from a log of defects.

use orcas_sdk::files::{DateOrder, Header, Table};

use super::durations;
use crate::categories::Field;
use crate::settings::Unit;

/// Times that only a log of failures has.
const FAILED: &str = "failure time, failure date, failure date time, failure date and time, failed at, failed on, \
    date of failure, time of failure, date and time of failure";
const OCCURRED: &str = "date and time, date time, timestamp, date, occurred, occurred at, occurred on, \
    date occurred, event date, incident date, start date, start, started, started at, start time, when, time, \
    time of day";
const RESTORED: &str = "restored, restored at, restored on, repaired at, end, ended, ended at, end time";
const FAILURE_ID: &str = "failure id, failure no, failure number";
const ID: &str = "incident id, event id, id, no, nr, number, ref, #";
const COMPONENT: &str = "affected component, component, module, subsystem";
const FAULT: &str = "fault, fault id, defect, defect id, bug, bug id, issue, issue id";
const RELEASE: &str = "release, version, software version";
const UNIT: &str = "installation, site, unit, system, serial, serial number, channel";
const REMARK: &str = "remark, remarks, comment, comments, note, notes, description, title, summary";
const OF_DEFECTS: &str = "found, date found, found on, found date, fixed, date fixed, odc type, odc class, odc, \
    defect type, defect class, issue key, issue type, fix commit";
const OF_TESTS: &str = "test, test id, test case, test case id, test name";
const OF_FAILURES: &str = "failure mode, operation in progress, detection mechanism, recovery mechanism, \
    restoration mechanism";

/// Leaves a zone off a heading such as `Time (UTC)`.
fn all(header: &Header, names: &str) -> Vec<usize> {
    names.split(", ").flat_map(|name| header.columns(&[name, &format!("{name} utc")])).collect()
}

fn first(header: &Header, names: &str) -> Option<usize> {
    all(header, names).first().copied()
}

pub struct Columns {
    /// One may hold the day, and another the time of day.
    pub times: Vec<usize>,
    pub restored: Option<usize>,
    /// With the unit that its heading gives.
    pub duration: Option<(usize, Option<Unit>)>,
    pub id: Option<usize>,
    pub component: Option<usize>,
    pub fault: Option<usize>,
    pub release: Option<usize>,
    /// What says where it happened.
    pub units: Vec<usize>,
    pub remark: Option<usize>,
    pub fields: Vec<(Field, usize)>,
}

impl Columns {
    pub fn of(header: &Header) -> Self {
        let column = |field: Field| {
            // A column called just `Mode` can be that of the plant.
            let headings = field.headings().skip(1).take(usize::from(field == Field::Mode));
            Some((field, header.column(&headings.chain(field.headings()).collect::<Vec<_>>())?))
        };
        let mut names = header.names().iter().enumerate();
        Self {
            times: [all(header, FAILED), all(header, OCCURRED)].concat(),
            restored: first(header, RESTORED),
            duration: names.find_map(|(column, name)| Some((column, durations::heading(name)?))),
            id: first(header, FAILURE_ID).or(first(header, ID)),
            component: first(header, COMPONENT),
            fault: first(header, FAULT),
            release: first(header, RELEASE),
            units: all(header, UNIT),
            remark: first(header, REMARK),
            fields: Field::OF_FAILURES
                .into_iter()
                .filter(|field| *field != Field::Duration)
                .filter_map(column)
                .collect(),
        }
    }

    fn has(&self, field: Field) -> bool {
        self.fields.iter().any(|(known, _)| *known == field)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Failures,
    Defects,
}

/// What the name of a file or sheet says that it holds.
pub fn named(name: &str) -> Option<Kind> {
    let name = name.to_lowercase();
    let words = || name.split(|letter: char| !letter.is_alphabetic()).map(|word| word.trim_end_matches('s'));
    let says = |kind, signs: &[&str]| words().any(|word| signs.contains(&word)).then_some(kind);
    says(Kind::Failures, &["failure", "outage", "incident"])
        .or(says(Kind::Defects, &["defect", "bug", "issue"]))
}

/// What a row would head. `asked` says that the pipeline lists its file under `failures`.
pub fn kind(header: &Header, named: Option<Kind>, asked: bool) -> Option<Kind> {
    let has = |names| first(header, names).is_some();
    // A title such as `Date: | 2026-03-04` is no header.
    if header.names().iter().any(|name| Table::date(name, Some(DateOrder::Dmy)).is_ok()) {
        return None;
    }
    let of_defects = has(OF_DEFECTS) || named == Some(Kind::Defects);
    let columns = Columns::of(header);
    let is_timed = columns.duration.is_some() || columns.restored.is_some();
    let signs = [
        named == Some(Kind::Failures),
        has(FAILED),
        has(FAILURE_ID),
        has(OF_FAILURES),
        columns.has(Field::Extent),
        is_timed && (columns.has(Field::Mode) || columns.has(Field::Extent)),
    ];
    let needed = match (asked, of_defects) {
        (true, false) => 0,
        (true, true) => 2,
        (false, false) if !has(OF_TESTS) => 2,
        (false, _) => 4,
    };
    if !columns.times.is_empty() && signs.into_iter().filter(|sign| *sign).count() >= needed {
        return Some(Kind::Failures);
    }
    of_defects.then_some(Kind::Defects)
}
