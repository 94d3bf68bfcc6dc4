//! Solving fault trees.

use orcas_tests::{Sandbox, shared_data};

use crate::measure::{Results, cost, median_cost};

pub fn measure(results: &mut Results) {
    let sandbox = Sandbox::new();
    let file = shared_data("fault-trees/aralia/baobab1.xml");
    let cost = median_cost(5, || cost(&sandbox.command(&["risk", &file.to_string_lossy()])));
    results.add("`orcas risk`", &cost.to_string(), "", "");
}
