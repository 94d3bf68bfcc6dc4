//! Made-up evidence of any size, the same on every run.

use std::fmt::Write;

use chrono::TimeDelta;
use orcas_tests::{Commit, Repository, Sandbox, Time, days_ago};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const FILES: usize = 200;
const FUNCTIONS: usize = 20;

/// Commits that each edit one function of a C file, over five years. `fixes` is the share that fix.
pub fn repository(sandbox: &Sandbox, name: &str, commits: usize, fixes: f64) -> Repository {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut bodies = vec![vec![String::new(); FUNCTIONS]; FILES];
    let start = days_ago(1826.0);
    let repository = sandbox.repository(name);
    repository.commit_all((0..commits).map(|number| {
        let (file, function) = (number % FILES, random.random_range(0..FUNCTIONS));
        let (message, body) = if random.random_bool(fixes) {
            (format!("Fix crash when tank {number} is null"), format!("    if (tank == NULL || tank->id == {number})\n        return -1;\n"))
        } else {
            (format!("Add support for valve {number}"), format!("    register_valve(tank, {number});\n"))
        };
        bodies[file][function] = body;
        let code = bodies[file].iter().enumerate().fold(String::new(), |mut code, (function, body)| {
            let _ = write!(code, "int level_{function}(struct tank *tank)\n{{\n{body}    return tank->levels[{function}];\n}}\n\n");
            code
        });
        // Work slows down, so there is a growth curve to fit.
        let time = start + TimeDelta::seconds(((number as f64 / commits as f64).powi(2) * 1825.0 * 86_400.0) as i64);
        Commit::new(time, message, &[(&format!("src/part_{}/tank_{file}.c", file % 10), &code)])
    }));
    repository
}

/// A JUnit report of passing tests, a hundred to a class.
pub fn report(time: Time, tests: usize) -> String {
    let mut report = format!("<testsuites><testsuite name=\"pump\" timestamp=\"{}\">\n", time.to_rfc3339());
    for number in 0..tests {
        let (class, milliseconds) = (number / 100, (number as i64 + time.timestamp()) % 1000);
        let _ = writeln!(
            report,
            r#"<testcase classname="pump.flow.Valve{class}Test" name="opens_at_level_{number}" time="0.{milliseconds:03}"/>"#
        );
    }
    report + "</testsuite></testsuites>\n"
}
