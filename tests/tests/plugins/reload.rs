//! A running daemon takes up changed plugins, and keeps the old ones when the new are bad.

use super::*;

fn wait_for_refusal(sandbox: &Sandbox, cause: &str) {
    sandbox.wait_for_status(cause, |status| problems(status, "host").contains(cause));
}

#[test]
fn a_library_overwritten_while_loaded_does_no_harm_and_corrections_outlast_it() {
    for stage in [UNRULY, "{name: unruly, library: unruly.so, isolation: none}"] {
        let sandbox = Sandbox::new();
        build_unruly(&sandbox, &[]);
        write_pipeline(&sandbox, &[stage]);
        let repository = sandbox.repository("pump");
        let corrected = repository.commit_all([fix(0, "first"), fix(1, "corrected")]);
        let mut daemon = sandbox.daemon(&[]);
        sandbox.run(&["defects", "set", &corrected, "function", "--by", "Test"]);

        let whole = std::fs::read(sandbox.path("unruly.so")).unwrap();
        sandbox.write("unruly.so", &whole[..whole.len() / 3]);
        wait_for_refusal(&sandbox, "unruly.so");
        repository.commit(fix(2, "meanwhile"));
        assert_eq!(labelled(&sandbox, "meanwhile", "unruly 1")["class"], "timing");

        // The version stays, so it is the content that must show the change.
        build_unruly(&sandbox, &["-DCLASS=ORCAS_INTERFACE"]);
        let status =
            sandbox.wait_for_status("new classes", |status| status["defects"]["by_class"]["interface"] == 2);
        assert_eq!(status["defects"]["by_class"]["function"], 1);
        assert_eq!(problems(&status, "host"), "");
        assert!(daemon.is_running());
    }
}

#[test]
fn a_restart_after_a_crash_gets_the_version_that_was_loaded() {
    let sandbox = Sandbox::new();
    build_unruly(&sandbox, &[]);
    write_pipeline(&sandbox, &[UNRULY]);
    let repository = sandbox.repository("pump");
    repository.commit(fix(0, ""));
    let _daemon = sandbox.daemon(&[]);
    build_unruly(&sandbox, &["-DABI=2"]);
    wait_for_refusal(&sandbox, "ABI version 2");
    repository.commit_all([fix(1, "after"), fix(2, "SEGFAULT")]);
    labelled(&sandbox, "after", "unruly 1");
}

#[test]
fn an_edited_script_or_module_reclassifies_and_a_broken_one_leaves_the_old_running() {
    let sandbox = Sandbox::new();
    write_unruly_script(&sandbox);
    write_pipeline(&sandbox, &[UNRULY_SCRIPT]);
    let repository = sandbox.repository("pump");
    repository.commit(fix(0, ""));
    let _daemon = sandbox.daemon(&[]);
    let wait_for_all = |class: &str, count: usize| {
        sandbox.wait_for_status(class, |status| status["defects"]["by_class"][class] == count);
    };
    edit(&sandbox, "unruly/classifier.py", "\"timing\"", "\"interface\"");
    wait_for_all("interface", 1);

    edit(&sandbox, "unruly/classifier.py", "def classify", "deaf classify");
    wait_for_refusal(&sandbox, "SyntaxError");
    // Enough for several threads, which must share the one process that still has the old script.
    repository.commit_all((1..100).map(|number| fix(number, "")));
    wait_for_all("interface", 100);

    edit(&sandbox, "unruly/classifier.py", "deaf classify", "def classify");
    sandbox.wait_for_status("the reload", |status| problems(status, "host").is_empty());
    edit(&sandbox, "unruly/orcas_stage.py", "[classify(each)", "[{'is_fix': True, 'class': 'function'}");
    wait_for_all("function", 100);
}

#[test]
fn a_changed_pipeline_file_adds_and_removes_a_classifier() {
    let sandbox = Sandbox::new();
    build_unruly(&sandbox, &[]);
    write_pipeline(&sandbox, &[]);
    sandbox.repository("pump").commit(fix(0, ""));
    let daemon = sandbox.daemon(&[]);
    write_pipeline(&sandbox, &[UNRULY]);
    labelled(&sandbox, "crash", "unruly 1");
    write_pipeline(&sandbox, &["{name: unruly, library: unruly.so, isolation: nine}"]);
    wait_for_refusal(&sandbox, "did you mean `none`?");
    write_pipeline(&sandbox, &[]);
    labelled(&sandbox, "crash", "odc-classifier");
    for process in noted(&sandbox, "loads.log") {
        assert!(!Path::new(&format!("/proc/{process}")).exists(), "a child was left behind");
    }
    assert!(daemon.stop().success());
}
