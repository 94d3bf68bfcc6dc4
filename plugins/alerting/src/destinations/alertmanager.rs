//! Prometheus Alertmanager, through its API v2.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use orcas_sdk::Context;
use orcas_sdk::assessment::{Alert, Delivery};
use serde_json::{Value, json};

use super::http::Endpoint;
use super::{Channel, Setup};
use crate::notice::{Notice, defect_list, one_line};
use crate::settings::Faults;

/// Alertmanager asks to hear of a resolved alert for this long, in case it restarts meanwhile.
pub const RESOLVED_REPEATS: TimeDelta = TimeDelta::minutes(5);

const PATH: &str = "/api/v2/alerts";
const OWN_LABELS: [&str; 4] = ["alertname", "project", "rule", "subject"];

pub struct Alertmanager {
    endpoint: Endpoint,
    labels: BTreeMap<String, String>,
    resend_seconds: u64,
    /// By project: the last message that arrived, to tell a repeat from a late first attempt.
    arrived: BTreeMap<String, String>,
}

impl Alertmanager {
    pub(super) fn new(setup: &Setup, faults: &mut Faults) -> Option<Self> {
        let labels = setup.settings.labels.clone();
        for name in labels.keys() {
            let key = format!("labels.{name}");
            let valid = name.starts_with(|c: char| !c.is_ascii_digit())
                && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
            faults.require(valid, &key, "a label's name has letters, digits and `_`, and no digit first");
            faults.require(
                !OWN_LABELS.contains(&name.as_str()),
                &key,
                "orcas sets this label; choose another",
            );
        }
        let resend_seconds = setup.settings.resend_seconds.unwrap_or(60);
        faults.require((1..=86_400).contains(&resend_seconds), "resend_seconds", "give from 1 to 86400");
        let endpoint = Endpoint::new(setup, alerts_url, faults)?;
        Some(Self { endpoint, labels, resend_seconds, arrived: BTreeMap::new() })
    }

    /// Labels are the alert's identity, so whatever changes goes in the annotations.
    fn postable(&self, alert: &Alert, link: Option<&String>) -> Value {
        let mut labels = self.labels.clone();
        let own = [&format!("orcas_{}", alert.rule), &alert.project, &alert.rule, &alert.subject];
        labels.extend(
            OWN_LABELS.into_iter().zip(own).map(|(name, value)| (name.into(), inert(&one_line(value, 300)))),
        );
        labels.retain(|_, value| !value.is_empty());

        let number = |value: Option<f64>| value.map(|value| json!(value).to_string()).unwrap_or_default();
        let mut annotations = BTreeMap::from([
            ("id", alert.id.clone()),
            ("summary", inert(&alert.summary)),
            ("description", alert.advice.clone()),
            ("defects", inert(&defect_list(alert))),
            ("value", number(alert.value)),
            ("threshold", number(alert.threshold)),
        ]);
        annotations.retain(|_, value| !value.is_empty());

        // With no `endsAt`, a firing alert lasts for Alertmanager's own `resolve_timeout`.
        let mut postable = json!({"labels": labels, "annotations": annotations, "startsAt": alert.since});
        if let Some(resolved) = alert.resolved {
            postable["endsAt"] = json!(resolved);
        }
        if let Some(link) = link {
            postable["generatorURL"] = json!(link);
        }
        postable
    }
}

impl Channel for Alertmanager {
    fn deliver(&mut self, notice: &Notice, context: &Context) -> Delivery {
        let now = context.now();
        let stale =
            self.arrived.get(&notice.project) == Some(&notice.id) && now - notice.time >= RESOLVED_REPEATS;
        let alerts = notice.alerts.iter().filter(|alert| alert.resolved.is_none() || !stale);
        let alerts: Vec<_> = alerts.map(|alert| self.postable(alert, notice.link.as_ref())).collect();
        if alerts.is_empty() {
            return Delivery::Delivered;
        }
        let delivery = self.endpoint.post(Value::from(alerts).to_string().as_bytes(), &[], now);
        if delivery == Delivery::Delivered {
            self.arrived.insert(notice.project.clone(), notice.id.clone());
        }
        delivery
    }

    fn resend_seconds(&self) -> Option<u64> {
        Some(self.resend_seconds)
    }
}

/// Takes the server's address with or without the API's path.
fn alerts_url(url: &str) -> String {
    let (base, query) = url.split_at(url.find('?').unwrap_or(url.len()));
    format!("{}{PATH}{query}", base.trim_end_matches('/').trim_end_matches(PATH))
}

/// Alertmanager's templates pass text on to Slack unescaped, where these would be mentions.
fn inert(text: &str) -> String {
    text.replace("<!", "< !").replace("<@", "< @")
}
