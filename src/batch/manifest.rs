//! The manifest: which jobs there are, and their options.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;
use wdp_converters::import::read_settings;

use super::job::Job;
use super::names::RESERVED_NAMES;
use super::options::Entry;
use super::patterns::{self, Match};
use crate::Error;

const BACKSLASHES: &str = "; write a path with / in place of \\, or in single quotes";
/// Leaves room for an ending within the 255 bytes that file systems allow.
const LONGEST_NAME: usize = 200;

pub(crate) struct Manifest {
    /// Absolute.
    pub path: PathBuf,
    pub jobs: Vec<Job>,
    pub slurm: SlurmSettings,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SlurmSettings {
    pub shards: Option<usize>,
    pub template: Option<PathBuf>,
    /// Passed to every `sbatch`.
    #[serde(default)]
    pub options: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ManifestFile {
    defaults: Option<Spanned<Entry>>,
    #[serde(default)]
    job: Vec<Spanned<Entry>>,
    #[serde(default)]
    slurm: SlurmSettings,
}

impl Manifest {
    /// The folder that the manifest's paths are relative to.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    pub fn read(path: &Path) -> Result<Self, Error> {
        let unreadable = |cause| Error::Input(format!("{}: {cause}", path.display()));
        let text = read_settings(path).map_err(Error::input)?;
        let text = text.as_str();
        let line_of = |offset: usize| text.as_bytes().iter().take(offset).filter(|&&byte| byte == b'\n').count() + 1;
        let fault = |offset: usize, cause: &str| format!("{}:{}: {cause}", path.display(), line_of(offset));
        let file: ManifestFile = toml::from_str(text).map_err(|error| {
            let advice = if error.message().contains("escape") || error.message().contains("unicode") {
                BACKSLASHES
            } else {
                ""
            };
            Error::Input(fault(error.span().map_or(0, |span| span.start), &format!("{}{advice}", error.message())))
        })?;
        let mut manifest =
            Self { path: std::path::absolute(path).map_err(unreadable)?, jobs: Vec::new(), slurm: file.slurm };

        let defaults = file.defaults.unwrap_or_else(|| Spanned::new(0..0, Entry::default()));
        let (offset, defaults) = (defaults.span().start, defaults.into_inner());
        if defaults.name.is_some() || defaults.diagram.is_some() {
            return Err(Error::Input(fault(offset, "`name` and `diagram` belong to a [[job]], not to [defaults]")));
        }
        defaults.options(&Entry::default()).map_err(|cause| Error::Input(fault(offset, &cause)))?;
        if file.job.is_empty() {
            return Err(Error::Input(fault(0, "the manifest has no [[job]]")));
        }

        let (mut faults, mut taken) = (Vec::new(), HashMap::new());
        for (entry, number) in file.job.iter().zip(1..) {
            let offset = entry.span().start;
            let jobs = expand(entry.get_ref(), &defaults, manifest.folder(), number).unwrap_or_else(|cause| {
                faults.push(fault(offset, &cause));
                Vec::new()
            });
            for job in jobs {
                // Some file systems ignore letter case.
                let cause = match taken.insert(job.name.to_lowercase(), offset) {
                    Some(first) => Some(format!("is also that of a job on line {}", line_of(first))),
                    None => name_fault(&job.name).map(str::to_owned),
                };
                faults.extend(cause.map(|cause| fault(offset, &format!("the job name {:?} {cause}", job.name))));
                manifest.jobs.push(job);
            }
        }
        if faults.is_empty() { Ok(manifest) } else { Err(Error::Input(faults.join("\n"))) }
    }
}

/// A name becomes a folder, which must be inside the output folder and no other's.
fn name_fault(name: &str) -> Option<&'static str> {
    if name.is_empty() || name.len() > LONGEST_NAME {
        Some("is empty or too long for a folder")
    } else if name.starts_with('.') || name.contains(['/', '\\']) || name.contains(char::is_control) {
        Some("must not start with a dot, or hold a slash or a control character")
    } else if RESERVED_NAMES.iter().any(|reserved| name.eq_ignore_ascii_case(reserved)) {
        Some("is needed for the batch's own results")
    } else {
        wdp_converters::os::name_fault(name)
    }
}

/// One job for each diagram that an entry matches. A file that is missing fails its job, not the manifest.
fn expand(entry: &Entry, defaults: &Entry, folder: &Path, number: usize) -> Result<Vec<Job>, String> {
    let pattern = entry.diagram.as_deref().ok_or("this job has no `diagram`")?;
    let pattern = &patterns::with_slashes(folder, pattern);
    let mut options = entry.options(defaults)?;
    let geometry = entry.geometry.as_ref().or(defaults.geometry.as_ref()).map_or(&[][..], |list| list.items());
    for path in options.files() {
        *path = path.to_str().map_or(path.clone(), |text| patterns::with_slashes(folder, text).into());
    }
    let diagrams = patterns::find(folder, pattern)?;
    if diagrams.is_empty() {
        let name = entry.name.clone().filter(|name| !name.contains('{')).unwrap_or_else(|| format!("job-{number}"));
        let fault = Some(format!("no file matches {pattern}"));
        return Ok(vec![Job { name, diagram: pattern.into(), geometry: Vec::new(), options, fault }]);
    }
    let job_for = |diagram: PathBuf| {
        let matched = Match::new(pattern, &diagram);
        let mut job = Job {
            name: matched.fill(entry.name.as_deref().unwrap_or("{match}"), str::to_owned),
            diagram,
            geometry: Vec::new(),
            options: options.clone(),
            fault: None,
        };
        for pattern in geometry {
            let pattern = &patterns::with_slashes(folder, pattern);
            let files = matched.find(folder, pattern)?;
            if files.is_empty() {
                job.fault = Some(format!("no file matches {}", matched.fill(pattern, str::to_owned)));
            }
            for file in files {
                if !job.geometry.contains(&file) {
                    job.geometry.push(file);
                }
            }
        }
        Ok(job)
    };
    diagrams.into_iter().map(job_for).collect()
}
