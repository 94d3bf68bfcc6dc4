//! Tables of issues: a team's own defect log, or the CSV of Jira, GitLab or Bugzilla.

pub mod columns;
mod header;

use std::collections::{BTreeSet, HashMap};

use anyhow::bail;
use columns::*;
use header::tracker;
pub use header::{format, recognise};
use orcas_sdk::events::Issue;
use orcas_sdk::files::{DateOrder, Row, Table};
use orcas_sdk::{Result, Time};

use super::triage::any_of;
use super::{Draft, Issues, full_key};
use crate::reading::{Reading, digest, is_among, is_commit_id, items, kept, squeezed};

const CLOSED_STATES: &str = "closed done fixed resolved verified complete completed released corrected rejected \
    duplicate invalid notabug wontfix wontdo cancelled canceled";
/// In a defect log every row is a defect, unless its type is one of these.
const NOT_DEFECTS: &str = "feature newfeature featurerequest enhancement improvement changerequest task subtask story \
    userstory epic question support idea chore";

pub fn is_closed(state: &str) -> bool {
    let first_word = state.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    [state, first_word].map(squeezed).iter().any(|state| is_among(CLOSED_STATES, state))
}

pub fn read(reading: &mut Reading, issues: &mut Issues, tables: &[Table]) -> Result<()> {
    let mut keys = HashMap::new();
    for table in tables {
        let log = Log::new(table, reading.settings.date_order);
        for row in &table.rows {
            if let Some(mut draft) = log.draft(reading, row)? {
                if log.tracker.is_none() {
                    make_unique(reading, &mut draft, &mut keys, &table.place(row, 0));
                }
                issues.add(reading, draft);
            }
        }
    }
    Ok(())
}

/// Gives a row with no id a key from its title and date, so that it keeps it when rows are added.
fn make_unique(reading: &mut Reading, draft: &mut Draft, keys: &mut HashMap<String, u32>, place: &str) {
    let key = &mut draft.issue.key;
    let has_id = !key.is_empty();
    if !has_id {
        let day = draft.created.map(|time| time.format("%F").to_string()).unwrap_or_default();
        *key = format!("log-{}", digest(&format!("{day} {}", draft.issue.title)));
    }
    let uses = keys.entry(key.clone()).and_modify(|uses| *uses += 1).or_insert(1);
    if *uses > 1 {
        if has_id {
            reading
                .warn("id", format_args!("{place}: the id {key} is used again; each row counts as a defect"));
        }
        *key = format!("{key}~{uses}");
    }
}

struct Log<'a> {
    table: &'a Table,
    tracker: Option<&'static str>,
    /// The columns under each list of headings.
    columns: HashMap<&'static str, Vec<usize>>,
    /// The columns that become parts of an issue. The others are kept as its fields.
    used: BTreeSet<usize>,
    orders: HashMap<usize, Option<DateOrder>>,
}

impl<'a> Log<'a> {
    fn new(table: &'a Table, order: Option<DateOrder>) -> Self {
        let header = &table.header;
        let single =
            [ID, TITLE, BODY, FOUND, CREATED, UPDATED, CLOSED, STATE, CLASS, COMPONENT, DUPLICATE_OF, URL];
        let other = [STATE_CATEGORY, RESOLUTION, KIND, CATEGORY, LABELS, DUPLICATE_LINK, COMMIT, SEVERITY];
        let dates = [FOUND, CREATED, UPDATED, CLOSED].into_iter().flat_map(|names| header.all(names));
        Self {
            table,
            tracker: tracker(header),
            columns: single.into_iter().chain(other).map(|names| (names, header.all(names))).collect(),
            used: single.iter().filter_map(|names| header.first(names)).chain(header.all(LABELS)).collect(),
            orders: dates.map(|column| (column, order.or_else(|| table.date_order(column)))).collect(),
        }
    }

    /// The filled cells of a row under these headings.
    fn cells(&self, row: &'a Row, names: &str) -> impl Iterator<Item = (usize, &'a str)> {
        let cells = self.columns.get(names).into_iter().flatten().map(|&column| (column, row.get(column)));
        cells.filter(|(_, cell)| !matches!(*cell, "" | "-" | "---" | "n/a" | "N/A"))
    }

    fn text(&self, row: &'a Row, names: &str) -> Option<String> {
        self.cells(row, names).next().map(|(_, cell)| kept(cell))
    }

    fn date(&self, reading: &mut Reading, row: &'a Row, names: &str) -> Result<Option<Time>> {
        for (column, cell) in self.cells(row, names).filter(|(_, cell)| answer(cell).is_none()) {
            let is_date = |order| Table::date(cell, Some(order)).is_ok();
            match Table::date(cell, self.orders[&column]) {
                Ok(time) => return Ok(Some(time)),
                Err(error) if is_date(DateOrder::Dmy) || is_date(DateOrder::Mdy) => {
                    bail!("{}: {error}", self.table.place(row, column))
                }
                Err(error) => {
                    reading.warn("date", format_args!("{}: {error}", self.table.place(row, column)))
                }
            }
        }
        Ok(None)
    }

    fn is_note(&self, row: &'a Row) -> bool {
        let filled: Vec<_> = row.cells.iter().filter(|cell| !cell.is_empty()).collect();
        let is_total =
            filled.first().is_some_and(|first| matches!(&*squeezed(first), "total" | "totals" | "sum"));
        let is_described = row.cells.len() > 1 && self.text(row, TITLE).or(self.text(row, BODY)).is_some();
        is_total || (filled.len() == 1 && !is_described)
    }

    /// `None` for a row that is a note or a total.
    fn draft(&self, reading: &mut Reading, row: &'a Row) -> Result<Option<Draft>> {
        if self.is_note(row) {
            reading.warn("note", format_args!("row {} was passed over as a note or total", row.number));
            return Ok(None);
        }
        let created = match self.date(reading, row, FOUND)? {
            None => self.date(reading, row, CREATED)?,
            found => found,
        };
        let mut issue = self.issue(row);
        issue.updated = self.date(reading, row, UPDATED)?;
        issue.closed = self.date(reading, row, CLOSED)?;
        issue.declared = self
            .cells(row, CATEGORY)
            .find_map(|(_, cell)| cell.parse().ok().filter(|_| squeezed(cell) != "none"));
        if let Some((column, cell)) = self.cells(row, CLASS).next() {
            match cell.parse() {
                Ok(declared) => issue.declared = Some(declared),
                Err(error) => {
                    reading.warn("class", format_args!("{}: {error}", self.table.place(row, column)))
                }
            }
        }
        let (state, resolution) = (self.text(row, STATE), self.text(row, RESOLUTION));
        let ticked = self.text(row, CLOSED).and_then(|cell| answer(&cell));
        let is_closed = match (self.text(row, STATE_CATEGORY), &state) {
            (Some(category), _) => is_closed(&category),
            (_, Some(state)) if is_closed(state) || any_of([state], &reading.settings.invalid_labels) => true,
            (_, Some(state)) if squeezed(state).contains("open") => false,
            _ => ticked.unwrap_or(issue.closed.is_some() || resolution.as_deref().is_some_and(is_closed)),
        };
        let is_duplicate = resolution.as_deref().is_some_and(|name| squeezed(name) == "duplicate");
        let original =
            self.text(row, DUPLICATE_OF).or(self.text(row, DUPLICATE_LINK).filter(|_| is_duplicate));
        issue.duplicate_of = original.map(key);
        let resolutions = resolution.into_iter().chain(state).collect();
        Ok(Some(Draft { issue, created, kind: self.text(row, KIND), is_closed, resolutions }))
    }

    fn issue(&self, row: &'a Row) -> Issue {
        let body = self.text(row, BODY).unwrap_or_default();
        let url = self.text(row, URL);
        let kinds = [self.text(row, KIND), self.text(row, SEVERITY)];
        let is_wish = kinds.iter().flatten().any(|kind| is_among(NOT_DEFECTS, &squeezed(kind)));
        let commits = self.cells(row, COMMIT).flat_map(|(_, cell)| cell.split([' ', ',', ';', '\n', '/']));
        // A tracker's other columns are hundreds of custom fields and comments.
        let others =
            self.table.header.names().iter().zip(&row.cells).enumerate().filter(|_| self.tracker.is_none());
        Issue {
            key: self.text(row, ID).map(key).unwrap_or_default(),
            aliases: url.as_deref().and_then(full_key).into_iter().collect(),
            title: self
                .text(row, TITLE)
                .unwrap_or_else(|| body.lines().next().unwrap_or_default().to_owned()),
            body,
            url,
            is_bug: matches!(self.tracker, None | Some("bugzilla-csv")) && !is_wish,
            labels: self.cells(row, LABELS).flat_map(|(_, cell)| items(cell)).collect(),
            component: self.text(row, COMPONENT),
            fixed_by: commits.filter(|word| is_commit_id(word)).map(str::to_lowercase).collect(),
            fields: others
                .filter(|(column, (name, cell))| {
                    !self.used.contains(column) && !name.is_empty() && !cell.is_empty()
                })
                .map(|(_, (name, cell))| (kept(name), kept(cell)))
                .collect(),
            ..Issue::default()
        }
    }
}

/// As commits name it. A spreadsheet may have made `12` into `12.0`.
fn key(id: String) -> String {
    id.trim_end_matches(".0").parse::<u64>().map_or(id, |number| format!("#{number}"))
}

/// A `Fixed` column can hold yes or no in place of a date.
fn answer(cell: &str) -> Option<bool> {
    match cell.to_lowercase().as_str() {
        "yes" | "y" | "true" | "x" => Some(true),
        "no" | "n" | "false" => Some(false),
        _ => None,
    }
}
