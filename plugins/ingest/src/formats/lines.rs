//! Formats of one record a line. Runners mix these with other output.

use super::Format;
use crate::coverage::{go, lcov};
use crate::reports::{gotest, tap, unity};
use crate::requirements::strictdoc;

pub fn detect(head: &str, extension: &str) -> Option<Format> {
    let lines = || head.split(['\n', '\r']).filter(|line| !line.trim().is_empty());
    let first = lines().find(|line| !line.starts_with('#')).unwrap_or_default().trim_end();
    Some(if matches!(first, "mode: set" | "mode: count" | "mode: atomic") {
        Format::Coverage("gocover", go::read)
    } else if first.starts_with("SF:")
        || (first.starts_with("TN:") && lines().any(|line| line.starts_with("SF:")))
    {
        Format::Coverage("lcov", lcov::read)
    } else if first == "[DOCUMENT]" {
        Format::Requirements("sdoc", Box::new(strictdoc::read))
    } else if lines().any(gotest::is_event) {
        Format::Tests("gotest", gotest::read)
    } else if head.starts_with('{') || matches!(extension, "csv" | "tsv" | "json" | "yml" | "yaml") {
        // An issue's description can quote a test's output.
        return None;
    } else if tap::is_tap(first, lines(), extension) {
        Format::Tests("tap", tap::read)
    } else if lines().any(unity::is_result) {
        Format::Tests("unity", unity::read)
    } else {
        return None;
    })
}
