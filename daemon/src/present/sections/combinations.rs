//! How far the tests cover each model of a function's parameters.

use anyhow::Result;
use orcas_sdk::assessment::evidence::{Combinations, Strength};

use super::Subject;
use super::evidence::grade_badge;
use crate::present::view::*;
use crate::words::{count, percent, whole};

pub fn combinations(subject: &Subject, view: &mut View) -> Result<()> {
    let Some(evidence) = subject.assessment.evidence.as_ref().filter(|found| !found.combinations.is_empty())
    else {
        return Ok(());
    };
    view.lead(
        "A *parameter model* puts the values of a function's parameters in classes. Its *t-way* coverage is the \
         share of the allowed combinations of t classes that a passing test has. The weakest model of a level \
         grades that level's variation.",
    );
    view.add(Block::Rows(evidence.combinations.iter().enumerate().map(model).collect()));
    Ok(())
}

fn share(Strength { covered, total, .. }: &Strength, what: &str) -> String {
    let ratio =
        if *total > 0 { format!(" ({})", percent(*covered as f64 / *total as f64)) } else { String::new() };
    format!("{} of {} {what}{ratio}", whole(*covered), whole(*total))
}

fn model((at, model): (usize, &Combinations)) -> Row {
    let of_classes = |strength: &Strength| share(strength, &format!("{}-way combinations", strength.t));
    let boundaries = model.boundaries.first().map(|strength| share(strength, "boundaries"));
    let note: Vec<_> = model.strengths.last().map(of_classes).into_iter().chain(boundaries).collect();

    let (counted, others) = (model.tests.counted, model.tests.not_counted());
    let mut details = vec![
        text!["Parameters: ", Text::joined(model.parameters.iter().map(code), ", ")],
        text![count(counted, "distinct test"), when(!others.is_empty(), format!("; not counted: {others}"))],
    ];
    let lower = model.strengths.split_last().map_or(&[][..], |(_, lower)| lower);
    details.extend(lower.iter().map(|strength| Text::from(of_classes(strength))));
    details.extend(model.missing.iter().map(|missing| text!["No test has ", code(missing)]));
    details.extend(
        model.missing_boundaries.iter().map(|missing| text!["No test has the boundary ", code(missing)]),
    );
    Row {
        id: format!("model-{at}"),
        title: text![code(&model.name), muted(format!(", {}", model.level))],
        note: note.join(", "),
        marks: grade_badge(model.grade, true),
        details,
        is_open_in_report: true,
    }
}
