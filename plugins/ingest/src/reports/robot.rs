//! Robot Framework's `output.xml`, from version 2 to 7.

use orcas_sdk::Result;
use orcas_sdk::events::{Outcome, TestCase};
use orcas_sdk::files::{Element, Xml, parse_date};

use super::names::{joined, stable};
use super::{Describe, Run, attribute, milliseconds, seconds, unknown_status};
use crate::reading::{Reading, kept};

pub fn read(reading: &mut Reading, run: &mut Run) -> Result<()> {
    reading.xml(|reading, xml, root| {
        reading.ran_at(root.attribute("generated"));
        // A suite's teardown comes last, and can fail the tests before it.
        let mut cases = Vec::new();
        while let Some(element) = xml.child(root)? {
            if element.name() == "suite" {
                suite(reading, xml, &element, "", &mut cases)?;
            }
        }
        cases.into_iter().try_for_each(|case| run.add(reading, case))
    })
}

fn suite(
    reading: &mut Reading,
    xml: &mut Xml,
    element: &Element,
    outer: &str,
    cases: &mut Vec<TestCase>,
) -> Result<()> {
    let path = joined(outer, &stable(attribute(element, "name")));
    let first = cases.len();
    while let Some(inner) = xml.child(element)? {
        match inner.name() {
            "suite" => suite(reading, xml, &inner, &path, cases)?,
            "test" => {
                let file = element.attribute("source").map(kept);
                cases.extend(result(reading, xml, &inner)?.map(|case| TestCase {
                    suite: path.clone(),
                    file,
                    ..case
                }));
            }
            "kw" if attribute(&inner, "type").eq_ignore_ascii_case("teardown") => {
                let teardown = result(reading, xml, &inner)?;
                if teardown.is_some_and(|teardown| teardown.outcome.is_failure()) {
                    for case in cases[first..].iter_mut().filter(|case| case.outcome == Outcome::Passed) {
                        (case.outcome, case.message) =
                            (Outcome::Failed, Some("the suite's teardown failed".into()));
                    }
                }
            }
            "meta" => reading.run_property(attribute(&inner, "name"), &xml.text(&inner)?),
            "status" => reading.ran_at(inner.attribute("start").or(inner.attribute("starttime"))),
            _ => {}
        }
    }
    Ok(())
}

/// A test or keyword, if its status was written.
fn result(reading: &mut Reading, xml: &mut Xml, element: &Element) -> Result<Option<TestCase>> {
    let mut case = TestCase { name: kept(attribute(element, "name")), ..TestCase::default() };
    let mut ended = false;
    while let Some(inner) = xml.child(element)? {
        match inner.name() {
            "tag" => case.tag(&xml.text(&inner)?),
            "tags" => {
                while let Some(tag) = xml.child(&inner)? {
                    case.tag(&xml.text(&tag)?);
                }
            }
            "status" => {
                ended = true;
                status(reading, &inner, &xml.text(&inner)?, &mut case);
            }
            _ => {}
        }
    }
    Ok(ended.then_some(case))
}

fn status(reading: &mut Reading, element: &Element, message: &str, case: &mut TestCase) {
    case.outcome = match attribute(element, "status") {
        "PASS" => Outcome::Passed,
        "FAIL" => Outcome::Failed,
        "SKIP" | "NOT RUN" | "NOT_RUN" => Outcome::Skipped,
        other => unknown_status(reading, other),
    };
    let time = |name| parse_date(attribute(element, name), None).ok();
    let span =
        time("endtime").zip(time("starttime")).map(|(end, start)| (end - start).num_milliseconds() as f64);
    case.seconds = seconds(reading, element.attribute("elapsed")).or(milliseconds(span));
    // `rebot --merge` keeps earlier attempts only in the message.
    let earlier = message.split("Old status:").skip(1);
    case.failed_attempts = earlier
        .filter(|old| old.split("Old message").next().is_some_and(|s| s.contains("FAIL")))
        .count() as u32;
    case.explain(message);
}
