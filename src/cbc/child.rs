//! Runs a computation in a forked child, so that it works from any program that links the library.

use std::time::Duration;

use crate::Control;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Died,
    TimedOut,
    Stopped,
}

#[cfg(unix)]
pub fn run(work: impl FnOnce() -> Vec<f64>, deadline: Duration, control: &Control) -> Result<Vec<f64>, Failure> {
    use std::os::fd::AsRawFd;

    let (reader, writer) = std::io::pipe().map_err(|_| Failure::Died)?;
    let parent = std::process::id();
    // SAFETY: the child only computes on its copy of memory, writes to the pipe and leaves by `_exit`.
    let child = unsafe { libc::fork() };
    if child == 0 {
        unix::serve(work, writer.as_raw_fd(), parent);
    }
    drop(writer);
    if child < 0 {
        return Err(Failure::Died);
    }
    let outcome = unix::receive(reader, deadline, control);
    // SAFETY: the child is ours and not yet reaped, so its number names no other process.
    unsafe {
        libc::kill(child, libc::SIGKILL);
        while libc::waitpid(child, std::ptr::null_mut(), 0) < 0
            && std::io::Error::last_os_error().kind() == std::io::ErrorKind::Interrupted
        {}
    }
    outcome
}

/// Without `fork` there is no safe place to run CBC, and callers go on without it.
#[cfg(not(unix))]
pub fn run(_: impl FnOnce() -> Vec<f64>, _: Duration, _: &Control) -> Result<Vec<f64>, Failure> {
    Err(Failure::Died)
}

#[cfg(unix)]
mod unix {
    use std::fs::File;
    use std::io::{ErrorKind, PipeReader, Read, Write};
    use std::os::fd::{AsRawFd, FromRawFd, RawFd};
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::time::{Duration, Instant};

    use super::{Control, Failure};

    const RESULT: RawFd = 3;
    const POLL_MILLISECONDS: i32 = 20;

    /// Writes the count of numbers, then the numbers.
    pub fn serve(work: impl FnOnce() -> Vec<f64>, writer: RawFd, parent: u32) -> ! {
        // SAFETY: plain system calls on this process's own descriptors and signals.
        let mut pipe = unsafe {
            #[cfg(target_os = "linux")]
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            if std::os::unix::process::parent_id() != parent {
                libc::_exit(1);
            }
            // The parent's handlers would report the child's signals as its own.
            libc::signal(libc::SIGINT, libc::SIG_IGN);
            libc::signal(libc::SIGTERM, libc::SIG_DFL);
            libc::signal(libc::SIGHUP, libc::SIG_DFL);
            libc::dup2(writer, RESULT);
            let nowhere = libc::open(c"/dev/null".as_ptr(), libc::O_WRONLY);
            libc::dup2(nowhere, libc::STDOUT_FILENO);
            libc::dup2(nowhere, libc::STDERR_FILENO);
            // Inherited descriptors would keep other children's pipes, and the parent's locks, open.
            for descriptor in RESULT + 1..256 {
                libc::close(descriptor);
            }
            File::from_raw_fd(RESULT)
        };
        let sent = catch_unwind(AssertUnwindSafe(work)).is_ok_and(|numbers| {
            let bytes: Vec<u8> =
                [numbers.len() as f64].iter().chain(&numbers).flat_map(|number| number.to_ne_bytes()).collect();
            pipe.write_all(&bytes).is_ok()
        });
        // SAFETY: leaves without running the parent's destructors or flushing its buffers.
        unsafe { libc::_exit(i32::from(!sent)) }
    }

    pub fn receive(mut reader: PipeReader, deadline: Duration, control: &Control) -> Result<Vec<f64>, Failure> {
        let started = Instant::now();
        let (mut bytes, mut chunk) = (Vec::new(), vec![0; 1 << 16]);
        loop {
            if let [count, numbers @ ..] = bytes.as_chunks::<8>().0
                && f64::from_ne_bytes(*count) == numbers.len() as f64
            {
                return Ok(numbers.iter().copied().map(f64::from_ne_bytes).collect());
            }
            if control.should_stop() {
                return Err(Failure::Stopped);
            }
            if started.elapsed() >= deadline {
                return Err(Failure::TimedOut);
            }
            let mut watched = libc::pollfd { fd: reader.as_raw_fd(), events: libc::POLLIN, revents: 0 };
            // SAFETY: one valid entry is passed.
            if unsafe { libc::poll(&mut watched, 1, POLL_MILLISECONDS) } > 0 {
                match reader.read(&mut chunk) {
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    Ok(0) | Err(_) => return Err(Failure::Died),
                    Ok(count) => bytes.extend_from_slice(&chunk[..count]),
                }
            }
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    const LONG: Duration = Duration::from_secs(600);

    fn hang() -> Vec<f64> {
        loop {
            std::thread::sleep(LONG);
        }
    }

    #[test]
    fn a_result_larger_than_the_pipe_arrives_whole() {
        let numbers = || (0..50_000).map(f64::from).collect::<Vec<_>>();
        assert_eq!(run(numbers, LONG, &Control::default()), Ok(numbers()));
    }

    #[test]
    fn a_crash_a_hang_and_a_stop_end_the_child_alone() {
        let control = Control::default();
        let killed = || {
            unsafe { libc::raise(libc::SIGKILL) };
            Vec::new()
        };
        assert_eq!(run(killed, LONG, &control), Err(Failure::Died));
        assert_eq!(run(hang, Duration::from_millis(30), &control), Err(Failure::TimedOut));
        control.stop();
        assert_eq!(run(hang, LONG, &control), Err(Failure::Stopped));
    }
}
