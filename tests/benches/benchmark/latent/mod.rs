//! The backtest of the latent defects: the program's forecasts as of past dates, against what came.

mod history;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use chrono::TimeDelta;
use orcas_tests::{Sandbox, Time, at, build};
use serde_json::{Value, json};

use self::history::{History, YEAR};
use crate::measure::Results;

/// A cut needs so many fixes before it.
const FEWEST_FIXES: f64 = 50.0;
const TOP_FILES: usize = 10;
const REPLAYED_WEEKS: i64 = 104;

/// One forecast, and the year that followed it.
struct Cut {
    forecast: f64,
    /// The same count as `came`, for the year before.
    last_year: f64,
    came: f64,
    interval_held: bool,
    in_hotspots: f64,
    in_most_fixed: f64,
}

pub fn measure(results: &mut Results) {
    let Some(folder) = std::env::var_os("CLONES") else {
        return results.add(
            "backtest of latent defects",
            "not measured: set CLONES to a folder of clones",
            "",
            "",
        );
    };
    let weeks =
        std::env::var("REPLAYED_WEEKS").map_or(REPLAYED_WEEKS, |weeks| weeks.parse().expect("a number"));
    backtest(results, build::orcas(), Path::new(&folder), weeks);
}

pub fn backtest(results: &mut Results, program: &Path, folder: &Path, weeks: i64) {
    let clones = folder.read_dir().expect("a folder of clones").map(|clone| clone.expect("a clone").path());
    let clones: BTreeSet<PathBuf> = clones.map(|clone| clone.canonicalize().expect("its path")).collect();
    let (mut cuts, mut alerts) = (Vec::new(), 0);
    for clone in &clones {
        let sandbox = Sandbox::with_program(program);
        let fired = replay(&sandbox, clone, weeks);
        let own = yearly_cuts(&sandbox, clone);
        let (error, simple) = (error(&own, |cut| cut.forecast), error(&own, |cut| cut.last_year));
        eprintln!(
            "{}: {} cuts, error {error:.2} against {simple:.2}, {fired} alerts",
            clone.display(),
            own.len()
        );
        cuts.extend(own);
        alerts += fired;
    }
    report(results, &cuts, clones.len());
    if weeks == 0 {
        return;
    }
    let rate = alerts as f64 / (clones.len() as f64 * weeks as f64 * 7.0 / 365.0);
    let work = format!("`stability` alerts, replaying the last {weeks} weeks of each");
    results.add(&work, &format!("{rate:.2} a year"), "", "at most 2");
}

fn configure(sandbox: &Sandbox, clone: &Path, last_stage: Value) {
    let stages = json!([{"name": "ingest"}, {"name": "odc-classifier"}, {"name": "estimator"}, last_stage]);
    // One of the repositories keeps its vendors' code there, under a name that does not say so.
    let shipped = json!({"exclude": ["lib/main"]});
    let project = json!({"name": "clone", "repository": clone, "shipped": shipped});
    let config = json!({"projects": [project], "stages": stages});
    sandbox.write("orcas.yaml", config.to_string());
}

/// How many stability alerts begin to fire, of any subject, when the project is assessed once a week.
fn replay(sandbox: &Sandbox, clone: &Path, weeks: i64) -> usize {
    configure(sandbox, clone, json!({"name": "alerting"}));
    let git =
        std::process::Command::new("git").arg("-C").arg(clone).args(["log", "-1", "--format=%cI"]).output();
    let end = at(String::from_utf8_lossy(&git.expect("git runs").stdout).trim());
    let firing = |back: i64| {
        let status = sandbox.assess(&["--as-of", &(end - TimeDelta::weeks(back)).to_rfc3339()]);
        let alerts = status["alerts"].as_array().expect("alerts").iter();
        alerts.filter(|alert| alert["rule"] == "stability").map(|alert| alert["id"].to_string()).collect()
    };
    let at_start: BTreeSet<String> = firing(weeks);
    let later: BTreeSet<String> = (0..weeks).rev().flat_map(firing).collect();
    later.difference(&at_start).count()
}

/// The cuts step back from the last change. At each, the program sees nothing later.
fn yearly_cuts(sandbox: &Sandbox, clone: &Path) -> Vec<Cut> {
    sandbox.write("keep_lines.py", include_str!("keep_lines.py"));
    let settings = json!({"command": ["python3", "keep_lines.py"]});
    configure(sandbox, clone, json!({"name": "keep-lines", "plugin": "exec", "settings": settings}));
    let history = || {
        let lines = std::fs::read(sandbox.path("lines.json")).expect("the stage wrote the lines");
        History::new(&serde_json::from_slice(&lines).expect("JSON"))
    };
    sandbox.run(&["run", "--once"]);
    let whole = history();
    let cut = |time: Time| {
        let latent = sandbox.json(&["status", "--as-of", &time.to_rfc3339()])["projects"][0]["latent"].take();
        let (then, surfaced) = (history(), whole.surfaced_after(time));
        assert!(then.last_change <= time, "the program saw past {time}");
        let [forecast, low, high] =
            ["defects", "low", "high"].map(|key| latent[key].as_f64().expect("a figure"));
        let hotspots = latent["files"].as_array().expect("files").iter().map(|file| then.file(&file["path"]));
        let came: f64 = surfaced.iter().sum();
        Cut {
            forecast,
            last_year: then.surfaced_after(time - YEAR).iter().sum(),
            came,
            interval_held: (low..=high).contains(&came.round()),
            in_hotspots: hotspots.take(TOP_FILES).map(|file| surfaced[file]).sum(),
            in_most_fixed: then.most_fixed().into_iter().take(TOP_FILES).map(|file| surfaced[file]).sum(),
        }
    };
    let times = (1..).map(|years| whole.last_change - YEAR * years);
    // Last year's count is no fair yardstick where there was no code a year before.
    let is_fair =
        |time: &Time| whole.fixes_until(*time) >= FEWEST_FIXES && whole.first_change <= *time - YEAR;
    times.take_while(is_fair).map(cut).collect()
}

fn mean(cuts: &[Cut], of: impl Fn(&Cut) -> f64) -> f64 {
    cuts.iter().map(of).sum::<f64>() / cuts.len() as f64
}

fn log_ratio(forecast: f64, cut: &Cut) -> f64 {
    ((forecast + 1.0) / (cut.came + 1.0)).ln()
}

fn error(cuts: &[Cut], forecast: fn(&Cut) -> f64) -> f64 {
    mean(cuts, |cut| log_ratio(forecast(cut), cut).abs())
}

fn report(results: &mut Results, cuts: &[Cut], clones: usize) {
    let (own, simple) = (error(cuts, |cut| cut.forecast), error(cuts, |cut| cut.last_year));
    results.add(
        &format!("error of the latent defects, at {} yearly cuts of {clones} repositories", cuts.len()),
        &format!("{own:.3}"),
        &format!("last year's count: {simple:.3}, so {:.2} of it", own / simple),
        "0.88 of it",
    );
    let came = mean(cuts, |cut| cut.came);
    let typical = mean(cuts, |cut| log_ratio(cut.forecast, cut)).exp_m1() * 100.0;
    let summed = (mean(cuts, |cut| cut.forecast) / came - 1.0) * 100.0;
    results.add(
        "their bias",
        &format!("{typical:+.1}% by the mean ratio, {summed:+.1}% by the sums"),
        "",
        "under 5%",
    );
    let held = mean(cuts, |cut| f64::from(cut.interval_held)) * 100.0;
    results.add("their 90% interval holds", &format!("{held:.1}%"), "", "85 to 95%");
    let share = |of: fn(&Cut) -> f64| format!("{:.1}%", mean(cuts, of) / came * 100.0);
    results.add(
        "the next year's fixes that are in the top ten hot spots",
        &share(|cut| cut.in_hotspots),
        &format!("the ten most fixed files: {}", share(|cut| cut.in_most_fixed)),
        "more than those",
    );
}
