//! GitLab's issues, as its REST API gives them.

use orcas_sdk::events::Issue;
use serde_json::Value;

use super::{Draft, full_key, time};
use crate::json::Fields;

pub fn convert(item: &Value) -> Option<Draft> {
    let url = item["web_url"].text();
    let original = item["_links"]["closed_as_duplicate_of"].as_str().and_then(|link| link.rsplit('/').next());
    Some(Draft {
        created: time(&item["created_at"]),
        kind: item["issue_type"].text(),
        is_closed: item["state"] == "closed" || item["closed"] == true,
        resolutions: Vec::new(),
        issue: Issue {
            // Commits name an issue by `iid`, which the oldest versions lack.
            key: format!("#{}", item["iid"].text().or_else(|| item["id"].text())?),
            aliases: item["references"]["full"]
                .text()
                .or_else(|| full_key(url.as_deref()?))
                .into_iter()
                .collect(),
            title: item["title"].text().unwrap_or_default(),
            body: item["description"].text().unwrap_or_default(),
            url,
            duplicate_of: original.map(|number| format!("#{number}")),
            updated: time(&item["updated_at"]),
            closed: time(&item["closed_at"]),
            labels: item["labels"].names(),
            ..Issue::default()
        },
    })
}
