//! The stage that finds the commits that fix defects and gives each its ODC class.

mod files;
mod rules;
mod settings;

use std::path::Path;

use orcas_sdk::classification::{Change, Declared, Verdict};
use orcas_sdk::protocol::Abilities;
use orcas_sdk::{Context, Result, Stage};

use crate::files::Role;
pub use crate::settings::Settings;

/// The `odc-classifier` stage.
pub struct OdcClassifier;

impl Stage for OdcClassifier {
    type Settings = Settings;

    fn new(_: Settings, _: &Path) -> Result<Self> {
        Ok(Self)
    }

    fn abilities(&self) -> Abilities {
        Abilities { classifies: true, screens: true, revision: "rules".into(), ..Abilities::default() }
    }

    fn screen(&mut self, change: &Change) -> Vec<usize> {
        let files = change.commit.files.iter().enumerate();
        let is_fix = rules::judge(&change.commit).is_fix;
        files.filter(|(_, file)| is_fix && Role::of(&file.path).is_shipped()).map(|(at, _)| at).collect()
    }

    fn classify(&mut self, change: &Change, _: &mut Context) -> Result<Option<Verdict>> {
        let declared = change.commit.declared.or(change.issues.iter().find_map(|issue| issue.declared));
        let mut verdict = rules::judge(&change.commit);
        match declared {
            None if change.earlier.is_some() => return Ok(None),
            None => {}
            Some(Declared::None) => (verdict.is_fix, verdict.fix_probability) = (false, Some(0.0)),
            Some(Declared::Class(class)) => {
                (verdict.is_fix, verdict.fix_probability) = (true, Some(1.0));
                verdict.class = Some(class);
                verdict.class_probabilities = [(class, 1.0)].into();
            }
        }
        Ok(Some(verdict))
    }
}

orcas_sdk::export_stage!(odc_classifier, OdcClassifier);
