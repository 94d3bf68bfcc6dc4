//! Real files, against their known answers.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use orcas_sdk::events::Outcome;
use orcas_sdk::files::Table;

use crate::{Read, read_path};

pub fn data(folder: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data").join(folder)
}

pub type Row = HashMap<String, String>;

pub fn index(folder: &str, name: &str) -> Vec<Row> {
    let mut table = Table::open(data(folder).join(name), None).unwrap();
    assert!(table.find_header(|header| header.column(&["file"]).is_some()) && !table.rows.is_empty());
    let names = table.header.names();
    table.rows.iter().map(|row| names.iter().cloned().zip(row.cells.iter().cloned()).collect()).collect()
}

/// Compares each filled column with what `measure` finds, and lists every difference.
fn check<const N: usize>(folder: &str, columns: [&str; N], measure: impl Fn(&Read) -> [Option<u64>; N]) {
    let mut wrong = Vec::new();
    for row in index(folder, "EXPECTED.csv") {
        let read = read_path(data(folder).join(&row["file"]));
        if read.report.format.as_ref() != Some(&row["format"]) || !read.report.complete {
            wrong.push(format!("{}: {:?}", row["file"], read.report));
            continue;
        }
        for (column, found) in columns.into_iter().zip(measure(&read)) {
            let expected = row[column].parse().ok();
            // Only for coverage does an empty cell mean that the file has no such data.
            if found != expected && (expected.is_some() || folder == "coverage") {
                wrong.push(format!("{}: {column} is {found:?}, not {expected:?}", row["file"]));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
#[ignore = "needs ../shared/data"]
fn test_reports() {
    check("reports", ["total", "passed", "failed", "skipped"], |read| read.counts().map(Some));
}

#[test]
#[ignore = "needs ../shared/data"]
fn coverage_reports() {
    let columns =
        ["lines_covered", "lines_total", "branches_covered", "branches_total", "mcdc_covered", "mcdc_total"];
    check("coverage", columns, |read| {
        let [lines, branches, mcdc] = read.coverage().map(Option::unzip);
        [lines.0, lines.1, branches.0, branches.1, mcdc.0, mcdc.1]
    });
}

#[test]
#[ignore = "needs ../shared/data"]
fn issue_exports() {
    check("issues", ["issues", "open", "closed"], |read| {
        let counts = read.report.issues.unwrap();
        [read.issues.len() as u64, counts.open, counts.closed].map(Some)
    });
}

#[test]
#[ignore = "needs ../shared/data"]
fn requirements() {
    check("requirements", ["items", "links"], |read| {
        let counts = read.report.requirements.unwrap();
        assert_eq!(counts.total - counts.informative, read.requirements.len() as u64);
        [counts.total, counts.links].map(Some)
    });
    assert_eq!(read_path(data("requirements/doorstop/reqs")).requirements.len(), 13);
    assert_eq!(read_path(data("requirements/doorstop/reqs/tutorial")).requirements.len(), 14);
}

#[test]
#[ignore = "needs ../shared/data"]
fn llvm_detail_adds_up_to_its_summary() {
    let read = read_path(data("coverage/llvm-json/generated--gate.llvm19.json"));
    let file = &read.files[0];
    assert_eq!([file.lines.len(), file.branches.len(), file.mcdc.len()], [18, 14, 7]);
}

#[test]
#[ignore = "needs ../shared/data"]
fn broken_reports() {
    for row in index("broken", "INDEX.csv") {
        let read = read_path(data("broken").join(&row["file"]));
        let outcomes: Vec<_> = read.tests.iter().map(|case| case.outcome).collect();
        let holds = match row["file"].as_str() {
            "several-results-per-case.xml" => {
                outcomes == [Outcome::Error, Outcome::Failed, Outcome::Skipped, Outcome::Passed]
            }
            "same-name-different-tests.xml" => read.counts() == [109, 109, 0, 0],
            "header-tests-no-cases.xml" => read.counts() == [0; 4] && read.warns("header counts 6"),
            "truncated-pytest.xml" | "unclosed-cdata-surefire.xml" => !read.report.complete,
            "retries-as-repeated-cases.xml" | "suite-level-error.xml" => read.counts() == [1, 0, 1, 0],
            "not-well-formed-web-test.xml" => read.counts() == [6, 4, 1, 1] && read.warns("line 9"),
            "bad-duration.xml" => read.counts() == [2, 2, 0, 0] && read.tests[0].seconds.is_none(),
            other => panic!("{other} has no check"),
        };
        assert!(holds, "{}: {:?}", row["right_behaviour"], read.report);
    }
}
