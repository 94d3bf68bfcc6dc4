//! Random histories, set against `git blame` and against a fresh start.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::{LATER, Project, code, list, standing};

const BRANCHES: [&str; 3] = ["main", "one", "two"];

struct Team {
    project: Project,
    random: Xoshiro256PlusPlus,
    /// How many names have been made up.
    names: usize,
}

impl Team {
    fn new(seed: u64) -> Self {
        let mut team =
            Self { project: Project::new(), random: Xoshiro256PlusPlus::seed_from_u64(seed), names: 0 };
        for _ in 0..3 {
            team.add_file();
        }
        team.project.feature("Start");
        BRANCHES[1..].iter().for_each(|branch| drop(team.project.git(&format!("branch {branch}"))));
        team
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("part{}", self.names)
    }

    fn add_file(&mut self) {
        let name = self.name();
        let owner = BRANCHES[self.names % BRANCHES.len()];
        self.project.write(
            &format!("{name}.c"),
            &format!("/* {name}, renamed only on {owner}\n */\n\n{}", code(&name, 90)),
        );
    }

    fn paths(&self) -> Vec<String> {
        self.project.git("ls-files").lines().map(str::to_owned).collect()
    }

    /// Changes a few lines of a file, below its comment.
    fn edit(&mut self, path: &str, change: impl FnOnce(&mut Self, String) -> String) {
        let text = self.project.read(path);
        let lines: Vec<&str> = text.split_inclusive('\n').collect();
        let start = self.random.random_range(3..=lines.len());
        let end = lines.len().min(start + self.random.random_range(0..6));
        let changed = change(self, lines[start..end].concat());
        self.project.write(path, &[lines[..start].concat(), changed, lines[end..].concat()].concat());
    }

    /// One or two commits or merges, on any branch.
    fn work(&mut self) {
        let branch = *BRANCHES.choose(&mut self.random).unwrap();
        self.project.git(&format!("switch -q {branch}"));
        let paths = self.paths();
        let [path, other] = [(); 2].map(|()| paths.choose(&mut self.random).unwrap());
        let rewrite = |team: &mut Self, _| code(&team.name(), team.random.random_range(0..6)) + "\n";
        match self.random.random_range(0..12) {
            0..3 => {
                let others: Vec<_> = BRANCHES.into_iter().filter(|other| *other != branch).collect();
                self.project.merge(others.choose(&mut self.random).unwrap());
                return;
            }
            3 => self.add_file(),
            4 => self.edit(path, |_, old| old.replace("total", "\t total")),
            5 | 6 => {
                let mut block = String::new();
                self.edit(path, |_, old| std::mem::replace(&mut block, old));
                self.edit(other, |_, old| block + &old);
            }
            // Two branches that rename one file would leave two copies of it, and a copy is new code.
            7 if self.project.read(path).lines().next().is_some_and(|first| first.ends_with(branch)) => {
                self.edit(path, rewrite);
                let name = self.name();
                self.project.git(&format!("mv {path} {name}.c"));
            }
            8 => {
                let before = self.project.read(path);
                self.edit(path, rewrite);
                self.project.feature("Try something");
                self.project.write(path, &before);
            }
            _ => self.edit(path, rewrite),
        }
        let subject = format!("Change {}", self.name());
        if self.random.random_bool(0.4) {
            self.project.fix(&subject)
        } else {
            self.project.feature(&subject)
        };
    }

    /// The commit that `git blame` gives for each line of code, by its number.
    fn blame(&self, path: &str) -> BTreeMap<u64, String> {
        let blamed = self.project.git(&format!("blame -w -M -C --root -l -s {path}"));
        let lines = (1..).zip(blamed.lines()).filter(|(_, line)| line.contains("total"));
        lines.map(|(number, line)| (number, line[..40].to_owned())).collect()
    }

    /// For each commit, the one on main's line of first parents that brought it.
    fn landings(&self) -> BTreeMap<String, String> {
        let mut landings = BTreeMap::new();
        for step in self.project.git("rev-list --first-parent main").lines() {
            landings.extend(
                self.project.git(&format!("rev-list {step}")).lines().map(|id| (id.into(), step.into())),
            );
        }
        landings
    }
}

#[test]
fn origins_are_those_of_git_blame() {
    for seed in 0..3 {
        let mut team = Team::new(seed);
        (0..45).for_each(|_| team.work());
        team.project.git("switch -q main");
        BRANCHES[1..].iter().for_each(|branch| drop(team.project.merge(branch)));
        let blames: BTreeMap<_, _> =
            team.paths().into_iter().map(|path| (path.clone(), team.blame(&path))).collect();

        // Coverage brings the place of each line along.
        team.project.sandbox.write("results/lcov.info", "SF:part1.c\nDA:4,1\nend_of_record\n");
        team.project.configure("repository: pump, tests: [results]");
        let (lines, landings) = (team.project.lines(), team.landings());
        let mut expected = BTreeMap::new();
        for (path, blame) in &blames {
            let mut found = BTreeMap::new();
            let files = list(&lines["files"]).iter().filter(|file| file["path"] == **path);
            for span in files.filter_map(|file| file["spans"].as_array()).flatten() {
                let [first, count, born] = [0, 1, 2].map(|place| span[place].as_u64().unwrap());
                let commit = lines["changes"][born as usize]["commit"].as_str().unwrap();
                found.extend((first..first + count).map(|line| (line, commit)));
            }
            let landed: BTreeMap<_, _> =
                blame.iter().map(|(line, commit)| (*line, &*landings[commit])).collect();
            let wrong: Vec<_> =
                landed.iter().filter(|(line, commit)| found.get(line) != Some(commit)).collect();
            assert_eq!((wrong, found.len()), (vec![], landed.len()), "seed {seed}, {path}");
            landed
                .into_values()
                .for_each(|commit| *expected.entry((path.as_str(), commit)).or_default() += 1);
        }
        assert_eq!(standing(&lines), expected, "seed {seed}");

        // A fix of a whole file names every commit that wrote any of it.
        let mut fix = |path: &String| {
            team.project.write(path, "");
            team.project.fix("Empty it")
        };
        let fixes: Vec<String> = blames.keys().map(&mut fix).collect();
        team.project.lines();
        for (fix, blame) in fixes.iter().zip(blames.values()) {
            let mut expected = BTreeMap::new();
            blame.values().for_each(|commit| *expected.entry(commit.as_str()).or_default() += 1);
            let origins = team.project.defect(fix)["introduced"]["lines"].take();
            let count =
                |origin: &Value| (origin["share"].as_f64().unwrap() * blame.len() as f64).round() as usize;
            let found =
                list(&origins).iter().map(|origin| (origin["commit"].as_str().unwrap(), count(origin)));
            assert_eq!(found.collect::<BTreeMap<_, _>>(), expected, "seed {seed}");
        }
    }
}

#[test]
fn a_history_kept_up_to_date_equals_a_fresh_one() {
    for seed in 10..12 {
        let mut team = Team::new(seed);
        team.project.configure("repository: pump, branches: [main, one]");
        for round in 0..4 {
            (0..9).for_each(|_| team.work());
            team.project.git("switch -q main");
            match round % 4 {
                // One force push drops the last commit, and another gives the branch a new line of first parents.
                1 => {
                    team.project.feature("A slip");
                    team.project.lines();
                    team.project.git("reset -q --hard HEAD~2");
                }
                3 => drop(team.project.git("reset -q --hard two")),
                _ => {}
            }
            let outcome = |database: &str| {
                let sandbox = &team.project.sandbox;
                sandbox.run(&["run", "--once", "--db", database]);
                let lines = sandbox.json(&["status", "--db", database])["projects"][0]["echo"].take();
                let database = (database, rusqlite::Connection::open(sandbox.path(database)).unwrap());
                let count =
                    "SELECT (SELECT count(*) FROM line_commits), (SELECT count(*) FROM line_versions)";
                let rows: (i64, i64) = database.1.query_row(count, [], |row| row.try_into()).unwrap();
                (lines, sandbox.json(&["defects", "--db", database.0]), rows)
            };
            let kept = outcome("orcas.db");
            assert!(!standing(&kept.0).is_empty());
            if round % 2 == 1 {
                assert_eq!(kept, outcome(&format!("fresh-{round}.db")), "seed {seed}, round {round}");
            }
        }
    }
}

#[test]
fn a_running_daemon_carries_the_lines_on_to_what_a_fresh_look_gives() {
    for seed in 20..22 {
        let mut team = Team::new(seed);
        team.project.add_past(125);
        for branch in &BRANCHES[1..] {
            team.project.git(&format!("branch -f {branch}"));
        }
        std::fs::create_dir(team.project.sandbox.path("results")).unwrap();
        let settings =
            "repository: pump, branches: [main, one], tests: [results], components: {odd: ['*[13579].c']}";
        team.project.configure(settings);
        let _daemon = team.project.sandbox.daemon(&LATER);
        for round in 0..14 {
            team.work();
            team.work();
            team.project.git("switch -q main");
            match round {
                // A fix that was on another watched branch lands with the time that it had there.
                2 | 8 => {
                    team.project.git("switch -q -C one");
                    team.edit("src/flow_7.c", |_, _| code("mended", 2));
                    team.project.fix("Mend the flow");
                    team.project.followed();
                    team.project.git("switch -q -C main");
                }
                // The changes so far lose their subjects.
                4 => team.project.time += TimeDelta::days(85),
                6 => {
                    let report = "SF:part1.c\nDA:4,1\nend_of_record\n";
                    team.project.sandbox.write_dated("results/lcov.info", report, team.project.time);
                }
                // The branch goes back, and the commit stays on another.
                10 => {
                    team.project.git("branch -f one");
                    team.project.followed();
                    team.project.git("reset -q --hard HEAD~");
                }
                12 => drop(team.project.git("reset -q --hard two")),
                _ => {}
            }
            team.project.assert_as_afresh(&format!("seed {seed}, round {round}"));
        }
    }
}
