//! This process, and confined ones.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};

/// Makes a file that passes the size limit an error that can be reported, rather than the end of the process.
/// A scheduler may also have left SIGCHLD ignored, which would throw away how each child ended.
pub fn prepare_program() {
    // SAFETY: neither disposition runs any code.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        libc::signal(libc::SIGCHLD, libc::SIG_DFL);
    }
}

/// Gives SIGTERM the handler that Ctrl-C has. Hang-ups are never touched, as that would undo `nohup`.
pub fn take_termination_as_interrupt() {
    // SAFETY: `sigaction` is plain numbers, and a handler that is safe for one signal is so for another.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGINT, std::ptr::null(), &raw mut action);
        libc::sigaction(libc::SIGTERM, &raw const action, std::ptr::null_mut());
    }
}

/// Runs no destructors under the other threads.
pub fn exit_at_once(code: i32) -> ! {
    // SAFETY: it takes a plain number, and does not return.
    unsafe { libc::_exit(code) }
}

/// The most bytes that this process, or any worker of it, has held.
pub fn peak_memory() -> u64 {
    let by_usage = |whose| {
        // SAFETY: `rusage` is plain numbers, and the call only fills it in.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            libc::getrusage(whose, &raw mut usage);
            usage
        };
        usage.ru_maxrss as u64 * if cfg!(target_os = "macos") { 1 } else { 1024 }
    };
    // On Linux, `getrusage` also counts what the program that started us held.
    let by_status = std::fs::read_to_string("/proc/self/status").ok().and_then(|status| {
        let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
        Some(kibibytes.parse::<u64>().ok()? * 1024)
    });
    by_status.unwrap_or_else(|| by_usage(libc::RUSAGE_SELF)).max(by_usage(libc::RUSAGE_CHILDREN))
}

/// A confined process and its workers.
pub struct Confined(libc::pid_t);

impl Confined {
    /// Each of its processes may have so much memory. Ctrl-C does not reach them.
    pub fn spawn(command: &mut Command, memory_bytes: u64) -> io::Result<(Self, Child)> {
        let parent = std::process::id();
        // SAFETY: between fork and exec, `confine` makes only system calls.
        let child = unsafe { command.process_group(0).pre_exec(move || confine(memory_bytes, parent)) }.spawn()?;
        Ok((Self(child.id() as libc::pid_t), child))
    }

    pub fn kill(&self) {
        // SAFETY: the group is one that we started.
        unsafe { libc::killpg(self.0, libc::SIGKILL) };
    }
}

fn confine(memory_bytes: u64, parent: u32) -> io::Result<()> {
    let mut memory = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: each call takes plain numbers or a pointer to a local.
    unsafe {
        libc::getrlimit(libc::RLIMIT_DATA, &raw mut memory);
        memory.rlim_cur = memory.rlim_cur.min(memory_bytes);
        // Only Linux counts mapped memory towards this limit, and others may refuse to set it.
        if libc::setrlimit(libc::RLIMIT_DATA, &raw const memory) != 0 && cfg!(target_os = "linux") {
            return Err(io::Error::last_os_error());
        }
    }
    die_with(parent);
    Ok(())
}

/// On Linux, ties a new process's life to that of the thread that started it.
pub(super) fn die_with(parent: u32) {
    // SAFETY: it takes plain numbers.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL)
    };
    if std::os::unix::process::parent_id() != parent {
        exit_at_once(1);
    }
}
