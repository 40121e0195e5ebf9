//! Replaces a set of files in a folder at one instant, and leaves the folder's other files alone.
//!
//! Renaming files one by one would show a mixed set in between. So each name first becomes a link through
//! `.wdp-swap/current`, which leads to the old contents. One rename then turns `current` to the new contents, and
//! real files take the links' places. A kill at any point leaves one whole set, and the next writer tidies up.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::IntoRawFd;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use wdp_converters::export::OutputFile;

use super::Error;

const SWAP: &str = ".wdp-swap";

/// Writes `files`, and removes the files that `stale` names. Other writers wait their turn.
pub(crate) fn publish(folder: &Path, files: &[OutputFile], stale: impl FnOnce() -> Vec<PathBuf>) -> Result<(), Error> {
    let lock = File::open(folder).map_err(Error::writing(folder))?;
    // Some network file systems cannot lock a folder, and one writer at a time needs no lock.
    _ = lock.lock();
    settle(folder).map_err(Error::writing(folder))?;
    let swapped = swap(folder, files, stale());
    let settled = settle(folder).map_err(Error::writing(folder));
    swapped.and(settled)
}

fn swap(folder: &Path, files: &[OutputFile], stale: Vec<PathBuf>) -> Result<(), Error> {
    let names: BTreeSet<PathBuf> = files.iter().map(|file| file.path.clone()).chain(stale).collect();
    let (swap, subfolders) = (folder.join(SWAP), subfolders(&names));
    let (old, new) = (swap.join("old"), swap.join("new"));
    for name in &names {
        check_place(folder, name).map_err(Error::writing(folder.join(name)))?;
    }
    let make_folders = |root: &Path| {
        let made = fs::create_dir_all(root)
            .and_then(|()| subfolders.iter().try_for_each(|name| fs::create_dir_all(root.join(name))));
        made.map_err(Error::writing(folder))
    };
    make_folders(&new)?;
    for file in files {
        write_new(&new.join(&file.path), &file.bytes).map_err(Error::writing(folder.join(&file.path)))?;
    }
    make_folders(folder)?;

    let move_in =
        |name: &PathBuf| take_place(&new.join(name), &folder.join(name)).map_err(Error::writing(folder.join(name)));
    // One file needs no links. File systems that have none get the files one by one, all written beforehand.
    if names.len() == 1 || symlink("old", swap.join("current")).is_err() {
        return names.iter().try_for_each(move_in);
    }
    make_folders(&old)?;
    for name in &names {
        link_through_swap(folder, name).map_err(Error::writing(folder.join(name)))?;
    }
    let turned = symlink("new", swap.join("next")).and_then(|()| fs::rename(swap.join("next"), swap.join("current")));
    turned.map_err(Error::writing(folder))
}

fn subfolders(names: &BTreeSet<PathBuf>) -> BTreeSet<&Path> {
    names.iter().filter_map(|name| name.parent()).filter(|parent| !parent.as_os_str().is_empty()).collect()
}

fn check_place(folder: &Path, name: &Path) -> io::Result<()> {
    let parent = name.parent().filter(|parent| !parent.as_os_str().is_empty());
    if parent.is_some_and(|parent| folder.join(parent).symlink_metadata().is_ok_and(|found| !found.is_dir())) {
        return Err(io::Error::other("a file or link is in the place of its folder"));
    }
    if folder.join(name).is_dir() {
        return Err(io::Error::other("a folder is in its place"));
    }
    Ok(())
}

/// Network file systems may report a full disk only when the file is closed, which dropping a `File` would hide.
fn write_new(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(bytes)?;
    // SAFETY: the descriptor is ours, and nothing uses it afterwards.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

fn link_target(name: &Path) -> PathBuf {
    let up: PathBuf = name.components().skip(1).map(|_| "..").collect();
    up.join(SWAP).join("current").join(name)
}

fn link_through_swap(folder: &Path, name: &Path) -> io::Result<()> {
    let (path, swap) = (folder.join(name), folder.join(SWAP));
    let saved = swap.join("old").join(name);
    if path.exists() && (path.is_symlink() || fs::hard_link(&path, &saved).is_err()) {
        fs::copy(&path, &saved)?;
    }
    symlink(link_target(name), swap.join("link"))?;
    fs::rename(swap.join("link"), path)
}

/// Puts `source` at `path`, or clears `path` if there is no source.
fn take_place(source: &Path, path: &Path) -> io::Result<()> {
    match fs::rename(source, path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => fs::remove_file(path),
        moved => moved,
    }
}

/// Turns the links of a swap, finished or not, into the files that they show.
pub(crate) fn settle(folder: &Path) -> io::Result<()> {
    let swap = folder.join(SWAP);
    if !swap.exists() {
        return Ok(());
    }
    let mut places = vec![PathBuf::new()];
    for entry in fs::read_dir(swap.join("new")).into_iter().flatten().flatten() {
        places.extend(entry.file_type()?.is_dir().then(|| entry.file_name().into()));
    }
    for place in &places {
        for entry in fs::read_dir(folder.join(place)).into_iter().flatten().flatten() {
            let name = place.join(entry.file_name());
            if entry.file_type()?.is_symlink() && fs::read_link(entry.path())? == link_target(&name) {
                take_place(&swap.join("current").join(&name), &entry.path())?;
            }
        }
    }
    // This removes only a subfolder that has been left empty.
    places[1..].iter().for_each(|place| _ = fs::remove_dir(folder.join(place)));
    fs::remove_dir_all(swap)
}
