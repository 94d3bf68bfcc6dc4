//! Tables that give the date of each failure. Effort is then in days.

use anyhow::{Result, anyhow, ensure};
use chrono::{Datelike, NaiveTime};
use orcas_sdk::Time;
use orcas_sdk::files::{DateOrder, Table, parse_date, parse_number};

use super::{Arguments, Data, columns};
use crate::growth::{Layout, Point};
use crate::project::days_between;

const HEADINGS: &[&str] = &[
    "found",
    "date found",
    "found on",
    "date",
    "failure date",
    "created",
    "created at",
    "opened",
    "reported",
    "timestamp",
];

/// Whether a column starts with something that can only be a date.
pub fn holds_dates(table: &Table, column: usize) -> bool {
    let first =
        table.rows.iter().map(|row| row.get(column)).find(|cell| !cell.is_empty()).unwrap_or_default();
    let is_date =
        [DateOrder::Dmy, DateOrder::Mdy].into_iter().any(|order| parse_date(first, Some(order)).is_ok());
    is_date && parse_number(first).is_none()
}

/// Absent where the table has no column of dates.
pub fn read(table: &Table, arguments: &Arguments) -> Result<Option<Data>> {
    let width = table.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let dated: Vec<_> = (0..width).filter(|&column| holds_dates(table, column)).collect();
    let named = table.header.column(HEADINGS);
    let Some(column) = named.or(dated.first().copied()) else { return Ok(None) };
    ensure!(
        named.is_some() || dated.len() == 1,
        "it has several columns of dates; name the one to use `found`"
    );
    let counts =
        columns::count_column(&table.header).map(|counts| columns::counts(table, counts)).transpose()?;
    let mut rows: Vec<_> = dates(table, column, arguments)?
        .into_iter()
        .enumerate()
        .map(|(row, date)| (date, counts.as_ref().map_or(1.0, |counts| counts[row])))
        .collect();
    rows.sort_by_key(|row| row.0);
    let days: Vec<_> = rows.iter().map(|row| days_between(rows[0].0, row.0)).collect();
    let last_day = days[days.len() - 1];
    let (layout, points, end) = match spacing(&days).filter(|_| counts.is_some()) {
        Some(step) => {
            let ends = days.iter().skip(1).copied().chain([last_day + step]);
            let points =
                days.iter().zip(ends).zip(&rows).map(|((&from, to), row)| Point { from, to, count: row.1 });
            (Layout::Counts, points.collect(), last_day + step)
        }
        None => {
            // A bare date stands for its whole day, so its failures are put at noon.
            let half_day = if rows.iter().all(|row| row.0.time() == NaiveTime::MIN) { 0.5 } else { 0.0 };
            let points = days.iter().zip(&rows).map(|(day, row)| Point::at(day + half_day, row.1));
            (Layout::Times, points.filter(|point| point.count > 0.0).collect(), last_day + 2.0 * half_day)
        }
    };
    Ok(Some(Data {
        series: arguments.series(layout, points, end)?,
        dated: true,
        warnings: table.warnings.clone(),
    }))
}

fn dates(table: &Table, column: usize, arguments: &Arguments) -> Result<Vec<Time>> {
    let read = table.dates(column, arguments.date_order);
    let dates =
        read.map_err(|error| anyhow!(format!("{error:#}").replace("`date_order`", "--date-order")))?;
    let checked = |(date, row): (Option<Time>, _)| {
        let place = || table.place(row, column);
        let date =
            date.ok_or_else(|| anyhow!("{}: the date is missing; fill it in or delete the row", place()))?;
        let is_absurd =
            date.year() <= 1900 || date.date_naive() == Time::UNIX_EPOCH.date_naive() || date.year() > 2200;
        ensure!(
            !is_absurd,
            "{}: {} is an absurd date; correct it or delete the row",
            place(),
            date.date_naive()
        );
        Ok(date)
    };
    dates.into_iter().zip(&table.rows).map(checked).collect()
}

/// The usual gap between dates that come regularly, as days, weeks or months do.
fn spacing(days: &[f64]) -> Option<f64> {
    let step = days.last()? / (days.len() - 1) as f64;
    (step > 0.0 && days.windows(2).all(|pair| ((pair[1] - pair[0]) / step - 1.0).abs() < 0.15))
        .then_some(step)
}
