//! What each task does, and what it leads to.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::schedule::Task;
use super::{Engine, project_of};
use crate::assess::progress;
use crate::read::issues::Issues;
use crate::read::{folders, lines, nothing_found, repository, retry};
use crate::{logging, store, words};

/// File events this close together cause one scan.
pub const GATHER_EVENTS: Duration = Duration::from_millis(20);

/// A burst of files causes one assessment: when it has been quiet this long, or has gone on that long.
const QUIET: Duration = Duration::from_millis(350);
const LONGEST_BURST: Duration = Duration::from_secs(10);

/// File events are only hints, so every source is also looked at this often.
const RESCAN: Duration = Duration::from_secs(120);
const RESCAN_UNWATCHED: Duration = Duration::from_secs(5);

/// How long the first assessment waits for files that are still being written.
const PATIENCE: Duration = Duration::from_secs(4);

impl Engine {
    pub(super) fn perform(&mut self, index: usize, task: Task) -> Result<()> {
        let began = Instant::now();
        match task {
            Task::Fetch => self.fetch(index),
            Task::Poll(tracker) => self.poll(index, tracker)?,
            Task::Folders => self.scan_folders(index)?,
            Task::Repository => self.scan_repository(index)?,
            Task::Commits => self.read_commits(index)?,
            Task::Lines => self.read_lines(index)?,
            Task::Assess => self.want_assessment(index),
        }
        let what = match task {
            Task::Repository => "branches",
            Task::Commits => "commits",
            Task::Lines => "lines",
            _ => return Ok(()),
        };
        let name = words::plain(&self.project(index).settings.name);
        tracing::debug!("Read the {what} of {name} in {:.1} ms.", began.elapsed().as_secs_f64() * 1e3);
        Ok(())
    }

    /// Notes that a task has nothing left to do, and when to assess what it changed.
    pub(super) fn finished(&mut self, index: usize, task: Task, changed: bool) {
        let progress = &mut self.progress[index];
        let was_holding_back = progress.catching_up.remove(&task);
        let is_of_git = matches!(task, Task::Repository | Task::Commits | Task::Lines);
        if was_holding_back && progress.is_hurried() {
            self.schedule.within(index, Task::Assess, Duration::ZERO);
        } else if changed && is_of_git && progress.changed.is_none() {
            // A branch moves in one step, so there is no more of the change to wait for.
            self.schedule.at(index, Task::Assess, Instant::now());
        } else if was_holding_back || changed {
            self.changed(index);
        }
    }

    fn changed(&mut self, index: usize) {
        let began = *self.progress[index].changed.get_or_insert_with(Instant::now);
        self.schedule.at(index, Task::Assess, (Instant::now() + QUIET).min(began + LONGEST_BURST));
    }

    /// Assesses as soon as the local sources have been looked at once more.
    pub(super) fn look_again(&mut self, index: usize) {
        self.progress[index].is_awaited = true;
        if self.project(index).settings.repository.is_some() {
            self.continue_with(index, Task::Repository);
        }
        self.continue_with(index, Task::Folders);
    }

    /// Does a task next. An assessment that somebody is waiting for is held back for it.
    pub(super) fn continue_with(&mut self, index: usize, task: Task) {
        let progress = &mut self.progress[index];
        if progress.is_hurried() {
            progress.catching_up.insert(task);
        }
        self.schedule.within(index, task, Duration::ZERO);
    }

    pub(super) fn repeat(&mut self, index: usize, task: Task, delay: Duration) {
        if !self.options.once {
            self.schedule.within(index, task, delay);
        }
    }

    fn rescan_later(&mut self, index: usize, task: Task) {
        let is_watched = self.watcher.as_ref().is_some_and(|watcher| watcher.is_whole());
        self.repeat(
            index,
            task,
            self.poll_interval().unwrap_or(if is_watched { RESCAN } else { RESCAN_UNWATCHED }),
        );
    }

    fn scan_folders(&mut self, index: usize) -> Result<()> {
        let project = project_of(&self.pipelines, &self.store, &self.progress, index);
        let mut watch = |path: &Path| {
            self.watcher.iter_mut().for_each(|watcher| watcher.watch(path, (index, Task::Folders)))
        };
        let left_over = || progress::set_catching_up(project.store, true);
        let scanned = folders::scan(project, self.options.clock.now(), &mut watch, &left_over)?;
        let has_news = !scanned.more && !scanned.unsettled && nothing_found::in_folders(project)?;
        self.rescan_later(index, Task::Folders);
        if scanned.changed || has_news {
            self.issues_changed(index);
        }
        let is_patient = self.progress[index].started.elapsed() < PATIENCE;
        if scanned.more {
            self.progress[index].catching_up.insert(Task::Folders);
            self.continue_with(index, Task::Folders);
        } else if scanned.unsettled && (is_patient || !self.options.once) {
            self.schedule.within(index, Task::Folders, folders::SETTLE);
        }
        if !(scanned.more || scanned.unsettled && is_patient) {
            self.finished(index, Task::Folders, false);
        }
        Ok(())
    }

    /// The commits that name a changed issue are back in the backlog.
    pub(super) fn issues_changed(&mut self, index: usize) {
        self.progress[index].issues = None;
        self.continue_with(index, Task::Commits);
        self.changed(index);
    }

    fn scan_repository(&mut self, index: usize) -> Result<()> {
        let project = project_of(&self.pipelines, &self.store, &self.progress, index);
        let Some(path) = project.repository_path() else { return Ok(()) };
        let mut watch = |path: &Path| {
            self.watcher.iter_mut().for_each(|watcher| watcher.watch(path, (index, Task::Repository)))
        };
        let changed = repository::scan(project, &path, &mut watch)?;
        retry::when_due(project.store, crate::clock::wall_time())?;
        self.rescan_later(index, Task::Repository);
        self.continue_with(index, Task::Commits);
        self.continue_with(index, Task::Lines);
        self.finished(index, Task::Repository, changed);
        Ok(())
    }

    fn read_lines(&mut self, index: usize) -> Result<()> {
        let project = project_of(&self.pipelines, &self.store, &self.progress, index);
        let progress = &mut self.progress[index];
        let step = match project.repository_path() {
            Some(path) => lines::read_batch(project, &path, &mut progress.line_backlog)?,
            None => lines::Step::default(),
        };
        if step.left == 0 {
            progress.line_bar = None;
            self.finished(index, Task::Lines, step.changed);
            return Ok(());
        }
        let waiting = (step.read + step.left) as u64;
        let title = format!("{}, line history", project.settings.name);
        let bar = progress.line_bar.get_or_insert_with(|| logging::progress_bar(&title, waiting));
        bar.set_length(bar.position() + waiting);
        bar.inc(step.read as u64);
        progress.catching_up.insert(Task::Lines);
        self.continue_with(index, Task::Lines);
        Ok(())
    }

    fn read_commits(&mut self, index: usize) -> Result<()> {
        let project = project_of(&self.pipelines, &self.store, &self.progress, index);
        let progress = &mut self.progress[index];
        let backlog = project.store.backlog()?;
        let waiting = backlog.unread + backlog.stale;
        let mut read = 0;
        if let Some(path) = project.repository_path().filter(|_| waiting > 0) {
            let issues = match &mut progress.issues {
                Some(issues) => issues,
                unloaded => unloaded.insert(Issues::of(project.store)?),
            };
            read = match repository::read_batch(project, &path, issues, self.options.clock.now()) {
                Ok(read) => read as u64,
                Err(error) if store::is_store_error(&error) => return Err(error),
                // The next scan names the problem, or comes back here.
                Err(_) => 0,
            };
        }
        if 0 < read && read < waiting {
            let bar =
                progress.bar.get_or_insert_with(|| logging::progress_bar(&project.settings.name, waiting));
            bar.set_length(bar.position() + waiting);
            bar.inc(read);
            let is_waited_for = progress.is_announced && (backlog.unread > 0 || progress.is_awaited);
            self.continue_with(index, Task::Commits);
            if backlog.unread > read {
                self.progress[index].catching_up.insert(Task::Commits);
            } else if is_waited_for {
                // New commits are not kept waiting while old ones are classified again.
                self.finished(index, Task::Commits, true);
            }
        } else {
            (progress.issues, progress.bar) = (None, None);
            self.finished(index, Task::Commits, read > 0);
        }
        Ok(())
    }
}
