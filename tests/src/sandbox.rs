use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, SystemTime};

use serde_json::Value;
use tempfile::TempDir;

use crate::{Daemon, Repository, build};

/// A temporary folder to run `orcas` in, with a home of its own. Commands use its `orcas.db`.
pub struct Sandbox {
    root: PathBuf,
    program: PathBuf,
    variables: Vec<(String, String)>,
    _folder: TempDir,
}

impl Default for Sandbox {
    fn default() -> Self {
        Self::with_program(build::orcas())
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn with_program(program: &Path) -> Self {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let root = folder.path().canonicalize().expect("its path");
        Self { root, program: program.to_owned(), variables: Vec::new(), _folder: folder }
    }

    /// Sets a variable for every later command.
    pub fn set_env(&mut self, name: &str, value: &str) {
        self.variables.push((name.to_owned(), value.to_owned()));
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.root.join(path)
    }

    /// Writes a file that looks a minute old, so that nothing waits for it to settle.
    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) -> PathBuf {
        self.write_dated(path, content, SystemTime::now() - Duration::from_secs(60))
    }

    pub fn write_dated(
        &self,
        path: &str,
        content: impl AsRef<[u8]>,
        modified: impl Into<SystemTime>,
    ) -> PathBuf {
        let path = self.path(path);
        fs::create_dir_all(path.parent().expect("a folder")).expect("the folder is made");
        fs::write(&path, content).expect("the file is written");
        fs::File::options()
            .write(true)
            .open(&path)
            .and_then(|file| file.set_modified(modified.into()))
            .expect("it is dated");
        path
    }

    /// A new, empty repository on the branch `main`.
    pub fn repository(&self, name: &str) -> Repository {
        Repository::init(self.path(name))
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(&self.program);
        command
            .args(arguments)
            .current_dir(&self.root)
            .env_clear()
            .env("PATH", std::env::var_os("PATH").unwrap_or_default());
        command
            .env("HOME", self.path("home"))
            .env("ORCAS_DB", self.path("orcas.db"))
            .env("ORCAS_LISTEN", "off");
        command.envs(self.variables.iter().cloned());
        command
    }

    pub fn output(&self, arguments: &[&str]) -> Output {
        self.command(arguments).output().expect("orcas starts")
    }

    /// The standard output of a command that must succeed.
    pub fn run(&self, arguments: &[&str]) -> String {
        let output = self.output(arguments);
        assert!(
            output.status.success(),
            "orcas {arguments:?}: {}\n{}",
            output.status,
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).expect("UTF-8")
    }

    /// The standard error of a command that must be refused as bad input.
    pub fn refused(&self, arguments: &[&str]) -> String {
        let output = self.output(arguments);
        let error = String::from_utf8_lossy(&output.stderr).into_owned();
        assert_eq!(output.status.code(), Some(2), "orcas {arguments:?}\n{error}");
        error
    }

    /// Runs a command with `--json`.
    pub fn json(&self, arguments: &[&str]) -> Value {
        serde_json::from_str(&self.run(&[arguments, &["--json"]].concat())).expect("JSON")
    }

    /// The first project's assessment.
    pub fn status(&self) -> Value {
        self.json(&["status"])["projects"][0].take()
    }

    /// Runs `orcas run --once` with these arguments, and gives the first project's assessment.
    pub fn assess(&self, arguments: &[&str]) -> Value {
        self.run(&[&["run", "--once"], arguments].concat());
        self.status()
    }

    /// Starts `orcas run` with these arguments, and waits until it has caught up.
    pub fn daemon(&self, arguments: &[&str]) -> Daemon {
        let daemon = Daemon::start(self.command(&[&["run"], arguments].concat()));
        daemon.wait_for_log("Caught up");
        daemon
    }

    /// Waits until the first project's assessment satisfies `is_ready`, and gives it.
    pub fn wait_for_status(&self, what: &str, is_ready: impl Fn(&Value) -> bool) -> Value {
        crate::wait_for(what, || Some(self.status()).filter(&is_ready))
    }
}
