mod contract;
mod obvious;
mod reading;
mod training;

use orcas_odc_classifier::OdcClassifier;
use orcas_sdk::classification::{Change, Verdict};
use orcas_sdk::events::{ChangedFile, Commit};
use orcas_sdk::{Context, Stage, Time};

/// A commit of paths, each with the lines of one hunk.
fn change(message: &str, files: &[(&str, &str)]) -> Change {
    let file = |(path, lines): &(&str, &str)| ChangedFile {
        path: (*path).into(),
        patch: Some(format!("@@ -1,9 +1,9 @@\n{lines}\n")),
        ..ChangedFile::default()
    };
    let commit =
        Commit { message: message.into(), files: files.iter().map(file).collect(), ..Commit::default() };
    Change { commit, ..Change::default() }
}

fn null_guard(message: &str) -> Change {
    let lines = " int size(struct list *list) {\n+    if (list == NULL)\n+        return 0;\n     return list->size;\n }";
    change(message, &[("src/list.c", lines)])
}

fn ask(stage: &mut OdcClassifier, change: &Change) -> Option<Verdict> {
    stage.classify(change, &mut Context::at(Time::default())).unwrap()
}

fn classify(change: &Change) -> Verdict {
    ask(&mut OdcClassifier::default(), change).unwrap()
}
