//! A running daemon derives again only what has changed, and gets what a fresh start gets.

use chrono::TimeDelta;
use orcas_tests::{Commit, Daemon, Repository, Sandbox, Time, at, days_ago, junit, wait_for};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::{READERS, fresh_status, python_stage, write_pipeline};

const NOW: [&str; 2] = ["--as-of", "2025-06-01"];
const PUMP: &str =
    "{name: pump, repository: pump, tests: [results], issues: [issues], components: {low: ['src/flow_1*']}}";

/// Puts the whole of its snapshot in the assessment, so that every derived part is compared.
fn echo(sandbox: &Sandbox) -> String {
    let body = "\
snapshot = call['assess']['snapshot']
return {'sections': {'snapshot': {name: part for name, part in snapshot.items() if name != 'previous'}}}";
    python_stage(sandbox, "echo", "{'assesses': True, 'needs': ['tests', 'coverage', 'code', 'lines']}", body)
}

/// A project's life, one random act at a time.
struct Life<'a> {
    sandbox: &'a Sandbox,
    repository: Repository,
    random: Xoshiro256PlusPlus,
    time: Time,
    acts: usize,
    corrections: Vec<Vec<String>>,
}

impl Life<'_> {
    /// Gives the act's name.
    fn act(&mut self, daemon: &mut Option<Daemon>) -> &'static str {
        self.acts += 1;
        self.time += TimeDelta::hours(self.random.random_range(2..90));
        let (number, time) = (self.acts, self.time);
        let acts = [
            "feature",
            "fix",
            "fix",
            "report",
            "report",
            "coverage",
            "issue",
            "correction",
            "force push",
            "tag",
            "restart",
        ];
        let act = *acts.choose(&mut self.random).unwrap();
        let issue = self.random.random_range(1..4);
        match act {
            "feature" => _ = self.repository.commit(Commit::feature(time, number)),
            "fix" => {
                _ = self.repository.commit(Commit::fix(time, number % 4).saying(&format!("Fixes #{issue}")))
            }
            "report" => {
                // Some arrive days late.
                let time = time - TimeDelta::minutes(*[1, 1, 9001].choose(&mut self.random).unwrap());
                let name = |test| if self.random.random_bool(0.3) { format!("!{test}") } else { test };
                let tests = ["flows", "stops", "primes"].map(String::from).map(name);
                self.sandbox.write_dated(
                    &format!("results/unit-{number}.xml"),
                    junit(Some(time), &tests),
                    time,
                );
            }
            "coverage" => {
                let report = format!("SF:src/flow_1.c\nDA:2,{}\nDA:3,{number}\nend_of_record\n", number % 2);
                self.sandbox.write_dated("results/lcov.info", report, time);
            }
            "issue" => {
                let log =
                    format!("id,title,found\n#{issue},Flow stops {number},{}\n", time.format("%Y-%m-%d"));
                self.sandbox.write_dated(&format!("issues/{issue}.csv"), log, time);
            }
            "correction" => self.correct(),
            "force push" => {
                if self.repository.git(&["rev-list", "--count", "HEAD"]).parse::<u32>().unwrap() > 3 {
                    self.repository.git(&["update-ref", "HEAD", "HEAD~"]);
                }
            }
            "tag" => _ = self.repository.git(&["tag", &format!("v{number}.0.0")]),
            _ => {
                *daemon = None;
                *daemon = Some(self.sandbox.daemon(&NOW));
            }
        }
        act
    }

    /// About one of the first commits, which no force push takes away.
    fn correct(&mut self) {
        let commits = self.repository.git(&["rev-list", "--reverse", "HEAD"]);
        let commit = commits.lines().nth(self.random.random_range(0..3)).unwrap();
        let words = if self.random.random_bool(0.7) {
            vec!["defects", "set", commit, "--class", "timing"]
        } else {
            vec!["defects", "dismiss", commit]
        };
        self.sandbox.run(&words);
        self.corrections.push(words.into_iter().map(String::from).collect());
    }
}

#[track_caller]
fn assert_same(incremental: &Value, fresh: &Value, story: &[&str]) {
    let differences = |a: &Value, b: &Value| -> Vec<String> {
        let keys = a.as_object().unwrap().keys().filter(|key| *key != "snapshot" && a[key] != b[key]);
        keys.map(|key| format!("{key}:\n  {}\n  {}", a[key], b[key])).collect()
    };
    let all =
        [differences(&incremental["snapshot"], &fresh["snapshot"]), differences(incremental, fresh)].concat();
    assert!(all.is_empty(), "after {story:?}\n{}", all.join("\n"));
}

fn live(seed: u64) {
    let sandbox = Sandbox::new();
    let (repository, time) = (sandbox.repository("pump"), at("2025-01-06"));
    let day = |number| time - TimeDelta::days(number);
    // With a long past, the stages keep the start of each list while its end changes.
    let past = [0, 125, 255][seed as usize % 3];
    repository.commit_all([
        Commit::feature(day(400), 0),
        Commit::fix(day(390), 101),
        Commit::fix(day(380), 102),
    ]);
    repository.commit_all((0..past).map(|number| Commit::fix(day(past - number), 200 + number as usize)));
    for folder in ["results", "issues"] {
        std::fs::create_dir(sandbox.path(folder)).unwrap();
    }
    write_pipeline(
        &sandbox,
        PUMP,
        &[READERS, "{name: trigger-coverage}, {name: records}, {name: estimator}", &echo(&sandbox)],
    );
    let random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut life = Life { sandbox: &sandbox, repository, random, time, acts: 0, corrections: Vec::new() };
    let (mut daemon, mut story) = (Some(sandbox.daemon(&NOW)), Vec::new());
    for _ in 0..14 {
        story.push(life.act(&mut daemon));
        if life.random.random_bool(0.7) {
            let incremental = fresh_status(&sandbox);
            assert_same(
                &incremental,
                &sandbox.json(&[&["status"], &NOW[..]].concat())["projects"][0],
                &story,
            );
        }
    }

    let incremental = fresh_status(&sandbox);
    let afresh = ["--db", "afresh.db"];
    sandbox.run(&[&["run", "--once"], &NOW[..], &afresh].concat());
    for words in &life.corrections {
        sandbox.run(&words.iter().map(String::as_str).chain(afresh).collect::<Vec<_>>());
    }
    assert_same(&incremental, &sandbox.json(&[&["status"], &afresh[..]].concat())["projects"][0], &story);
}

#[test]
fn any_order_of_events_gives_the_assessment_of_a_fresh_start() {
    std::thread::scope(|scope| (0..3).for_each(|seed| _ = scope.spawn(move || live(seed))));
}

#[test]
fn a_passing_report_relinks_no_defect_and_a_fix_replays_no_test() {
    let sandbox = Sandbox::new();
    let repository = sandbox.repository("pump");
    repository.commit_all((0..3).map(|number| Commit::fix(days_ago(9.0 - number as f64), number)));
    // The first commit of a day can outdate an old revert, so it does relink.
    repository.commit(Commit::feature(days_ago(0.0002), 2));
    sandbox.write("results/unit-1.xml", junit(Some(days_ago(0.01)), &["flows"]));
    let daemon = sandbox.daemon(&["pump", "--tests", "results", "--log-level", "debug"]);
    let derived_by = |act: &dyn Fn()| {
        fresh_status(&sandbox);
        let before = daemon.log().len();
        act();
        fresh_status(&sandbox);
        let log = daemon.log().split_off(before);
        ["defects", "test history"].map(|part| log.contains(&format!("Derived the {part} of pump")))
    };
    assert_eq!(
        derived_by(&|| _ = sandbox.write("results/unit-2.xml", junit(None, &["flows"]))),
        [false, true]
    );
    assert_eq!(derived_by(&|| _ = repository.commit(Commit::feature(days_ago(0.0001), 3))), [false, false]);
    assert_eq!(derived_by(&|| _ = repository.commit(Commit::fix(days_ago(0.0), 4))), [true, false]);
}

#[test]
fn only_the_projects_that_were_assessed_last_keep_their_parts() {
    let sandbox = Sandbox::new();
    let project = |number| format!("{{name: p{number}, tests: [results/{number}]}}");
    write_pipeline(&sandbox, &(0..40).map(project).collect::<Vec<_>>().join(", "), &[READERS]);
    let daemon = sandbox.daemon(&["--log-level", "debug"]);
    let log = daemon.log();
    let assessed: Vec<&str> =
        log.lines().filter_map(|line| line.split_once("Assessed ")?.1.split(' ').next()).collect();
    let derives_again = |name: &str| {
        let before = daemon.log().len();
        sandbox.output(&["status", "--project", name, "--fail-on", "failing-tests"]);
        daemon.log().split_off(before).contains(&format!("Derived the issues of {name}."))
    };
    assert_eq!([assessed[39], assessed[0]].map(derives_again), [false, true]);
}

#[test]
fn evidence_that_is_dated_ahead_counts_when_its_time_comes() {
    let sandbox = Sandbox::new();
    let repository = sandbox.repository("pump");
    repository.commit(Commit::fix(days_ago(3.0), 0));
    let _daemon = sandbox.daemon(&["pump"]);
    // Up to five minutes ahead counts at once.
    repository.commit(Commit::fix(days_ago(0.0) + TimeDelta::seconds(303), 1));
    wait_for("the second fix", || {
        Some(fresh_status(&sandbox)).filter(|status| status["defects"]["total"] == 2)
    });
}
