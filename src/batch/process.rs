//! Runs one job in a process of its own, under limits.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Command, Output, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use super::options::Options;
use crate::Control;

/// How often a waiting worker looks at the clock and for a request to stop.
pub(super) const WATCH_INTERVAL: Duration = Duration::from_millis(25);

pub(super) enum Ending {
    Exited(Output),
    TimedOut,
    Stopped,
}

pub(super) fn run(mut command: Command, options: &Options, control: &Control) -> io::Result<Ending> {
    let (bytes, batch) = (options.memory_megabytes.saturating_mul(1 << 20), std::process::id());
    // A group of its own lets one signal end the job and its CBC child, and keeps Ctrl-C for the batch.
    command.stdin(Stdio::null()).stdout(Stdio::piped()).process_group(0);
    // SAFETY: between fork and exec, `confine` makes only system calls.
    unsafe { command.pre_exec(move || confine(bytes, batch)) };
    let (child, began) = (command.spawn()?, Instant::now());
    let group = child.id() as libc::pid_t;

    let (sender, receiver) = mpsc::channel();
    std::thread::scope(|scope| {
        scope.spawn(move || sender.send(child.wait_with_output()));
        loop {
            let ending = match receiver.recv_timeout(WATCH_INTERVAL) {
                Ok(output) => return output.map(Ending::Exited),
                Err(_) if control.should_stop() => Ending::Stopped,
                Err(_) if began.elapsed() >= options.timeout => Ending::TimedOut,
                Err(_) => continue,
            };
            // SAFETY: the group is the job's, which we started.
            unsafe { libc::killpg(group, libc::SIGKILL) };
            return Ok(ending);
        }
    })
}

/// Caps the memory, and ties the job's life to that of the batch's thread that waits for it.
fn confine(memory_bytes: u64, batch: u32) -> io::Result<()> {
    let mut memory = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: each call takes plain numbers or a pointer to a local.
    unsafe {
        libc::getrlimit(libc::RLIMIT_DATA, &raw mut memory);
        memory.rlim_cur = memory.rlim_cur.min(memory_bytes);
        // Only Linux counts mapped memory towards this limit, and others may refuse to set it.
        if libc::setrlimit(libc::RLIMIT_DATA, &raw const memory) != 0 && cfg!(target_os = "linux") {
            return Err(io::Error::last_os_error());
        }
        #[cfg(target_os = "linux")]
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
        if libc::getppid() as u32 != batch {
            libc::_exit(1);
        }
    }
    Ok(())
}
