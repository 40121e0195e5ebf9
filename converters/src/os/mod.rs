//! Every call to the operating system that the standard library does not make portable.
//!
//! `unix` and `windows` offer the same items. A *worker* is a process that runs code which may crash or hang, and that
//! any program linking this crate can start. A *confined* process is another run of the program, under limits. Neither
//! outlives the process that started it.

#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod system;

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

pub use system::*;

/// A worker's line to the process that started it.
pub trait Line: Read + Write + Send {}

impl<T: Read + Write + Send> Line for T {}

/// Code that a worker can run with none of its starter's memory. [`task!`](crate::task) declares one.
pub struct Task {
    pub name: &'static str,
    pub run: fn(&mut dyn Line),
}

/// How a worker ended, where it did so by itself.
#[derive(Debug, PartialEq, Eq)]
pub enum Ending {
    /// It used up its processor time.
    Hung,
    /// With a signal or a code, in words.
    Crashed(String),
}

/// Declares a static [`Task`].
///
/// Windows can't fork, so a worker there is the running program, started again. This adds a hook that runs before that
/// program's `main`, and takes the process over if it was started for this task.
#[macro_export]
macro_rules! task {
    ($name:ident = $run:expr) => {
        static $name: $crate::os::Task =
            $crate::os::Task { name: concat!(module_path!(), "::", stringify!($name)), run: $run };
        #[cfg(windows)]
        const _: () = {
            extern "C" fn serve() {
                $crate::os::serve_if_asked(&$name);
            }
            // The section after that of C++'s constructors.
            #[used]
            #[unsafe(link_section = ".CRT$XCV")]
            static HOOK: extern "C" fn() = serve;
        };
    };
}

/// A relative path with `/` between its names, as it is stored and linked to on any system.
pub fn portable(path: &Path) -> PathBuf {
    let names: Vec<_> = path.iter().collect();
    names.join(std::ffi::OsStr::new("/")).into()
}

/// Whether Windows takes a file of this name for a device.
pub fn is_device_name(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_numbered = stem.chars().count() == 4 && stem.ends_with(char::is_numeric);
    ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str())
        || is_numbered && (stem.starts_with("COM") || stem.starts_with("LPT"))
}
