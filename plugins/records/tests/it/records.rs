//! Where each field of a record comes from.

use serde_json::{Value, json};

use crate::given::{Project, stage};

fn field(record: &Value, name: &str) -> String {
    let entry = &record["fields"][name];
    format!(
        "{}{}",
        entry["category"].as_str().unwrap_or("-"),
        if entry["derived"] == true { "*" } else { "" }
    )
}

#[test]
fn a_failed_test_shows_the_activity_and_the_mode() {
    let cases = [
        (false, "expected 3, got 4", "incorrect_response*"),
        (false, "AssertionError: 'timed out' != 'crashed'", "incorrect_response*"),
        (true, "IndexError: list index out of range", "crash*"),
        (false, "Segmentation fault (core dumped)", "crash*"),
        (true, "test timed out after 30s", "late_response*"),
        (true, "it never ended", "no_response*"),
        (true, "build failed: undefined: x", "-"),
    ];
    let mut project = Project::new("pump", json!({}));
    for (errored, message, _) in cases {
        project
            .defect(json!({"first_seen": "test", "test_failure": {"errored": errored, "message": message}}));
    }
    for (record, (_, message, mode)) in project.records("faults").as_array().unwrap().iter().zip(cases) {
        assert_eq!([field(record, "activity"), field(record, "mode")], ["test*", mode], "{message}");
    }
}

#[test]
fn what_people_say_comes_before_what_is_derived() {
    let mut project = Project::new(
        "pump",
        json!({
            "stages": {"coding": "2025-01-01", "system test": "2025-06-01"},
            "labels": {"from-audit": {"activity": "inspection"}},
            "faults": {"4": {"activity": "alarm", "remark": "seen at night"}},
        }),
    );
    project.defect(json!({"first_seen": "test", "labels": ["found-by::review", "stage: needs triage"]}));
    project.defect(json!({"labels": ["from-audit"], "found": "2025-07-01T00:00:00Z"}));
    project.defect(
        json!({"first_seen": "test", "fields": [["Found by", "Ada"], ["Root cause", "a late night"]]}),
    );
    project.defect(json!({"labels": ["activity:test"], "fields": [["Phase found", "Design"]]}));
    let faults = project.records("faults");
    let column = |name| [0, 1, 2, 3].map(|fault| field(&faults[fault], name));
    assert_eq!(column("activity"), ["review", "inspection", "test*", "alarm"]);
    assert_eq!(column("stage"), ["coding*", "system_test*", "coding*", "design"]);
    assert_eq!(
        faults[2]["fields"]["root_cause"],
        json!({"category": "other", "remark": "a late night", "derived": false})
    );
    assert_eq!(faults[3]["remark"], "seen at night");
}

#[test]
fn one_fault_can_cause_many_failures() {
    let mut project = Project::new("pump", json!({"categories": {"mode": {"watchdog reset": "crash"}}}));
    project.defect(json!({"components": ["valve"], "class": "timing", "found": "2025-03-01T00:00:00Z"}));
    project.log("Date,Mode,Fault\n2025-02-01,masked,1\n2025-02-02,masked,#1\n2025-02-03,Watchdog-Reset,1\n2025-02-04,late,9\n");
    let (fault, failures) = (&project.records("faults")[0], project.records("failures"));
    assert_eq!(fault["failures"], 3);
    assert_eq!(
        ["activity", "stage", "mode"].map(|name| field(fault, name)),
        ["operation*", "operation*", "watchdog reset*"]
    );
    assert_eq!(fault["components"], json!([{"category": "valve", "derived": true}]));
    assert_eq!(failures[2]["fields"]["mode"]["under"], "crash");
    assert_eq!(
        (&failures[0]["components"], field(&failures[0], "origin")),
        (&fault["components"], "software*".into())
    );
    let site = project.site();
    assert_eq!((&site["failures"]["total"], &site["failures"]["no_effect"]), (&json!(4), &json!(2)));
    assert!(site["notes"].to_string().contains("not a known defect, such as `9`"));
}

#[test]
fn the_repository_fills_in_the_environment() {
    let code = json!({"languages": {"C": 25_000, "Python": 4000}, "reused_lines": 3000});
    let describe = |settings| {
        let mut project = Project::new("pump", settings);
        project.snapshot.code = serde_json::from_value(code.clone()).unwrap();
        let environment = project.site()["environment"].take();
        ["language", "size", "reuse"].map(|name| field(&environment, name))
    };
    assert_eq!(describe(json!({})), ["structured*", "up_to_30k*", "under_15_percent*"]);
    let given = json!({"environment": {"language": "C++", "lines": 200_000, "reuse": "none"}});
    assert_eq!(describe(given), ["object_oriented", "over_100k*", "none"]);
}

#[test]
fn every_bad_setting_is_named() {
    let settings = json!({
        "categories": {"colour": {}, "mode": {"stall": "stuck"}},
        "operation": [
            {"from": "soon"}, {"from": "2025-02-01", "to": "2025-01-01"}, {"from": "2025-01-01", "hours": 5},
            {"from": "2025-01-01", "to": "2025-01-01", "hours": 25},
        ],
        "environment": {"service": "toys", "channels": 2, "design_years": -1},
        "lost_at": 3, "stages": {"coding": "x"}, "faults": {"1": {"mood": "x"}}, "secret": "pump", "pool": "missing.json",
    });
    let error = stage(settings).err().unwrap().to_string();
    let keys: Vec<&str> = error.lines().map(|line| line.split_once(": ").unwrap().0).collect();
    let expected = "categories.colour categories.mode operation[0].from operation[1].to operation[2].hours \
        operation[3].hours environment.service environment.design_years lost_at stages faults secret pool";
    assert_eq!(keys.join(" "), expected);
}
