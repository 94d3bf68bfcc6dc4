//! Names as people spell them, and numbers as people read them.

/// Its letters and digits in lower case, for comparing names that people spell freely. A sign of
/// comparison is all that tells `<1 min` from `1 min`, so it stays.
pub fn squeezed(text: &str) -> String {
    let kept = text.chars().filter(|letter| letter.is_alphanumeric() || "<>+#".contains(*letter));
    kept.flat_map(char::to_lowercase).collect()
}

/// What people write in a cell that has no answer.
pub fn is_blank(text: &str) -> bool {
    matches!(&*squeezed(text), "" | "na" | "#na" | "unknown" | "notknown" | "tbd" | "null")
}

/// "1 failure", "3 failures".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Three significant digits, or a large number in full.
pub fn figure(value: f64) -> String {
    if value >= 100.0 { format!("{value:.0}") } else { rounded(value, 3).to_string() }
}

pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
