//! Runs code that may panic, abort, overflow its stack or hang in a worker process, so that none of these harms the caller.

use std::io::{self, BufReader, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::limits;
use crate::os::{self, Ending, Line, Task, Worker};

const STACK_BYTES: usize = 64 << 20;
/// A step that waits for ever uses no processor time, so it also gets this many times its allowance by the clock.
const PATIENCE: u32 = 30;
const FIRST_STEP: Duration = Duration::from_secs(60);

const STEP: u8 = 0;
const RESULT: u8 = 1;
const PANIC: u8 = 2;
const DONE: u8 = 3;
const REQUEST: u8 = 4;

pub type ShouldStop<'a> = &'a (dyn Fn() -> bool + Sync);

/// How the work ended early.
#[derive(Debug)]
pub struct Failure {
    /// The subject of the step that it was on.
    pub subject: Option<u64>,
    pub cause: String,
}

/// The same work, for a worker that has none of our memory. Its task calls [`serve`].
pub struct Request<'a, S> {
    pub task: &'static Task,
    pub file: &'a [u8],
    pub settings: &'a (dyn Fn() -> S + Sync),
}

/// The work's line to its caller.
pub struct Watch<'a> {
    output: &'a mut dyn Line,
}

impl Watch<'_> {
    /// Starts a step, which may take this much processor time. A busy machine therefore doesn't fail it.
    pub fn step(&mut self, subject: u64, allowance: Duration) {
        send(self.output, STEP, &[subject.to_le_bytes(), (allowance.as_millis() as u64).to_le_bytes()].concat());
        os::limit_processor_time(allowance);
    }

    pub fn send(&mut self, result: &[u8]) {
        send(self.output, RESULT, result);
    }
}

/// If the other end has gone, the next read finds that out.
fn send(line: &mut dyn Write, tag: u8, body: &[u8]) {
    _ = line.write_all(&[&[tag][..], &(body.len() as u64).to_le_bytes(), body].concat());
}

fn receive(line: &mut dyn Read) -> io::Result<(u8, Vec<u8>)> {
    let mut head = [0; 9];
    line.read_exact(&mut head)?;
    let [tag, size @ ..] = head;
    let mut body = vec![0; u64::from_le_bytes(size) as usize];
    line.read_exact(&mut body).map(|()| (tag, body))
}

/// The time for one face, and a little more for each further piece of work in the same step.
pub fn allowance(pieces: usize) -> Duration {
    Duration::from_secs(limits::KERNEL_SECONDS) + Duration::from_millis(20 * pieces as u64)
}

fn watched(output: &mut dyn Line, work: impl FnOnce(&mut Watch)) {
    match catch_unwind(AssertUnwindSafe(|| work(&mut Watch { output }))) {
        Ok(()) => send(output, DONE, &[]),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            send(output, PANIC, text.unwrap_or("no message").as_bytes());
        }
    }
}

/// Answers a [`Request`].
pub fn serve<S: DeserializeOwned>(line: &mut dyn Line, work: impl FnOnce(&[u8], S, &mut Watch)) {
    let (Ok((_, file)), Ok((_, settings))) = (receive(line), receive(line)) else { return };
    if let Ok(settings) = serde_json::from_slice(&settings) {
        watched(line, |watch| work(&file, settings, watch));
    }
}

/// Returns what the work sent, in order. `should_stop` is asked at each step.
pub fn run<S: Serialize>(
    should_stop: ShouldStop,
    request: Request<S>,
    work: impl FnOnce(&mut Watch) + Send,
) -> Result<Vec<Vec<u8>>, Failure> {
    let start_and_listen = || {
        let mut worker = Worker::start(request.task, |line| watched(line, work))?;
        if !Worker::SHARES_MEMORY {
            send(&mut worker, REQUEST, request.file);
            send(&mut worker, REQUEST, &serde_json::to_vec(&(request.settings)())?);
        }
        Ok(listen(worker, should_stop))
    };
    // A forked worker inherits this thread's stack, so the caller's own may be small.
    let outcome = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, start_and_listen)?;
        thread.join().unwrap_or_else(|_| Err(io::Error::other("its watcher panicked")))
    });
    outcome.unwrap_or_else(|error| Err(Failure { subject: None, cause: format!("could not start: {error}") }))
}

fn listen(mut worker: Worker, should_stop: ShouldStop) -> Result<Vec<Vec<u8>>, Failure> {
    worker.set_patience(FIRST_STEP);
    let (mut line, mut results, mut subject) = (BufReader::new(worker), Vec::new(), None);
    let cause = loop {
        match receive(&mut line) {
            Ok((STEP, _)) if should_stop() => break "was stopped".to_owned(),
            Ok((STEP, body)) => {
                let words: Vec<u64> = body.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
                subject = Some(words[0]);
                line.get_mut().set_patience(Duration::from_millis(words[1]) * PATIENCE);
            }
            Ok((RESULT, body)) => results.push(body),
            Ok((DONE, _)) => return Ok(results),
            Ok((_, message)) => break format!("panicked: {}", String::from_utf8_lossy(&message)),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => break "hung".to_owned(),
            Err(_) => match line.into_inner().ending() {
                Ending::Hung => break "hung".to_owned(),
                Ending::Crashed(how) => break format!("crashed with {how}"),
            },
        }
    };
    Err(Failure { subject, cause })
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;

    use super::*;

    fn descend(depth: u64) -> u64 {
        if black_box(true) { descend(black_box([depth; 64])[0] + 1) + 1 } else { 0 }
    }

    fn behave(file: &[u8], (way, milliseconds): (String, u64), watch: &mut Watch) {
        watch.step(42, Duration::from_millis(milliseconds));
        match way.as_str() {
            "panic" => std::panic::resume_unwind(Box::new("bad face")),
            "abort" => std::process::abort(),
            "overflow" => _ = black_box(descend(0)),
            "spin" => while black_box(true) {},
            "wait" => std::thread::sleep(Duration::from_secs(3600)),
            #[cfg(unix)]
            "interrupt" => _ = unsafe { libc::raise(libc::SIGINT) },
            _ => {}
        }
        watch.send(&std::process::id().to_le_bytes());
        watch.send(file);
    }

    crate::task!(BEHAVE = |line| serve(line, behave));

    fn outcome(way: &str, milliseconds: u64, should_stop: bool) -> Result<Vec<Vec<u8>>, String> {
        let (file, settings) = (&vec![7; 1 << 20], || (way.to_owned(), milliseconds));
        let request = Request { task: &BEHAVE, file, settings: &settings };
        run(&|| should_stop, request, |watch| behave(file, settings(), watch)).map_err(|failure| {
            assert_eq!(failure.subject, (!should_stop).then_some(42));
            failure.cause
        })
    }

    #[test]
    fn results_arrive_in_order_and_the_process_is_gone() {
        let results = outcome("well", 5000, false).unwrap();
        assert_eq!(results[1], vec![7; 1 << 20]);
        let child = i32::from_le_bytes(results[0][..].try_into().unwrap());
        assert_ne!(child as u32, std::process::id());
        #[cfg(unix)]
        assert_eq!(unsafe { libc::waitpid(child, std::ptr::null_mut(), libc::WNOHANG) }, -1);
    }

    #[test]
    fn a_panic_an_abort_and_a_stack_overflow_become_failures() {
        assert_eq!(outcome("panic", 5000, false).unwrap_err(), "panicked: bad face");
        assert!(outcome("abort", 5000, false).unwrap_err().starts_with("crashed"));
        assert!(outcome("overflow", 5000, false).unwrap_err().starts_with("crashed"));
    }

    #[test]
    fn work_outlives_a_ctrl_c_but_ends_when_its_caller_stops() {
        assert_eq!(outcome("interrupt", 5000, false).unwrap().len(), 2);
        assert_eq!(outcome("wait", 5000, true).unwrap_err(), "was stopped");
    }

    #[test]
    fn spinning_and_waiting_for_ever_are_both_hangs() {
        assert_eq!(outcome("spin", 30, false).unwrap_err(), "hung");
        assert_eq!(outcome("wait", 10, false).unwrap_err(), "hung");
    }
}
