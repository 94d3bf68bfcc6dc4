//! What each destination has yet to hear: at most one message for one assessment.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use orcas_sdk::assessment::alerts::AlertState::{Firing, Resolved};
use orcas_sdk::assessment::{Alert, Message};
use orcas_sdk::evidence::Snapshot;
use orcas_sdk::{Result, Time};

use crate::destinations::{Destination, RESOLVED_REPEATS};
use crate::memory::Memory;
use crate::notice::{Notice, digest};
use crate::rules;
use crate::settings::Settings;

type Told = BTreeMap<String, Time>;

pub fn messages(
    settings: &Settings,
    destinations: &[Destination],
    snapshot: &Snapshot,
    alerts: &[Alert],
    memory: &mut Memory,
    now: Time,
) -> Result<Vec<Message>> {
    let exists = |name: &String| destinations.iter().any(|destination| destination.name == *name);
    memory.told.retain(|name, _| exists(name));
    memory.mirrored.retain(|name, _| exists(name));
    let link = settings.link.as_ref().or(snapshot.link.as_ref());

    let mut messages = Vec::new();
    for destination in destinations {
        let told = memory.told.entry(destination.name.clone()).or_default();
        told.retain(|id, _| alerts.iter().any(|alert| alert.id == *id));
        let resend = destination.resend_seconds();
        let chosen =
            if resend.is_some() { standing(alerts, told, now) } else { news(settings, alerts, told, now) };
        let due = match resend {
            Some(_) => changed(&chosen, &destination.name, &mut memory.mirrored),
            None => !chosen.is_empty(),
        };
        if !due {
            continue;
        }
        let mut notice =
            Notice::new(&snapshot.project, chosen.into_iter().cloned().collect(), link.cloned(), now);
        notice.reminder =
            notice.alerts.iter().all(|alert| alert.state == Firing && told.contains_key(&alert.id));
        for alert in &notice.alerts {
            match alert.state {
                Firing => told.insert(alert.id.clone(), now),
                Resolved => told.remove(&alert.id),
            };
        }
        messages.push(Message {
            id: notice.id.clone(),
            destination: destination.name.clone(),
            alerts: notice.alerts.iter().map(|alert| alert.id.clone()).collect(),
            repeat_seconds: resend.filter(|_| !notice.alerts.is_empty()),
            body: serde_json::to_value(notice)?,
        });
    }
    Ok(messages)
}

/// The alerts that have fired or resolved unheard, and those due a reminder.
fn news<'a>(settings: &Settings, alerts: &'a [Alert], told: &Told, now: Time) -> Vec<&'a Alert> {
    let reminder_due =
        |last: Time| settings.remind_hours.is_some_and(|h| (now - last).as_seconds_f64() >= h * 3600.0);
    let is_news = |alert: &&Alert| match (alert.state, told.get(&alert.id)) {
        (Firing, None) | (Resolved, Some(_)) => true,
        (Firing, Some(last)) => reminder_due(*last),
        // Nobody needs to hear the end of what they never heard begin.
        (Resolved, None) => false,
    };
    let mut news: Vec<_> =
        alerts.iter().filter(|alert| alert.silenced_until.is_none()).filter(is_news).collect();

    // A burst that arrives commit by commit breaches one rule after another, but it is one event.
    let quiet = TimeDelta::minutes(settings.burst_minutes.into());
    let of_burst = |alert: &Alert| alert.state == Firing && rules::counts_defects(&alert.rule);
    let just_told = |alert: &Alert| told.get(&alert.id).is_some_and(|last| now - *last < quiet);
    let same_burst = alerts.iter().any(|alert| of_burst(alert) && just_told(alert));
    if same_burst && news.iter().all(|alert| of_burst(alert) && !told.contains_key(&alert.id)) {
        news.clear();
    }
    news
}

/// All that a mirror of the alerts should hold now.
fn standing<'a>(alerts: &'a [Alert], told: &Told, now: Time) -> Vec<&'a Alert> {
    let stands = |alert: &&Alert| {
        let heard = told.contains_key(&alert.id);
        match alert.resolved {
            // To stop sending one that it has heard of would pass for the alert's end.
            None => heard || alert.silenced_until.is_none(),
            Some(resolved) => (heard || now - resolved < RESOLVED_REPEATS) && !is_superseded(alert, alerts),
        }
    };
    alerts.iter().filter(stands).collect()
}

fn is_superseded(alert: &Alert, alerts: &[Alert]) -> bool {
    alerts
        .iter()
        .any(|other| other.state == Firing && other.rule == alert.rule && other.subject == alert.subject)
}

/// Whether `alerts` differ from what the mirror was last sent. It remembers them.
fn changed(alerts: &[&Alert], destination: &str, mirrored: &mut BTreeMap<String, String>) -> bool {
    if alerts.is_empty() {
        return mirrored.remove(destination).is_some();
    }
    let parts: Vec<&str> =
        alerts.iter().flat_map(|alert| [&*alert.id, &alert.summary, &alert.advice]).collect();
    let state = digest(&parts);
    mirrored.insert(destination.into(), state.clone()) != Some(state)
}
