//! What all the jobs of a batch share: the manifest, the output folder and the flags.

use std::path::PathBuf;

use super::job::Job;
use super::manifest::Manifest;
use super::names::{INDEX, STATE};
use crate::Control;

pub(crate) struct Batch {
    pub manifest: Manifest,
    /// Absolute.
    pub folder: PathBuf,
    pub program: PathBuf,
    pub control: Control,
    /// Run even the jobs that are up to date.
    pub force: bool,
    /// Route afresh, whatever the manifest says.
    pub no_keep: bool,
}

impl Batch {
    pub fn index_page(&self) -> PathBuf {
        self.folder.join(INDEX)
    }

    pub fn state_of(&self, job: &Job) -> PathBuf {
        self.folder.join(STATE).join(&job.name)
    }
}
