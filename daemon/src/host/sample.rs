//! A commit with nothing odd about it. A stage that fails on it too is at fault itself.

use orcas_sdk::classification::Change;
use orcas_sdk::events::{ChangedFile, Commit, Event};
use serde_json::{Value, json};

pub fn change() -> Change {
    let file = ChangedFile {
        path: "src/pump.c".into(),
        patch: Some(
            "@@ -1,2 +1,3 @@\n int flow(int *rate) {\n+    if (!rate) return 0;\n     return *rate;\n".into(),
        ),
        ..ChangedFile::default()
    };
    let commit = Commit {
        id: "0".repeat(40),
        message: "Fix a crash when the pump has no rate\n".into(),
        files: vec![file],
        ..Commit::default()
    };
    Change { commit, ..Change::default() }
}

/// As the argument of one of the calls that take commits.
pub(super) fn argument(call: &str) -> Value {
    if call == "record" { json!([Event::Commit(change().commit)]) } else { json!([change()]) }
}
