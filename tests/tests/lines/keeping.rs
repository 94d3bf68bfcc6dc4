//! What a running daemon sends to a stage that keeps the long lists.

use orcas_tests::at;
use serde_json::Value;

use crate::{LATER, Project, code, list};

/// The changes and the fixes that the stage has been sent in all.
fn sent(status: &Value) -> [u64; 2] {
    [0, 1].map(|at| list(&status["sent"]).iter().map(|call| call[at].as_u64().unwrap()).sum())
}

#[test]
fn a_commit_sends_only_the_ends_of_the_lists_and_a_failure_has_them_sent_whole() {
    let mut project = Project::new();
    project.add_past(260);
    let _daemon = project.sandbox.daemon(&LATER);
    assert_eq!(sent(&project.followed()), [260, 260]);

    // Two whole pieces of each list stay with the stage.
    project.write("valve.c", &code("valve", 10));
    project.feature("Add a valve");
    assert_eq!(sent(&project.assert_as_afresh("a feature")), [260 + 5, 260]);
    project.write("valve.c", &code("valve", 9));
    project.fix("Mend the valve");
    let before = sent(&project.assert_as_afresh("a fix"));
    assert_eq!(before, [265 + 6, 260 + 5]);

    project.time = at("2029-12-31");
    project.write("valve.c", &code("valve", 20));
    project.feature("Come on the day on which the stage fails");
    assert!(project.followed()["problems"].to_string().contains("a bad day"));
    project.write("valve.c", &code("valve", 30));
    project.feature("Go on");
    let status = project.assert_as_afresh("a failure");
    assert_eq!(list(&status["echo"]["fixes"]).len(), 261);
}
