//! `${NAME}` in a pipeline file, and keeping its value out of everything that is shown or stored.

use std::sync::{LazyLock, PoisonError, RwLock};

use regex::{Captures, Regex};
use serde_json::Value;

use super::lines::child;

/// Each secret with the text that stands for it, longest first.
static KNOWN: RwLock<Vec<(String, String)>> = RwLock::new(Vec::new());

/// Hiding anything shorter, such as a port number, would garble ordinary messages.
const SHORTEST_SECRET: usize = 6;

static VARIABLE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\$?\$\{([A-Za-z_][A-Za-z0-9_]*)\}").expect("a valid pattern"));

/// Fills in the variables, and returns the path and name of each one that is not set.
pub(super) fn expand(value: &mut Value, path: &str) -> Vec<(String, String)> {
    match value {
        Value::String(text) => {
            let mut missing = Vec::new();
            let expanded = VARIABLE.replace_all(text, |found: &Captures| {
                if found[0].starts_with("$$") {
                    return found[0][1..].to_owned();
                }
                match std::env::var(&found[1]) {
                    Ok(secret) if !secret.is_empty() => {
                        remember(&secret, &found[0]);
                        secret
                    }
                    _ => {
                        missing.push((path.to_owned(), found[1].to_owned()));
                        found[0].to_owned()
                    }
                }
            });
            *text = expanded.into_owned();
            missing
        }
        Value::Array(items) => items
            .iter_mut()
            .enumerate()
            .flat_map(|(index, item)| expand(item, &format!("{path}[{index}]")))
            .collect(),
        Value::Object(map) => {
            map.iter_mut().flat_map(|(key, item)| expand(item, &child(path, key))).collect()
        }
        _ => Vec::new(),
    }
}

pub fn remember(secret: &str, shown_as: &str) {
    let mut known = KNOWN.write().unwrap_or_else(PoisonError::into_inner);
    if secret.len() >= SHORTEST_SECRET && known.iter().all(|(known, _)| known != secret) {
        known.push((secret.to_owned(), shown_as.to_owned()));
        known.sort_by_key(|(secret, _)| std::cmp::Reverse(secret.len()));
    }
}

/// The text with each secret replaced by its name.
pub fn hide(text: &str) -> String {
    let known = KNOWN.read().unwrap_or_else(PoisonError::into_inner);
    known.iter().fold(text.to_owned(), |text, (secret, name)| text.replace(secret, name))
}
