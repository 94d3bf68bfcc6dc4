use orcas_sdk::classification::{Class, Declared};
use orcas_sdk::events::{IssueState, ReportKind};
use serde_json::{Value, json};

use crate::{fixture, fixture_text, read, read_as, time, try_file, zip};

#[test]
fn every_export_tells_the_same_story() {
    for file in [
        "github-rest.json",
        "gitlab-rest.json",
        "jira-rest.json",
        "bugzilla-xml.xml",
        "jira-csv.csv",
        "defects-csv.csv",
    ] {
        let read = fixture(file);
        let found: Vec<_> = read.issues.iter().map(|issue| (issue.is_bug, issue.state)).collect();
        assert_eq!(
            found,
            [(true, IssueState::Closed), (false, IssueState::Open), (true, IssueState::Duplicate)],
            "{file}"
        );
        let first = &read.issues[0];
        assert_eq!((&*first.title, first.created), ("Pump stalls", time("2026-03-04")), "{file}");
        assert_eq!(first.key, if file.starts_with("jira") { "PUMP-1" } else { "#1" });
        assert!(read.report.warnings.is_empty(), "{file}: {:?}", read.report.warnings);
    }
    assert_eq!(fixture("github-rest.json").issues[0].aliases, ["acme/pump#1"]);
    assert_eq!(fixture("jira-rest.json").issues[0].body, "At night");
}

#[test]
fn repeated_jira_columns_are_all_read() {
    let issue = &fixture("jira-csv.csv").issues[0];
    assert_eq!(issue.labels, ["odc:timing", "night"]);
    assert_eq!(issue.declared, Some(Declared::Class(Class::Timing)));
}

fn labelled(label: &str, settings: Value) -> crate::Read {
    let export = json!([{"number": 1, "title": "t", "state": "OPEN", "createdAt": "2026-03-04T00:00:00Z", "labels": [{"name": label}]}]);
    try_file("export", export.to_string(), settings, None).unwrap()
}

#[test]
fn labels_say_what_is_a_bug() {
    let is_bug = |label, settings| labelled(label, settings).issues[0].is_bug;
    for label in ["Bug", "🐛 bug", "kind/bug", "C-bug", "bug: crash", "odc:checking"] {
        assert!(is_bug(label, json!({})), "{label}");
    }
    for label in ["debug", "not a bug", "bug bash", "odc:none", "Fehler"] {
        assert!(!is_bug(label, json!({})), "{label}");
    }
    assert!(
        is_bug("Fehler", json!({"bug_labels": ["fehler"]}))
            && !is_bug("bug", json!({"bug_labels": ["fehler"]}))
    );
    assert_eq!(labelled("Not-A-Bug", json!({})).issues[0].state, IssueState::Invalid);
    assert!(labelled("odc:typo", json!({})).warns("`typo` is not a defect class"));
}

#[test]
fn pages_that_overlap_give_each_issue_once_and_repositories_stay_apart() {
    let page = fixture_text("github-rest.json");
    assert_eq!(read(page.repeat(2)).issues, fixture("github-rest.json").issues);
    let both = read(format!("[{page},{}]", page.replace("acme/pump", "acme/valve")));
    assert_eq!(both.issues.last().unwrap().key, "acme/valve#1");
}

#[test]
fn a_log_keeps_its_class_fix_and_other_columns() {
    let issue = &fixture("defects-csv.csv").issues[0];
    assert_eq!(
        (issue.declared, issue.closed),
        (Some(Declared::Class(Class::Timing)), Some(time("2026-03-20")))
    );
    assert_eq!(issue.fixed_by, ["1234abc"]);
    assert!(issue.fields.contains(&("Severity".into(), "Höchste".into())));
}

#[test]
fn a_log_as_a_spreadsheet_saves_it_reads_like_the_clean_one() {
    let text = fixture_text("defects-csv.csv")
        .replace(',', ";")
        .replace("2026-03-04", "04.03.2026")
        .replace("Title", " TITLE");
    let text = format!("Pump defects;;\n\n{text};;;\nTotal;3\n").replace('\n', "\r\n");
    let legacy: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
    assert_eq!(read(legacy).issues, fixture("defects-csv.csv").issues);
}

#[test]
fn a_code_page_can_be_set() {
    let log =
        try_file("log.csv", b"Title,Found\n\xe4\xe0,2026-03-04\n", json!({"encoding": "windows-1251"}), None)
            .unwrap();
    assert_eq!((&*log.issues[0].title, log.report.warnings.len()), ("да", 0));
}

#[test]
fn an_ambiguous_date_names_its_place_and_the_setting() {
    let log = |settings| try_file("log.csv", "Title,Found\nStall,03/04/2026\n", settings, None);
    let error = format!("{:#}", log(json!({})).unwrap_err());
    assert!(
        ["log.csv", "row 2", "03/04/2026", "date_order"].iter().all(|part| error.contains(part)),
        "{error}"
    );
    assert_eq!(log(json!({"date_order": "dmy"})).unwrap().issues[0].created, time("2026-04-03"));
}

#[test]
fn rows_with_no_id_keep_their_keys_when_rows_are_added() {
    let keys = |rows: &str| {
        read(format!("Title,Found\n{rows}")).issues.into_iter().map(|issue| issue.key).collect::<Vec<_>>()
    };
    let twins = "Stall,2026-03-04\nStall,2026-03-04\n";
    assert_eq!(keys(twins), keys(&format!("Leak,2026-03-01\n{twins}"))[1..]);
    assert_eq!(keys(twins).len(), 2);
}

#[test]
fn a_workbook_gives_the_sheets_that_are_logs() {
    let sheet = |rows: &[&[&str]]| {
        let cell = |text: &&str| match text.parse::<f64>() {
            Ok(number) => format!("<c><v>{number}</v></c>"),
            Err(_) => format!("<c t=\"inlineStr\"><is><t>{text}</t></is></c>"),
        };
        let rows: String = rows
            .iter()
            .map(|row| format!("<row>{}</row>", row.iter().map(cell).collect::<String>()))
            .collect();
        format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")
    };
    let links = |kind: &str, targets: &[&str]| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        let link =
            |target: &&str| format!(r#"<Relationship Id="{target}" Type="{kind}" Target="{target}"/>"#);
        format!("<Relationships>{}</Relationships>", targets.iter().map(link).collect::<String>())
    };
    let sheets =
        r#"<sheet name="Cover" r:id="worksheets/a.xml"/><sheet name="Log" r:id="worksheets/b.xml"/>"#;
    let workbook = zip(&[
        ("_rels/.rels", &links("officeDocument", &["xl/workbook.xml"])),
        ("xl/workbook.xml", &format!("<workbook><sheets>{sheets}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels", &links("worksheet", &["worksheets/a.xml", "worksheets/b.xml"])),
        ("xl/worksheets/a.xml", &sheet(&[&["Pump"]])),
        ("xl/worksheets/b.xml", &sheet(&[&["No.", "Summary", "Date found"], &["7", "Stall", "46085"]])),
    ]);
    let read = read_as("book", workbook);
    assert_eq!(read.report.format.as_deref(), Some("defects-xlsx"));
    assert_eq!((&*read.issues[0].key, read.issues[0].created), ("#7", time("2026-03-04")));
}

#[test]
fn a_table_with_no_known_header_is_a_problem_only_where_issues_are_expected() {
    let table = |expected| try_file("t.csv", "a,b\n1,2\n", json!({}), expected);
    assert_eq!(table(Some(ReportKind::Tests)).unwrap().report.kind, ReportKind::Other);
    assert!(format!("{:#}", table(Some(ReportKind::Issues)).unwrap_err()).contains("`Title`"));
}
