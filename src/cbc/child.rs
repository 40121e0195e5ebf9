//! A worker process that answers requests. Starting one is slow, so it serves many.

use std::io::{ErrorKind, Read, Write};
use std::time::{Duration, Instant};

use wdp_converters::os::{Line, Task, Worker};

use crate::Control;

/// How often a wait looks at the clock and at the request to stop.
const GLANCE: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Died,
    TimedOut,
    Stopped,
}

/// Dropping it kills the child. So may the end of the thread that started it.
pub struct Child(Worker);

/// The count of the numbers, then the numbers.
fn framed(numbers: &[f64]) -> Vec<u8> {
    [numbers.len() as f64].iter().chain(numbers).flat_map(|number| number.to_ne_bytes()).collect()
}

fn is_only_waiting(error: &std::io::Error) -> bool {
    matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock | ErrorKind::TimedOut)
}

/// Reads one message, and asks `go_on` whether to keep waiting each time that a read returns.
fn receive(channel: &mut dyn Read, go_on: impl Fn() -> Result<(), Failure>) -> Result<Vec<f64>, Failure> {
    let (mut bytes, mut chunk) = (Vec::new(), vec![0; 1 << 16]);
    loop {
        if let [count, numbers @ ..] = bytes.as_chunks::<8>().0
            && f64::from_ne_bytes(*count) == numbers.len() as f64
        {
            return Ok(numbers.iter().copied().map(f64::from_ne_bytes).collect());
        }
        go_on()?;
        match channel.read(&mut chunk) {
            Err(error) if is_only_waiting(&error) => {}
            Ok(0) | Err(_) => return Err(Failure::Died),
            Ok(count) => bytes.extend_from_slice(&chunk[..count]),
        }
    }
}

impl Child {
    /// The task calls [`serve`].
    pub fn start(task: &'static Task) -> Result<Self, Failure> {
        let mut worker = Worker::start(task, task.run).map_err(|_| Failure::Died)?;
        worker.set_patience(GLANCE);
        Ok(Self(worker))
    }

    /// After a failure the child is of no more use.
    pub fn ask(&mut self, request: &[f64], deadline: Duration, control: &Control) -> Result<Vec<f64>, Failure> {
        let started = Instant::now();
        let go_on = || match () {
            () if control.should_stop() => Err(Failure::Stopped),
            () if started.elapsed() >= deadline => Err(Failure::TimedOut),
            () => Ok(()),
        };
        let mut unsent = &framed(request)[..];
        while !unsent.is_empty() {
            match self.0.write(unsent) {
                Err(error) if is_only_waiting(&error) => go_on()?,
                Ok(0) | Err(_) => return Err(Failure::Died),
                Ok(count) => unsent = &unsent[count..],
            }
        }
        receive(&mut self.0, go_on)
    }
}

pub fn serve(line: &mut dyn Line, answer: fn(&[f64]) -> Vec<f64>) {
    while let Ok(request) = receive(line, || Ok(()))
        && line.write_all(&framed(&answer(&request))).is_ok()
    {}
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

    wdp_converters::task!(REVERSE = |line| serve(line, |request| request.iter().rev().copied().collect()));
    wdp_converters::task!(CRASH = |line| serve(line, |_| std::process::abort()));
    wdp_converters::task!(HANG = |line| serve(line, hang));

    #[test]
    fn messages_larger_than_the_channel_arrive_whole_again_and_again() {
        let mut child = Child::start(&REVERSE).unwrap();
        let numbers: Vec<f64> = (0..100_000).map(f64::from).collect();
        let reversed = child.ask(&numbers, LONG, &Control::default()).unwrap();
        assert_eq!(reversed[0], 99_999.0);
        assert_eq!(child.ask(&reversed, LONG, &Control::default()), Ok(numbers));
    }

    #[test]
    fn a_crash_a_hang_and_a_stop_end_the_child_alone() {
        let control = Control::default();
        assert_eq!(Child::start(&CRASH).unwrap().ask(&[], LONG, &control), Err(Failure::Died));
        assert_eq!(Child::start(&HANG).unwrap().ask(&[], GLANCE, &control), Err(Failure::TimedOut));
        control.stop();
        assert_eq!(Child::start(&HANG).unwrap().ask(&[], LONG, &control), Err(Failure::Stopped));
    }
}
