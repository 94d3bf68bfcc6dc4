//! Fitting growth models, and reassessing a large project.

use std::path::Path;

use chrono::TimeDelta;
use orcas_tests::{Commit, Repository, Sandbox, Time, at, junit, shared_data, wait_for};

use crate::measure::{Cost, Results, cost, median_cost};

const DEFECTS: usize = 10_000;
const CLASSES: [&str; 7] =
    ["algorithm", "assignment", "checking", "function", "interface", "relationship", "timing"];
const PROJECT: [&str; 4] = ["--config", "orcas.yaml", "--as-of", "2025-11-10"];

pub fn measure(results: &mut Results) {
    let mut costs = fit_every_series();
    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let cpu = costs.iter().map(|cost| cost.cpu_seconds).sum::<f64>() / costs.len() as f64;
    let [median, slowest] = [costs.len() / 2, costs.len() - 1].map(|rank| costs[rank].seconds * 1000.0);
    results.add(
        &format!("`orcas fit`: all models and their intervals, on each of {} series", costs.len()),
        &format!("median {median:.0} ms, slowest {slowest:.0} ms (mean CPU {:.0} ms)", cpu * 1000.0),
        "",
        "median under 25 ms",
    );
    reassess(results, "trailers", |number| {
        format!("Fix flow {number}\n\nODC-Type: {}\n", CLASSES[number % CLASSES.len()])
    });
    // These cost more, since each has a chance for every class.
    reassess(results, "the classifier", |number| format!("Fix crash on null pointer in flow {number}\n"));
}

fn reassess(results: &mut Results, classed_by: &str, message: fn(usize) -> String) {
    let sandbox = large_project(Sandbox::new(), message);
    let work = format!("assess {DEFECTS} defects classed by {classed_by}, with 3 releases and 5 components");
    let [afresh, feature, report, fix] = reassess_while_running(&sandbox, message);
    results.add(&work, &format!("{afresh} ms"), "", "under 250 ms");
    let (yardstick, target) = match std::env::var_os("FIRST_RELEASE") {
        Some(program) => {
            let sandbox = large_project(Sandbox::with_program(Path::new(&program)), message);
            let [full, ..] = reassess_while_running(&sandbox, message);
            (format!("the first release, which derives everything each time: {full} ms"), "a third of that")
        }
        None => ("not measured: set FIRST_RELEASE to its program".into(), ""),
    };
    for (change, time, target) in
        [("an ordinary commit", feature, target), ("a passing report", report, target), ("a fix", fix, "")]
    {
        results.add(&format!("the same after {change}"), &format!("{time} ms"), &yardstick, target);
    }
    let whole = median_cost(7, || cost(&sandbox.command(&[&["run", "--once"], &PROJECT[..]].concat())));
    results.add("the same as `orcas run --once`, from start to exit", &whole.to_string(), "", "under 250 ms");
}

fn fit_every_series() -> Vec<Cost> {
    let sandbox = Sandbox::new();
    let folders =
        ["growth/time", "growth/grouped"].map(|folder| shared_data(folder).read_dir().expect("a folder"));
    let fit = |file: std::io::Result<std::fs::DirEntry>| {
        let file = file.expect("a file").path();
        median_cost(3, || cost(&sandbox.command(&["fit", "--json", &file.to_string_lossy()])))
    };
    folders.into_iter().flatten().map(fit).collect()
}

/// The median milliseconds that the daemon logs for deriving, every stage and the write: with nothing
/// carried over, and after an ordinary commit, a passing report and a fix.
fn reassess_while_running(sandbox: &Sandbox, message: fn(usize) -> String) -> [u64; 4] {
    let daemon = sandbox.daemon(&[&["--log-level", "debug"], &PROJECT[..]].concat());
    let logged = || -> Vec<u64> {
        let milliseconds =
            |line: &str| line.split_once("Assessed pump in ")?.1.strip_suffix(" ms.")?.parse().ok();
        daemon.log().lines().filter_map(milliseconds).collect()
    };
    let mut changes = 0;
    let mut median = |change: &dyn Fn(usize, Time)| {
        let mut times = Vec::new();
        for _ in 0..7 {
            changes += 1;
            let before = logged().len();
            change(DEFECTS + changes, at("2025-11-09") + TimeDelta::minutes(20 * changes as i64));
            times.push(wait_for("an assessment", || logged().get(before).copied()));
        }
        times.sort();
        times[times.len() / 2]
    };
    let repository = Repository { path: sandbox.path("pump") };
    let tests: Vec<String> = (0..100).map(|number| format!("flows_{number}")).collect();
    [
        median(&|_, _| daemon.signal("HUP")),
        median(&|number, time| _ = repository.commit(Commit::feature(time, number))),
        median(&|number, time| {
            _ = sandbox.write(&format!("results/{number}.xml"), junit(Some(time), &tests))
        }),
        median(&|number, time| {
            _ = repository.commit(Commit { message: message(number).into(), ..Commit::fix(time, number) })
        }),
    ]
}

fn large_project(sandbox: Sandbox, message: fn(usize) -> String) -> Sandbox {
    let repository = sandbox.repository("pump");
    let fix = |number: usize| {
        // The rate falls over five years, so that there are totals and intervals to work out.
        let days = -900.0 * (1.0 - 0.86 * number as f64 / DEFECTS as f64).ln();
        let time = at("2021-01-04") + TimeDelta::seconds((days * 86_400.0) as i64);
        Commit { message: message(number).into(), ..Commit::fix(time, number) }
    };
    for (part, numbers) in [0..9000, 9000..9400, 9400..9700, 9700..DEFECTS].into_iter().enumerate() {
        if part > 0 {
            repository.git(&["tag", &format!("v{part}.0.0")]);
        }
        repository.commit_all(numbers.map(fix));
    }
    sandbox.write("results/first.xml", junit(Some(at("2025-11-08")), &["flows_0"]));
    let components: String = (0..5).map(|part| format!("      part{part}: ['src/flow_{part}*']\n")).collect();
    sandbox.write(
        "orcas.yaml",
        format!("projects:\n  - name: pump\n    repository: pump\n    tests: [results]\n    components:\n{components}"),
    );
    assert_eq!(sandbox.assess(&PROJECT)["defects"]["total"], DEFECTS);
    sandbox
}
