use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::Time;

/// A git repository, worked on with the real git.
pub struct Repository {
    pub path: PathBuf,
}

/// A commit to make.
#[derive(Clone)]
pub struct Commit {
    pub time: Time,
    pub message: Vec<u8>,
    /// Paths and their new content.
    pub files: Vec<(String, String)>,
}

impl Commit {
    pub fn new(time: Time, message: impl Into<Vec<u8>>, files: &[(&str, &str)]) -> Self {
        let files = files.iter().map(|(path, content)| (path.to_string(), content.to_string())).collect();
        Self { time, message: message.into(), files }
    }

    /// A commit that is no fix, whatever the classifier.
    pub fn feature(time: Time, number: usize) -> Self {
        let code = format!("int feature_{number}(void) {{ return {number}; }}\n");
        Self::new(
            time,
            format!("Add feature {number}\n\nODC-Type: none\n"),
            &[(&format!("src/feature_{number}.c"), &code)],
        )
    }

    /// A commit that is a fix, whatever the classifier. Each number gives another change.
    pub fn fix(time: Time, number: usize) -> Self {
        let code = format!("int flow(int *p) {{\n    if (!p) return -{number};\n    return *p;\n}}\n");
        Self::new(
            time,
            format!("Fix flow crash {number}\n\nODC-Type: checking\n"),
            &[(&format!("src/flow_{}.c", number % 50), &code)],
        )
    }

    /// The same commit with a line in front of its trailer, such as `Fixes #12`.
    pub fn saying(mut self, line: &str) -> Self {
        self.message =
            String::from_utf8_lossy(&self.message).replacen("\n\n", &format!("\n\n{line}\n\n"), 1).into();
        self
    }
}

impl Repository {
    pub(crate) fn init(path: PathBuf) -> Self {
        std::fs::create_dir_all(&path).expect("the folder is made");
        let repository = Self { path };
        repository.git(&["init", "--quiet", "--initial-branch=main"]);
        repository
    }

    /// Git, cut off from the user's own configuration.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut git = Command::new("git");
        git.current_dir(&self.path).env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1");
        git.args(["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]).args(arguments);
        git
    }

    /// The output of a git command that must succeed.
    pub fn git(&self, arguments: &[&str]) -> String {
        let output = self.command(arguments).output().expect("git starts");
        assert!(output.status.success(), "git {arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    }

    /// Adds a commit to the current branch, and gives its id.
    pub fn commit(&self, commit: Commit) -> String {
        self.commit_all([commit])
    }

    /// Adds the commits to the current branch at once, as a push does, and gives the last one's id.
    /// The work tree stays as it is, until `git reset --hard`.
    pub fn commit_all(&self, commits: impl IntoIterator<Item = Commit>) -> String {
        let branch = self.git(&["symbolic-ref", "HEAD"]);
        let tip = self.git(&["for-each-ref", "--format=from %(objectname)", &branch]);
        let mut parent = Some(tip).filter(|tip| !tip.is_empty());
        let mut stream = Vec::new();
        let data = |bytes: &[u8]| [format!("data {}\n", bytes.len()).as_bytes(), bytes, b"\n"].concat();
        for commit in commits {
            stream.extend(
                format!(
                    "commit {branch}\ncommitter Test <test@example.invalid> {} +0000\n",
                    commit.time.timestamp()
                )
                .bytes(),
            );
            stream.extend(data(&commit.message));
            stream.extend(parent.take().map(|from| from + "\n").unwrap_or_default().bytes());
            for (path, content) in &commit.files {
                stream.extend(format!("M 644 inline {path}\n").bytes());
                stream.extend(data(content.as_bytes()));
            }
        }
        let mut import =
            self.command(&["fast-import", "--quiet"]).stdin(Stdio::piped()).spawn().expect("git starts");
        import.stdin.take().expect("its input").write_all(&stream).expect("git reads");
        assert!(import.wait().expect("git ends").success());
        self.git(&["rev-parse", "HEAD"])
    }
}
