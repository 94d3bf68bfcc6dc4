//! JUnit's dialects, and the faults in them that have broken other readers.

use orcas_sdk::events::{Outcome, ReportKind};

use crate::{Read, gzip, read, time};

const PASS_AND_FAIL: &str =
    r#"<testsuite name="größe"><testcase name="a"/><testcase name="b"><failure/></testcase></testsuite>"#;

fn suite(header: &str, cases: &str) -> Read {
    read(format!("<testsuites><testsuite {header}>{cases}</testsuite></testsuites>"))
}

fn duration(text: &str) -> Read {
    suite("", &format!("<testcase name='a' time='{text}'/>"))
}

#[test]
fn a_bad_duration_loses_no_result() {
    for text in ["soon", "-3", "NaN", "1e99"] {
        let read = duration(text);
        assert_eq!((read.counts(), read.tests[0].seconds), ([1, 1, 0, 0], None));
        assert!(read.warns(text));
    }
}

#[test]
fn a_comma_is_decimal_alone_and_groups_beside_a_point() {
    let (alone, grouping) = (duration("0,03"), duration("1,200.058"));
    assert_eq!((alone.tests[0].seconds, grouping.tests[0].seconds), (Some(0.03), Some(1200.058)));
    assert!(alone.warns("0,03") && grouping.report.warnings.is_empty());
}

#[test]
fn a_forbidden_character_is_replaced_whether_raw_or_escaped() {
    for escape in ["\x1b", "&#27;"] {
        let read = suite(
            "",
            &format!("<testcase name='a'><failure>{escape}[31m</failure></testcase><testcase name='b'/>"),
        );
        assert_eq!((read.counts(), read.tests[0].message.as_deref()), ([2, 1, 1, 0], Some("\u{fffd}[31m")));
        assert!(read.warns("not allowed"));
    }
}

#[test]
fn marks_utf16_and_gzip_change_nothing() {
    let wide: Vec<u8> = PASS_AND_FAIL.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        format!("\u{feff}{PASS_AND_FAIL}").into(),
        [&[0xff, 0xfe], &wide[..]].concat(),
        wide,
        gzip(PASS_AND_FAIL),
    ] {
        assert_eq!(read(bytes), read(PASS_AND_FAIL));
    }
}

#[test]
fn the_bytes_count_for_more_than_the_declared_encoding() {
    for name in ["utf-16", "utf8", "iso-8859-1", "nonsense"] {
        assert_eq!(
            read(format!("<?xml version='1.0' encoding='{name}'?>{PASS_AND_FAIL}")),
            read(PASS_AND_FAIL)
        );
    }
}

#[test]
fn characters_survive_the_edges_of_buffers() {
    let name = "é€😀".repeat(50);
    let cases: String = (0..1000).map(|n| format!("<testcase name='{name}{n}'/>")).collect();
    let read = suite("", &cases);
    assert!(read.tests.iter().enumerate().all(|(n, case)| case.name == format!("{name}{n}")));
    assert_eq!((read.tests.len(), read.report.warnings.len()), (1000, 0));
}

#[test]
fn huge_text_and_attributes_are_cut_and_the_rest_is_read() {
    let log = "log line\n".repeat(300_000);
    for failure in [format!("<failure><![CDATA[{log}]]></failure>"), format!("<failure message='{log}'/>")] {
        let read = suite("", &format!("<testcase name='a'>{failure}</testcase><testcase name='b'/>"));
        assert_eq!((read.counts(), read.tests[0].message.as_ref().unwrap().len()), ([2, 1, 1, 0], 2000));
    }
}

#[test]
fn a_report_with_no_closing_tag_is_incomplete() {
    let read = read("<testsuite><testcase name='a'><failure/></testcase><testcase name='b'><system-out>");
    assert_eq!((read.report.complete, read.counts()), (false, [1, 0, 1, 0]));
    assert!(read.warns("cut off"));
}

#[test]
fn an_empty_file_is_no_evidence_yet() {
    let report = read("").report;
    assert_eq!((report.kind, report.tests), (ReportKind::Other, None));
    assert!(report.reason.unwrap().contains("no evidence yet"));
}

#[test]
fn elements_are_counted_and_a_header_that_differs_is_named() {
    let read = suite("tests='6' failures='6'", "<testcase name='a'><failure/><rerunFailure/></testcase>");
    assert_eq!(read.counts(), [1, 0, 1, 0]);
    assert!(read.warns("header counts 6"));
}

#[test]
fn a_failure_that_only_the_header_counts_is_a_doubt() {
    for header in ["tests='1' failures='1'", "tests='2' failures='1'", "tests='2' errors='1'"] {
        let doubts = suite(header, "<testcase name='a'/>").report.doubts;
        assert!(doubts.iter().any(|doubt| doubt.contains("no test shows one")), "{header}");
    }
}

#[test]
fn flaky_failures_and_errors_are_failed_attempts_of_one_pass() {
    let read = suite("", "<testcase name='a'><flakyFailure/><flakyError/></testcase>");
    assert_eq!((read.counts(), read.tests[0].failed_attempts), ([1, 1, 0, 0], 2));
    assert_eq!(read.report.tests.unwrap().flaky, 1);
}

#[test]
fn pytest_writes_failed_attempts_as_empty_elements() {
    let cases = "<testcase name='a'/><testcase name='a'/><testcase name='a'><failure/></testcase>\
                 <testcase name='b'/><testcase name='b'/>";
    for header in ["name='pytest'", "name='ours' tests='2' skipped='0' hostname='h'"] {
        let read = suite(header, cases);
        assert_eq!(read.counts(), [2, 1, 1, 0]);
        assert_eq!((read.tests[0].failed_attempts, read.tests[1].failed_attempts), (2, 1));
    }
}

#[test]
fn reruns_are_joined_however_long_the_suite() {
    let cases: String = (0..4000).map(|n| format!("<testcase name='t{n}'/>").repeat(3)).collect();
    assert_eq!(suite("name='pytest'", &cases).counts(), [4000, 4000, 0, 0]);
}

#[test]
fn tests_of_one_title_stay_apart_and_no_failure_is_lost() {
    let apart = suite("name='a'", "<testcase name='t'/></testsuite><testsuite name='b'><testcase name='t'/>");
    assert_eq!(apart.names(), ["a::t", "b::t"]);
    let twins = "<testcase name='t'><failure/></testcase><testcase name='t'/>";
    for header in ["", "tests='1'", "tests='2'", "name='pytest'"] {
        assert_eq!(suite(header, twins).counts(), [2, 1, 1, 0], "{header}");
    }
    let one_place = twins.replace("name='t'", "name='t' file='t.py' line='3'");
    assert_eq!(suite("", &one_place).report.tests.unwrap().flaky, 1);
}

#[test]
fn a_nested_case_is_visited_once() {
    let read = suite(
        "name='a'",
        "<testsuite name='b'><testsuite name='c'><testcase name='t'/></testsuite></testsuite>",
    );
    assert_eq!(read.names(), ["a::b::c::t"]);
}

#[test]
fn an_error_is_a_failure_whatever_the_header_says() {
    for inside in ["<testcase name='load'><error/></testcase>", "<error message='no class'/>"] {
        assert_eq!(suite("tests='0' errors='0'", inside).counts(), [1, 0, 1, 0]);
    }
}

/// The host finds vanished tests by comparing names, so these must not change from run to run.
#[test]
fn names_hold_nothing_of_the_run() {
    let names = |name: &str| {
        suite(&format!("name='{name}' hostname='ci-7'"), "<testcase name='t(Pump@1d6747b)'/>").names()
    };
    assert_eq!(names("Valve-20260304101500"), ["Valve::t(Pump)"]);
    assert_eq!(names("/tmp/build-81/valve.spec.js"), ["valve.spec.js::t(Pump)"]);
    assert_eq!(names("ci-7"), ["t(Pump)"]);
}

#[test]
fn both_roots_read_alike_on_one_line_or_many() {
    let plain = read(PASS_AND_FAIL);
    assert_eq!(plain.counts(), [2, 1, 1, 0]);
    assert_eq!(read(format!("<testsuites>{PASS_AND_FAIL}</testsuites>")), plain);
    assert_eq!(read(PASS_AND_FAIL.replace("><", ">\r\n  <")), plain);
}

#[test]
fn status_and_result_are_read() {
    let cases = "<testcase name='a' status='notrun'/><testcase name='b' status='run' result='skipped'/>\
                 <testcase name='c' status='fail'/>";
    assert_eq!(suite("", cases).counts(), [3, 0, 1, 2]);
}

#[test]
fn malformed_markup_hides_no_failure() {
    for first in [
        "<testcase name='a'>",
        "<testcase name=\"say \"hi\"\"/>",
        "<testcase name='a'>x < y & <init></testcase>",
    ] {
        let read = suite("", &format!("{first}<testcase name='b'><failure/></testcase>"));
        assert_eq!(read.counts(), [2, 1, 1, 0], "{first}");
        assert!(read.warns("line 1"));
    }
}

#[test]
fn properties_time_and_revision_are_kept() {
    let read = suite(
        "name='pump.Flow' timestamp='2026-03-04T10:00:00'",
        "<properties><property name='git.commit' value='1234ABCD'/><property name='level' value='system'/>\
         <property name='env.TOKEN' value='secret'/></properties>\
         <testcase name='t' classname='pump.Flow' time='1.5' trigger='stress'>\
         <properties><property name='tags'>slow, hw</property></properties><skipped/><error message='boom'/></testcase>",
    );
    let case = &read.tests[0];
    assert_eq!(
        (read.report.time, read.report.revision.as_deref()),
        (Some(time("2026-03-04 10:00")), Some("1234abcd"))
    );
    assert_eq!(
        (&*case.suite, case.outcome, case.message.as_deref()),
        ("pump.Flow", Outcome::Error, Some("boom"))
    );
    assert_eq!(case.tags, ["hw", "slow"]);
    assert_eq!(
        case.properties.iter().map(|(name, _)| name).collect::<Vec<_>>(),
        ["level", "trigger", "tags"]
    );
}
