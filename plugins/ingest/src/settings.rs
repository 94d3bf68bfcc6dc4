use anyhow::ensure;
use orcas_sdk::Result;
use orcas_sdk::files::{CodePage, DateOrder};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Labels, types and resolutions match whatever their case and punctuation.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// Labels that mark an issue as a bug. `bug` also matches `type: bug`, `kind/bug` and `C-bug`.
    pub bug_labels: Vec<String>,
    /// Issue types that are bugs.
    pub bug_types: Vec<String>,
    /// Labels, states and resolutions that mark a report as no defect after all.
    pub invalid_labels: Vec<String>,
    /// How to read 03/04/2026 in a table whose other dates do not settle it.
    pub date_order: Option<DateOrder>,
    /// The code page of files that are not Unicode and declare none, such as `windows-1251`.
    pub encoding: Option<String>,
}

impl Default for Settings {
    fn default() -> Self {
        let list = |names: &str| names.split(", ").map(String::from).collect();
        Self {
            bug_labels: list("bug, bugs, bug report, defect, regression, crash"),
            bug_types: list("bug, defect, fault, problem report, anomaly"),
            invalid_labels: list(
                "invalid, not a bug, not a defect, not a problem, rejected, by design, as designed, \
                 works as designed, works as intended, working as intended, works for me, \
                 cannot reproduce, can't reproduce, not reproducible, incomplete",
            ),
            date_order: None,
            encoding: None,
        }
    }
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        let mut problems = Vec::new();
        let lists = [
            ("bug_labels", &self.bug_labels),
            ("bug_types", &self.bug_types),
            ("invalid_labels", &self.invalid_labels),
        ];
        for (key, names) in lists {
            let blank = names.iter().enumerate().filter(|(_, name)| name.trim().is_empty());
            problems.extend(blank.map(|(index, _)| format!("{key}[{index}]: it is empty; remove it")));
        }
        if let Some(Err(error)) = self.encoding.as_deref().map(str::parse::<CodePage>) {
            problems.push(format!("encoding: {error}"));
        }
        ensure!(problems.is_empty(), problems.join("\n"));
        Ok(())
    }

    pub(crate) fn code_page(&self) -> Option<CodePage> {
        self.encoding.as_deref()?.parse().ok()
    }
}
