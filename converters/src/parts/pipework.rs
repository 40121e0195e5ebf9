//! A routed branch with its parts.

use wdp_geometry::{Centreline, point_segment};
use wdp_model::{Branch, Node, NodeRole, PipeSize, Pipeline, PlacedNode, Point, Profile, Route, SpoolLimits, Stretch};

use super::part::{LEAST_RADIUS, Part, Penetration};
use super::support::Support;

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
    pub centreline: Centreline,
    /// From the tap or source outwards; or why the branch can't be made of parts.
    pub parts: Result<Vec<Part>, String>,
    pub penetrations: Vec<Penetration>,
    pub supports: Vec<Support<'a>>,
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

    /// The stretch of main that the tap is on; at a bend, the first of the two. A line has none.
    pub fn tapped(&self) -> Option<Stretch<'a>> {
        let tap = self.route.nodes.iter().find(|node| node.role == NodeRole::Tap)?;
        let gap = |stretch: &Stretch| point_segment(tap.at, stretch.ends).max(ON_MAIN);
        self.main.stretches().min_by(|a, b| gap(a).total_cmp(&gap(b)))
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
            let ports = part.ports.iter().enumerate();
            ports.map(move |(number, port)| (point_segment(at, [part.centre, port.at]), (index, number)))
        });
        gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or((0, 0), |(_, nearest)| nearest)
    }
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
