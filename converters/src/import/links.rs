//! Finds a file that another file names.

use std::path::{Component, Path, PathBuf};

use super::error::quoted;

/// A file from elsewhere must not make wdp read what lies outside its own folder, not even by a symbolic link.
pub fn resolve(namer: Option<&Path>, name: &str) -> Result<PathBuf, String> {
    let refusal = |cause: &str| format!("the file {} {cause}", quoted(name));
    let outside = || refusal("is not in the folder of the file that names it, or below it, so it is not read");
    let folder = namer.and_then(Path::parent).ok_or_else(|| refusal("has no folder to be found in"))?;
    let relative = PathBuf::from(name.replace('\\', "/"));
    if name.contains(':') || !relative.components().all(|step| matches!(step, Component::Normal(_) | Component::CurDir))
    {
        return Err(outside());
    }
    let path = folder.join(relative.components().collect::<PathBuf>());
    let real = |path: &Path| {
        Path::new(".").join(path).canonicalize().map_err(|error| refusal(&format!("cannot be read: {error}")))
    };
    match real(&path)? {
        found if !found.starts_with(real(folder)?) => Err(outside()),
        found if !found.is_file() => Err(refusal("is not a regular file")),
        _ => Ok(path.components().collect()),
    }
}
