//! What stops a job from doing anything.

use std::io;
use std::path::PathBuf;

/// Why a job did nothing. Earlier output is as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The options make no sense, alone or together.
    #[error("{0}")]
    Usage(String),
    /// An input is missing or malformed. The text names the file, the place and the cause.
    #[error("{0}")]
    Input(String),
    /// An output could not be written.
    #[error("can't write {}: {source}", path.display())]
    Write { path: PathBuf, source: io::Error },
}

impl Error {
    pub(crate) fn input(cause: impl ToString) -> Self {
        Self::Input(cause.to_string())
    }

    pub(crate) fn writing(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Write { path: path.into(), source }
    }
}
