//! Builds the program and its libraries, since Cargo does not hand one package another's binary.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

/// Tests use the dev build, and the benchmark the release build.
const PROFILE: (&str, &str) = if cfg!(debug_assertions) { ("dev", "debug") } else { ("release", "release") };

/// The program, with the stock stages' libraries beside it.
pub fn orcas() -> &'static Path {
    static BUILT: OnceLock<PathBuf> = OnceLock::new();
    BUILT.get_or_init(|| build(&target(), &[]))
}

/// The program without `bundled`, which can only get its stages through `libloading`.
pub fn orcas_unbundled() -> &'static Path {
    static BUILT: OnceLock<PathBuf> = OnceLock::new();
    BUILT.get_or_init(|| build(&target().join("unbundled"), &["--no-default-features"]))
}

pub fn target() -> PathBuf {
    crate::workspace("").join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// Cargo, without the variables that it sets for a test: build scripts would take them for a change.
pub fn cargo() -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    for (name, _) in std::env::vars_os() {
        if ["CARGO_PKG_", "CARGO_MANIFEST_"].iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            cargo.env_remove(name);
        }
    }
    cargo
}

fn build(folder: &Path, flags: &[&str]) -> PathBuf {
    let mut cargo = cargo();
    cargo
        .current_dir(crate::workspace(""))
        .args(["build", "--workspace", "--profile", PROFILE.0])
        .args(flags);
    // Both builds share their dependencies, and only the results land apart.
    let output = cargo
        .env("CARGO_TARGET_DIR", folder)
        .env("CARGO_BUILD_BUILD_DIR", target())
        .output()
        .expect("cargo runs");
    assert!(output.status.success(), "the build failed:\n{}", String::from_utf8_lossy(&output.stderr));
    folder.join(PROFILE.1).join("orcas")
}
