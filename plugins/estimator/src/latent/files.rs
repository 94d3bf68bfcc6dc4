//! How the figure is shared among the files: by the hazard of their lines, and by how many more fixes
//! each has needed than that hazard explains.

use std::collections::BTreeMap;

use orcas_sdk::assessment::latent::Hotspot;
use orcas_sdk::lines::{Count, Place};
use orcas_sdk::words::count;

use super::hazard::{Lapse, Terms};
use super::timeline::{Timeline, changes_by};
use crate::project::days_before;

/// The weight of a fix in its file's record falls by a factor of e in this many days.
const RECORD_DAYS: f64 = 1400.0;
/// A file is taken to be like the others until it has had about this many fixes, or should have had.
const PRIOR_FIXES: f64 = 1.5;
const YEAR_DAYS: f64 = 365.0;

/// One of the line history's files, as it is now.
#[derive(Clone, Default)]
pub struct File {
    pub defects: f64,
    pub lines: i64,
    /// How many times as many fixes it needs as its lines explain.
    pub factor: f64,
    hazard: Terms,
    /// The project's clock when `hazard` and `exposure` were last brought up to date.
    day: f64,
    exposure: f64,
    weighted_fixes: f64,
    new_lines: i64,
    fixes_this_year: u64,
    fixes: u64,
}

pub struct Files {
    /// In the order of the line history's.
    pub all: Vec<File>,
    /// The latent defects for each unit of hazard in a file whose factor is 1.
    pub worth: Terms,
}

impl Files {
    /// Shares out `defects`. `worth` weighs the terms of the hazard against each other.
    pub fn new(timeline: &Timeline, defects: f64, worth: Terms) -> Self {
        let mut all = follow(timeline);
        let expected: f64 = all.iter().map(|file| file.exposure).sum();
        let fixes: f64 = all.iter().map(|file| file.weighted_fixes).sum();
        let pace = if expected > 0.0 { fixes / expected } else { 0.0 };
        for file in &mut all {
            file.factor = (file.weighted_fixes + PRIOR_FIXES) / (file.exposure * pace + PRIOR_FIXES);
            file.defects =
                if file.lines > 0 { file.factor * file.hazard.at_least_zero().dot(worth) } else { 0.0 };
        }
        let sum: f64 = all.iter().map(|file| file.defects).sum();
        let scale = if sum > 0.0 { defects / sum } else { 1.0 };
        for file in &mut all {
            file.defects *= scale;
        }
        Self { all, worth: worth * scale }
    }

    /// The positions of the files that have code, with the most defects first.
    pub fn ranked(&self, timeline: &Timeline) -> Vec<usize> {
        let mut ranked: Vec<_> = (0..self.all.len()).filter(|&index| self.all[index].lines > 0).collect();
        let path = |index: usize| &timeline.lines.files[index].path;
        ranked.sort_by(|&a, &b| {
            self.all[b].defects.total_cmp(&self.all[a].defects).then_with(|| path(a).cmp(path(b)))
        });
        ranked
    }

    pub fn by_component<'a>(&self, timeline: &Timeline<'a>) -> BTreeMap<&'a str, f64> {
        let mut sums = BTreeMap::new();
        for (file, named) in self.all.iter().zip(&timeline.lines.files).filter(|(file, _)| file.lines > 0) {
            for component in &named.components {
                *sums.entry(component.as_str()).or_default() += file.defects;
            }
        }
        sums
    }
}

impl File {
    fn pass(&mut self, day: f64, first_day: f64) {
        if self.day < first_day && first_day < day {
            self.pass(first_day, first_day);
        }
        let days = day - self.day;
        if days > 0.0 {
            let lapse = Lapse::of(days);
            let fading = lapse.fading(RECORD_DAYS);
            self.exposure *= fading.left();
            if self.day >= first_day {
                self.exposure += self.hazard.at_least_zero().exposure(lapse, fading).sum();
            }
            (self.hazard, self.day) = (self.hazard.after(lapse), day);
        }
    }

    /// `untested` is the share of its hazard in lines that no test runs.
    pub fn hotspot(&self, path: &str, untested: Option<f64>) -> Hotspot {
        let (lines, new_lines) = (self.lines.max(0) as u64, self.new_lines.max(0) as u64);
        Hotspot {
            path: path.into(),
            defects: self.defects,
            lines,
            new_lines,
            fixes: self.fixes_this_year,
            untested: untested.map(|share| share * self.defects),
            reason: reason(lines, new_lines, self.fixes_this_year, self.fixes),
        }
    }
}

fn follow(timeline: &Timeline) -> Vec<File> {
    let (lines, today, first_day) = (timeline.lines, timeline.today(), timeline.first_day());
    let mut files = vec![File::default(); lines.files.len()];
    let Some(latest) = timeline.last_work() else { return files };
    let old_changes = changes_by(lines, days_before(latest, YEAR_DAYS));
    for (change, step) in lines.changes.iter().zip(&timeline.steps) {
        for &Count(file, born, lines) in &change.counts {
            let file = &mut files[file as usize];
            file.pass(step.day, first_day);
            file.hazard += timeline.line(born, step.day) * f64::from(lines);
            file.lines += i64::from(lines);
            if born as usize >= old_changes {
                file.new_lines += i64::from(lines);
            }
        }
    }
    for file in &mut files {
        file.pass(today, first_day);
    }
    let mut touched = Vec::new();
    for find in &timeline.finds {
        let weight = ((find.day - today) / RECORD_DAYS).exp();
        touched.clear();
        for &Place(file, _, share) in find.places {
            files[file as usize].weighted_fixes += weight * f64::from(share);
            touched.push(file);
        }
        touched.sort_unstable();
        touched.dedup();
        for &file in &touched {
            files[file as usize].fixes += 1;
            files[file as usize].fixes_this_year += u64::from(find.changes > old_changes);
        }
    }
    files
}

/// Such as "1,200 new lines and 6 fixes this year".
fn reason(lines: u64, new_lines: u64, fixes_this_year: u64, all_fixes: u64) -> String {
    let this_year = match (new_lines, fixes_this_year) {
        (0, 0) => format!("{}, none changed this year", count(lines, "line")),
        (0, _) => format!("{} this year in {}", fixes(fixes_this_year), count(lines, "older line")),
        (_, 0) => format!("{} this year", count(new_lines, "new line")),
        _ => format!("{} and {} this year", count(new_lines, "new line"), fixes(fixes_this_year)),
    };
    let earlier = all_fixes - fixes_this_year;
    if earlier > fixes_this_year { format!("{this_year}, and {} before", fixes(earlier)) } else { this_year }
}

fn fixes(number: u64) -> String {
    format!("{} {}", orcas_sdk::words::whole(number), if number == 1 { "fix" } else { "fixes" })
}
