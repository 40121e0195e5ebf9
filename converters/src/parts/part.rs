//! One part, its ports and what they meet.

use wdp_geometry::point_segment;
use wdp_model::vector::{Vector, degrees_between, distance, dot};
use wdp_model::{ComponentKind, PipeClass, PipeSize, Point, tee_outlet};

use super::frame::Frame;
use super::shape::{Shape, bend_radius};

/// A thinner pipe is a bare centreline.
pub const LEAST_RADIUS: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum PartKind {
    Pipe,
    Elbow,
    Tee,
    Component(ComponentKind),
    Junction,
    Tap,
    Reducer,
    Flange,
    Gasket,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    /// A component's or junction's id in the diagram. The others are numbered along their run, such as `V1/elbow-2`.
    pub id: String,
    pub kind: PartKind,
    /// The middle of a pipe; the point where a fitting's centrelines meet.
    pub centre: Point,
    /// The port towards the main or source comes first. A tap's is on the main's axis.
    pub ports: Vec<Port>,
    /// The length of centreline, corner to corner, that the part stands for. A pipe's is its cut length.
    pub length: f64,
    pub shape: Shape,
    /// A valve's spindle lies on the frame's y axis.
    pub frame: Frame,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Port {
    pub at: Point,
    pub outwards: Vector,
    pub size: PipeSize,
    pub meets: Mate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mate {
    Main,
    /// An index into the route's nodes, as is a terminal's.
    Source(usize),
    Terminal(usize),
    Part {
        part: usize,
        port: usize,
    },
}

/// A place where a branch passes through a plate, in an opening or in a hole to be cut.
#[derive(Clone, Debug, PartialEq)]
pub struct Penetration {
    pub id: String,
    /// On the centreline, half way through the plate.
    pub at: Point,
    pub heading: Vector,
    /// The name of the plate.
    pub through: String,
    pub thickness: f64,
    /// The index of the part that lies in the opening.
    pub part: usize,
    /// Of the pipe there.
    pub size: PipeSize,
    /// Where the hole is still to be cut, the diameter of the pipe that must pass, over its insulation.
    pub to_cut: Option<f64>,
}

impl PartKind {
    pub fn is_component(self) -> bool {
        matches!(self, Self::Component(_))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Pipe => "pipe",
            Self::Elbow => "elbow",
            Self::Tee => "tee",
            Self::Component(kind) => kind.name(),
            Self::Junction => "junction",
            Self::Tap => "tap",
            Self::Reducer => "reducer",
            Self::Flange => "flange",
            Self::Gasket => "gasket",
        }
    }
}

impl Part {
    /// The largest of its ports' sizes.
    pub fn size(&self) -> &PipeSize {
        let sizes = self.ports.iter().map(|port| &port.size);
        sizes.fold(&self.ports[0].size, |largest, size| if size.radius > largest.radius { size } else { largest })
    }

    /// In kilograms. A fitting weighs what its centreline would as pipe, but for components and flanges, which the catalogue
    /// gives.
    pub fn weight(&self) -> Option<f64> {
        let size = self.size().catalogue?;
        let kilograms = match (self.kind, &self.shape) {
            (PartKind::Component(_), _) => size.valve_weight?,
            (PartKind::Flange, _) => size.flange_weight?,
            (PartKind::Gasket, _) => return None,
            (_, &Shape::Elbow { takeout, turn, .. }) => {
                size.weight? * bend_radius(takeout, turn) * turn.to_radians() / 1000.0
            }
            _ => size.weight? * self.length / 1000.0,
        };
        Some((kilograms * 1000.0).round() / 1000.0)
    }

    /// A class's material is that of its pipe and fittings, but not of its components and gaskets.
    pub fn material<'a>(&self, class: &'a PipeClass) -> Option<&'a str> {
        let is_of_class =
            self.size().catalogue.is_some() && !matches!(self.kind, PartKind::Component(_) | PartKind::Gasket);
        (is_of_class && !class.material.is_empty()).then_some(&class.material)
    }

    /// The port whose arm passes nearest to a point.
    pub fn port_towards(&self, at: Point) -> usize {
        let gap = |port: &usize| point_segment(at, [self.centre, self.ports[*port].at]);
        (0..self.ports.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or_default()
    }

    /// Whether a flange's port is its face, rather than its neck.
    pub fn is_face(&self, port: usize) -> bool {
        dot(self.ports[port].outwards, self.frame.x) < 0.0
    }

    /// From the centre to a port.
    pub fn takeout(&self, port: usize) -> f64 {
        distance(self.centre, self.ports[port].at)
    }

    /// The angle between two ports' directions, in degrees.
    pub fn angle(&self, one: usize, other: usize) -> f64 {
        degrees_between(self.ports[one].outwards, self.ports[other].outwards)
    }

    /// The ports of a three-port part: the two of its run, and then its outlet.
    pub fn run_and_outlet(&self) -> [usize; 3] {
        let mut order = [0, 1, 2];
        let outlet = tee_outlet(order.map(|port| self.ports[port].outwards));
        order[outlet..].rotate_left(1);
        order
    }
}
