//! The JSON of `llvm-cov export`.
//!
//! Each file's summary is the authority. Its detail is used only where it adds up to the same,
//! which it may not with macros, generics or `--summary-only`.

use orcas_sdk::Result;
use serde_json::Value;

use super::{Coverage, Points};
use crate::json::{self, Fields};
use crate::reading::Reading;

/// No source file is longer, so a larger line number is damage.
const LAST_LINE: u32 = 1_000_000;

pub fn read(reading: &mut Reading, coverage: &mut Coverage) -> Result<()> {
    json::each(reading, &[".data[].files[]"], |_, _, entry| {
        let file = coverage.file(entry["filename"].as_str().unwrap_or_default());
        let summary = &entry["summary"];
        file.lines.merge(checked(lines(entry["segments"].list()), &summary["lines"]));
        file.branches.merge(checked(branches(entry["branches"].list()), &summary["branches"]));
        file.mcdc.merge(checked(conditions(entry["mcdc_records"].list()), &summary["mcdc"]));
        Ok(())
    })
}

fn number(value: &Value) -> u32 {
    value.as_f64().unwrap_or(0.0) as u32
}

fn checked(detail: Points, summary: &Value) -> Points {
    let (covered, total) = (number(&summary["covered"]), number(&summary["count"]));
    if detail.adds_up_to(covered, total) {
        return detail;
    }
    let mut whole = Points::default();
    whole.part(0, "", covered, total);
    whole
}

/// A segment is `[line, column, count, has count, starts a region, is a gap]`, and lasts until the next.
fn lines(segments: &[Value]) -> Points {
    let mut points = Points::default();
    let mut carried: Option<&Value> = None;
    let counted = |segment: &&Value| segment[3] == true;
    for group in segments.chunk_by(|one, next| one[0] == next[0]) {
        let at = number(&group[0][0]);
        let from = carried.map_or(0, |segment| number(&segment[0]));
        if at <= from || at > LAST_LINE {
            break;
        }
        let open = carried.filter(counted).map(|segment| number(&segment[2]) > 0);
        if let Some(hit) = open {
            (from + 1..at).for_each(|line| points.hit(line, "", hit));
        }
        let starts = group.iter().filter(counted).filter(|segment| segment[4] == true && segment[5] != true);
        let is_skipped = group[0][3] != true && group[0][4] == true;
        if let Some(hit) =
            starts.map(|segment| number(&segment[2]) > 0).chain(open).max().filter(|_| !is_skipped)
        {
            points.hit(at, "", hit);
        }
        carried = group.last();
    }
    points
}

fn span(record: &Value) -> String {
    format!("{},{},{}", number(&record[1]), number(&record[2]), number(&record[3]))
}

/// A branch is its span, then how often it was true and false.
fn branches(records: &[Value]) -> Points {
    let mut points = Points::default();
    for record in records {
        points.hit(number(&record[0]), format!("{},t", span(record)), number(&record[4]) > 0);
        points.hit(number(&record[0]), format!("{},f", span(record)), number(&record[5]) > 0);
    }
    points
}

/// Versions 3.0.0, 3.0.1 and 3.1.0 each added fields around the conditions. In every version those
/// are the record's only list of truth values.
fn conditions(records: &[Value]) -> Points {
    let mut points = Points::default();
    for record in records {
        let conditions = record.list().iter().find(|field| field[0].is_boolean());
        for (index, covered) in conditions.map_or(&[][..], Fields::list).iter().enumerate() {
            points.hit(number(&record[0]), format!("{},{index}", span(record)), covered == true);
        }
    }
    points
}
