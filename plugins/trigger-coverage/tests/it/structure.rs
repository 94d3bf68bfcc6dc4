use orcas_sdk::assessment::evidence::{Evidence, Measure};
use serde_json::{Value, json};

use crate::project::{assess, next};

/// A file's lines from 1 up: `x` is covered and `.` is not.
fn file(path: &str, lines: &str) -> Value {
    let point =
        |(at, mark): (usize, char)| json!({"line": at + 1, "covered": u8::from(mark == 'x'), "total": 1});
    json!({"path": path, "lines": lines.chars().enumerate().map(point).collect::<Vec<_>>()})
}

fn with(mut file: Value, measure: &str, covered: u32, total: u32) -> Value {
    file[measure] = json!([{"line": 1, "id": "0", "covered": covered, "total": total}]);
    file
}

fn report(format: &str, files: &[Value]) -> Value {
    json!({"path": format!("{format}.out"), "format": format, "time": "2026-06-01T10:00:00Z", "files": files})
}

fn measured(evidence: &Evidence) -> String {
    let measures = &evidence.structure.as_ref().unwrap().measures;
    measures.iter().map(|m| format!("{} {}/{}", m.measure, m.covered, m.total)).collect::<Vec<_>>().join(", ")
}

fn merged(reports: &[Value]) -> Evidence {
    assess(json!({}), json!({"coverage": reports})).0
}

#[test]
fn reports_of_one_run_merge_by_file_and_line() {
    let evidence = merged(&[
        report("lcov", &[file("/ci/src/a.c", "xx..")]),
        report("lcov", &[file("/ci/test/../src/a.c", "x.x."), file("/ci/src/b.c", "..")]),
        report("cobertura", &[file(".\\src\\b.c", "x.")]),
    ]);
    assert_eq!((measured(&evidence).as_str(), evidence.structural), ("line 4/6", Some(4.0 / 6.0)));
    assert_eq!(
        next(&evidence),
        ["/ci/src/a.c has line coverage of 3 in 4", "src/b.c has line coverage of 1 in 2"]
    );
}

#[test]
fn files_that_only_end_alike_stay_apart() {
    let lcov =
        report("lcov", &[file("a/src/lib.rs", "x."), file("b/src/lib.rs", "x."), file("lib.rs", "x.")]);
    assert_eq!(measured(&merged(&[lcov, report("cobertura", &[file("src/lib.rs", ".x")])])), "line 4/8");
}

#[test]
fn an_earlier_run_is_left_out() {
    let at = |time: &str, revision: Option<&str>, lines| json!({"path": time, "format": "lcov", "time": format!("2026-06-01T{time}:00Z"), "revision": revision, "files": [file("a.c", lines)]});
    let evidence = merged(&[
        at("01:00", Some("abcdef0"), ".x..."),
        at("02:00", None, "..x.."),
        at("09:30", None, "...x."),
        at("09:59", Some("1234567"), "....x"),
        at("10:00", Some("abcdef012"), "x...."),
    ]);
    assert_eq!(measured(&evidence), "line 3/5");
    assert_eq!(evidence.structure.unwrap().earlier_reports, ["02:00", "09:59"]);
}

#[test]
fn units_of_different_formats_are_never_added() {
    let llvm =
        json!({"path": "a.c", "lines": [{"covered": 3, "total": 4}], "mcdc": [{"covered": 4, "total": 7}]});
    let lcov = [with(file("a.c", "xxx."), "mcdc", 8, 14), with(file("b.c", "x"), "mcdc", 2, 2)];
    let evidence = merged(&[report("llvm-json", &[llvm]), report("lcov", &lcov)]);
    assert_eq!(measured(&evidence), "MC/DC 10/16, line 4/5");
    let structure = evidence.structure.unwrap();
    assert_eq!((structure.measure, structure.measures[0].format.as_deref()), (Measure::Mcdc, Some("lcov")));
}

#[test]
fn a_strong_measure_of_a_small_part_does_not_stand_for_the_whole() {
    let small = report("lcov", &[with(file("a.c", "xx"), "mcdc", 2, 2)]);
    let large = report("jacoco", &[with(file("B.java", "xx.."), "branches", 1, 4), file("C.java", "xx")]);
    let evidence = merged(&[small, large]);
    assert_eq!(
        (measured(&evidence).as_str(), evidence.structural),
        ("MC/DC 2/2, branch 1/4, line 6/8", Some(0.25))
    );
    assert_eq!(evidence.structure.unwrap().measures[0].reach, 0.25);
}

#[test]
fn an_empty_report_is_neither_nothing_nor_everything_covered() {
    assert_eq!(merged(&[report("lcov", &[file("a.c", "")])]).structural, None);
}

#[test]
fn exclusions_are_stated_and_stale_ones_are_named() {
    let exclude = json!([
        {"files": "src/a.c", "lines": "3-4, 6", "reason": "Unreachable default"},
        {"files": "vendor/", "reason": "Not ours"},
        {"files": "a.c", "lines": 1, "reason": "Moved"},
        {"files": "gone.c", "reason": "Deleted"},
    ]);
    let files =
        [file("/ci/src/a.c", "xx...."), file("/ci/src/data.c", "x"), file("/ci/vendor/z/z.c", "....")];
    let (evidence, warnings) =
        assess(json!({"exclude": exclude}), json!({"coverage": [report("lcov", &files)]}));
    assert_eq!(measured(&evidence), "line 2/3");
    let exclusions = evidence.structure.unwrap().exclusions;
    assert_eq!(exclusions.iter().map(|exclusion| exclusion.excluded_lines).collect::<Vec<_>>(), [3, 4, 1, 0]);
    assert!(
        matches!(&warnings[..], [moved, gone] if moved.starts_with("exclude[2]") && gone.starts_with("exclude[3]"))
    );
}
