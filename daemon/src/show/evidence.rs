//! Coverage and confidence in `orcas status`.

use orcas_sdk::assessment::Assessment;

use super::{Lines, percent, word};

pub fn add_lines(assessment: &Assessment, lines: &mut Lines) {
    if let Some(evidence) = &assessment.evidence {
        let scores = [
            ("requirements", evidence.requirements),
            ("triggers", evidence.triggers),
            ("structural", evidence.structural),
        ];
        let scores: Vec<String> = scores
            .into_iter()
            .filter_map(|(name, score)| Some(format!("{name} {}", percent(score?))))
            .collect();
        lines.add_all("Coverage", (!scores.is_empty()).then(|| scores.join(", ")));
    }
    if let Some(confidence) = &assessment.confidence {
        lines.add("Confidence", format!("{}: {}", word(&confidence.level), confidence.reasons.join("; ")));
    }
}
