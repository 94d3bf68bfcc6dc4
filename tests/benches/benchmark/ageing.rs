//! A database that has taken in years of reports.

use std::process::Command;

use orcas_tests::{Sandbox, days_ago, junit};

use crate::measure::{Results, cost, median_cost};

/// As from Maven's Surefire, which writes a report for each class.
const CLASSES: usize = 250;

pub fn measure(results: &mut Results) {
    for builds in [400, 4000] {
        let sandbox = Sandbox::new();
        for class in 0..CLASSES {
            let tests: Vec<String> = (0..20).map(|test| format!("valve_{class}_opens_at_{test}")).collect();
            let time = days_ago(0.01) + chrono::TimeDelta::seconds(class as i64);
            let name: String = class.to_string().bytes().map(|digit| char::from(digit + 49)).collect();
            sandbox.write(&format!("results/TEST-pump.flow.Valve{name}Test.xml"), junit(Some(time), &tests));
        }
        let sources = ["--tests", "results"];
        sandbox.assess(&sources);
        copy_runs(&sandbox, builds - 1, 3);

        let run = || cost(&sandbox.command(&[&["run", "--once"], &sources[..]].concat()));
        let (before, roll_up, reassessment) = (size(&sandbox), run(), median_cost(5, run));
        let reports = sandbox.status()["tests"]["runs"].as_f64().expect("a count");
        results.add(
            &format!("reassess after {reports} reports"),
            &format!("{reassessment}; {:.0} bytes a report", size(&sandbox) / reports),
            &format!("not yet rolled up: {roll_up}; {:.0} bytes a report", before / reports),
            "does not grow",
        );
    }
}

/// Repeats the stored runs so many hours apart, with other hashes and durations. Reading that many
/// reports would take far longer than what is measured.
pub fn copy_runs(sandbox: &Sandbox, copies: usize, hours: usize) {
    let sql = format!(
        "INSERT INTO runs SELECT NULL, project, path, lower(hex(randomblob(32))), time - value * {hours} * 3600000, revision,
         complete, executions, seconds + abs(random() % 1000) / 1e3, passed, failed, errored, skipped, retried
         FROM generate_series(1, {copies}) CROSS JOIN (SELECT * FROM runs)"
    );
    let copied = Command::new("sqlite3").arg(sandbox.path("orcas.db")).arg(sql).status();
    assert!(copied.expect("sqlite3 is installed").success());
}

/// In bytes, without the free pages that SQLite keeps for later.
fn size(sandbox: &Sandbox) -> f64 {
    let database = rusqlite::Connection::open(sandbox.path("orcas.db")).expect("the database");
    let sql = "SELECT 1.0 * page_size * (page_count - freelist_count)
               FROM pragma_page_size, pragma_page_count, pragma_freelist_count";
    database.query_row(sql, [], |row| row.get(0)).expect("its size")
}
