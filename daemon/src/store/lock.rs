//! The lock that keeps a database to one daemon. The system releases it when the process dies.

use std::fs::{self, File, TryLockError};
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

/// The file keeps this size, so that it can be rewritten when the disk is full.
const SIZE: usize = 2048;

/// What a running daemon tells other processes, outside the database.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Notice {
    pub pid: u32,
    /// Why it cannot write to the database.
    pub trouble: Option<String>,
}

pub struct Lock(File);

impl Lock {
    /// `None` where a daemon has it.
    pub fn try_take(database: &Path) -> Result<Option<Self>> {
        let path = path(database);
        let open = || {
            fs::create_dir_all(path.parent().unwrap_or(&path))?;
            File::options().create(true).truncate(false).write(true).open(&path)
        };
        let file = open().with_context(|| {
            format!("cannot write {}; choose a --db in a writable folder", path.display())
        })?;
        // Someone who only looks holds it for an instant.
        for _ in 0..10 {
            match file.try_lock() {
                Ok(()) => return Ok(Some(Self(file))),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(10)),
                Err(TryLockError::Error(error)) => {
                    bail!("cannot lock {}: {error}; keep the database on a local disk", path.display())
                }
            }
        }
        Ok(None)
    }

    pub fn take(database: &Path) -> Result<Self> {
        let lock = Self::try_take(database)?.with_context(|| {
            let process =
                notice(database).map_or(String::new(), |notice| format!(" (process {})", notice.pid));
            format!(
                "another orcas{process} is already running on {}; stop it, or choose another --db",
                database.display()
            )
        })?;
        lock.post(None);
        Ok(lock)
    }

    pub fn post(&self, trouble: Option<&str>) {
        let trouble = trouble.map(|text| text[..text.floor_char_boundary(SIZE / 4)].to_owned());
        let notice = serde_json::to_string(&Notice { pid: std::process::id(), trouble }).unwrap_or_default();
        let mut file = &self.0;
        // The notice is a courtesy, and the log has the same news.
        let _ = file.rewind().and_then(|()| file.write_all(format!("{notice:SIZE$}").as_bytes()));
    }
}

/// The notice of the daemon that is running on this database, if one is.
pub fn notice(database: &Path) -> Option<Notice> {
    let mut file = File::open(path(database)).ok()?;
    file.try_lock_shared().err()?;
    let mut text = String::new();
    file.read_to_string(&mut text).ok()?;
    Some(serde_json::from_str(&text).unwrap_or_default())
}

fn path(database: &Path) -> PathBuf {
    database.canonicalize().unwrap_or_else(|_| database.to_owned()).with_added_extension("lock")
}
