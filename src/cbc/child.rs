//! A forked child that answers requests, so that it works from any program that links the library.
//!
//! Forking costs more the larger the process is, so one child serves many requests.

use std::io::{ErrorKind, Read, Write};
use std::os::fd::{AsRawFd, FromRawFd, RawFd};
use std::os::unix::net::UnixStream;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use crate::Control;

const CHANNEL: RawFd = 3;
/// How often a wait looks at the clock and at the request to stop.
const GLANCE: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Died,
    TimedOut,
    Stopped,
}

/// Dropping it kills the child. So does the end of the thread that started it.
pub struct Child {
    process: libc::pid_t,
    channel: UnixStream,
}

/// The count of the numbers, then the numbers.
fn framed(numbers: &[f64]) -> Vec<u8> {
    [numbers.len() as f64].iter().chain(numbers).flat_map(|number| number.to_ne_bytes()).collect()
}

/// Reads one message, and asks `go_on` whether to keep waiting each time that a read returns.
fn receive(mut channel: &UnixStream, go_on: impl Fn() -> Result<(), Failure>) -> Result<Vec<f64>, Failure> {
    let (mut bytes, mut chunk) = (Vec::new(), vec![0; 1 << 16]);
    loop {
        if let [count, numbers @ ..] = bytes.as_chunks::<8>().0
            && f64::from_ne_bytes(*count) == numbers.len() as f64
        {
            return Ok(numbers.iter().copied().map(f64::from_ne_bytes).collect());
        }
        go_on()?;
        match channel.read(&mut chunk) {
            Err(error)
                if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock | ErrorKind::TimedOut) => {}
            Ok(0) | Err(_) => return Err(Failure::Died),
            Ok(count) => bytes.extend_from_slice(&chunk[..count]),
        }
    }
}

impl Child {
    pub fn start(answer: fn(&[f64]) -> Vec<f64>) -> Result<Self, Failure> {
        let (channel, far_end) = UnixStream::pair().map_err(|_| Failure::Died)?;
        channel.set_read_timeout(Some(GLANCE)).map_err(|_| Failure::Died)?;
        let parent = std::process::id();
        // SAFETY: the child only computes on its copy of memory, uses its channel and leaves by `_exit`.
        match unsafe { libc::fork() } {
            0 => serve(answer, far_end.as_raw_fd(), parent),
            ..0 => Err(Failure::Died),
            process => Ok(Self { process, channel }),
        }
    }

    /// After a failure the child is of no more use.
    pub fn ask(&mut self, request: &[f64], deadline: Duration, control: &Control) -> Result<Vec<f64>, Failure> {
        let started = Instant::now();
        self.channel.set_write_timeout(Some(deadline.max(GLANCE))).map_err(|_| Failure::Died)?;
        self.channel.write_all(&framed(request)).map_err(|_| Failure::Died)?;
        receive(&self.channel, || match () {
            () if control.should_stop() => Err(Failure::Stopped),
            () if started.elapsed() >= deadline => Err(Failure::TimedOut),
            () => Ok(()),
        })
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        // SAFETY: the child is ours and not yet reaped, so its number names no other process.
        unsafe {
            libc::kill(self.process, libc::SIGKILL);
            while libc::waitpid(self.process, std::ptr::null_mut(), 0) < 0
                && std::io::Error::last_os_error().kind() == ErrorKind::Interrupted
            {}
        }
    }
}

fn serve(answer: fn(&[f64]) -> Vec<f64>, far_end: RawFd, parent: u32) -> ! {
    // SAFETY: plain system calls on this process's own descriptors and signals.
    let mut channel = unsafe {
        #[cfg(target_os = "linux")]
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
        if std::os::unix::process::parent_id() != parent {
            libc::_exit(1);
        }
        // The parent's handlers would report the child's signals as its own.
        libc::signal(libc::SIGINT, libc::SIG_IGN);
        libc::signal(libc::SIGTERM, libc::SIG_DFL);
        libc::signal(libc::SIGHUP, libc::SIG_IGN);
        libc::dup2(far_end, CHANNEL);
        let nowhere = libc::open(c"/dev/null".as_ptr(), libc::O_WRONLY);
        libc::dup2(nowhere, libc::STDOUT_FILENO);
        libc::dup2(nowhere, libc::STDERR_FILENO);
        // Inherited descriptors would keep other children's channels, and the parent's locks, open.
        for descriptor in CHANNEL + 1..1024 {
            libc::close(descriptor);
        }
        UnixStream::from_raw_fd(CHANNEL)
    };
    while let Ok(request) = receive(&channel, || Ok(()))
        && let Ok(reply) = catch_unwind(AssertUnwindSafe(|| answer(&request)))
        && channel.write_all(&framed(&reply)).is_ok()
    {}
    // SAFETY: leaves without running the parent's destructors or flushing its buffers.
    unsafe { libc::_exit(0) }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LONG: Duration = Duration::from_secs(600);

    fn hang(_: &[f64]) -> Vec<f64> {
        loop {
            std::thread::sleep(LONG);
        }
    }

    #[test]
    fn messages_larger_than_the_channel_arrive_whole_again_and_again() {
        let mut child = Child::start(|request| request.iter().rev().copied().collect()).unwrap();
        let numbers: Vec<f64> = (0..100_000).map(f64::from).collect();
        let reversed = child.ask(&numbers, LONG, &Control::default()).unwrap();
        assert_eq!(reversed[0], 99_999.0);
        assert_eq!(child.ask(&reversed, LONG, &Control::default()), Ok(numbers));
    }

    #[test]
    fn a_crash_a_hang_and_a_stop_end_the_child_alone() {
        let control = Control::default();
        let killed = |_: &[f64]| {
            unsafe { libc::raise(libc::SIGKILL) };
            Vec::new()
        };
        assert_eq!(Child::start(killed).unwrap().ask(&[], LONG, &control), Err(Failure::Died));
        assert_eq!(Child::start(hang).unwrap().ask(&[], GLANCE, &control), Err(Failure::TimedOut));
        control.stop();
        assert_eq!(Child::start(hang).unwrap().ask(&[], LONG, &control), Err(Failure::Stopped));
    }
}
