//! The output folder, which may hold the user's files beside ours.

use std::ffi::CString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use wdp_converters::export::Format;

use super::Error;

/// Makes the folder and checks that it can be written, so that a long search is not wasted.
pub(crate) fn prepare(folder: &Path) -> Result<(), Error> {
    let check = || {
        fs::create_dir_all(folder)?;
        let path = CString::new(folder.as_os_str().as_bytes())?;
        // SAFETY: the path is a valid C string for the length of the call.
        if unsafe { libc::access(path.as_ptr(), libc::W_OK) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    };
    check().map_err(Error::writing(folder))
}

pub(super) fn is_same_file(a: &Path, b: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|found| (found.dev(), found.ino()));
    identity(b).is_some_and(|b| identity(a) == Some(b))
}

/// The names of the files of these formats that we wrote in a folder. A file with such a name but another
/// program's contents is the user's.
pub(crate) fn own_files(folder: &Path, formats: &[Format]) -> Vec<PathBuf> {
    let mut names = Vec::new();
    for &format in formats {
        let place = Path::new(format.path());
        let candidates = if format == Format::Pcf {
            let entries = fs::read_dir(folder.join(place)).into_iter().flatten().flatten();
            let names = entries.map(|entry| place.join(entry.file_name()));
            names.filter(|name| name.extension().is_some_and(|ending| ending == "pcf")).collect()
        } else {
            vec![place.to_owned()]
        };
        names.extend(candidates.into_iter().filter(|name| is_ours(format, &folder.join(name))));
    }
    names
}

fn is_ours(format: Format, path: &Path) -> bool {
    let mut head = Vec::new();
    if !path.is_file() || File::open(path).and_then(|file| file.take(4096).read_to_end(&mut head)).is_err() {
        return false;
    }
    let head = String::from_utf8_lossy(&head);
    match format {
        Format::PipeSpec => head.contains("<pipe-spec "),
        _ => head.contains("wdp"),
    }
}
