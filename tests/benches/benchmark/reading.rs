//! Reading large reports.

use orcas_tests::{Sandbox, junit};

use crate::measure::{Results, cost, median_cost};

pub fn measure(results: &mut Results) {
    let sandbox = Sandbox::new();
    let file = sandbox.write("report.xml", junit(None, &["starts"]));
    let cost = median_cost(5, || cost(&sandbox.command(&["read", &file.to_string_lossy()])));
    results.add("`orcas read`", &cost.to_string(), "", "");
}
