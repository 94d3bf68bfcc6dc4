//! CTest's `Test.xml`.

use orcas_sdk::Result;
use orcas_sdk::events::{Outcome, TestCase};
use orcas_sdk::files::{Element, Xml};

use super::{Describe, Run, attribute, seconds, unknown_status};
use crate::reading::{Reading, kept};

pub fn read(reading: &mut Reading, run: &mut Run) -> Result<()> {
    reading.xml(|reading, xml, root| {
        reading.run_property("revision", attribute(root, "ChangeId"));
        while let Some(element) = xml.descendant(root)? {
            match element.name() {
                "StartTestTime" => reading.ran_at(Some(&xml.text(&element)?)),
                // Those with no status only list the tests.
                "Test" if element.attribute("Status").is_some() => {
                    let case = case(reading, xml, &element)?;
                    run.add_if_whole(reading, xml, case)?;
                }
                _ => {}
            }
        }
        Ok(())
    })
}

fn case(reading: &mut Reading, xml: &mut Xml, element: &Element) -> Result<TestCase> {
    let outcome = match attribute(element, "Status") {
        "passed" => Outcome::Passed,
        "failed" => Outcome::Failed,
        "notrun" => Outcome::Skipped,
        other => unknown_status(reading, other),
    };
    let mut case = TestCase { outcome, ..TestCase::default() };
    while let Some(inner) = xml.descendant(element)? {
        match inner.name() {
            "Name" => case.name = kept(&xml.text(&inner)?),
            "Path" => case.suite = kept(xml.text(&inner)?.trim_start_matches(['.', '/'])),
            "Label" => case.tag(&xml.text(&inner)?),
            "NamedMeasurement" => measurement(reading, &mut case, &inner, &xml.text(&inner)?),
            _ => {}
        }
    }
    Ok(case)
}

fn measurement(reading: &mut Reading, case: &mut TestCase, element: &Element, value: &str) {
    match attribute(element, "name") {
        "Execution Time" => case.seconds = seconds(reading, Some(value)),
        "Exit Code" | "Fail Reason" => {
            if case.outcome.is_failure()
                && matches!(value, "Timeout" | "SEGFAULT" | "ILLEGAL" | "NUMERICAL" | "OTHER_FAULT")
            {
                case.outcome = Outcome::Error;
            }
            case.explain(value);
        }
        "Completion Status" if case.outcome == Outcome::Skipped => {
            if value != "Disabled" && !value.starts_with("SKIP") {
                reading.warn("notrun", format_args!("{} could not run: {value}", case.name));
            }
            case.explain(value);
        }
        "Completion Status" | "Command Line" | "Environment" | "Processors" | "Exit Value"
        | "Pass Reason" => {}
        name if attribute(element, "type") == "text/string" => case.property(name, value),
        _ => {}
    }
}
