//! The stability rule on the latent defects, and on curves that fit poorly.

use chrono::TimeDelta;
use orcas_sdk::assessment::estimate::StabilityState;
use orcas_sdk::assessment::latent::{Latent, Movement, MovingChange};
use serde_json::json;

use crate::host::{Host, JUMP, STEADY};

const DAY: TimeDelta = TimeDelta::days(1);

fn stable() -> Latent {
    Latent {
        defects: Some(40.0),
        headline: true,
        state: StabilityState::Stable,
        threshold: 0.1,
        ..Latent::default()
    }
}

/// A project whose latent defects have just risen from 40 to 50.
fn after_a_rise() -> Host {
    let mut host = Host::new(json!({"rules": {"surge": {"enabled": false}}}));
    host.predict(STEADY);
    host.find_defects(2, host.now - DAY);
    let change = MovingChange {
        commit: "3fa9c1d".repeat(5),
        subject: "Add the valve driver".into(),
        added_lines: 1200,
        defects: 7.5,
        ..MovingChange::default()
    };
    let movement = Movement {
        start: host.now - DAY * 7,
        end: host.now,
        from: 40.0,
        to: 50.0,
        large: true,
        follows_rise: false,
        by_code: 8.0,
        by_defects: 2.5,
        changes: vec![change],
        defects: vec!["d1".into(), "d0".into()],
        defect_count: 2,
        files: vec!["src/valve.c".into(), "src/pump.c".into()],
    };
    let state = StabilityState::Unstable;
    host.input.latent = Some(Latent { defects: Some(50.0), state, movement: Some(movement), ..stable() });
    host
}

fn latent(host: &mut Host) -> &mut Latent {
    host.input.latent.as_mut().unwrap()
}

#[test]
fn a_rise_names_its_changes_defects_and_files() {
    let mut host = after_a_rise();
    assert_eq!(host.at_once(), ["firing stability"]);
    let alert = &host.alerts()[0];
    assert_eq!((alert.value, alert.threshold), (Some(0.25), Some(0.1)));
    assert_eq!(
        alert.summary,
        "The latent defects rose by 25%, from 40 to 50, in the 7 days to 2026-05-25. The limit is 10%. \
         New code added 8: 3fa9c1d \"Add the valve driver\" (1,200 lines). Finding 2 defects added 2.5, since \
         it points to more. Test src/valve.c, src/pump.c first."
    );
    assert_eq!((alert.defect_count, alert.defects[0].id.as_str()), (2, "d1"));
    let kinds: Vec<_> = alert.mentions.iter().map(|mention| mention.kind.as_str()).collect();
    assert_eq!(kinds, ["commit", "file", "file"]);
}

#[test]
fn a_small_move_or_one_beside_a_fitting_curve_is_no_alert() {
    let mut host = after_a_rise();
    latent(&mut host).movement.as_mut().unwrap().large = false;
    assert!(host.at_once().is_empty());

    let mut host = after_a_rise();
    latent(&mut host).headline = false;
    assert!(host.at_once().is_empty());
}

#[test]
fn a_change_that_is_pushed_away_resolves_its_alert_at_once() {
    let mut host = after_a_rise();
    host.assess();
    host.input.latent = Some(stable());
    assert_eq!(host.after(DAY), ["resolved stability"]);
    assert_eq!(
        host.alerts()[0].summary,
        "The change behind it, 3fa9c1d, is no longer in the watched code. The latent defects have settled at 40."
    );
}

#[test]
fn an_old_move_is_no_longer_news_and_is_not_called_settled() {
    let mut host = after_a_rise();
    host.assess();
    host.after(DAY * 20);
    assert_eq!(host.firing(), 1);
    assert_eq!(host.after(DAY), ["resolved stability"]);
    assert!(host.alerts()[0].summary.ends_with("Too little work has followed to call them stable."));
}

#[test]
fn living_code_is_watched_by_its_release_and_not_by_its_classes() {
    let mut host = Host::new(json!({}));
    host.predict(JUMP);
    let scope = |name: &str| json!([{"name": name, "defects": 50.0, "stability": host.input.stability}]);
    let growth = json!({"releases": scope("v1"), "classes": scope("checking")});
    (host.input.growth, host.input.latent) = (serde_json::from_value(growth).unwrap(), Some(stable()));
    assert_eq!(host.at_once(), ["firing stability release v1"]);
}

#[test]
fn in_living_code_a_release_alerts_only_when_a_total_that_was_a_guide_is_upset() {
    let fires = |is_living: bool, totals: [Option<f64>; 2], defects: f64, growth_shown: bool| {
        let mut host = Host::new(json!({}));
        host.predict(STEADY);
        let mut stability = host.stability(&totals);
        (stability.steps[0].defects, stability.steps[0].growth_shown) = (defects, growth_shown);
        let growth = json!({"releases": [{"name": "v1", "stability": stability}]});
        host.input.growth = serde_json::from_value(growth).unwrap();
        host.input.latent = is_living.then(stable);
        host.at_once() == ["firing stability release v1"]
    };
    assert!(fires(true, [Some(11.0), Some(14.0)], 10.0, true));
    assert!(fires(true, [Some(11.0), None], 10.0, true));
    for (totals, defects, growth_shown) in [
        ([Some(11.0), Some(13.0)], 10.0, true),
        ([Some(9.0), Some(100.0)], 9.0, true),
        ([Some(209.0), Some(163.0)], 99.0, false),
        ([None, Some(30.0)], 20.0, false),
    ] {
        assert!(!fires(true, totals, defects, growth_shown), "{totals:?}");
        assert!(fires(false, totals, defects, growth_shown), "{totals:?}");
    }
}

#[test]
fn a_curve_that_fits_poorly_raises_no_alert() {
    let mut host = Host::new(json!({}));
    host.predict(JUMP);
    host.input.stability.as_mut().unwrap().poor_fit = true;
    let scope = json!([{"name": "checking", "defects": 50.0, "stability": host.input.stability}]);
    host.input.growth = serde_json::from_value(json!({"releases": scope, "classes": scope})).unwrap();
    assert!(host.at_once().is_empty());
}
