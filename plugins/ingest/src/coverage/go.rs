//! Go's cover profiles. They count statements, which stand in for lines.

use orcas_sdk::Result;

use super::{Coverage, warn_malformed};
use crate::reading::{Reading, kept};

pub fn read(reading: &mut Reading, coverage: &mut Coverage) -> Result<()> {
    let mut torn = false;
    reading.lines(|reading, line, at| {
        let line = line.trim();
        // Profiles that were joined repeat their first line.
        if !line.is_empty() && !line.starts_with("mode:") {
            torn = block(line, coverage).is_none();
            if torn {
                warn_malformed(reading, line, at);
            }
        }
        Ok(())
    })?;
    if torn {
        reading.cut_off();
    }
    Ok(())
}

/// `file.go:5.12,8.22 3 1`: a span, its statements, and how often it ran.
fn block(line: &str, coverage: &mut Coverage) -> Option<()> {
    let (path, rest) = line.rsplit_once(':')?;
    let [span, statements, count] = rest.split_whitespace().collect::<Vec<_>>()[..] else { return None };
    let (start, statements) = (span.split_once('.')?.0.parse().ok()?, statements.parse().ok()?);
    let covered = if count.parse::<u64>().ok()? > 0 { statements } else { 0 };
    coverage.file(path).lines.part(start, kept(span), covered, statements);
    Some(())
}
