//! CSV and its relatives.

use std::collections::BTreeMap;

use anyhow::ensure;

use super::{Row, Table};
use crate::Result;
use crate::files::{limits, parse_number};

/// Of two that fit equally well the later wins, since commas also turn up inside numbers.
const DELIMITERS: [u8; 4] = *b"|,;\t";
/// For a table of one column.
const NO_DELIMITER: u8 = 0;
const SAMPLE_ROWS: usize = 100;

pub fn read(text: &str) -> Result<Table> {
    let hint = text.strip_prefix("sep=").and_then(|rest| rest.bytes().next()).filter(u8::is_ascii);
    let delimiter = hint.unwrap_or_else(|| delimiter(text));
    let mut table = Table { delimiter: Some(delimiter), ..Table::default() };
    let (mut cells, mut line, mut last) = (0, 1, 0);
    for record in records(text, delimiter).skip(usize::from(hint.is_some())) {
        // A record's position is before any empty lines above it.
        let start = record.position().map_or(last, |position| position.byte() as usize);
        let start = text.len() - text[start..].trim_start_matches(['\r', '\n']).len();
        line += text[last..start].matches('\n').count();
        last = start;
        cells += record.len();
        ensure!(cells <= limits::CELLS, "it has more than the limit of {} cells; split it", limits::CELLS);
        let record = record.iter().filter(|cell| delimiter != b' ' || !cell.is_empty());
        table.rows.extend(Row::new(line, record.map(clean).collect()));
    }
    // An open quote swallows whatever is added after it.
    table.cut_off = last < text.len() && records(&format!("{}\nx", &text[last..]), delimiter).count() == 1;
    if table.cut_off {
        table.rows.pop_if(|row| row.number == line);
    }
    Ok(table)
}

/// Takes off spaces, and the wrapping that keeps a spreadsheet from reinterpreting a cell.
fn clean(cell: &str) -> String {
    let trimmed =
        cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}'));
    // CSV does not see a quote that follows a space.
    let opening = if cell.starts_with(' ') { "\"" } else { "=\"" };
    let unwrapped = trimmed.strip_prefix(opening).and_then(|rest| rest.strip_suffix('"'));
    let unguarded = trimmed.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@']));
    unwrapped.or(unguarded).unwrap_or(trimmed).to_owned()
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = csv::StringRecord> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    // Reading valid UTF-8 from memory, with rows of any length, cannot fail.
    reader.into_records().flatten()
}

/// The one that gives the most rows the same width.
fn delimiter(text: &str) -> u8 {
    let sample = &text[..text.floor_char_boundary(1 << 20)];
    let agreeing = |delimiter| {
        let mut widths = BTreeMap::new();
        for record in records(sample, delimiter).take(SAMPLE_ROWS).filter(|record| record.len() > 1) {
            *widths.entry(record.len()).or_insert(0) += 1;
        }
        widths.into_values().max().unwrap_or(0)
    };
    let lines: Vec<_> =
        sample.lines().map(str::trim).filter(|line| !line.is_empty()).take(SAMPLE_ROWS).collect();
    let body = lines.get(1..).unwrap_or_default();
    let all = |fits: fn(&str) -> bool| !body.is_empty() && body.iter().all(|line| fits(line));
    let spaced =
        |line: &str| line.contains(' ') && line.split(' ').all(|w| w.is_empty() || w.parse::<f64>().is_ok());
    match DELIMITERS.into_iter().max_by_key(|&delimiter| agreeing(delimiter)) {
        // One column with decimal commas.
        Some(b',') if !lines[0].contains(',') && all(|line| parse_number(line).is_some()) => NO_DELIMITER,
        Some(best) if agreeing(best) > 0 => best,
        _ if all(spaced) && !all(|line| parse_number(line).is_some()) => b' ',
        _ => NO_DELIMITER,
    }
}
