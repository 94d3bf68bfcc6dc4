//! What is loaded, where, and what is said when it cannot be.

use std::process::Stdio;

use super::*;

#[test]
fn a_library_is_loaded_into_orcas_itself_only_when_isolation_is_none() {
    let sandbox = Sandbox::new();
    build_unruly(&sandbox, &[]);
    sandbox.repository("pump").commit(fix(0, ""));
    let loads_it = |arguments: &[&str]| {
        sandbox.write("loads.log", "");
        let mut orcas = sandbox.command(arguments).stdout(Stdio::null()).spawn().unwrap();
        assert!(orcas.wait().unwrap().success(), "{arguments:?}");
        let loads = noted(&sandbox, "loads.log");
        assert!(!loads.is_empty());
        loads.contains(&orcas.id())
    };
    write_pipeline(&sandbox, &[UNRULY]);
    for arguments in ["plugins", "check", "classify pump HEAD", "run --once", "plugins test unruly.so"] {
        assert!(!loads_it(&arguments.split(' ').collect::<Vec<_>>()), "{arguments}");
    }
    write_pipeline(&sandbox, &["{name: unruly, library: unruly.so, isolation: none}"]);
    assert!(loads_it(&["run", "--once"]));
}

#[test]
fn nothing_is_loaded_for_lying_in_a_watched_repository() {
    let sandbox = Sandbox::new();
    sandbox.repository("pump").commit(fix(0, ""));
    build_unruly(&sandbox, &[]);
    for name in ["unruly.so", "liborcas_ingest.so", "liborcas_odc_classifier.so"] {
        sandbox.write(&format!("pump/{name}"), std::fs::read(sandbox.path("unruly.so")).unwrap());
    }
    sandbox.write("pump/orcas.yaml", format!("stages: [{UNRULY}]"));
    let output =
        sandbox.command(&["run", ".", "--tests", ".", "--once"]).current_dir(sandbox.path("pump")).output();
    assert!(output.unwrap().status.success());
    assert!(!sandbox.path("pump/loads.log").exists());
}

#[test]
fn each_way_of_not_being_a_plugin_has_its_own_message() {
    let sandbox = Sandbox::new();
    sandbox.repository("pump").commit(fix(0, ""));
    let refusal = |stage: &str| {
        write_pipeline(&sandbox, &[stage]);
        sandbox.refused(&["check"])
    };
    assert_holds(&refusal(UNRULY), "orcas.yaml:4: stages[1].library: cannot read the library");
    sandbox.write("unruly.so", "a note");
    assert_holds(&refusal(UNRULY), "not a shared library");
    sandbox.write("rules.py", "");
    assert_holds(&refusal("{name: rules, library: rules.py}"), "`plugin: exec`");
    build_unruly(&sandbox, &["-DABI=2"]);
    assert_holds(&refusal(UNRULY), "ABI version 2, and this orcas speaks version 1");
    assert_holds(
        &refusal("{name: other, library: unruly.so}"),
        "`orcas_plugin_other`; set the stage's `plugin` to unruly",
    );
    build_unruly(&sandbox, &["-DALWAYS=\"LOAD\""]);
    assert_holds(&refusal("{name: unruly, library: unruly.so, isolation: none}"), "it crashed (signal: 6");
    assert_holds(&refusal("{name: exec, isolation: none}"), "stages[1].isolation: a program always");
    assert_holds(&refusal("{name: risk, timeout_seconds: 5}"), "set `isolation: process`");
    assert_holds(
        &refusal("{name: exec, settings: {command: [no-such-program]}}"),
        "cannot run `no-such-program`",
    );
}

#[test]
fn a_stock_stage_can_be_isolated_and_answers_the_same() {
    let sandbox = Sandbox::new();
    sandbox.repository("pump").commit(fix(0, ""));
    let usual = sandbox.json(&["classify", "pump", "HEAD"]);
    sandbox.write(
        "orcas.yaml",
        "stages: [{name: ingest, isolation: process}, {name: odc-classifier, isolation: process}]",
    );
    assert_eq!(sandbox.json(&["plugins"])[1]["isolation"], "process");
    assert_eq!(sandbox.json(&["classify", "pump", "HEAD"]), usual);
}

#[test]
fn a_plugin_built_against_the_version_1_header_still_works() {
    for isolation in ["process", "none"] {
        let sandbox = Sandbox::new();
        compile(&fixture("version1/plugin.c"), &sandbox.path("old.so"), &[]);
        sandbox.repository("pump").commit_all([fix(0, ""), fix(1, "")]);
        sandbox.write("issues/log.txt", "anything");
        let stage = format!(
            "{{name: old-timer, library: old.so, isolation: {isolation}, settings: {{colour: green}}}}"
        );
        sandbox.write(
            "orcas.yaml",
            format!("projects: [{{repository: pump, issues: issues}}]\nstages: [{stage}]"),
        );
        let log = String::from_utf8(sandbox.output(&["run", "--once"]).stderr).unwrap();
        assert!(log.lines().any(|line| line.contains("WARN") && line.contains("started in green")), "{log}");
        let status = sandbox.status();
        assert_eq!((&status["defects"]["total"], &status["colour"]), (&4.into(), &"green".into()));
        assert_eq!(labelled(&sandbox, "crash 1", "old-timer 1.0")["class"], "timing");

        edit(&sandbox, "orcas.yaml", "green", "red");
        assert_holds(&sandbox.refused(&["check"]), "settings.colour: only green will do");
        edit(&sandbox, "orcas.yaml", "colour", "color");
        assert_holds(&sandbox.refused(&["check"]), "did you mean `colour`?");
    }
}
