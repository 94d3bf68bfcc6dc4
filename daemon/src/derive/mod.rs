//! Derives from the store the snapshot that the assessment stages see.

pub mod change;
mod code;
mod coverage;
mod dates;
mod defect_list;
pub mod defects;
mod json_list;
mod json_part;
mod large_part;
mod likely;
mod lines;
mod observations;
mod parts;
mod scope;
pub mod test_history;
mod week;

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::TimeDelta;
pub use code::Count;
pub use json_part::JsonPart;
pub use large_part::LargePart;
use orcas_sdk::Time;
use orcas_sdk::assessment::{Assessment, Problem, ProblemKind};
use orcas_sdk::events::Failure;
use orcas_sdk::evidence::{Release, Snapshot, Source};
use orcas_sdk::json::Json as _;
pub use parts::Cache;
use serde_json::Value;

use self::dates::Dates;
use self::defect_list::Bounds;
pub use self::defect_list::DefectList;
use self::parts::Part;
use self::test_history::TestHistory;
use crate::clock::Clock;
use crate::git::releases;
use crate::read::{Project, problem, repository};
use crate::words;

/// A project's evidence at one moment.
pub struct Derived {
    /// Its large parts are left empty.
    pub snapshot: Snapshot,
    /// Those large parts that a stage reads, by name.
    pub large_parts: BTreeMap<&'static str, LargePart>,
    /// The host's part: the counts and the problems.
    pub assessment: Assessment,
    pub defects: Part<DefectList>,
    /// How long until evidence that is dated in the future comes into view.
    pub next_change: Option<TimeDelta>,
    count: Option<Count>,
    history: TestHistory,
}

/// Runs within a read.
pub fn derive(project: Project, clock: Clock, cache: &mut Cache) -> Result<Derived> {
    let (store, settings, dates) = (project.store, project.settings, &Dates::new(clock));
    let (mut parts, now) = (cache.open(project, dates)?, dates.now);
    let mut problems = [store.source_problems()?, store.file_problems()?].concat();
    for (message, commits) in store.commit_problems()? {
        let ids = commits.iter().map(|id| defects::short_id(id));
        problems.push(problem(ProblemKind::Input, format!("commit {}", some_of(ids)), message));
    }
    let next_change = dates.check_commits(project, &mut problems)?;

    let tags = store.tags()?;
    let since = scope::since(project, &tags, &mut problems);
    let span = store.commit_span(clock.fixed, dates.earliest, dates.horizon)?;
    let mut releases = releases::latest(&tags, &settings.releases.tags, settings.releases.count, now)?;
    releases.retain(|tag| since.is_none_or(|since| tag.time.timestamp() >= since.timestamp()));
    let line_history = lines::History::derive(&mut parts)?;
    if let Some(problem) = &line_history.problem {
        let message =
            format!("the line history is incomplete, so releases and origins may be left out: {problem}");
        problems.push(warning(project.repository_name(), message));
    }
    let releases = lines::Release::derive(&mut parts, &line_history, &releases)?;

    let history = TestHistory::derive(&mut parts)?;
    problems.extend(history.problems(store)?);
    let last_commit = span.last.map(|last| crate::clock::Day::of(last).start());
    let bounds = Bounds {
        since,
        last_commit,
        first_evidence: span.first.or(history.first_run()),
        releases: &releases,
    };
    let defects = defect_list::derive(&mut parts, history.breakages(), &line_history, bounds, &mut problems)?;

    let mut large_parts = BTreeMap::from([("defects", LargePart::List(defects.json.clone()))]);
    let mut changed = None;
    if settings.repository.is_some() && ["lines", "changed"].iter().any(|part| project.pipeline.reads(part)) {
        let lines = lines::Lines::derive(&mut parts, &line_history, &releases, &defects)?;
        large_parts.insert("lines", lines.json()?);
        // With no lines to go by, any commit may have changed the code.
        changed =
            if lines.unknown.is_some() { span.last.map(|last| last.min(now)) } else { lines.last_change() };
    }
    if project.pipeline.reads("tests") {
        large_parts.insert("tests", LargePart::Whole(history.derive_tests(&mut parts)?.value));
    }
    if project.pipeline.reads("runs") {
        let runs = parts.get("runs", (since, history.version()), || {
            let mut runs = scope::effort(project, since, now)?;
            history.add_new_effort(&mut runs);
            JsonPart::of(&runs)
        })?;
        large_parts.insert("runs", LargePart::Whole(runs.value));
    }
    if project.pipeline.reads("coverage") {
        let coverage = parts.get("coverage", (), || {
            dates.wait_for_reports(store)?;
            JsonPart::of(&coverage::reports(store.coverage(now)?))
        })?;
        large_parts.insert("coverage", LargePart::Whole(coverage.value));
    }

    let (failure_logs, failures) = store.failures()?;
    let failures = failures_in_view(failures, dates, &mut problems);
    let count = if project.pipeline.reads("code") { Count::at(project, dates.horizon)? } else { None };

    let suite = history.derive_suite(&mut parts)?;
    problems.sort();
    let assessment = Assessment {
        name: settings.name.clone(),
        as_of: now,
        commits: span.count,
        week: Some(week::derive(store, &defects.records, now)?),
        defects: defects.totals(store, since, dates.horizon)?,
        tests: history.totals(),
        revision: history.revision(),
        suite: suite.value.as_ref().clone(),
        problems,
        ..Assessment::default()
    };
    let snapshot = Snapshot {
        project: settings.name.clone(),
        start: defects.start,
        components: settings.components.keys().cloned().collect(),
        releases: releases
            .iter()
            .map(|lines::Release { tag, .. }| Release { tag: tag.name.clone(), time: tag.time })
            .collect(),
        revision: assessment.revision.clone(),
        suite: assessment.suite.clone(),
        campaign: scope::campaign(project, &history, since, defects.start, now)?,
        requirements: store.requirements()?,
        failures,
        failure_logs,
        code: count.as_ref().map(|count| count.code.clone()),
        changed,
        judged_by: repository::judged_by(project)?,
        pool_code: store.pool_code()?,
        sources: sources(project, &history, span.last.map(|last| last.min(now)), now)?,
        silences: store.silences(now)?,
        ..Snapshot::default()
    };
    Ok(Derived { snapshot, large_parts, assessment, defects, next_change, count, history })
}

/// The tests alone. Runs within a read.
pub fn tests(project: Project, clock: Clock) -> Result<TestHistory> {
    TestHistory::derive(&mut Cache::default().open(project, &Dates::new(clock))?)
}

impl Derived {
    /// The snapshot with its large parts, for a command.
    pub fn whole_snapshot(&self) -> Result<Value> {
        let mut snapshot = self.snapshot.to_value()?;
        for (name, part) in &self.large_parts {
            snapshot[name] = part.to_value()?;
        }
        Ok(snapshot)
    }

    /// Stores what spares the next start some work. Runs within a write, on the evidence as it was read.
    pub fn save_shortcuts(&self, project: Project) -> Result<()> {
        self.count.iter().try_for_each(|count| count.save(project))?;
        self.history.roll_up.iter().try_for_each(|roll_up| roll_up.save(project.store))
    }
}

fn failures_in_view(failures: Vec<Failure>, dates: &Dates, problems: &mut Vec<Problem>) -> Vec<Failure> {
    let future = failures.iter().filter(|failure| dates.is_future(failure.time));
    let future: Vec<String> = future.map(|failure| words::minute(failure.time)).collect();
    if !future.is_empty() {
        let message =
            "dated in the future, so it is not counted yet; correct its date, or give its time zone";
        problems.push(warning(format!("failure of {}", some_of(future.iter())), message));
    }
    let in_view = |failure: Failure| Some(Failure { time: dates.in_view(failure.time)?, ..failure });
    failures.into_iter().filter_map(in_view).collect()
}

fn sources(
    project: Project,
    history: &TestHistory,
    last_commit: Option<Time>,
    now: Time,
) -> Result<Vec<Source>> {
    let settings = project.settings;
    let folders =
        settings.folders().map(|(kind, path)| (words::word(&kind), path.to_string_lossy().into_owned()));
    let others = folders.chain(settings.trackers.iter().map(|tracker| ("tracker".into(), tracker.name())));
    let others = others.map(|(kind, name)| {
        let latest = project.store.latest_from(&name, now)?.max(history.latest_run_from(&name));
        Ok(Source { kind, latest, name })
    });
    let repository = settings.repository.iter().map(|_| {
        Ok(Source { kind: "repository".into(), name: project.repository_name(), latest: last_commit })
    });
    repository.chain(others).collect()
}

/// "a, b, c and 7 more".
pub fn some_of(names: impl ExactSizeIterator<Item = impl AsRef<str>>) -> String {
    const SHOWN: usize = 3;
    let more = names.len().saturating_sub(SHOWN);
    let shown: Vec<String> = names.take(SHOWN).map(|name| name.as_ref().to_owned()).collect();
    if more == 0 { shown.join(", ") } else { format!("{} and {more} more", shown.join(", ")) }
}

fn warning(source: impl Into<String>, message: impl AsRef<str>) -> Problem {
    problem(ProblemKind::Warning, source, message)
}
