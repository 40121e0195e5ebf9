//! Replaces a set of files in a folder at one instant, and leaves the folder's other files alone.
//!
//! Renaming files one by one would show a mixed set in between. So each name first becomes a link through the
//! pivot, itself a link, which leads to the old contents. One rename then turns the pivot to the new contents, and
//! real files take the links' places. A kill at any point leaves one whole set, and the next writer tidies up.
//!
//! A set with a pipe spec syncs it, and the folder after each of those steps, so a power cut leaves a whole one too.
//!
//! New contents wait as hidden files in the folder itself: on some disks, removing a folder takes milliseconds.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use wdp_converters::export::{Format, OutputFile};
use wdp_converters::os;

use super::hidden::{NEXT_LINK, OLD_CONTENTS, PIVOT, hidden};
use super::stepwise;
use crate::durable;
use crate::error::Error;

/// Writes `files`, and removes the files that `stale` names. Other writers wait their turn.
pub(crate) fn publish(folder: &Path, files: &[OutputFile], stale: impl FnOnce() -> Vec<PathBuf>) -> Result<(), Error> {
    let _lock = os::lock_folder(folder).map_err(Error::writing(folder))?;
    settle(folder).map_err(Error::writing(folder))?;
    let sync = || if files.iter().any(is_pipe_spec) { durable::sync_path(folder) } else { Ok(()) };
    let swapped = swap(folder, files, stale(), &|| sync().map_err(Error::writing(folder)));
    let settled = settle(folder).and_then(|()| sync()).map_err(Error::writing(folder));
    swapped.and(settled)
}

fn is_pipe_spec(file: &OutputFile) -> bool {
    file.path == Path::new(Format::PipeSpec.path())
}

fn swap(
    folder: &Path,
    files: &[OutputFile],
    stale: Vec<PathBuf>,
    sync: &dyn Fn() -> Result<(), Error>,
) -> Result<(), Error> {
    let names: BTreeSet<PathBuf> = files.iter().map(|file| file.path.clone()).chain(stale).collect();
    let for_each_name = |step: &dyn Fn(&Path) -> io::Result<()>| {
        names.iter().try_for_each(|name| step(name).map_err(Error::writing(folder.join(name))))
    };
    for_each_name(&|name| check_place(folder, name))?;
    for file in files {
        write_new(&folder.join(hidden(&file.path)), file).map_err(Error::writing(folder.join(&file.path)))?;
    }
    for_each_name(&|name| fs::create_dir_all(folder.join(name).parent().unwrap_or(folder)))?;
    if names.len() == 1 {
        sync()?;
        return for_each_name(&|name| take_place(&folder.join(hidden(name)), &folder.join(name)));
    }
    if os::link(Path::new(OLD_CONTENTS), &folder.join(PIVOT)).is_err() {
        let key = files.iter().find(|file| is_pipe_spec(file)).or(files.first()).map(|file| &file.path);
        return stepwise::swap(
            folder,
            &Vec::from_iter(key.into_iter().chain(names.iter().filter(|&name| Some(name) != key))),
        );
    }
    for_each_name(&|name| save_old_contents(folder, name))?;
    sync()?;
    for_each_name(&|name| put_link(folder, name, &link_target(name)))?;
    put_link(folder, Path::new(PIVOT), Path::new(".")).map_err(Error::writing(folder))?;
    sync()
}

fn check_place(folder: &Path, name: &Path) -> io::Result<()> {
    let parent = name.parent().filter(|parent| !parent.as_os_str().is_empty());
    if parent.is_some_and(|parent| folder.join(parent).symlink_metadata().is_ok_and(|found| !found.is_dir())) {
        return Err(io::Error::other("a file or link is in the place of its folder"));
    }
    if folder.join(name).metadata().is_ok_and(|found| !found.is_file()) {
        return Err(io::Error::other("a folder or device is in its place"));
    }
    Ok(())
}

fn write_new(path: &Path, contents: &OutputFile) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(&contents.bytes)?;
    if is_pipe_spec(contents) {
        durable::sync(&file)?;
    }
    os::close(file)
}

fn link_target(name: &Path) -> PathBuf {
    let up: PathBuf = name.components().skip(1).map(|_| "..").collect();
    up.join(PIVOT).join(hidden(name))
}

fn save_old_contents(folder: &Path, name: &Path) -> io::Result<()> {
    let (path, saved) = (folder.join(name), folder.join(OLD_CONTENTS).join(hidden(name)));
    if path.exists() {
        fs::create_dir_all(folder.join(OLD_CONTENTS))?;
        if path.is_symlink() || fs::hard_link(&path, &saved).is_err() {
            fs::copy(&path, &saved)?;
        }
        if name == Path::new(Format::PipeSpec.path()) {
            [saved, folder.join(OLD_CONTENTS)].iter().try_for_each(|path| durable::sync_path(path))?;
        }
    }
    Ok(())
}

fn put_link(folder: &Path, name: &Path, target: &Path) -> io::Result<()> {
    os::link(target, &folder.join(NEXT_LINK))?;
    fs::rename(folder.join(NEXT_LINK), folder.join(name))
}

/// Puts `source` at `path`, or clears `path` if there is no source.
fn take_place(source: &Path, path: &Path) -> io::Result<()> {
    match os::rename(source, path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => fs::remove_file(path),
        moved => moved,
    }
}

/// Turns the links of a swap, finished or not, into the files that they show, and removes the rest of it.
fn settle(folder: &Path) -> io::Result<()> {
    let entries = |place: &Path| fs::read_dir(folder.join(place)).into_iter().flatten().flatten().collect::<Vec<_>>();
    stepwise::settle(folder)?;
    if folder.join(PIVOT).is_symlink() {
        for place in ["", Format::Pcf.path(), Format::Iso.path()].map(Path::new) {
            let mut has_links = false;
            for entry in entries(place) {
                let name = place.join(entry.file_name());
                if entry.file_type()?.is_symlink() && fs::read_link(entry.path())? == link_target(&name) {
                    take_place(&folder.join(PIVOT).join(hidden(&name)), &entry.path())?;
                    has_links = true;
                }
            }
            if has_links && !place.as_os_str().is_empty() {
                // This succeeds only if the swap left it empty.
                _ = fs::remove_dir(folder.join(place));
            }
        }
    }
    for entry in entries(Path::new("")).iter().filter(|entry| entry.file_name().to_string_lossy().starts_with(PIVOT)) {
        if entry.file_type()?.is_dir() { fs::remove_dir_all(entry.path()) } else { fs::remove_file(entry.path()) }?;
    }
    Ok(())
}
