//! What the batch remembers of a job from one run to the next.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use wdp_converters::import::linked_files;

use super::job::Job;
use super::options::Keep;
use super::results::JobResult;
use crate::{Error, durable};

const FILE: &str = "record.json";

#[derive(Default, Deserialize, Serialize)]
pub(super) struct Record {
    /// Noted before a job starts, so that a repeat starts from the same old routes and gives the same bytes.
    pub attempt: Option<Attempt>,
    /// The last run that finished its search and routed everything.
    pub success: Option<Finished>,
    /// The latest run, if it was anything less.
    pub setback: Option<Finished>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Attempt {
    pub fingerprint: String,
    pub keeps_routes: bool,
}

#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Finished {
    pub fingerprint: String,
    /// Whether running it again would only give the same bytes.
    pub is_final: bool,
    /// The digest of each file written, by its path in the batch's folder.
    pub files: BTreeMap<PathBuf, String>,
    pub result: JobResult,
}

impl Record {
    /// A record that is missing or damaged only means that the job runs again.
    pub fn read(state: &Path) -> Self {
        fs::read(state.join(FILE)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default()
    }

    pub fn write(&self, state: &Path) -> Result<(), Error> {
        let bytes = serde_json::to_vec(self).map_err(|cause| Error::writing(state.join(FILE))(cause.into()))?;
        durable::replace(&state.join(FILE), &bytes).map_err(Error::writing(state.join(FILE)))
    }

    /// The latest run with these inputs, among those `wanted`, whose files are still whole.
    pub fn find(&self, fingerprint: &str, folder: &Path, wanted: impl Fn(&Finished) -> bool) -> Option<&Finished> {
        let is_whole = |(name, digest): (&PathBuf, &String)| {
            digest_of_file(&folder.join(name)).is_ok_and(|found| found == *digest)
        };
        let mut runs = self.setback.iter().chain(&self.success);
        runs.find(|run| run.fingerprint == fingerprint && wanted(run) && run.files.iter().all(is_whole))
    }
}

pub(super) fn digest(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

fn digest_of_file(path: &Path) -> io::Result<String> {
    // Opening a pipe or a device could block the whole batch.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("not a regular file"));
    }
    let mut hasher = Sha256::new();
    io::copy(&mut io::BufReader::with_capacity(1 << 16, File::open(path)?), &mut hasher)?;
    Ok(format!("{:x}", hasher.finalize()))
}

impl Job {
    /// A digest of all that decides the output: the tool's version, the options and the inputs' contents.
    pub(super) fn fingerprint(&self, manifest_folder: &Path) -> Result<String, String> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        let mut words = vec![env!("CARGO_PKG_VERSION").to_owned()];
        words.extend(self.options.flags.iter().cloned());
        let mut files = vec![("diagram", &self.diagram)];
        files.extend(self.geometry.iter().map(|path| ("geometry", path)));
        files.extend(self.options.catalogue.iter().map(|path| ("catalogue", path)));
        match &self.options.keep {
            Keep::LastOutput(keeps) => words.push(keeps.to_string()),
            Keep::File(path) => files.push(("keep", path)),
        }
        for (role, path) in files {
            let contents = digest_of_file(&manifest_folder.join(path));
            let contents = contents.map_err(|cause| format!("{}: {cause}", path.display()))?;
            // A file's name can end up in the output, as the name of a part.
            words.extend([
                role.to_owned(),
                path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                contents,
            ]);
        }
        for linked in self.geometry.iter().flat_map(|path| linked_files(&manifest_folder.join(path))) {
            let contents = digest_of_file(&linked).map_err(|cause| format!("{}: {cause}", linked.display()))?;
            words.extend(["linked".to_owned(), contents]);
        }
        Ok(digest(words.join("\0").as_bytes()))
    }
}
