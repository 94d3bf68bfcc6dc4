//! Fitting growth models.

use orcas_tests::{Sandbox, shared_data};

use crate::measure::{Results, cost, median_cost};

pub fn measure(results: &mut Results) {
    let sandbox = Sandbox::new();
    let file = shared_data("growth/grouped/tohma.csv");
    let cost = median_cost(5, || cost(&sandbox.command(&["fit", &file.to_string_lossy()])));
    results.add("`orcas fit`", &cost.to_string(), "", "");
}
