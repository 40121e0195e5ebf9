//! The output folder, which may hold the user's files beside ours.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use wdp_converters::export::{Format, OutputFile};
use wdp_converters::os;

use crate::durable;
use crate::error::Error;

/// Makes the folder and checks that it can be written, so that a long search is not wasted.
pub(crate) fn prepare(folder: &Path) -> Result<(), Error> {
    durable::create_folder(folder).and_then(|()| os::check_writable(folder)).map_err(Error::writing(folder))
}

/// The names of the files of these formats that we wrote in a folder, and that no new file replaces.
/// A file with such a name but another program's contents is the user's.
pub(crate) fn stale_files(folder: &Path, formats: &[Format], new: &[OutputFile]) -> Vec<PathBuf> {
    let replaced: HashSet<&PathBuf> = new.iter().map(|file| &file.path).collect();
    let mut names = Vec::new();
    for &format in formats {
        let place = Path::new(format.path());
        let candidates = if !matches!(format, Format::Pcf | Format::Iso) {
            vec![place.to_owned()]
        } else if folder.join(place).is_symlink() {
            Vec::new()
        } else {
            let entries = fs::read_dir(folder.join(place)).into_iter().flatten().flatten();
            entries.map(|entry| place.join(entry.file_name())).collect()
        };
        names.extend(
            candidates.into_iter().filter(|name| !replaced.contains(name) && is_ours(format, &folder.join(name))),
        );
    }
    names
}

fn is_ours(format: Format, path: &Path) -> bool {
    let Some(bytes) = path.is_file().then(|| fs::read(path).ok()).flatten() else { return false };
    let text = String::from_utf8_lossy(&bytes);
    // A copy that the user saved under another name is not named for its branch.
    let (stem, ending) = (path.file_stem().unwrap_or_default().to_string_lossy(), path.extension().unwrap_or_default());
    let is_hash = |rest: &str| rest.split('-').next().is_some_and(|hash| hash.len() == 12);
    let is_encoded = !stem.is_ascii() || stem.rsplit_once('~').is_some_and(|(_, rest)| is_hash(rest));
    match format {
        Format::PipeSpec => text.contains("<pipe-spec "),
        Format::Glb => text.contains(r#""generator":"wdp""#),
        Format::Html => text.contains(" · pipe layout</title>"),
        Format::Ifc | Format::Step => text.contains(",'wdp','wdp',"),
        Format::Bom => text.trim_start_matches('\u{feff}').starts_with("row,kind,id,branch,service,"),
        Format::Spools => text.trim_start_matches('\u{feff}').starts_with("row,spool,branch,id,kind,"),
        Format::Pcf => {
            let reference = if is_encoded { String::new() } else { format!("{stem}\n") };
            ending == "pcf"
                && text.contains(&format!("UNITS-BOLT-LENGTH MM\nPIPELINE-REFERENCE {reference}"))
                && text.contains("\nMATERIALS\nITEM-CODE ")
                && text.contains("\n    UNIQUE-COMPONENT-IDENTIFIER ")
        }
        Format::Iso => {
            let Some((branch, number)) = stem.rsplit_once('-') else { return false };
            let branch = if is_encoded { String::new() } else { format!("<title>{branch}") };
            ending == "svg"
                && text.contains(r#" class="wdp-isometric" "#)
                && text.contains(&format!("{branch}, sheet {number} of "))
        }
        _ => false,
    }
}
