//! Columns of efforts and counts, with each value checked.

use anyhow::{Result, anyhow, ensure};
use orcas_sdk::files::{Header, Table};

use super::LARGEST;

/// Headings that leave no doubt that the counts are not running totals.
pub const OWN_COUNTS: &[&str] = &["FC", "failure count"];
pub const COUNTS: &[&str] = &["failures", "defects", "faults", "bugs", "count"];
const RUNNING_COUNTS: &[&str] = &["CFC", "cumulative failures", "cumulative defects", "cumulative faults"];

/// A column, and whether its values are running totals.
#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    pub running: bool,
}

/// A column with one of the headings `each`, or else one of running totals with one of `running`.
pub fn find(header: &Header, each: &[&str], running: &[&str]) -> Option<Column> {
    let column = |names: &[&str], running| Some(Column { index: named(header, names)?, running });
    column(each, false).or_else(|| column(running, true))
}

/// A heading may end with its unit, as in `Failure time (h)`.
fn named(header: &Header, names: &[&str]) -> Option<usize> {
    let letters = |text: &str| text.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let before_unit = |heading: &String| heading.split_once(['(', '[']).map(|(name, _)| letters(name));
    let with_unit =
        |name: &&str| header.names().iter().position(|heading| before_unit(heading) == Some(letters(name)));
    header.column(names).or_else(|| names.iter().find_map(with_unit))
}

pub fn count_column(header: &Header) -> Option<Column> {
    find(header, &[OWN_COUNTS, COUNTS].concat(), RUNNING_COUNTS)
}

/// The failures of each row alone.
pub fn counts(table: &Table, column: Column) -> Result<Vec<f64>> {
    let mut before = 0.0;
    let own = |(total, row): (f64, _)| {
        let count = total - std::mem::replace(&mut before, total);
        let is_count = count.fract() == 0.0 && total <= 1e12;
        ensure!(
            is_count,
            "{}: a count of failures must be a whole number up to 1e12",
            table.place(row, column.index)
        );
        Ok(count)
    };
    running_totals(table, column)?.into_iter().zip(&table.rows).map(own).collect()
}

pub fn running_totals(table: &Table, column: Column) -> Result<Vec<f64>> {
    let mut total = 0.0;
    let add = |(value, row): (f64, _)| {
        ensure!(
            !column.running || value >= total,
            "{}: {value} is below the {total} before it, but this column is a running total; check the order",
            table.place(row, column.index)
        );
        total = if column.running { value } else { total + value };
        Ok(total)
    };
    values(table, column)?.into_iter().zip(&table.rows).map(add).collect()
}

pub fn values(table: &Table, column: Column) -> Result<Vec<f64>> {
    let checked = |(value, row): (Option<f64>, _)| {
        let place = || table.place(row, column.index);
        let value = value
            .ok_or_else(|| anyhow!("{}: the value is missing; fill it in or delete the row", place()))?;
        ensure!(
            value >= 0.0,
            "{}: {value} is negative; correct it, or give a failure-free end as --tail",
            place()
        );
        let is_sane = value == 0.0 || (1.0 / LARGEST..=LARGEST).contains(&value);
        ensure!(is_sane, "{}: {value:e} is out of range; use another unit", place());
        Ok(value)
    };
    table.numbers(column.index)?.into_iter().zip(&table.rows).map(checked).collect()
}
