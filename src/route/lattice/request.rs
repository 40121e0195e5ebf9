//! What the lattice is asked to route.

use wdp_model::{Bounds, Branch, Diagram, Point, Structure};

pub struct Request<'a> {
    /// For its rules, its mains and its zones.
    pub diagram: &'a Diagram,
    pub space: Bounds,
    pub wanted: Vec<Wanted<'a>>,
    pub laid: Vec<LaidStraight<'a>>,
}

/// A branch to route.
pub struct Wanted<'a> {
    pub main: usize,
    pub branch: &'a Branch,
    /// Where to seek its components and junctions that have no region.
    pub default_region: Option<Bounds>,
}

/// Pipe of a branch that is not asked for, which stays where it is.
pub struct LaidStraight<'a> {
    pub main: usize,
    pub branch: &'a Branch,
    pub ends: [Point; 2],
}

impl<'a> Request<'a> {
    pub fn whole(diagram: &'a Diagram, structure: &Structure) -> Self {
        let mut wanted = Vec::new();
        for (main, pipeline) in diagram.pipelines.iter().enumerate() {
            wanted.extend(pipeline.branches.iter().map(|branch| Wanted { main, branch, default_region: None }));
        }
        Self { diagram, space: diagram.space_with(structure), wanted, laid: Vec::new() }
    }
}
