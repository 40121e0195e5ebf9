//! A worker is this program, started again and taken over before its `main`.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use windows_sys::Win32::Foundation::{FILETIME, STATUS_STACK_OVERFLOW, WAIT_TIMEOUT};
use windows_sys::Win32::System::Diagnostics::Debug::{SEM_FAILCRITICALERRORS, SEM_NOGPFAULTERRORBOX, SetErrorMode};
use windows_sys::Win32::System::LibraryLoader::{
    GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT, GetModuleHandleExW,
    GetModuleHandleW,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, GetProcessTimes, WaitForSingleObject};

use super::process::{Confined, exit_at_once, note_memory};
use crate::os::{Ending, Line, Task};

/// Holds the name of a worker's task.
const VARIABLE: &str = "WDP_WORKER";
const STACK_BYTES: usize = 64 << 20;
const HUNG: i32 = 124;
const GLANCE_MILLISECONDS: u32 = 20;

/// The processor time at which this worker counts as hung, in units of 100 ns.
static DEADLINE: AtomicU64 = AtomicU64::new(u64::MAX);

unsafe extern "C" {
    fn _close(descriptor: i32) -> i32;
    /// Runs C++'s constructors, once. MinGW does that only just before `main`.
    #[cfg(target_env = "gnu")]
    fn __main();
}

/// Dropping it kills the process.
pub struct Worker {
    job: Confined,
    child: Child,
    requests: ChildStdin,
    /// A read from a pipe can't time out, so a thread reads for us.
    replies: Receiver<Vec<u8>>,
    unread: VecDeque<u8>,
    patience: Duration,
}

/// Whether this code is in the program itself. A DLL's host can't be started again as a worker.
fn is_in_program() -> bool {
    let (flags, mut own) =
        (GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT, null_mut());
    // SAFETY: with that flag the name is any address in the module, and the call only fills in the handle.
    unsafe {
        GetModuleHandleExW(flags, (&raw const DEADLINE).cast(), &raw mut own) != 0 && own == GetModuleHandleW(null())
    }
}

impl Worker {
    /// Whether a worker starts with a copy of our memory, and so runs `with_memory` in place of its task.
    pub const SHARES_MEMORY: bool = false;

    pub fn start(task: &'static Task, _with_memory: impl FnOnce(&mut dyn Line)) -> io::Result<Self> {
        if !is_in_program() {
            return Err(io::Error::other("wdp is linked into a DLL; link it into a program, or run wdp.exe"));
        }
        // Should the hook be missing, `main` would start workers without end.
        if std::env::var_os(VARIABLE).is_some() {
            return Err(io::Error::other(format!("{VARIABLE} is set, but names no task of this program")));
        }
        let mut command = Command::new(std::env::current_exe()?);
        command.env(VARIABLE, task.name).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let (job, mut child) = Confined::spawn(&mut command, u64::MAX)?;
        let (requests, mut output) = child.stdin.take().zip(child.stdout.take()).ok_or(ErrorKind::BrokenPipe)?;
        let (sender, replies) = mpsc::channel();
        std::thread::Builder::new().spawn(move || {
            let mut chunk = vec![0; 1 << 16];
            while let Ok(count @ 1..) = output.read(&mut chunk)
                && sender.send(chunk[..count].to_vec()).is_ok()
            {}
        })?;
        Ok(Self { job, child, requests, replies, unread: VecDeque::new(), patience: Duration::MAX })
    }

    /// A read that has waited this long fails with `WouldBlock`.
    pub fn set_patience(&mut self, patience: Duration) {
        self.patience = patience;
    }

    /// For one whose line has gone dead.
    pub fn ending(mut self) -> Ending {
        match self.child.wait().ok().and_then(|status| status.code()).unwrap_or_default() {
            HUNG => Ending::Hung,
            code => Ending::Crashed(format!("code {code:#x}")),
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        note_memory(self.child.as_raw_handle());
        self.job.kill();
        _ = self.child.wait();
    }
}

impl Read for Worker {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            self.unread = match self.replies.recv_timeout(self.patience) {
                Err(RecvTimeoutError::Timeout) => return Err(ErrorKind::WouldBlock.into()),
                chunk => chunk.unwrap_or_default().into(),
            };
        }
        self.unread.read(bytes)
    }
}

impl Write for Worker {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.requests.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A worker's standard input and output.
struct Pipes([File; 2]);

impl Read for Pipes {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0[0].read(bytes)
    }
}

impl Write for Pipes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0[1].write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Returns only if this process was not started for the task.
#[doc(hidden)]
pub fn serve_if_asked(task: &'static Task) {
    if std::env::var_os(VARIABLE).is_none_or(|name| name != task.name) {
        return;
    }
    let serve = || -> io::Result<()> {
        let [input, output] = [io::stdin().as_handle(), io::stdout().as_handle()].map(|pipe| pipe.try_clone_to_owned());
        let mut pipes = Pipes([input?.into(), output?.into()]);
        // SAFETY: no other thread runs yet. What the task prints must stay out of its line, which is a copy of the handle.
        unsafe {
            SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
            _close(1);
            #[cfg(target_env = "gnu")]
            __main();
        }
        let work = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || (task.run)(&mut pipes))?;
        // SAFETY: the handle is open for as long as `work` lives.
        while unsafe { WaitForSingleObject(work.as_raw_handle(), GLANCE_MILLISECONDS) } == WAIT_TIMEOUT {
            if processor_time() > DEADLINE.load(Ordering::Relaxed) {
                exit_at_once(HUNG);
            }
        }
        // Wine ends only the thread that has run out of stack.
        if !work.is_finished() {
            exit_at_once(STATUS_STACK_OVERFLOW);
        }
        Ok(())
    };
    exit_at_once(serve().is_err().into())
}

fn processor_time() -> u64 {
    let [mut created, mut ended, mut kernel, mut user] = [FILETIME::default(); 4];
    // SAFETY: the call only fills in the four locals.
    unsafe { GetProcessTimes(GetCurrentProcess(), &raw mut created, &raw mut ended, &raw mut kernel, &raw mut user) };
    [kernel, user].iter().map(|time| u64::from(time.dwHighDateTime) << 32 | u64::from(time.dwLowDateTime)).sum()
}

/// Ends the worker that calls it as hung, once it has used so much more. A later call starts afresh.
pub fn limit_processor_time(allowance: Duration) {
    DEADLINE.store(processor_time().saturating_add((allowance.as_nanos() / 100) as u64), Ordering::Relaxed);
}
