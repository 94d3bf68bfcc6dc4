//! `orcas read`, and files and trackers on their way into an assessment.

use std::sync::Arc;

use orcas_tests::{Sandbox, days_ago, junit, workspace};
use serde_json::{Value, json};

fn fixture(name: &str) -> String {
    workspace("plugins/ingest/tests/fixtures").join(name).display().to_string()
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn read_gives_one_line_a_file_with_the_section_of_its_kind() {
    let [a, b, c, d] = ["trx.xml", "jacoco.xml", "jira-csv.csv", "sdoc.sdoc"].map(fixture);
    let lines = json_lines(&Sandbox::new().run(&["read", "--json", &a, &b, &c, &d]));
    assert_eq!(
        (&lines[0]["file"], &lines[0]["format"], &lines[0]["complete"]),
        (&json!(a), &json!("trx"), &json!(true))
    );
    assert_eq!(lines[0]["tests"], json!({"total": 3, "passed": 1, "failed": 1, "skipped": 1, "flaky": 0}));
    let half = json!({"covered": 1, "total": 2});
    assert_eq!(lines[1]["coverage"], json!({"lines": half, "branches": half, "mcdc": null}));
    assert_eq!(lines[2]["issues"], json!({"total": 3, "open": 1, "closed": 2, "bugs": 2}));
    assert_eq!((&lines[3]["requirements"]["total"], lines[3].get("tests")), (&json!(2), None));
}

#[test]
fn read_says_in_words_what_it_found_and_what_it_passed_over() {
    let sandbox = Sandbox::new();
    sandbox.write("cut.xml", junit(None, &["starts", "!stops"]).replace("</testsuite>", ""));
    sandbox.write("build.log", "Compiling\n");
    let text = sandbox.run(&["read", "cut.xml", "build.log"]);
    for part in ["cut.xml: tests (junit), incomplete", "1 failed", "cut off", "build.log: passed over"] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn a_file_that_cannot_be_read_is_named_and_the_rest_are_read() {
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", "Title,Found\nStall,03/04/2026\n");
    let output = sandbox.output(&["read", "--json", "log.csv", "missing.xml", &fixture("junit.xml")]);
    let lines = json_lines(&String::from_utf8_lossy(&output.stdout));
    assert_eq!((output.status.code(), &lines[2]["format"]), (Some(2), &json!("junit")));
    assert!(lines[0]["error"].as_str().unwrap().contains("date_order"));
    assert!(String::from_utf8_lossy(&output.stderr).contains("missing.xml"));

    sandbox.write("orcas.yaml", "stages:\n  - name: ingest\n    settings: {date_order: dmy}\n");
    assert_eq!(sandbox.json(&["read", "log.csv", "--config", "orcas.yaml"])["issues"]["total"], 1);
}

#[test]
fn a_folder_of_mixed_output_gives_its_evidence_and_no_problem() {
    let sandbox = Sandbox::new();
    for name in ["nunit3.xml", "tap.txt", "lcov.info"] {
        let text = std::fs::read_to_string(fixture(name)).unwrap();
        sandbox.write(&format!("out/{name}"), text);
    }
    for (name, content) in
        [("build.log", "[INFO] done\n"), ("index.html", "<html>"), ("a.o", "\x7fELF\0\0\0\0")]
    {
        sandbox.write(&format!("out/{name}"), content);
    }
    let status = sandbox.assess(&["--tests", "out"]);
    assert_eq!((&status["tests"]["runs"], &status["tests"]["executions"]), (&json!(2), &json!(4)));
    assert_eq!(status["problems"], json!([]));
}

#[test]
fn a_test_that_vanishes_from_a_green_report_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("out/report.xml", junit(Some(days_ago(2.0)), &["starts", "imports"]));
    sandbox.assess(&["--tests", "out"]);
    sandbox.write("out/report.xml", junit(Some(days_ago(1.0)), &["starts"]));
    let problems = sandbox.assess(&["--tests", "out"])["problems"].to_string();
    assert!(problems.contains("vanished") && problems.contains("pump::imports"), "{problems}");
}

#[test]
fn a_live_tracker_is_polled_with_its_token_and_resumed_after_a_restart() {
    let server = Arc::new(tiny_http::Server::http("127.0.0.1:0").unwrap());
    let at = days_ago(3.0).to_rfc3339();
    let page =
        json!([{"number": 1, "title": "Stall", "labels": ["bug"], "created_at": at, "updated_at": at}]);
    let listener = server.clone();
    let requests = std::thread::spawn(move || {
        let answer = |request: tiny_http::Request| {
            let has_token = request.headers().iter().any(|header| header.value == "Bearer s3cret");
            let seen = (has_token, request.url().contains("since="));
            request.respond(tiny_http::Response::from_string(page.to_string())).unwrap();
            seen
        };
        listener.incoming_requests().map(answer).collect::<Vec<_>>()
    });
    let mut sandbox = Sandbox::new();
    sandbox.set_env("TOKEN", "s3cret");
    let url = format!("http://{}", server.server_addr());
    let tracker = json!({"type": "github", "project": "acme/pump", "url": url, "token": "${TOKEN}"});
    sandbox.write("orcas.yaml", json!({"projects": [{"name": "pump", "trackers": [tracker]}]}).to_string());
    for _ in 0..2 {
        assert_eq!(sandbox.assess(&["--config", "orcas.yaml"])["defects"]["total"], 1);
    }
    server.unblock();
    assert_eq!(requests.join().unwrap(), [(true, false), (true, true)]);
}
