//! Lets a daemon that was told to stop give up on a plugin that hangs.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// Time for a working plugin to finish the present batch.
const GRACE: Duration = Duration::from_secs(2);

static TOLD: OnceLock<Instant> = OnceLock::new();

pub fn begin() {
    TOLD.get_or_init(Instant::now);
}

pub(super) fn is_overdue() -> bool {
    TOLD.get().is_some_and(|told| told.elapsed() > GRACE)
}
