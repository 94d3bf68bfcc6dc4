//! Which layout a table has, told from its headings.

use anyhow::{Result, anyhow, bail, ensure};
use orcas_sdk::files::{Header, Row, Table};

use super::columns::{COUNTS, Column, OWN_COUNTS, count_column, counts, find, running_totals, values};
use super::{Arguments, Data, dates};
use crate::growth::{Layout, Point};

const GAPS: &[&str] = &["time between failures", "IF", "interfailure time", "interfailure times", "TBF"];
const TIMES: &[&str] = &["FT", "failure time", "failure times", "time of failure"];
const LENGTHS: &[&str] = &["interval length", "length", "duration"];
const ENDS: &[&str] = &[
    "T",
    "cumulative time",
    "cumulative effort",
    "cumulative hours",
    "time",
    "week",
    "day",
    "month",
    "period",
    "interval",
];

const LAYOUTS: &str = "its columns are not recognised; use `time_between_failures`, or `failure_time`, or \
                       `interval_length` and `failures`, or `T` and `FC`, or a column of dates";

pub fn read(mut table: Table, arguments: &Arguments) -> Result<Data> {
    ensure!(!table.cut_off, "it ends inside a quoted cell; save it again");
    let is_known = |header: &Header| {
        find(header, GAPS, TIMES).is_some()
            || (find(header, LENGTHS, ENDS).is_some() && count_column(header).is_some())
            || !side_by_side(header).is_empty()
    };
    let numbers: Vec<_> = table.rows.iter().map(|row| row.number).collect();
    let known = table.find_header(is_known);
    if !known {
        table.guess_header();
    }
    ensure!(!table.rows.is_empty(), "it has no failures, so there is no curve to fit");
    table.warnings.extend(blank_row(&table, &numbers));
    let mut warnings = table.warnings.clone();
    let header = table.header.clone();
    let groups = side_by_side(&header);
    ensure!(arguments.series.is_none() || !groups.is_empty(), "it has only one series; leave out --series");
    let counted = find(&header, LENGTHS, ENDS).zip(count_column(&header));
    let counted = counted.filter(|(effort, _)| !dates::holds_dates(&table, effort.index));
    let timed = find(&header, GAPS, TIMES).filter(|times| !dates::holds_dates(&table, times.index));
    let (layout, points) = if let Some(times) = timed {
        failure_times(&table, times, &mut warnings)?
    } else if !groups.is_empty() {
        let (effort, count) = choose(&groups, arguments.series.as_deref(), &mut warnings)?;
        // The series beside it may be longer.
        let is_over = |row: &mut Row| [effort, count].iter().all(|at| matches!(row.get(at.index), "" | "NA"));
        while table.rows.pop_if(is_over).is_some() {}
        intervals(&table, effort, count, &mut warnings)?
    } else if let Some((effort, count)) = counted {
        let read = intervals(&table, effort, count, &mut warnings)?;
        warnings.extend(doubts(&header, effort, count, &read.1));
        read
    } else {
        return dates::read(&table, arguments)?.ok_or_else(|| anyhow!(LAYOUTS));
    };
    let end = points.last().map_or(0.0, |last: &Point| last.to);
    Ok(Data { series: arguments.series(layout, points, end)?, dated: false, warnings })
}

/// In a table of one column, a missing value looks like a blank line. `numbers` are those of all rows.
fn blank_row(table: &Table, numbers: &[usize]) -> Option<String> {
    let from_header = &numbers[numbers.len().saturating_sub(table.rows.len() + 1)..];
    let gap = from_header.windows(2).find(|pair| pair[1] > pair[0] + 1)?;
    let is_one_column = table.rows.iter().all(|row| row.cells.len() == 1);
    is_one_column.then(|| {
        format!("row {} is blank and was passed over; if a value is missing, fill it in", gap[0] + 1)
    })
}

/// Series given as pairs of running totals with a common name, such as `R1 hrs` and `R1 defects`.
fn side_by_side(header: &Header) -> Vec<(String, Column, Column)> {
    let pair = |(index, heading): (usize, &String)| {
        let (name, last) = heading.rsplit_once(' ')?;
        let hours = header.column(&[&format!("{name} hrs"), &format!("{name} hours")])?;
        let columns = [hours, index].map(|index| Column { index, running: true });
        COUNTS.contains(&last.to_lowercase().as_str()).then(|| (name.to_owned(), columns[0], columns[1]))
    };
    header.names().iter().enumerate().filter_map(pair).collect()
}

fn choose(
    groups: &[(String, Column, Column)],
    wanted: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<(Column, Column)> {
    let names = groups.iter().map(|group| group.0.as_str()).collect::<Vec<_>>().join(", ");
    if wanted.is_none() && groups.len() > 1 {
        warnings.push(format!("it has the series {names}; this is the first, and --series picks another"));
    }
    let found = groups.iter().find(|group| wanted.is_none_or(|wanted| group.0.eq_ignore_ascii_case(wanted)));
    let missing = || anyhow!("there is no series `{}`; choose one of {names}", wanted.unwrap_or_default());
    found.map(|&(_, effort, count)| (effort, count)).ok_or_else(missing)
}

fn failure_times(table: &Table, column: Column, warnings: &mut Vec<String>) -> Result<(Layout, Vec<Point>)> {
    let mut times = values(table, column)?;
    let early: Vec<_> = (1..times.len()).filter(|&row| times[row] < times[row - 1]).collect();
    // A few rows out of order are slips. Many mean that the column holds something else.
    if column.running && !early.is_empty() && early.len() * 10 < times.len() {
        let place = table.place(&table.rows[early[0]], column.index);
        warnings.push(format!("{place} is earlier than the row before it; the times were sorted"));
        times.sort_by(f64::total_cmp);
    } else {
        times = running_totals(table, column)?;
    }
    Ok((Layout::Times, times.into_iter().map(|time| Point::at(time, 1.0)).collect()))
}

fn intervals(
    table: &Table,
    effort: Column,
    count: Column,
    warnings: &mut Vec<String>,
) -> Result<(Layout, Vec<Point>)> {
    let counts = counts(table, count)?;
    // SFRAT also lists failure times this way, one failure to a row.
    if effort.running && counts.iter().all(|&count| count == 1.0) {
        let ends = values(table, effort)?;
        let is_uneven =
            ends.iter().zip(1..).any(|(end, row)| (end - ends[0] * f64::from(row)).abs() > end * 1e-9);
        if is_uneven {
            return failure_times(table, effort, warnings);
        }
    }
    let ends = running_totals(table, effort)?;
    let (mut points, mut from) = (Vec::new(), 0.0);
    for ((row, to), count) in table.rows.iter().zip(ends).zip(counts) {
        if to > from {
            points.push(Point { from, to, count });
        } else if count > 0.0 {
            bail!(
                "{}: the interval has failures but no length; give the effort up to its end",
                table.place(row, effort.index)
            );
        }
        from = to;
    }
    Ok((Layout::Counts, points))
}

/// What may have been misread in a table of counts.
fn doubts(header: &Header, effort: Column, count: Column, points: &[Point]) -> Vec<String> {
    let heading = |column: Column| &header.names()[column.index];
    let mut doubts = Vec::new();
    let never_falls = points.len() >= 5 && points.is_sorted_by(|a, b| a.count <= b.count);
    let is_vague = header.column(OWN_COUNTS).is_none() && !count.running;
    if is_vague && never_falls && points[0].count < points[points.len() - 1].count {
        let name = heading(count);
        doubts.push(format!("`{name}` never falls; if it is a running total, name it `cumulative_failures`"));
    }
    if effort.running && points.len() >= 2 && points[0].to > 10.0 * (points[1].to - points[1].from) {
        let (name, end) = (heading(effort), points[0].to);
        doubts.push(format!(
            "the first interval runs from 0 to {end}; if it should not, count `{name}` from the start of testing"
        ));
    }
    if ["E", "F", "C"].iter().all(|name| header.column(&[name]).is_some()) {
        doubts.push("the covariates E, F and C are not used; effort is the column `T`".into());
    }
    doubts
}
