//! A team's week, on the history of this project itself.

use std::fs;
use std::process::Stdio;

use orcas_tests::{Repository, Sandbox, days_ago, junit, workspace};
use serde_json::{Value, json};

const FILE: &str = "daemon/src/clock.rs";

struct Team {
    sandbox: Sandbox,
    git: Repository,
}

impl Team {
    fn new() -> Self {
        let sandbox = Sandbox::new();
        let git = sandbox.repository("orcas");
        // Unlike a clone, this gives a whole repository even from a shallow checkout.
        let mut export = Repository { path: workspace("") }.command(&[
            "-c",
            "safe.directory=*",
            "fast-export",
            "--refspec=HEAD:refs/heads/main",
            "HEAD",
        ]);
        let mut export = export.stdout(Stdio::piped()).spawn().unwrap();
        let import = git.command(&["fast-import", "--quiet"]).stdin(export.stdout.take().unwrap()).status();
        assert!(export.wait().unwrap().success() && import.unwrap().success());
        let tip = git.git(&["for-each-ref", "--count=1", "--format=%(objectname)"]);
        git.git(&["checkout", "--force", "-B", "main", &tip]);
        git.git(&["config", "user.name", "The pump team"]);
        fs::write(git.path.join(".git/info/exclude"), "results\norcas.yaml\n").unwrap();
        fs::create_dir(git.path.join("results")).unwrap();
        Self { sandbox, git }
    }

    /// Runs orcas in the clone, with the database that it chooses by itself.
    fn run(&self, arguments: &[&str]) -> String {
        let output = self.command(arguments).output().unwrap();
        assert!(output.status.code() < Some(2), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> std::process::Command {
        let mut command = self.sandbox.command(arguments);
        command.current_dir(&self.git.path).env_remove("ORCAS_DB");
        command
    }

    fn json(&self, arguments: &[&str]) -> Value {
        serde_json::from_str(&self.run(&[arguments, &["--json"]].concat())).unwrap()
    }

    fn assess(&self) -> Value {
        self.run(&["run", "--once", ".", "--tests", "results"]);
        self.json(&["status"])["projects"][0].take()
    }

    fn commit(&self, line: &str, message: &str) -> String {
        let path = self.git.path.join(FILE);
        fs::write(&path, fs::read_to_string(&path).unwrap() + line + "\n").unwrap();
        self.git.git(&["commit", "--all", "--message", message]);
        self.git.git(&["rev-parse", "HEAD"])
    }

    fn test(&self, tests: &[&str]) {
        fs::write(self.git.path.join("results/junit.xml"), junit(Some(days_ago(0.0)), tests)).unwrap();
    }
}

#[test]
#[ignore = "needs the git history of this checkout"]
fn a_team_catches_up_branches_breaks_a_test_merges_corrects_and_restarts() {
    let team = Team::new();
    team.test(&["starts", "stops"]);
    let monday = team.assess();
    assert_eq!(monday["commits"].to_string(), team.git.git(&["rev-list", "--count", "--no-merges", "HEAD"]));
    assert_eq!(
        (&monday["revision"]["branch"], &monday["revision"]["tested"]),
        (&json!("main"), &json!(true))
    );
    assert!(team.run(&["status"]).lines().count() <= 25);

    team.git.git(&["checkout", "-b", "hours"]);
    team.commit("pub fn hours(day: Day) -> i32 { day.0 * 42 }", "Count hours\n\nODC-Type: none");
    team.test(&["starts", "!stops"]);
    let tuesday = team.assess();
    assert_eq!((&tuesday["tests"]["failing"], &tuesday["defects"]), (&json!(0), &monday["defects"]));
    let change = team.json(&["change", "main..HEAD"]);
    assert_eq!((&change["files"][0]["path"], &change["files"][0]["added_lines"]), (&json!(FILE), &json!(1)));
    assert!(team.run(&["change", "main..HEAD", "--markdown"]).contains("pump::stops"));

    // Git keeps whole seconds, and a fix is known to follow the failing code by its date.
    std::thread::sleep(std::time::Duration::from_secs(1));
    let fix = team.commit("pub const HOURS: i32 = 24;", "Fix the hours of a day\n\nODC-Type: assignment");
    team.test(&["starts", "stops"]);
    team.assess();
    team.git.git(&["checkout", "main"]);
    team.git.git(&["merge", "--no-ff", "hours", "--message", "Merge branch 'hours'"]);
    let wednesday = team.assess();
    assert_eq!((&wednesday["tests"]["failing"], &wednesday["revision"]["tested"]), (&json!(0), &json!(true)));
    assert_eq!(wednesday["defects"]["total"], monday["defects"]["total"].as_u64().unwrap() + 1);

    let corrected = team.json(&["defects", "set", &fix, "timing"]);
    assert_eq!(corrected["decisions"][0]["who"], "The pump team");

    team.run(&["init"]);
    let daemon = orcas_tests::Daemon::start(team.command(&["run"]));
    daemon.wait_for_log("Caught up");
    assert!(daemon.stop().success());
    let friday = &team.json(&["status"])["projects"][0];
    assert_eq!(
        (&friday["tests"], &friday["defects"]["total"]),
        (&wednesday["tests"], &wednesday["defects"]["total"])
    );
    assert_eq!(team.json(&["defects", "show", &fix])["class"], "timing");
}
