//! Solving the Aralia fault trees, with cut sets, beside Debian's `scram`.

use std::path::Path;
use std::process::Command;

use orcas_tests::{Sandbox, shared_data};

use crate::measure::{Results, cost};

/// The CPU seconds that `scram` gets for a tree, unless `SCRAM_SECONDS` says otherwise.
const SCRAM_SECONDS: &str = "60";

pub fn measure(results: &mut Results) {
    assert!(Command::new("scram").arg("--version").output().is_ok(), "this needs Debian's scram");
    let limit = std::env::var("SCRAM_SECONDS").unwrap_or(SCRAM_SECONDS.into());
    let sandbox = Sandbox::new();
    let expected = std::fs::read_to_string(shared_data("fault-trees/EXPECTED.csv")).expect("the answers");
    let rows = expected.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let (mut both_solved, mut ours, mut theirs) = (0, 0.0, 0.0);
    for row in rows.filter(|row| row[0].starts_with("aralia/") && !row[2].is_empty()) {
        let file = shared_data("fault-trees").join(row[0]);
        let own = cost(&sandbox.command(&["risk", &file.to_string_lossy(), "--json"]));
        let yardstick = scram(&sandbox, &file, &limit);
        if let Some(seconds) = yardstick {
            (both_solved, ours, theirs) = (both_solved + 1, ours + own.cpu_seconds, theirs + seconds);
        }
        let yardstick = yardstick.map_or(format!("`scram`: unsolved in {limit} s"), |seconds| {
            format!("`scram`: {seconds:.2} s of CPU")
        });
        results.add(&format!("`orcas risk` on {}", row[0]), &own.to_string(), &yardstick, "under 20 s");
    }
    results.add(
        &format!("the {both_solved} trees that `scram` solves"),
        &format!("{ours:.2} s of CPU"),
        &format!("`scram`: {theirs:.2} s of CPU"),
        "at most a third",
    );
}

/// The CPU seconds that it takes, if it finishes within the limit. Its report is thrown away.
fn scram(sandbox: &Sandbox, file: &Path, limit: &str) -> Option<f64> {
    const SCRIPT: &str = r#"ulimit -c 0; ulimit -t "$1"
        if scram --bdd --probability true --limit-order 1000 -o /dev/null "$2"; then : > "$3"; fi"#;
    let solved = sandbox.path("solved");
    let cost = cost(Command::new("sh").args(["-c", SCRIPT, "sh", limit]).arg(file).arg(&solved));
    std::fs::remove_file(solved).ok().map(|()| cost.cpu_seconds)
}
