//! Class against trigger: which testing finds what.

use std::collections::HashMap;

use orcas_sdk::assessment::evidence::{Basis, Finds};
use orcas_sdk::evidence::Defect;

use super::vocabulary::Named;
use super::{CELLS, cells, lowest_level, position};
use crate::marks::Key;
use crate::tally::Link;

/// The cells of each test that found a defect, by its full name.
pub type Finders<'a> = HashMap<&'a str, Vec<(usize, Link)>>;

pub fn finds(defects: &[Defect], finders: &Finders) -> Vec<Finds> {
    let mut table: Vec<_> =
        cells().map(|(level, trigger)| Finds { level, trigger, ..Finds::default() }).collect();
    for defect in defects {
        let cell = logged(defect).map(|cell| (cell, false)).or_else(|| found_by(defect, finders));
        let Some((cell, inferred)) = cell else { continue };
        let row = &mut table[cell];
        row.defects.push(defect.id.clone());
        row.inferred += u64::from(inferred);
        for (class, weight) in &defect.class_probabilities {
            *row.by_class.entry(*class).or_default() += weight;
        }
        match defect.class {
            _ if !defect.class_probabilities.is_empty() => {}
            Some(class) => *row.by_class.entry(class).or_default() += 1.0,
            None => row.unclassified += 1,
        }
    }
    table.retain(|row| !row.defects.is_empty());
    table
}

/// The cell that a defect log's `trigger` and `level` columns give.
fn logged(defect: &Defect) -> Option<usize> {
    let column = |key: Key| {
        let values = defect.fields.iter().filter(|(name, _)| Key::of(name) == Some(key));
        values.filter_map(|(_, value)| Named::parse(value)).next()
    };
    let named = column(Key::Trigger)?;
    let trigger = named.triggers.iter().next()?;
    let level = named.level.or(column(Key::Level).and_then(|named| named.level));
    position(level.unwrap_or(lowest_level(trigger)), trigger)
}

/// The cell that most of the defect's tests are in, and whether it is only inferred. The strongest
/// kind of link decides, and a tie goes to the later cell, which is the more particular.
fn found_by(defect: &Defect, finders: &Finders) -> Option<(usize, bool)> {
    let links = || defect.failed_tests.iter().filter_map(|name| finders.get(name.as_str())).flatten();
    let strongest = links().map(|(_, link)| *link).max()?;
    let mut votes = [0; CELLS];
    for (cell, _) in links().filter(|(_, link)| *link == strongest) {
        votes[*cell] += 1;
    }
    Some(((0..CELLS).max_by_key(|cell| votes[*cell])?, strongest.basis() == Basis::Inferred))
}
