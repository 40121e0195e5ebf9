//! What a job reads, how it searches and what it writes.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use crate::error::Error;

/// An enum whose variants are spelt as keywords on the command line and in manifests.
macro_rules! keywords {
    ($(#[$about:meta])* $name:ident { $($(#[$meaning:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$meaning])* $variant,)*
        }

        impl $name {
            /// The keyword for it in commands and files.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(self.name())
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(word: &str) -> Result<Self, Error> {
                let known = [$(Self::$variant),*];
                known.into_iter().find(|known| known.name().eq_ignore_ascii_case(word.trim())).ok_or_else(|| {
                    Error::Usage(format!("{word:?} is none of {}", known.map(Self::name).join(", ")))
                })
            }
        }
    };
}

keywords! {
    /// The set of rules that a layout must meet.
    Profile {
        /// Standard fittings that a fitter can weld.
        Buildable = "buildable",
        /// The rules of the published model, with sharp corners.
        Paper = "paper",
        /// Real pipe: any direction, sizes, holes, drains and supports. The default of a version 2 diagram.
        Yard = "yard",
    }
}

keywords! {
    /// The unit of a geometry file's coordinates.
    Unit {
        Millimetre = "mm",
        Centimetre = "cm",
        Metre = "m",
        Inch = "in",
    }
}

keywords! {
    /// The way to search.
    Method {
        /// The fast engine, for every profile.
        Auto = "auto",
        /// The published model on CBC, for the `paper` profile.
        Milp = "milp",
    }
}

keywords! {
    /// A kind of output.
    Format {
        /// `layout.pipespec.xml`
        PipeSpec = "pipespec",
        /// `layout.glb`
        Glb = "glb",
        /// `report.html`
        Html = "html",
        /// `pcf/<branch>.pcf`
        Pcf = "pcf",
        /// `layout.ifc`
        Ifc = "ifc",
        /// `layout.step`
        Step = "step",
        /// `bom.csv`
        Bom = "bom",
        /// `iso/<branch>-<sheet>.svg`, which the report then shows too
        Iso = "iso",
        /// `spools.csv`
        Spools = "spools",
    }
}

keywords! {
    /// What is known about a layout.
    Status {
        /// The length equals the lower bound.
        Optimal = "optimal",
        /// The published model proved it the shortest on its reduced grids.
        GridOptimal = "grid-optimal",
        /// Every branch is routed.
        Feasible = "feasible",
        /// Some branches are unrouted, with no proof that they must be.
        Partial = "partial",
        /// Proved to have no complete layout.
        Infeasible = "infeasible",
    }
}

/// The files that describe a cabin, and how to read them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inputs {
    pub diagram: PathBuf,
    /// STEP, IFC, glTF, STL and OBJ files; there may be none.
    pub geometry: Vec<PathBuf>,
    /// The unit of STL and OBJ files. The default is the diagram's.
    pub geometry_units: Option<Unit>,
    /// The unit of every geometry file, even one that states another.
    pub force_units: Option<Unit>,
    /// The code page of names that are not UTF-8, such as `gbk` or `windows-1251`. The default is a guess.
    pub code_page: Option<String>,
    /// Refuse faces that cannot be meshed, rather than enclosing them in boxes.
    pub strict: bool,
    /// Glob patterns for the names of parts to leave out.
    pub ignore_parts: Vec<String>,
    /// The cabin is modelled as a solid of air, and pipes run inside it.
    pub inside: bool,
    /// A pipe catalogue to use in place of the built-in one.
    pub catalogue: Option<PathBuf>,
    /// Replaces the diagram's clearance, in the diagram's unit.
    pub clearance: Option<f64>,
    /// Replaces the diagram's profile.
    pub profile: Option<Profile>,
}

impl Inputs {
    /// A diagram with no geometry, under its own rules.
    pub fn new(diagram: impl Into<PathBuf>) -> Self {
        Self {
            diagram: diagram.into(),
            geometry: Vec::new(),
            geometry_units: None,
            force_units: None,
            code_page: None,
            strict: false,
            ignore_parts: Vec::new(),
            inside: false,
            catalogue: None,
            clearance: None,
            profile: None,
        }
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.geometry.iter().chain([&self.diagram]).chain(&self.catalogue)
    }
}

/// How to look for a layout. The time limit is part of [`Control`](crate::Control).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    pub method: Method,
    /// Scales the counted work: 0 stops at the first complete layout, and 1 is the default.
    pub effort: f64,
    /// Let CBC pick among the routes found, in the `buildable` and `paper` profiles. On by default.
    pub use_cbc: bool,
    /// The default is one for each core. The layout is the same for any number.
    pub threads: Option<usize>,
    /// An earlier pipe spec, whose routes stay where they are still valid.
    pub keep: Option<PathBuf>,
    /// Where [`Method::Milp`] is to write its model.
    pub write_mps: Option<PathBuf>,
}

impl Default for Search {
    fn default() -> Self {
        Self { method: Method::Auto, effort: 1.0, use_cbc: true, threads: None, keep: None, write_mps: None }
    }
}

/// What to write, and where.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// It is made if need be.
    pub folder: PathBuf,
    pub formats: Vec<Format>,
    /// An earlier pipe spec for the report to show beside the layout. It need not fit the diagram.
    pub compare: Option<PathBuf>,
    /// From a batch: the job's name, and whether its parts' ids are another job's too.
    pub(crate) namesake: Option<(String, bool)>,
}

impl Output {
    /// The pipe spec, the glTF model and the report.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self {
            folder: folder.into(),
            formats: vec![Format::PipeSpec, Format::Glb, Format::Html],
            compare: None,
            namesake: None,
        }
    }
}
