//! StrictDoc's `.sdoc` documents.

use std::collections::HashMap;

use orcas_sdk::Result;
use orcas_sdk::events::Requirement;

use super::Requirements;
use crate::reading::{KEPT, Reading, items, kept};

/// Any other node is a requirement, since a grammar can name its own kinds.
const STRUCTURE: [&str; 7] =
    ["DOCUMENT", "DOCUMENT_FROM_FILE", "GRAMMAR", "SECTION", "TEXT", "FREETEXT", "FRAGMENT"];

#[derive(Default)]
struct Document {
    items: Vec<Requirement>,
    /// The last node is the last of `items`.
    in_item: bool,
    /// The name and text so far of a field between `>>>` and `<<<`.
    block: Option<(String, String)>,
    relation: String,
    /// The parents that items get by being named as a child.
    adopted: HashMap<String, Vec<String>>,
}

pub fn read(reading: &mut Reading, found: &mut Requirements) -> Result<()> {
    let mut document = Document::default();
    reading.lines(|_, line, _| {
        document.line(line.trim_end());
        Ok(())
    })?;
    if document.block.is_some() {
        reading.cut_off();
    }
    for mut item in document.items {
        item.parents.extend(document.adopted.remove(&item.id).unwrap_or_default());
        found.add(reading, item, true)?;
    }
    Ok(())
}

impl Document {
    fn line(&mut self, line: &str) {
        if let Some((name, text)) = self.block.take_if(|_| line == "<<<") {
            self.field(&name, &text);
        } else if let Some((_, text)) = &mut self.block {
            if text.len() < KEPT {
                text.extend([line, "\n"]);
            }
        } else if let Some(node) = node(line) {
            self.in_item = !node.starts_with('/') && !STRUCTURE.contains(&node);
            self.items.extend(self.in_item.then(Requirement::default));
        } else if let Some((name, value)) = line.split_once(':') {
            match value.trim() {
                ">>>" => self.block = Some((name.to_owned(), String::new())),
                value => self.field(name, value),
            }
        }
    }

    fn field(&mut self, name: &str, value: &str) {
        let Some(item) = self.items.last_mut().filter(|_| self.in_item) else { return };
        match name.trim() {
            "UID" => item.id = kept(value),
            "TITLE" => item.title = kept(value),
            "STATEMENT" | "DESCRIPTION" | "CONTENT" if item.text.is_empty() => item.text = kept(value),
            "TAGS" => item.tags.extend(items(value)),
            "- TYPE" => self.relation = value.to_owned(),
            "VALUE" if self.relation == "Parent" => item.parents.push(kept(value)),
            "VALUE" if self.relation == "Child" => {
                self.adopted.entry(kept(value)).or_default().push(item.id.clone())
            }
            _ => {}
        }
    }
}

/// The name in `[REQUIREMENT]`, `[[SECTION]]` or `[/SECTION]`.
fn node(line: &str) -> Option<&str> {
    let name = line.strip_prefix('[')?.strip_suffix(']')?.trim_matches(['[', ']']);
    let is_name = name.bytes().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'/'));
    (is_name && !name.is_empty()).then_some(name)
}
