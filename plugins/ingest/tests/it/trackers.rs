//! Polls against loopback servers that answer as each tracker documents.

use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use chrono::TimeDelta;
use orcas_sdk::Result;
use orcas_sdk::events::{Cursor, Event, Poll};
use serde_json::{Value, json};
use tiny_http::{Header, Response};

use crate::{now, record, time};

const TOKEN: &str = "s3cret-token";

type Answer = (u16, Vec<(&'static str, String)>, Value);

struct Tracker {
    url: String,
    /// Each request's decoded address and its headers, as one text.
    requests: Arc<Mutex<Vec<String>>>,
    server: Arc<tiny_http::Server>,
    thread: Option<JoinHandle<()>>,
}

impl Tracker {
    /// `answer` is given the request and the server's own address.
    fn start(answer: impl Fn(&str, &str) -> Answer + Send + 'static) -> Self {
        let server = Arc::new(tiny_http::Server::http("127.0.0.1:0").unwrap());
        let (url, requests) = (format!("http://{}", server.server_addr()), Arc::new(Mutex::new(Vec::new())));
        let (own, log, listener) = (url.clone(), requests.clone(), server.clone());
        let thread = std::thread::spawn(move || {
            for request in listener.incoming_requests() {
                let headers: Vec<_> = request.headers().iter().map(Header::to_string).collect();
                let address = percent_encoding::percent_decode_str(request.url()).decode_utf8_lossy();
                let text = format!("{address} {}", headers.join(" "));
                let (status, headers, body) = answer(&text, &own);
                log.lock().unwrap().push(text);
                let mut response = Response::from_string(body.to_string()).with_status_code(status);
                headers
                    .into_iter()
                    .for_each(|(name, value)| response.add_header(Header::from_bytes(name, value).unwrap()));
                request.respond(response).unwrap();
            }
        });
        Self { url, requests, server, thread: Some(thread) }
    }

    fn request(&self, kind: &str, position: &Value) -> Poll {
        let project = if kind == "jira" { "PUMP" } else { "acme/pump" };
        let (url, token) = (Some(self.url.clone()), Some(TOKEN.into()));
        Poll {
            kind: kind.into(),
            project: project.into(),
            url,
            token,
            position: position.clone(),
            ..Poll::default()
        }
    }

    fn poll(&self, kind: &str, position: &Value) -> Result<(Vec<String>, Cursor)> {
        poll(self.request(kind, position))
    }

    fn asked(&self, index: usize, parts: &[&str]) {
        let request = &self.requests.lock().unwrap()[index];
        assert!(parts.iter().all(|part| request.contains(part)), "{request} lacks one of {parts:?}");
    }
}

impl Drop for Tracker {
    fn drop(&mut self) {
        self.server.unblock();
        self.thread.take().map(JoinHandle::join);
    }
}

/// The keys of the issues, and the cursor.
fn poll(poll: Poll) -> Result<(Vec<String>, Cursor)> {
    let mut events = record(json!({}), Event::Poll(poll))?.events;
    let Some(Event::Cursor(cursor)) = events.pop() else { panic!("the last event is no cursor") };
    assert!(!cursor.position.to_string().contains(TOKEN));
    let key =
        |event| if let Event::Issue(issue) = event { issue.key } else { panic!("a poll gave {event:?}") };
    Ok((events.into_iter().map(key).collect(), cursor))
}

fn issue(number: u32) -> Value {
    let at = "2026-03-04T10:00:00Z";
    json!({"number": number, "iid": number, "key": format!("PUMP-{number}"), "title": "t", "created_at": at,
           "updated_at": at, "fields": {"created": at, "updated": at}})
}

fn parameter(request: &str, name: &str) -> Option<u32> {
    request.split_once(&format!("&{name}="))?.1.split([' ', '&']).next()?.parse().ok()
}

/// Pages of one issue each, linked as GitHub and GitLab do.
fn linked(request: &str, base: &str, last: u32) -> Answer {
    let page = parameter(request, "page").unwrap_or(1);
    let link =
        |page, relation| format!("<{base}/repositories/7/issues?state=all&page={page}>; rel=\"{relation}\"");
    let links = if page < last {
        format!("{}, {}", link(last, "last"), link(page + 1, "next"))
    } else {
        link(1, "first")
    };
    (200, vec![("Link", links)], json!([issue(page)]))
}

#[test]
fn github_is_paged_a_bounded_way_and_resumed() {
    let tracker = Tracker::start(|request, own| linked(request, own, 12));
    let (first, cursor) = tracker.poll("github", &Value::Null).unwrap();
    let (rest, last) = tracker.poll("github", &cursor.position).unwrap();
    assert_eq!((first.len(), cursor.more, last.more), (10, true, false));
    assert_eq!(rest, ["#11", "#12"]);
    tracker.asked(0, &["/repos/acme/pump/issues?state=all", "per_page=100", "Bearer s3cret-token", "orcas/"]);
    tracker.poll("github", &last.position).unwrap();
    tracker.asked(12, &["since=2026-03-04T09:50:00Z"]);
}

#[test]
fn github_drops_pull_requests_and_is_asked_conditionally() {
    let tracker = Tracker::start(|request, _| match request.contains("if-none-match: \"v1\"") {
        true => (304, vec![], Value::Null),
        false => (200, vec![("ETag", "\"v1\"".into())], json!([issue(1), {"number": 2, "pull_request": {}}])),
    });
    let (keys, cursor) = tracker.poll("github", &Value::Null).unwrap();
    assert_eq!(keys, ["#1"]);
    let settled = tracker.poll("github", &cursor.position).unwrap().1;
    assert_eq!(tracker.poll("github", &settled.position).unwrap(), (vec![], settled));
}

#[test]
fn rate_limits_become_a_time_to_wait_for() {
    let reset = now() + TimeDelta::seconds(900);
    let spent = |prefix: [&'static str; 2]| {
        vec![(prefix[0], "0".to_owned()), (prefix[1], reset.timestamp().to_string())]
    };
    let github = spent(["x-ratelimit-remaining", "x-ratelimit-reset"]);
    for (answer, seconds) in [
        ((403, github.clone(), json!({})), 900),
        ((200, github, json!([])), 900),
        ((429, spent(["RateLimit-Remaining", "RateLimit-Reset"]), json!({})), 900),
        ((429, vec![("Retry-After", "30".into())], json!({})), 30),
        ((503, vec![("Retry-After", "Mon, 01 Jun 2026 00:02:00 GMT".into())], json!({})), 120),
        ((403, vec![], json!({"message": "You have exceeded a secondary rate limit"})), 60),
    ] {
        let tracker = Tracker::start(move |_, _| answer.clone());
        let cursor = tracker.poll("github", &Value::Null).unwrap().1;
        assert_eq!(cursor.not_before, Some(now() + TimeDelta::seconds(seconds)));
        assert_eq!(tracker.requests.lock().unwrap().len(), 1);
    }
}

#[test]
fn a_fault_part_way_keeps_what_was_fetched_and_is_then_reported() {
    let tracker = Tracker::start(|request, own| match parameter(request, "page") {
        Some(2) => (502, vec![], Value::Null),
        _ => linked(request, own, 3),
    });
    let (keys, cursor) = tracker.poll("gitlab", &Value::Null).unwrap();
    assert_eq!((keys.len(), cursor.more), (1, true));
    assert!(format!("{:#}", tracker.poll("gitlab", &cursor.position).unwrap_err()).contains("502"));
}

#[test]
fn refusals_name_the_remedy_and_never_the_token() {
    for (status, remedy) in
        [(401, "check `token`"), (403, "right to read"), (404, "check `project`"), (200, "not a list")]
    {
        let tracker =
            Tracker::start(move |_, _| (status, vec![], json!({"message": format!("Bad {TOKEN}")})));
        let error = format!("{:#}", tracker.poll("github", &Value::Null).unwrap_err());
        assert!(error.contains("acme/pump") && error.contains(remedy) && !error.contains(TOKEN), "{error}");
    }
}

#[test]
fn no_link_or_redirect_takes_the_token_to_another_server() {
    let other = Tracker::start(|_, _| (200, vec![], json!([])));
    let (link, location) = (other.url.clone(), other.url.clone());
    let linking = Tracker::start(move |request, _| linked(request, &link, 2));
    assert_eq!(linking.poll("gitlab", &Value::Null).unwrap().0, ["#1", "#2"]);
    let redirecting = Tracker::start(move |_, _| (301, vec![("Location", location.clone())], Value::Null));
    assert!(format!("{:#}", redirecting.poll("github", &Value::Null).unwrap_err()).contains("redirects"));
    assert!(other.requests.lock().unwrap().is_empty());
}

#[test]
fn a_renamed_repository_is_followed() {
    let tracker = Tracker::start(|request, own| match request.starts_with("/repos/") {
        true => (301, vec![("Location", format!("{own}/repositories/7/issues"))], Value::Null),
        false => (200, vec![], json!([issue(1)])),
    });
    assert_eq!(tracker.poll("github", &Value::Null).unwrap().0, ["#1"]);
}

#[test]
fn gitlab_is_paged_by_number_where_it_gives_no_link() {
    let tracker = Tracker::start(|request, _| {
        let page = parameter(request, "page").unwrap_or(1);
        (
            200,
            vec![("X-Next-Page", if page < 3 { (page + 1).to_string() } else { String::new() })],
            json!([issue(page)]),
        )
    });
    let (keys, cursor) = tracker.poll("gitlab", &Value::Null).unwrap();
    assert_eq!(keys, ["#1", "#2", "#3"]);
    tracker.poll("gitlab", &cursor.position).unwrap();
    tracker.asked(
        3,
        &["/api/v4/projects/acme/pump/issues", "private-token: s3cret", "updated_after=2026-03-04T09:50:00Z"],
    );
}

fn jira_cloud(request: &str, _: &str) -> Answer {
    match parameter(request, "nextPageToken") {
        _ if !request.starts_with("/rest/api/3/search/jql") => {
            (410, vec![], json!({"errorMessages": ["Removed"]}))
        }
        None => (200, vec![], json!({"issues": [issue(1)], "nextPageToken": "1"})),
        Some(1) => (200, vec![], json!({"issues": [], "nextPageToken": "2"})),
        Some(2) => (200, vec![], json!({"issues": [issue(2)], "isLast": true})),
        Some(_) => (400, vec![], json!({"errorMessages": ["The token has expired"]})),
    }
}

#[test]
fn jira_cloud_is_paged_by_token_past_a_short_page() {
    let tracker = Tracker::start(jira_cloud);
    let as_user =
        |position| poll(Poll { user: Some("me".into()), ..tracker.request("jira", position) }).unwrap();
    let (keys, cursor) = as_user(&Value::Null);
    assert_eq!(keys, ["PUMP-1", "PUMP-2"]);
    as_user(&cursor.position);
    let since = format!("project = \"PUMP\" AND updated >= {}", time("2026-03-04 09:50").timestamp_millis());
    tracker.asked(3, &[&since, "fields=summary,", "Basic bWU6czNjcmV0LXRva2Vu"]);
}

#[test]
fn jira_is_asked_on_its_other_api_and_an_expired_page_starts_the_round_again() {
    let tracker = Tracker::start(jira_cloud);
    let (keys, mut cursor) = tracker.poll("jira", &Value::Null).unwrap();
    assert_eq!(keys.len(), 2);
    cursor.position["next"] = format!("{}/rest/api/3/search/jql?jql=x&nextPageToken=9", tracker.url).into();
    let restarted = tracker.poll("jira", &cursor.position).unwrap().1;
    assert_eq!(tracker.poll("jira", &restarted.position).unwrap().0, keys);
}

#[test]
fn jira_data_center_is_paged_by_offset() {
    let tracker = Tracker::start(|request, _| {
        let start = parameter(request, "startAt").unwrap_or(0);
        (200, vec![], json!({"startAt": start, "maxResults": 1, "total": 2, "issues": [issue(start + 1)]}))
    });
    assert_eq!(tracker.poll("jira", &Value::Null).unwrap().0, ["PUMP-1", "PUMP-2"]);
    tracker.asked(1, &["/rest/api/2/search?", "Bearer s3cret"]);
}

#[test]
fn jira_answering_a_bad_token_with_no_issues_is_an_error() {
    let header = ("X-Seraph-LoginReason", "AUTHENTICATED_FAILED".to_owned());
    let tracker =
        Tracker::start(move |_, _| (200, vec![header.clone()], json!({"issues": [], "isLast": true})));
    assert!(
        format!("{:#}", tracker.poll("jira", &Value::Null).unwrap_err()).contains("token was not accepted")
    );
}

#[test]
fn a_password_in_the_address_is_refused_and_not_repeated() {
    let tracker = Tracker::start(jira_cloud);
    let url = Some(tracker.url.replace("://", "://me:hunter2@"));
    let error = format!("{:#}", poll(Poll { url, ..tracker.request("jira", &Value::Null) }).unwrap_err());
    assert!(error.contains("`token`") && !error.contains("hunter2"), "{error}");
}
