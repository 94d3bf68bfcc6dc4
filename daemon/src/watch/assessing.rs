//! Runs each project's assessor beside the loop, so that a slow stage holds up no other project.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use orcas_sdk::assessment::{Assessment, Problem, ProblemKind};
use orcas_sdk::evidence::OtherProject;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::inbox::Notification;
use super::schedule::Task;
use super::{Engine, project_of};
use crate::assess::progress::{self, Unread};
use crate::assess::{Assessed, Assessor, Circumstances, others, stored};
use crate::present::terminal;
use crate::read::Project;
use crate::store::Store;
use crate::{logging, words};

/// Periods step back from now, so an assessment ages even with no new evidence.
const REASSESS: Duration = Duration::from_secs(3600);

/// While a source or a stage is failing, so that an alert on how long that has lasted is on time.
const REASSESS_FAILING: Duration = Duration::from_secs(60);

/// One assessment runs for each core. One that has taken this long no longer counts, as it may be
/// waiting for a team's stage.
const SLOW: Duration = Duration::from_millis(250);
const MOST_AT_ONCE: usize = 32;

/// A project that has not been assessed for this long keeps no derived parts in memory.
const IDLE: Duration = Duration::from_secs(10 * 60);
/// Nor do more projects than this at once.
const MOST_KEPT: usize = 32;

/// How long an assessment waits for those of the projects whose figures it reads.
const WAIT_FOR_OTHERS: Duration = Duration::from_secs(5);

/// Where a project's assessor stands.
#[derive(Default)]
pub struct Assessing {
    /// Absent while it is at work.
    assessor: Option<Box<Assessor>>,
    began: Option<Instant>,
    /// Since when another assessment has been wanted.
    wanted: Option<Instant>,
    /// When to free its derived parts.
    idle_at: Option<Instant>,
    /// The figures of other projects that its latest assessment had.
    others: Vec<OtherProject>,
}

impl Assessing {
    pub fn is_pending(&self) -> bool {
        self.began.is_some() || self.wanted.is_some()
    }
}

/// What comes back from the background.
pub struct Finished {
    owner: u64,
    assessor: Option<Box<Assessor>>,
    outcome: Result<Assessed>,
}

impl Engine {
    pub(super) fn want_assessment(&mut self, index: usize) {
        // Otherwise the end of the catching up asks again.
        if self.progress[index].catching_up.is_empty() {
            self.progress[index].assessing.wanted.get_or_insert_with(Instant::now);
        }
    }

    /// Starts those that have waited longest, as far as there is room.
    pub(super) fn start_assessments(&mut self) -> Result<()> {
        for index in 0..self.progress.len() {
            let assessing = &mut self.progress[index].assessing;
            if assessing.idle_at.take_if(|time| *time <= Instant::now()).is_some() {
                assessing.assessor.iter_mut().for_each(|assessor| assessor.rest());
                self.project(index).pipeline.rest(self.options.clock.now());
            }
        }
        loop {
            let all = || self.progress.iter().map(|progress| &progress.assessing);
            let running = || all().filter_map(|assessing| assessing.began);
            let has_room = running().count() < MOST_AT_ONCE
                && running().filter(|began| began.elapsed() < SLOW).count() < rayon::current_num_threads();
            let free = all()
                .zip(0..)
                .filter(|(assessing, index)| assessing.began.is_none() && !self.waits_for_others(*index));
            match free.filter_map(|(assessing, index)| Some((assessing.wanted?, index))).min() {
                Some((_, index)) if has_room => self.start_assessment(index)?,
                _ => return Ok(()),
            }
        }
    }

    /// The positions of the other projects whose figures a project reads.
    pub(super) fn others_of(&self, index: usize) -> Vec<usize> {
        let (named, projects) = (self.project(index).pipeline.projects(), &self.pipelines.config.projects);
        let positions =
            named.iter().filter_map(|name| projects.iter().position(|project| project.name == *name));
        positions.filter(|&other| other != index).collect()
    }

    fn waits_for_others(&self, index: usize) -> bool {
        let is_busy = |other: usize| {
            !self.progress[other].catching_up.is_empty() || self.progress[other].assessing.is_pending()
        };
        self.progress[index].assessing.wanted.is_some_and(|wanted| wanted.elapsed() < WAIT_FOR_OTHERS)
            && self.others_of(index).into_iter().any(is_busy)
    }

    /// After a project's assessment: asks again for each whose figures of others are no longer the stored ones.
    fn follow_others(&mut self, assessed: usize) -> Result<()> {
        for index in 0..self.progress.len() {
            let others = self.others_of(index);
            let assessing = &self.progress[index].assessing;
            if (others.contains(&assessed) || index == assessed && !others.is_empty())
                && !assessing.is_pending()
                && others::stored(self.project(index))? != assessing.others
            {
                self.want_assessment(index);
            }
        }
        Ok(())
    }

    fn start_assessment(&mut self, index: usize) -> Result<()> {
        self.progress[index].assessing.wanted = None;
        if !self.progress[index].catching_up.is_empty() {
            return Ok(());
        }
        self.retry_assessment_on_error(index, |engine| {
            progress::set_catching_up(engine.project(index).store, false)
        })?;
        let project = self.project(index);
        let (settings, pipeline) = (project.settings.clone(), project.pipeline.clone());
        let unwatched = self.watcher.as_ref().and_then(|watcher| watcher.problem());
        let own_problems = [unwatched, self.reloader.failure.clone(), self.clock_watch.problem()];
        let name = utf8_percent_encode(&settings.name, NON_ALPHANUMERIC);
        let circumstances = Circumstances {
            clock: self.options.clock,
            problems: own_problems.into_iter().flatten().collect(),
            link: self.options.dashboard.as_ref().map(|address| format!("{address}/projects/{name}")),
        };
        let (database, progress) = (self.store.path().to_owned(), &mut self.progress[index]);
        let (id, owner) = (progress.id, progress.serial);
        let mut assessor = progress.assessing.assessor.take().unwrap_or_default();
        progress.is_awaited = false;
        progress.assessing.began = Some(Instant::now());
        progress.changed = None;
        self.inbox.in_background(move || {
            let assess = || {
                let store = Store::open_beside(&database)?;
                let project = Project { settings: &settings, pipeline: &pipeline, store: store.project(id) };
                assessor.assess(project, circumstances)
            };
            Notification::Assessed(Box::new(match catch_unwind(AssertUnwindSafe(assess)) {
                Ok(outcome) => Finished { owner, assessor: Some(assessor), outcome },
                Err(_) => Finished { owner, assessor: None, outcome: Err(anyhow!("an internal error")) },
            }))
        });
        Ok(())
    }

    pub(super) fn assessed(&mut self, finished: Finished) -> Result<()> {
        // One made under an earlier pipeline is dropped, as is one whose stages were told to stop.
        let index = self.progress.iter().position(|progress| progress.serial == finished.owner);
        let Some(index) = index.filter(|_| !self.inbox.is_stopping()) else { return Ok(()) };
        let began = self.progress[index].assessing.began.take().unwrap_or_else(Instant::now);
        let mut assessor = finished.assessor.unwrap_or_default();
        let outcome = self.retry_assessment_on_error(index, |engine| match finished.outcome {
            Ok(assessed) => engine.keep(index, &mut assessor, assessed, began),
            Err(error) if error.is::<Unread>() => engine.wait_to_catch_up(index, &error),
            Err(error) => Err(error),
        });
        let assessing = &mut self.progress[index].assessing;
        assessing.idle_at = Some(Instant::now() + IDLE);
        assessing.assessor = Some(assessor);
        self.limit_kept_parts();
        outcome
    }

    /// Where too many projects keep their derived parts, the one that was assessed longest ago is idle now.
    fn limit_kept_parts(&mut self) {
        let now = Instant::now();
        let times = self.progress.iter_mut().filter_map(|progress| progress.assessing.idle_at.as_mut());
        let keeping: Vec<&mut Instant> = times.filter(|time| **time > now).collect();
        if keeping.len() > MOST_KEPT
            && let Some(earliest) = keeping.into_iter().min()
        {
            *earliest = now;
        }
    }

    fn retry_assessment_on_error(
        &mut self,
        index: usize,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        work(self).inspect_err(|_| self.schedule.within(index, Task::Assess, super::RETRY))
    }

    fn keep(
        &mut self,
        index: usize,
        assessor: &mut Assessor,
        assessed: Assessed,
        began: Instant,
    ) -> Result<()> {
        let project = project_of(&self.pipelines, &self.store, &self.progress, index);
        assessor.save(project, &assessed)?;
        let name = words::plain(&project.settings.name);
        tracing::debug!("Assessed {name} in {} ms.", began.elapsed().as_millis());
        self.set_trouble(None);
        self.announce(index, assessed.derived.snapshot.previous.as_ref(), &assessed.assessment);
        let is_failing = |problem: &Problem| matches!(problem.kind, ProblemKind::Source | ProblemKind::Stage);
        let longest =
            if assessed.assessment.problems.iter().any(is_failing) { REASSESS_FAILING } else { REASSESS };
        let wait = assessed.next_change().map_or(longest, |wait| longest.min(wait + Duration::from_secs(1)));
        self.repeat(index, Task::Assess, wait);
        self.progress[index].assessing.others = assessed.derived.snapshot.projects;
        self.follow_others(index)
    }

    /// More came just as the assessment began, or else the repository can no longer be read.
    fn wait_to_catch_up(&mut self, index: usize, why: &anyhow::Error) -> Result<()> {
        self.repeat(index, Task::Assess, REASSESS_FAILING);
        let (progress, project) = (&self.progress[index], self.project(index));
        if !progress.is_announced && progress.catching_up.is_empty() && !progress.assessing.is_pending() {
            let shown = stored::without_figures(&project.settings.name, project.store, &why.to_string())?;
            self.announce(index, None, &shown);
        }
        Ok(())
    }

    /// The first screen is printed once every project has caught up. Otherwise the log says what changed.
    fn announce(&mut self, index: usize, previous: Option<&Assessment>, assessment: &Assessment) {
        let is_first = !std::mem::replace(&mut self.progress[index].is_announced, true);
        if !is_first {
            Self::log_changes(previous, assessment);
        } else if self.progress.len() > 1 {
            Self::log_changes(None, assessment);
        }
        if is_first && self.progress.iter().all(|progress| progress.is_announced) {
            // Output that nobody reads any more must not stop the watching.
            let _ = self.print_first_screen(index, assessment);
            if !self.options.once {
                tracing::info!("Caught up, and watching for changes. Stop with Ctrl-C.");
            }
        }
    }

    fn print_first_screen(&self, index: usize, latest: &Assessment) -> Result<()> {
        let all = (0..self.progress.len()).map(|other| {
            let project = self.project(other);
            if other == index {
                Ok(latest.clone())
            } else {
                stored::latest(&project.settings.name, project.store)
            }
        });
        let screen = terminal::status::first_screen(&all.collect::<Result<Vec<_>>>()?, false)?;
        logging::above_bars(|| terminal::print(&screen))
    }

    fn log_changes(previous: Option<&Assessment>, assessment: &Assessment) {
        let headline = terminal::status::headline(assessment);
        if previous.is_none_or(|previous| terminal::status::headline(previous) != headline) {
            tracing::info!("{headline}");
        }
        let is_new = |problem: &&_| previous.is_none_or(|previous| !previous.problems.contains(problem));
        for problem in assessment.problems.iter().filter(is_new) {
            tracing::warn!("{}", words::plain(&format!("{}: {}", problem.source, problem.message)));
        }
    }
}
