//! The Requirements Interchange Format, plain or zipped.

use std::collections::{BTreeMap, HashMap};
use std::io::Read;

use anyhow::{anyhow, ensure};
use orcas_sdk::Result;
use orcas_sdk::events::Requirement;
use orcas_sdk::files::{Element, Text, Xml, limits};

use super::Requirements;
use crate::reading::{Reading, items, kept, squeezed};

// Attribute names as `squeezed` gives them. Earlier names win.
const ID: &str = "uid puid iepuid requirementid reqid reqifforeignid id identifier";
const TITLE: &str = "reqifname title name summary reqifchaptername objectheading";
const TEXT: &str = "reqiftext text objecttext statement reqifdescription description";
const HEADING: &str = "reqifchaptername objectheading";

#[derive(Default)]
struct Object {
    identifier: String,
    name: String,
    kind: String,
    /// Each attribute's definition, and its text or the identifiers of its choices.
    values: Vec<(String, String)>,
}

#[derive(Default)]
struct Document {
    /// The long names of definitions, types and choices, by identifier.
    names: HashMap<String, String>,
    objects: Vec<Object>,
    /// The targets of each object's relations.
    targets: BTreeMap<String, Vec<String>>,
}

pub fn read(reading: &mut Reading, found: &mut Requirements) -> Result<()> {
    let mut document = Document::default();
    reading.xml(|_, xml, root| document.read(xml, root))?;
    document.report(reading, found)
}

pub fn read_archive(reading: &mut Reading, found: &mut Requirements) -> Result<()> {
    let damaged = |error| anyhow!("the archive is damaged ({error}); export it again");
    let mut archive = zip::ZipArchive::new(std::fs::File::open(&reading.file.path)?).map_err(damaged)?;
    let (mut document, mut room) = (Document::default(), limits::WHOLE);
    for index in 0..archive.len() {
        if archive.by_index_raw(index).map_err(damaged)?.name_raw().to_ascii_lowercase().ends_with(b".reqif")
        {
            let mut bytes = Vec::new();
            room -= archive.by_index(index).map_err(damaged)?.take(room).read_to_end(&mut bytes)? as u64;
            ensure!(room > 0, "it expands past the limit of {} MiB; unpack it", limits::WHOLE >> 20);
            reading.xml_from(Text::from_bytes(bytes)?, |_, xml, root| document.read(xml, root))?;
        }
    }
    document.report(reading, found)
}

impl Document {
    fn read(&mut self, xml: &mut Xml, root: &Element) -> Result<()> {
        while let Some(element) = xml.descendant(root)? {
            let [identifier, name] =
                ["IDENTIFIER", "LONG-NAME"].map(|key| kept(element.attribute(key).unwrap_or_default()));
            match element.name() {
                "SPEC-OBJECT" => self.objects.push(Object { identifier, name, ..object(xml, &element)? }),
                "SPEC-RELATION" => self.relation(xml, &element)?,
                "TOOL-EXTENSIONS" => xml.skip(&element)?,
                _ if !name.is_empty() => _ = self.names.insert(identifier, name),
                _ => {}
            }
        }
        Ok(())
    }

    fn relation(&mut self, xml: &mut Xml, element: &Element) -> Result<()> {
        let (mut source, mut target) = (String::new(), String::new());
        while let Some(end) = xml.child(element)? {
            match end.name() {
                "SOURCE" => source = kept(&xml.text(&end)?),
                "TARGET" => target = kept(&xml.text(&end)?),
                _ => {}
            }
        }
        self.targets.entry(source).or_default().push(target);
        Ok(())
    }

    fn name<'a>(&'a self, identifier: &'a str) -> &'a str {
        self.names.get(identifier).map_or(identifier, String::as_str)
    }

    fn value(&self, object: &Object, names: &str) -> Option<String> {
        let values: Vec<_> = object
            .values
            .iter()
            .map(|(definition, value)| (squeezed(self.name(definition)), value))
            .collect();
        let named = |name| values.iter().find(|(known, value)| known == name && !value.is_empty());
        names.split(' ').find_map(named).map(|(_, value)| (*value).clone())
    }

    fn report(&self, reading: &mut Reading, found: &mut Requirements) -> Result<()> {
        let id = |object: &Object| self.value(object, ID).unwrap_or_else(|| object.identifier.clone());
        let ids: HashMap<_, _> = self.objects.iter().map(|object| (&object.identifier, id(object))).collect();
        for (source, targets) in self.targets.iter().filter(|(source, _)| !ids.contains_key(source)) {
            found.counts.links += targets.len() as u64;
            reading
                .warn("relation", format_args!("a relation starts at `{source}`, which is not in the file"));
        }
        for object in &self.objects {
            let text = self.value(object, TEXT);
            let kind = squeezed(self.name(&object.kind));
            let is_heading = (text.is_none() && self.value(object, HEADING).is_some())
                || matches!(&*kind, "heading" | "section" | "chapter" | "folder" | "information");
            // Tools that follow no naming convention still put the statement in their longest value.
            let longest =
                || object.values.iter().map(|(_, value)| value).max_by_key(|value| value.len()).cloned();
            let targets = self.targets.get(&object.identifier).into_iter().flatten();
            let tags = self.value(object, "tags").unwrap_or_default();
            let requirement = Requirement {
                id: id(object),
                title: self.value(object, TITLE).unwrap_or_else(|| object.name.clone()),
                text: text.or_else(longest).unwrap_or_default(),
                parents: targets.map(|target| ids.get(target).unwrap_or(target).clone()).collect(),
                tags: items(&tags).map(|tag| self.name(&tag).to_owned()).collect(),
                ..Requirement::default()
            };
            found.add(reading, requirement, !is_heading)?;
        }
        Ok(())
    }
}

fn object(xml: &mut Xml, element: &Element) -> Result<Object> {
    let mut object = Object::default();
    while let Some(inner) = xml.descendant(element)? {
        match (inner.name(), object.values.last_mut()) {
            ("SPEC-OBJECT-TYPE-REF", _) => object.kind = kept(&xml.text(&inner)?),
            (name, _) if name.starts_with("ATTRIBUTE-VALUE-") => {
                object.values.push((String::new(), kept(inner.attribute("THE-VALUE").unwrap_or_default())));
            }
            ("DEFINITION", Some((definition, _))) => *definition = kept(&xml.text(&inner)?),
            ("THE-VALUE", Some((_, value))) => {
                *value = kept(&xml.text(&inner)?.split_whitespace().collect::<Vec<_>>().join(" "));
            }
            ("ENUM-VALUE-REF", Some((_, value))) => *value = kept(&format!("{value}\n{}", xml.text(&inner)?)),
            _ => {}
        }
    }
    Ok(object)
}
