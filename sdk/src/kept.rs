//! The long lists of the last snapshot, for a stage that [keeps](crate::protocol::Abilities::keeps) them.

use anyhow::ensure;

use crate::Result;
use crate::evidence::{Defect, Snapshot};
use crate::lines::Lines;

#[derive(Default)]
pub struct Kept {
    defects: Vec<Defect>,
    lines: Lines,
}

impl Kept {
    /// Puts back in the snapshot what the host left out of it.
    pub fn fill(self, snapshot: &mut Snapshot) -> Result<()> {
        let left_out = |name: &str| snapshot.kept.get(name).copied().unwrap_or(0);
        put_before(&mut snapshot.defects, self.defects, left_out("defects"))?;
        if let Some(lines) = &mut snapshot.lines {
            put_before(&mut lines.files, self.lines.files, left_out("lines.files"))?;
            put_before(&mut lines.changes, self.lines.changes, left_out("lines.changes"))?;
            put_before(&mut lines.fixes, self.lines.fixes, left_out("lines.fixes"))?;
        }
        Ok(())
    }

    pub fn of(snapshot: Snapshot) -> Self {
        Self { defects: snapshot.defects, lines: snapshot.lines.unwrap_or_default() }
    }
}

fn put_before<T>(given: &mut Vec<T>, mut kept: Vec<T>, count: usize) -> Result<()> {
    ensure!(
        count <= kept.len(),
        "the snapshot leaves out {count} items of a list, and {} were kept",
        kept.len()
    );
    if count > 0 {
        kept.truncate(count);
        kept.append(given);
        *given = kept;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn snapshot(ids: &str, left_out: usize) -> Snapshot {
        let defects = ids.chars().map(|id| Defect { id: id.into(), ..Defect::default() }).collect();
        Snapshot { defects, kept: [("defects".into(), left_out)].into(), ..Snapshot::default() }
    }

    #[test]
    fn a_list_is_the_start_of_the_last_one_and_then_what_was_given() {
        let filled = |ids, left_out| {
            let mut next = snapshot(ids, left_out);
            Kept::of(snapshot("abc", 0)).fill(&mut next).ok()?;
            Some(next.defects.into_iter().map(|defect| defect.id).collect::<String>())
        };
        assert_eq!(filled("xy", 0).unwrap(), "xy");
        assert_eq!(filled("xy", 2).unwrap(), "abxy");
        assert_eq!(filled("", 3).unwrap(), "abc");
        assert_eq!(filled("", 4), None);
    }
}
