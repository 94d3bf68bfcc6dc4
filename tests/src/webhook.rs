use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{Arc, Mutex};

use serde_json::Value;
use tiny_http::{Response, Server};

/// A server on loopback that keeps the JSON that is posted to it.
pub struct Webhook {
    pub url: String,
    server: Arc<Server>,
    status: Arc<AtomicU16>,
    received: Arc<Mutex<Vec<Value>>>,
}

impl Webhook {
    pub fn start() -> Self {
        let server = Arc::new(Server::http("127.0.0.1:0").expect("a free port"));
        let webhook = Self {
            url: format!("http://{}/hook", server.server_addr()),
            server: server.clone(),
            status: Arc::new(AtomicU16::new(200)),
            received: Arc::default(),
        };
        let (status, received) = (webhook.status.clone(), webhook.received.clone());
        std::thread::spawn(move || {
            for mut request in server.incoming_requests() {
                let status = status.load(Ordering::SeqCst);
                // A sender that was killed half way leaves no JSON.
                if let (Ok(body), 200) = (serde_json::from_reader(request.as_reader()), status) {
                    received.lock().expect("the list").push(body);
                }
                let _ = request.respond(Response::empty(status));
            }
        });
        webhook
    }

    /// With anything but 200, it keeps nothing.
    pub fn answer_with(&self, status: u16) {
        self.status.store(status, Ordering::SeqCst);
    }

    pub fn messages(&self) -> Vec<Value> {
        self.received.lock().expect("the list").clone()
    }

    pub fn wait_for_messages(&self, count: usize) -> Vec<Value> {
        crate::wait_for("a message to the webhook", || {
            Some(self.messages()).filter(|messages| messages.len() >= count)
        })
    }
}

impl Drop for Webhook {
    fn drop(&mut self) {
        self.server.unblock();
    }
}
