//! Writes a layout in each output format. Nothing here touches the disk or the clock.

mod bom;
mod description;
mod drawing;
mod exchange;
mod file_names;
mod format;
mod glb;
mod ifc;
mod iso;
mod mesh;
mod pcf;
mod pipe_spec;
mod report;
mod scene;
mod spool_list;
mod spreadsheet;
mod step;
pub(crate) mod text;

use std::cell::LazyCell;

use wdp_model::Diagram;

use crate::parts::{self, Pipework, obstacle_to_parts};
use drawing::Drawing;
pub use format::{Format, OutputFile};
pub(crate) use pipe_spec::{ExistingPart, existing_pipe_spec};
pub use scene::{Namesake, Scene};
pub(crate) use text::put;
pub use text::{Coordinates, Length, Markup, rounded};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    #[error("the layout routes a branch {0:?}, which the diagram doesn't have")]
    UnknownBranch(String),
    #[error("can't export {format}: {cause}")]
    Unwritable { format: Format, cause: String },
}

/// Refuses formats that no layout of this diagram could be written in, so that a caller can ask before solving.
pub fn check_formats(diagram: &Diagram, formats: &[Format]) -> Result<(), ExportError> {
    let causes = diagram.branches().filter_map(|(_, branch)| obstacle_to_parts(diagram.rules.profile, branch));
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
    let sheets = iso::sheets(&scene.layout.name, drawn, scene.pockets)
        .map_err(|cause| ExportError::Unwritable { format: Format::Iso, cause })?;
    let mut files = Vec::new();
    for format in Format::ALL.into_iter().filter(|format| formats.contains(format)) {
        let bytes = match format {
            Format::PipeSpec => Ok(pipe_spec::write(scene.layout, &pipeworks, scene.pockets, scene.is_general())),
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
