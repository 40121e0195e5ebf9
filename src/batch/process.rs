//! Runs one job in a process of its own, under limits.

use std::io;
use std::process::{Command, Output, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use wdp_converters::os::Confined;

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
    command.stdin(Stdio::null()).stdout(Stdio::piped());
    let (job, child) = Confined::spawn(&mut command, options.memory_megabytes.saturating_mul(1 << 20))?;
    let began = Instant::now();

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
            job.kill();
            return Ok(ending);
        }
    })
}
