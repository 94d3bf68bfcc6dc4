//! A team's description of how it develops software.

use std::str::FromStr;

use anyhow::anyhow;
use schemars::JsonSchema;
use serde::Deserialize;

pub const STAGES: [&str; 6] =
    ["concept", "requirement", "design", "implementation", "testing", "install_and_maintenance"];

/// The six stages of the life cycle. All are needed, since leaving one out would lower the estimate.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Process {
    concept: LifeStage,
    requirement: LifeStage,
    design: LifeStage,
    implementation: LifeStage,
    testing: LifeStage,
    install_and_maintenance: LifeStage,
}

/// One stage: its `tasks`, or else its `error_probability` given outright.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct LifeStage {
    pub tasks: Vec<Task>,
    /// The chance of a human error somewhere in the stage.
    pub error_probability: Option<f64>,
    /// The standard deviation of that chance.
    pub error_deviation: Option<f64>,
    /// How many times the work is reviewed, on average. Tasks may give their own.
    pub reviews: Option<f64>,
    /// The share of defect triggers that the reviews cover. Tasks may give their own.
    pub trigger_coverage: Option<f64>,
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Task {
    /// What is done. It is for the reader only.
    pub name: Option<String>,
    pub error: HumanError,
    pub reviews: Option<f64>,
    pub trigger_coverage: Option<f64>,
}

/// How a task can go wrong: D1 a diagnosis, D2 a simple diagnosis, O omission and C commission.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
pub enum HumanError {
    D1,
    D2,
    C,
    O,
    OC,
    D1C,
    D1O,
    D1OC,
    D2C,
    D2O,
    D2OC,
}

impl HumanError {
    /// The μ and σ of its lognormal probability, as in BAHAMAS.
    pub fn lognormal(self) -> (f64, f64) {
        match self {
            Self::D1 => (-9.21034, 2.0676),
            Self::D2 => (-11.5129, 2.0676),
            Self::C | Self::O => (-5.80914, 0.978382),
            Self::OC => (-5.116, 0.978382),
            Self::D1C | Self::D1O => (-5.63215, 0.94217),
            Self::D1OC => (-5.00712, 0.942896),
            Self::D2C | Self::D2O => (-5.77788, 0.960271),
            Self::D2OC => (-5.09867, 0.966776),
        }
    }
}

impl FromStr for HumanError {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        serde_json::from_value(text.to_uppercase().into()).map_err(|_| {
            anyhow!("`{text}` is not a kind of human error; use D1, D2, O, C or a mix of them, such as D1OC")
        })
    }
}

impl Process {
    pub fn from_stages(stages: [LifeStage; 6]) -> Self {
        let [concept, requirement, design, implementation, testing, install_and_maintenance] = stages;
        Self { concept, requirement, design, implementation, testing, install_and_maintenance }
    }

    /// In the order of [`STAGES`].
    pub fn stages(&self) -> [&LifeStage; 6] {
        let Self { concept, requirement, design, implementation, testing, install_and_maintenance } = self;
        [concept, requirement, design, implementation, testing, install_and_maintenance]
    }

    /// Each starts with the path of the value, such as `design.tasks[2].reviews: `.
    pub fn problems(&self) -> Vec<String> {
        let within = |(name, stage): (&&str, &LifeStage)| {
            stage.problems().into_iter().map(|problem| format!("{name}{problem}")).collect::<Vec<_>>()
        };
        STAGES.iter().zip(self.stages()).flat_map(within).collect()
    }
}

impl LifeStage {
    /// The mean reviews times the mean trigger coverage.
    pub fn scrutiny(&self) -> f64 {
        let mean = |of_task: fn(&Task) -> Option<f64>, of_stage: Option<f64>| {
            let values = self.tasks.iter().filter_map(|task| of_task(task).or(of_stage));
            if self.tasks.is_empty() {
                of_stage.unwrap_or(0.0)
            } else {
                values.sum::<f64>() / self.tasks.len() as f64
            }
        };
        mean(|task| task.reviews, self.reviews) * mean(|task| task.trigger_coverage, self.trigger_coverage)
    }

    fn problems(&self) -> Vec<String> {
        if self.tasks.is_empty() == self.error_probability.is_none() {
            return vec![": describe this stage by either `tasks` or `error_probability`".into()];
        }
        let mut problems = Vec::new();
        let mut check = |path: &str, key: &str, value: Option<f64>, needed: bool| {
            let (most, wanted) = if key == "reviews" { (10.0, "a number") } else { (1.0, "a fraction") };
            if value.map_or(needed, |value| !(0.0..=most).contains(&value)) {
                problems.push(format!("{path}.{key}: give {wanted} from 0 to {most}"));
            }
        };
        let outright = self.tasks.is_empty();
        check("", "error_probability", self.error_probability, false);
        check("", "error_deviation", self.error_deviation, outright);
        check("", "reviews", self.reviews, outright);
        check("", "trigger_coverage", self.trigger_coverage, outright);
        for (index, task) in self.tasks.iter().enumerate() {
            let path = format!(".tasks[{index}]");
            check(&path, "reviews", task.reviews, self.reviews.is_none());
            check(&path, "trigger_coverage", task.trigger_coverage, self.trigger_coverage.is_none());
        }
        if self.error_probability == Some(0.0) {
            problems.push(".error_probability: no stage is free of error; give a fraction above 0".into());
        }
        problems
    }
}
