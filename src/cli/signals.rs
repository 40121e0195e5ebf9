//! What signals do to a command.

use std::time::{Duration, Instant};

use super::terminal;
use crate::Control;

/// Tools such as `timeout` signal a process and then its group, which is one request and not two.
const ECHO: Duration = Duration::from_millis(100);

/// The shell's code for a program ended by Ctrl-C.
const INTERRUPTED: i32 = 130;

/// Makes a file that passes the size limit an error that can be reported, rather than the end of the process.
/// A scheduler may also have left SIGCHLD ignored, which would throw away how each child ended.
pub(super) fn prepare() {
    // SAFETY: neither disposition runs any code.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        libc::signal(libc::SIGCHLD, libc::SIG_DFL);
    }
}

/// The first Ctrl-C or SIGTERM stops `control` and says `notice`. The second quits at once.
pub(super) fn stop_on_interrupt(control: &Control, notice: &'static str) {
    let (control, mut first) = (control.clone(), None);
    // SAFETY: this only swaps dispositions that run no code.
    let on_hangup = unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    let installed = ctrlc::set_handler(move || match first {
        None => {
            first = Some(Instant::now());
            control.stop();
            terminal::note(notice);
        }
        Some(first) if first.elapsed() < ECHO => {}
        // SAFETY: outputs are whole at every instant, and `_exit` runs no destructors under the other threads.
        Some(_) => unsafe { libc::_exit(INTERRUPTED) },
    });
    // `ctrlc` takes hang-ups too, which would undo `nohup`.
    // SAFETY: as above.
    unsafe { libc::signal(libc::SIGHUP, on_hangup) };
    if let Err(cause) = installed {
        terminal::note(&format!("warning: Ctrl-C will quit without writing a layout: {cause}"));
    }
}
