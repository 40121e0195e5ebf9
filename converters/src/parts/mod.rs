//! Turns centrelines into the parts that a yard orders and welds. Every exporter writes these same parts.

mod assemble;
mod division;
mod fittings;
mod forms;
mod frame;
mod key;
mod network;
mod openings;
mod penetrations;
mod shape;
mod spools;
mod stops;
mod supports;

use std::collections::{HashMap, HashSet};

pub use frame::Frame;
pub use key::{Key, STEPS_PER_MM, key};
pub use network::{Network, SAME_RADIUS};
pub use openings::triangles_of_box;
pub use shape::{Limb, Shape, bend_radius};
pub use spools::{Fabrication, Joint, Spool};
use stops::gap_to_segment;
pub use supports::{Support, Trapeze};

use crate::model::vector::{Vector, degrees_between, distance, dot};
use crate::model::{
    Branch, Diagram, Hole, Layout, NodeRole, PipeClass, PipeSize, Pipeline, Point, Profile, Route, Rules, SpoolLimits,
    Stretch, Structure, tee_outlet,
};

/// A thinner pipe is a bare centreline.
pub const LEAST_RADIUS: f64 = 0.01;
/// A tap this near a stretch of main is on it.
const ON_MAIN: f64 = 0.01;

/// A routed branch beside its place in the diagram.
pub struct Pipework<'a> {
    pub main: &'a Pipeline,
    pub branch: &'a Branch,
    pub route: &'a Route,
    /// Whether its pipe may go in any direction and change size, as in the `yard` profile.
    pub is_general: bool,
    pub limits: SpoolLimits,
    pub network: Network,
    /// From the tap or source outwards; or why the branch can't be made of parts.
    pub parts: Result<Vec<Part>, String>,
    pub penetrations: Vec<Penetration>,
    pub supports: Vec<Support<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum PartKind {
    Pipe,
    Elbow,
    Tee,
    Valve,
    Junction,
    Tap,
    Reducer,
    Flange,
    Gasket,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    /// A valve's or junction's id in the diagram. The others are numbered along their run, such as `V1/elbow-2`.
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
    pub fn name(self) -> &'static str {
        match self {
            Self::Pipe => "pipe",
            Self::Elbow => "elbow",
            Self::Tee => "tee",
            Self::Valve => "valve",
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

    /// In kilograms. A fitting weighs what its centreline would as pipe, but for valves and flanges, which the catalogue
    /// gives.
    pub fn weight(&self) -> Option<f64> {
        let size = self.size().catalogue?;
        let kilograms = match (self.kind, &self.shape) {
            (PartKind::Valve, _) => size.valve_weight?,
            (PartKind::Flange, _) => size.flange_weight?,
            (PartKind::Gasket, _) => return None,
            (_, &Shape::Elbow { takeout, turn, .. }) => {
                size.weight? * bend_radius(takeout, turn) * turn.to_radians() / 1000.0
            }
            _ => size.weight? * self.length / 1000.0,
        };
        Some((kilograms * 1000.0).round() / 1000.0)
    }

    /// A class's material is that of its pipe and fittings, but not of its valves and gaskets.
    pub fn material<'a>(&self, class: &'a PipeClass) -> Option<&'a str> {
        let is_of_class = self.size().catalogue.is_some() && !matches!(self.kind, PartKind::Valve | PartKind::Gasket);
        (is_of_class && !class.material.is_empty()).then_some(&class.material)
    }

    /// The port whose arm passes nearest to a point.
    pub fn port_towards(&self, at: Point) -> usize {
        let gap = |port: &usize| gap_to_segment(at, [self.centre, self.ports[*port].at]);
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

impl<'a> Pipework<'a> {
    /// Empty when the branch can't be made of parts.
    pub fn parts(&self) -> &[Part] {
        self.parts.as_deref().unwrap_or_default()
    }

    /// The stretch of main that the tap is on; at a bend, the first of the two. A line has none.
    pub fn tapped(&self) -> Option<Stretch<'a>> {
        let tap = self.route.nodes.iter().find(|node| node.role == NodeRole::Tap)?;
        let gap = |stretch: &Stretch| gap_to_segment(tap.at, stretch.ends).max(ON_MAIN);
        self.main.stretches().min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }

    /// The size of the pipe that passes nearest to a point.
    pub fn size_at(&self, at: Point) -> PipeSize {
        let pieces = (0..self.network.straights.len()).flat_map(|straight| self.network.pieces_of(straight));
        let nearest = pieces.min_by(|a, b| gap_to_segment(at, a.0).total_cmp(&gap_to_segment(at, b.0)));
        nearest.filter(|_| self.is_general).map_or(self.branch.size, |(_, radius)| self.branch.size_of_radius(radius))
    }

    /// The part whose centreline passes nearest to a point, and the port that this piece of centreline leads to.
    fn port_nearest(&self, at: Point) -> (usize, usize) {
        let gaps = self.parts().iter().enumerate().flat_map(|(index, part)| {
            let ports = part.ports.iter().enumerate();
            ports.map(move |(number, port)| (gap_to_segment(at, [part.centre, port.at]), (index, number)))
        });
        gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or((0, 0), |(_, nearest)| nearest)
    }
}

/// Hands out part ids that none of the diagram's own ids is the same as.
struct Ids<'a> {
    taken: HashSet<&'a str>,
}

impl Ids<'_> {
    /// `label` has no slash, so ids of different owners differ.
    fn under(&self, owner: &str, label: &str) -> String {
        let mut id = format!("{owner}/{label}");
        while self.taken.contains(id.as_str()) {
            id.push('_');
        }
        id
    }
}

/// The layout's routes as pipeworks, or the id of a routed branch that the diagram lacks.
pub fn pipeworks<'a>(
    diagram: &'a Diagram,
    structure: &Structure,
    layout: &'a Layout,
    holes: &[Hole],
) -> Result<Vec<Pipework<'a>>, &'a str> {
    let rules = Rules { profile: layout.profile.unwrap_or(diagram.rules.profile), ..diagram.rules.clone() };
    let branches: HashMap<&str, _> = diagram.branches().map(|pair| (pair.1.id.as_str(), pair)).collect();
    let nodes = diagram.branches().flat_map(|(_, branch)| &branch.nodes);
    let ids = Ids { taken: nodes.map(|node| node.id.as_str()).filter(|id| id.contains('/')).collect() };
    let is_general = rules.profile.values().has_general_pipe;
    let mut pipeworks = Vec::with_capacity(layout.routes.len());
    for route in &layout.routes {
        let &(main, branch) = branches.get(route.branch.as_str()).ok_or(route.branch.as_str())?;
        let network = Network::of(route, Some(branch), is_general);
        let (limits, parts, penetrations, supports) = (rules.spools, Ok(Vec::new()), Vec::new(), Vec::new());
        pipeworks.push(Pipework { main, branch, route, is_general, limits, network, parts, penetrations, supports });
    }
    let openings = openings::find(&pipeworks, structure, &diagram.obstacles);
    let crossings = penetrations::with_holes(&pipeworks, openings, holes);
    for (pipework, crossings) in pipeworks.iter_mut().zip(crossings) {
        let plates: Vec<_> = crossings.iter().map(|crossing| (crossing.at, crossing.thickness)).collect();
        pipework.parts = assemble::parts(pipework, &rules, &ids, &plates);
        penetrations::add_penetrations(pipework, crossings, &ids);
    }
    supports::add_supports(&mut pipeworks, &ids);
    supports::name_steel(&mut pipeworks, structure, diagram);
    Ok(pipeworks)
}

/// Why a branch can't be made of parts wherever it runs, if that is so.
pub fn obstacle_to_parts(profile: Profile, branch: &Branch) -> Option<String> {
    if !profile.values().has_fittings {
        Some(
            "a layout in the paper profile has no fittings and can't be made of parts; use the buildable profile"
                .into(),
        )
    } else if branch.size.radius < LEAST_RADIUS {
        Some(format!("branch {:?} has no thickness and can't be made of parts; give it a radius or a dn", branch.id))
    } else {
        None
    }
}
