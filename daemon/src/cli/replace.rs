//! Writing a file that must never be seen half written.

use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};

/// A running daemon may read a model at any time, and a pool may be the only copy of its exports.
pub fn replace_file(file: &Path, text: &str) -> Result<()> {
    replace(file, text).with_context(|| format!("cannot write {}", file.display()))
}

fn replace(file: &Path, text: &str) -> Result<()> {
    if !file.is_file() {
        return Ok(fs::write(file, text)?);
    }
    let file = file.canonicalize()?;
    let mut copy = tempfile::NamedTempFile::new_in(file.parent().unwrap_or(Path::new("/")))?;
    copy.write_all(text.as_bytes())?;
    copy.as_file().set_permissions(file.metadata()?.permissions())?;
    copy.persist(file)?;
    Ok(())
}
