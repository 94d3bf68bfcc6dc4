//! One grouped message, and its wording.

use orcas_sdk::Time;
use orcas_sdk::assessment::Alert;
use orcas_sdk::assessment::alerts::AlertState::{Firing, Resolved};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// The body of an outbox message. A webhook and a command get it as it is.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Notice {
    /// The same on every attempt.
    pub id: String,
    pub project: String,
    pub time: Time,
    pub link: Option<String>,
    /// Every alert in it has been sent before.
    pub reminder: bool,
    pub alerts: Vec<Alert>,
}

impl Notice {
    pub fn new(project: &str, alerts: Vec<Alert>, link: Option<String>, time: Time) -> Self {
        let instant = time.to_rfc3339();
        let mut parts = vec![project, &instant];
        parts.extend(alerts.iter().flat_map(|alert| [&alert.id, state_word(alert), &alert.summary]));
        Self { id: digest(&parts), project: project.into(), time, link, reminder: false, alerts }
    }

    pub fn json(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("a notice has only text keys")
    }

    /// One line, such as `sensor: stability, surge firing`.
    pub fn headline(&self) -> String {
        let firing = if self.reminder { "still firing" } else { "firing" };
        let parts = [(Firing, firing), (Resolved, "resolved")].into_iter().filter_map(|(state, word)| {
            let mut rules: Vec<_> =
                self.alerts.iter().filter(|a| a.state == state).map(|a| &*a.rule).collect();
            rules.sort_unstable();
            rules.dedup();
            (!rules.is_empty()).then(|| format!("{} {word}", rules.join(", ")))
        });
        format!("{}: {}", one_line(&self.project, 80), parts.collect::<Vec<_>>().join("; "))
    }

    /// Plain text for a person. What several alerts share is said once.
    pub fn text(&self) -> String {
        let mut lines = Vec::new();
        for alert in &self.alerts {
            lines.push(format!("{} {} ({}): {}", state_word(alert), alert.rule, alert.id, alert.summary));
        }
        let mut blocks = vec![lines.join("\n")];
        let causes = self.alerts.iter().filter(|alert| alert.defect_count > 0);
        // Reversed, since `max_by_key` takes the last of equals and the first alert is the project's.
        if let Some(alert) = causes.rev().max_by_key(|alert| alert.defect_count) {
            blocks.push(format!("The defects behind it:\n{}", defect_list(alert)));
        }
        for alert in self.alerts.iter().filter(|alert| !alert.advice.is_empty()) {
            let advice = format!("What to do: {}", alert.advice);
            if !blocks.contains(&advice) {
                blocks.push(advice);
            }
        }
        blocks.extend(self.link.iter().map(|link| format!("Dashboard: {link}")));
        blocks.join("\n\n")
    }
}

pub fn state_word(alert: &Alert) -> &'static str {
    match alert.state {
        Firing => "FIRING",
        Resolved => "RESOLVED",
    }
}

pub fn defect_list(alert: &Alert) -> String {
    let mut lines = Vec::new();
    for defect in &alert.defects {
        let class = defect.class.map(|class| format!(" ({class})")).unwrap_or_default();
        lines.push(format!("- {} {}{class}", one_line(&defect.id, 60), defect.title));
    }
    let more = alert.defect_count.saturating_sub(lines.len() as u64);
    if more > 0 {
        lines.push(format!("- and {more} more"));
    }
    lines.join("\n")
}

/// Users' text as one line of at most `limit` characters, with nothing that steers a terminal.
pub fn one_line(text: &str, limit: usize) -> String {
    let reorders = |c: char| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let words = text.split(|c: char| c.is_whitespace() || c.is_control() || reorders(c));
    shortened(words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "), limit)
}

pub fn shortened(mut text: String, limit: usize) -> String {
    if text.chars().count() > limit {
        text = text.chars().take(limit - 1).chain(['…']).collect();
    }
    text
}

/// A short id that depends on `parts` alone.
pub fn digest(parts: &[&str]) -> String {
    hex(&Sha256::digest(parts.join("\0"))[..6])
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
