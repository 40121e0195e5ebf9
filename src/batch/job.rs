//! One job of a manifest.

use std::path::PathBuf;

use super::names::LOGS;
use super::options::Options;

/// Paths are relative to the manifest's folder.
pub(crate) struct Job {
    pub(super) name: String,
    pub(super) diagram: PathBuf,
    pub(super) geometry: Vec<PathBuf>,
    pub(super) options: Options,
    /// Why it cannot run, where the manifest alone shows that.
    pub(super) fault: Option<String>,
}

impl Job {
    pub fn log(&self) -> PathBuf {
        format!("{LOGS}/{}.log", self.name).into()
    }
}
