//! Reading large reports.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::process::Command;

use orcas_tests::Sandbox;

use crate::measure::{Cost, Results, cost, median_cost};

const REPORT: &str = "report.xml";
const SUITE_SIZE: usize = 1000;

pub fn measure(results: &mut Results) {
    let sandbox = Sandbox::new();
    for (tests, label) in [(500_000, "500,000"), (5_000_000, "5,000,000")] {
        write(&sandbox, |file| many_tests(file, tests));
        let mut xmllint = Command::new("xmllint");
        xmllint.args(["--stream", "--noout"]).arg(sandbox.path(REPORT));
        results.add(
            &format!("`orcas read`, JUnit of {label} tests"),
            &read(&sandbox, tests).to_string(),
            &format!("`xmllint --stream`: {}", median_cost(5, || cost(&xmllint))),
            "no slower",
        );
    }
    for (place, open, close) in
        [("CDATA", "><![CDATA[", "]]></failure>"), ("an attribute", " message='", "'/>")]
    {
        write(&sandbox, |file| {
            write!(file, "<testsuite><testcase name='noisy'><failure{open}")?;
            let line = "2026-03-04 10:00:00 pump: the flow is 12.5 l/min\n";
            (0..200_000_000 / line.len()).try_for_each(|_| file.write_all(line.as_bytes()))?;
            write!(file, "{close}</testcase><testcase name='quiet'/></testsuite>")
        });
        let work = format!("`orcas read`, 200 MB of log in {place}");
        results.add(&work, &read(&sandbox, 2).to_string(), "", "under 100 MB");
    }
}

fn write(sandbox: &Sandbox, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
    let mut file = BufWriter::new(File::create(sandbox.path(REPORT)).expect("a new file"));
    content(&mut file).and_then(|()| file.flush()).expect("the report is written");
}

/// Only a right answer is worth timing.
fn read(sandbox: &Sandbox, tests: usize) -> Cost {
    assert_eq!(sandbox.json(&["read", REPORT])["tests"]["total"], tests);
    median_cost(5, || cost(&sandbox.command(&["read", REPORT])))
}

/// One test in a hundred fails.
fn many_tests(file: &mut dyn Write, tests: usize) -> io::Result<()> {
    writeln!(file, "<testsuites>")?;
    for suite in 0..tests / SUITE_SIZE {
        writeln!(file, r#"<testsuite name="pump.Suite{suite}" tests="{SUITE_SIZE}">"#)?;
        for test in 0..SUITE_SIZE {
            write!(
                file,
                r#"  <testcase classname="pump.Suite{suite}" name="case_{test}" time="0.{test:03}""#
            )?;
            let failure = r#"><failure message="wrong flow">at pump.c:12</failure></testcase>"#;
            writeln!(file, "{}", if test % 100 == 0 { failure } else { "/>" })?;
        }
        writeln!(file, "</testsuite>")?;
    }
    writeln!(file, "</testsuites>")
}
