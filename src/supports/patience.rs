//! How long supports are still placed once the job is asked to stop.

use std::cell::{Cell, OnceCell};
use std::time::{Duration, Instant};

use crate::Control;

/// A search that has used up its time limit should still get its supports, which seldom take this long.
const GRACE: Duration = Duration::from_millis(600);

pub struct Patience<'a> {
    control: &'a Control,
    stop_seen: OnceCell<Instant>,
    has_run_out: Cell<bool>,
}

impl<'a> Patience<'a> {
    pub fn new(control: &'a Control) -> Self {
        Self { control, stop_seen: OnceCell::new(), has_run_out: Cell::new(false) }
    }

    pub fn is_over(&self) -> bool {
        self.has_run_out.set(self.control.should_stop() && self.stop_seen.get_or_init(Instant::now).elapsed() > GRACE);
        self.has_run_out()
    }

    /// Whether any work was left undone.
    pub fn has_run_out(&self) -> bool {
        self.has_run_out.get()
    }
}
