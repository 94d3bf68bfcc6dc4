//! Requirements.

pub mod doorstop;
pub mod needs;
pub mod reqif;
pub mod strictdoc;
pub mod table;
pub mod yaml;

use std::collections::HashSet;

use orcas_sdk::Result;
use orcas_sdk::events::{Event, ReportKind, Requirement, RequirementCounts};

use crate::reading::{Reading, digest};

pub fn read(
    reading: &mut Reading,
    read: impl FnOnce(&mut Reading, &mut Requirements) -> Result<()>,
) -> Result<()> {
    let mut found = Requirements::default();
    read(reading, &mut found)?;
    reading.report.kind = ReportKind::Requirements;
    reading.report.requirements = Some(found.counts);
    Ok(())
}

#[derive(Default)]
pub struct Requirements {
    counts: RequirementCounts,
    ids: HashSet<String>,
}

impl Requirements {
    /// An item that is not `binding`, such as a heading, is only counted.
    fn add(&mut self, reading: &mut Reading, mut item: Requirement, binding: bool) -> Result<()> {
        self.counts.total += 1;
        self.counts.links += item.parents.len() as u64;
        if !binding {
            self.counts.informative += 1;
            return Ok(());
        }
        if item.title.is_empty() {
            item.title = item.text.split_whitespace().take(20).collect::<Vec<_>>().join(" ");
        }
        // Leaving one out would make the rest look better tested.
        if item.id.is_empty() {
            reading.warn(
                "unnamed",
                format_args!("`{:.60}` has no id, so no test can name it; give it one", item.title),
            );
            item.id = format!("unnamed-{}", digest(&format!("{} {}", item.title, item.text)));
        }
        if !self.ids.insert(item.id.clone()) {
            reading
                .warn("id", format_args!("the id {} is used again; give each requirement its own", item.id));
            item.id = format!("{}~{}", item.id, digest(&format!("{} {}", item.title, item.text)));
        }
        reading.emit(Event::Requirement(item))
    }
}
