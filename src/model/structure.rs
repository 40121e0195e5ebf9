//! The steel that pipes must avoid, as triangles.

use crate::space::{Bounds, Point};

/// Everything read from the geometry files, with placements and units applied.
#[derive(Clone, Debug, Default)]
pub struct Structure {
    pub parts: Vec<Part>,
    /// Faces that could not be meshed and are enclosed by a box instead.
    pub approximated_faces: usize,
    pub warnings: Vec<String>,
}

/// One placed body.
#[derive(Clone, Debug)]
pub struct Part {
    pub name: String,
    pub body: Body,
    pub triangles: Vec<Triangle>,
}

/// Which side of a part's triangles is blocked. The triangles themselves always are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body {
    /// Closed: a point is inside, and blocked, when a ray from it crosses the part an odd number of times.
    Solid,
    /// Open: both sides are free.
    Sheet,
    /// The cabin's air, modelled as a solid: pipes run inside it.
    Air,
}

/// A facet. Its winding means nothing, and it may be degenerate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Triangle {
    pub corners: [Point; 3],
    /// How far the true surface may lie from the facet: 0 on flat faces and on a mesh's triangles.
    /// Pipes keep this much extra, so that meshing never eats into a clearance.
    pub slack: f64,
}

impl Part {
    pub fn bounds(&self) -> Option<Bounds> {
        Bounds::around(self.triangles.iter().flat_map(|triangle| triangle.corners))
    }
}

impl Structure {
    pub fn bounds(&self) -> Option<Bounds> {
        self.parts.iter().filter_map(Part::bounds).reduce(|all, next| all.union(&next))
    }

    pub fn triangle_count(&self) -> usize {
        self.parts.iter().map(|part| part.triangles.len()).sum()
    }
}
