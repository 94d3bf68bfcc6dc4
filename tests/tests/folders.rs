//! Folders as a source: each report counts once, whenever and however it arrives.

use std::fs;

use orcas_tests::{Sandbox, at, build, days_ago, junit, workspace};
use serde_json::{Value, json};

fn runs(status: &Value) -> (u64, u64) {
    (status["tests"]["runs"].as_u64().unwrap(), status["tests"]["executions"].as_u64().unwrap())
}

fn report(day: u32) -> String {
    junit(Some(at(&format!("2025-03-{day:02}"))), &["starts", "stops"])
}

/// The ways that a build writes reports, under file events and under polling.
fn follow_a_build(flags: &[&str]) {
    let sandbox = Sandbox::new();
    let _daemon = sandbox.daemon(&[&["--tests", "build/results"], flags].concat());
    assert!(sandbox.status()["problems"].to_string().contains("does not exist"));
    let write = |path: &str, content: &str, expected: u64| {
        sandbox.write_dated(path, content, std::time::SystemTime::now());
        sandbox.wait_for_status(path, |status| {
            runs(status) == (expected, 2 * expected) && status["problems"] == json!([])
        });
    };
    write("build/results/junit.xml", &report(1), 1);
    write("build/results/junit.xml", &report(2), 2);
    write("build/results/new/sub/folder/junit.xml", &report(3), 3);

    sandbox.write("build/results/copy.xml", report(2));
    sandbox.write("build/results/build.log", "compiling pump.c\n");
    sandbox.write("build/results/empty.xml", "");
    write("build/results/junit.xml", &report(4), 4);

    fs::remove_dir_all(sandbox.path("build")).unwrap();
    write("build/results/junit.xml", &report(5), 5);
    write("build/results/junit.xml", &report(6), 6);
    assert_eq!(sandbox.status()["tests"]["distinct"], 2);
}

#[test]
fn file_events_miss_nothing() {
    follow_a_build(&[]);
}

#[test]
fn polling_misses_nothing() {
    follow_a_build(&["--poll", "0.1"]);
}

#[test]
fn a_report_that_is_cut_off_is_no_pass_and_is_replaced_when_whole() {
    let sandbox = Sandbox::new();
    let whole = junit(Some(at("2025-03-01")), &["starts", "!stops", "idles"]);
    let _daemon = sandbox.daemon(&["--tests", "results"]);
    sandbox.write_dated(
        "results/junit.xml",
        &whole[..whole.find("idles").unwrap()],
        std::time::SystemTime::now(),
    );
    let status = sandbox
        .wait_for_status("the problem", |status| status["problems"].to_string().contains("incomplete"));
    assert_eq!((runs(&status), &status["tests"]["failing"]), ((1, 1), &json!(1)));

    sandbox.write("results/junit.xml", &whole);
    let status = sandbox.wait_for_status("the whole report", |status| status["problems"] == json!([]));
    assert_eq!(runs(&status), (1, 3));
}

#[test]
fn a_bad_file_is_a_named_problem_until_it_is_mended() {
    let sandbox = Sandbox::new();
    sandbox.write("results/good.xml", report(1));
    sandbox.write("results/bad.xml", "<testsuite name=\"pump\"><testcase name=\"star");
    let status = sandbox.assess(&["--tests", "results"]);
    assert_eq!(status["tests"]["executions"], 2);
    assert_eq!(status["problems"][0]["source"], json!(sandbox.path("results/bad.xml")));
    assert!(sandbox.run(&["status"]).contains("bad.xml"));

    fs::remove_file(sandbox.path("results/bad.xml")).unwrap();
    assert_eq!(sandbox.assess(&["--tests", "results"])["problems"], json!([]));
}

#[test]
fn an_undated_report_that_returns_to_earlier_bytes_is_a_new_run() {
    let sandbox = Sandbox::new();
    for (days, test, failing) in
        [(3.0, "starts", 0), (2.0, "!starts", 1), (1.0, "starts", 0), (0.5, "starts", 0)]
    {
        sandbox.write_dated("results/junit.xml", junit(None, &[test]), days_ago(days));
        assert_eq!(sandbox.assess(&["--tests", "results"])["tests"]["failing"], failing);
    }
    assert_eq!(runs(&sandbox.status()), (3, 3));
}

#[test]
fn tests_that_vanish_are_reported_and_tests_that_move_are_not() {
    let sandbox = Sandbox::new();
    sandbox.write("results/unit.xml", junit(Some(at("2025-03-01")), &["starts", "stops", "idles"]));
    sandbox.assess(&["--tests", "results"]);
    sandbox.write("results/system.xml", junit(Some(at("2025-03-02T12:00:00Z")), &["idles"]));
    sandbox.write("results/unit.xml", junit(Some(at("2025-03-02T12:00:05Z")), &["starts"]));
    let status = sandbox.assess(&["--tests", "results"]);
    assert_eq!(status["tests"]["vanished"], 1);
    assert!(status["problems"][0]["message"].as_str().unwrap().contains("pump::stops;"), "{status}");
}

#[test]
fn a_failure_is_not_lost_to_a_pass_of_the_same_name() {
    let sandbox = Sandbox::new();
    for (day, windows) in [(1, "starts"), (2, "!starts")] {
        sandbox
            .write("results/windows.xml", junit(Some(at(&format!("2025-03-0{day}T12:00:00Z"))), &[windows]));
        sandbox
            .write("results/linux.xml", junit(Some(at(&format!("2025-03-0{day}T12:03:00Z"))), &["starts"]));
        assert_eq!(sandbox.assess(&["--tests", "results"])["tests"]["failing"], day - 1);
    }
}

#[test]
fn a_changed_pipeline_reads_reports_again_without_counting_them_twice() {
    let sandbox = Sandbox::new();
    sandbox.write("results/junit.xml", report(1));
    sandbox.write("results/copy.xml", report(1));
    for settings in ["{}", "{date_order: dmy}"] {
        sandbox
            .write("orcas.yaml", format!("projects: [{{tests: results, settings: {{ingest: {settings}}}}}]"));
        assert_eq!(runs(&sandbox.assess(&[])), (1, 2));
    }
}

#[test]
#[ignore = "needs cargo-nextest"]
fn nextest_on_this_project_is_read_from_a_watched_folder() {
    let sandbox = Sandbox::new();
    let config = sandbox.write(
        "nextest.toml",
        format!("[store]\ndir = {:?}\n[profile.default.junit]\npath = 'junit.xml'", sandbox.path("nextest")),
    );
    let _daemon = sandbox.daemon(&["--tests", "nextest"]);
    let mut nextest = build::cargo();
    nextest
        .current_dir(workspace(""))
        .args(["nextest", "run", "--workspace", "--bins", "--config-file"])
        .arg(config);
    let output = nextest.output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{log}");

    let status = sandbox.wait_for_status("its report", |status| status["tests"]["runs"] == 1);
    assert!(log.contains(&format!(" {0} tests run: {0} passed", status["tests"]["distinct"])), "{log}");
}
