//! No free text from any input reaches an export.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use chrono::TimeDelta;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::given::{Project, SECRET, at};

/// A project with a text in every place that takes one, and with all its dates moved by `days`.
fn project(texts: &[String], days: i64) -> Project {
    let mut texts = texts.iter().zip(0..).map(|(text, number)| format!("Zq{number}{text}qZ"));
    let mut text = || texts.next().expect("enough texts");
    let time = |day: &str| (at(day) + TimeDelta::days(days)).to_rfc3339();
    let (component, category, label, language, id) = (text(), text(), text(), text(), text());
    let mut project = Project::new(
        &text(),
        json!({
            "environment": {
                "service": format!("other: {}", text()), "testing": category, "channels": 2, "remark": text(),
            },
            "categories": {"mode": {&category: "crash"}, "testing": {&category: "other"}},
            "component_lines": {&component: 100},
            "operation": [{"from": time("2025-01-01"), "release": text()}],
            "stages": {format!("coding: {}", text()): time("2025-01-01")},
            "labels": {&label: {"cause": format!("design: {}", text())}},
            "faults": {&id: {"isolation": format!("other: {}", text()), "remark": text()}},
        }),
    );
    project.now += TimeDelta::days(days);
    project.snapshot = serde_json::from_value(json!({
        "project": project.snapshot.project, "start": time("2025-01-01"), "link": text(),
        "components": [component, text()],
        "releases": [{"tag": text(), "time": time("2025-01-05")}],
        "sources": [{"kind": "repository", "name": text()}],
        "requirements": [{"id": text(), "title": text()}],
        "code": {"languages": {&language: 900}, "components": {&component: {&language: 100}}},
        "defects": [{
            "id": id, "title": text(), "found": time("2025-02-01"), "fixed": time("2025-02-03"), "class": "timing",
            "components": [component, text()], "releases": [text()], "failed_tests": [text()],
            "labels": [label, format!("origin:{}", text()), format!("activity:other: {}", text())],
            "fields": [[text(), text()], ["Root cause", text()], ["Corrective action", text()], ["Remark", text()]],
            "test_failure": {"message": text()},
        }],
    }))
    .unwrap();
    let fields = "ID,Component,Release,Site,Remark,Origin,Operation,Trigger,Duration,Extent,Criticality,Detection,\
        Recovery,Restoration,Prevention";
    let quoted = |cell: String| format!("\"{}\"", cell.replace('"', "\"\""));
    let cells = [category, id, text()].into_iter().chain(fields.split(',').map(|_| text())).map(quoted);
    let row = cells.collect::<Vec<_>>().join(",");
    project.log(format!("Date,Mode,Fault,Own,{fields}\n{},{row}\n", time("2025-03-01")));
    // A team's own stage may give failures too, with any field.
    let other = json!({"key": text(), "time": time("2025-04-01"), "fields": {text(): text(), "mode": text()}, text(): text()});
    project.snapshot.failures.push(serde_json::from_value(other).unwrap());
    project
}

/// The export with its coded ids left out, since only those may depend on names.
fn uncoded(value: &Value) -> Value {
    match value {
        Value::Number(number) if number.as_u64() >= Some(10_u64.pow(14)) => Value::Null,
        Value::Array(items) => {
            let mut items: Vec<Value> = items.iter().map(uncoded).collect();
            items.sort_by_key(Value::to_string);
            items.into()
        }
        Value::Object(map) => map.iter().map(|(key, item)| (key.clone(), uncoded(item))).collect(),
        other => other.clone(),
    }
}

fn plain() -> Project {
    project(&vec![String::new(); 70], 0)
}

static PLAIN: LazyLock<String> = LazyLock::new(|| plain().export_with(SECRET));

proptest! {
    #![proptest_config(Config { cases: 128, rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..Config::default() })]

    #[test]
    fn an_export_does_not_depend_on_any_text_or_date(
        texts in prop::collection::vec("\\PC{0,12}|[a-z ,\"\n]{0,12}|crash|[0-9a-f]{40}|/srv/[a-z]{5}|20[0-9]{2}-01-02", 70),
        days in -5000..5000_i64,
    ) {
        let export = project(&texts, days).export_with(SECRET);
        prop_assert!(export.is_ascii() && !export.to_lowercase().contains("zq"), "{export}");
        let [export, plain] = [&export, &*PLAIN].map(|text| serde_json::from_str::<Value>(text).unwrap());
        prop_assert_eq!(export["systems"][0]["failures"].as_array().unwrap().len(), 2);
        prop_assert_eq!(uncoded(&export), uncoded(&plain));
    }
}

#[test]
fn codes_follow_the_secret_and_not_the_names() {
    let codes = |secret| -> BTreeSet<String> {
        let export = plain().export_with(secret);
        export
            .split(|letter: char| !letter.is_ascii_digit())
            .filter(|digits| digits.len() == 15)
            .map(String::from)
            .collect()
    };
    assert_eq!(codes(SECRET).len(), 7);
    assert_eq!(codes(SECRET), codes(SECRET));
    assert!(codes(SECRET).is_disjoint(&codes("another secret altogether")));
}
