//! Lists the crate's own files, so that an installed `orcas` can write out a copy of the SDK.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const PARTS: [&str; 4] = ["README.md", "build.rs", "include", "src"];

fn main() -> io::Result<()> {
    let mut files = Vec::new();
    for part in PARTS {
        println!("cargo::rerun-if-changed={part}");
        list(Path::new(part), &mut files)?;
    }
    files.sort();
    let entries: String = (files.iter())
        .map(|file| {
            format!("({file:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {file:?}))),")
        })
        .collect();
    let folder = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(folder.join("sources.rs"), format!("&[{entries}]"))
}

fn list(path: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    if path.is_dir() {
        for entry in fs::read_dir(path)? {
            list(&entry?.path(), files)?;
        }
    } else if path.extension().is_some_and(|kind| ["rs", "h", "md"].iter().any(|known| kind == *known)) {
        files.push(path.to_owned());
    }
    Ok(())
}
