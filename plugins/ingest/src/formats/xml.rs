//! XML formats, known by their first two elements.

use orcas_sdk::Result;
use orcas_sdk::files::{Element, Xml};

use super::Format;
use crate::coverage::{clover, cobertura, jacoco};
use crate::issues::bugzilla;
use crate::reading::Reading;
use crate::reports::{ctest, junit, nunit, robot, testng, trx, xunit};
use crate::requirements::reqif;

pub fn detect(reading: &mut Reading, head: &str) -> Result<Format> {
    let mut xml = Xml::new(reading.text()?);
    let Some(root) = xml.root()? else {
        reading.report.complete = head.contains("<testsuite");
        return Ok(match reading.report.complete {
            true => Format::Tests("junit", junit::read),
            false => Format::other("it ends before its first XML element, so there is no evidence yet"),
        });
    };
    let child = xml.child(&root)?;
    let has = |attribute| root.attribute(attribute).is_some();
    Ok(match (root.name(), child.as_ref().map_or("", Element::name)) {
        ("testsuites" | "testsuite", _) | (_, "testsuites" | "testsuite") => {
            Format::Tests("junit", junit::read)
        }
        ("TestRun", child) if has("id") || child == "Results" || head.contains("TeamTest") => {
            Format::Tests("trx", trx::read)
        }
        ("test-results", _) => Format::Tests("nunit2", nunit::read),
        ("test-run" | "test-suite", _) => Format::Tests("nunit3", nunit::read),
        ("assemblies", "assembly" | "") | ("assembly", "collection" | "class" | "errors") => {
            Format::Tests("xunitnet", xunit::read)
        }
        ("testng-results", _) => Format::Tests("testng", testng::read),
        // Robot models in URDF have the same root.
        ("robot", child) if has("generator") || child == "suite" => Format::Tests("robot", robot::read),
        ("Site", "Testing" | "Subproject") if head.contains("<Testing") => {
            Format::Tests("ctest", ctest::read)
        }
        ("coverage", child) if has("clover") || child == "project" => {
            Format::Coverage("clover", clover::read)
        }
        ("coverage", child) if has("line-rate") || matches!(child, "sources" | "packages") => {
            Format::Coverage("cobertura", cobertura::read)
        }
        ("report", child)
            if head.contains("JACOCO") || matches!(child, "sessioninfo" | "package" | "group") =>
        {
            Format::Coverage("jacoco", jacoco::read)
        }
        ("bugzilla", _) => Format::Issues("bugzilla-xml", Box::new(bugzilla::read_xml)),
        ("REQ-IF", _) => Format::Requirements("reqif", Box::new(reqif::read)),
        ("html" | "HTML", _) => Format::other("it is a web page"),
        (name, _) => Format::other(format!("it is XML whose root, <{name}>, is that of no known format")),
    })
}
