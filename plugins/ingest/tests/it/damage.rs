//! Files that are not evidence, are damaged, or are past a limit.

use std::path::PathBuf;

use orcas_sdk::events::ReportKind;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::json;

use crate::{fixture_text, fixtures, gzip, read, read_as, read_path, samples, try_file};

fn fixture_paths() -> Vec<PathBuf> {
    let mut paths: Vec<_> = fixtures().read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

#[test]
fn a_format_is_known_by_its_content_alone_even_compressed() {
    for path in fixture_paths() {
        let format = path.file_stem().unwrap().to_str();
        assert_eq!(read(gzip(std::fs::read(&path).unwrap())).report.format.as_deref(), format);
    }
}

#[test]
fn other_files_are_passed_over_with_a_reason() {
    for (name, content) in [
        ("build.log", &b"[INFO] Building\nok  \tpump\t0.1s\nok\nmain.c:3: error: FAIL\n"[..]),
        ("index.html", b"<!DOCTYPE html><html><body><testsuite/>"),
        ("notes.md", b"1..1\nok 1\n"),
        ("a.out", b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0t.c:1:test_a:PASS\n"),
        ("pom.xml", b"<project><version/></project>"),
        ("arm.xml", b"<robot name='arm'><link/></robot>"),
        ("assembly.xml", b"<assembly><id>bin</id></assembly>"),
        ("package.json", br#"{"title": "x", "files": ["a"]}"#),
        ("pulls.json", br#"[{"number": 1, "title": "x", "state": "open", "head": {}}]"#),
        ("timing.csv", b"id,name,date,seconds\n1,a,2026-03-04,5\n"),
        ("meta.yaml", b"requirements:\n  build: [gcc]\n  run: [python3]\n"),
        ("requirements.txt", b"numpy==2.0\n"),
    ] {
        let report = read_as(name, content).report;
        assert!(
            report.kind == ReportKind::Other && report.reason.is_some() && report.warnings.is_empty(),
            "{name}: {report:?}"
        );
    }
}

#[test]
fn no_dtd_or_entity_is_loaded() {
    let folder = tempfile::tempdir().unwrap();
    let outside = folder.path().join("outside");
    std::fs::write(&outside, "loaded").unwrap();
    let read = read(format!(
        "<!DOCTYPE testsuite SYSTEM '{0}' [<!ENTITY a SYSTEM '{0}'><!ENTITY b 'expanded'>]>\
         <testsuite><testcase name='&a;&b;'/></testsuite>",
        outside.display()
    ));
    assert_eq!(read.names(), ["&a;&b;"]);
}

#[test]
fn files_past_a_limit_are_refused_by_name() {
    let refusal = |content: Vec<u8>| format!("{:#}", try_file("big", content, json!({}), None).unwrap_err());
    let deep = refusal("<testsuite>".repeat(600).into());
    assert!(deep.contains("big") && deep.contains("limit of 500"), "{deep}");
    let deep_json = fixture_text("ctrf.json").replace("[\"smoke\"]", &"[".repeat(600));
    assert!(refusal(deep_json.into()).contains("limit"));
}

#[test]
fn a_test_report_cut_anywhere_is_never_complete() {
    for path in
        fixture_paths().into_iter().filter(|path| read_path(path.clone()).report.kind == ReportKind::Tests)
    {
        let text = std::fs::read_to_string(&path).unwrap();
        // Unity's last line only repeats its summary.
        let end = text.find(" Ignored").unwrap_or(text.trim_end().len());
        for cut in (0..end).step_by(3) {
            let report = read(&text[..cut]).report;
            assert!(report.kind == ReportKind::Other || !report.complete, "{} cut at {cut}", path.display());
        }
    }
    let packed = gzip(fixture_text("junit.xml"));
    assert!(!read(&packed[..packed.len() - 20]).report.complete);
}

const SPLICES: [&str; 16] = [
    "<",
    ">",
    "\"",
    "&",
    "]]>",
    "<!--",
    "\\",
    "\\u",
    "[",
    "{",
    "\n",
    "é",
    "-",
    ",",
    "99999999999999999999",
    "1e999",
];

/// Reads damaged copies of each file. An error is a fair answer; a panic or a hang is not.
fn mutate(paths: Vec<PathBuf>, cases: u32) {
    let edits = prop::collection::vec((any::<Index>(), any::<Index>(), 0..5, any::<u8>()), 1..6);
    for (seed, path) in paths.into_iter().enumerate() {
        let (original, name) = (std::fs::read(&path).unwrap(), path.file_name().unwrap().to_str().unwrap());
        let config = Config {
            cases,
            rng_seed: RngSeed::Fixed(seed as u64),
            failure_persistence: None,
            ..Config::default()
        };
        let outcome = TestRunner::new(config).run(&edits, |edits| {
            let mut bytes = original.clone();
            for (at, other, kind, byte) in edits {
                let at = at.index(bytes.len() + 1);
                let end = at + other.index((bytes.len() - at).min(40) + 1);
                let (range, new) = match kind {
                    0 => (at..bytes.len(), Vec::new()),
                    1 => (at..end, Vec::new()),
                    2 => (at..at, bytes[at..end].to_vec()),
                    3 => (at..at, other.get(&SPLICES).as_bytes().to_vec()),
                    _ => (at..end.min(at + 1), vec![byte]),
                };
                bytes.splice(range, new);
            }
            if let Ok(read) = try_file(name, bytes, json!({}), None) {
                prop_assert!(
                    read.tests.iter().filter_map(|case| case.seconds).all(|s| s.is_finite() && s >= 0.0)
                );
                prop_assert!(
                    read.files.iter().flat_map(|file| &file.lines).all(|line| line.covered <= line.total)
                );
            }
            Ok(())
        });
        assert!(outcome.is_ok(), "{name}: {outcome:?}");
    }
}

#[test]
fn no_damage_to_a_fixture_makes_a_reader_panic() {
    mutate(fixture_paths(), 100);
}

#[test]
#[ignore = "needs ../shared/data"]
fn no_damage_to_a_sample_makes_a_reader_panic() {
    let paths = ["reports", "coverage", "issues", "requirements"].into_iter().flat_map(|folder| {
        samples::index(folder, "EXPECTED.csv")
            .into_iter()
            .map(move |row| samples::data(folder).join(&row["file"]))
    });
    mutate(paths.filter(|path| path.is_file()).collect(), 12);
}
