//! Writes a layout in each output format. Nothing here touches the disk or the clock.

mod bom;
mod description;
mod drawing;
mod exchange;
mod file_names;
mod glb;
mod ifc;
mod iso;
mod mesh;
mod pcf;
mod pipe_spec;
mod report;
mod spool_list;
mod spreadsheet;
mod step;
pub(crate) mod text;

use std::cell::LazyCell;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use drawing::Drawing;

pub(crate) use self::pipe_spec::{ExistingPart, existing_pipe_spec};
pub use self::text::Markup;
use crate::model::{Clearance, Diagram, Hole, Layout, Structure, Unsupported};
use crate::parts::{self, Pipework};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Format {
    PipeSpec,
    Glb,
    Html,
    Pcf,
    Ifc,
    Step,
    Bom,
    Iso,
    Spools,
}

/// Everything that the outputs show.
#[derive(Clone, Copy, Debug)]
pub struct Scene<'a> {
    pub diagram: &'a Diagram,
    pub structure: &'a Structure,
    pub layout: &'a Layout,
    /// The tightest clearances, for the report.
    pub clearances: &'a [Clearance],
    /// The holes to cut, and the pipe that no support holds.
    pub holes: &'a [Hole],
    pub unsupported: &'a [Unsupported],
    /// Every warning that the report is to list.
    pub warnings: &'a [String],
    /// A layout for the report to show beside this one. It need not fit the diagram.
    pub earlier: Option<&'a Layout>,
    pub namesake: Option<Namesake<'a>>,
}

/// A layout that has the same name as another in its batch. Its job's name then sets its IFC ids apart.
#[derive(Clone, Copy, Debug)]
pub struct Namesake<'a> {
    pub job: &'a str,
    /// Otherwise its parts' ids are its own already, and stay as they are.
    pub shares_parts: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutputFile {
    /// Relative to the output folder, and always inside it.
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    #[error("the layout routes a branch {0:?}, which the diagram doesn't have")]
    UnknownBranch(String),
    #[error("can't export {format}: {cause}")]
    Unwritable { format: Format, cause: String },
}

impl Scene<'_> {
    /// Whether pipe may go in any direction and change size. The outputs of other layouts say less.
    fn is_general(&self) -> bool {
        self.layout.profile.unwrap_or(self.diagram.rules.profile).values().has_general_pipe
    }
}

impl Format {
    pub const ALL: [Self; 9] =
        [Self::PipeSpec, Self::Glb, Self::Html, Self::Pcf, Self::Ifc, Self::Step, Self::Bom, Self::Iso, Self::Spools];
    pub const DEFAULT: [Self; 3] = [Self::PipeSpec, Self::Glb, Self::Html];

    /// The spelling after `--export`.
    pub fn name(self) -> &'static str {
        ["pipespec", "glb", "html", "pcf", "ifc", "step", "bom", "iso", "spools"][self as usize]
    }

    /// The file in the output folder. For PCF and isometrics it is a folder, with files for each branch.
    pub fn path(self) -> &'static str {
        [
            "layout.pipespec.xml",
            "layout.glb",
            "report.html",
            "pcf",
            "layout.ifc",
            "layout.step",
            "bom.csv",
            "iso",
            "spools.csv",
        ][self as usize]
    }

    fn needs_parts(self) -> bool {
        !Self::DEFAULT.contains(&self)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
            format!("{name:?} is not an export format; choose from {}", Self::ALL.map(Self::name).join(", "))
        })
    }
}

/// Refuses formats that no layout of this diagram could be written in, so that a caller can ask before solving.
pub fn check_formats(diagram: &Diagram, formats: &[Format]) -> Result<(), ExportError> {
    let causes = diagram.branches().filter_map(|(_, branch)| parts::obstacle_to_parts(diagram.rules.profile, branch));
    refuse_without_parts(formats, causes)
}

fn refuse_without_parts(formats: &[Format], mut causes: impl Iterator<Item = String>) -> Result<(), ExportError> {
    let needy = formats.iter().copied().find(|format| format.needs_parts());
    match needy.and_then(|format| Some((format, causes.next()?))) {
        Some((format, cause)) => Err(ExportError::Unwritable { format, cause }),
        None => Ok(()),
    }
}

/// The files of these formats. The same scene always gives the same bytes.
pub fn export(scene: &Scene, formats: &[Format]) -> Result<Vec<OutputFile>, ExportError> {
    let pipeworks: Vec<Pipework> = parts::pipeworks(scene.diagram, scene.structure, scene.layout, scene.holes)
        .map_err(|branch| ExportError::UnknownBranch(branch.to_owned()))?;
    refuse_without_parts(formats, pipeworks.iter().filter_map(|pipework| pipework.parts.as_ref().err().cloned()))?;

    let drawing = LazyCell::new(|| Drawing::of(scene, &pipeworks));
    let drawn = if formats.contains(&Format::Iso) { &pipeworks[..] } else { &[] };
    let sheets = iso::sheets(&scene.layout.name, drawn)
        .map_err(|cause| ExportError::Unwritable { format: Format::Iso, cause })?;
    let mut files = Vec::new();
    for format in Format::ALL.into_iter().filter(|format| formats.contains(format)) {
        let bytes = match format {
            Format::PipeSpec => Ok(pipe_spec::write(scene.layout, &pipeworks, scene.is_general())),
            Format::Glb => glb::write(&scene.layout.name, &drawing),
            Format::Html => report::write(scene, &drawing, &pipeworks, &sheets).map_err(|error| error.to_string()),
            Format::Ifc => Ok(ifc::write(scene, &pipeworks)),
            Format::Step => step::write(scene, &pipeworks),
            Format::Bom => bom::write(&pipeworks, scene.is_general()).map_err(|error| error.to_string()),
            Format::Spools => spool_list::write(&pipeworks).map_err(|error| error.to_string()),
            Format::Iso => {
                files.extend(iso::files(scene.diagram, &sheets));
                continue;
            }
            Format::Pcf => {
                files.extend(pcf::write(scene.diagram, &pipeworks));
                continue;
            }
        };
        let bytes = bytes.map_err(|cause| ExportError::Unwritable { format, cause })?;
        files.push(OutputFile { path: format.path().into(), bytes });
    }
    Ok(files)
}
