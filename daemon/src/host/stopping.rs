//! Lets a daemon that was told to stop give up on a plugin that hangs.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Once, OnceLock};
use std::time::{Duration, Instant};

use tokio::signal::unix::{SignalKind, signal};

/// Time for a working plugin to finish the present batch.
const GRACE: Duration = Duration::from_secs(2);

static HEEDS_SIGNALS: AtomicBool = AtomicBool::new(false);
static TOLD: OnceLock<Instant> = OnceLock::new();

pub(super) fn is_overdue() -> bool {
    TOLD.get().is_some_and(|told| told.elapsed() > GRACE)
}

/// Only for a command that handles SIGTERM and SIGINT itself by the time it calls a stage, because
/// listening for a signal takes away its default action.
pub fn heed_signals() {
    HEEDS_SIGNALS.store(true, Ordering::Relaxed);
}

/// Called before each call to an isolated stage.
pub(super) fn listen() {
    static LISTENING: Once = Once::new();
    if HEEDS_SIGNALS.load(Ordering::Relaxed) {
        LISTENING.call_once(|| _ = std::thread::Builder::new().spawn(wait_for_signal));
    }
}

fn wait_for_signal() -> std::io::Result<()> {
    tokio::runtime::Builder::new_current_thread().enable_io().build()?.block_on(async {
        let (mut terminate, mut interrupt) =
            (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
        TOLD.get_or_init(Instant::now);
        Ok(())
    })
}
