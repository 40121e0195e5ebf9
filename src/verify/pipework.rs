//! A routed branch as the distance checks see it.

use wdp_model::{Bounds, Branch, Pipeline, Point, Triangle};

use crate::geometry::Line;
use crate::path::Path;
use crate::seat::is_seat;

pub(super) struct Pipework<'a> {
    pub pipeline: &'a Pipeline,
    pub branch: &'a Branch,
    pub tap: Point,
    pub pieces: Vec<Piece>,
    /// Each valve's id and its access box.
    pub access_boxes: Vec<(&'a str, Bounds)>,
    pub tees: usize,
    pub elbows: usize,
}

/// A straight from corner to corner, or the arc of an elbow.
pub(super) struct Piece {
    /// A straight starts at its end nearer the tap.
    pub path: Path,
    /// The pipe that is really there: a straight less its elbows' arcs.
    pub built: Path,
    /// The index of the node whose run it belongs to.
    pub run: usize,
    /// Whether each end is at a node of that run.
    pub at_node: [bool; 2],
    /// The length of pipe from each end to a terminal on the same straight; infinite if there is none.
    pub to_terminal: [f64; 2],
    /// Those terminals' straights, each led away from its terminal.
    pub seats: [Option<Line>; 2],
}

impl Pipework<'_> {
    pub fn id(&self) -> &str {
        &self.branch.id
    }

    pub fn service(&self) -> Option<&str> {
        self.pipeline.service.as_deref()
    }

    pub fn outer_radius(&self) -> f64 {
        self.branch.size.outer_radius()
    }

    pub fn straights(&self) -> impl Iterator<Item = Line> {
        self.pieces.iter().filter_map(Piece::straight)
    }
}

impl Piece {
    pub fn straight(&self) -> Option<Line> {
        match self.path {
            Path::Line(line) => Some(line),
            Path::Arc(_) => None,
        }
    }

    pub fn sits_on(&self, triangle: &Triangle, limit: f64) -> bool {
        self.seats.iter().flatten().any(|&straight| is_seat(triangle, straight, limit))
    }

    /// The piece without the last `exempt` of pipe before a terminal.
    pub fn short_of_terminals(&self, exempt: f64) -> Path {
        self.path.shortened(self.to_terminal.map(|length| (exempt - length).max(0.0)))
    }
}
