//! Fitting growth models, and reassessing a large project.

use chrono::TimeDelta;
use orcas_tests::{Commit, Sandbox, at, shared_data, wait_for};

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
    let sandbox = large_project(message);
    let work =
        format!("reassess {DEFECTS} defects classed by {classed_by}, with 3 releases and 5 components");
    results.add(&work, &format!("{} ms", reassess_while_running(&sandbox)), "", "under 250 ms");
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

/// The median milliseconds that the daemon logs: reading the store, linking the defects, every
/// assessment stage, and the write. Nothing is carried over from one assessment to the next.
fn reassess_while_running(sandbox: &Sandbox) -> u64 {
    let daemon = sandbox.daemon(&[&["--log-level", "debug"], &PROJECT[..]].concat());
    let logged = || -> Vec<u64> {
        let milliseconds =
            |line: &str| line.split_once("Assessed pump in ")?.1.strip_suffix(" ms.")?.parse().ok();
        daemon.log().lines().filter_map(milliseconds).collect()
    };
    for count in 1..7 {
        daemon.signal("HUP");
        wait_for("an assessment", || (logged().len() > count).then_some(()));
    }
    let mut times = logged();
    times.sort();
    times[times.len() / 2]
}

fn large_project(message: fn(usize) -> String) -> Sandbox {
    let sandbox = Sandbox::new();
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
    let components: String = (0..5).map(|part| format!("      part{part}: ['src/flow_{part}*']\n")).collect();
    sandbox.write(
        "orcas.yaml",
        format!("projects:\n  - name: pump\n    repository: pump\n    components:\n{components}"),
    );
    assert_eq!(sandbox.assess(&PROJECT)["defects"]["total"], DEFECTS);
    sandbox
}
