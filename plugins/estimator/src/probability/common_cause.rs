//! The common-cause beta factor, from the graded sub-factors of BAHAMAS.

use schemars::JsonSchema;
use serde::Deserialize;

/// From A, the weakest defence, to E, the strongest.
#[derive(Clone, Copy, Debug, Default, Deserialize, JsonSchema)]
enum Grade {
    #[default]
    A,
    #[serde(rename = "A+")]
    APlus,
    B,
    #[serde(rename = "B+")]
    BPlus,
    C,
    D,
    E,
}

/// A sub-factor that is left out has grade A, the worst.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Grades {
    /// How redundant and diverse the copies are.
    redundancy: Grade,
    /// How far their inputs differ.
    input_similarity: Grade,
    /// How well the design is understood.
    understanding: Grade,
    /// How thoroughly failures are analysed and fed back.
    analysis_and_feedback: Grade,
    /// How little people can act on all the copies at once.
    human_machine_interface: Grade,
    /// How well people are trained.
    safety_culture_and_training: Grade,
    /// How well access is controlled.
    access_control: Grade,
    /// How thoroughly it is tested.
    tests: Grade,
}

impl Grades {
    /// The scores are those of BAHAMAS. Where it has no half grade, the plain grade's score stands.
    pub fn beta(&self) -> f64 {
        let scored = [
            (self.redundancy, [23976, 10112, 4265, 1799, 759, 135, 24]),
            (self.input_similarity, [23976, 10112, 4265, 4265, 759, 135, 24]),
            (self.understanding, [7992, 7992, 1422, 1422, 253, 45, 8]),
            (self.analysis_and_feedback, [7992, 7992, 1422, 1422, 253, 45, 8]),
            (self.human_machine_interface, [11988, 11988, 2132, 2132, 379, 67, 12]),
            (self.safety_culture_and_training, [6993, 6993, 1244, 1244, 221, 39, 7]),
            (self.access_control, [4995, 4995, 888, 888, 158, 28, 5]),
            (self.tests, [11988, 11988, 2132, 2132, 379, 67, 12]),
        ];
        f64::from(scored.iter().map(|&(grade, scores)| scores[grade as usize]).sum::<u32>()) / 100_000.0
    }
}
