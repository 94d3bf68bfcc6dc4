//! System risk in `orcas status`.

use orcas_sdk::assessment::Assessment;

use super::Lines;

pub fn add_lines(assessment: &Assessment, lines: &mut Lines) {
    let tops = assessment.risk.iter().flat_map(|risk| &risk.tops);
    lines.add_all("Risk", tops.filter_map(|top| Some(format!("{}: {:.3e}", top.name, top.probability?))));
}
