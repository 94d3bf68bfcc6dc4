//! Test reports other than JUnit. Each fixture tells of the same run.

use orcas_sdk::events::Outcome;

use crate::{fixture, fixture_text, read, time};

#[test]
fn every_format_tells_the_same_story() {
    for (file, first) in [
        ("junit.xml", "pump.Flow::starts"),
        ("trx.xml", "Tests.dll::Pump.Flow::starts (1)"),
        ("nunit2.xml", "Tests.dll::Pump.Flow::starts(1.5)"),
        ("nunit3.xml", "Pump.Flow::starts"),
        ("xunitnet.xml", "Tests.dll::Pump.Flow::starts"),
        ("testng.xml", "All::Bench::pump.Flow::starts(1)"),
        ("robot.xml", "Pump::Flow::Starts"),
        ("ctest.xml", "pump::starts"),
        ("ctrf.json", "Pump::Flow::starts"),
        ("twister.json", "native_sim::pump.flow::flow.starts"),
        ("gotest.json", "pump::TestFlow"),
        ("tap.txt", "tap::flow::starts"),
        ("unity.txt", "test_flow.c::test_starts"),
    ] {
        let read = fixture(file);
        assert_eq!((read.counts(), read.report.complete), ([3, 1, 1, 1], true), "{file}");
        assert_eq!((&*read.names()[0], read.tests[0].seconds), (first, Some(0.5)), "{file}");
        assert_eq!(read.tests[1].message.as_deref(), Some("still on"), "{file}");
        assert!(file == "unity.txt" || read.tests[0].tags == ["smoke"], "{file}");
        assert!(file.ends_with(".txt") || read.report.time == Some(time("2026-03-04 10:00")), "{file}");
        assert!(read.report.warnings.is_empty(), "{file}: {:?}", read.report.warnings);
    }
}

#[test]
fn trx_counts_the_rows_of_a_data_driven_test_and_reads_each_outcome() {
    let read = fixture("trx.xml");
    assert_eq!(
        read.tests.iter().map(|case| &case.name).collect::<Vec<_>>(),
        ["starts (1)", "starts (2)", "idles"]
    );
    assert_eq!(read.tests[2].outcome, Outcome::Skipped);
}

#[test]
fn retries_are_failed_attempts() {
    for file in ["testng.xml", "ctrf.json"] {
        assert_eq!(fixture(file).tests[0].failed_attempts, 1, "{file}");
    }
    let read = go(&["run T", "fail T", "fail", "run T", "pass T", "pass"]);
    assert_eq!((read.counts(), read.tests[0].failed_attempts), ([1, 1, 0, 0], 1));
}

#[test]
fn a_failure_outside_any_test_keeps_a_run_from_looking_green() {
    for report in [
        "<test-run><test-suite result='Failed' site='TearDown'><test-case name='a' result='Passed'/></test-suite></test-run>",
        "<assemblies><assembly><errors><error/></errors><test name='a' result='Pass'/></assembly></assemblies>",
        "<robot><suite><test><status status='PASS'/></test><kw type='teardown'><status status='FAIL'/></kw></suite></robot>",
        "<TestRun><Results><UnitTestResult outcome='Passed'/></Results>\
         <ResultSummary outcome='Failed'><RunInfo outcome='Error'>It crashed</RunInfo></ResultSummary></TestRun>",
    ] {
        assert_eq!(read(report).counts()[2], 1, "{report}");
    }
}

/// Each event is an action and a test's name.
fn go(events: &[&str]) -> crate::Read {
    let line = |event: &&str| {
        let (action, test) = event.split_once(' ').unwrap_or((event, ""));
        format!("{}\n", serde_json::json!({"Action": action, "Package": "p", "Test": test}))
    };
    read(events.iter().map(line).collect::<String>())
}

#[test]
fn a_go_test_that_never_ends_is_no_pass() {
    assert_eq!(go(&["run TestPanics", "fail"]).tests[0].outcome, Outcome::Error);
    let running = go(&["run TestSlow"]);
    assert_eq!((running.counts(), running.report.complete), ([1, 0, 0, 1], false));
    assert_eq!(go(&["run BenchmarkFast", "pass"]).counts(), [0; 4]);
}

#[test]
fn a_go_build_failure_shows_in_either_form() {
    let plain = "# valve\nvalve.go:3: undefined: x\nFAIL\tvalve [build failed]\n";
    let events = r#"{"ImportPath":"valve [valve.test]","Action":"build-output","Output":"valve.go:3: undefined: x\n"}
{"ImportPath":"valve [valve.test]","Action":"build-fail"}
{"Action":"fail","Package":"valve"}
"#;
    for failure in [plain, events] {
        let read = read(format!("{failure}{}", fixture_text("gotest.json")));
        assert_eq!((read.counts(), &*read.tests[3].suite), ([4, 1, 2, 1], "valve"));
        assert!(read.tests[3].message.as_ref().unwrap().contains("undefined: x"));
    }
}

#[test]
fn tap_is_complete_only_if_its_plan_was_met() {
    assert!(read("1..2\nok\nok 2 # skip\n").report.complete);
    for stream in ["1..3\nok 1\n", "ok 1\nok 2\n", "1..1\nok 1\nBail out! no power\n"] {
        assert!(!read(stream).report.complete, "{stream}");
    }
}

#[test]
fn tap_todo_is_no_pass_and_a_long_message_gives_its_first_line() {
    let read = read("1..2\nok 1 # TODO\nnot ok 2\n  ---\n  error: |-\n    still on\n    at night\n  ...\n");
    assert_eq!((read.counts(), read.tests[1].message.as_deref()), ([2, 0, 1, 1], Some("still on")));
}

#[test]
fn a_method_named_in_a_tap_description_excuses_no_failure() {
    let read =
        read("1..4\nnot ok 1 - Stream#skip drops items\nnot ok 2 - a #TODO\nnot ok 3 # skip\nok 4 b# skip\n");
    assert_eq!((read.counts(), &*read.tests[0].name), ([4, 0, 1, 3], "Stream#skip drops items"));
}

#[test]
fn unity_reads_colours_and_output_between_a_name_and_its_result() {
    let read = read(
        "TEST(Flow, starts)priming\n PASS\nt.c:3:test_b:\x1b[41mFAIL\x1b[0m: no\n2 Tests 1 Failures 0 Ignored\n",
    );
    assert_eq!(
        (read.names(), read.counts()),
        (vec!["Flow::starts".into(), "t.c::test_b".into()], [2, 1, 1, 0])
    );
}

#[test]
fn json_strings_are_mended() {
    let read = read(fixture_text("ctrf.json").replace("still on", "\\ud83d\\ude00 \\ud83d C:\\x\t\\\"é"));
    assert_eq!(read.tests[1].message.as_deref(), Some("😀 \u{fffd} C:\\x \"é"));
}
