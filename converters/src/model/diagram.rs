//! What is to be routed, and the rules that it must meet.

use super::{Bounds, CatalogueSize, Direction, Point, Structure};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Diagram {
    pub name: String,
    /// Where centrelines may lie. See [`Diagram::space_with`] for the default.
    pub space: Option<Bounds>,
    pub rules: Rules,
    pub obstacles: Vec<Obstacle>,
    pub zones: Vec<Zone>,
    pub pipelines: Vec<Pipeline>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Profile {
    /// Rules 1 to 9: standard fittings that a fitter can weld.
    #[default]
    Buildable,
    /// Rules 1 to 6, as in the published model. Corners are sharp.
    Paper,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rules {
    pub profile: Profile,
    pub clearance: f64,
    pub obstacle_clearance: f64,
    /// See [`Rules::min_straight_for`] for the default.
    pub min_straight: Option<f64>,
    /// The centreline radius of generic elbows. See [`Rules::takeouts`] for the default.
    pub elbow_radius: Option<f64>,
    /// The length of pipe that one elbow is worth.
    pub bend_cost: f64,
    pub service_clearances: Vec<ServiceClearance>,
}

/// Replaces the general clearance between two services, in either order. They may be the same.
#[derive(Clone, Debug, PartialEq)]
pub struct ServiceClearance {
    pub services: [String; 2],
    pub distance: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Obstacle {
    pub id: String,
    pub bounds: Bounds,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Zone {
    pub id: String,
    pub bounds: Bounds,
    /// The services that it applies to; all of them when empty.
    pub services: Vec<String>,
    pub effect: ZoneEffect,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ZoneEffect {
    /// A branch's outer surface may touch the box but not enter it, even at a terminal.
    KeepOut,
    /// Centreline in the closed box costs this positive factor times its length.
    /// Where such zones overlap, the largest factor applies.
    Cost(f64),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PipeSize {
    /// Half the outside diameter of the bare pipe.
    pub radius: f64,
    /// Thickness. It counts towards rules 4 and 5, zones and access boxes, but not rule 9.
    pub insulation: f64,
    /// Present when the size was given as `dn`.
    pub catalogue: Option<CatalogueSize>,
}

/// An existing main, and the branches that it feeds.
#[derive(Clone, Debug, PartialEq)]
pub struct Pipeline {
    pub id: String,
    pub service: Option<String>,
    pub size: PipeSize,
    /// Two or more, and no two in a row are equal. Stretches may slope.
    pub points: Vec<Point>,
    pub branches: Vec<Branch>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    pub id: String,
    pub size: PipeSize,
    /// The pipe never rises on the way from a terminal to the main.
    pub drain: bool,
    /// With `--keep`, the old route may not move.
    pub locked: bool,
    /// The tree in document order, so parents come first. `nodes[0]` is the tap and has the branch's id.
    pub nodes: Vec<Node>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub id: String,
    pub kind: NodeKind,
    /// Indices into [`Branch::nodes`]. Only a terminal has none.
    pub children: Vec<usize>,
    /// Points that this node's run must pass, in any order.
    pub waypoints: Vec<Waypoint>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum NodeKind {
    Tap,
    Valve {
        regions: Vec<Bounds>,
        access: Option<Access>,
    },
    Junction {
        regions: Vec<Bounds>,
    },
    /// `facing` points from the terminal along its pipe.
    Terminal {
        at: Point,
        facing: Option<Direction>,
    },
}

/// A point on a run's corner-to-corner centreline. It is not a fitting.
#[derive(Clone, Debug, PartialEq)]
pub struct Waypoint {
    pub id: String,
    pub at: Point,
}

/// Room to work a valve. The box lies in the space, and pipes, mains, steel and obstacles may
/// touch it but not enter it. Two valves may share the room.
#[derive(Clone, Debug, PartialEq)]
pub struct Access {
    /// The side of the box's square section, which is centred on the spindle.
    pub width: f64,
    /// How far the box reaches along the spindle, from the outer surface of the valve's pipe.
    pub reach: f64,
    /// The spindle directions to choose from; never empty. A buildable valve's spindle is square to its flow.
    pub spindles: Vec<Direction>,
}

impl Diagram {
    pub fn branches(&self) -> impl Iterator<Item = (&Pipeline, &Branch)> {
        self.pipelines.iter().flat_map(|pipeline| pipeline.branches.iter().map(move |branch| (pipeline, branch)))
    }

    /// The bounds of the mains, regions, terminals, waypoints and obstacles.
    pub fn content_bounds(&self) -> Option<Bounds> {
        let mut points: Vec<Point> =
            self.pipelines.iter().flat_map(|pipeline| pipeline.points.iter().copied()).collect();
        points.extend(self.obstacles.iter().flat_map(|obstacle| [obstacle.bounds.min, obstacle.bounds.max]));
        for node in self.branches().flat_map(|(_, branch)| &branch.nodes) {
            points.extend(node.regions().iter().flat_map(|region| [region.min, region.max]));
            points.extend(node.waypoints.iter().map(|waypoint| waypoint.at));
            if let NodeKind::Terminal { at, .. } = node.kind {
                points.push(at);
            }
        }
        Bounds::around(points)
    }

    /// The stated space, or else the bounds of all input.
    pub fn space_with(&self, structure: &Structure) -> Bounds {
        self.space
            .or_else(|| [self.content_bounds(), structure.bounds()].into_iter().flatten().reduce(|a, b| a.union(&b)))
            .unwrap_or(Bounds { min: [0.0; 3], max: [0.0; 3] })
    }
}

impl Profile {
    pub fn name(self) -> &'static str {
        match self {
            Self::Buildable => "buildable",
            Self::Paper => "paper",
        }
    }
}

impl Rules {
    pub fn min_straight_for(&self, size: &PipeSize) -> f64 {
        self.min_straight.unwrap_or(match self.profile {
            Profile::Buildable => 4.0 * size.radius,
            Profile::Paper => 0.0,
        })
    }

    /// The gap needed between the outer surfaces of pipes of two services.
    pub fn clearance_between(&self, one: Option<&str>, other: Option<&str>) -> f64 {
        self.service_clearance(one, other).map_or(self.clearance, |rule| rule.distance)
    }

    /// The rule that replaces the general clearance between two services, if there is one.
    pub fn service_clearance(&self, one: Option<&str>, other: Option<&str>) -> Option<&ServiceClearance> {
        let names = |rule: &&ServiceClearance| {
            let [first, second] = rule.services.each_ref().map(|service| Some(service.as_str()));
            (first, second) == (one, other) || (first, second) == (other, one)
        };
        self.service_clearances.iter().find(names)
    }
}

impl Zone {
    pub fn applies_to(&self, service: Option<&str>) -> bool {
        self.services.is_empty() || self.services.iter().any(|named| Some(named.as_str()) == service)
    }
}

impl PipeSize {
    /// The radius over the insulation.
    pub fn outer_radius(&self) -> f64 {
        self.radius + self.insulation
    }
}

impl Node {
    /// Where a valve or junction may go; empty for the other kinds.
    pub fn regions(&self) -> &[Bounds] {
        match &self.kind {
            NodeKind::Valve { regions, .. } | NodeKind::Junction { regions } => regions,
            NodeKind::Tap | NodeKind::Terminal { .. } => &[],
        }
    }
}

impl Access {
    /// The box of a valve at `at`, on a pipe of this outer radius.
    pub fn bounds(&self, at: Point, spindle: Direction, outer_radius: f64) -> Bounds {
        let corner = |across: f64, along: f64| {
            std::array::from_fn(|i| at[i] + if i == spindle.axis() { along * spindle.vector()[i] } else { across })
        };
        Bounds::spanning(corner(-self.width / 2.0, outer_radius), corner(self.width / 2.0, outer_radius + self.reach))
    }
}
