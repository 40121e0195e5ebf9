//! Turns centrelines into the parts that a yard orders and welds. Every exporter writes these same parts.

mod assemble;
mod network;
mod openings;
mod shape;
pub mod vector;

use std::collections::{HashMap, HashSet};

pub use assemble::outlet_of_tee;
pub use network::Network;
pub use openings::triangles_of_box;
pub use shape::Shape;
use vector::{Frame, Vector};

use crate::model::{Branch, Diagram, Layout, Pipeline, Point, Profile, Route, Rules, Structure};

/// A thinner pipe is a bare centreline.
pub const LEAST_RADIUS: f64 = 0.01;

/// A routed branch beside its place in the diagram.
pub struct Spool<'a> {
    pub main: &'a Pipeline,
    pub branch: &'a Branch,
    pub route: &'a Route,
    pub network: Network,
    /// From the tap outwards; or why the branch can't be made of parts.
    pub parts: Result<Vec<Part>, String>,
    pub penetrations: Vec<Penetration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum PartKind {
    Pipe,
    Elbow,
    Tee,
    Valve,
    Junction,
    Tap,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    /// A valve's or junction's id in the diagram. The others are numbered along their run, such as `V1/elbow-2`.
    pub id: String,
    pub kind: PartKind,
    /// The middle of a pipe; the point where a fitting's centrelines meet.
    pub centre: Point,
    /// The port towards the main comes first. A tap's is on the main's axis.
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
    pub meets: Mate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mate {
    Main,
    /// An index into the route's nodes.
    Terminal(usize),
    Part {
        part: usize,
        port: usize,
    },
}

/// A place where a branch passes through an opening in a plate.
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
        }
    }
}

impl Spool<'_> {
    /// Empty when the branch can't be made of parts.
    pub fn parts(&self) -> &[Part] {
        self.parts.as_deref().unwrap_or_default()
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

/// The layout's routes as spools, or the id of a routed branch that the diagram lacks.
pub fn spools<'a>(diagram: &'a Diagram, structure: &Structure, layout: &'a Layout) -> Result<Vec<Spool<'a>>, &'a str> {
    let rules = Rules { profile: layout.profile.unwrap_or(diagram.rules.profile), ..diagram.rules.clone() };
    let branches: HashMap<&str, _> = diagram.branches().map(|pair| (pair.1.id.as_str(), pair)).collect();
    let nodes = diagram.branches().flat_map(|(_, branch)| &branch.nodes);
    let ids = Ids { taken: nodes.map(|node| node.id.as_str()).filter(|id| id.contains('/')).collect() };
    let mut spools = Vec::with_capacity(layout.routes.len());
    for route in &layout.routes {
        let &(main, branch) = branches.get(route.branch.as_str()).ok_or(route.branch.as_str())?;
        let network = Network::of(route, Some(branch));
        let mut spool = Spool { main, branch, route, network, parts: Ok(Vec::new()), penetrations: Vec::new() };
        spool.parts = assemble::parts(&spool, &rules, &ids);
        spools.push(spool);
    }
    openings::add_penetrations(&mut spools, structure, &diagram.obstacles, &ids);
    Ok(spools)
}

/// Why a branch can't be made of parts wherever it runs, if that is so.
pub fn obstacle_to_parts(profile: Profile, branch: &Branch) -> Option<String> {
    if profile == Profile::Paper {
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
