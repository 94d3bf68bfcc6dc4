//! Timing a program, and printing the results.

use std::process::{Command, Stdio};
use std::time::Instant;

/// A Markdown table that is printed as it fills.
pub struct Results(());

impl Results {
    pub fn start() -> Self {
        println!("| work | measured | yardstick | target |\n| --- | --- | --- | --- |");
        Self(())
    }

    pub fn add(&mut self, work: &str, measured: &str, yardstick: &str, target: &str) {
        println!("| {work} | {measured} | {yardstick} | {target} |");
    }
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub megabytes: f64,
}

impl std::fmt::Display for Cost {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{:.3} s ({:.2} s of CPU), {:.0} MB", self.seconds, self.cpu_seconds, self.megabytes)
    }
}

/// Runs a command that must succeed, under GNU time, with its output thrown away.
pub fn cost(command: &Command) -> Cost {
    let usage = tempfile::NamedTempFile::new().expect("a temporary file");
    let mut timed = Command::new("/usr/bin/time");
    timed
        .args(["-f", "%U %S %M", "-o"])
        .arg(usage.path())
        .arg(command.get_program())
        .args(command.get_args());
    timed.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?)))).stdout(Stdio::null());
    command.get_current_dir().map(|folder| timed.current_dir(folder));
    let started = Instant::now();
    let output = timed.output().expect("GNU time is installed");
    let seconds = started.elapsed().as_secs_f64();
    assert!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    let usage = std::fs::read_to_string(usage.path()).expect("its figures");
    let usage: Vec<f64> = usage.split_whitespace().map(|figure| figure.parse().expect("a number")).collect();
    Cost { seconds, cpu_seconds: usage[0] + usage[1], megabytes: usage[2] / 1024.0 }
}

/// The run with the median time.
pub fn median_cost(runs: usize, mut run: impl FnMut() -> Cost) -> Cost {
    let mut costs: Vec<Cost> = (0..runs).map(|_| run()).collect();
    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    costs[runs / 2]
}
