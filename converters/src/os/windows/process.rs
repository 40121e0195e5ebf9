//! This process, and confined ones.

use std::io;
use std::os::windows::io::{AsRawHandle, FromRawHandle, IntoRawHandle, OwnedHandle, RawHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command};
use std::ptr::null;
use std::sync::atomic::{AtomicU64, Ordering};

use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION,
    JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE, JOB_OBJECT_LIMIT_PROCESS_MEMORY, JOBOBJECT_EXTENDED_LIMIT_INFORMATION,
    JobObjectExtendedLimitInformation, SetInformationJobObject, TerminateJobObject,
};
use windows_sys::Win32::System::ProcessStatus::{K32GetProcessMemoryInfo, PROCESS_MEMORY_COUNTERS};
use windows_sys::Win32::System::Threading::{
    CREATE_NEW_PROCESS_GROUP, DETACHED_PROCESS, GetCurrentProcess, TerminateProcess,
};

static PEAK_MEMORY: AtomicU64 = AtomicU64::new(0);

/// A child joins its own job only after it has started. Born into this one, it still ends if we are killed in between.
pub fn prepare_program() {
    if let Ok(job) = new_job(u64::MAX) {
        // SAFETY: both handles are open. The job's stays so until we end.
        unsafe { AssignProcessToJobObject(job.into_raw_handle(), GetCurrentProcess()) };
    }
}

/// Windows has no such signal.
pub fn take_termination_as_interrupt() {}

/// Runs no destructors under the other threads.
pub fn exit_at_once(code: i32) -> ! {
    // SAFETY: the handle stands for this process, and is always valid.
    unsafe { TerminateProcess(GetCurrentProcess(), code as u32) };
    std::process::abort()
}

/// The most bytes that this process, or any worker of it, has held.
pub fn peak_memory() -> u64 {
    // SAFETY: it takes nothing, and can't fail.
    note_memory(unsafe { GetCurrentProcess() });
    PEAK_MEMORY.load(Ordering::Relaxed)
}

pub(super) fn note_memory(process: RawHandle) {
    let mut counters = PROCESS_MEMORY_COUNTERS::default();
    // SAFETY: the call only fills in the counters, whose size it is told.
    unsafe { K32GetProcessMemoryInfo(process, &raw mut counters, size_of_val(&counters) as u32) };
    PEAK_MEMORY.fetch_max(counters.PeakWorkingSetSize as u64, Ordering::Relaxed);
}

fn succeeded(outcome: i32) -> io::Result<()> {
    if outcome != 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

fn new_job(memory_bytes: u64) -> io::Result<OwnedHandle> {
    let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
    let flags = &mut limits.BasicLimitInformation.LimitFlags;
    *flags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION;
    if memory_bytes < u64::MAX {
        *flags |= JOB_OBJECT_LIMIT_PROCESS_MEMORY;
        limits.ProcessMemoryLimit = usize::try_from(memory_bytes).unwrap_or(usize::MAX);
    }
    // SAFETY: the new handle is ours alone, and the limits are passed with their size.
    unsafe {
        let job = CreateJobObjectW(null(), null());
        succeeded((!job.is_null()).into())?;
        let (owned, size) = (OwnedHandle::from_raw_handle(job), size_of_val(&limits) as u32);
        succeeded(SetInformationJobObject(job, JobObjectExtendedLimitInformation, (&raw const limits).cast(), size))?;
        Ok(owned)
    }
}

/// A confined process and its workers, as a job object. They end when its handle is closed, as it is if we are killed.
pub struct Confined(OwnedHandle);

impl Confined {
    /// Each of its processes may have so much memory. Ctrl-C does not reach them.
    pub fn spawn(command: &mut Command, memory_bytes: u64) -> io::Result<(Self, Child)> {
        let job = new_job(memory_bytes)?;
        let mut child = command.creation_flags(CREATE_NEW_PROCESS_GROUP | DETACHED_PROCESS).spawn()?;
        // SAFETY: both handles are open.
        let assigned = succeeded(unsafe { AssignProcessToJobObject(job.as_raw_handle(), child.as_raw_handle()) });
        // One that has ended already can't be assigned, and needn't be.
        if let (Err(cause), Ok(None)) = (assigned, child.try_wait()) {
            _ = child.kill();
            return Err(cause);
        }
        Ok((Self(job), child))
    }

    pub fn kill(&self) {
        // SAFETY: the handle is open.
        unsafe { TerminateJobObject(self.0.as_raw_handle(), 1) };
    }
}
