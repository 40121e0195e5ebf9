//! What there is to export.

use wdp_model::{Clearance, Diagram, Hole, Layout, Pocket, Structure, Unsupported};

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
    /// The high and low points.
    pub pockets: &'a [Pocket],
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

impl Scene<'_> {
    /// Whether pipe may go in any direction and change size. The outputs of other layouts say less.
    pub fn is_general(&self) -> bool {
        self.layout.profile.unwrap_or(self.diagram.rules.profile).values().has_general_pipe
    }
}
