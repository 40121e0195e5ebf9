//! One part, its ports and what they meet.

use wdp_geometry::point_segment;
use wdp_model::vector::{Vector, along, degrees_between, distance, dot, reversed};
use wdp_model::{Component, ComponentKind, ComponentType, Flat, PipeClass, PipeSize, Point, tee_outlet};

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
    /// An outlet that is set on a main.
    Tap,
    /// One that is set on a pipe of its own branch.
    Olet,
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
    /// The port towards the main or source comes first. A tap or an olet has one on the axis of the pipe that it is set
    /// on. After its two ends, a pipe has one for each of its olets, in order along it.
    pub ports: Vec<Port>,
    /// The length of centreline, corner to corner, that the part stands for. A pipe's is its cut length.
    pub length: f64,
    pub shape: Shape,
    /// A valve's spindle lies on the frame's y axis.
    pub frame: Frame,
    pub component: Option<Box<Component>>,
    /// The flat side of an eccentric reducer.
    pub flat: Option<Flat>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Port {
    pub at: Point,
    pub outwards: Vector,
    pub size: PipeSize,
    pub meets: Mate,
    /// Whether the flow enters the part here.
    pub is_inflow: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mate {
    Main,
    /// An index into the route's nodes, as is a terminal's.
    Source(usize),
    Terminal(usize),
    /// An index into the pipework's ties.
    Tie(usize),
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
            Self::Olet => "olet",
            Self::Reducer => "reducer",
            Self::Flange => "flange",
            Self::Gasket => "gasket",
        }
    }
}

impl Port {
    /// It meets the main until it is joined to something else.
    pub(super) fn open(at: Point, outwards: Vector, size: PipeSize) -> Self {
        Self { at, outwards, size, meets: Mate::Main, is_inflow: false }
    }
}

impl Part {
    pub(super) fn new(
        id: String,
        kind: PartKind,
        centre: Point,
        ports: Vec<Port>,
        length: f64,
        (shape, frame): (Shape, Frame),
    ) -> Self {
        Self { id, kind, centre, ports, length, shape, frame, component: None, flat: None }
    }

    /// A part with two ends in line, whose shape is centred on x.
    pub(super) fn in_line(
        id: String,
        kind: PartKind,
        ends: [Point; 2],
        heading: Vector,
        sizes: [PipeSize; 2],
        shape: Shape,
    ) -> Self {
        let length = distance(ends[0], ends[1]);
        let centre = along(ends[0], heading, length / 2.0);
        let ports = vec![Port::open(ends[0], reversed(heading), sizes[0]), Port::open(ends[1], heading, sizes[1])];
        Self::new(id, kind, centre, ports, length, (shape, Frame::along(centre, heading)))
    }

    /// Its ports, without those of the olets on a pipe.
    pub fn ends(&self) -> &[Port] {
        if self.kind == PartKind::Pipe { &self.ports[..2] } else { &self.ports }
    }

    /// Of a tap or an olet: the port that is not on the axis of the pipe that it is set on.
    pub fn outlet(&self) -> usize {
        usize::from(self.ports[1].meets != Mate::Main)
    }

    /// Whether the flow just beyond the first port, or beyond an olet's on a pipe, is towards the tap or source.
    pub fn flows_back_after(&self, port: usize) -> bool {
        let takes_flow = |olet: &Port| !olet.is_inflow;
        match port {
            0 => !self.ports[0].is_inflow,
            // Where both ends feed a pipe, the flows meet at the last olet that draws from it.
            _ if self.ports[port + 1..].iter().any(takes_flow) => !self.ports[0].is_inflow,
            _ => self.ports[1].is_inflow,
        }
    }

    pub fn component_type(&self) -> Option<ComponentType> {
        self.component.as_ref()?.standard_type()
    }

    pub fn has_handle(&self) -> bool {
        self.component.as_ref().is_some_and(|component| component.has_handle())
    }

    /// How far an eccentric reducer's second port lies above the axis of its first.
    pub fn eccentricity(&self) -> f64 {
        let growth = self.ports[1].size.radius - self.ports[0].size.radius;
        self.flat.map_or(0.0, |flat| if flat == Flat::Top { -growth } else { growth })
    }

    /// The largest of its ports' sizes.
    pub fn size(&self) -> &PipeSize {
        let sizes = self.ports.iter().map(|port| &port.size);
        sizes.fold(&self.ports[0].size, |largest, size| if size.radius > largest.radius { size } else { largest })
    }

    /// In kilograms. A fitting weighs what its centreline would as pipe, but for components and flanges, which the catalogue
    /// gives.
    pub fn weight(&self) -> Option<f64> {
        if let Some(component) = &self.component {
            return component.kilograms(self.size());
        }
        let size = self.size().catalogue?;
        let kilograms = match (self.kind, &self.shape) {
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
        (0..self.ends().len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or_default()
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
