//! Where each defect came from, and the releases that shipped with it.

use chrono::TimeDelta;
use serde_json::json;

use crate::{LATER, Project, code};

#[test]
fn a_maintainers_note_outranks_the_lines() {
    let mut project = Project::new();
    project.write("src/pump.c", &code("pump", 9));
    let old = project.feature("Add the pump");
    project.git("tag v1.0.0");
    project.git("switch -qc valve");
    project.write("src/pump.c", &(code("pump", 9) + &code("valve", 9)));
    let new = project.feature("Add the valve");
    project.git("switch -q main");
    project.merge("valve");
    for line in
        ["pump_pressure(sensor_number_1", "valve_pressure(sensor_number_1", "valve_pressure(sensor_number_2"]
    {
        project.replace("src/pump.c", line, &format!("{line}0"));
    }
    let by_lines = project.fix("Read the right sensors");
    project.replace("src/pump.c", "valve_pressure(sensor_number_7", "valve_pressure(sensor_number_70");
    let by_note = project.fix(&format!("Read one more\n\nRegression from {}", &old[..9]));
    project.write("src/guard.c", &code("guard", 1));
    let unknown = project.fix("Add a guard\n\nFixes: 0123456789ab");
    project.lines();

    let lines = json!([{"commit": new, "share": 0.666667}, {"commit": old, "share": 0.333333}]);
    let expected = json!({"commit": new, "time": "2025-01-04T12:00:00Z", "basis": "lines", "lines": lines});
    assert_eq!(project.defect(&by_lines)["introduced"], expected, "it reached the branch with the merge");
    let lines = json!([{"commit": new, "share": 1.0}]);
    let expected = json!({"commit": old, "time": "2025-01-02T12:00:00Z", "basis": "message", "lines": lines});
    assert_eq!(project.defect(&by_note)["introduced"], expected);
    assert_eq!(project.defect(&unknown).get("introduced"), Some(&json!(null)));
    let story = project.sandbox.run(&["defects", "show", &by_lines]);
    let story = story.split_whitespace().collect::<Vec<_>>().join(" ");
    let age = format!(
        "Perhaps by {new:.12}, which reached the branch on 2025-01-04, 1 day before the defect was found."
    );
    assert!(story.contains(&age) && story.contains("a lead, and not a finding"), "{story}");
    let releases = [&by_lines, &by_note].map(|fix| project.defect(fix)["releases"].take());
    assert_eq!(releases, [json!(null), json!(["v1.0.0"])]);
}

#[test]
fn a_release_keeps_its_defects_through_renames_and_branches() {
    let mut project = Project::new();
    project.write("src/pump.c", &code("pump", 9));
    project.write("src/valve.c", &code("valve", 9));
    project.feature("Add the drivers");
    project.git("branch release/1");
    project.git("mv src/valve.c src/valve_driver.c");
    project.write("src/fan.c", &code("fan", 9));
    project.feature("Rename the valve, and add a fan");
    project.git("switch -q release/1");
    project.write("src/tank.c", &code("tank", 9));
    project.feature("Add a tank for this release");
    project.git("tag v1.0.0");
    let mut fix = |branch: &str, path: &str| {
        project.git(&format!("switch -q {branch}"));
        project.replace(path, "number_4", "number_44");
        project.fix(&format!("Mend {path}"))
    };
    let fixes = [fix("release/1", "src/tank.c"), fix("main", "src/valve_driver.c"), fix("main", "src/fan.c")];
    let is_shipped = |fix: &String| project.defect(fix)["releases"] == json!(["v1.0.0"]);

    assert_eq!(project.lines()["releases"], json!([{"tag": "v1.0.0", "changes": 1}]));
    assert_eq!(fixes[1..].iter().map(is_shipped).collect::<Vec<_>>(), [true, false]);
    project.configure("repository: pump, branches: [main, 'release/*']");
    assert_eq!(crate::list(&project.lines()["fixes"]).len(), 2, "the lines are those of the first branch");
    assert_eq!(fixes.iter().map(is_shipped).collect::<Vec<_>>(), [true, true, false]);
}

#[test]
fn a_note_finds_its_commit_when_that_is_merged_later() {
    let mut project = Project::new();
    project.write("pump.c", &code("pump", 10));
    project.feature("Start");
    project.git("switch -q -c valve");
    project.write("valve.c", &code("valve", 10));
    let blamed = project.feature("Add a valve");
    project.git("switch -q main");
    project.replace("pump.c", "number_3", "mended");
    let fix = project.fix(&format!("Mend the pump\n\nFixes: {}", &blamed[..10]));
    let _daemon = project.sandbox.daemon(&LATER);
    assert_eq!(project.defect(&fix)["introduced"]["basis"], "lines");

    // On a later day, any commit would have the defects linked again.
    project.time -= TimeDelta::days(1);
    project.merge("valve");
    project.followed();
    assert_eq!(project.defect(&fix)["introduced"]["commit"], blamed);
}
