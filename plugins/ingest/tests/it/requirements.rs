use orcas_sdk::events::{ReportKind, Requirement};
use serde_json::json;

use crate::{fixture, fixture_text, read_as, read_path, try_file, zip};

fn pump() -> Vec<Requirement> {
    let both = json!([
        {"id": "REQ-1", "title": "Flow", "text": "The pump shall move water."},
        {"id": "REQ-2", "title": "Stop", "text": "The pump shall stop when dry.", "parents": ["REQ-1"], "tags": ["safety"]},
    ]);
    serde_json::from_value(both).unwrap()
}

#[test]
fn every_format_gives_the_same_requirements() {
    for file in
        ["requirements-yaml.yaml", "requirements-csv.csv", "sdoc.sdoc", "needs-json.json", "reqif.reqif"]
    {
        assert_eq!(fixture(file).requirements, pump(), "{file}");
    }
    let archive = zip(&[("figure.png", ""), ("pump.reqif", &fixture_text("reqif.reqif"))]);
    assert_eq!(read_as("pump.reqifz", archive).requirements, pump());
    assert_eq!(read_as("pump.json", json!({"requirements": pump()}).to_string()).requirements, pump());
}

#[test]
fn doorstop_items_are_read_singly_or_as_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        (".doorstop.yml", "settings:\n  prefix: REQ\n"),
        ("REQ-0.yml", "normative: false\ntext: Pump\n"),
        ("REQ-1.yml", "header: Flow\ntext: |\n  The pump shall move water.\n"),
        (
            "REQ-2.md",
            "---\nlinks:\n- REQ-1: abc=\ntags: [safety]\n---\n\n# Stop\n\nThe pump shall stop when dry.\n",
        ),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let whole = read_path(folder.path().into());
    assert_eq!((whole.requirements, whole.report.requirements.unwrap().informative), (pump(), 1));
    assert_eq!(read_path(folder.path().join("REQ-2.md")).requirements, pump()[1..]);
}

#[test]
fn yaml_may_be_a_map_or_a_tree() {
    let map = read_as("r.yml", "requirements:\n  R1: Flow\n  R2: {title: Stop, children: [{id: R3}]}\n")
        .requirements;
    assert_eq!(map.iter().map(|item| &item.id).collect::<Vec<_>>(), ["R1", "R2", "R3"]);
    assert_eq!((&*map[0].title, &*map[2].parents[0]), ("Flow", "R2"));
}

#[test]
fn a_requirement_with_a_missing_or_repeated_id_still_counts() {
    let read = read_as(
        "reqs.csv",
        "ID,Text\nA1,It shall run.\nA1,It shall stop.\n,It shall idle.\n,Other matters\n",
    );
    assert_eq!(
        read.requirements.iter().map(|item| &item.id).collect::<std::collections::HashSet<_>>().len(),
        3
    );
    assert!(read.warns("used again") && read.warns("has no id"));
}

#[test]
fn bad_yaml_names_its_place() {
    let error = |text| {
        format!("{:#}", try_file("r.yaml", text, json!({}), Some(ReportKind::Requirements)).unwrap_err())
    };
    assert!(error("requirements:\n  - id: A\n title: b\n").contains("line 3"));
    assert!(error("requirements:\n  - id: 1.10\n").contains("quotes"));
}
