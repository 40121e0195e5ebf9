//! Progress on standard error: a bar on a terminal, and plain lines in a log.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::terminal;
use crate::{Control, Event};

/// A log gets a line when a stage first begins, and otherwise no more often than this.
const LOG_INTERVAL: Duration = Duration::from_secs(5);

/// Clears the bar when dropped.
pub(super) struct Progress {
    pub control: Control,
    view: Arc<Mutex<View>>,
}

enum View {
    Quiet,
    Bar(ProgressBar),
    Lines { began: Instant, last_line: Instant, stages: Vec<&'static str> },
}

impl Progress {
    pub fn new(is_quiet: bool) -> Self {
        let view = if is_quiet {
            View::Quiet
        } else if io::stderr().is_terminal() && std::env::var_os("TERM").is_some_and(|name| name != "dumb") {
            let style = ProgressStyle::with_template("{spinner} {msg:<12} [{bar:30}] {pos}/{len} {elapsed}");
            let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
            let bar = ProgressBar::new(1).with_style(style);
            bar.enable_steady_tick(Duration::from_millis(100));
            View::Bar(bar)
        } else {
            View::Lines { began: Instant::now(), last_line: Instant::now(), stages: Vec::new() }
        };
        let view = Arc::new(Mutex::new(view));
        let shared = Arc::clone(&view);
        let listener = move |event: Event<'_>| shared.lock().unwrap_or_else(PoisonError::into_inner).show(event);
        Self { control: Control::default().with_listener(listener), view }
    }

    /// Writes a line above the bar, unless the command is to be quiet.
    pub fn note(&self, text: &str) {
        let view = self.view.lock().unwrap_or_else(PoisonError::into_inner);
        if !matches!(*view, View::Quiet) {
            view.note(text);
        }
    }
}

impl View {
    fn note(&self, text: &str) {
        match self {
            Self::Bar(bar) => bar.suspend(|| terminal::note(text)),
            _ => terminal::note(text),
        }
    }

    fn show(&mut self, event: Event<'_>) {
        match (event, self) {
            (Event::Warning(text), view) => view.note(&format!("warning: {text}")),
            (Event::Progress { .. }, Self::Quiet) => {}
            (Event::Progress { stage, done, total }, Self::Bar(bar)) => {
                bar.set_length(total as u64);
                bar.set_position(done as u64);
                bar.set_message(stage);
            }
            (Event::Progress { stage, done, total }, Self::Lines { began, last_line, stages }) => {
                let is_new = !stages.contains(&stage);
                if is_new || done < total && last_line.elapsed() >= LOG_INTERVAL {
                    let steps = if total > 1 { format!(" {done}/{total}") } else { String::new() };
                    terminal::note(&format!("{:7.2} s  {stage}{steps}", began.elapsed().as_secs_f64()));
                    stages.extend(is_new.then_some(stage));
                    *last_line = Instant::now();
                }
            }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let View::Bar(bar) = &*self.view.lock().unwrap_or_else(PoisonError::into_inner) {
            bar.finish_and_clear();
        }
    }
}
