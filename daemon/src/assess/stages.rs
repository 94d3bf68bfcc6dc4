//! The way of a snapshot through the assessment stages.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use anyhow::{Context, Result};
use orcas_sdk::assessment::{Assessment, Figure, Message, Problem, ProblemKind};
use orcas_sdk::evidence::Snapshot;
use orcas_sdk::json::Json as _;
use orcas_sdk::protocol::Reply;
use orcas_sdk::{Extra, Time};
use serde_json::{Value, json};

use super::snapshot::SnapshotJson;
use crate::config::schema;
use crate::derive::Derived;
use crate::host::{Stage, registry};
use crate::pipeline::Pipeline;
use crate::read::problem;

/// Each figure is a series in the metrics and the history.
const MOST_FIGURES: usize = 1000;

/// Sections that only the host writes. A stage may have used one of these names before the host did.
const HOSTS_SECTIONS: [&str; 4] = ["figures", "revision", "suite", "week"];

/// Sections of stock stages that are read as absent where they have another shape, for the same reason.
const NEWER_SECTIONS: [&str; 2] = ["latent", "verdict"];

/// What the stages said besides the assessment, each with its stage's name.
#[derive(Default)]
pub struct Replies {
    pub messages: Vec<(String, Message)>,
    pub states: Vec<(String, Value)>,
    pub any_failed: bool,
}

/// A stage that fails adds nothing but a problem, and the later ones go on.
pub fn run(
    pipeline: &Pipeline,
    derived: &Derived,
    states: &BTreeMap<String, String>,
) -> Result<(Assessment, Replies)> {
    let mut draft = Draft::of(&derived.assessment)?;
    // These come first, so that the alerting stage sees them.
    for stage in &pipeline.stages {
        if let Some(trouble) = stage.trouble() {
            draft.add_problem(ProblemKind::Stage, stage, &trouble)?;
        }
    }
    let (snapshot, mut replies) = (SnapshotJson::of(derived)?, Replies::default());
    for stage in pipeline.assessing() {
        match draft.ask(stage, &snapshot, states.get(&stage.name)) {
            Ok(reply) => {
                replies.states.extend(reply.state.map(|state| (stage.name.clone(), state)));
                replies.messages.extend(reply.messages.into_iter().map(|sent| (stage.name.clone(), sent)));
            }
            Err(error) => {
                replies.any_failed = true;
                draft.add_problem(ProblemKind::Stage, stage, &format!("the stage failed: {error:#}"))?;
                // It may be the one that raises alerts, and they have not resolved.
                if let Some(previous) = &derived.snapshot.previous
                    && draft.list("alerts").is_empty()
                {
                    draft.sections.insert("alerts".into(), serde_json::to_value(&previous.alerts)?);
                }
            }
        }
        draft.has_alerted |= registry::raises_alerts(&stage.plugin);
    }
    Ok((Assessment::from_value(&Value::Object(draft.sections))?, replies))
}

/// The assessment so far. It stays JSON from stage to stage, so only what a stage adds is checked.
struct Draft {
    now: Time,
    sections: Extra,
    /// The stage that published each figure, by the figure's key.
    publishers: HashMap<String, String>,
    /// The alerting stage has had its turn.
    has_alerted: bool,
}

impl Draft {
    fn of(assessment: &Assessment) -> Result<Self> {
        let sections = serde_json::from_str(&assessment.to_json()?)?;
        Ok(Self { now: assessment.as_of, sections, publishers: HashMap::new(), has_alerted: false })
    }

    /// Takes in the stage's sections, figures and warnings, and gives the rest of its reply.
    fn ask(&mut self, stage: &Stage, snapshot: &SnapshotJson, state: Option<&String>) -> Result<Reply> {
        let so_far = serde_json::to_vec(&self.sections)?;
        let mut reply = stage.assess(self.now, &so_far, &snapshot.members_for(stage, state)?)?;

        let mut warnings = std::mem::take(&mut reply.warnings);
        warnings.extend(unknown_parts(stage));
        warnings.extend(self.rename_clashes(stage, &mut reply.sections));
        if self.has_alerted && reply.figures.iter().any(|figure| figure.limit.is_some()) {
            warnings.push("its limits raise no alert; move it before the alerting stage".into());
        }
        let sections = Value::Object(std::mem::take(&mut reply.sections));
        Assessment::from_value(&sections).context("its part of the assessment cannot be read")?;
        if let Value::Object(sections) = sections {
            self.sections.extend(sections);
        }
        if reply.figures.len() > MOST_FIGURES {
            warnings.push(format!("only the first {MOST_FIGURES} of its figures are kept; publish fewer"));
        }
        for figure in std::mem::take(&mut reply.figures).into_iter().take(MOST_FIGURES) {
            warnings.extend(self.publish(Figure { stage: stage.name.clone(), ..figure })?);
        }
        for warning in &warnings {
            self.add_problem(ProblemKind::Warning, stage, warning)?;
        }
        Ok(reply)
    }

    /// Keeps a team's section under another name where its own is taken, and gives a warning for each.
    fn rename_clashes(&self, stage: &Stage, sections: &mut Extra) -> Vec<String> {
        let mut warnings = Vec::new();
        for name in HOSTS_SECTIONS.into_iter().chain(NEWER_SECTIONS) {
            let Some(section) = sections.remove(name) else { continue };
            if self.sections.get(name) == Some(&section) {
                continue;
            }
            if NEWER_SECTIONS.contains(&name) && (!stage.plugin.is_teams || has_stock_shape(name, &section)) {
                sections.insert(name.into(), section);
                continue;
            }
            let other = format!("{}_{name}", stage.name);
            let remedy = match name {
                "figures" => "to publish figures, put them in the reply's `figures`",
                _ => "orcas uses that name, so choose another",
            };
            warnings.push(format!("its section `{name}` is kept as `{other}`; {remedy}"));
            sections.insert(other, section);
        }
        warnings
    }

    /// Gives the reason, where the figure is refused.
    fn publish(&mut self, figure: Figure) -> Result<Option<String>> {
        if let Some(mistake) = figure.mistake() {
            return Ok(Some(mistake));
        }
        let key = figure.key();
        if let Some(first) = self.publishers.get(&key) {
            return Ok(Some(format!(
                "the {first} stage has published `{key}` already; give this figure another name, or labels"
            )));
        }
        self.list("figures").push(serde_json::to_value(&figure)?);
        self.publishers.insert(key, figure.stage);
        Ok(None)
    }

    fn add_problem(&mut self, kind: ProblemKind, stage: &Stage, message: &str) -> Result<()> {
        let problem: Problem = problem(kind, &stage.name, message);
        self.list("problems").push(serde_json::to_value(problem)?);
        Ok(())
    }

    fn list(&mut self, name: &str) -> &mut Vec<Value> {
        let section = self.sections.entry(name).or_insert(Value::Null);
        if !section.is_array() {
            *section = Value::Array(Vec::new());
        }
        section.as_array_mut().expect("it is a list")
    }
}

fn has_stock_shape(name: &str, section: &Value) -> bool {
    let alone = Assessment::from_value(&json!({name: section})).unwrap_or_default();
    alone.latent.is_some() || alone.verdict.is_some()
}

/// A misspelt part would reach the stage empty, and its numbers would be wrong in silence.
fn unknown_parts(stage: &Stage) -> Vec<String> {
    static PARTS: LazyLock<Vec<String>> = LazyLock::new(|| {
        let schema = schemars::schema_for!(Snapshot);
        schema
            .get("properties")
            .and_then(Value::as_object)
            .into_iter()
            .flatten()
            .map(|(name, _)| name.clone())
            .collect()
    });
    if !stage.plugin.is_teams {
        return Vec::new();
    }
    let unknown = stage.parts_named().filter(|part| !PARTS.iter().any(|known| known == part));
    let warning = |part| {
        let advice = schema::suggest(part, PARTS.iter().map(String::as_str));
        format!("it reads `{part}`, which is no part of the snapshot; {advice}")
    };
    unknown.map(warning).collect()
}
