//! Stopping and progress, passed in by the caller.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// A stopped job may go on reading and checking its input until this long after its start, and after the stop.
const GRACE_FROM_START: Duration = Duration::from_millis(800);
const GRACE_FROM_STOP: Duration = Duration::from_millis(200);

/// Something that a running job has to say.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A stage has done `done` of its `total` steps. A stage may end early.
    Progress { stage: &'static str, done: usize, total: usize },
    /// Something that the user should read now.
    Warning(&'a str),
}

type Listener = dyn Fn(Event<'_>) + Send + Sync;

/// Lets a caller watch a job and stop it. A stopped job still gives its best verified layout.
#[derive(Clone, Default)]
pub struct Control {
    stopped_at: Arc<OnceLock<Instant>>,
    began: Option<Instant>,
    deadline: Option<Instant>,
    listener: Option<Arc<Listener>>,
}

impl Control {
    /// Stops the search once this much time has passed from now.
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.deadline = Instant::now().checked_add(limit);
        self
    }

    /// Calls `listener` with each event, from any thread.
    pub fn with_listener(mut self, listener: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        self.listener = Some(Arc::new(listener));
        self
    }

    /// Asks the job to stop. Clones share the request.
    pub fn stop(&self) {
        self.stopped_at.get_or_init(Instant::now);
    }

    pub(crate) fn for_job_starting_now(&self) -> Self {
        Self { began: Some(Instant::now()), ..self.clone() }
    }

    /// The same job, for work whose progress is nothing to the caller.
    pub(crate) fn unwatched(&self) -> Self {
        Self { listener: None, ..self.clone() }
    }

    pub(crate) fn should_stop(&self) -> bool {
        self.stopped_at.get().is_some() || self.time_left() == Some(Duration::ZERO)
    }

    /// Whether the time is also up for reading and indexing the input, without which there is no result at all.
    pub(crate) fn is_overdue(&self) -> bool {
        self.stopped_at.get().into_iter().chain(&self.deadline).any(|stop| stop.elapsed() > GRACE_FROM_STOP)
            && self.began.is_none_or(|began| began.elapsed() > GRACE_FROM_START)
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub(crate) fn progress(&self, stage: &'static str, done: usize, total: usize) {
        self.tell(Event::Progress { stage, done, total });
    }

    pub(crate) fn warn(&self, message: &str) {
        self.tell(Event::Warning(message));
    }

    fn tell(&self, event: Event<'_>) {
        if let Some(listener) = &self.listener {
            listener(event);
        }
    }
}
