//! A daemon that serves on a free loopback port, and a client for it.

// Each test binary uses its own part of this.
#![allow(dead_code)]

use orcas_tests::{Commit, Daemon, Repository, Sandbox, days_ago};
use serde_json::Value;
use ureq::http::{HeaderMap, Request};

/// Markup, a formula and a mention in one title.
pub const AWKWARD: &str = "=Fix crash in <img src=x onerror=\"alert(1)\"> | @everyone";

pub struct Site {
    pub url: String,
    pub daemon: Daemon,
}

pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Answer {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text)
            .unwrap_or_else(|_| panic!("{} is not JSON: {}", self.status, self.text))
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers[name].to_str().unwrap()
    }
}

pub fn send(method: &str, url: &str, headers: &[(&str, &str)], body: &[u8]) -> Answer {
    let agent = ureq::Agent::config_builder().proxy(None).http_status_as_error(false).build().new_agent();
    let request = Request::builder().method(method).uri(url);
    let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
    let mut response = match method {
        "POST" => agent.run(request.body(body).unwrap()),
        _ => agent.run(request.body(()).unwrap()),
    }
    .unwrap_or_else(|error| panic!("{method} {url}: {error}"));
    let text = response.body_mut().read_to_string().unwrap();
    Answer { status: response.status().as_u16(), headers: response.headers().clone(), text }
}

impl Site {
    pub fn start(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        Self::of(sandbox.daemon(&[arguments, &["--listen", "127.0.0.1:0"]].concat()))
    }

    pub fn of(daemon: Daemon) -> Self {
        let log = daemon.log();
        let url = log.split("The dashboard is at ").nth(1).and_then(|rest| rest.lines().next());
        Self { url: url.expect("the address in the log").to_owned(), daemon }
    }

    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Answer {
        send(method, &format!("{}{path}", self.url), headers, body)
    }

    pub fn get(&self, path: &str) -> Answer {
        self.send("GET", path, &[], b"")
    }

    pub fn post(&self, path: &str, body: &Value) -> Answer {
        self.send("POST", path, &[("content-type", "application/json")], body.to_string().as_bytes())
    }
}

/// The repository `pump`, with 40 declared fixes that slow down, and then 3 that only the classifier has seen.
pub fn pump(sandbox: &Sandbox) -> Repository {
    let repository = sandbox.repository("pump");
    let code = |guard: &str| format!("int level(int *p) {{\n{guard}    return *p; /* </code><b> */\n}}\n");
    let files = ["src/a.c", "src/b.c", "src/c.c"];
    let bare = code("");
    repository.commit(Commit::new(
        days_ago(400.0),
        "Start\n\nODC-Type: none",
        &files.map(|path| (path, &*bare)),
    ));
    let day = |number: usize| 400.0 + 80.0 * (1.0 - number as f64 / 42.0).ln();
    repository.commit_all((1..=40).map(|number| Commit::fix(days_ago(day(number)), number)));
    let titles =
        [AWKWARD, "Fix null pointer crash in the level sensor", "Fix segfault when the valve is missing"];
    let guarded = code("    if (p == NULL) return -1;\n");
    repository.commit_all((0..3).map(|index| {
        Commit::new(days_ago(120.0 - 25.0 * index as f64), titles[index], &[(files[index], &guarded)])
    }));
    repository
}
