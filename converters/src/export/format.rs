//! The output formats, and the files that they go in.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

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

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutputFile {
    /// Relative to the output folder, and always inside it.
    pub path: PathBuf,
    pub bytes: Vec<u8>,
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

    pub fn needs_parts(self) -> bool {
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
