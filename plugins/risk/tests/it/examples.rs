//! The worked examples give the figures of NASA's guide.

use orcas_sdk::assessment::risk::{CutSetType, CutSetTypes, NodeKind, Risk, Spread, Worth};
use serde_json::json;

use crate::{assert_near, example, leak_tests, risk, run, solve};

#[track_caller]
fn assert_spread(found: Option<Spread>, wanted: [f64; 4], tolerance: f64) {
    let Spread { low, median, mean, high } = found.unwrap();
    [low, median, mean, high]
        .into_iter()
        .zip(wanted)
        .for_each(|(found, wanted)| assert_near(found, wanted, tolerance));
}

fn aercam(model: &str, passed: usize, failed: usize) -> Risk {
    risk(&run(&[model], json!({"snapshot": {"tests": leak_tests(passed, failed)}})).unwrap())
}

#[test]
fn mini_aercam_needs_660_more_tests_after_350() {
    let risk = aercam(&example("mini-aercam"), 350, 0);
    assert_spread(risk.events[0].posterior, [5.61e-6, 6.49e-4, 1.42e-3, 5.47e-3], 4e-3);
    let needed = &risk.tests_needed[0];
    assert_eq!((needed.further_tests, needed.further_tests_with_one_failure), (Some(660), Some(2055 - 350)));
    assert_near(needed.confidence, 0.75, 5e-3);
    let top = &risk.tops[0];
    assert_near(top.probability, 6e-4 * 0.5 / 351.0, 1e-3);
    assert_eq!((top.analysis.cut_sets[0].kind, top.analysis.software_share), (CutSetType::C, Some(1.0)));
    assert_eq!(top.analysis.importance[0].reduction_worth, Worth::Infinite);
    assert_near(top.analysis.uncertainty.unwrap().spread.high, 6e-4 * 5.47e-3, 0.05);
}

#[test]
fn the_bound_is_shown_by_1010_tests_or_2055_with_a_failure() {
    let further =
        |passed, failed| aercam(&example("mini-aercam"), passed, failed).tests_needed[0].further_tests;
    assert_eq!([further(0, 0), further(1009, 0), further(1010, 0)], [Some(1010), Some(1), Some(0)]);
    assert_eq!([further(2053, 1), further(2054, 1)], [Some(1), Some(0)]);
}

#[test]
fn the_limit_alone_gives_a_bound_of_0_017() {
    let risk = aercam(&example("mini-aercam").replace("bound: 1.9e-3", ""), 350, 0);
    assert_near(risk.tests_needed[0].bound, 1e-5 / 6e-4, 1e-3);
    assert_eq!(risk.tests_needed[0].further_tests, Some(0));
}

#[test]
fn launch_vehicle_data_is_shared_among_failure_modes() {
    let risk = solve(&example("launch-vehicle"));
    assert_spread(risk.events[0].posterior, [1.589e-3, 6.414e-3, 7.431e-3, 1.675e-2], 5e-4);
    assert_spread(risk.events[1].posterior, [1.02e-4, 1.84e-3, 2.80e-3, 8.77e-3], 0.02);
    assert_spread(risk.events[2].posterior, [8.08e-8, 2.20e-4, 9.34e-4, 4.30e-3], 0.06);
    assert_spread(
        risk.tops[0].analysis.uncertainty.map(|all| all.spread),
        [3.47e-3, 1.01e-2, 1.11e-2, 2.23e-2],
        0.04,
    );
    assert_eq!(risk.tops[0].analysis.cut_set_types, Some(CutSetTypes { a: 0, b: 3, c: 0 }));
}

#[test]
fn whole_launch_records_give_the_guides_posteriors() {
    let posterior =
        |record| solve(&format!("events: {{e: {{evidence: [surrogate: {record}]}}}}")).events[0].posterior;
    assert_spread(posterior("{failures: 3, demands: 313}"), [3.47e-3, 1.01e-2, 1.11e-2, 2.23e-2], 5e-3);
    assert_spread(posterior("{failures: 1, demands: 300}"), [5.87e-4, 3.94e-3, 4.98e-3, 1.30e-2], 5e-3);
}

#[test]
fn the_tank_has_eight_prime_implicants_and_feeds_a_tree() {
    let risk = solve(&example("tank"));
    let (spill, full) = (&risk.tops[0], &risk.tops[1]);
    assert_near(full.probability, 0.01355031936, 1e-12);
    assert_eq!(full.analysis.cut_set_types, Some(CutSetTypes { a: 3, b: 1, c: 4 }));
    assert_eq!(
        full.analysis.cut_sets[0].events,
        ["sensor@-2=stuck_low", "controller@-2=ok", "controller@-1=ok"]
    );
    assert_near(spill.probability, 0.02 * 0.01355031936, 1e-12);
    assert_eq!(
        spill.tree.iter().map(|node| node.kind).collect::<Vec<_>>(),
        [NodeKind::And, NodeKind::Flowgraph, NodeKind::Event]
    );
    // With a sound controller: stuck from the start, or stuck later with the level at either end.
    let hardware = 0.01 + 0.99 * 0.01 * 0.3;
    assert_near(spill.analysis.software_share, 1.0 - hardware / 0.01355031936, 1e-9);
}
