use orcas_sdk::assessment::evidence::{Basis, Evidence, Grade, Level, Support, Trigger};
use orcas_sdk::classification::Class;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::project::{assess, named, next, tagged, test};

/// The cells that score, such as `system workload/stress 1`.
fn scored(evidence: &Evidence) -> String {
    let cells = evidence
        .cells
        .iter()
        .filter_map(|cell| Some((cell, cell.support.score.filter(|score| *score > 0.0)?)));
    cells
        .map(|(cell, score)| format!("{} {} {score}", cell.level, cell.trigger))
        .collect::<Vec<_>>()
        .join(", ")
}

fn cells_of(test: Value) -> String {
    let (evidence, warnings) = assess(json!({}), json!({"tests": [test]}));
    assert_eq!(warnings, [""; 0]);
    scored(&evidence)
}

fn cell(evidence: &Evidence, level: Level, trigger: Trigger) -> &Support {
    &evidence.cells.iter().find(|cell| (cell.level, cell.trigger) == (level, trigger)).unwrap().support
}

#[test]
fn with_no_tests_there_are_no_ratios() {
    let (evidence, _) = assess(json!({}), json!({}));
    assert_eq!(
        [evidence.requirements, evidence.triggers, evidence.structural, evidence.completeness],
        [None; 4]
    );
    assert_eq!((evidence.cells.len(), evidence.next.len()), (15, 0));
}

#[test]
fn tags_properties_and_names_declare_cells() {
    let with = |properties: Value| test("suite", "a", json!({"properties": properties}));
    for (test, cells) in [
        (tagged("a", &["trigger:variation"]), "component variation 1"),
        (tagged("a", &["@trigger=Workload/Stress"]), "system workload/stress 1"),
        (tagged("a", &["integration", "trigger(sequence)"]), "subsystem sequence 1"),
        (tagged("a", &["odc_subsystem_simple_path"]), "subsystem simple path 1"),
        (tagged("a", &["indirect-trigger:startup"]), "system startup/restart 0.5"),
        (
            with(json!([["Trigger", "Complex Path, interaction"]])),
            "subsystem complex path 1, subsystem interaction 1",
        ),
        (
            with(json!([["trigger", "['coverage', 'sequence']"], ["level", "unit"]])),
            "component coverage 1, component sequence 1",
        ),
        (with(json!([["Category", "trigger:configuration"], ["level", "3"]])), "system configuration 1"),
        (named("tests::odc_system_recovery_stress_counter_is_reset"), "system recovery/exception 1"),
        (named("odc_subsystem::odcVariationOfInputs"), "subsystem variation 1"),
    ] {
        assert_eq!(cells_of(test.clone()), cells, "{test}");
    }
}

#[test]
fn a_guess_scores_as_indirect_at_most() {
    let plain = "component simple path 0.5, component coverage 0.5";
    for (suite, name, cells) in [
        ("tests.test_sum", "test_adds", plain),
        ("tests.test_sum", "test_adds[2-3]", "component variation 0.5"),
        ("SumTest", "rejectsNegativeInput()", "component variation 0.5"),
        ("queue", "tests::push_then_pop", "component sequence 0.5"),
        ("tests.integration.test_db", "test_concurrent_writers", "subsystem interaction 0.5"),
        ("App.IntegrationTests.Orders", "Places", "subsystem simple path 0.5, subsystem coverage 0.5"),
        ("tests.e2e.test_shop", "test_checkout", "system normal mode 0.5"),
        ("tests.system.test_boot", "test_restart", "system startup/restart 0.5"),
        ("app", "stress::many_clients", "system workload/stress 0.5"),
        // None of these is a system test, whatever its words.
        ("tests.test_config", "test_parses_startup_settings", plain),
        ("System.Text.Tests.Builder", "Appends", plain),
        ("tests.test_file_system", "test_system_call", plain),
        ("trigger_coverage", "trigger_workload_fires", plain),
        ("tests.unit.test_stress", "test_beam", plain),
    ] {
        assert_eq!(cells_of(test(suite, name, json!({}))), cells, "{suite} {name}");
    }
    let guessed_level = test("tests.integration.test_db", "test_a", json!({"tags": ["trigger:variation"]}));
    assert_eq!(cells_of(guessed_level), "subsystem variation 0.5");

    let (evidence, _) = assess(json!({}), json!({"tests": [named("adds")]}));
    assert_eq!(cell(&evidence, Level::Component, Trigger::Coverage).basis, Some(Basis::Inferred));
    assert_eq!(assess(json!({"infer": false}), json!({"tests": [named("adds")]})).0.triggers, Some(0.0));
}

#[test]
fn rules_mark_tests_by_name_file_and_tag() {
    let rules = json!([
        {"tests": ["db::*[?]"], "level": "subsystem", "triggers": ["variation"]},
        {"files": ["rig/*.py"], "tags": ["slow"], "triggers": ["workload"], "indirect": true},
        {"tags": ["board=rev2"], "triggers": ["configuration"]},
        {"tests": ["db"], "level": "system"},
    ]);
    let tests = json!([
        test("db", "put[1]", json!({})),
        test("a", "b", json!({"file": "C:\\ci\\rig\\load.py", "tags": ["Slow"]})),
        test("a", "c", json!({"file": "big_rig/load.py", "tags": ["slow"]})),
        test("a", "d", json!({"properties": [["board", "rev2"]]})),
    ]);
    let (evidence, warnings) = assess(json!({"rules": rules, "infer": false}), json!({"tests": tests}));
    assert_eq!(
        scored(&evidence),
        "subsystem variation 1, system configuration 1, system workload/stress 0.5"
    );
    assert_eq!(cell(&evidence, Level::System, Trigger::Workload).test_count, 1);
    assert!(matches!(&warnings[..], [only] if only.starts_with("rules[3] matches no test")));
}

#[test]
fn skipped_and_vanished_tests_are_no_evidence_and_failures_are_flagged() {
    let with = |name, trigger: &str, outcome| {
        test("s", name, json!({"tags": [format!("trigger:{trigger}")], "outcome": outcome}))
    };
    let mut gone = with("gone", "configuration", "passed");
    gone["vanished"] = json!(true);
    let mut tests: Vec<_> = ["a", "b", "c"].map(|name| with(name, "recovery", "passed")).into();
    tests.extend([with("z", "recovery", "error"), with("off", "workload", "skipped"), gone]);

    let (evidence, _) = assess(json!({"listed_tests": 2}), json!({"tests": tests}));
    assert_eq!(scored(&evidence), "system recovery/exception 1");
    let recovery = cell(&evidence, Level::System, Trigger::Recovery);
    assert_eq!((recovery.test_count, recovery.failing), (4, 1));
    assert_eq!(recovery.tests.iter().map(|test| &test.name).collect::<Vec<_>>(), ["s::z", "s::a"]);
    assert_eq!(next(&evidence)[0], "recovery/exception has 1 failing system test, `s::z`");
    assert!(next(&evidence).contains(&"every system test of workload/stress is skipped"));
    assert!(next(&evidence).contains(&"no system test covers configuration"));
}

#[test]
fn one_failure_in_two_cells_is_one_thing_to_do() {
    let (evidence, _) =
        assess(json!({}), json!({"tests": [test("s", "adds", json!({"outcome": "failed"}))]}));
    assert_eq!(evidence.cells.iter().filter(|cell| cell.support.failing > 0).count(), 2);
    assert_eq!(next(&evidence).iter().filter(|text| text.contains("failing")).count(), 1);
}

#[test]
fn a_wrong_tag_is_named_and_fills_nothing() {
    let tests = [
        tagged("a", &["trigger:varation"]),
        tagged("b", &["trigger:varation"]),
        tagged("c", &["level:unit", "trigger:workload"]),
    ];
    let (evidence, warnings) = assess(json!({"infer": false}), json!({"tests": tests}));
    assert_eq!(scored(&evidence), "");
    assert!(warnings[0].contains("`suite::a` and 1 more: `varation` is not a trigger"), "{warnings:?}");
    assert!(warnings[1].contains("workload/stress is no trigger of the component level"));
}

#[test]
fn records_count_between_their_dates_and_a_waiver_leaves_the_ratio() {
    let recorded = json!([
        {"trigger": "startup", "grade": "complete", "reason": "Power cycled 50 times", "by": "QA", "until": "2026-06-01"},
        {"trigger": "configuration", "grade": "waived", "reason": "It has no settings"},
        {"trigger": "workload", "grade": "complete", "reason": "Old soak", "until": "2026-05-31"},
        {"trigger": "recovery", "grade": "complete", "reason": "Planned", "date": "2026-06-02"},
    ]);
    let (evidence, warnings) = assess(json!({"recorded": recorded}), json!({}));
    assert_eq!(evidence.triggers, Some(1.0 / 14.0));
    let startup = cell(&evidence, Level::System, Trigger::Startup);
    assert_eq!(
        (startup.basis, startup.records[0].reason.as_str()),
        (Some(Basis::Recorded), "Power cycled 50 times")
    );
    assert_eq!(cell(&evidence, Level::System, Trigger::Configuration).grade, Grade::Waived);
    assert_eq!(warnings, ["recorded[2] ran out on 2026-05-31 and no longer counts; renew or remove it"]);
}

#[test]
fn a_defect_takes_the_trigger_of_its_tests() {
    let tests = [tagged("a", &["trigger:sequence"]), named("rejects_empty"), named("rejects_null")];
    let defects = json!([
        {"id": "1", "class_probabilities": {"timing": 0.75, "checking": 0.25}, "failed_tests": ["suite::a", "suite::rejects_empty", "suite::rejects_null"]},
        {"id": "2", "failed_tests": ["suite::rejects_empty"]},
        {"id": "3", "class": "checking", "fields": [["Trigger", "Variation"]]},
        {"id": "4", "class": "checking"},
    ]);
    let (evidence, _) = assess(json!({}), json!({"tests": tests, "defects": defects}));
    let [variation, sequence] = &evidence.finds[..] else { panic!("{:?}", evidence.finds) };
    assert_eq!(
        (variation.trigger, &variation.defects[..]),
        (Trigger::Variation, &["2".to_string(), "3".into()][..])
    );
    assert_eq!(
        (variation.unclassified, variation.inferred, variation.by_class[&Class::Checking]),
        (1, 1, 1.0)
    );
    assert_eq!(
        (sequence.trigger, sequence.inferred, sequence.by_class[&Class::Timing]),
        (Trigger::Sequence, 0, 0.75)
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_name_or_tag_is_read_and_only_a_declaration_is_complete(text in r"(req|REQ|unit|system|stress|é|Ü|日|[0-9]|[-_.:/\[\]() ]){0,12}") {
        let snapshot = json!({"tests": [test(&text, &text, json!({"file": text, "properties": [["req", text]]}))], "requirements": [{"id": "REQ-1"}, {"id": text}]});
        let (evidence, _) = assess(json!({}), snapshot);
        prop_assert!(evidence.cells.iter().all(|cell| cell.support.grade < Grade::Complete));
        prop_assert!(evidence.triggers > Some(0.0));
    }
}
