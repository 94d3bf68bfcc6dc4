//! The table reader: CSV in any dialect and spreadsheets, as rows of text.

mod delimited;
mod header;
mod values;
mod workbook;

use std::path::Path;

use anyhow::{Context as _, anyhow, ensure};
pub use header::Header;
pub use workbook::is_workbook;

use super::{Text, parse_date, parse_number};
use crate::Result;

/// How many rows of titles and notes may come before a header.
const TITLE_ROWS: usize = 30;

/// A row that is not empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Row {
    /// Its line or spreadsheet row, from 1.
    pub number: usize,
    /// Trimmed, with no empty cells at the end. A spreadsheet's numbers and dates are spelled as
    /// `1234.5` and `2026-03-04T15:30:00`.
    pub cells: Vec<String>,
}

impl Row {
    fn new(number: usize, mut cells: Vec<String>) -> Option<Self> {
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        Some(Self { number, cells })
    }

    /// Empty past the end of the row.
    pub fn get(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

/// A CSV file, or one sheet of a workbook.
///
/// ```
/// use orcas_sdk::files::{Table, Text};
///
/// let mut table = Table::from_text(Text::from_bytes("Failures\n\nWeek;TEST HOURS\n1;7,5\n")?)?;
/// assert!(table.find_header(|header| header.column(&["week"]).is_some()));
/// let hours = table.header.column(&["effort", "test hours"]).unwrap();
/// assert_eq!(table.numbers(hours)?, [Some(7.5)]);
/// # Ok::<(), orcas_sdk::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub sheet: Option<String>,
    /// Empty until [`Table::find_header`] or [`Table::guess_header`] finds one.
    pub header: Header,
    pub rows: Vec<Row>,
    pub warnings: Vec<String>,
    /// The file ends inside a quoted cell, so its last row was left out.
    pub cut_off: bool,
    delimiter: Option<u8>,
}

impl Table {
    /// Reads a CSV file, or one sheet of a workbook: the one named (or numbered, from 1), or else
    /// the first that is not empty.
    pub fn open(path: impl AsRef<Path>, sheet: Option<&str>) -> Result<Self> {
        let mut tables = Self::open_all(&path)?;
        let path = path.as_ref().display();
        let Some(wanted) = sheet.map(str::trim) else {
            let first = tables.into_iter().find(|table| !table.rows.is_empty());
            return first.ok_or_else(|| anyhow!("{path}: it has no rows"));
        };
        let names: Vec<_> = tables.iter().filter_map(|table| table.sheet.as_deref()).collect();
        ensure!(!names.is_empty(), "{path}: it is not a workbook, so it has no sheet `{wanted}`");
        let named = names.iter().position(|name| name.trim().to_lowercase() == wanted.to_lowercase());
        let numbered =
            wanted.parse::<usize>().ok().and_then(|n| n.checked_sub(1)).filter(|&n| n < names.len());
        let index = named.or(numbered).ok_or_else(|| {
            anyhow!("{path}: there is no sheet `{wanted}`; choose one of {}", names.join(", "))
        })?;
        Ok(tables.swap_remove(index))
    }

    /// Reads every sheet of a workbook (xlsx, xls or ods), or a CSV file as one table.
    pub fn open_all(path: impl AsRef<Path>) -> Result<Vec<Self>> {
        let path = path.as_ref();
        let tables = if is_workbook(path) {
            workbook::read(path)
        } else {
            Self::from_text(Text::open(path)?).map(|table| vec![table])
        };
        tables.with_context(|| path.display().to_string())
    }

    /// Reads text whose cells are parted by commas, semicolons, tabs or bars.
    pub fn from_text(mut text: Text) -> Result<Self> {
        ensure!(!text.is_binary(), "it is neither text nor a workbook; save it as CSV or xlsx");
        let table = delimited::read(&text.rest()?)?;
        Ok(Self { warnings: text.warnings(), ..table })
    }

    /// Takes the first row that `fits` as the header, and drops the titles above it and any
    /// repeats of it below. False, with nothing changed, if no row near the top fits.
    pub fn find_header(&mut self, fits: impl Fn(&Header) -> bool) -> bool {
        let found = self.rows.iter().take(TITLE_ROWS).position(|row| fits(&Header::new(row)));
        found.map(|index| self.take_header(index)).is_some()
    }

    /// For a table of numbers or dates whose headings could be anything: the row before the first
    /// that is mostly values is the header. False for a table with no header, whose titles are
    /// still dropped.
    pub fn guess_header(&mut self) -> bool {
        let filled = |row: &Row| row.cells.iter().filter(|cell| !cell.is_empty()).count();
        let values = |row: &Row| row.cells.iter().filter(|cell| is_value(cell)).count();
        let top = || self.rows.iter().take(TITLE_ROWS);
        let mostly = top().position(|row| values(row) * 2 > filled(row));
        let first = top().position(|row| values(row) > 0);
        // A title can hold a date, but the row after it is not like it.
        let alike = |index: &usize| self.rows.get(index + 1).is_none_or(|next| values(next) > 0);
        let Some(data) = first.filter(alike).or(mostly).or(first) else {
            return self.find_header(|_| true);
        };
        let is_title = |row: &Row| filled(row) == 1 && filled(&self.rows[data]) > 1;
        match self.rows[..data].iter().rposition(|row| !is_title(row)) {
            Some(index) => self.take_header(index),
            None => _ = self.rows.drain(..data),
        }
        !self.header.names().is_empty()
    }

    fn take_header(&mut self, index: usize) {
        self.header = Header::new(&self.rows[index]);
        self.rows.drain(..=index);
        self.rows.retain(|row| row.cells != self.header.names());
    }

    /// A cell's place for a message, such as ``sheet `Log`, row 7, column `Found` ``.
    pub fn place(&self, row: &Row, column: usize) -> String {
        let sheet = self.sheet.as_ref().map(|name| format!("sheet `{name}`, ")).unwrap_or_default();
        match self.header.names().get(column).filter(|name| !name.is_empty()) {
            Some(name) => format!("{sheet}row {}, column `{name}`", row.number),
            None => format!("{sheet}row {}, column {}", row.number, column + 1),
        }
    }
}

fn is_value(cell: &str) -> bool {
    use super::DateOrder::{Dmy, Mdy};
    parse_number(cell).is_some() || [Dmy, Mdy].into_iter().any(|order| parse_date(cell, Some(order)).is_ok())
}
