//! A stage's instances. Callers on several threads each take one, and more are made as needed.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Result;

use super::Instance;
use super::stage::Given;

/// After a failure to make an instance, callers share those that there are for this long.
const MAKE_DO: Duration = Duration::from_secs(60);

pub struct Pool {
    state: Mutex<State>,
    returned: Condvar,
}

struct State {
    idle: Vec<(Box<dyn Instance>, Given)>,
    lent: usize,
    failed_to_grow: Option<Instant>,
}

impl State {
    fn is_empty(&self) -> bool {
        self.idle.is_empty() && self.lent == 0
    }
}

impl Pool {
    pub fn new(first: Box<dyn Instance>) -> Self {
        let state = State { idle: vec![(first, Given::default())], lent: 0, failed_to_grow: None };
        Self { state: Mutex::new(state), returned: Condvar::new() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Where none can be made, as when a script is now broken, it waits for one that is running.
    pub fn lend(&self, prefers_new: bool, make: impl Fn() -> Result<Box<dyn Instance>>) -> Result<Loan<'_>> {
        let mut state = self.state();
        let instance = loop {
            let may_grow =
                state.is_empty() || state.failed_to_grow.is_none_or(|when| when.elapsed() > MAKE_DO);
            if may_grow && (prefers_new || state.idle.is_empty()) {
                drop(state);
                let made = make();
                state = self.state();
                match made {
                    Ok(instance) => break (instance, Given::default()),
                    Err(error) if state.is_empty() => return Err(error),
                    Err(_) => state.failed_to_grow = Some(Instant::now()),
                }
            } else if let Some(instance) = state.idle.pop() {
                break instance;
            } else {
                state = self.returned.wait(state).unwrap_or_else(PoisonError::into_inner);
            }
        };
        state.lent += 1;
        Ok(Loan { pool: self, instance: Some(instance) })
    }

    pub fn has_idle(&self, is_wanted: fn(&Given) -> bool) -> bool {
        self.state().idle.iter().any(|(_, given)| is_wanted(given))
    }

    pub fn lend_idle(&self, is_wanted: fn(&Given) -> bool) -> Option<Loan<'_>> {
        let mut state = self.state();
        let position = state.idle.iter().position(|(_, given)| is_wanted(given))?;
        state.lent += 1;
        Some(Loan { pool: self, instance: Some(state.idle.remove(position)) })
    }
}

/// Goes back to the pool when dropped, if it is still usable.
pub struct Loan<'a> {
    pool: &'a Pool,
    instance: Option<(Box<dyn Instance>, Given)>,
}

impl Loan<'_> {
    pub fn instance(&mut self) -> &mut dyn Instance {
        self.held().0.as_mut()
    }

    pub fn given(&mut self) -> &mut Given {
        &mut self.held().1
    }

    fn held(&mut self) -> &mut (Box<dyn Instance>, Given) {
        self.instance.as_mut().expect("it is taken only when dropped")
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        let usable = self.instance.take().filter(|(instance, _)| instance.is_usable());
        let mut state = self.pool.state();
        state.lent -= 1;
        state.idle.extend(usable);
        self.pool.returned.notify_all();
    }
}
