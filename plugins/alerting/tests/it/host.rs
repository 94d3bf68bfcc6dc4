//! A stand-in for the daemon, which hands each assessment back as the next one's `previous`.

use std::path::Path;

use chrono::TimeDelta;
use orcas_alerting::Alerting;
use orcas_sdk::assessment::alerts::AlertState;
use orcas_sdk::assessment::estimate::{Stability, StabilityState, Step};
use orcas_sdk::assessment::{Alert, Assessment, Message};
use orcas_sdk::evidence::{Defect, Snapshot};
use orcas_sdk::{Context, Result, Stage, Time};
use serde_json::{Value, json};

pub fn start() -> Time {
    "2026-01-05T00:00:00Z".parse().unwrap()
}

pub fn stage(settings: &Value) -> Result<Alerting> {
    Alerting::new(serde_json::from_value(settings.clone())?, Path::new("."))
}

pub struct Host {
    pub settings: Value,
    pub now: Time,
    pub snapshot: Snapshot,
    /// What the earlier stages give.
    pub input: Assessment,
    /// Those of the last assessment.
    pub warnings: Vec<String>,
}

impl Host {
    /// A project with 20 weeks behind it.
    pub fn new(settings: Value) -> Self {
        let snapshot = Snapshot { project: "sensor".into(), start: Some(start()), ..Snapshot::default() };
        Self {
            settings,
            now: start() + TimeDelta::weeks(20),
            snapshot,
            input: Assessment::default(),
            warnings: Vec::new(),
        }
    }

    /// Every assessment is a restart: a new stage, which gets only what it says that it reads.
    pub fn assess(&mut self) -> Vec<Message> {
        let (mut assessment, mut context) = (self.input.clone(), Context::at(self.now));
        assessment.as_of = self.now;
        let mut stage = stage(&self.settings).unwrap();
        let reads = stage.abilities().reads.unwrap();
        // Thousands of assessments of thousands of defects would be slow through JSON.
        let is_large = self.snapshot.defects.len() > 100;
        let snapshot = if is_large { &self.snapshot } else { &cut(&self.snapshot, &reads) };
        stage.assess(snapshot, &mut assessment, &mut context).unwrap();
        let reply = context.into_reply();
        self.snapshot.previous = serde_json::from_value(json!(assessment)).unwrap();
        self.snapshot.state = reply.state.or(self.snapshot.state.take());
        self.warnings = reply.warnings;
        reply.messages
    }

    /// Assesses after `wait`, and gives what the log was told, such as `firing surge`.
    pub fn after(&mut self, wait: TimeDelta) -> Vec<String> {
        self.now += wait;
        let messages = self.assess();
        let logged: Vec<_> = messages.iter().filter(|message| message.destination == "log").collect();
        assert!(logged.len() <= 1, "one assessment gives one message");
        logged.into_iter().flat_map(told).collect()
    }

    pub fn at_once(&mut self) -> Vec<String> {
        self.after(TimeDelta::zero())
    }

    pub fn alerts(&self) -> &[Alert] {
        &self.snapshot.previous.as_ref().unwrap().alerts
    }

    pub fn firing(&self) -> usize {
        self.alerts().iter().filter(|alert| alert.state == AlertState::Firing).count()
    }

    pub fn find_defects(&mut self, count: usize, found: Time) {
        for _ in 0..count {
            let number = self.snapshot.defects.len();
            let defect = Defect {
                id: format!("d{number}"),
                title: format!("Fix {number}"),
                found,
                ..Defect::default()
            };
            self.snapshot.defects.push(defect);
        }
    }

    /// Weekly predicted totals up to now. Growth is shown wherever there is one.
    pub fn stability(&self, totals: &[Option<f64>]) -> Stability {
        let step = |at: usize| {
            let before = totals[at.saturating_sub(1)];
            let variation = before.zip(totals[at]).map(|(before, after)| (after - before).abs() / before);
            Step {
                end: self.now - TimeDelta::weeks((totals.len() - 1 - at) as i64),
                defects: 50.0,
                predicted_total: totals[at],
                growth_shown: totals[at].is_some(),
                variation,
                exceeded: variation
                    .map_or(before.is_some() != totals[at].is_some(), |variation| variation > 0.1),
            }
        };
        let steps: Vec<_> = (0..totals.len()).map(step).collect();
        let unstable = steps.iter().rev().take(3).any(|step| step.exceeded);
        Stability {
            state: if unstable { StabilityState::Unstable } else { StabilityState::Stable },
            threshold: 0.1,
            period_days: 7.0,
            predicted_total: *totals.last().unwrap(),
            steps,
            ..Stability::default()
        }
    }

    pub fn predict(&mut self, totals: &[f64]) {
        self.input.stability = Some(self.stability(&totals.iter().copied().map(Some).collect::<Vec<_>>()));
    }
}

fn cut(snapshot: &Snapshot, reads: &[String]) -> Snapshot {
    let is_read = |name: &str| reads.iter().any(|read| read == name);
    let keep_fields = |part: &str, object: &mut Value| {
        if let Some(fields) = object.as_object_mut() {
            fields.retain(|field, _| is_read(&format!("{part}.{field}")));
        }
    };
    let mut snapshot = json!(snapshot);
    let always = ["project", "state", "previous", "defects"];
    snapshot.as_object_mut().unwrap().retain(|part, _| is_read(part) || always.contains(&part.as_str()));
    keep_fields("previous", &mut snapshot["previous"]);
    snapshot["defects"].as_array_mut().unwrap().iter_mut().for_each(|defect| keep_fields("defects", defect));
    serde_json::from_value(snapshot).unwrap()
}

pub const STEADY: &[f64] = &[100.0, 101.0, 100.0, 102.0, 101.0];
pub const JUMP: &[f64] = &[100.0, 101.0, 100.0, 100.0, 125.0];

pub fn told(message: &Message) -> Vec<String> {
    let line = |alert: &Value| {
        ["state", "rule", "subject"].map(|key| alert[key].as_str().unwrap()).join(" ").trim().to_string()
    };
    message.body["alerts"].as_array().unwrap().iter().map(line).collect()
}
