//! TestNG's `testng-results.xml`.

use std::collections::{BTreeMap, HashMap};

use orcas_sdk::Result;
use orcas_sdk::events::{Outcome, TestCase};
use orcas_sdk::files::{Element, Xml, parse_number};

use super::names::{joined, stable, test_name};
use super::{Describe, Run, attribute, milliseconds, unknown_status};
use crate::reading::{Reading, kept};

/// The groups of each class and method.
type Groups = HashMap<(String, String), Vec<String>>;

pub fn read(reading: &mut Reading, run: &mut Run) -> Result<()> {
    reading.xml(|reading, xml, root| {
        let (mut suite, mut path, mut group, mut groups) =
            (String::new(), String::new(), String::new(), Groups::new());
        while let Some(element) = xml.descendant(root)? {
            let name = kept(attribute(&element, "name"));
            match element.name() {
                "suite" => {
                    reading.ran_at(element.attribute("started-at"));
                    suite = stable(&name);
                }
                "test" => path = joined(&suite, &stable(&name)),
                "group" => group = name,
                "method" => {
                    groups.entry((kept(attribute(&element, "class")), name)).or_default().push(group.clone())
                }
                "class" => class(reading, run, xml, &element, &path, &groups)?,
                _ => {}
            }
        }
        Ok(())
    })
}

fn class(
    reading: &mut Reading,
    run: &mut Run,
    xml: &mut Xml,
    class: &Element,
    path: &str,
    groups: &Groups,
) -> Result<()> {
    let class_name = kept(attribute(class, "name"));
    let suite = joined(path, &class_name);
    let mut cases = Vec::new();
    // An attempt that was retried is written as skipped, and not always before the last.
    let mut retried = BTreeMap::new();
    while let Some(method) = xml.child(class)? {
        let name = kept(attribute(&method, "name"));
        if attribute(&method, "is-config") == "true" {
            if attribute(&method, "status") == "FAIL" {
                reading.warn("config", format_args!("the configuration method {class_name}.{name} failed"));
            }
        } else if method.name() == "test-method" {
            let mut case = TestCase { suite: suite.clone(), ..case(reading, xml, &method)? };
            groups.get(&(class_name.clone(), name)).into_iter().flatten().for_each(|group| case.tag(group));
            if attribute(&method, "retried") == "true" {
                retried
                    .entry(case.name.clone())
                    .and_modify(|first: &mut TestCase| first.failed_attempts += 1)
                    .or_insert(case);
            } else if case.outcome.is_failure() || !xml.is_cut_off() {
                cases.push(case);
            }
        }
    }
    for mut case in cases {
        case.failed_attempts = retried.remove(&case.name).map_or(0, |first| first.failed_attempts + 1);
        run.add(reading, case)?;
    }
    // With no last attempt on record, the failure stands.
    retried.into_values().try_for_each(|case| run.add(reading, TestCase { outcome: Outcome::Failed, ..case }))
}

fn case(reading: &mut Reading, xml: &mut Xml, method: &Element) -> Result<TestCase> {
    let mut case = TestCase {
        outcome: match attribute(method, "status") {
            "PASS" => Outcome::Passed,
            "FAIL" | "SUCCESS_PERCENTAGE_FAILURE" => Outcome::Failed,
            "SKIP" => Outcome::Skipped,
            other => unknown_status(reading, other),
        },
        seconds: milliseconds(parse_number(attribute(method, "duration-ms"))),
        ..TestCase::default()
    };
    attribute(method, "groups").split(',').for_each(|group| case.tag(group));
    let mut arguments = Vec::new();
    while let Some(inner) = xml.descendant(method)? {
        match inner.name() {
            "param" => arguments.push(kept(&xml.text(&inner)?)),
            "message" => case.explain(&xml.text(&inner)?),
            "attribute" => case.property(attribute(&inner, "name"), &xml.text(&inner)?),
            _ => {}
        }
    }
    let name = attribute(method, "name");
    case.name = if arguments.is_empty() {
        kept(name)
    } else {
        test_name(&format!("{name}({})", arguments.join(", ")))
    };
    Ok(case)
}
