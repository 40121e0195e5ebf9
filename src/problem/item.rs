//! The room that a thing takes.

use wdp_geometry::{FORGIVEN, Line, Shape, Span};
use wdp_model::vector::{Vector, along};
use wdp_model::{Bounds, Component, Nozzle, PipeSize, Point};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Pipe,
    /// An elbow's arc, a component's body or a nozzle's flange.
    Fitting,
    /// A zone or an access box: pipe may touch it.
    Room,
    /// A support that stays. Pipe may touch it too.
    Rod,
    /// The way through a wall, with the steel that it needs round it. Only other holes mind it.
    Hole,
}

/// A shape with a thickness.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub shape: Shape,
    pub radius: f64,
    pub kind: Kind,
    /// The joint of its tree that it belongs to.
    pub joint: usize,
}

impl Item {
    pub fn pipe(ends: [Point; 2], size: &PipeSize, joint: usize) -> Self {
        Self { shape: Shape::Segment(ends), radius: size.outer_radius(), kind: Kind::Pipe, joint }
    }

    /// Of a component whose centre is `at` along a line. The line leads away from the root if `sign` is 1, not -1.
    pub fn body(component: &Component, size: &PipeSize, (line, at, sign): (&Line, f64, f64), joint: usize) -> Self {
        let [back, on] = component.takeouts(size);
        let shape = Shape::Segment([line.at(at - sign * back), line.at(at + sign * on)]);
        Self { shape, radius: component.body(size).diameter / 2.0, kind: Kind::Fitting, joint }
    }

    /// `way` leads from the nozzle into its pipe.
    pub fn flange(nozzle: &Nozzle, way: Vector, joint: usize) -> Option<Self> {
        let way = nozzle.facing.filter(|_| nozzle.flat.is_some()).unwrap_or(way);
        let (length, radius) = (nozzle.flange_takeout(), nozzle.own_size().flange_diameter() / 2.0);
        let shape = Shape::Segment([nozzle.at, along(nozzle.at, way, length)]);
        (length > 0.0).then_some(Self { shape, radius, kind: Kind::Fitting, joint })
    }

    pub fn bounds(&self) -> Bounds {
        self.shape.bounds().grown(self.radius)
    }

    pub fn is_solid(&self) -> bool {
        matches!(self.kind, Kind::Pipe | Kind::Fitting)
    }

    pub fn is_arc(&self) -> bool {
        matches!(self.shape, Shape::Triangle(_))
    }

    /// Whether it is a body or a flange that keeps `reach` from a shape, though the capsule round it may not.
    pub fn clears_as_cylinder(&self, other: &Shape, reach: f64) -> bool {
        let (Kind::Fitting, Shape::Segment(ends)) = (self.kind, self.shape) else { return false };
        !other.is_near_cylinder(ends, self.radius, (reach - FORGIVEN).max(FORGIVEN / 10.0))
    }

    /// Where pipe of this radius along a line would touch it.
    pub fn shadow(&self, line: &Line, radius: f64) -> Option<Span> {
        let is_met =
            |&(first, last): &Span| !self.clears_as_cylinder(&Shape::Segment([line.at(first), line.at(last)]), radius);
        line.shadow(&self.shape, radius + self.radius - FORGIVEN).filter(is_met)
    }

    /// Whether their surfaces are less than `gap` apart.
    pub fn is_within(&self, other: &Self, gap: f64) -> bool {
        self.shape.is_near(&other.shape, self.radius + other.radius + gap - FORGIVEN)
            && !self.clears_as_cylinder(&other.shape, other.radius + gap)
            && !other.clears_as_cylinder(&self.shape, self.radius + gap)
    }
}
