//! Published models with known answers.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde_json::json;

use crate::{assert_near, command, example, risk, run, solve, workspace};

fn data(path: &str) -> PathBuf {
    workspace().join("../shared/data").join(path)
}

fn rows(path: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(data(path)).unwrap();
    text.lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect()
}

/// The rows that have an answer, by the files of their model.
fn models(folder: &str) -> BTreeMap<Vec<PathBuf>, Vec<Vec<String>>> {
    let mut models = BTreeMap::<_, Vec<_>>::new();
    for row in rows("fault-trees/EXPECTED.csv")
        .into_iter()
        .filter(|row| row[0].starts_with(folder) && !row[2].is_empty())
    {
        models
            .entry(row[0].split(';').map(|file| data("fault-trees").join(file)).collect())
            .or_default()
            .push(row);
    }
    assert!(models.len() > 20);
    models
}

fn check(output: &orcas_sdk::protocol::Output, rows: &[Vec<String>]) {
    let risk = risk(output);
    let tops = risk.tops.iter().map(|top| (&top.name, top.probability, top.analysis.cut_set_count));
    let all: Vec<_> = tops
        .chain(risk.sequences.iter().map(|sequence| (&sequence.name, sequence.probability, None)))
        .collect();
    for row in rows {
        println!("{} {}", row[0], row[1]);
        let &(_, probability, count) =
            all.iter().find(|found| *found.0 == row[1]).expect("a result of that name");
        assert_near(probability, row[2].parse().unwrap(), 1e-5);
        assert_eq!(count, row[3].parse().ok());
    }
}

#[test]
#[ignore = "needs ../shared/data/fault-trees"]
fn aralia_trees_have_their_known_answers() {
    for (files, rows) in models("aralia") {
        check(&command(json!({"files": files})).unwrap(), &rows);
    }
}

#[test]
#[ignore = "needs ../shared/data/fault-trees"]
fn scram_examples_have_their_known_answers_and_keep_them_when_exported() {
    for (files, rows) in models("scram") {
        let output = command(json!({"files": files, "export": true, "samples": 0})).unwrap();
        check(&output, &rows);
        check(&run(&[&output.documents["export"]], json!({"samples": 0})).unwrap(), &rows);
    }
}

#[test]
#[ignore = "needs ../shared/data/fault-trees"]
fn a_shared_parameter_is_drawn_once_a_trial() {
    let output =
        command(json!({"files": [data("fault-trees/scram/SmallTree/SmallTree.xml")], "samples": 200_000}));
    assert_near(risk(&output.unwrap()).tops[0].analysis.uncertainty.unwrap().spread.mean, 0.0251, 0.01);
}

#[test]
#[ignore = "needs ../shared/data/fault-trees"]
fn the_unsolved_aralia_tree_is_read_and_stops_at_the_budget() {
    let error = command(json!({"files": [data("fault-trees/aralia/nus9601.xml")], "node_budget": 1_000_000}))
        .unwrap_err();
    assert!(error.to_string().contains("outgrew the node budget of 1000000"), "{error}");
}

#[test]
#[ignore = "needs ../shared/data/fault-trees"]
fn a_tight_budget_goes_to_the_best_order() {
    // The best order alone makes 4.5 million nodes.
    let output = command(
        json!({"files": [data("fault-trees/aralia/das9701.xml")], "node_budget": 5_500_000, "cut_sets": false}),
    );
    assert_near(risk(&output.unwrap()).tops[0].probability, 0.074_469_4, 1e-5);
}

#[test]
#[ignore = "needs ../shared/data/dfm"]
fn the_tank_has_the_known_implicants() {
    let found = solve(&example("tank")).tops.remove(1).analysis.cut_sets;
    let wanted: Vec<_> = rows("dfm/tank-implicants.csv").into_iter().filter(|row| row[2] == "true").collect();
    assert_eq!(found.len(), wanted.len());
    for (found, wanted) in found.iter().zip(wanted) {
        let short =
            |fact: &String| fact.replace("sensor", "S").replace("controller", "C").replace("level", "L");
        assert_eq!(
            found.events.iter().map(short).collect::<BTreeSet<_>>(),
            wanted[0].split(" & ").map(String::from).collect()
        );
        assert_near(found.probability, wanted[1].parse().unwrap(), 1e-8);
    }
}
