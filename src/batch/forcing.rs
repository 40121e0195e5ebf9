//! Tells a merge which jobs the shards of a forced run have reached. Their records can't, as last night's look the same.

use std::fs::{self, File};
use std::path::PathBuf;

use super::job::Job;
use super::names::STATE;
use super::setting::Batch;
use crate::Error;

impl Batch {
    /// It is there from the start of a forced run until a summary has all its jobs, and holds a file for each one reached.
    fn forced_run(&self) -> PathBuf {
        self.folder.join(STATE).join(".forced")
    }

    pub(super) fn join_forced_run(&self) -> Result<(), Error> {
        fs::create_dir_all(self.forced_run()).map_err(Error::writing(self.forced_run()))
    }

    pub(super) fn end_forced_run(&self) {
        _ = fs::remove_dir_all(self.forced_run());
    }

    /// This does nothing outside a forced run. If it fails, the job shows as not run.
    pub(super) fn note_reached(&self, job: &Job) {
        _ = File::create(self.forced_run().join(&job.name));
    }

    pub(super) fn is_awaited(&self, job: &Job) -> bool {
        self.forced_run().is_dir() && !self.forced_run().join(&job.name).exists()
    }
}
