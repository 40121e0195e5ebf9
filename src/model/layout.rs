//! A routed diagram: what a pipe spec holds.

use crate::component::ComponentBody;
use crate::diagram::{PocketKind, Version};
use crate::explanation::Explanation;
use crate::node::NodeRole;
use crate::rules::Profile;
use crate::space::{Direction, Point};
use crate::vector::Vector;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    pub version: Version,
    pub name: String,
    /// The profile that it was routed under; `None` when a pipe spec doesn't say.
    pub profile: Option<Profile>,
    pub status: Status,
    /// The sum of the runs.
    pub length: f64,
    /// No layout of the routed branches that meets the rules is shorter. In `yard`, priced by length, that holds only for
    /// layouts along the axes, as rule 10 has them.
    pub lower_bound: f64,
    /// The objective, where elbows, holes, cost zones or hollow parts make it differ from the length.
    pub cost: Option<f64>,
    /// Where the rules price by size: no layout of what is routed costs less.
    pub cost_bound: Option<f64>,
    /// The length of pipe that is too far from any support.
    pub unsupported: f64,
    /// In the diagram's order. Unrouted branches have none.
    pub routes: Vec<Route>,
    /// Why branches are unrouted.
    pub explanations: Vec<Explanation>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    /// The length equals the lower bound; or where there is a bound on the cost, the cost equals that.
    Optimal,
    /// The published MILP proved it the shortest on its reduced grids.
    GridOptimal,
    /// Complete and verified.
    #[default]
    Feasible,
    /// Some branches are unrouted, with no proof that they must be.
    Partial,
    /// Proved to have no complete layout.
    Infeasible,
}

/// One routed branch.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Route {
    pub branch: String,
    /// Empty for a line.
    pub pipeline: String,
    pub radius: f64,
    /// In version 2, a terminal that could not be reached has none, nor has a component or junction that feeds only such.
    pub nodes: Vec<PlacedNode>,
    pub runs: Vec<Run>,
    pub supports: Vec<Support>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Support {
    /// On the centreline.
    pub at: Point,
    /// On the steel.
    pub anchor: Point,
    /// The name of the rack, where pipes that lie side by side share one.
    pub rack: Option<String>,
}

/// A hole to cut in a `through` part, as the verifier measured it.
#[derive(Clone, Debug, PartialEq)]
pub struct Hole {
    pub branch: String,
    pub part: String,
    /// Where the centreline enters and leaves the part. On a sheet they are the same.
    pub ends: [Point; 2],
    /// The pipe's unit direction.
    pub heading: [f64; 3],
    /// Of the pipe, over its insulation.
    pub diameter: f64,
}

/// A stretch of one straight that is too far from any support, as the verifier measured it.
#[derive(Clone, Debug, PartialEq)]
pub struct Unsupported {
    pub branch: String,
    pub ends: [Point; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub struct PlacedNode {
    pub id: String,
    pub role: NodeRole,
    pub at: Point,
    /// The chosen direction, on a valve with an access box.
    pub spindle: Option<Direction>,
    /// On a component, in the `yard` profile.
    pub body: Option<ComponentBody>,
    /// These two are a component's, in version 3. The flow is a unit vector.
    pub type_name: Option<String>,
    pub flow: Option<Vector>,
}

/// A high or a low point, as the verifier found it.
#[derive(Clone, Debug, PartialEq)]
pub struct Pocket {
    pub branch: String,
    pub kind: PocketKind,
    pub at: Point,
}

/// The pipe from a node to all its children.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub node: String,
    /// Other programs may write them in any order and direction, split in line, or passing through a tee.
    pub segments: Vec<Segment>,
}

/// Centreline, corner to corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    pub from: Point,
    pub to: Point,
    /// `None` for the route's. Where it changes along a straight, the reducer ends, and lies on the larger side.
    pub radius: Option<f64>,
}

/// A measured gap between a branch's outer surface and something else.
#[derive(Clone, Debug, PartialEq)]
pub struct Clearance {
    pub branch: String,
    /// The other branch, main, obstacle or part.
    pub other: String,
    pub at: Point,
    pub found: f64,
    pub needed: f64,
}

impl Status {
    pub const ALL: [Self; 5] = [Self::Optimal, Self::GridOptimal, Self::Feasible, Self::Partial, Self::Infeasible];

    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::GridOptimal => "grid-optimal",
            Self::Feasible => "feasible",
            Self::Partial => "partial",
            Self::Infeasible => "infeasible",
        }
    }

    pub fn is_complete(self) -> bool {
        !matches!(self, Self::Partial | Self::Infeasible)
    }
}

impl Layout {
    /// How much might still be saved, from 0 to 1: of the cost where that has a bound, and otherwise of the length.
    pub fn gap(&self) -> f64 {
        let of_cost = self.cost_bound.map(|bound| (self.cost.unwrap_or(self.length), bound));
        let (value, bound) = of_cost.unwrap_or((self.length, self.lower_bound));
        if value > 0.0 { ((value - bound) / value).max(0.0) } else { 0.0 }
    }
}

impl Route {
    pub fn length(&self) -> f64 {
        self.runs.iter().flat_map(|run| &run.segments).map(Segment::length).sum()
    }
}

impl PlacedNode {
    pub fn new(id: impl Into<String>, role: NodeRole, at: Point) -> Self {
        Self { id: id.into(), role, at, spindle: None, body: None, type_name: None, flow: None }
    }
}

impl Segment {
    /// In its route's size.
    pub fn new(from: Point, to: Point) -> Self {
        Self { from, to, radius: None }
    }

    pub fn length(&self) -> f64 {
        (0..3).map(|i| (self.to[i] - self.from[i]).powi(2)).sum::<f64>().sqrt()
    }
}
