//! A project's growth curves: its own, and those of its releases, classes and components.

mod axis;
pub mod classes;
mod doubts;
mod finds;
mod memo;
mod scope;
mod unrepaired;

use chrono::Datelike;
use orcas_sdk::assessment::Assessment;
use orcas_sdk::assessment::estimate::{Axis, Forecast, Growth, Scope, Stability};
use orcas_sdk::classification::Class;
use orcas_sdk::evidence::{Defect, Snapshot};
use orcas_sdk::{Context, Time};
use rayon::prelude::*;

use self::axis::EffortAxis;
pub use self::axis::{days_before, days_between};
use self::finds::{Finds, Found};
pub use self::memo::Fits;
pub use self::scope::RECENT_DAYS;
use self::scope::{Detail, History};
pub use self::unrepaired::{Unrepaired, flakes};
use crate::miscount::Miscount;
use crate::settings::Settings;
use crate::words;

const PROJECT: Detail = Detail { steps: 26, curve: 61, band: 7 };
const RELEASE: Detail = Detail { steps: 8, curve: 21, band: 1 };
const CLASS: Detail = Detail { steps: 4, curve: 21, band: 1 };
const COMPONENT: Detail = Detail { steps: 4, curve: 0, band: 1 };

const IDLE_DAYS: f64 = 30.0;
/// How long a repaired defect or a failure in service counts, as in the host's default campaign.
pub const COUNTED_DAYS: f64 = 90.0;

pub struct Project<'a> {
    pub snapshot: &'a Snapshot,
    pub settings: &'a Settings,
    pub now: Time,
    pub start: Time,
    /// Those with a believable date from `start` to `now`, in the order found.
    pub defects: Vec<&'a Defect>,
    /// What was repaired, or failed in service, before this no longer counts by default. It moves on
    /// with changes to the code and with new tests, and never with the clock alone.
    pub counted_from: Time,
    pub unrepaired: Unrepaired,
    pub miscount: Miscount,
    /// The latest repair, change or new test. Time since then is no evidence.
    last_work: Option<Time>,
    axis: EffortAxis,
    fits: &'a Fits,
}

impl<'a> Project<'a> {
    pub fn new(
        snapshot: &'a Snapshot,
        assessment: &Assessment,
        settings: &'a Settings,
        fits: &'a Fits,
        context: &mut Context,
    ) -> Self {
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
        let axis = EffortAxis::new(&snapshot.runs, settings);
        if settings.axis != Axis::Calendar && axis.effort(start, now) == 0.0 {
            let remedy = if snapshot.runs.is_empty() { "add test reports" } else { "set `hours_per_test`" };
            context.warn(format!(
                "the axis is test effort, and none is recorded; {remedy}, or set `axis: calendar`"
            ));
        }
        let last_change = snapshot.changed.max(snapshot.suite.last_new_test).map(|time| time.min(now));
        let last_repair =
            defects.iter().filter_map(|defect| defect.fixed).filter(|&fixed| fixed <= now).max();
        let last_work = last_change.max(last_repair).max(axis.last_run()).map(|time| time.min(now));
        let counted_from = days_before(last_change.or(snapshot.suite.first_run).unwrap_or(now), COUNTED_DAYS);
        let chosen = snapshot.campaign.filter(|campaign| campaign.configured);
        let failures_from = chosen.map_or(counted_from, |campaign| campaign.from.min(counted_from));
        let unrepaired = Unrepaired::new(snapshot, assessment, &defects, failures_from);
        let miscount = Miscount::of(&assessment.defects);
        Self {
            snapshot,
            settings,
            now,
            start,
            defects,
            counted_from,
            unrepaired,
            miscount,
            last_work,
            axis,
            fits,
        }
    }

    pub fn estimate(&self) -> (Stability, Growth) {
        let (whole, band) = self.scope("", self.start, PROJECT, |_, _| 1.0);
        let part = |name: &String, start, detail, names: fn(&Defect) -> &[String]| {
            self.scope(name, start, detail, |_, defect| f64::from(names(defect).contains(name))).0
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

    /// The last sign that anybody is looking, where that is long ago. A file's own date is no sign.
    fn idle_since(&self) -> Option<Time> {
        let last_run = self.snapshot.suite.last_run;
        let is_sign = |kind: &str| match kind {
            "issues" | "requirements" | "failures" => false,
            "tests" => last_run.is_none(),
            _ => true,
        };
        let sources = self.snapshot.sources.iter().filter(|source| is_sign(&source.kind));
        let signs = sources.filter_map(|source| source.latest).chain(last_run).chain(self.last_work);
        let latest = signs.fold(self.defects.last()?.found, Time::max);
        if days_between(latest, self.now) > IDLE_DAYS { Some(latest) } else { None }
    }

    /// The defects that lie on the effort axis.
    pub fn on_axis(&self) -> &[&'a Defect] {
        &self.defects[self.defects.partition_point(|defect| !self.axis.covers(defect.found))..]
    }

    fn flakes_on_axis(&self) -> Vec<Time> {
        let flakes = flakes(self.snapshot, self.now).into_iter();
        flakes.filter(|&time| time >= self.start && self.axis.covers(time)).collect()
    }

    /// `weight` is given each defect on the axis, with its position. The whole project has no name.
    fn scope(
        &self,
        name: &str,
        start: Time,
        detail: Detail,
        weight: impl Fn(usize, &Defect) -> f64,
    ) -> (Scope, Vec<Forecast>) {
        let weighted = self.on_axis().iter().enumerate().map(|(at, defect)| (defect, weight(at, defect)));
        let place = |(defect, weight): (&&Defect, f64)| Found {
            time: defect.found,
            point: self.axis.place(start, defect.found, weight),
            is_open: defect.fixed.is_none(),
        };
        let mut defects: Vec<Found> =
            weighted.filter(|(defect, weight)| defect.found >= start && *weight > 0.0).map(place).collect();
        let mut others = 0;
        if name.is_empty() {
            let flakes = self.flakes_on_axis();
            others = self.unrepaired.beyond_defects().saturating_sub(flakes.len() as u64);
            let place = |time| Found { time, point: self.axis.place(start, time, 1.0), is_open: true };
            defects.extend(flakes.into_iter().map(place));
            defects.sort_by_key(|found| found.time);
        }
        History { project: self, start, now: self.now, defects: &Finds::new(defects) }.estimate(
            name,
            detail,
            others as f64,
        )
    }

    /// An unclassified defect is spread like the classified ones.
    fn classes(&self) -> Vec<Scope> {
        let chances: Vec<_> = self.on_axis().iter().map(|defect| classes::chances(defect)).collect();
        let Some(shares) = classes::normalised(classes::sum(chances.iter().flatten().copied())) else {
            return Vec::new();
        };
        let scope = |(index, class): (usize, Class)| {
            self.scope(class.name(), self.start, CLASS, |at, _| {
                chances[at].as_ref().unwrap_or(&shares)[index]
            })
            .0
        };
        Class::ALL.into_par_iter().enumerate().filter(|&(index, _)| shares[index] > 0.0).map(scope).collect()
    }

    fn assumptions(&self) -> Vec<String> {
        let model = self.settings.model.unwrap_or_default();
        let mut assumptions = vec![
            match self.settings.axis {
                Axis::Calendar => "Effort is calendar time, so a time when nobody looks for defects reads as growth.",
                Axis::Executions => "Effort is the number of tests, and a repeated test counts once.",
                Axis::TestHours => "Effort is test hours, and a repeated test counts once.",
            }
            .to_owned(),
            format!(
                "A total holds only if the {model} model does: the code is not gaining defects, and those left \
                 are as easy to find as it says. The interval of what remains allows for other models."
            ),
            "A commit classified as a fix counts as a whole defect. The intervals allow for missed and mistaken fixes."
                .to_owned(),
        ];
        let before = self.defects.len() - self.on_axis().len();
        if before > 0 {
            let count = words::counted(before as f64, "defect");
            assumptions.push(format!("The curves leave out {count} found before the first test run."));
        }
        if !self.flakes_on_axis().is_empty() {
            assumptions.push(
                "The project's curve counts a flaky test's failure as an open defect, until the test is accepted."
                    .to_owned(),
            );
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
