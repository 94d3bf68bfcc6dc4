//! Latent defects, from a repository's commits to the hot spots, the gate and the alert.

use chrono::TimeDelta;
use orcas_tests::{Commit, Repository, Sandbox, Time, at};
use serde_json::Value;

const FILES: usize = 45;
const DAYS: usize = 420;

fn day(number: usize) -> Time {
    at("2025-01-01") + TimeDelta::days(number as i64)
}

fn code(name: &str, lines: usize) -> Vec<String> {
    (0..lines).map(|line| format!("int {name}_{line}(void) {{ return {line}; }}\n")).collect()
}

/// Every third day brings new code or a fix. Every other fix is in `src/part_0.c`.
fn living_project(sandbox: &Sandbox) -> Repository {
    let mut files = vec![Vec::new(); FILES];
    let commit = |(number, today): (usize, usize)| {
        let is_fix = number % 2 == 1;
        let file = if number % 4 == 1 { 0 } else { number / 2 % FILES };
        let message = if is_fix {
            let line = number % files[file].len();
            files[file][line] = format!("int mended_{number}(int *p) {{ return p ? *p : 0; }}\n");
            format!("Fix crash {number}\n\nODC-Type: checking\n")
        } else {
            files[file].extend(code(&format!("feature_{number}"), 30));
            format!("Add feature {number}\n\nODC-Type: none\n")
        };
        Commit::new(day(today), message, &[(&format!("src/part_{file}.c"), &files[file].concat())])
    };
    let repository = sandbox.repository("pump");
    repository.commit_all((0..=DAYS).step_by(3).enumerate().map(commit));
    repository
}

fn assess(sandbox: &Sandbox, today: usize, more: &[&str]) -> Value {
    sandbox.assess(&[&["pump", "--as-of", &day(today).to_rfc3339()], more].concat())
}

fn stability_alert(status: &Value) -> &Value {
    let alerts = status["alerts"].as_array().unwrap();
    alerts.iter().find(|alert| alert["rule"] == "stability" && alert["subject"] == "").unwrap()
}

fn gate(sandbox: &Sandbox) -> Option<i32> {
    sandbox.output(&["status", "--fail-on", "unstable"]).status.code()
}

#[test]
fn hot_spots_reach_every_file_and_see_nothing_of_the_future() {
    let sandbox = Sandbox::new();
    living_project(&sandbox);
    sandbox.write("results/lcov.info", "SF:/build/pump/src/part_1.c\nDA:1,1\nDA:2,1\nend_of_record\n");
    let status = sandbox.assess(&["pump", "--tests", "results"]);
    let (latent, all) = (&status["latent"], sandbox.json(&["hotspots"]));
    let all = all.as_array().unwrap();
    assert_eq!((all.len(), latent["files"].as_array().unwrap().len()), (FILES, 40));
    let sum: f64 = all.iter().map(|file| file["defects"].as_f64().unwrap()).sum();
    assert!((sum - latent["defects"].as_f64().unwrap()).abs() < 1e-6, "{sum} in {latent}");
    assert_eq!((&all[0]["path"], &all[0]["lines"]), (&"src/part_0.c".into(), &60.into()));
    assert_eq!(sandbox.json(&["hotspots", "--limit", "2"]).as_array().unwrap()[..], all[..2]);
    assert_eq!(status["evidence"]["next"][0]["subject"], "src/part_0.c");
    let text = sandbox.run(&["hotspots"]);
    assert!(text.contains("so this is old") && text.contains("fixes this year"), "{text}");

    sandbox.run(&["report", "-o", "report.html"]);
    let report = std::fs::read_to_string(sandbox.path("report.html")).unwrap();
    for part in ["class=\"treemap\"", "Latent defects, by week", "There is no track record yet"] {
        assert!(report.contains(part), "{part}");
    }

    let earlier = sandbox.json(&["hotspots", "--as-of", &day(150).to_rfc3339()]);
    let other = Sandbox::new();
    let repository = living_project(&other);
    repository.git(&["update-ref", "HEAD", &format!("HEAD~{}", (DAYS - 150) / 3)]);
    assess(&other, 150, &[]);
    assert_eq!((earlier.as_array().unwrap().len(), &earlier), (26, &other.json(&["hotspots"])));
}

#[test]
fn an_earlier_figure_sees_no_fix_that_was_merged_later() {
    let sandbox = Sandbox::new();
    let repository = living_project(&sandbox);
    let then = assess(&sandbox, DAYS + 5, &[])["latent"].take();

    repository.git(&["symbolic-ref", "HEAD", "refs/heads/mending"]);
    repository.git(&["update-ref", "HEAD", "main"]);
    let fix = |file| {
        let message = format!("Fix part {file}\n\nODC-Type: checking\n");
        Commit::new(day(DAYS + 1), message, &[(&format!("src/part_{file}.c"), "int mended;\n")])
    };
    repository.commit_all((1..9).map(fix));
    let mut merge =
        repository.command(&["commit-tree", "mending^{tree}", "-p", "main", "-p", "mending", "-m", "Merge"]);
    let merge = merge.env("GIT_COMMITTER_DATE", day(DAYS + 20).to_rfc3339()).output().unwrap().stdout;
    repository.git(&["symbolic-ref", "HEAD", "refs/heads/main"]);
    repository.git(&["update-ref", "HEAD", String::from_utf8(merge).unwrap().trim()]);

    let merged = assess(&sandbox, DAYS + 20, &[])["latent"].take();
    assert_eq!(merged["fixes"].as_u64(), then["fixes"].as_u64().map(|fixes| fixes + 8));
    let looked_back = sandbox.json(&["status", "--as-of", &day(DAYS + 5).to_rfc3339()]);
    assert_eq!(looked_back["projects"][0]["latent"], then);
}

#[test]
fn new_code_fires_the_alert_and_a_force_push_takes_it_back() {
    let sandbox = Sandbox::new();
    let repository = living_project(&sandbox);
    let calm = assess(&sandbox, DAYS, &[]);
    assert_eq!((&calm["latent"]["headline"], gate(&sandbox)), (&true.into(), Some(0)), "{}", calm["latent"]);

    let driver = code("valve", 2000).concat();
    let message = "Add the valve driver\n\nODC-Type: none\n";
    let id = repository.commit(Commit::new(day(DAYS + 1), message, &[("src/valve.c", &driver)]));
    let status = assess(&sandbox, DAYS + 1, &[]);
    let alert = stability_alert(&status);
    assert_eq!((&alert["state"], gate(&sandbox)), (&"firing".into(), Some(1)));
    for cause in [&id[..7], "Add the valve driver", "2,000 lines", "Test src/valve.c"] {
        assert!(alert["summary"].as_str().unwrap().contains(cause), "{alert}");
    }

    repository.git(&["update-ref", "HEAD", "HEAD~"]);
    let status = assess(&sandbox, DAYS + 2, &[]);
    let alert = stability_alert(&status);
    assert_eq!((&alert["state"], gate(&sandbox)), (&"resolved".into(), Some(0)));
    assert!(alert["summary"].as_str().unwrap().contains("no longer in the watched code"), "{alert}");
    assert_eq!(status["latent"]["defects"], calm["latent"]["defects"]);
}

#[test]
fn a_fall_fires_the_alert_and_holds_back_a_release_only_after_a_rise() {
    for (has_risen, check) in [(false, "passed"), (true, "failed")] {
        let sandbox = Sandbox::new();
        let repository = living_project(&sandbox);
        if has_risen {
            let message = "Add the valve driver\n\nODC-Type: none\n";
            repository.commit(Commit::new(
                day(DAYS + 1),
                message,
                &[("src/valve.c", &code("valve", 2000).concat())],
            ));
        }
        let paths: Vec<_> = (1..FILES).map(|file| format!("src/part_{file}.c")).collect();
        let emptied: Vec<_> = paths.iter().map(|path| (path.as_str(), "")).collect();
        repository.commit(Commit::new(day(DAYS + 10), "Drop the old parts\n\nODC-Type: none\n", &emptied));

        let status = assess(&sandbox, DAYS + 10, &[]);
        let alert = stability_alert(&status);
        assert!(alert["summary"].as_str().unwrap().contains("fell by"), "{alert}");
        assert_eq!((&alert["state"], gate(&sandbox)), (&"firing".into(), Some(1)));
        let checks = status["verdict"]["checks"].as_array().unwrap();
        let alerts = checks.iter().find(|check| check["name"] == "alerts").unwrap();
        assert_eq!(alerts["state"], check, "{alerts}");
    }
}

#[test]
fn what_leaves_the_software_as_it_was_leaves_the_figure() {
    let sandbox = Sandbox::new();
    let repository = living_project(&sandbox);
    let before = assess(&sandbox, DAYS, &[])["latent"].take();
    let spaced = repository.git(&["show", "HEAD:src/part_3.c"]).replace("{ ", "{\t") + "\n\n// Tidied.\n";
    let files = [
        ("src/part_3.c", spaced.as_str()),
        ("tests/test_pump.c", "int test(void);\n"),
        ("README.md", "Pump\n"),
    ];
    repository.commit(Commit::new(day(DAYS + 200), "Tidy up\n\nODC-Type: none\n", &files));
    let after = assess(&sandbox, DAYS + 200, &[])["latent"].take();
    for key in ["defects", "high", "variation", "files"] {
        assert_eq!(after[key], before[key], "{key}");
    }
    assert!(before["idle_since"].is_null() && after["idle_since"].is_string(), "{after}");
}

#[test]
fn too_few_fixes_give_no_figure_and_say_so() {
    let sandbox = Sandbox::new();
    living_project(&sandbox);
    let latent = assess(&sandbox, 30, &[])["latent"].take();
    assert!(latent["defects"].is_null() && latent["typical"]["defects"].is_f64(), "{latent}");
    assert_eq!(sandbox.json(&["hotspots"]), Value::Array(Vec::new()));
    for command in ["hotspots", "status"] {
        let text = sandbox.run(&[command]);
        assert!(text.contains("Latent defects need 10 fixes"), "{text}");
    }
}
