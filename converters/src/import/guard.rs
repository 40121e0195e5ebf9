//! Runs code that may panic, abort, overflow its stack or hang, so that none of these harms the caller.
//!
//! On Unix the work runs in a forked copy of the process, which works from any program. Elsewhere it runs on a
//! thread with a large stack, which guards against panics alone.

use std::io::{Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use crate::import::limits;

const STACK_BYTES: usize = 64 << 20;

const STEP: u8 = 0;
const RESULT: u8 = 1;
const PANIC: u8 = 2;
const DONE: u8 = 3;

pub type ShouldStop<'a> = &'a (dyn Fn() -> bool + Sync);

/// How the work ended early.
#[derive(Debug)]
pub struct Failure {
    /// The subject of the step that it was on.
    pub subject: Option<u64>,
    pub cause: String,
}

/// The work's line to its caller.
pub struct Watch<'a> {
    output: &'a mut dyn Write,
}

impl Watch<'_> {
    /// Starts a step, which may take this much processor time. A busy machine therefore doesn't fail it.
    pub fn step(&mut self, subject: u64, allowance: Duration) {
        self.message(STEP, &[subject.to_le_bytes(), (allowance.as_millis() as u64).to_le_bytes()].concat());
        platform::limit_processor_time(allowance);
    }

    pub fn send(&mut self, result: &[u8]) {
        self.message(RESULT, result);
    }

    fn message(&mut self, tag: u8, body: &[u8]) {
        // If the caller has gone, there is nobody to tell.
        let _ = self.output.write_all(&[&[tag][..], &(body.len() as u64).to_le_bytes(), body].concat());
    }
}

/// The time for one face, and a little more for each further piece of work in the same step.
pub fn allowance(pieces: usize) -> Duration {
    Duration::from_secs(limits::KERNEL_SECONDS) + Duration::from_millis(20 * pieces as u64)
}

/// Returns what the work sent, in order. `should_stop` is asked at each step.
pub fn run(should_stop: ShouldStop, work: impl FnOnce(&mut Watch) + Send) -> Result<Vec<Vec<u8>>, Failure> {
    let guarded = |output: &mut dyn Write| {
        let mut watch = Watch { output };
        match catch_unwind(AssertUnwindSafe(|| work(&mut watch))) {
            Ok(()) => watch.message(DONE, &[]),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                watch.message(PANIC, text.unwrap_or("no message").as_bytes());
            }
        }
    };
    // The forked process inherits this thread's stack, so the caller's own may be small.
    let outcome = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, || platform::run(should_stop, guarded))?;
        thread.join().unwrap_or_else(|_| Err(std::io::Error::other("its watcher panicked")))
    });
    outcome.unwrap_or_else(|error| Err(Failure { subject: None, cause: format!("could not start: {error}") }))
}

/// Reads messages until the work is done. `on_step` hears each allowance. A failure's cause is empty if the line went dead.
fn listen<R: Read>(
    input: &mut R,
    should_stop: ShouldStop,
    on_step: impl Fn(&mut R, Duration),
) -> Result<Vec<Vec<u8>>, Failure> {
    let (mut results, mut subject) = (Vec::new(), None);
    loop {
        let mut receive = || {
            let mut head = [0; 9];
            input.read_exact(&mut head)?;
            let [tag, size @ ..] = head;
            let mut body = vec![0; u64::from_le_bytes(size) as usize];
            input.read_exact(&mut body).map(|()| (tag, body))
        };
        let cause = match receive() {
            Ok((STEP, _)) if should_stop() => "was stopped".to_owned(),
            Ok((STEP, body)) => {
                let words: Vec<u64> = body.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
                subject = Some(words[0]);
                on_step(input, Duration::from_millis(words[1]));
                continue;
            }
            Ok((RESULT, body)) => {
                results.push(body);
                continue;
            }
            Ok((DONE, _)) => return Ok(results),
            Ok((_, message)) => format!("panicked: {}", String::from_utf8_lossy(&message)),
            Err(error) if error.kind() == std::io::ErrorKind::WouldBlock => "hung".to_owned(),
            Err(_) => String::new(),
        };
        return Err(Failure { subject, cause });
    }
}

#[cfg(unix)]
mod platform {
    use std::io::{self, BufReader, Write};
    use std::os::fd::AsRawFd;
    use std::os::unix::net::UnixStream;
    use std::time::Duration;

    use super::{Failure, ShouldStop, listen};

    /// A step that waits for ever uses no processor time, so it also gets this many times its allowance by the clock.
    const PATIENCE: u32 = 30;
    const FIRST_STEP: Duration = Duration::from_secs(60);
    /// Where the child keeps its line, just after the standard streams.
    const LINE: libc::c_int = 3;

    pub fn run(
        should_stop: ShouldStop,
        work: impl FnOnce(&mut dyn Write),
    ) -> io::Result<Result<Vec<Vec<u8>>, Failure>> {
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_read_timeout(Some(FIRST_STEP))?;
        // SAFETY: the child only computes, allocates and writes to its line, and then leaves by `_exit`.
        // The C library keeps its allocator usable after a fork, and a lock that it inherits held counts as a hang.
        let child = unsafe { libc::fork() };
        if child < 0 {
            return Err(io::Error::last_os_error());
        }
        if child == 0 {
            // SAFETY: this is the child, which never returns to code that owns the descriptors.
            unsafe {
                let mut line = isolate(theirs.as_raw_fd());
                work(&mut line);
                libc::_exit(0);
            }
        }
        drop(theirs);
        let outcome = listen(&mut BufReader::new(ours), should_stop, |input, allowance| {
            let _ = input.get_ref().set_read_timeout(Some(allowance * PATIENCE));
        });
        let mut status = 0;
        // SAFETY: the child is ours, and has not been waited for. A dead line means that it has gone already.
        unsafe {
            if !matches!(&outcome, Err(failure) if failure.cause.is_empty())
                && libc::waitpid(child, &mut status, libc::WNOHANG) == 0
            {
                libc::kill(child, libc::SIGKILL);
            }
            while libc::waitpid(child, &mut status, 0) < 0
                && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
            {}
        }
        Ok(outcome.map_err(|failure| {
            let cause = match libc::WTERMSIG(status) {
                _ if !failure.cause.is_empty() => failure.cause,
                libc::SIGPROF => "hung".to_owned(),
                signal => format!("crashed with signal {signal}"),
            };
            Failure { cause, ..failure }
        }))
    }

    /// Cuts the child off from the parent's files and signal handlers, and ties its life to the parent's.
    unsafe fn isolate(line: libc::c_int) -> UnixStream {
        // SAFETY: plain system calls on the child's own descriptors and settings.
        unsafe {
            libc::dup2(line, LINE);
            let nowhere = libc::open(c"/dev/null".as_ptr(), libc::O_RDWR);
            for stream in 0..LINE {
                libc::dup2(nowhere, stream);
            }
            for descriptor in LINE + 1..libc::sysconf(libc::_SC_OPEN_MAX).clamp(256, 4096) as libc::c_int {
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
            #[cfg(target_os = "linux")]
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            std::os::fd::FromRawFd::from_raw_fd(LINE)
        }
    }

    pub fn limit_processor_time(allowance: Duration) {
        let it_value = libc::timeval { tv_sec: allowance.as_secs() as _, tv_usec: allowance.subsec_micros() as _ };
        let timer = libc::itimerval { it_interval: libc::timeval { tv_sec: 0, tv_usec: 0 }, it_value };
        // SAFETY: the timer is a valid value, and the old one is not asked for.
        unsafe { libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut()) };
    }
}

#[cfg(not(unix))]
mod platform {
    use std::io::{self, Write};
    use std::time::Duration;

    use super::{Failure, ShouldStop, listen};

    pub fn run(
        should_stop: ShouldStop,
        work: impl FnOnce(&mut dyn Write),
    ) -> io::Result<Result<Vec<Vec<u8>>, Failure>> {
        let mut messages = Vec::new();
        work(&mut messages);
        Ok(listen(&mut &messages[..], should_stop, |_, _| {}))
    }

    pub fn limit_processor_time(_allowance: Duration) {}
}

#[cfg(all(test, unix))]
mod tests {
    use std::hint::black_box;

    use super::*;

    fn failure_of(allowance: Duration, misbehave: fn()) -> String {
        let failure = run(&|| false, |watch| {
            watch.step(42, allowance);
            misbehave();
        })
        .unwrap_err();
        assert_eq!(failure.subject, Some(42));
        failure.cause
    }

    #[test]
    fn results_arrive_in_order_and_the_process_is_gone() {
        let results = run(&|| false, |watch| {
            watch.send(&std::process::id().to_le_bytes());
            watch.send(&vec![7; 1 << 20]);
        })
        .unwrap();
        assert_eq!(results[1], vec![7; 1 << 20]);
        let child = i32::from_le_bytes(results[0][..].try_into().unwrap());
        assert_ne!(child as u32, std::process::id());
        assert_eq!(unsafe { libc::waitpid(child, std::ptr::null_mut(), libc::WNOHANG) }, -1);
    }

    #[test]
    fn a_panic_an_abort_and_a_stack_overflow_become_failures() {
        fn descend(depth: u64) -> u64 {
            if black_box(true) { descend(black_box([depth; 64])[0] + 1) + 1 } else { 0 }
        }
        let long = Duration::from_secs(5);
        assert_eq!(failure_of(long, || std::panic::resume_unwind(Box::new("bad face"))), "panicked: bad face");
        assert!(failure_of(long, || std::process::abort()).starts_with("crashed"));
        assert!(failure_of(long, || _ = black_box(descend(0))).starts_with("crashed"));
    }

    #[test]
    fn work_outlives_a_ctrl_c_but_ends_when_its_caller_stops() {
        let interrupted = run(&|| false, |watch| {
            unsafe { libc::raise(libc::SIGINT) };
            watch.send(&[1]);
        });
        assert_eq!(interrupted.unwrap(), [[1]]);
        let endless = run(&|| true, |watch| {
            while black_box(true) {
                watch.step(1, Duration::from_secs(5));
            }
        });
        assert_eq!(endless.unwrap_err().cause, "was stopped");
    }

    #[test]
    fn spinning_and_waiting_for_ever_are_both_hangs() {
        assert_eq!(failure_of(Duration::from_millis(30), || while black_box(true) {}), "hung");
        assert_eq!(failure_of(Duration::from_millis(10), || std::thread::sleep(Duration::MAX)), "hung");
    }
}
