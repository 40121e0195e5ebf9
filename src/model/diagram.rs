//! What is to be routed.

use std::sync::Arc;

use crate::end::Tie;
use crate::node::{Node, NodeKind};
use crate::pipe_class::PipeClass;
use crate::rules::{Rules, Services};
use crate::size::PipeSize;
use crate::space::{Bounds, Point};
use crate::structure::Structure;

/// The span of pipe with no `dn`, where the rules give none.
const GENERIC_SPAN: f64 = 2000.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Diagram {
    /// It only picked the defaults.
    pub version: Version,
    /// Whether it has anything that version 3 adds, as a version 2 file may.
    pub uses_version_3: bool,
    pub name: String,
    /// Where centrelines may lie. See [`Diagram::space_with`] for the default.
    pub space: Option<Bounds>,
    pub rules: Rules,
    pub obstacles: Vec<Obstacle>,
    pub zones: Vec<Zone>,
    pub floors: Vec<Floor>,
    pub pipelines: Vec<Pipeline>,
}

/// Of the diagram's and the pipe spec's format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    #[default]
    One = 1,
    Two = 2,
    Three = 3,
}

/// Where people stand to work the valves.
#[derive(Clone, Debug, PartialEq)]
pub struct Floor {
    pub id: String,
    /// Heights count from its underside.
    pub bounds: Bounds,
    /// How far a valve may be from it in plan.
    pub reach: f64,
    pub lowest: f64,
    pub highest: f64,
}

/// A top of the pipe that needs a vent, or a bottom that needs a drain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PocketKind {
    High,
    Low,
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
    pub services: Services,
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

/// An existing main, and the branches that it feeds. A line is a pipeline with no points, and one branch of the
/// same id that starts at a source.
#[derive(Clone, Debug, PartialEq)]
pub struct Pipeline {
    pub id: String,
    pub service: Option<String>,
    /// The size that branches inherit. See [`Pipeline::stretches`] for the main's own.
    pub size: PipeSize,
    /// A main has two or more, and no two in a row are equal. Stretches may slope.
    pub points: Vec<Point>,
    /// The size from each point on.
    pub point_sizes: Vec<PipeSize>,
    pub branches: Vec<Branch>,
}

/// A main between two of its points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch<'a> {
    pub ends: [Point; 2],
    pub size: &'a PipeSize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    pub id: String,
    pub size: PipeSize,
    pub class: Arc<PipeClass>,
    /// Whether the diagram chose the class by name.
    pub names_class: bool,
    /// In document order. See [`Branch::size_serving`].
    pub size_rows: Vec<SizeRow>,
    /// The pipe never rises on the way from a terminal to the main.
    pub drain: bool,
    /// Drop over run. See [`Branch::fall`] for the default.
    pub stated_fall: Option<f64>,
    /// With `--keep`, the old route may not move.
    pub locked: bool,
    /// The kinds of pocket that it may not have.
    pub no_pockets: Vec<PocketKind>,
    /// The sharpest elbow, in degrees.
    pub max_turn: Option<f64>,
    /// Whether each run passes its waypoints as they are listed.
    pub has_ordered_waypoints: bool,
    /// The tree in document order, so parents come first. `nodes[0]` is the tap or source, with the branch's id.
    pub nodes: Vec<Node>,
}

/// The size that serves a load of up to `load`.
#[derive(Clone, Debug, PartialEq)]
pub struct SizeRow {
    pub load: f64,
    pub size: PipeSize,
}

/// The terminals that one straight serves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Demand<'a> {
    pub terminals: usize,
    pub load: f64,
    pub largest: Option<&'a PipeSize>,
}

impl Diagram {
    pub fn branches(&self) -> impl Iterator<Item = (&Pipeline, &Branch)> {
        self.pipelines.iter().flat_map(|pipeline| pipeline.branches.iter().map(move |branch| (pipeline, branch)))
    }

    /// The version of the pipe spec that holds this diagram's layouts.
    pub fn layout_version(&self) -> Version {
        match self.rules.profile.values().has_general_pipe {
            true if self.uses_version_3 => Version::Three,
            true => Version::Two,
            false => self.version,
        }
    }

    /// Tied or not.
    pub fn terminal_count(&self) -> usize {
        self.branches().map(|(_, branch)| branch.terminal_count()).sum()
    }

    /// Each tied end, with the number of its branch and of its node.
    pub fn ties(&self) -> impl Iterator<Item = (usize, usize, &Tie)> {
        self.branches().enumerate().flat_map(|(number, (_, branch))| {
            branch.nodes.iter().enumerate().filter_map(move |(node, end)| Some((number, node, end.tie()?)))
        })
    }

    /// The bounds of the mains, regions, terminals, waypoints and obstacles.
    pub fn content_bounds(&self) -> Option<Bounds> {
        let mut points: Vec<Point> =
            self.pipelines.iter().flat_map(|pipeline| pipeline.points.iter().copied()).collect();
        points.extend(self.obstacles.iter().flat_map(|obstacle| [obstacle.bounds.min, obstacle.bounds.max]));
        for node in self.branches().flat_map(|(_, branch)| &branch.nodes) {
            points.extend(node.regions().iter().flat_map(|region| [region.min, region.max]));
            points.extend(node.waypoints.iter().map(|waypoint| waypoint.at));
            points.extend(node.nozzle().map(|nozzle| nozzle.at));
        }
        Bounds::around(points)
    }

    /// No zone makes pipe cost less than this times its length.
    pub fn cheapest_zone_factor(&self) -> f64 {
        self.zones.iter().filter_map(Zone::cost_factor).fold(1.0, f64::min)
    }

    /// The stated space, or else the bounds of all input.
    pub fn space_with(&self, structure: &Structure) -> Bounds {
        self.space
            .or_else(|| [self.content_bounds(), structure.bounds()].into_iter().flatten().reduce(|a, b| a.union(&b)))
            .unwrap_or(Bounds { min: [0.0; 3], max: [0.0; 3] })
    }
}

impl PocketKind {
    pub const ALL: [Self; 2] = [Self::High, Self::Low];

    pub fn name(self) -> &'static str {
        ["high", "low"][self as usize]
    }
}

impl Zone {
    /// `None` for a keep-out zone.
    pub fn cost_factor(&self) -> Option<f64> {
        if let ZoneEffect::Cost(factor) = self.effect { Some(factor) } else { None }
    }

    pub fn applies_to(&self, service: Option<&str>) -> bool {
        self.services.include(service)
    }
}

impl Pipeline {
    pub fn is_line(&self) -> bool {
        self.points.is_empty()
    }

    pub fn stretches(&self) -> impl Iterator<Item = Stretch<'_>> + Clone {
        self.points.windows(2).zip(&self.point_sizes).map(|(ends, size)| Stretch { ends: [ends[0], ends[1]], size })
    }
}

impl Branch {
    pub fn terminal_count(&self) -> usize {
        self.nodes.iter().filter(|node| node.children.is_empty()).count()
    }

    /// The least drop over run of a drain's straights; `None` if the branch is no drain.
    pub fn fall(&self, rules: &Rules) -> Option<f64> {
        self.drain.then(|| self.stated_fall.unwrap_or(rules.profile.values().fall))
    }

    /// Rule 11: the least size of a straight, other than the one at a source.
    pub fn size_serving<'a>(&'a self, demand: &Demand<'a>) -> &'a PipeSize {
        let by_load = || self.size_rows.iter().find(|row| row.load >= demand.load).map_or(&self.size, |row| &row.size);
        match demand.largest {
            Some(largest) if demand.terminals == 1 || largest.radius > by_load().radius => largest,
            _ => by_load(),
        }
    }

    /// The size that a pipe spec means by this radius: one that the diagram gives the branch, or else one of its
    /// class if it has any `dn`, or else a generic one.
    pub fn size_of_radius(&self, radius: f64) -> PipeSize {
        let generic = PipeSize { radius, insulation: self.size.insulation, catalogue: None };
        let nozzles = self.nodes.iter().filter_map(Node::end_size).copied();
        let own = [self.size].into_iter().chain(self.size_rows.iter().map(|row| row.size)).chain(nozzles);
        let has_dn = own.clone().any(|size| size.catalogue.is_some());
        let class = self.class.sizes.iter().map(|&size| PipeSize::of_catalogue(size, generic.insulation));
        own.chain(class.filter(|_| has_dn)).find(|size| size.is_same_size(&generic)).unwrap_or(generic)
    }

    /// The longest pipe between two supports: the rules' span, or the class's where that is less and the class was
    /// chosen by name, or where the rules give none. `None` if the rules ask for no supports.
    pub fn span(&self, rules: &Rules, size: &PipeSize) -> Option<f64> {
        let of_class = size.catalogue.and_then(|size| size.span);
        Some(match rules.supports.as_ref()?.span {
            Some(span) => of_class.filter(|_| self.names_class).map_or(span, |of_class| of_class.min(span)),
            None => of_class.unwrap_or(GENERIC_SPAN),
        })
    }
}

impl<'a> Demand<'a> {
    /// Nothing, unless the node is a terminal.
    pub fn of(node: &'a Node) -> Self {
        let (load, size) = match &node.kind {
            NodeKind::Terminal(nozzle) => (nozzle.load, &nozzle.size),
            NodeKind::TiedTerminal(tie) => (tie.load, &tie.size),
            _ => return Self::default(),
        };
        Self { terminals: 1, load, largest: Some(size) }
    }

    pub fn plus(self, other: Self) -> Self {
        let largest = [self.largest, other.largest].into_iter().flatten().max_by(|a, b| a.radius.total_cmp(&b.radius));
        Self { terminals: self.terminals + other.terminals, load: self.load + other.load, largest }
    }
}
