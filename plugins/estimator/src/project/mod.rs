//! A project's growth curves: its own, and those of its releases, classes and components.

pub mod classes;
mod ruler;
mod scope;

use chrono::Datelike;
use orcas_sdk::assessment::estimate::{Axis, Growth, Scope, Stability};
use orcas_sdk::classification::Class;
use orcas_sdk::evidence::{Defect, Snapshot};
use orcas_sdk::{Context, Time};
use rayon::prelude::*;

use self::ruler::Ruler;
pub use self::ruler::{days_before, days_between};
pub use self::scope::RECENT_DAYS;
use self::scope::{Detail, History};
use crate::settings::Settings;
use crate::words;

const PROJECT: Detail = Detail { steps: 26, curve: 61, band: 7 };
const RELEASE: Detail = Detail { steps: 8, curve: 21, band: 1 };
const CLASS: Detail = Detail { steps: 4, curve: 21, band: 1 };
const COMPONENT: Detail = Detail { steps: 4, curve: 0, band: 1 };

const IDLE_DAYS: f64 = 30.0;

pub struct Project<'a> {
    pub snapshot: &'a Snapshot,
    pub settings: &'a Settings,
    pub now: Time,
    pub start: Time,
    /// Those with a believable date from `start` to `now`, in the order found.
    pub defects: Vec<&'a Defect>,
    ruler: Ruler,
}

impl<'a> Project<'a> {
    pub fn new(snapshot: &'a Snapshot, settings: &'a Settings, context: &mut Context) -> Self {
        let now = context.now();
        let (mut defects, undated): (Vec<&Defect>, _) = snapshot
            .defects
            .iter()
            .filter(|defect| defect.found <= now)
            .partition(|defect| is_real(defect.found));
        if let Some(first) = undated.first() {
            let count = words::counted(undated.len() as f64, "defect");
            let example = format!("such as {}, dated {}", first.id, first.found.date_naive());
            context.warn(format!(
                "the estimates leave out {count} with an absurd date, {example}; correct the date"
            ));
        }
        defects.sort_by_key(|defect| defect.found);
        let first = defects.first().map(|defect| defect.found);
        let start = snapshot.start.filter(|&start| is_real(start)).or(first).unwrap_or(now).min(now);
        defects.retain(|defect| defect.found >= start);
        let ruler = Ruler::new(&snapshot.runs, settings);
        if settings.axis != Axis::Calendar && ruler.effort(start, now) == 0.0 {
            let remedy = if snapshot.runs.is_empty() { "add test reports" } else { "set `hours_per_test`" };
            context.warn(format!(
                "the axis is test effort, and none is recorded; {remedy}, or set `axis: calendar`"
            ));
        }
        Self { snapshot, settings, now, start, defects, ruler }
    }

    pub fn estimate(&self) -> (Stability, Growth) {
        let (whole, band) = self.history(self.start, |_| 1.0).estimate("", PROJECT);
        let part = |name: &String, start, detail, names: fn(&Defect) -> &[String]| {
            self.history(start, |defect| f64::from(names(defect).contains(name))).estimate(name, detail).0
        };
        let Snapshot { releases, components, .. } = self.snapshot;
        let releases =
            releases.par_iter().filter(|release| is_real(release.time) && release.time <= self.now);
        let growth = Growth {
            axis: self.settings.axis,
            outlook: whole.outlook,
            curve: whole.curve,
            band,
            releases: releases
                .map(|release| {
                    part(&release.tag, release.time.max(self.start), RELEASE, |defect| &defect.releases)
                })
                .collect(),
            classes: self.classes(),
            components: components
                .par_iter()
                .map(|name| part(name, self.start, COMPONENT, |defect| &defect.components))
                .collect(),
            assumptions: self.assumptions(),
        };
        (Stability { idle_since: self.idle_since(), ..whole.stability }, growth)
    }

    fn idle_since(&self) -> Option<Time> {
        let sources = self.snapshot.sources.iter().filter_map(|source| source.latest);
        let latest = sources.max()?.max(self.defects.last()?.found);
        (self.settings.axis == Axis::Calendar && days_between(latest, self.now) > IDLE_DAYS).then_some(latest)
    }

    /// The defects that lie on the effort axis.
    pub fn on_axis(&self) -> &[&'a Defect] {
        &self.defects[self.defects.partition_point(|defect| !self.ruler.covers(defect.found))..]
    }

    fn history(&self, start: Time, weight: impl Fn(&Defect) -> f64) -> History<'_> {
        History::new(self, start, self.on_axis().iter().map(|defect| (defect.found, weight(defect))))
    }

    /// An unclassified defect is spread like the classified ones.
    fn classes(&self) -> Vec<Scope> {
        let defects = self.on_axis();
        let Some(shares) = classes::normalised(classes::weights(defects.iter().copied())) else {
            return Vec::new();
        };
        let chances: Vec<_> =
            defects.iter().map(|defect| classes::chances(defect).unwrap_or(shares)).collect();
        let scope = |(index, class): (usize, Class)| {
            let weighted =
                defects.iter().zip(&chances).map(|(defect, chances)| (defect.found, chances[index]));
            History::new(self, self.start, weighted).estimate(class.name(), CLASS).0
        };
        Class::ALL.into_par_iter().enumerate().filter(|&(index, _)| shares[index] > 0.0).map(scope).collect()
    }

    fn assumptions(&self) -> Vec<String> {
        let model = self.settings.model.unwrap_or_default();
        let mut assumptions = vec![
            match self.settings.axis {
                Axis::Calendar => "Effort is calendar time, so a time when nobody looks for defects reads as growth.",
                Axis::Executions => "Effort is test executions, and a repeated test counts each time.",
                Axis::TestHours => "Effort is test hours, and a repeated test counts each time.",
            }
            .to_owned(),
            format!(
                "Totals and remaining defects hold only if the {model} model does: the code is not \
                 gaining defects, and those left are as easy to find as the model says."
            ),
            "A commit classified as a fix counts as a whole defect. Missed or mistaken fixes are not in the intervals."
                .to_owned(),
        ];
        let before = self.defects.len() - self.on_axis().len();
        if before > 0 {
            let count = words::counted(before as f64, "defect");
            assumptions.push(format!("The curves leave out {count} found before the first test run."));
        }
        if !self.snapshot.releases.is_empty() {
            assumptions.push(
                "A release counts the defects whose fix touches lines that it shipped. Those in code that \
                 was rewritten first, or that nobody fixes, are never seen."
                    .to_owned(),
            );
        }
        assumptions
    }
}

/// A clock that was never set gives 1970 or before.
fn is_real(time: Time) -> bool {
    time.year() > 1970
}
