//! What signals do to a command.

use std::time::{Duration, Instant};

use wdp_converters::os;

use super::terminal;
use crate::Control;

/// Tools such as `timeout` signal a process and then its group, which is one request and not two.
const ECHO: Duration = Duration::from_millis(100);

/// The shell's code for a program ended by Ctrl-C.
const INTERRUPTED: i32 = 130;

/// The first Ctrl-C or SIGTERM stops `control` and says `notice`. The second quits at once.
pub(super) fn stop_on_interrupt(control: &Control, notice: &'static str) {
    let (control, mut first) = (control.clone(), None);
    let handler = move || match first {
        None => {
            first = Some(Instant::now());
            control.stop();
            terminal::note(notice);
        }
        Some(first) if first.elapsed() < ECHO => {}
        // Outputs are whole at every instant.
        Some(_) => os::exit_at_once(INTERRUPTED),
    };
    match ctrlc::set_handler(handler) {
        Ok(()) => os::take_termination_as_interrupt(),
        Err(cause) => terminal::note(&format!("warning: Ctrl-C will quit without writing a layout: {cause}")),
    }
}
