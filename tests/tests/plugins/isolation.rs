//! Whatever a plugin does, the daemon stays up and no record is lost.

use orcas_tests::Daemon;

use super::*;

fn with_time_limit(stage: &str, seconds: u32) -> String {
    stage.replacen('{', &format!("{{timeout_seconds: {seconds}, "), 1)
}

/// Each bad commit is named with its cause and left to the stock classifier, and the rest go on.
fn survives(sandbox: &Sandbox, faults: &[(&str, &str)]) -> Daemon {
    let repository = sandbox.repository("pump");
    repository.commit(fix(0, "first"));
    let ids: Vec<String> =
        (faults.iter().zip(1..)).map(|((word, _), number)| repository.commit(fix(number, word))).collect();
    repository.commit(fix(50, "CHATTER"));
    let mut daemon = sandbox.daemon(&[]);
    let status = sandbox.status();
    let found = problems(&status, "input");
    for ((word, cause), id) in faults.iter().zip(&ids) {
        let line = found.lines().find(|line| line.contains(&id[..7]));
        assert_holds(line.unwrap_or(&found), cause);
        labelled(sandbox, word, "odc-classifier");
    }
    assert_eq!(problems(&status, "stage"), "");
    assert_eq!(status["defects"]["total"], faults.len() + 2);
    repository.commit(fix(51, "later"));
    for word in ["first", "CHATTER", "later"] {
        assert_eq!(labelled(sandbox, word, "unruly 1")["class"], "timing");
    }
    assert!(daemon.is_running());
    daemon
}

#[test]
fn a_library_that_crashes_floods_or_talks_nonsense_costs_only_its_own_verdict() {
    let sandbox = Sandbox::new();
    build_unruly(&sandbox, &[]);
    write_pipeline(&sandbox, &[UNRULY]);
    let faults = [
        ("SEGFAULT", "it crashed (signal: 11"),
        ("EXIT", "it crashed (exit status: 0"),
        ("HUGE", "longer than 64 MB"),
        ("TORRENT", "longer than 64 MB"),
        ("GIBBERISH", "cannot be read"),
        ("MISCOUNT", "2 answers"),
        ("OVERSURE", "outside 0 to 1"),
    ];
    let daemon = survives(&sandbox, &faults);
    daemon.wait_for_log("unruly prints too much");
    assert!((1..=200).contains(&daemon.log().matches("} chatter").count()));
}

#[test]
fn a_library_that_hangs_is_timed_out() {
    let sandbox = Sandbox::new();
    build_unruly(&sandbox, &[]);
    write_pipeline(&sandbox, &[&with_time_limit(UNRULY, 3)]);
    survives(&sandbox, &[("HANG", "no answer within 3 s")]);
    assert_eq!(noted(&sandbox, "hanging.log").len(), 1);
    wait_for_the_end_of(&noted(&sandbox, "hanging.log"));
}

#[test]
fn a_script_that_raises_exits_or_talks_nonsense_costs_only_its_own_verdict() {
    let sandbox = Sandbox::new();
    write_unruly_script(&sandbox);
    write_pipeline(&sandbox, &[UNRULY_SCRIPT]);
    survives(
        &sandbox,
        &[("RAISE", "KeyError: 'ticket'"), ("EXIT", "exit status: 3"), ("GIBBERISH", "`typo`")],
    );
}

#[test]
fn a_plugin_that_is_down_is_rested_and_reported_and_its_commits_are_tried_again() {
    for (fault, cause) in [("SEGFAULT", "it crashed"), ("HANG", "no answer")] {
        let sandbox = Sandbox::new();
        build_unruly(&sandbox, &[&format!("-DALWAYS=\"{fault}\"")]);
        write_pipeline(&sandbox, &[&with_time_limit(UNRULY, 2)]);
        sandbox.repository("pump").commit_all((0..300).map(|number| fix(number, "")));
        let _daemon = sandbox.daemon(&[]);
        let status = sandbox.status();
        assert_holds(&problems(&status, "stage"), "unruly: the stage is down");
        assert_holds(&problems(&status, "stage"), cause);
        assert_eq!(status["defects"]["total"], 300);
        let loads = noted(&sandbox, "loads.log").len();
        assert!(loads < 100, "{loads} starts for 300 commits");

        build_unruly(&sandbox, &[]);
        let status =
            sandbox.wait_for_status("its return", |status| status["defects"]["by_class"]["timing"] == 300);
        assert_eq!(problems(&status, "stage") + &problems(&status, "input"), "");
    }
}

#[test]
fn a_plugin_that_cannot_start_again_raises_an_alert_until_a_sighup_finds_it_well() {
    let sandbox = Sandbox::new();
    build_unruly(&sandbox, &[]);
    write_pipeline(&sandbox, &[UNRULY, "{name: alerting, settings: {rules: {plugin_down: {minutes: 0}}}}"]);
    let repository = sandbox.repository("pump");
    repository.commit(fix(0, ""));
    let daemon = sandbox.daemon(&[]);
    sandbox.write("cannot-start", "");
    repository.commit_all([fix(1, "missed"), fix(2, "SEGFAULT")]);
    let status = sandbox.wait_for_status("the problem", |status| !problems(status, "stage").is_empty());
    assert_holds(&problems(&status, "stage"), "cannot be started again");
    assert_eq!(sandbox.json(&["alerts"])[0]["rule"], "plugin_down");

    std::fs::remove_file(sandbox.path("cannot-start")).unwrap();
    daemon.signal("HUP");
    labelled(&sandbox, "missed", "unruly 1");
    assert_eq!(problems(&sandbox.status(), "stage"), "");
}

/// A daemon whose script, and a program that the script started, hang for up to an hour.
fn hanging(sandbox: &Sandbox) -> (Daemon, Vec<u32>) {
    write_unruly_script(sandbox);
    write_pipeline(sandbox, &[&with_time_limit(UNRULY_SCRIPT, 3600)]);
    sandbox.repository("pump").commit_all([fix(0, "waiting"), fix(1, "HANG")]);
    let daemon = Daemon::start(sandbox.command(&["run"]));
    (daemon, wait_for("the hang", || Some(noted(sandbox, "hanging.log")).filter(|ids| ids.len() == 3)))
}

fn wait_for_the_end_of(processes: &[u32]) {
    // Where nothing reaps orphans, they stay as zombies.
    let is_alive =
        |id| std::fs::read_to_string(format!("/proc/{id}/stat")).is_ok_and(|stat| !stat.contains(") Z "));
    wait_for("the plugin's processes to end", || (!processes.iter().any(is_alive)).then_some(()));
}

#[test]
fn a_hanging_plugin_and_its_own_children_die_with_a_killed_daemon() {
    let sandbox = Sandbox::new();
    let (daemon, processes) = hanging(&sandbox);
    daemon.signal("KILL");
    wait_for_the_end_of(&processes);
}

#[test]
fn a_hanging_plugin_does_not_hold_up_sigterm_and_a_restart_asks_again() {
    let mut sandbox = Sandbox::new();
    let (daemon, processes) = hanging(&sandbox);
    assert!(daemon.stop().success());
    wait_for_the_end_of(&processes);

    // The stage stays as it is, so only the commits' problems make them be read again.
    let sleep = sandbox.write("bin/sleep", "#!/bin/sh\n");
    std::fs::set_permissions(sleep, std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    sandbox.set_env("PATH", &format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap()));
    let status = sandbox.assess(&[]);
    assert_eq!(
        (&status["defects"]["by_class"]["timing"], problems(&status, "input")),
        (&2.into(), "".into())
    );
}
