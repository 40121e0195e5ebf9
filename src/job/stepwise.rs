//! Replaces a set of files where there are no symbolic links, as on Windows.
//!
//! The other old files are moved aside, one rename replaces the key file, and then the other new files are moved in. The
//! key is the pipe spec, if the set has one. So at any instant the folder may lack files, but all that it shows are of
//! the layout whose pipe spec it shows. A journal lets the next writer finish the change, or undo it if the key is old.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use wdp_converters::os;

use super::hidden::{OLD_CONTENTS, hidden};
use crate::durable;
use crate::error::Error;

const JOURNAL: &str = ".wdp-swap.journal";

/// The new contents are waiting under their hidden names. `names` has the key first, if any file is new.
pub(super) fn swap(folder: &Path, names: &[&PathBuf]) -> Result<(), Error> {
    let Some((key, others)) = names.split_first() else { return Ok(()) };
    let begin = || {
        fs::create_dir_all(folder.join(OLD_CONTENTS))?;
        durable::replace(&folder.join(JOURNAL), &serde_json::to_vec(names)?)
    };
    begin().map_err(Error::writing(folder))?;
    for name in others {
        move_if_there(&folder.join(name), &aside(folder, name)).map_err(Error::writing(folder.join(name)))?;
    }
    let (new, place) = (folder.join(hidden(key)), folder.join(key));
    let moved = if new.exists() { os::rename(&new, &place) } else { move_if_there(&place, &aside(folder, key)) };
    moved.and_then(|()| durable::sync_path(folder)).map_err(Error::writing(place))
}

/// Finishes or undoes a change, whether it was made just now or cut short.
pub(super) fn settle(folder: &Path) -> io::Result<()> {
    let names: Vec<PathBuf> = match fs::read(folder.join(JOURNAL)) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(()),
        bytes => serde_json::from_slice(&bytes?).unwrap_or_default(),
    };
    let is_undone = names.first().is_some_and(|key| folder.join(hidden(key)).exists());
    let is_inside = |name: &&PathBuf| name.components().all(|part| matches!(part, std::path::Component::Normal(_)));
    for name in names.iter().filter(is_inside) {
        let contents = if is_undone { aside(folder, name) } else { folder.join(hidden(name)) };
        move_if_there(&contents, &folder.join(name))?;
    }
    let mut inner: Vec<&Path> = names.iter().filter(is_inside).filter_map(|name| name.parent()).collect();
    inner.dedup();
    // This succeeds only where the change left a folder empty.
    inner.iter().filter(|inner| !inner.as_os_str().is_empty()).for_each(|inner| _ = fs::remove_dir(folder.join(inner)));
    fs::remove_file(folder.join(JOURNAL))
}

fn aside(folder: &Path, name: &Path) -> PathBuf {
    folder.join(OLD_CONTENTS).join(hidden(name))
}

fn move_if_there(from: &Path, to: &Path) -> io::Result<()> {
    if from.symlink_metadata().is_ok() { os::rename(from, to) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NAMES: [&str; 4] = ["key", "both", "pcf/new", "stale"];

    /// What each name holds once a change has been cut short at one of them, and settled.
    fn after(stuck_at: Option<&str>) -> [Option<String>; 4] {
        let scratch = tempfile::tempdir().unwrap();
        let (folder, names) = (scratch.path(), NAMES.map(PathBuf::from));
        fs::create_dir(folder.join("pcf")).unwrap();
        ["key", "both", "stale"].iter().for_each(|name| fs::write(folder.join(name), "old").unwrap());
        names[..3].iter().for_each(|name| fs::write(folder.join(hidden(name)), "new").unwrap());
        let obstacle = stuck_at.map(|name| aside(folder, Path::new(name)));
        obstacle.iter().for_each(|place| fs::create_dir_all(place.join("in the way")).unwrap());
        assert_eq!(swap(folder, &names.each_ref()).is_ok(), stuck_at.is_none());
        obstacle.iter().for_each(|place| fs::remove_dir_all(place).unwrap());
        let contents = || NAMES.map(|name| fs::read_to_string(folder.join(name)).ok());
        assert!(contents().iter().flatten().all(|text| Some(text) == contents()[0].as_ref()));
        settle(folder).unwrap();
        contents()
    }

    #[test]
    fn a_change_is_finished_once_the_key_is_new_and_is_otherwise_undone() {
        let [old, new] = ["old", "new"].map(|text| Some(text.to_owned()));
        assert_eq!(after(None), [new.clone(), new.clone(), new, None]);
        assert_eq!(after(Some("stale")), [old.clone(), old.clone(), None, old]);
    }
}
