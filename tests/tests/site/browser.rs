//! Headless Chromium, driven through chromedriver's WebDriver protocol.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use orcas_tests::{Daemon, wait_for};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::site::send;

pub struct Browser {
    session: String,
    _driver: Daemon,
    _home: TempDir,
}

impl Browser {
    pub fn start() -> Self {
        let home = tempfile::tempdir().unwrap();
        let mut command = Command::new("chromedriver");
        command.arg("--port=0").env("HOME", home.path());
        let driver = Daemon::start(command);
        let port = wait_for("chromedriver", || {
            driver.log().split("successfully on port ").nth(1)?.split_once('.')?.0.parse::<u16>().ok()
        });
        let mut flags = vec![
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--window-size=1280,900",
        ];
        // Chromium does not start as root with its sandbox.
        flags.extend((home.path().metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
        let wanted = json!({"goog:chromeOptions": {"args": flags}, "goog:loggingPrefs": {"browser": "ALL"}});
        let mut browser =
            Self { session: format!("http://127.0.0.1:{port}/session"), _driver: driver, _home: home };
        let started = browser.call("", json!({"capabilities": {"alwaysMatch": wanted}}));
        browser.session += &format!("/{}", started["sessionId"].as_str().unwrap());
        browser
    }

    fn try_call(&self, path: &str, body: Value) -> Result<Value, String> {
        let answer = send("POST", &format!("{}{path}", self.session), &[], body.to_string().as_bytes());
        if answer.status == 200 { Ok(answer.json()["value"].take()) } else { Err(answer.text) }
    }

    fn call(&self, path: &str, body: Value) -> Value {
        self.try_call(path, body).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    pub fn open(&self, url: &str) {
        self.call("/url", json!({"url": url}));
    }

    pub fn evaluate(&self, expression: &str) -> Value {
        self.call("/execute/sync", json!({"script": format!("return {expression}"), "args": []}))
    }

    /// Waits until the page is loaded and the first element that matches shows the text.
    pub fn expect(&self, selector: &str, text: &str) {
        let script =
            "return document.readyState == 'complete' && document.querySelector(arguments[0])?.innerText";
        wait_for(&format!("`{text}` in {selector}"), || {
            let shown = self.try_call("/execute/sync", json!({"script": script, "args": [selector]})).ok()?;
            shown.as_str()?.contains(text).then_some(())
        });
    }

    /// Tries again if an update replaced the element in between.
    pub fn click(&self, selector: &str) {
        wait_for(&format!("a click on {selector}"), || {
            let found =
                self.try_call("/element", json!({"using": "css selector", "value": selector})).ok()?;
            let id = found.as_object()?.values().next()?.as_str()?;
            self.try_call(&format!("/element/{id}/click"), json!({})).ok()
        });
    }

    /// A line break is the Enter key.
    pub fn press(&self, keys: &str) {
        let keys = keys.replace('\n', "\u{e007}");
        let strokes =
            keys.chars().flat_map(|key| ["keyDown", "keyUp"].map(|kind| json!({"type": kind, "value": key})));
        self.call(
            "/actions",
            json!({"actions": [{"type": "key", "id": "keys", "actions": strokes.collect::<Vec<_>>()}]}),
        );
    }

    pub fn become_dark_phone(&self) {
        let emulate = |what: &str, how| {
            self.call("/goog/cdp/execute", json!({"cmd": format!("Emulation.{what}"), "params": how}))
        };
        emulate(
            "setDeviceMetricsOverride",
            json!({"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": false}),
        );
        emulate("setEmulatedMedia", json!({"features": [{"name": "prefers-color-scheme", "value": "dark"}]}));
    }

    /// What the console has said since it was last asked, refusals by the security policy included.
    pub fn console(&self) -> Vec<Value> {
        serde_json::from_value(self.call("/se/log", json!({"type": "browser"}))).unwrap()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // This ends Chromium, which would outlive a driver that is killed.
        let _ = ureq::Agent::config_builder().proxy(None).build().new_agent().delete(&self.session).call();
    }
}
