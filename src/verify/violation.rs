//! What the verifier finds wrong.

use std::fmt;

/// The kind of requirement that a layout breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Rule {
    /// A branch, node or run is unknown, repeated or missing, or its radius, main or kind is not the diagram's.
    Identity,
    /// Rule 1: taps lie on their mains, valves and junctions in their regions, and terminals at their points.
    Placement,
    /// Rule 2: a run is a tree, with one pipe at a tap, source or terminal. Outside `yard` it follows the axes.
    Tree,
    /// Rule 3: centrelines stay in the space.
    Space,
    /// Rule 4: branches keep clear of each other and of other mains.
    Clearance,
    /// Rule 5: pipes keep clear of geometry and obstacles.
    Obstacle,
    /// Rule 6: a straight is at least `min-straight` long, and holds the fittings at its ends.
    MinStraight,
    /// Rule 7: pipes meet only in standard fittings.
    Fitting,
    /// Rules 8 and 14: a tap meets its main at a standard angle, away from its bends and ends.
    Tap,
    /// Rule 9: a branch touches neither itself nor its own main.
    SelfContact,
    /// A pipe stays out of the keep-out zones of its service.
    KeepOut,
    /// Rule 16: a drain falls towards its outfall, and turns gently.
    Drain,
    /// A valve's access box is free.
    Access,
    /// A run passes its waypoints.
    Waypoint,
    /// The stated length, cost, bound, status and unsupported length are true.
    Result,
    /// A branch of the diagram has no route, or in the `yard` profile one of its terminals is not connected.
    NotRouted,
    /// Rule 11: pipe is large enough for the terminals that it serves.
    Size,
    /// Rule 12: a straight holds its fittings, and what is left is nothing or at least `min-cut`.
    Cut,
    /// Rule 13: a valve states its body, which keeps clear of its own branch and main.
    Body,
    /// Rules 17 and 25: a support joins its pipe to steel that may carry it, and passes through nothing.
    Support,
    /// Rules 18 and 19: a component is near what it names, has its straight runs and its attitude, lies within reach,
    /// and states its type and flow.
    Component,
    /// Rule 20: a tied end is a tee in its host, which has room for it.
    Tie,
    /// Rule 22: a line has no high or low point that it may not.
    Pocket,
    /// Rule 24: a hole leaves steel round it.
    Hole,
}

impl Rule {
    /// The keyword in messages and JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Identity => "identity",
            Self::Placement => "placement",
            Self::Tree => "tree",
            Self::Space => "space",
            Self::Clearance => "clearance",
            Self::Obstacle => "obstacle",
            Self::MinStraight => "min-straight",
            Self::Fitting => "fitting",
            Self::Tap => "tap",
            Self::SelfContact => "self-contact",
            Self::KeepOut => "keep-out",
            Self::Drain => "drain",
            Self::Access => "access",
            Self::Waypoint => "waypoint",
            Self::Result => "result",
            Self::NotRouted => "not-routed",
            Self::Size => "size",
            Self::Cut => "cut",
            Self::Body => "body",
            Self::Support => "support",
            Self::Component => "component",
            Self::Tie => "tie",
            Self::Pocket => "pocket",
            Self::Hole => "hole",
        }
    }
}

/// One broken rule.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    pub rule: Rule,
    /// The ids of the branches at fault. Without any one of them, the violation is gone.
    pub branches: Vec<String>,
    /// The place, in millimetres.
    pub at: Option<[f64; 3]>,
    /// The fault in a sentence, with the ids and distances.
    pub message: String,
}

impl Violation {
    pub(super) fn new(rule: Rule, branches: &[&str], at: Option<[f64; 3]>, message: String) -> Self {
        Self { rule, branches: branches.iter().map(|&id| id.to_owned()).collect(), at, message }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "[{}] {}", self.rule.name(), self.message)?;
        self.at.map_or(Ok(()), |at| write!(formatter, ", at {}", place(at)))
    }
}

/// A length to the verifier's tolerance, with no trailing zeros.
pub fn millimetres(length: f64) -> f64 {
    (length * 1e3).round() / 1e3 + 0.0
}

pub(super) fn place(point: [f64; 3]) -> String {
    let [x, y, z] = point.map(millimetres);
    format!("({x}, {y}, {z})")
}
