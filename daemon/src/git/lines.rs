//! Which files are source code, and how many of their lines are neither blank nor comments.

use std::sync::LazyLock;

use regex::Regex;

struct Comments {
    line: &'static str,
    block: Option<(&'static str, &'static str)>,
}

const SLASHES: Comments = Comments { line: "//", block: Some(("/*", "*/")) };
const HASH: Comments = Comments { line: "#", block: None };
const DASHES: Comments = Comments { line: "--", block: None };

pub struct Language {
    pub name: &'static str,
    extensions: &'static str,
    comments: Comments,
}

const fn language(name: &'static str, extensions: &'static str, comments: Comments) -> Language {
    Language { name, extensions, comments }
}

const LANGUAGES: &[Language] = &[
    language("Ada", "adb ads", DASHES),
    language("Assembly", "s asm", Comments { line: ";", ..SLASHES }),
    language("C", "c h", SLASHES),
    language("C#", "cs", SLASHES),
    language("C++", "cc cpp cxx hh hpp hxx ipp", SLASHES),
    language("Dart", "dart", SLASHES),
    language("Elixir", "ex", HASH),
    language("Erlang", "erl hrl", Comments { line: "%", block: None }),
    language("Fortran", "f for f90 f95 f03 f08", Comments { line: "!", block: None }),
    language("Go", "go", SLASHES),
    language("Haskell", "hs", Comments { block: Some(("{-", "-}")), ..DASHES }),
    language("Java", "java", SLASHES),
    language("JavaScript", "js jsx mjs cjs", SLASHES),
    language("Julia", "jl", HASH),
    language("Kotlin", "kt", SLASHES),
    language("Lua", "lua", Comments { block: Some(("--[[", "]]")), ..DASHES }),
    language("OCaml", "ml mli", Comments { block: Some(("(*", "*)")), ..SLASHES }),
    language("Pascal", "pas", Comments { block: Some(("{", "}")), ..SLASHES }),
    language("Perl", "pl pm", HASH),
    language("PHP", "php", SLASHES),
    language("Python", "py pyx", Comments { block: Some(("\"\"\"", "\"\"\"")), ..HASH }),
    language("Ruby", "rb", HASH),
    language("Rust", "rs", SLASHES),
    language("Scala", "scala", SLASHES),
    language("Structured Text", "st scl", Comments { block: Some(("(*", "*)")), ..SLASHES }),
    language("Swift", "swift", SLASHES),
    language("TypeScript", "ts tsx", SLASHES),
    language("Verilog", "v sv", SLASHES),
    language("VHDL", "vhd vhdl", DASHES),
    language("Zig", "zig", Comments { line: "//", block: None }),
];

static NOT_SHIPPED: LazyLock<Regex> = LazyLock::new(|| {
    let folders = r"(^|[/.])(?i:(unit|integration)?[-_]?tests?|__tests__|testdata|testsuite|spec|docs?|examples?|samples|benches|benchmarks?|fuzz)/";
    let files = r"(^|/)(test_[^/]*|tests?\.\w+)$|([-_.](tests?|spec|unittest)|Tests?|\.min)\.\w+$";
    Regex::new(&format!("{folders}|{files}")).expect("a valid pattern")
});

static REUSED: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?i)(^|/)(vendor(ed)?|(third|3rd)[-_]?party|node_modules)/|^(deps|extern(al)?)/")
        .expect("a valid pattern")
});

/// Whether the file is a copy of someone else's code.
pub fn is_reused(path: &str) -> bool {
    REUSED.is_match(path)
}

impl Language {
    /// `None` for tests, examples and whatever is not source code.
    pub fn of(path: &str) -> Option<&'static Self> {
        let (_, extension) = path.rsplit_once('.')?;
        let has =
            |language: &&Self| language.extensions.split(' ').any(|own| own.eq_ignore_ascii_case(extension));
        LANGUAGES.iter().find(has).filter(|_| !NOT_SHIPPED.is_match(path))
    }

    pub fn count(&self, text: &str) -> u64 {
        let mut in_block = false;
        text.lines().filter(|line| self.has_code(line, &mut in_block)).count() as u64
    }

    fn has_code(&self, mut rest: &str, in_block: &mut bool) -> bool {
        let is_code =
            |text: &str| !text.trim().is_empty() && !text.trim_start().starts_with(self.comments.line);
        let Some((open, close)) = self.comments.block else { return is_code(rest) };
        let mut has_code = false;
        loop {
            if *in_block {
                let Some((_, after)) = rest.split_once(close) else { return has_code };
                (rest, *in_block) = (after, false);
            }
            // A mark inside a string or a line comment opens nothing.
            let opens = |before: &str| {
                before.matches('"').count().is_multiple_of(2) && !before.contains(self.comments.line)
            };
            let Some((before, after)) = rest.split_once(open).filter(|(before, _)| opens(before)) else {
                return has_code || is_code(rest);
            };
            has_code |= is_code(before);
            (rest, *in_block) = (after, true);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(path: &str, text: &str) -> Option<u64> {
        Language::of(path).map(|language| language.count(text))
    }

    #[test]
    fn comments_and_blank_lines_are_left_out() {
        let c =
            "/* a\n b */\n\nint a; /* c\n d */ int b;\n// e /*\nchar *p = \"/*\";\n  /* f */ // g\n*p = 1;\n";
        assert_eq!(count("src/pump.c", c), Some(4));
        assert_eq!(count("pump.py", "def f():\n    \"\"\"a\n    b\"\"\"\n    # c\n    return 1\n"), Some(2));
    }

    #[test]
    fn only_shipped_source_counts() {
        for path in ["README.md", "tests/a.c", "pump_test.go", "src/test/java/A.java", "Pump.Tests/A.cs"] {
            assert_eq!(count(path, "x\n"), None, "{path}");
        }
        assert_eq!(count("src/latest/contest.c", "x\n"), Some(1));
        assert!(is_reused("deps/lua/lua.c") && !is_reused("src/deps/graph.rs"));
    }
}
