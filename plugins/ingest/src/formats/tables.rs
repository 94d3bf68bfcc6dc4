//! Tables and YAML, whose layouts are the user's own.

use anyhow::bail;
use orcas_sdk::Result;
use orcas_sdk::events::ReportKind;
use orcas_sdk::files::{Table, Text};

use super::Format;
use crate::issues::log;
use crate::reading::Reading;
use crate::requirements::{table, yaml};

pub fn detect_yaml(reading: &mut Reading, head: &str, extension: &str) -> Result<Option<Format>> {
    let named = matches!(extension, "yml" | "yaml");
    let asked = named && reading.file.expected == Some(ReportKind::Requirements);
    let keyed = head.lines().any(|line| line.to_lowercase().starts_with("requirements:"));
    let listed = named && head.lines().any(|line| line.starts_with("- id:"));
    if asked || keyed || listed {
        let mut text = reading.text()?;
        match yaml::parse(&text.rest()?) {
            Ok(document) if yaml::fits(&document, asked) => {
                reading.close(&text);
                let read = move |reading: &mut Reading, found: &mut _| yaml::read(reading, found, &document);
                return Ok(Some(Format::Requirements("requirements-yaml", Box::new(read))));
            }
            Err(error) if asked || (named && keyed && head.contains("id:")) => return Err(error),
            _ => {}
        }
    }
    Ok(named.then(|| Format::other("it is YAML with no list of requirements")))
}

/// The start decides, so that a huge log is never read whole.
pub fn detect_text(reading: &mut Reading, head: &str, extension: &str) -> Result<Format> {
    let start = Table::from_text(Text::from_bytes(head)?).unwrap_or_default();
    match choose(reading, vec![start.clone()]) {
        Some(_) => detect(reading, vec![Table::from_text(reading.text()?)?]),
        None if matches!(extension, "csv" | "tsv") => detect(reading, vec![start]),
        None => Ok(Format::other("it is text of no known format")),
    }
}

pub fn detect(reading: &mut Reading, tables: Vec<Table>) -> Result<Format> {
    let cut_off = tables.iter().any(|table| table.cut_off);
    let warnings: Vec<_> = tables.iter().flat_map(|table| table.warnings.clone()).collect();
    let Some(format) = choose(reading, tables) else {
        let log = "a defect log needs a heading such as `Title` or `ID` and one such as `Found` or `Date`";
        let list = "a list of requirements needs the headings `ID` and `Title` or `Text`";
        match reading.file.expected {
            Some(ReportKind::Issues) => bail!("no header was recognised; {log}"),
            Some(ReportKind::Requirements) => bail!("no header was recognised; {list}"),
            _ => return Ok(Format::other(format!("it is a table of something else; {log}, and {list}"))),
        }
    };
    reading.report.warnings.extend(warnings);
    if cut_off {
        reading.incomplete("the file ends inside a quoted cell");
    }
    Ok(format)
}

/// Sheets of another kind than the file, such as a cover or a summary, are passed over.
fn choose(reading: &Reading, mut tables: Vec<Table>) -> Option<Format> {
    let expected = |kind| reading.file.expected == Some(kind);
    let stem = reading.stem();
    let is_workbook = tables.iter().any(|table| table.sheet.is_some());
    let lists = |tables: &mut Vec<Table>| {
        let asked = expected(ReportKind::Requirements);
        let found: Vec<_> = tables.extract_if(.., |sheet| table::recognise(sheet, &stem, asked)).collect();
        let name = if is_workbook { "requirements-xlsx" } else { "requirements-csv" };
        (!found.is_empty())
            .then(|| Format::Requirements(name, Box::new(move |r, into| table::read(r, into, &found))))
    };
    let logs = |tables: &mut Vec<Table>, asked: bool| {
        let found: Vec<_> = tables.extract_if(.., |sheet| log::recognise(sheet, &stem, asked)).collect();
        let name = log::format(found.first()?);
        Some(Format::Issues(name, Box::new(move |reading, into| log::read(reading, into, &found))))
    };
    if expected(ReportKind::Requirements) {
        lists(&mut tables).or_else(|| logs(&mut tables, false))
    } else {
        logs(&mut tables, expected(ReportKind::Issues)).or_else(|| lists(&mut tables))
    }
}
