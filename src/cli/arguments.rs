//! The flags that several commands share.

use std::path::{Path, PathBuf};

use clap::Args;
use wdp_converters::import::GEOMETRY_EXTENSIONS;

use crate::{Error, Format, Inputs, Output, Profile, Unit};

#[derive(Args)]
#[command(next_help_heading = "Geometry")]
pub(super) struct GeometryFlags {
    /// The unit of STL and OBJ files: mm, cm, m or in [default: the diagram's]
    #[arg(long, value_name = "UNIT")]
    pub geometry_units: Option<Unit>,
    /// Read every geometry file in this unit, even one that states another
    #[arg(long, value_name = "UNIT")]
    pub force_units: Option<Unit>,
    /// The code page of names that are not UTF-8, such as gbk or windows-1251 [default: a guess]
    #[arg(long, value_name = "NAME")]
    pub code_page: Option<String>,
    /// Refuse faces that can't be meshed, rather than enclosing them in boxes
    #[arg(long)]
    pub strict: bool,
    /// Leave out the parts whose names match; may be repeated
    #[arg(long, value_name = "GLOB")]
    pub ignore_part: Vec<String>,
    /// The cabin is modelled as a solid of air: route inside it
    #[arg(long)]
    pub inside: bool,
}

#[derive(Args)]
pub(super) struct InputFlags {
    /// Replace the diagram's clearance between pipes, in the diagram's unit
    #[arg(long, value_name = "N", help_heading = "Rules", allow_negative_numbers = true)]
    clearance: Option<f64>,
    /// Replace the diagram's profile: yard, buildable or paper
    #[arg(long, help_heading = "Rules")]
    profile: Option<Profile>,
    /// Take DN sizes from this catalogue, in place of the built-in one
    #[arg(long, value_name = "FILE", help_heading = "Rules")]
    catalogue: Option<PathBuf>,
    #[command(flatten)]
    geometry: GeometryFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputFlags {
    /// A batch passes these two to a job whose diagram has the same name as another's
    #[arg(long, hide = true)]
    namesake: Option<String>,
    #[arg(long, hide = true)]
    shares_parts: bool,
    /// The folder to write to
    #[arg(short, long, value_name = "DIR", default_value = "out")]
    output: PathBuf,
    /// What to write: any of pipespec, glb, html, pcf, ifc, step, bom
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "pipespec,glb,html")]
    export: Vec<Format>,
    /// Show this earlier pipe spec in the report, beside the layout
    #[arg(long, value_name = "OLD.pipespec.xml")]
    compare: Option<PathBuf>,
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Output")]
pub(super) struct DisplayFlags {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Show no progress, and no summary when all is well
    #[arg(short, long)]
    pub quiet: bool,
}

fn is_geometry(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    GEOMETRY_EXTENSIONS.iter().any(|known| ending.eq_ignore_ascii_case(known))
}

impl GeometryFlags {
    /// With no files yet.
    pub fn inputs(self) -> Inputs {
        let Self { geometry_units, force_units, code_page, strict, ignore_part: ignore_parts, inside } = self;
        Inputs { geometry_units, force_units, code_page, strict, ignore_parts, inside, ..Inputs::new("") }
    }
}

impl InputFlags {
    /// `files` are the geometry, then the diagram.
    pub fn inputs(self, mut files: Vec<PathBuf>, usage: &str) -> Result<Inputs, Error> {
        let Some(diagram) = files.pop() else { return Err(Error::Usage(format!("a file is missing; use {usage}"))) };
        if is_geometry(&diagram) {
            return Err(Error::Usage(format!(
                "{} is geometry, where the diagram should be; use {usage}",
                diagram.display()
            )));
        }
        let Self { clearance, profile, catalogue, geometry } = self;
        Ok(Inputs { diagram, geometry: files, catalogue, clearance, profile, ..geometry.inputs() })
    }

    /// `files` are the geometry, the diagram, then a pipe spec.
    pub fn inputs_and_spec(self, mut files: Vec<PathBuf>, usage: &str) -> Result<(Inputs, PathBuf), Error> {
        let pipe_spec = files.pop().unwrap_or_default();
        Ok((self.inputs(files, usage)?, pipe_spec))
    }
}

impl OutputFlags {
    pub fn output(self) -> Output {
        Output {
            folder: self.output,
            formats: self.export,
            compare: self.compare,
            namesake: self.namesake.map(|job| (job, self.shares_parts)),
        }
    }
}
