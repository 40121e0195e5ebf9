//! A single file outside the output folder, which is replaced whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use wdp_converters::os;

use crate::error::Error;

pub(crate) struct WholeFile {
    path: PathBuf,
}

impl WholeFile {
    /// Checks that the file can be written, so that a long search is not wasted.
    pub fn create(path: &Path) -> Result<Self, Error> {
        let file = Self { path: path.canonicalize().unwrap_or_else(|_| path.to_owned()) };
        if file.path.is_dir() {
            return Err(Error::writing(path)(io::ErrorKind::IsADirectory.into()));
        }
        if !file.is_stream() {
            file.draft().map_err(Error::writing(path))?;
        }
        Ok(file)
    }

    /// A pipe or a device is written in place, since a rename would put a file where it was.
    fn is_stream(&self) -> bool {
        self.path.metadata().is_ok_and(|found| !found.is_file())
    }

    fn draft(&self) -> io::Result<tempfile::NamedTempFile> {
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        folder.metadata()?;
        let mut builder = tempfile::Builder::new();
        if let Some(permissions) = os::usual_permissions() {
            builder.permissions(permissions);
        }
        builder.tempfile_in(folder)
    }

    pub fn fill(self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
        let write = |file: &File| {
            let mut out = BufWriter::new(file);
            contents(&mut out)?;
            out.flush()
        };
        let written = if self.is_stream() {
            File::create(&self.path).and_then(|file| write(&file))
        } else {
            self.draft().and_then(|draft| {
                write(draft.as_file())?;
                Ok(_ = draft.persist(&self.path)?)
            })
        };
        written.map_err(Error::writing(self.path))
    }
}
