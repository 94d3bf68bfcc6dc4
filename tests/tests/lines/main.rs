//! The line history, the origins of defects, and which files are shipped code.

mod change;
mod facts;
mod introduced;
mod keeping;
mod made_up;
mod shipped;

use std::collections::BTreeMap;

use chrono::TimeDelta;
use orcas_tests::{Commit, Repository, Sandbox, Time, at, workspace};
use serde_json::Value;

/// A stage that puts the `lines` that it is given in its section of the assessment. It keeps their lists.
const ECHO: &str = "\
from orcas_stage import serve
last, sent = {}, []
def echo(request):
    snapshot = request['call']['assess']['snapshot']
    lines, kept = snapshot['lines'], snapshot.get('kept', {})
    sent.append([len(lines[field]) for field in ['changes', 'fixes']])
    for name, count in kept.items():
        field = name.removeprefix('lines.')
        lines[field] = last[name] = last.get(name, [])[:count] + lines[field]
    if str(snapshot['changed']).startswith('2030-01-01'):
        last.clear()
        raise ValueError('a bad day')
    return {'sections': {'echo': lines, 'changed': snapshot['changed'], 'sent': sent}}
serve({'assesses': True, 'reads': ['lines', 'changed'], 'keeps': ['lines.files', 'lines.changes', 'lines.fixes']}, echo)
";

/// A time after every commit.
const LATER: [&str; 2] = ["--as-of", "2031-01-01"];

/// A repository whose work tree is edited, with one commit a day.
struct Project {
    sandbox: Sandbox,
    repository: Repository,
    time: Time,
}

impl Project {
    fn new() -> Self {
        let sandbox = Sandbox::new();
        let helper = workspace("daemon/src/cli/plugins/templates/python/orcas_stage.py");
        sandbox.write("orcas_stage.py", std::fs::read(helper).unwrap());
        sandbox.write("echo.py", ECHO);
        let project = Self { repository: sandbox.repository("pump"), sandbox, time: at("2025-01-01") };
        project.configure("repository: pump");
        project
    }

    fn configure(&self, settings: &str) {
        let echo =
            "{name: echo, plugin: exec, timeout_seconds: 300, settings: {command: [python3, echo.py]}}";
        let stages = format!("[{{name: ingest}}, {{name: odc-classifier}}, {echo}]");
        self.sandbox
            .write("orcas.yaml", format!("projects: [{{name: pump, {settings}}}]\nstages: {stages}\n"));
    }

    fn write(&self, path: &str, text: &str) {
        let path = self.repository.path.join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    fn read(&self, path: &str) -> String {
        std::fs::read_to_string(self.repository.path.join(path)).unwrap()
    }

    #[track_caller]
    fn replace(&self, path: &str, from: &str, to: &str) {
        let text = self.read(path);
        assert!(text.contains(from), "{path} has no {from}");
        self.write(path, &text.replace(from, to));
    }

    fn git(&self, arguments: &str) -> String {
        self.repository.git(&arguments.split(' ').collect::<Vec<_>>())
    }

    /// Commits the work tree, and gives the id.
    fn commit(&mut self, message: &str) -> String {
        self.time += TimeDelta::days(1);
        self.git("add --all");
        let mut git = self.repository.command(&["commit", "--quiet", "--allow-empty", "-m", message]);
        let date = self.time.to_rfc3339();
        assert!(
            git.env("GIT_AUTHOR_DATE", &date).env("GIT_COMMITTER_DATE", &date).status().unwrap().success()
        );
        self.git("rev-parse HEAD")
    }

    fn feature(&mut self, subject: &str) -> String {
        self.commit(&format!("{subject}\n\nODC-Type: none"))
    }

    fn fix(&mut self, message: &str) -> String {
        self.commit(&format!("{message}\n\nODC-Type: checking"))
    }

    /// Conflicts are settled for the current branch, or else left as git leaves them.
    fn merge(&mut self, branch: &str) -> String {
        let merge = ["merge", "--quiet", "--no-ff", "--no-commit", "--strategy-option=ours", branch];
        self.repository.command(&merge).output().unwrap();
        self.feature(&format!("Merge {branch}"))
    }

    /// Catches up, and gives the `lines` that a stage gets.
    fn lines(&self) -> Value {
        self.sandbox.assess(&[])["echo"].take()
    }

    /// Adds so many fixes, an hour apart, which make the lists long.
    fn add_past(&mut self, fixes: usize) {
        let start = self.time;
        self.time += TimeDelta::hours(fixes as i64);
        let fix = |number| Commit::fix(start + TimeDelta::hours(number as i64 + 1), number);
        self.repository.commit_all((0..fixes).map(fix));
        self.git("reset -q --hard");
    }

    /// The assessment, once the running daemon has looked at the repository again.
    fn followed(&self) -> Value {
        let printed = self.sandbox.output(&["status", "--json", "--fail-on", "failing-tests"]).stdout;
        serde_json::from_slice::<Value>(&printed).unwrap()["projects"][0].take()
    }

    /// Panics unless the running daemon has the lines of an assessment that carries nothing over.
    #[track_caller]
    fn assert_as_afresh(&self, story: &str) -> Value {
        let followed = self.followed();
        let afresh = self.sandbox.json(&[&["status"], &LATER[..]].concat())["projects"][0].take();
        assert!(afresh["echo"].is_object(), "{}", afresh["problems"]);
        for key in ["echo", "changed"] {
            assert_eq!(followed[key], afresh[key], "{story}");
        }
        followed
    }

    fn defect(&self, fix: &str) -> Value {
        self.sandbox.json(&["defects", "show", fix])
    }
}

/// Lines of code that are like no others, and long enough to be known again when they move.
fn code(name: &str, lines: usize) -> String {
    (0..lines)
        .map(|line| format!("total += measure_the_{name}_pressure(sensor_number_{line}, tolerance);\n"))
        .collect()
}

fn list(value: &Value) -> &Vec<Value> {
    value.as_array().unwrap()
}

/// The lines of code at the head, by path and by the commit that brought them to the branch.
fn standing(lines: &Value) -> BTreeMap<(&str, &str), i64> {
    let mut standing = BTreeMap::new();
    for count in list(&lines["changes"]).iter().flat_map(|change| list(&change["counts"])) {
        let [file, born] = [0, 1].map(|place| count[place].as_u64().unwrap() as usize);
        let key = (
            lines["files"][file]["path"].as_str().unwrap(),
            lines["changes"][born]["commit"].as_str().unwrap(),
        );
        let left: &mut i64 = standing.entry(key).or_default();
        *left += count[2].as_i64().unwrap();
        assert!(*left >= 0, "{key:?} has fewer than no lines");
    }
    standing.retain(|_, lines| *lines > 0);
    standing
}
