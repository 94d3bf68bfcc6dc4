//! Whether a table holds issues, and which tool wrote it.

use orcas_sdk::files::{Header, Table};

use super::columns::*;

/// Finds the header of a table of issues. Unless `asked` for one, it takes some sign of defects.
pub fn recognise(table: &mut Table, file_name: &str, asked: bool) -> bool {
    let speaks = |name: &str| {
        let name = name.to_lowercase();
        let mut words = name.split(|c: char| !c.is_alphabetic()).map(|word| word.trim_end_matches('s'));
        words.any(|word| matches!(word, "defect" | "bug" | "issue" | "anomaly" | "anomalie" | "odc"))
    };
    let named = asked || speaks(file_name) || table.sheet.as_deref().is_some_and(speaks);
    table.find_header(|header| {
        let described = header.has(TITLE) || header.has(BODY);
        let dated = header.has(FOUND) || header.has(CREATED);
        let tracked = header.has(STATE) || header.has(CLOSED) || header.has(CLASS);
        let headed = header.names().iter().any(|name| name.len() < 30 && speaks(name));
        let of_defects = named || headed || header.has(FOUND) || header.has(SEVERITY);
        let of_tests = header.has("test, test id, test case, test case id, test name") && !header.has(FOUND);
        let of_requirements = header.has("requirement, requirement id, req id") && !of_defects;
        let fits = match (described, header.has(ID)) {
            (true, true) => (dated && (of_defects || tracked)) || (tracked && (named || headed)),
            (true, false) | (false, true) => dated && of_defects,
            (false, false) => dated && named && header.has(CLASS),
        };
        tracker(header).is_some() || (fits && !of_requirements && (asked || !of_tests))
    })
}

/// The format of a tracker's export. Absent for a team's own log.
pub fn tracker(header: &Header) -> Option<&'static str> {
    if header.has("issue key") && header.has("summary") {
        Some("jira-csv")
    } else if header.has("issue id, iid") && header.has("title") && header.has("created at utc") {
        Some("gitlab-csv")
    } else if header.has("bug id") && header.has("product") && header.has("summary, short desc") {
        Some("bugzilla-csv")
    } else {
        None
    }
}

pub fn format(table: &Table) -> &'static str {
    tracker(&table.header).unwrap_or(if table.sheet.is_some() { "defects-xlsx" } else { "defects-csv" })
}
