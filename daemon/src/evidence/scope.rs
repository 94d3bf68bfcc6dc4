//! The parts that a project's evidence is cut into: what follows `since`, releases, components and
//! the campaign.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;
use chrono::TimeDelta;
use globset::{Glob, GlobSetBuilder};
use orcas_sdk::Time;
use orcas_sdk::assessment::{Problem, ProblemKind};
use orcas_sdk::evidence::{self, Campaign};
use rayon::prelude::*;
use roaring::RoaringBitmap;

use crate::config::{self, schema};
use crate::defects::{Record, Sighting};
use crate::git::releases::Tag;
use crate::git::shipped::Release;
use crate::sources::{Project, problem};
use crate::store::runs::Run;
use crate::{clock, git};

const DEFAULT_CAMPAIGN: TimeDelta = TimeDelta::days(90);

/// Whether the release at `tag_commit` had the defect that `fix` mends.
pub struct Shipped {
    pub tag_commit: String,
    pub fix: String,
    pub shipped: bool,
}

pub fn since(project: Project, tags: &[Tag], problems: &mut Vec<Problem>) -> Option<Time> {
    let since = project.settings.since.as_deref()?;
    // The tagged commit is in the tag, and not after it.
    let time = tags
        .iter()
        .find(|tag| tag.name == since)
        .map(|tag| tag.time + TimeDelta::milliseconds(1))
        .or_else(|| clock::parse_start(since).ok());
    if time.is_none() {
        let nearest = schema::suggest(since, tags.iter().rev().take(10).map(|tag| tag.name.as_str()));
        let message = format!(
            "`since: {since}` is neither a tag nor a date such as 2026-03-31, so all of history is counted; {nearest}"
        );
        problems.push(problem(ProblemKind::Source, project.repository_name(), message));
    }
    time
}

fn fixes(record: &Record) -> impl Iterator<Item = &Sighting> {
    record.sightings.iter().filter(|sighting| sighting.kind.is_fix())
}

/// Marks each defect with the releases that it shipped in. Returns the comparisons that are new.
pub fn assign_releases(project: Project, releases: &[Tag], records: &mut [Record]) -> Result<Vec<Shipped>> {
    let mut compared = Vec::new();
    for tag in releases {
        let later = records.partition_point(|record| record.defect.found <= tag.time);
        let mut known = project.store.shipped(&tag.commit)?;
        let unknown: Vec<&Sighting> =
            records[later..].iter().flat_map(fixes).filter(|fix| !known.contains_key(&fix.id)).collect();
        for (fix, shipped) in compare(project, tag, &unknown) {
            known.insert(fix.clone(), shipped);
            compared.push(Shipped { tag_commit: tag.commit.clone(), fix, shipped });
        }
        for record in &mut records[later..] {
            if fixes(record).any(|fix| known.get(&fix.id) == Some(&true)) {
                record.defect.releases.push(tag.name.clone());
            }
        }
    }
    Ok(compared)
}

/// A repository that cannot be opened is already a problem, and the comparisons wait for it.
fn compare(project: Project, tag: &Tag, fixes: &[&Sighting]) -> HashMap<String, bool> {
    let Some(path) = project.repository_path() else { return HashMap::new() };
    let compare = |fixes: &[&Sighting]| {
        let repository = git::open(&path).ok()?;
        let release = Release::at(&repository, &tag.commit).ok()?;
        // Where content is missing the defect is taken to be there, which is the cautious choice.
        Some(
            fixes
                .iter()
                .map(|fix| (fix.id.clone(), release.has_defect(&fix.id, &fix.files).unwrap_or(true)))
                .collect::<Vec<_>>(),
        )
    };
    fixes.par_chunks(64).filter_map(compare).flatten().collect()
}

/// Marks each defect with the components that its fix touched, and gives all their names.
pub fn assign_components(settings: &config::Project, records: &mut [Record]) -> Result<Vec<String>> {
    let (mut patterns, mut owners) = (GlobSetBuilder::new(), Vec::new());
    for (name, paths) in &settings.components {
        // A bare folder means everything in it.
        for pattern in
            paths.iter().flat_map(|path| [path.clone(), format!("{}/**", path.trim_end_matches('/'))])
        {
            patterns.add(Glob::new(pattern.trim_start_matches("./"))?);
            owners.push(name);
        }
    }
    let patterns = patterns.build()?;
    for record in records.iter_mut().filter(|_| !owners.is_empty()) {
        let files = fixes(record).flat_map(|fix| &fix.files);
        let touched = files.flat_map(|file| patterns.matches(file)).map(|pattern| owners[pattern]);
        let names: BTreeSet<&String> = touched.chain(&record.defect.components).collect();
        record.defect.components = names.into_iter().cloned().collect();
    }
    Ok(settings.components.keys().cloned().collect())
}

pub fn effort(runs: &[Run]) -> Vec<evidence::Run> {
    let executed = runs.iter().filter(|run| run.executions > 0);
    executed
        .map(|run| evidence::Run { time: run.time, executions: run.executions, seconds: run.seconds })
        .collect()
}

pub fn campaign(
    settings: &config::Project,
    runs: &[Run],
    since: Option<Time>,
    start: Option<Time>,
    now: Time,
) -> Result<Option<Campaign>> {
    let Some(first_run) = runs.iter().find(|run| run.executions > 0).map(|run| run.time) else {
        return Ok(None);
    };
    let (from, to) = match &settings.campaign {
        None => (first_run.max(now - DEFAULT_CAMPAIGN), now),
        Some(config::Campaign::Named(_)) => (start.map_or(first_run, |start| start.min(first_run)), now),
        Some(config::Campaign::Dates { from, to }) => (
            clock::parse_start(from)?,
            to.as_deref().map(clock::parse_end).transpose()?.map_or(now, |to| to.min(now)),
        ),
    };
    let from = since.map_or(from, |since| since.max(from)).min(to);
    let within = || runs.iter().filter(|run| (from..=to).contains(&run.time));
    Ok(Some(Campaign {
        from,
        to,
        configured: settings.campaign.is_some(),
        executions: within().map(|run| run.executions).sum(),
        distinct_tests: within()
            .fold(RoaringBitmap::new(), |tests, run| tests | &run.passed | &run.failed)
            .len(),
        seconds: within().fold(0.0, |seconds, run| seconds + run.seconds),
    }))
}
