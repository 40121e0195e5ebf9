//! Forces to disk what must outlast a power cut: pipe specs, which hold approved routes, and a batch's records.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use wdp_converters::os;

/// Some file systems can't sync at all, and there is nothing better to do on those.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(cause) if matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        synced => synced,
    }
}

/// A file's contents, or a folder's names.
pub(crate) fn sync_path(path: &Path) -> io::Result<()> {
    os::open_to_sync(if path.as_os_str().is_empty() { Path::new(".") } else { path })?.iter().try_for_each(sync)
}

/// Makes a folder and those above it. A folder is on disk only once its parent's names are.
pub(crate) fn create_folder(folder: &Path) -> io::Result<()> {
    let is_new = |place: &&Path| !place.as_os_str().is_empty() && !place.exists();
    let new: Vec<&Path> = folder.ancestors().take_while(is_new).collect();
    fs::create_dir_all(folder)?;
    new.into_iter().filter_map(Path::parent).try_for_each(sync_path)
}

/// Replaces a file at one instant. The caller is its only writer.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let draft = path.with_extension("draft");
    let mut file = File::create(&draft)?;
    file.write_all(bytes)?;
    sync(&file)?;
    os::close(file)?;
    os::rename(&draft, path)?;
    path.parent().into_iter().try_for_each(sync_path)
}
