//! The lines that a maze search has been along. Each stretch of one is swept once, for all legs and all rounds.

use rustc_hash::FxHashMap;
use wdp_geometry::Line;
use wdp_model::Point;
use wdp_model::vector::{Vector, dot};

use crate::steel::Sweep;

#[derive(Default)]
pub struct Lanes {
    pub numbers: FxHashMap<([u64; 3], usize, usize), usize>,
    pub all: Vec<Lane>,
    pub stretches: Vec<Stretch>,
}

/// What a lane keeps of each stretch, so that finding one seldom has to read the stretches themselves.
#[derive(Clone, Copy)]
pub struct Extent {
    pub stretch: usize,
    pub start: f64,
    pub reach: f64,
    pub has_walls: bool,
}

pub struct Lane {
    pub way: Vector,
    pub extents: Vec<Extent>,
    /// Where its states are in this round's table, once it has any.
    pub slot: Option<usize>,
    pub noise: f64,
}

pub struct Stretch {
    pub line: Line,
    pub sweep: Sweep,
    /// The part of it that is clear of the branch's own pipe, where a path may turn.
    pub open: (f64, f64),
    pub landing: Option<Landing>,
}

/// Where a stretch meets a target.
#[derive(Clone, Copy)]
pub struct Landing {
    pub at: f64,
    pub place: Point,
    pub target: usize,
}

impl Stretch {
    /// How far along it a point of its line is.
    pub fn offset_of(&self, point: Point) -> f64 {
        dot(point, self.line.way) - dot(self.line.origin, self.line.way)
    }
}

impl Lanes {
    pub fn known(&self, origin: Point, heading: usize, axis: usize, stage: usize) -> Option<usize> {
        self.numbers.get(&Self::key(origin, heading, Some(axis), stage)).copied()
    }

    /// A line with no axis is known by its origin, as is one that starts at the goal.
    pub fn key(origin: Point, heading: usize, axis: Option<usize>, stage: usize) -> ([u64; 3], usize, usize) {
        (std::array::from_fn(|i| if Some(i) == axis { u64::MAX } else { (origin[i] + 0.0).to_bits() }), heading, stage)
    }

    /// The stretch of a lane that a point lies on, clear of any wall.
    pub fn stretch_at(&self, lane: usize, point: Point) -> Option<usize> {
        let position = dot(point, self.all[lane].way);
        let holds = |extent: &&Extent| {
            let at = position - extent.start;
            let mut walls =
                extent.has_walls.then(|| &self.stretches[extent.stretch].sweep.passages).into_iter().flatten();
            at == 0.0 || at > 0.0 && at < extent.reach && walls.all(|wall| at <= wall.near.0 || at >= wall.near.1)
        };
        self.all[lane].extents.iter().find(holds).map(|extent| extent.stretch)
    }
}
