//! Latent defects: those in today's code that are expected to surface within a year.
//!
//! `timeline` puts the facts in order, `model` gives the figure at every moment of it, and `files`
//! shares the latest figure out. The rest reads those three.

pub mod commands;
mod coverage;
mod files;
mod hazard;
mod headline;
mod interval;
mod model;
mod record;
mod stability;
mod timeline;

use orcas_sdk::assessment::estimate::{Growth, Stability};
use orcas_sdk::assessment::evidence::Evidence;
use orcas_sdk::assessment::latent::{Expected, Hotspot, Latent, Part};
use orcas_sdk::assessment::{Assessment, Better};
use orcas_sdk::evidence::Snapshot;
use orcas_sdk::{Class, Context, Figure, Time};

use self::files::Files;
use self::model::{FEWEST_FIXES, HORIZON_DAYS, Model, Moment, PACE_DAYS};
use self::timeline::{IDLE_DAYS, Timeline};
use crate::miscount::Miscount;
use crate::project::{classes, days_before, days_between};
use crate::settings::Settings;

/// The files that the assessment keeps. The `hotspots` command gives the rest.
const LISTED_FILES: usize = 40;

const ASSUMPTIONS: [&str; 3] = [
    "Latent defects are those that somebody will find within a year if the work goes on as it has. Those that nobody looks for are not counted.",
    "Young lines need more fixes than old ones, in the same proportions as in other projects. The pace is this project's own.",
    "A defect is placed by the lines that its fix changes, so a file's share is a lead and not a finding.",
];

/// Adds `latent` to the assessment, and its untested files to what to test next. `curve` is the
/// project's growth curve, which stays the headline where it fits.
pub fn assess(
    estimate: Result<Estimate, String>,
    settings: &Settings,
    curve: (&Stability, &Growth),
    assessment: &mut Assessment,
    context: &mut Context,
) {
    let blank = Latent {
        horizon_days: HORIZON_DAYS as u32,
        level: interval::LEVEL,
        threshold: settings.threshold,
        period_days: settings.period_days,
        ..Latent::default()
    };
    let latent = match estimate {
        Ok(estimate) => {
            let estimate = Estimate { miscount: Miscount::of(&assessment.defects), ..estimate };
            let latent = estimate.section(blank, settings, assessment.evidence.as_ref(), context.now());
            Latent { headline: headline::is_latent(&latent, &estimate.timeline, curve), ..latent }
        }
        Err(needed) => Latent { summary: needed, ..blank },
    };
    if let Some(evidence) = &mut assessment.evidence {
        coverage::suggest(&latent.untested, evidence);
    }
    publish(&latent, context);
    assessment.latent = Some(latent);
}

fn publish(latent: &Latent, context: &mut Context) {
    let whole = Figure::new("latent_defects", latent.defects).titled("Latent defects");
    context.figure(whole.between(latent.low, latent.high).better(Better::Lower).quiet());
    let variation =
        Figure::new("latent_variation", latent.variation).titled("Variation of the latent defects");
    context.figure(variation.unit(Figure::RATIO).quiet());
    for (label, parts) in [("class", &latent.classes), ("component", &latent.components)] {
        for Part { name, expected } in parts {
            let part =
                Figure::new(format!("{label}_latent_defects"), expected.defects).titled("Latent defects");
            context.figure(part.label(label, name).between(expected.low, expected.high).quiet());
        }
    }
}

/// The model of one project, as it stands after its latest change or defect.
pub struct Estimate<'a> {
    snapshot: &'a Snapshot,
    timeline: Timeline<'a>,
    model: Model,
    latest: Moment,
    files: Files,
    miscount: Miscount,
}

impl<'a> Estimate<'a> {
    /// An error says in a sentence what is needed.
    pub fn new(snapshot: &'a Snapshot, now: Time) -> Result<Self, String> {
        let lines =
            snapshot.lines.as_ref().ok_or("Latent defects need a repository, and the project has none.")?;
        if let Some(unknown) = &lines.unknown {
            return Err(format!(
                "Latent defects need the history of the lines: {}.",
                unknown.trim_end_matches('.')
            ));
        }
        if !timeline::is_sound(lines) {
            return Err(
                "The line history contradicts itself, so there is no figure; report this as a fault.".into(),
            );
        }
        let timeline = Timeline::new(snapshot, lines, now);
        let model = Model::new(&timeline);
        let no_code = "Latent defects need shipped code in a known language, and the branch has none.";
        let latest = *model.moments.last().ok_or(no_code)?;
        let files = if latest.has_figure() {
            Files::new(&timeline, latest.figure, latest.worth)
        } else {
            Files::new(&timeline, model.typical, model.typical_worth)
        };
        if files.all.iter().all(|file| file.lines <= 0) {
            return Err(no_code.into());
        }
        Ok(Self { snapshot, timeline, model, latest, files, miscount: Miscount::NONE })
    }

    fn expect(&self, defects: f64) -> Expected {
        if self.latest.has_figure() {
            self.miscount.expected(interval::measured(
                defects,
                self.latest.recent_fixes,
                self.latest.working_share,
            ))
        } else {
            interval::typical(defects)
        }
    }

    /// What is needed, where the project has too few fixes for a figure of its own.
    fn shortage(&self) -> Option<String> {
        if self.latest.has_figure() {
            return None;
        }
        let so_far = self.latest.fixes;
        Some(format!(
            "Latent defects need {FEWEST_FIXES} fixes of shipped code to learn from, and the project has {so_far}."
        ))
    }

    /// Every file that has code, with the most defects first.
    fn hotspots(&self, evidence: Option<&Evidence>) -> Vec<Hotspot> {
        let untested = coverage::untested(&self.timeline, &self.files, self.snapshot, evidence);
        let hotspot = |index: usize| {
            self.files.all[index].hotspot(&self.timeline.lines.files[index].path, untested[index])
        };
        self.files.ranked(&self.timeline).into_iter().map(hotspot).collect()
    }

    fn section(&self, blank: Latent, settings: &Settings, evidence: Option<&Evidence>, now: Time) -> Latent {
        let Self { timeline, model, latest, .. } = self;
        let mut hotspots = self.hotspots(evidence);
        let counted = Latent {
            idle_since: timeline.last_work().filter(|&worked| days_between(worked, now) > IDLE_DAYS),
            lines: hotspots.iter().map(|hotspot| hotspot.lines).sum(),
            fixes: latest.fixes as u64,
            file_count: hotspots.len() as u64,
            ..blank
        };
        if let Some(summary) = self.shortage() {
            return Latent { summary, typical: Some(self.expect(model.typical)), ..counted };
        }
        let Expected { defects, low, high } = self.expect(latest.figure);
        let steps = stability::steps(timeline, model, latest.time, settings);
        let judgement = stability::judge(timeline, model, settings);
        let untested = coverage::most_untested(&hotspots);
        hotspots.truncate(LISTED_FILES);
        Latent {
            defects: Some(defects),
            low: Some(low),
            high: Some(high),
            state: judgement.state,
            summary: judgement.summary,
            movement: judgement.movement,
            variation: steps.last().and_then(|step| step.variation),
            before: model.figure_at(days_before(now, settings.period_days)).map(|moment| moment.figure),
            steps,
            classes: self.classes(),
            components: self.parts(self.files.by_component(timeline)),
            files: hotspots,
            untested,
            releases: record::releases(timeline, model, &self.snapshot.releases, latest.time),
            track_record: record::track_record(timeline, model, latest.time),
            assumptions: ASSUMPTIONS.map(String::from).into(),
            ..counted
        }
    }

    /// Each class has the share that it has of the recent defects. Unclassified ones are spread like the rest.
    fn classes(&self) -> Vec<Part> {
        let mut weights = classes::ByClass::default();
        for find in &self.timeline.finds {
            let weight = find.weight() * ((find.day - self.timeline.today()) / PACE_DAYS).exp();
            for (sum, chance) in
                weights.iter_mut().zip(find.defect.and_then(classes::chances).unwrap_or_default())
            {
                *sum += weight * chance;
            }
        }
        let shares = Class::ALL.into_iter().zip(classes::normalised(weights).unwrap_or_default());
        let present = shares.filter(|&(_, share)| share > 0.0);
        self.parts(present.map(|(class, share)| (class.name(), share * self.latest.figure)))
    }

    /// A part rests on its own share of the fixes, so its interval is wider than the project's.
    fn parts<'b>(&self, named: impl IntoIterator<Item = (&'b str, f64)>) -> Vec<Part> {
        let part = |(name, defects): (&str, f64)| Part {
            name: name.into(),
            expected: self.miscount.expected(interval::measured(
                defects,
                self.latest.recent_fixes * defects / self.latest.figure,
                self.latest.working_share,
            )),
        };
        let mut parts: Vec<_> = named.into_iter().map(part).collect();
        parts.sort_by(|a, b| b.expected.defects.total_cmp(&a.expected.defects));
        parts
    }
}
