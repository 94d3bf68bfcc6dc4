//! What a file is for, judged by its path.

/// The part that a file plays in a project.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// Shipped source code.
    Code,
    /// Settings and data, which may well be shipped.
    Data,
    Test,
    Example,
    Docs,
    Changelog,
    Build,
    Generated,
}

impl Role {
    pub const ALL: [Self; 8] = [
        Self::Code,
        Self::Data,
        Self::Test,
        Self::Example,
        Self::Docs,
        Self::Changelog,
        Self::Build,
        Self::Generated,
    ];

    pub fn key(self) -> &'static str {
        self.name().trim_start_matches("the ").split(' ').next().unwrap_or_default()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Code => "code",
            Self::Data => "data",
            Self::Test => "tests",
            Self::Example => "examples",
            Self::Docs => "documentation",
            Self::Changelog => "the change log",
            Self::Build => "the build",
            Self::Generated => "generated files",
        }
    }

    pub fn is_shipped(self) -> bool {
        matches!(self, Self::Code | Self::Data)
    }

    pub fn of(path: &str) -> Self {
        let (folders, name) = path.rsplit_once('/').unwrap_or(("", path));
        let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
        let lower = name.to_ascii_lowercase();
        let is_code = Syntax::of(path).is_some();
        if !is_code && is_changelog(&path.to_ascii_lowercase()) {
            Self::Changelog
        } else if is_generated(&lower) {
            Self::Generated
        } else if let Some(role) = role_of_folders(folders) {
            role
        } else if is_build(&lower, extension) {
            Self::Build
        } else if is_code {
            if is_test(stem) { Self::Test } else { Self::Code }
        } else if is_document(stem, &extension.to_ascii_lowercase()) {
            Self::Docs
        } else if is_data(&extension.to_ascii_lowercase()) {
            Self::Data
        } else {
            // A language that is not listed is still a language.
            Self::Code
        }
    }
}

/// How a language writes its comments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// `//` and `/* */`.
    Slashes,
    /// `#` and triple quotes.
    Hash,
    /// `--`.
    Dashes,
}

impl Syntax {
    /// `None` where the file is not source code.
    pub fn of(path: &str) -> Option<Self> {
        match path.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "c" | "h" | "cc" | "cpp" | "cxx" | "c++" | "hh" | "hpp" | "hxx" | "inl" | "ipp" | "tpp"
            | "inc" | "cu" | "ino" | "m" | "mm" | "rs" | "go" | "java" | "kt" | "scala" | "groovy" | "cs"
            | "fs" | "js" | "jsx" | "mjs" | "cjs" | "ts" | "tsx" | "mts" | "cts" | "vue" | "svelte"
            | "swift" | "dart" | "php" | "zig" | "v" | "sv" | "s" | "asm" | "y" | "l" | "proto" | "sol"
            | "st" => Some(Self::Slashes),
            "py" | "pyx" | "pxd" | "pyi" | "rb" | "pl" | "pm" | "sh" | "bash" | "ps1" | "r" | "jl" | "ex"
            | "nim" | "tcl" | "erl" | "f" | "f90" | "f95" | "vb" | "clj" | "ml" | "pas" => Some(Self::Hash),
            "adb" | "ads" | "lua" | "sql" | "hs" | "vhd" | "vhdl" => Some(Self::Dashes),
            _ => None,
        }
    }
}

fn role_of_folders(folders: &str) -> Option<Role> {
    for (depth, folder) in folders.split('/').enumerate() {
        let lower = folder.to_ascii_lowercase();
        let last_word = lower.rsplit(['-', '_', '.']).next().unwrap_or_default();
        let role = match (lower.as_str(), last_word) {
            // What follows is a package name, such as com/example.
            ("com" | "org", _) if depth > 0 => return None,
            ("vendor" | "node_modules" | "generated" | "__generated__", _) | (_, "generated") => {
                Role::Generated
            }
            ("dist", _) if depth == 0 => Role::Generated,
            ("t" | "spec", _) if depth == 0 => Role::Test,
            (".github" | ".circleci" | ".gitlab" | ".ci" | "ci" | "cmake" | "m4" | "debian", _) => {
                Role::Build
            }
            ("scripts" | "script" | "build" | "builds" | "packaging" | "requirements", _) if depth == 0 => {
                Role::Build
            }
            (
                "__tests__" | "__mocks__" | "testdata" | "fixtures" | "e2e" | "fuzz" | "fuzzers" | "mocks",
                _,
            )
            | (_, "test" | "tests" | "testing" | "testsuite" | "unittest" | "unittests" | "specs") => {
                Role::Test
            }
            (_, "example" | "examples" | "samples" | "demo" | "demos" | "perf" | "microbench")
            | (_, "bench" | "benches" | "benchmark" | "benchmarks") => Role::Example,
            (_, "doc" | "docs" | "documentation" | "website") | ("man" | "xdoc" | "xdocs" | "site", _) => {
                Role::Docs
            }
            _ if is_test_folder(folder, &lower) => Role::Test,
            _ => continue,
        };
        return Some(role);
    }
    None
}

fn is_test_folder(folder: &str, lower: &str) -> bool {
    ["test-", "test_", "tests-", "tests_", "testutil", "spec-"].iter().any(|start| lower.starts_with(start))
        || folder.ends_with("Test")
        || folder.ends_with("Tests")
}

fn is_test(stem: &str) -> bool {
    const STARTS: &[&str] = &["test_", "test-", "tests_", "testutil"];
    const ENDS: &[&str] = &[
        "_test", "-test", ".test", "_tests", "Test", "Tests", "TestCase", "unittest", ".spec", "-spec",
        "_bench", ".test-d",
    ];
    matches!(stem, "test" | "tests" | "conftest")
        || STARTS.iter().any(|start| stem.starts_with(start))
        || ENDS.iter().any(|end| stem.ends_with(end))
}

fn is_changelog(path: &str) -> bool {
    const STARTS: &[&str] = &["change", ".change", "news", "history", "release", "unreleased"];
    path.split('/').any(|part| STARTS.iter().any(|start| part.starts_with(start)))
}

fn is_generated(name: &str) -> bool {
    const ENDS: &[&str] = &[
        ".pb.go",
        ".pb.cc",
        ".pb.h",
        "_pb2.py",
        ".min.js",
        ".map",
        ".designer.cs",
        ".g.cs",
        ".gen.go",
        ".snap",
    ];
    name.contains("generated.") || ENDS.iter().any(|end| name.ends_with(end))
}

fn is_build(name: &str, extension: &str) -> bool {
    const STARTS: &[&str] = &["makefile", "dockerfile", "jenkinsfile", "docker-compose", "requirements"];
    let by_name = matches!(
        name,
        "cmakelists.txt"
            | "configure.in"
            | "autogen.sh"
            | "ivy.xml"
            | "configure"
            | "build"
            | "targets"
            | "workspace"
            | "meson.build"
            | "build.rs"
            | "build.xml"
            | "build.sh"
            | "pom.xml"
            | "setup.py"
            | "setup.cfg"
            | "tox.ini"
            | "manifest.in"
            | "pyproject.toml"
            | "cargo.toml"
            | "go.mod"
            | "go.sum"
            | "package.json"
            | "package-lock.json"
            | "pnpm-lock.yaml"
            | "tsconfig.json"
            | "appveyor.yml"
            | "gemfile"
            | "version"
    );
    let by_extension = matches!(
        extension,
        "mk" | "am"
            | "ac"
            | "m4"
            | "cmake"
            | "gradle"
            | "kts"
            | "bazel"
            | "bzl"
            | "gyp"
            | "lock"
            | "sln"
            | "csproj"
            | "vcxproj"
            | "vcproj"
            | "filters"
            | "ruleset"
            | "props"
            | "targets"
            | "nuspec"
    );
    let is_dotted = name.starts_with('.');
    let by_start = Syntax::of(name).is_none() && STARTS.iter().any(|start| name.starts_with(start));
    by_name
        || by_extension
        || by_start
        || is_dotted
        || name.ends_with(".config.js")
        || name.ends_with(".config.ts")
}

#[rustfmt::skip]
fn is_data(extension: &str) -> bool {
    matches!(
        extension,
        "" | "json" | "yaml" | "yml" | "toml" | "xml" | "ini" | "cfg" | "conf" | "config" | "properties" | "csv"
            | "html" | "css" | "in" | "po" | "pem" | "key" | "crt" | "bin" | "dat" | "jar" | "dll" | "exe" | "zip"
            | "gz" | "ico" | "patch" | "spec" | "bat" | "cmd"
    )
}

fn is_document(stem: &str, extension: &str) -> bool {
    let shouted = extension.is_empty() && !stem.bytes().any(|byte| byte.is_ascii_lowercase());
    shouted
        || stem.starts_with("README")
        || stem.starts_with("LICENSE")
        || matches!(extension, "md" | "mdx" | "markdown" | "rst" | "adoc" | "txt" | "tex" | "pdf" | "apt")
        || matches!(extension, "png" | "jpg" | "jpeg" | "gif" | "svg" | "1" | "3" | "5" | "8")
}
