//! A classifier as one function, and the words to write it in.

use crate::classification::{Change, Class, Verdict};
use crate::events::Line;

/// Exports a `fn(&Change) -> Option<Verdict>` as a classifier, under a name written with `_` for `-`.
///
/// `None` abstains, which leaves the commit to the other classifiers. A classifier with settings or
/// state implements [`Stage`](crate::Stage) instead.
///
/// ```
/// use orcas_sdk::{Change, Class, Verdict};
///
/// fn classify(change: &Change) -> Option<Verdict> {
///     let locks = change.added_lines().any(|line| line.contains("lock("));
///     (locks && change.mentions("race")).then(|| Verdict::fix(Class::Timing).because("adds a lock"))
/// }
///
/// orcas_sdk::export_classifier!(race_rules, classify);
/// ```
#[macro_export]
macro_rules! export_classifier {
    ($name:ident, $classify:expr) => {
        struct OrcasClassifier;

        impl $crate::Stage for OrcasClassifier {
            type Settings = $crate::NoSettings;

            fn new(_: $crate::NoSettings, _: &::std::path::Path) -> $crate::Result<Self> {
                Ok(Self)
            }

            fn abilities(&self) -> $crate::protocol::Abilities {
                $crate::protocol::Abilities { classifies: true, ..Default::default() }
            }

            fn classify(
                &mut self,
                change: &$crate::Change,
                _: &mut $crate::Context,
            ) -> $crate::Result<Option<$crate::Verdict>> {
                let classify: fn(&$crate::Change) -> Option<$crate::Verdict> = $classify;
                Ok(classify(change))
            }
        }

        $crate::export_stage!($name, OrcasClassifier);
    };
}

impl Change {
    /// Whether the message, or the title of a linked issue, holds this text in any case.
    pub fn mentions(&self, text: &str) -> bool {
        let text = text.to_lowercase();
        let titles = self.issues.iter().map(|issue| &issue.title);
        titles.chain([&self.commit.message]).any(|said| said.to_lowercase().contains(&text))
    }

    /// The lines that the commit adds, in every file, without their `+`.
    pub fn added_lines(&self) -> impl Iterator<Item = &str> {
        self.lines().filter_map(|line| if let Line::Added(text) = line { Some(text) } else { None })
    }

    /// The lines that the commit removes, in every file, without their `-`.
    pub fn removed_lines(&self) -> impl Iterator<Item = &str> {
        self.lines().filter_map(|line| if let Line::Removed(text) = line { Some(text) } else { None })
    }

    fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.commit.files.iter().flat_map(|file| file.hunks()).flat_map(|hunk| hunk.lines)
    }
}

impl Verdict {
    /// The commit fixes a defect of this class.
    pub fn fix(class: Class) -> Self {
        Self { is_fix: true, class: Some(class), ..Self::default() }
    }

    /// The commit fixes no defect. Unlike abstaining, this is an answer.
    pub fn not_a_fix() -> Self {
        Self::default()
    }

    /// Adds a reason, which `orcas defects show` prints.
    pub fn because(mut self, reason: impl Into<String>) -> Self {
        self.reasons.push(reason.into());
        self
    }
}
