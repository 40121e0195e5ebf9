//! Globs and placeholders in a manifest's paths.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

use super::template::fill;

fn has_wildcard(text: &str) -> bool {
    text.contains(['*', '?', '['])
}

/// A manifest that was written on Windows works anywhere. A file that has a backslash in its name is still found.
pub(super) fn with_slashes(folder: &Path, pattern: &str) -> String {
    let is_found = || find(folder, pattern).is_ok_and(|paths| paths.iter().any(|path| folder.join(path).exists()));
    if pattern.contains('\\') && !is_found() { pattern.replace('\\', "/") } else { pattern.to_owned() }
}

/// The files that a pattern matches, sorted, and relative to `folder` if the pattern is.
/// A plain path is returned whether or not it exists.
pub(super) fn find(folder: &Path, pattern: &str) -> Result<Vec<PathBuf>, String> {
    if !has_wildcard(pattern) || folder.join(pattern).exists() {
        return Ok(vec![pattern.into()]);
    }
    let whole = Path::new(&Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
    let found =
        glob::glob_with(&whole.to_string_lossy(), options).map_err(|cause| format!("{pattern}: {}", cause.msg))?;
    // A folder that can't be listed may hide an obstacle, so it stays in and fails its job.
    let paths = found.filter(|path| !path.as_ref().is_ok_and(|path| path.is_dir()));
    let paths = paths.map(|path| path.unwrap_or_else(|unreadable| unreadable.path().to_owned()));
    Ok(paths.map(|path| path.strip_prefix(folder).map_or_else(|_| path.clone(), Path::to_owned)).collect())
}

/// What the placeholders stand for, for one diagram.
pub(super) struct Match([(&'static str, String); 3]);

impl Match {
    pub fn new(pattern: &str, diagram: &Path) -> Self {
        let names = |path: &Path| path.iter().map(|name| name.to_string_lossy().into_owned()).collect::<Vec<_>>();
        let (wanted, found) = (names(Path::new(pattern)), names(&diagram.with_extension("")));
        let before = wanted.iter().take_while(|name| !has_wildcard(name)).filter(|&name| name != ".").count();
        let after = wanted.iter().rev().take_while(|name| !has_wildcard(name)).count();
        let stem = found.last().cloned().unwrap_or_default();
        let wild = found.get(before..found.len().saturating_sub(after)).filter(|names| !names.is_empty());
        let folder = diagram.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        Self([
            ("{match}", wild.map_or_else(|| stem.clone(), |names| names.join("-"))),
            ("{dir}", folder.to_string_lossy().into_owned()),
            ("{stem}", stem),
        ])
    }

    pub fn fill(&self, text: &str, escape: impl Fn(&str) -> String) -> String {
        fill(text, &self.0.each_ref().map(|(name, value)| (*name, escape(value))))
    }

    pub fn find(&self, folder: &Path, pattern: &str) -> Result<Vec<PathBuf>, String> {
        let plain = self.fill(pattern, str::to_owned);
        if has_wildcard(pattern) && !folder.join(&plain).exists() {
            find(folder, &self.fill(pattern, Pattern::escape))
        } else {
            Ok(vec![plain.into()])
        }
    }
}
