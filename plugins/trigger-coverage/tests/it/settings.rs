use serde_json::json;

use crate::project::stage;

#[test]
fn every_bad_value_is_named() {
    let settings = json!({
        "rules": [{}, {"tests": ["*"], "level": "sytem", "triggers": ["load"]}, {"tags": ["a"], "level": "unit", "triggers": ["startup"]}],
        "recorded": [
            {"trigger": "variation", "grade": "complete", "reason": "r", "date": "01/02/26"},
            {"requirement": "R-1", "trigger": "workload", "date": "2026-02-01", "until": "2026-01-01"},
        ],
        "exclude": [{"files": "[", "lines": "9-3"}],
    });
    let error = stage(settings).err().unwrap().to_string();
    let places: Vec<_> = error.lines().map(|line| line.split_once(": ").unwrap().0).collect();
    let expected = "rules[0] rules[0] rules[1].level rules[1].triggers[0] rules[2].triggers[0] recorded[0].date recorded[0].level \
        recorded[1].grade recorded[1].reason recorded[1].until recorded[1] exclude[0].lines exclude[0].reason exclude[0].files";
    assert_eq!(places.join(" "), expected);
}
