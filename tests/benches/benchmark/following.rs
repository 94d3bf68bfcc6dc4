//! What one more commit costs a running daemon, by the size of the commit and of the history before it.

use orcas_tests::{Commit, Sandbox, days_ago, wait_for};

use crate::history;
use crate::measure::Results;

const COMMITS: usize = 7;

pub fn measure(results: &mut Results) {
    for history in [1000, 10_000, 100_000] {
        let sandbox = Sandbox::new();
        let repository = history::repository(&sandbox, "pump", history, 0.3);
        sandbox.assess(&["pump"]);
        let daemon = sandbox.daemon(&["pump", "--log-level", "debug"]);
        for files in [1, 100] {
            let follow = |number: usize| {
                let before = daemon.log().len();
                repository.commit(feature(&format!("{files}_{number}"), files));
                let log = wait_for("an assessment", || {
                    Some(daemon.log().split_off(before)).filter(|log| log.contains("Assessed pump"))
                });
                [milliseconds(&log, "Read the "), milliseconds(&log, "Assessed pump")]
            };
            let times: Vec<[f64; 2]> = (0..COMMITS).map(follow).collect();
            let [reading, assessing] = [0, 1].map(|step| {
                let mut times: Vec<f64> = times.iter().map(|times| times[step]).collect();
                times.sort_by(f64::total_cmp);
                times[COMMITS / 2]
            });
            results.add(
                &format!("a commit of {files} files of 100 lines, after {history} commits"),
                &format!("{reading:.0} ms to read it and follow its lines, and {assessing:.0} ms to assess"),
                "",
                "in proportion to the commit",
            );
        }
    }
}

fn feature(name: &str, files: usize) -> Commit {
    let file = |file: usize| {
        let code =
            (0..100).map(|line| format!("int valve_{name}_{file}_{line}(void) {{ return {line}; }}\n"));
        (format!("src/valves_{name}/valve_{file}.c"), code.collect::<String>())
    };
    let files: Vec<_> = (0..files).map(file).collect();
    let files: Vec<_> = files.iter().map(|(path, code)| (path.as_str(), code.as_str())).collect();
    Commit::new(days_ago(0.0), format!("Add valves {name}\n\nODC-Type: none\n"), &files)
}

/// The sum of the times in the lines of the log that have these words.
fn milliseconds(log: &str, words: &str) -> f64 {
    let time = |line: &str| line.strip_suffix(" ms.")?.rsplit_once(' ')?.1.parse::<f64>().ok();
    log.lines().filter(|line| line.contains(words)).filter_map(time).sum()
}
