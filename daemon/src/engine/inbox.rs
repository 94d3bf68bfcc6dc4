//! How signals, file events and background jobs reach the loop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use anyhow::Result;
use tokio::runtime::Handle;

use super::couriers::Attempt;
use crate::sources::tracker::Polled;

pub enum News {
    /// The watcher has changes to hand over.
    FilesChanged,
    Attempted(Box<Attempt>),
    Fetched {
        project: i64,
        outcome: Result<()>,
    },
    Polled {
        project: i64,
        tracker: usize,
        outcome: Result<Polled>,
    },
    Stop,
}

pub struct Inbox {
    sender: Sender<News>,
    receiver: Receiver<News>,
    stopping: Arc<AtomicBool>,
    runtime: Handle,
}

impl Inbox {
    pub fn new(runtime: Handle) -> Self {
        let (sender, receiver) = mpsc::channel();
        Self { sender, receiver, stopping: Arc::default(), runtime }
    }

    /// A function that asks the loop to stop after its present batch.
    pub fn stopper(&self) -> impl Fn() + Send + use<> {
        let (stopping, sender) = (self.stopping.clone(), self.sender.clone());
        move || {
            stopping.store(true, Ordering::Relaxed);
            let _ = sender.send(News::Stop);
        }
    }

    pub(super) fn is_stopping(&self) -> bool {
        self.stopping.load(Ordering::Relaxed)
    }

    pub(super) fn sender(&self) -> Sender<News> {
        self.sender.clone()
    }

    pub(super) fn next(&self, wait: Duration) -> Option<News> {
        self.receiver.recv_timeout(wait).ok()
    }

    /// Runs a job that may block, and posts its result here.
    pub(super) fn in_background(&self, job: impl FnOnce() -> News + Send + 'static) {
        let sender = self.sender();
        self.runtime.spawn_blocking(move || drop(sender.send(job())));
    }
}
