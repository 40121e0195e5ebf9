//! Files and folders.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use std::time::Duration;

use windows_sys::Win32::Foundation::{ERROR_ACCESS_DENIED, ERROR_DELETE_PENDING, ERROR_SHARING_VIOLATION};
use windows_sys::Win32::Storage::FileSystem::FILE_FLAG_DELETE_ON_CLOSE;

const PAUSE: Duration = Duration::from_millis(25);
/// A virus scanner or an indexer holds a new file for a moment. A viewer holds it for longer than so many pauses.
const PATIENCE: usize = 80;

fn is_held(cause: &io::Error) -> bool {
    let codes = [ERROR_SHARING_VIOLATION, ERROR_ACCESS_DENIED, ERROR_DELETE_PENDING];
    cause.raw_os_error().is_some_and(|code| codes.contains(&(code as u32)))
}

fn patiently<T>(attempt: impl Fn() -> io::Result<T>) -> io::Result<T> {
    for _ in 0..PATIENCE {
        match attempt() {
            Err(cause) if is_held(&cause) => std::thread::sleep(PAUSE),
            outcome => return outcome,
        }
    }
    attempt()
}

/// A file that nothing else can open, and that goes when it is closed or its process is killed.
fn open_alone(path: &Path) -> io::Result<File> {
    File::options()
        .write(true)
        .create(true)
        .truncate(false)
        .share_mode(0)
        .custom_flags(FILE_FLAG_DELETE_ON_CLOSE)
        .open(path)
}

pub fn check_writable(folder: &Path) -> io::Result<()> {
    match open_alone(&folder.join(format!(".wdp-trial-{}", std::process::id()))) {
        // Another thread is trying the same.
        Err(cause) if cause.raw_os_error() == Some(ERROR_SHARING_VIOLATION as i32) => Ok(()),
        opened => opened.map(drop),
    }
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    b.canonicalize().is_ok_and(|b| a.canonicalize().is_ok_and(|a| a == b))
}

/// Why a folder can't have this name here, beyond what holds everywhere.
pub fn name_fault(name: &str) -> Option<&'static str> {
    if name.contains(['<', '>', ':', '"', '|', '?', '*']) || name.ends_with(['.', ' ']) {
        Some(r#"must not hold any of < > : " | ? *, or end in a dot or a space, on Windows"#)
    } else {
        crate::os::is_device_name(name).then_some("is that of a device on Windows")
    }
}

/// Waits for any other writer of the folder, and keeps the next one waiting until it is dropped.
pub fn lock_folder(folder: &Path) -> io::Result<File> {
    loop {
        match patiently(|| open_alone(&folder.join(".wdp-lock"))) {
            Err(cause) if cause.raw_os_error() == Some(ERROR_SHARING_VIOLATION as i32) => {}
            opened => return opened,
        }
    }
}

/// For [`File::sync_all`]. `None` for a folder, whose names NTFS journals, and for a file that another program holds.
pub fn open_to_sync(path: &Path) -> io::Result<Option<File>> {
    match File::options().write(true).open(path) {
        Err(cause) if path.is_dir() || is_held(&cause) => Ok(None),
        opened => opened.map(Some),
    }
}

pub fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

/// Replaces any file at `to`.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| fs::rename(from, to)).map_err(|cause| match is_held(&cause) {
        true => io::Error::other(format!("{cause}; if another program has the file open, close it there")),
        false => cause,
    })
}

/// Symbolic links need a privilege that a nightly job won't have.
pub fn link(_target: &Path, _path: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

/// What to ask for, so that a temporary file is as readable as any new file.
pub fn usual_permissions() -> Option<Permissions> {
    None
}
