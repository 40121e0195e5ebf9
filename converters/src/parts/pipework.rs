//! A routed branch with its parts.

use wdp_geometry::{Centreline, point_segment};
use wdp_model::vector::{Vector, distance};
use wdp_model::{Branch, Node, PipeSize, Pipeline, PlacedNode, Point, Profile, Route, SpoolLimits, Stretch, TieHost};

use super::part::{LEAST_RADIUS, Mate, Part, Penetration, Port};
use super::support::Support;

/// A tap this near a stretch of main is on it.
const ON_MAIN: f64 = 0.01;

/// A routed branch beside its place in the diagram.
pub struct Pipework<'a> {
    pub main: &'a Pipeline,
    /// All of the diagram's, for the ends that are tied to one.
    pub mains: &'a [Pipeline],
    pub branch: &'a Branch,
    pub route: &'a Route,
    /// Whether its pipe may go in any direction and change size, as in the `yard` profile.
    pub is_general: bool,
    /// Whether the layout is of version 3, whose outputs also give types, flow and bolts.
    pub is_system: bool,
    pub limits: SpoolLimits,
    pub centreline: Centreline,
    /// From the tap or source outwards; or why the branch can't be made of parts.
    pub parts: Result<Vec<Part>, String>,
    pub penetrations: Vec<Penetration>,
    pub supports: Vec<Support<'a>>,
    /// Where it ends on another line's pipe, and where another ends on it. A ring's tie is here twice.
    pub ties: Vec<Tie<'a>>,
}

/// A tied end on its host's straight. The tee or olet there is a part of the host.
#[derive(Clone, Copy)]
pub struct Tie<'a> {
    /// The tied source or terminal.
    pub end: &'a Node,
    pub guest: &'a Branch,
    pub host: &'a Branch,
    /// Whether the pipework that lists it is the host.
    pub is_hosted: bool,
    /// On the host's axis.
    pub at: Point,
    /// These three are the host's.
    pub straight: usize,
    pub along: Vector,
    pub host_size: PipeSize,
    /// The way that the guest's pipe leaves in, and its size.
    pub way: Vector,
    pub size: PipeSize,
    /// Whether the flow is from the guest into the host.
    pub feeds_host: bool,
}

impl<'a> Tie<'a> {
    /// The line that the pipe goes on in.
    pub fn other(&self) -> &'a Branch {
        if self.is_hosted { self.guest } else { self.host }
    }

    pub fn is_ring(&self) -> bool {
        self.guest.id == self.host.id
    }
}

impl<'a> Pipework<'a> {
    /// Empty when the branch can't be made of parts.
    pub fn parts(&self) -> &[Part] {
        self.parts.as_deref().unwrap_or_default()
    }

    /// The diagram's node that one of the route's stands for.
    pub fn described(&self, node: &PlacedNode) -> Option<&'a Node> {
        self.branch.nodes.iter().find(|described| described.id == node.id)
    }

    /// The main that a tap at this point is on, and its stretch there; at a bend, the first of the two.
    pub fn tapped(&self, at: Point) -> Option<(&'a Pipeline, Stretch<'a>)> {
        let tied = self.node_at(at).and_then(Node::tie).and_then(|tie| match tie.host {
            TieHost::Main(main) => self.mains.get(main),
            TieHost::Run { .. } => None,
        });
        let (main, gap) = (tied.unwrap_or(self.main), |stretch: &Stretch| point_segment(at, stretch.ends).max(ON_MAIN));
        Some((main, main.stretches().min_by(|a, b| gap(a).total_cmp(&gap(b)))?))
    }

    /// The id of the main that a port meets.
    pub fn main_at(&self, port: &Port) -> &'a str {
        &self.tapped(port.at).map_or(self.main, |(main, _)| main).id
    }

    /// The number of the tie that one of its own ends makes.
    pub(super) fn own_tie(&self, end: &Node) -> Option<usize> {
        self.ties.iter().position(|tie| !tie.is_hosted && tie.end.id == end.id)
    }

    fn node_at(&self, at: Point) -> Option<&'a Node> {
        self.described(self.route.nodes.iter().find(|node| distance(node.at, at) <= ON_MAIN)?)
    }

    /// The diagram's tap, source or terminal that a port meets.
    pub fn end_at(&self, port: &Port) -> Option<&'a Node> {
        match port.meets {
            Mate::Main => self.node_at(port.at),
            Mate::Source(node) | Mate::Terminal(node) => self.described(&self.route.nodes[node]),
            Mate::Tie(tie) => Some(self.ties[tie].end),
            Mate::Part { .. } => None,
        }
    }

    /// The name on the drawings of the end that a port meets, if the diagram gives it one.
    pub fn tag_at(&self, port: &Port) -> Option<&'a str> {
        tag_of(self.end_at(port)?)
    }

    /// The size of the pipe that passes nearest to a point.
    pub fn size_at(&self, at: Point) -> PipeSize {
        let pieces = self.centreline.straights().flat_map(|straight| self.centreline.pieces_of(straight));
        let nearest = pieces.min_by(|a, b| point_segment(at, a.0).total_cmp(&point_segment(at, b.0)));
        nearest.filter(|_| self.is_general).map_or(self.branch.size, |(_, radius)| self.branch.size_of_radius(radius))
    }

    /// The part whose centreline passes nearest to a point, and the port that this piece of centreline leads to.
    pub fn port_nearest(&self, at: Point) -> (usize, usize) {
        let gaps = self.parts().iter().enumerate().flat_map(|(index, part)| {
            let ports = part.ends().iter().enumerate();
            ports.map(move |(number, port)| (point_segment(at, [part.centre, port.at]), (index, number)))
        });
        gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or((0, 0), |(_, nearest)| nearest)
    }
}

pub fn tag_of(end: &Node) -> Option<&str> {
    end.nozzle().map_or_else(|| end.tie()?.tag.as_deref(), |nozzle| nozzle.tag.as_deref())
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
