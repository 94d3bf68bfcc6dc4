//! The daemon's loop. One thread decides what to do next and is the database's only writer; whatever
//! waits on the network runs beside it and reports back through the inbox.

mod couriers;
mod inbox;
pub mod offline;
mod project;
mod schedule;
mod tasks;
mod watcher;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
pub use inbox::Inbox;

use self::couriers::Couriers;
use self::inbox::News;
use self::project::Progress;
use self::schedule::{Schedule, Task};
use self::watcher::Watcher;
use crate::clock::Clock;
use crate::pipeline::Pipelines;
use crate::sources::{Project, repository};
use crate::store::Store;
use crate::store::lock::Lock;

/// How often the loop looks for what other processes wrote, and for messages that are due.
const TICK: Duration = Duration::from_millis(250);

/// The wait before work that the database refused is tried again.
const RETRY: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub clock: Clock,
    /// Catch up, deliver and stop.
    pub once: bool,
    /// Look for changes this often, and use no file events.
    pub poll: Option<Duration>,
}

pub struct Engine {
    store: Store,
    lock: Lock,
    options: Options,
    pipelines: Pipelines,
    /// In the order of the pipeline's projects.
    progress: Vec<Progress>,
    schedule: Schedule,
    inbox: Inbox,
    watcher: Option<Watcher>,
    couriers: Couriers,
    outside_changes: i64,
    /// Why the last write failed, while writes are failing.
    trouble: Option<String>,
}

impl Engine {
    pub fn new(
        store: Store,
        lock: Lock,
        pipelines: Pipelines,
        options: Options,
        inbox: Inbox,
    ) -> Result<Self> {
        let watches = !options.once && options.poll.is_none();
        let mut engine = Self {
            watcher: watches.then(|| Watcher::new(inbox.sender(), store.path())).flatten(),
            outside_changes: store.outside_changes()?,
            couriers: Couriers::new(options.once),
            progress: Vec::new(),
            schedule: Schedule::default(),
            trouble: None,
            store,
            lock,
            options,
            pipelines,
            inbox,
        };
        engine.store.end_back_offs()?;
        engine.adopt_pipelines()?;
        Ok(engine)
    }

    /// Starts every project afresh under the present pipelines.
    fn adopt_pipelines(&mut self) -> Result<()> {
        let projects = &self.pipelines.config.projects;
        let ids = self.store.write(|| {
            let ids = self.store.set_projects(projects.iter().map(|project| project.name.as_str()))?;
            for ((settings, pipeline), id) in projects.iter().zip(&self.pipelines.by_project).zip(&ids) {
                let store = self.store.project(*id);
                store.clear_source_problems()?;
                store.retry_failed_files()?;
                repository::adopt_pipeline(Project { settings, pipeline, store })?;
            }
            Ok(ids)
        })?;
        self.progress = projects.iter().zip(ids).map(|(settings, id)| Progress::new(id, settings)).collect();
        self.schedule = Schedule::default();
        for (project, progress) in self.progress.iter().enumerate() {
            progress.first_tasks().for_each(|task| self.schedule.within(project, task, Duration::ZERO));
        }
        Ok(())
    }

    fn project(&self, index: usize) -> Project<'_> {
        project_of(&self.pipelines, &self.store, &self.progress, index)
    }

    /// Returns when told to stop, or with `once` when all is done.
    pub fn run(mut self) -> Result<()> {
        while !self.inbox.is_stopping() {
            let due = self.schedule.take_due();
            if let Some((project, task)) = due {
                self.attempt(
                    |engine| engine.perform(project, task),
                    |engine| engine.schedule.within(project, task, RETRY),
                )?;
            }
            self.attempt(Self::tick, |_| {})?;
            if self.options.once && self.schedule.is_empty() && !self.is_waiting() {
                break;
            }
            let mut wait = self.schedule.until_next().map_or(TICK, |next| next.min(TICK));
            while let Some(news) = self.inbox.next(std::mem::take(&mut wait)) {
                self.attempt(|engine| engine.take(news), |_| {})?;
            }
        }
        self.finish_deliveries()
    }

    fn is_waiting(&self) -> bool {
        self.couriers.is_busy() || self.progress.iter().any(Progress::is_waiting)
    }

    /// A fault of the database ends a single run. A daemon says so, and tries again.
    fn attempt(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<()>,
        retry: impl FnOnce(&mut Self),
    ) -> Result<()> {
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self)))
            .unwrap_or_else(|_| Err(anyhow!("an internal error")));
        let Err(error) = outcome else { return Ok(()) };
        let trouble = crate::store::explain(&error, self.store.path());
        if self.options.once {
            return Err(anyhow!(trouble));
        }
        self.set_trouble(Some(trouble));
        retry(self);
        Ok(())
    }

    fn set_trouble(&mut self, trouble: Option<String>) {
        if self.trouble != trouble {
            match &trouble {
                Some(trouble) => tracing::error!("{trouble}. Nothing is lost: orcas keeps trying."),
                None => tracing::info!("The database can be written again."),
            }
            self.lock.post(trouble.as_deref());
            self.trouble = trouble;
        }
    }

    fn tick(&mut self) -> Result<()> {
        // A person's correction comes in through the database.
        let outside_changes = self.store.outside_changes()?;
        if std::mem::replace(&mut self.outside_changes, outside_changes) != outside_changes {
            for project in 0..self.progress.len() {
                if self.project(project).store.take_request_to_assess()? {
                    self.progress[project].issues = None;
                    self.schedule.within(project, Task::Commits, Duration::ZERO);
                    self.schedule.within(project, Task::Assess, Duration::ZERO);
                }
            }
        }
        let pipelines = self
            .progress
            .iter()
            .zip(&self.pipelines.by_project)
            .map(|(progress, pipeline)| (progress.id, pipeline));
        self.couriers.dispatch(&self.store, pipelines, &self.inbox)
    }

    fn take(&mut self, news: News) -> Result<()> {
        match news {
            News::FilesChanged => {
                for (project, task) in self.watcher.iter_mut().flat_map(Watcher::take_changes) {
                    self.schedule.within(project, task, tasks::GATHER_EVENTS);
                }
            }
            News::Attempted(attempt) => self.couriers.arrived(attempt),
            News::Fetched { project, outcome } => self.fetched(project, &outcome)?,
            News::Polled { project, tracker, outcome } => self.polled(project, tracker, &outcome)?,
            News::Stop => {}
        }
        Ok(())
    }

    /// A message that is under way gets a moment to arrive, so that a restart does not repeat it.
    fn finish_deliveries(&mut self) -> Result<()> {
        let deadline = Instant::now() + Duration::from_secs(3);
        while self.couriers.is_under_way() && Instant::now() < deadline {
            if let Some(News::Attempted(attempt)) = self.inbox.next(TICK) {
                self.couriers.arrived(attempt);
            }
        }
        self.couriers.record(&self.store)
    }
}

/// Borrows only these three, so that the engine's other fields stay free.
fn project_of<'a>(
    pipelines: &'a Pipelines,
    store: &'a Store,
    progress: &[Progress],
    index: usize,
) -> Project<'a> {
    Project {
        settings: &pipelines.config.projects[index],
        pipeline: &pipelines.by_project[index],
        store: store.project(progress[index].id),
    }
}
