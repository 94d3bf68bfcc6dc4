//! `/metrics` and `/healthz`.

mod site;

use std::process::Command;

use orcas_tests::{Sandbox, days_ago, junit, workspace};
use serde_json::json;
use site::{Site, pump};

/// One project with every kind of figure, and one with none and an awkward name.
fn two_projects() -> (Sandbox, Site) {
    let sandbox = Sandbox::new();
    pump(&sandbox);
    sandbox.repository("new");
    sandbox.write("results/unit.xml", junit(Some(days_ago(80.0)), &["leak_small", "leak_large"]));
    let risk = json!({"models": [workspace("pipelines/mini-aercam/model.yaml")]});
    let projects = json!([
        {"repository": "pump", "tests": ["results"], "settings": {"risk": risk}},
        {"repository": "new", "name": "a \"new\" \\ one"},
    ]);
    sandbox.write("orcas.yaml", json!({"projects": projects}).to_string());
    let site = Site::start(&sandbox, &[]);
    (sandbox, site)
}

#[test]
fn metrics_give_the_figures_of_the_assessment_and_no_others() {
    let (sandbox, site) = two_projects();
    let (text, status) = (site.get("/metrics").text, sandbox.status());
    assert!(text.lines().all(|line| line.starts_with("# ") || line.starts_with("orcas_")));
    let value = |start: &str| {
        let line = text.lines().find(|line| line.starts_with(start))?;
        line.rsplit(' ').next()?.parse::<f64>().ok()
    };
    for (start, figure) in [
        ("orcas_defects{project=\"pump\",class=\"checking\"}", &status["defects"]["by_class"]["checking"]),
        ("orcas_predicted_defects{project=\"pump\"}", &status["stability"]["predicted_total"]),
        ("orcas_failure_probability{project=\"pump\"", &status["failure_probability"]["total"]),
        ("orcas_risk_probability{project=\"pump\"", &status["risk"]["tops"][0]["probability"]),
    ] {
        assert_eq!(value(start), Some(figure.as_f64().expect(start)), "{start}");
    }
    let new = r#"{project="a \"new\" \\ one""#;
    assert_eq!(value(&format!("orcas_commits{new}")), Some(0.0));
    assert_eq!(value(&format!("orcas_predicted_defects{new}")), None);
    assert_eq!(value(&format!("orcas_failure_probability{new}")), None);
}

#[test]
#[ignore = "needs promtool"]
fn promtool_accepts_the_metrics() {
    let (sandbox, site) = two_projects();
    let metrics = std::fs::File::open(sandbox.write("metrics.txt", site.get("/metrics").text)).unwrap();
    let checked =
        Command::new("promtool").args(["check", "metrics"]).stdin(metrics).output().expect("promtool");
    assert!(checked.status.success(), "{}", String::from_utf8_lossy(&checked.stderr));
}

#[test]
fn health_fails_while_the_database_cannot_be_written() {
    let sandbox = Sandbox::new();
    let repository = sandbox.repository("pump");
    let site = Site::start(&sandbox, &["pump"]);
    assert_eq!(site.get("/healthz").json(), json!({"status": "ok"}));

    let other = rusqlite::Connection::open(sandbox.path("orcas.db")).unwrap();
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    repository.commit(orcas_tests::Commit::fix(days_ago(1.0), 1));
    let health = |status| {
        orcas_tests::wait_for("the health to change", || {
            Some(site.get("/healthz")).filter(|answer| answer.status == status)
        })
    };
    assert!(health(503).json()["reason"].as_str().unwrap().contains("locked"));
    assert!(site.get("/metrics").text.contains("\norcas_healthy 0\n"));
    drop(other);
    health(200);
}
