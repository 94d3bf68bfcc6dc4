//! Latent defects, on made-up line histories.

use std::collections::BTreeMap;

use orcas_sdk::assessment::Assessment;
use orcas_sdk::assessment::estimate::StabilityState;
use orcas_sdk::assessment::evidence::{Evidence, Gap, GapKind, Structure};
use orcas_sdk::assessment::latent::Latent;
use orcas_sdk::classification::Class;
use orcas_sdk::events::{CoveredFile, Point};
use orcas_sdk::evidence::{CoverageReport, Defect, FirstSeen, Release, Snapshot};
use orcas_sdk::lines::{self, Change, Count, File, Fix, Lines, Place, Span};
use orcas_sdk::{Context, Stage};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::given::{self, DECAYING, assert_near, day, defect, stage};

const FILES: u32 = 60;

/// A project's history, which a test writes in the order of time.
#[derive(Clone)]
struct History {
    lines: Lines,
    defects: Vec<Defect>,
    /// The lines of each file and `born`.
    standing: BTreeMap<(u32, u32), i32>,
}

impl History {
    fn new() -> Self {
        let file = |number: u32| File {
            path: format!("src/part_{number}.c"),
            components: vec![if number < 20 { "core" } else { "drivers" }.into()],
            spans: Vec::new(),
        };
        let lines = Lines { files: (0..FILES).map(file).collect(), ..Lines::default() };
        Self { lines, defects: Vec::new(), standing: BTreeMap::new() }
    }

    /// Each day brings 20 lines, and about every third day a fix to the lines of some earlier day.
    fn living(days: u32, seed: u64) -> Self {
        let (mut history, mut random) = (Self::new(), Xoshiro256PlusPlus::seed_from_u64(seed));
        for today in (0..days).map(f64::from) {
            history.write(today, random.random_range(0..FILES), 20);
            if random.random_bool(1.0 / 3.0) {
                // The chance falls about as the square root of the age, as in real projects.
                let age = random.random::<f64>().powi(2) * today;
                let before = history.lines.changes.partition_point(|change| change.time <= day(today - age));
                let old = history
                    .standing
                    .iter()
                    .filter(|((_, born), lines)| (*born as usize) < before && **lines > 1);
                let (file, born) = *old.max_by_key(|((_, born), _)| *born).unwrap().0;
                history.fix_line(today + 0.5, file, born);
            }
        }
        history
    }

    fn next(&self) -> u32 {
        self.lines.changes.len() as u32
    }

    fn change(&mut self, when: f64, counts: Vec<Count>) {
        for &Count(file, born, lines) in &counts {
            *self.standing.entry((file, born)).or_default() += lines;
        }
        let (commit, subject) = (format!("{:040}", self.next()), format!("Change {}", self.next()));
        self.lines.changes.push(Change { commit, time: day(when), subject, counts });
    }

    fn write(&mut self, when: f64, file: u32, lines: i32) {
        self.change(when, vec![Count(file, self.next(), lines)]);
    }

    fn fix(&mut self, when: f64, file: u32) {
        let (&(_, born), _) =
            self.standing.range((file, 0)..(file + 1, 0)).find(|(_, lines)| **lines > 0).unwrap();
        self.fix_line(when, file, born);
    }

    fn fix_line(&mut self, when: f64, file: u32, born: u32) {
        let (id, change) = (format!("d{}", self.defects.len()), self.next());
        self.change(when, vec![Count(file, born, -1), Count(file, change, 1)]);
        self.lines.fixes.push(Fix { defect: id.clone(), change, places: vec![Place(file, born, 1.0)] });
        let class = if change % 4 == 0 { Class::Algorithm } else { Class::Checking };
        let (fixed, first_seen) = (Some(day(when)), Some(FirstSeen::Fix));
        self.defects.push(Defect { id, fixed, first_seen, ..defect(when, class) });
    }

    fn report(&mut self, when: f64) {
        let (id, first_seen) = (format!("d{}", self.defects.len()), Some(FirstSeen::Report));
        self.defects.push(Defect { id, first_seen, ..defect(when, Class::Checking) });
    }

    fn snapshot(&self) -> Snapshot {
        let mut defects = self.defects.clone();
        defects.sort_by_key(|defect| defect.found);
        Snapshot { lines: Some(self.lines.clone()), ..given::project(defects) }
    }

    fn latent(&self, now: f64) -> Latent {
        latent(&self.snapshot(), now)
    }

    fn figure(&self, now: f64) -> f64 {
        self.latent(now).defects.unwrap()
    }

    fn with(&self, more: impl FnOnce(&mut Self)) -> Self {
        let mut history = self.clone();
        more(&mut history);
        history
    }

    fn command(&self, name: &str, mut arguments: Value, now: f64) -> Value {
        arguments["snapshot"] = json!(self.snapshot());
        stage(json!({})).unwrap().command(name, arguments, &mut Context::at(day(now))).unwrap().json
    }
}

fn latent(snapshot: &Snapshot, now: f64) -> Latent {
    given::assess(json!({}), snapshot, now).latent.unwrap()
}

#[test]
fn doubt_about_the_fixes_widens_the_interval() {
    let history = History::living(400, 1);
    let sure = history.latent(400.0);
    let doubted = crate::miscount::in_doubt(&history.snapshot(), 400.0, 0.6, 1.5).latent.unwrap();
    assert_eq!((doubted.defects, &doubted.steps), (sure.defects, &sure.steps));
    assert!(doubted.low < sure.low && doubted.high > sure.high);
    assert!(doubted.classes[0].expected.high > sure.classes[0].expected.high);
}

#[test]
fn a_steady_project_is_stable_and_its_forecasts_come_true() {
    let latent = History::living(2000, 1).latent(2000.0);
    assert!(latent.headline);
    assert_eq!((latent.state, latent.horizon_days, latent.level), (StabilityState::Stable, 365, 0.9));
    let record = &latent.track_record;
    assert_eq!(record.forecasts.len(), 5);
    let sum =
        |of: fn(&orcas_sdk::assessment::latent::PastForecast) -> f64| record.forecasts.iter().map(of).sum();
    assert_near(Some(sum(|one| one.expected.defects)), sum(|one| one.came), 0.25);
    assert!(record.summary.ends_with("its interval held in 5 of 5 years."), "{}", record.summary);
}

#[test]
fn an_earlier_forecast_is_the_figure_of_its_day() {
    let (whole, earlier) = (History::living(900, 2), History::living(535, 2));
    let forecast = whole.latent(900.0).track_record.forecasts.pop().unwrap();
    let mut cut = earlier.snapshot();
    let lines = cut.lines.as_mut().unwrap();
    lines.changes.retain(|change| change.time <= forecast.time);
    let changes = lines.changes.len() as u32;
    lines.fixes.retain(|fix| fix.change < changes);
    cut.defects.retain(|defect| defect.found <= forecast.time);
    assert_eq!(latent(&cut, 535.0).expected(), Some(forecast.expected));

    let later = whole.lines.fixes.iter().filter(|fix| fix.change >= changes);
    assert_eq!(forecast.came, later.filter(|fix| fix.places[0].1 < changes).count() as f64);
}

#[test]
fn the_parts_add_up_to_the_whole() {
    let history = History::living(500, 3);
    let (latent, all) = (history.latent(500.0), history.command("hotspots", json!({}), 500.0));
    let (all, whole) = (all.as_array().unwrap(), latent.defects.unwrap());
    assert_eq!((latent.files.len(), latent.file_count, all.len()), (40, 60, 60));
    assert_eq!(all[..40], json!(latent.files).as_array().unwrap()[..]);
    assert_eq!(latent.lines, 500 * 20);
    assert_near(all.iter().map(|file| file["defects"].as_f64().unwrap()).sum::<f64>(), whole, 1e-9);
    for parts in [&latent.classes, &latent.components] {
        assert_eq!(parts.len(), 2);
        assert_near(parts.iter().map(|part| part.expected.defects).sum::<f64>(), whole, 1e-9);
    }
    assert!(latent.low.unwrap() < whole && whole < latent.high.unwrap());
}

#[test]
fn young_code_and_mended_code_are_the_hot_spots() {
    let mut history = History::new();
    for file in 0..3 {
        history.write(0.0, file, 1200);
    }
    for week in 1..=100 {
        history.write(f64::from(week) * 7.0, 10, 1);
        if week % 8 == 0 {
            history.fix(f64::from(week) * 7.0, 1);
        }
    }
    history.write(700.0, 3, 1200);
    let files = history.latent(700.0).files;
    let reason = |path: &str| {
        let at = files.iter().position(|file| file.path == path).unwrap();
        (at < 2, files[at].reason.as_str())
    };
    assert_eq!(reason("src/part_3.c"), (true, "1,200 new lines this year"));
    assert_eq!(reason("src/part_1.c"), (true, "7 new lines and 7 fixes this year"));
    assert_eq!(reason("src/part_0.c"), (false, "1,200 lines, none changed this year"));
}

#[test]
fn without_history_or_fixes_there_is_no_figure() {
    let mut history = History::new();
    history.write(0.0, 0, 5000);
    let young = history.latent(1.0);
    assert_eq!((young.defects, young.headline, young.state), (None, false, StabilityState::InsufficientData));
    assert_eq!(
        young.summary,
        "Latent defects need 10 fixes of shipped code to learn from, and the project has 0."
    );
    let typical = young.typical.unwrap();
    assert!(typical.defects > 1.0 && typical.high > 2.0 * typical.defects, "{typical:?}");
    assert_eq!(history.command("hotspots", json!({}), 1.0), json!([]));

    let mut snapshot = History::living(100, 4).snapshot();
    snapshot.lines.as_mut().unwrap().changes[5].counts[0].0 = FILES;
    assert!(latent(&snapshot, 100.0).summary.contains("contradicts itself"));
    snapshot.lines = Some(Lines { unknown: Some("fetch the rest".into()), ..Lines::default() });
    let shallow = latent(&snapshot, 100.0);
    assert!(
        shallow.defects.is_none() && shallow.typical.is_none() && shallow.summary.contains("fetch the rest")
    );
    snapshot.lines = None;
    assert_eq!(given::assess(json!({}), &snapshot, 100.0).latent, None);
}

#[test]
fn waiting_changes_nothing_but_the_mark() {
    let history = History::living(400, 5).with(|history| history.write(400.0, 7, 9000));
    let (fresh, old) = (history.latent(400.0), history.latent(1400.0));
    assert_eq!((fresh.state, fresh.idle_since), (StabilityState::Unstable, None));
    assert_eq!(old, Latent { idle_since: Some(day(400.0)), before: fresh.defects, ..fresh });
}

#[test]
fn one_small_change_does_not_cash_in_years_of_waiting() {
    let history = History::living(400, 6);
    let resumed = history.with(|history| history.write(2000.0, 0, 1));
    let after_45_days = history.with(|history| history.write(445.0, 0, 1));
    assert_near(resumed.figure(2000.0), after_45_days.figure(445.0), 1e-9);
    assert!(resumed.figure(2000.0) > 0.7 * history.figure(400.0));
}

#[test]
fn the_ageing_of_a_pause_is_not_one_weeks_fall() {
    let history = History::living(400, 6);
    let resumed = history.with(|history| history.write(429.0, 0, 1)).latent(429.0);
    assert!(resumed.defects.unwrap() < 0.9 * resumed.before.unwrap(), "{resumed:?}");
    assert!(resumed.variation.unwrap() < 0.1 && resumed.state == StabilityState::Stable, "{resumed:?}");

    let halved = history.with(|history| {
        let half = history.standing.range((0, 0)..(FILES / 2, 0));
        history.change(429.0, half.map(|(&(file, born), &lines)| Count(file, born, -lines)).collect());
    });
    assert_eq!(halved.latent(429.0).state, StabilityState::Unstable);
}

#[test]
fn what_was_made_and_mended_before_a_merge_is_not_counted() {
    let merged = History::living(400, 13).with(|history| history.write(400.0, 0, 500));
    let with_fixes = merged.with(|history| {
        let change = history.next() - 1;
        for id in (0..20).map(|number| format!("on the branch {number}")) {
            history.lines.fixes.push(Fix { defect: id.clone(), change, places: vec![Place(0, change, 1.0)] });
            history.defects.push(Defect { id, ..defect(399.0, Class::Checking) });
        }
    });
    assert_eq!(with_fixes.figure(400.0), merged.figure(400.0));
}

#[test]
fn moving_code_changes_nothing() {
    let history = History::living(400, 7).with(|history| history.write(400.0, 0, 20));
    let moved = history.with(|history| {
        let all = history.standing.range((0, 0)..(1, 0));
        let counts = all.flat_map(|(&(_, born), &lines)| [Count(0, born, -lines), Count(1, born, lines)]);
        history.change(420.0, counts.collect());
    });
    assert_near(moved.figure(420.0), history.figure(420.0), 1e-9);
}

#[test]
fn a_defect_never_lowers_the_figure() {
    for seed in 0..6 {
        let mut history = History::living(200 + 100 * seed as u32, seed);
        let (mut now, mut figure) = (1000.0, history.figure(1000.0));
        let mut check = |history: &History, now: f64| {
            let next = history.figure(now);
            assert!(next >= figure, "seed {seed}, day {now}: from {figure} to {next}");
            figure = next;
        };
        for found in [30.0, 150.0, 199.0, 900.0] {
            history.report(found);
            check(&history, now);
        }
        for (pause, file) in [(0.0, 1), (400.0, 2), (0.0, 3), (45.0, 4)] {
            now += pause;
            let file = *history.standing.keys().map(|(file, _)| file).nth(file).unwrap();
            history.fix(now, file);
            check(&history, now);
        }
    }
    let history = History::living(400, 8);
    for pause in [0.0, 1.0, 5.0, 20.0, 29.0] {
        let later = history.with(|history| history.fix(400.0 + pause, 0));
        assert!(later.figure(430.0) >= history.figure(430.0), "after {pause} days");
    }
}

#[test]
fn a_large_move_is_explained_and_passes_with_more_work() {
    let mut history = History::living(800, 9);
    history.fix(799.9, 3);
    let big = history.next();
    history.write(800.0, 42, 20_000);
    let latent = history.latent(801.0);
    assert_eq!(latent.state, StabilityState::Unstable);
    assert!(latent.variation.unwrap() > 0.1 && latent.steps.last().unwrap().exceeded);
    let movement = latent.movement.unwrap();
    assert!(movement.large && movement.by_code > movement.by_defects, "{movement:?}");
    let change = &movement.changes[0];
    assert_eq!((&change.subject, change.added_lines), (&format!("Change {big}"), 20_000));
    assert_eq!(movement.files[0], "src/part_42.c");
    assert_eq!(movement.defects[0], history.defects.last().unwrap().id);

    for today in 801..850 {
        history.write(f64::from(today), 0, 20);
        history.fix(f64::from(today) + 0.1, 42);
    }
    for today in 850..880 {
        history.write(f64::from(today), 0, 20);
    }
    assert_eq!(history.latent(880.0).state, StabilityState::Stable);
}

#[test]
fn a_young_figure_moves_by_chance_without_an_alert() {
    let is_large = |days: u32, more: &dyn Fn(&mut History)| {
        History::living(days, 14).with(more).latent(days.into()).movement.unwrap().large
    };
    let reports =
        |day: f64, count: usize| move |history: &mut History| (0..count).for_each(|_| history.report(day));
    assert!(!is_large(150, &reports(150.0, 8)));
    assert!(is_large(150, &reports(150.0, 30)));
    assert!(is_large(150, &|history| history.write(150.0, 0, 6000)));
    assert!(is_large(400, &reports(400.0, 12)));
}

#[test]
fn the_curve_leads_in_a_campaign_on_frozen_code_until_new_code_comes() {
    let mut history = History::new();
    history.write(0.0, 0, 20_000);
    for found in given::weekly(&DECAYING).into_iter().map(|defect| defect.found) {
        history.fix((found - day(0.0)).as_seconds_f64() / 86_400.0, 0);
    }
    let assessment = given::assess(json!({}), &history.snapshot(), 140.0);
    assert_eq!(assessment.stability.as_ref().unwrap().state, StabilityState::Stable);
    assert!(assessment.latent_headline().is_none());
    let steps = assessment.latent.unwrap().steps;
    assert!(steps.last().unwrap().defects < 0.7 * steps[4].defects, "{steps:?}");

    assert!(history.with(|history| history.write(140.0, 1, 5000)).latent(140.0).headline);

    // The same defects in code that was mostly written meanwhile.
    let index = history.lines.changes.iter().position(|change| change.time > day(20.0)).unwrap();
    history.lines.changes[index].counts.push(Count(1, index as u32, 20_000));
    history.lines.fixes.retain(|fix| fix.change as usize != index);
    assert!(history.latent(140.0).headline);
}

#[test]
fn a_release_has_its_forecast_from_its_first_day() {
    let released = |days: u32, changes: u32| {
        let mut snapshot = History::living(days, 10).snapshot();
        snapshot.releases = vec![Release { tag: "v1".into(), time: day(299.9) }];
        snapshot.lines.as_mut().unwrap().releases = vec![lines::Release { tag: "v1".into(), changes }];
        latent(&snapshot, f64::from(days))
    };
    let changes = History::living(300, 10).next();
    let (first, later) = (released(300, changes), released(700, changes).releases.remove(0));
    let new = &first.releases[0];
    assert_eq!(
        (new.tag.as_str(), Some(new.expected), new.came, new.complete),
        ("v1", first.expected(), 0.0, false)
    );
    assert!(later.expected == new.expected && later.complete && later.held(), "{later:?}");
    assert!(released(300, changes / 2).releases[0].expected.defects < new.expected.defects / 2.0);
}

#[test]
fn defects_before_since_are_not_missed() {
    let mut snapshot = History::living(1200, 11).snapshot();
    let whole = latent(&snapshot, 1200.0).defects.unwrap();
    snapshot.start = Some(day(1050.0));
    snapshot.defects.retain(|defect| defect.found >= day(1050.0));
    assert_near(latent(&snapshot, 1200.0).defects, whole, 0.25);
}

#[test]
fn likely_defects_that_no_test_runs_come_first() {
    let mut history = History::new();
    history.write(0.0, 0, 100);
    history.write(0.0, 1, 300);
    for week in 1..=100 {
        history.fix(f64::from(week) * 7.0, 1);
    }
    let young = history.next();
    history.write(700.0, 0, 100);
    history.write(700.0, 2, 1);
    history.lines.files[0].spans = vec![Span(1, 100, 0), Span(101, 100, young)];
    let assess = |ran: std::ops::Range<u32>, reported: f64| {
        let file = |path: &str, ran: std::ops::Range<u32>| {
            let point =
                |line| Point { line, covered: ran.contains(&line).into(), total: 1, ..Point::default() };
            CoveredFile { path: path.into(), lines: (1..=200).map(point).collect(), ..CoveredFile::default() }
        };
        let files = vec![
            file("/build/pump/src/part_0.c", ran),
            file("pump\\part_1.c", 1..201),
            file("/usr/part_0.c", 1..201),
        ];
        let coverage = vec![CoverageReport { path: "lcov.info".into(), files, ..CoverageReport::default() }];
        let structure =
            Structure { reports: vec!["lcov.info".into()], time: day(reported), ..Structure::default() };
        let gap = |kind, subject: &str| Gap { kind, subject: subject.into(), gain: 0.25, ..Gap::default() };
        let next = vec![gap(GapKind::Missing, "REQ-1"), gap(GapKind::Uncovered, "/build/pump/src/part_0.c")];
        let evidence = Evidence { structure: Some(structure), next, gaps: 2, ..Evidence::default() };
        let mut assessment = Assessment { evidence: Some(evidence), ..Assessment::default() };
        let snapshot = Snapshot { coverage, ..history.snapshot() };
        stage(json!({})).unwrap().assess(&snapshot, &mut assessment, &mut Context::at(day(701.0))).unwrap();
        assessment
    };
    let share = |assessment: &Assessment, path: &str| {
        let file = assessment.latent.as_ref().unwrap().files.iter().find(|file| file.path == path).unwrap();
        file.untested.unwrap() / file.defects
    };
    let (old_tested, new_tested) = (assess(1..101, 701.0), assess(101..201, 701.0));
    let shares = [&old_tested, &new_tested].map(|assessment| share(assessment, "src/part_0.c"));
    assert!(shares[0] > 0.65 && (shares[0] + shares[1] - 1.0).abs() < 1e-9, "{shares:?}");
    assert_eq!((share(&old_tested, "src/part_1.c"), share(&old_tested, "src/part_2.c")), (0.0, 1.0));
    // A report from before the young lines says nothing of them.
    assert_near(share(&assess(1..201, 699.0), "src/part_0.c"), shares[0], 1e-9);

    let evidence = old_tested.evidence.unwrap();
    let subjects: Vec<_> = evidence.next.iter().map(|gap| gap.subject.as_str()).collect();
    assert_eq!((subjects, evidence.gaps), (vec!["src/part_0.c", "src/part_2.c", "REQ-1"], 3));
    assert!(evidence.next[0].text.contains("in lines that no test runs") && evidence.next[0].gain == 0.25);
}

#[test]
fn a_change_is_priced_as_its_lines_are_once_merged() {
    let history = History::living(900, 12).with(|history| history.write(900.0, 0, 1));
    let files = json!([
        {"path": "src/new.c", "added_lines": 400},
        {"path": "src/renamed.c", "old_path": "src/part_5.c", "added_lines": 0, "removed_lines": 1_000_000},
    ]);
    let price = history.command("change", json!({"files": files}), 900.0);
    let merged = history.with(|history| {
        history.lines.files.push(File { path: "src/new.c".into(), ..File::default() });
        history.write(900.0, FILES, 400);
    });
    let new = merged.latent(900.0).files.into_iter().find(|file| file.path == "src/new.c").unwrap();
    assert_near(price["defects"].as_f64(), new.defects, 0.03);

    let hotspots = history.command("hotspots", json!({}), 900.0);
    let renamed = &hotspots[price["files"][1]["rank"].as_u64().unwrap() as usize - 1];
    assert_eq!((&renamed["path"], &renamed["defects"]), (&json!("src/part_5.c"), &price["removed_defects"]));

    let young = History::new().with(|history| history.write(0.0, 0, 100));
    let price = young.command("change", json!({"files": files}), 1.0);
    assert!(price["defects"].is_null() && price["typical"].is_f64() && price["needs"].is_string(), "{price}");
}

#[test]
fn a_fix_counts_only_once_it_has_reached_the_branch() {
    let history = History::living(400, 15);
    let written = history.with(|history| {
        let (fixed, first_seen) = (Some(day(399.9)), Some(FirstSeen::Fix));
        history.defects.push(Defect {
            id: "unmerged".into(),
            fixed,
            first_seen,
            ..defect(399.9, Class::Timing)
        });
    });
    assert_eq!(written.latent(400.0), history.latent(400.0));
}

#[test]
fn long_pauses_lower_only_the_low_end_of_the_interval() {
    let resumed =
        |today: f64| History::living(400, 6).with(|history| history.write(today, 0, 1)).latent(today);
    let (soon, late) = (resumed(444.0), resumed(900.0));
    assert_near(late.defects, soon.defects.unwrap(), 0.01);
    assert_near(late.high, soon.high.unwrap(), 0.02);
    assert!(late.low.unwrap() < 0.5 * soon.low.unwrap(), "{:?} against {:?}", late.low, soon.low);
}
