//! The probability of each failure mode, by the first method that the evidence allows.

mod assumptions;
mod bahamas;
mod bounded;
mod common_cause;
mod figure;
mod fitted;
mod matrix;
mod sampling;

use std::path::{Path, PathBuf};

use orcas_sdk::Context;
use orcas_sdk::assessment::estimate::{
    Axis, CommonCause, FailureProbability, Growth, Stability, StabilityState, Weekly,
};
use orcas_sdk::evidence::Defect;

pub use self::bahamas::Process;
use self::bounded::Trial;
pub use self::common_cause::Grades;
use self::figure::{Applicable, Figure, by_mode};
use self::matrix::Matrix;
use crate::project::{Project, RECENT_DAYS, classes, days_before, days_between};
use crate::settings::{Per, Settings, System};
use crate::words::counted;

/// With fewer defects than this in the campaign, a described process is the better guide.
const FEWEST_TO_COUNT: usize = 5;
const PROCESS_HINT: &str = "A described `process` would give a BAHAMAS estimate.";

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Growth,
    Bahamas,
    Bounded,
}

/// What the settings' tables and files hold.
pub struct Quantifier {
    matrix: Matrix,
    /// It depends on the settings alone, so it is worked out once.
    bahamas: Option<Figure>,
    warning: Option<String>,
    pub inputs: Vec<PathBuf>,
}

impl Quantifier {
    pub fn new(settings: &Settings, folder: &Path, problems: &mut Vec<String>) -> Self {
        let mut inputs = Vec::new();
        let matrix = Matrix::preset(&settings.matrix).unwrap_or_else(|| {
            let path = folder.join(&settings.matrix);
            inputs.push(path.clone());
            Matrix::read(&path)
                .map_err(|error| problems.push(format!("matrix: {error:#}")))
                .unwrap_or_default()
        });
        let file = settings.process_file.as_ref().map(|file| folder.join(file));
        let process = described_process(settings, file.as_deref(), problems);
        inputs.extend(file);
        let doubtful = process.as_ref().map(bahamas::beyond_examples).filter(|stages| !stages.is_empty());
        let warning = doubtful.map(|stages| {
            let stages = stages.join(", ");
            format!("the process claims over 3 whole reviews in {stages}, where BAHAMAS is untried; check the figures")
        });
        Self { bahamas: process.map(|process| bahamas::figure(&process, &matrix)), matrix, warning, inputs }
    }

    pub fn quantify(
        &self,
        project: &Project,
        stability: &Stability,
        growth: &Growth,
        context: &mut Context,
    ) -> FailureProbability {
        self.warning.iter().for_each(|warning| context.warn(warning));
        let settings = project.settings;
        let is_stable = stability.state == StabilityState::Stable;
        let on_tests = settings.axis != Axis::Calendar;
        let fitted = (on_tests && is_stable).then(|| fitted::figure(project, growth, &self.matrix)).flatten();
        let trial = Trial::new(project).map(|trial| (trial.figure(project, &self.matrix), trial));
        let scant = too_few_defects(project);
        let hint = if scant.is_some() { format!(" {PROCESS_HINT}") } else { String::new() };
        let mut result = match (&fitted, self.bahamas.as_ref().zip(scant), &trial) {
            (Some(figure), ..) => {
                let reason = "The growth curve over test effort is stable, so its fitted intensity is used.";
                let reason = format!("{reason}{}", repeats(project).unwrap_or_default());
                self.report(project, Method::Growth, figure, project.on_axis(), reason)
            }
            (_, Some((figure, scant)), _) => {
                let reason = format!("{scant}, so the figure comes from the described process.");
                self.report(project, Method::Bahamas, figure, &[], reason)
            }
            (.., Ok((figure, trial))) => {
                let lacking = if is_stable && on_tests {
                    "a rate below one a test"
                } else {
                    "a stable curve over test effort"
                };
                let reason = format!("{}. A growth estimate needs {lacking}.{hint}", trial.describe());
                self.report(project, Method::Bounded, figure, trial.labelled(project), reason)
            }
            (.., Err(missing)) => FailureProbability {
                reason: format!("{missing}{hint}"),
                defects_per_week: self.weekly(project),
                ..FailureProbability::default()
            },
        };
        result.bounded =
            trial.ok().map(|(figure, trial)| trial.summary(&figure, Applicable(settings.applicable())));
        result.matrix.clone_from(&settings.matrix);
        result.mode_prefix = if settings.system == System::Monitor { "UIF" } else { "UCA" }.into();
        let beta = settings.common_cause.as_ref().map(Grades::beta);
        result.common_cause =
            beta.map(|beta| CommonCause { beta, total: result.total.map(|total| beta * total) });
        result
    }

    /// `labelled` are the defects whose classes the figure uses.
    fn report(
        &self,
        project: &Project,
        method: Method,
        figure: &Figure,
        labelled: &[&Defect],
        reason: String,
    ) -> FailureProbability {
        let settings = project.settings;
        let applicable = Applicable(settings.applicable());
        let (name, per) = match method {
            Method::Growth => ("growth", settings.unit()),
            Method::Bahamas => ("bahamas", Per::Demand),
            Method::Bounded => ("bounded", settings.unit()),
        };
        let mut assumptions = assumptions::of_method(method, settings);
        if method != Method::Bahamas {
            let classified = labelled.iter().filter(|defect| classes::chances(defect).is_some()).count();
            assumptions.extend(assumptions::of_classes(classified, labelled.len()));
        }
        assumptions.extend(assumptions::of_matrix(&settings.matrix, &self.matrix, &figure.cells));
        FailureProbability {
            method: Some(name.into()),
            reason,
            per: Some(per.name().into()),
            total: Some(figure.total(applicable)),
            upper_bound: figure.upper_bound,
            interval: Some(figure.interval(applicable)),
            modes: applicable.modes(by_mode(&figure.cells)),
            mode_intervals: figure.mode_intervals(applicable),
            classes: applicable.classes(&figure.cells),
            assumptions,
            ..FailureProbability::default()
        }
    }

    /// Absent with under a week of history, or with no classified defect to split by.
    fn weekly(&self, project: &Project) -> Option<Weekly> {
        let age = Some(days_between(project.start, project.now)).filter(|&days| days >= 7.0)?;
        let since = days_before(project.now, RECENT_DAYS);
        let recent = &project.defects[project.defects.partition_point(|defect| defect.found <= since)..];
        let shares_of = |defects: &[&Defect]| classes::normalised(classes::weights(defects.iter().copied()));
        let shares = shares_of(recent).or_else(|| shares_of(&project.defects))?;
        let per_week = recent.len() as f64 / age.min(RECENT_DAYS) * 7.0;
        let cells = self.matrix.apply(&shares.map(|share| share * per_week));
        let (applicable, modes) = (Applicable(project.settings.applicable()), by_mode(&cells));
        Some(Weekly {
            total: applicable.total(modes),
            modes: applicable.modes(modes),
            classes: applicable.classes(&cells),
        })
    }
}

/// The process, if it is described with no problems.
fn described_process(
    settings: &Settings,
    file: Option<&Path>,
    problems: &mut Vec<String>,
) -> Option<Process> {
    let (process, place) = match file {
        Some(path) => {
            let read =
                bahamas::files::read(path).map_err(|error| problems.push(format!("process_file: {error:#}")));
            (read.ok()?, format!("process_file: {}: ", path.display()))
        }
        None => (settings.process.clone()?, "process.".to_owned()),
    };
    let found = process.problems();
    problems.extend(found.iter().map(|problem| format!("{place}{problem}")));
    found.is_empty().then_some(process)
}

/// Why testing has too little to count, where that is so.
fn too_few_defects(project: &Project) -> Option<String> {
    let Some(campaign) = project.snapshot.campaign.filter(|campaign| campaign.distinct_tests > 0) else {
        return Some("There are no test results to count".into());
    };
    let found = bounded::defects_in(project, &campaign).len();
    (found < FEWEST_TO_COUNT)
        .then(|| format!("The campaign has {}, too few to count on", counted(found as f64, "defect")))
}

/// A curve over test effort takes a repeat for new effort, which flatters a small suite.
fn repeats(project: &Project) -> Option<String> {
    let campaign = project.snapshot.campaign?;
    let times = campaign.executions.checked_div(campaign.distinct_tests).filter(|times| *times >= 2)?;
    Some(format!(
        " Each test ran about {times} times, so it is the rate at which these same tests still find defects; \
         the bounded figure says more about new demands."
    ))
}
