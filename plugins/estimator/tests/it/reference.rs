//! The published series, against their best known fits.

use std::collections::BTreeMap;

use orcas_sdk::files::Table;
use serde_json::{Value, json};

use crate::given::{assert_near, fit_file, model, shared};

pub type Record = BTreeMap<String, String>;

pub fn records(path: &str) -> Vec<Record> {
    let mut table = Table::open(shared(path), None).unwrap();
    table.find_header(|_| true);
    let names = table.header.names().iter().enumerate();
    table
        .rows
        .iter()
        .map(|row| names.clone().map(|(at, name)| (name.clone(), row.get(at).into())).collect())
        .collect()
}

/// Absent where the cell is empty or infinite.
pub fn number(record: &Record, column: &str) -> Option<f64> {
    record[column].parse().ok().filter(|value: &f64| value.is_finite())
}

pub fn all_series() -> Vec<Record> {
    let series: Vec<_> =
        records("growth/SERIES.csv").into_iter().filter(|row| row["layout"] != "original").collect();
    assert_eq!(series.len(), 71);
    series
}

fn fit_series(series: &Record) -> Value {
    let flags = json!({"tail": number(series, "failure_free_tail")});
    fit_file(&shared(&format!("growth/{}", series["file"])), flags).unwrap().json
}

#[test]
#[ignore = "needs ../shared"]
fn every_model_reaches_its_best_known_likelihood() {
    let reports: BTreeMap<_, _> =
        all_series().iter().map(|row| (row["dataset"].clone(), fit_series(row))).collect();
    let rows = records("growth/fits.csv");
    let (mut missed, mut worst) = (Vec::new(), 0.0_f64);
    for row in &rows {
        let name = format!("{} {}", row["dataset"], row["model"]);
        let fitted = model(&reports[&row["dataset"]], &row["model"]);
        let gap = fitted["log_likelihood"].as_f64().unwrap() - number(row, "loglik").unwrap();
        worst = worst.max(gap.abs());
        if gap.abs() > 0.01 {
            missed.push(format!("{name}: {gap}"));
        }
        assert_eq!(fitted["predicted_total"].is_null(), number(row, "omega").is_none(), "{name}: {fitted}");
        assert_eq!(fitted["limit"].as_str().unwrap_or_default(), row["limit_model"], "{name}: {fitted}");
    }
    println!("{} of {} fits match; the largest gap is {worst:.1e}", rows.len() - missed.len(), rows.len());
    assert_eq!((rows.len(), missed), (1046, Vec::new()));
}

#[test]
#[ignore = "needs ../shared"]
fn stability_is_reproduced_with_its_intervals() {
    let mut reports = BTreeMap::new();
    for row in records("growth/stability.csv") {
        let path = shared(&format!("growth/grouped/{}.csv", row["dataset"]));
        let report = reports.entry(path.clone()).or_insert_with(|| fit_file(&path, json!({})).unwrap().json);
        let period = &report["stability"][row["interval"].parse::<usize>().unwrap() - 1];
        let pairs = [
            (&period["predicted_total"], "omega"),
            (&period["change"], "relative_change"),
            (&period["total_interval"]["low"], "omega_profile95_low"),
            (&period["total_interval"]["high"], "omega_profile95_high"),
        ];
        for (actual, column) in pairs {
            let agrees = match (actual.as_f64(), number(&row, column)) {
                (Some(actual), Some(expected)) => (actual - expected).abs() <= 1e-3 * expected.abs() + 1e-6,
                (actual, expected) => actual == expected,
            };
            assert!(agrees, "{column} of {row:?} is {actual}");
        }
        if !row["over_10_percent"].is_empty() {
            assert_eq!(period["exceeded"], row["over_10_percent"] == "True", "{row:?}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_original_files_give_the_same_fits() {
    let mut cases = vec![
        ("sfrat_model_data.csv", json!({"tail": 2526}), "musa_sys1".to_owned()),
        ("sfrat_model_data_DATA2.csv", json!({}), "lyu_data2".into()),
        ("csfrat_ds1.csv", json!({}), "csfrat_ds1".into()),
        ("csfrat_covariate_data.xlsx", json!({"sheet": "DS2"}), "csfrat_ds2".into()),
        ("sfrat_example_failure_data_sets.xlsx", json!({"sheet": "J3"}), "lyu_j3".into()),
        ("wood_TR-96.csv", json!({}), "tandem_r1".into()),
        ("wood_TR-96.csv", json!({"series": "R3"}), "tandem_r3".into()),
    ];
    for series in all_series() {
        if let Some((_, sheet)) = series["source_path"].split_once("model_data.xlsx#") {
            cases.push(("sfrat_model_data.xlsx", json!({"sheet": sheet}), series["dataset"].clone()));
        }
    }
    let fits = records("growth/fits.csv");
    for (file, flags, dataset) in cases {
        let report = fit_file(&shared(&format!("growth/originals/{file}")), flags).unwrap().json;
        let best =
            fits.iter().find(|row| row["dataset"] == dataset && row["model"] == "exponential").unwrap();
        assert_near(
            model(&report, "exponential")["log_likelihood"].as_f64(),
            number(best, "loglik").unwrap(),
            1e-6,
        );
    }
}
