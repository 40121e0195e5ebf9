//! A worker is a forked copy of this process.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsRawFd, FromRawFd, RawFd};
use std::os::unix::net::UnixStream;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use super::process::{die_with, exit_at_once};
use crate::os::{Ending, Line, Task};

/// Where a worker keeps its line, just after the standard streams.
const LINE: RawFd = 3;

/// Dropping it kills the process. On Linux, so does the end of the thread that started it.
pub struct Worker {
    /// Until it has been waited for.
    process: Option<libc::pid_t>,
    line: UnixStream,
}

impl Worker {
    /// Whether a worker starts with a copy of our memory, and so runs `with_memory` in place of its task.
    pub const SHARES_MEMORY: bool = true;

    /// It runs on a copy of this thread's stack.
    pub fn start(_task: &'static Task, with_memory: impl FnOnce(&mut dyn Line)) -> io::Result<Self> {
        let ((line, far_end), parent) = (UnixStream::pair()?, std::process::id());
        // SAFETY: the child only computes, allocates and uses its line, and then leaves by `_exit`.
        // The C library keeps its allocator usable after a fork, and a lock that it inherits held counts as a hang.
        match unsafe { libc::fork() } {
            0 => {
                let mut line = isolate(far_end.as_raw_fd(), parent);
                _ = catch_unwind(AssertUnwindSafe(|| with_memory(&mut line)));
                exit_at_once(0)
            }
            ..0 => Err(io::Error::last_os_error()),
            process => Ok(Self { process: Some(process), line }),
        }
    }

    /// A read or write that has waited this long fails with `WouldBlock`.
    pub fn set_patience(&mut self, patience: Duration) {
        _ = self.line.set_read_timeout(Some(patience));
        _ = self.line.set_write_timeout(Some(patience));
    }

    /// For one whose line has gone dead.
    pub fn ending(mut self) -> Ending {
        match libc::WTERMSIG(self.wait()) {
            libc::SIGPROF => Ending::Hung,
            signal => Ending::Crashed(format!("signal {signal}")),
        }
    }

    fn wait(&mut self) -> libc::c_int {
        let (Some(process), mut status) = (self.process.take(), 0) else { return 0 };
        // SAFETY: the child is ours, and has not been waited for.
        while unsafe { libc::waitpid(process, &raw mut status, 0) } < 0
            && io::Error::last_os_error().kind() == ErrorKind::Interrupted
        {}
        status
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // SAFETY: while the child is running, its number names no other process.
        let is_running =
            |&process: &libc::pid_t| unsafe { libc::waitpid(process, std::ptr::null_mut(), libc::WNOHANG) } == 0;
        self.process = self.process.filter(is_running);
        // SAFETY: as above.
        self.process.into_iter().for_each(|process| _ = unsafe { libc::kill(process, libc::SIGKILL) });
        self.wait();
    }
}

impl Read for Worker {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.line.read(bytes)
    }
}

impl Write for Worker {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.line.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Cuts a new worker off from its parent's files and signal handlers.
fn isolate(line: RawFd, parent: u32) -> UnixStream {
    die_with(parent);
    // SAFETY: plain system calls on the worker's own descriptors and settings. It never returns to code that owns them.
    unsafe {
        libc::dup2(line, LINE);
        let nowhere = libc::open(c"/dev/null".as_ptr(), libc::O_RDWR);
        for stream in 0..LINE {
            libc::dup2(nowhere, stream);
        }
        // They would keep other workers' lines, and the parent's locks, open.
        for descriptor in LINE + 1..libc::sysconf(libc::_SC_OPEN_MAX).clamp(256, 4096) as RawFd {
            libc::close(descriptor);
        }
        // These reach the whole process group, and it is for the parent to say what they mean.
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
            libc::signal(signal, libc::SIG_IGN);
        }
        for signal in [libc::SIGPIPE, libc::SIGPROF] {
            libc::signal(signal, libc::SIG_DFL);
        }
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        UnixStream::from_raw_fd(LINE)
    }
}

/// Ends the worker that calls it as hung, once it has used so much more. A later call starts afresh.
pub fn limit_processor_time(allowance: Duration) {
    let it_value = libc::timeval { tv_sec: allowance.as_secs() as _, tv_usec: allowance.subsec_micros() as _ };
    let timer = libc::itimerval { it_interval: libc::timeval { tv_sec: 0, tv_usec: 0 }, it_value };
    // SAFETY: the timer is a valid value, and the old one is not asked for.
    unsafe { libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut()) };
}
