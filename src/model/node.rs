//! The nodes of a branch's tree.

use crate::component::{Access, Component, ComponentKind};
use crate::globs::PartGlobs;
use crate::size::PipeSize;
use crate::space::{Bounds, Direction, Point};
use crate::vector::Vector;

/// A terminal or a source.
#[derive(Clone, Debug, PartialEq)]
pub struct Nozzle {
    pub at: Point,
    /// A unit vector from the nozzle along its pipe.
    pub facing: Option<Vector>,
    pub size: PipeSize,
    pub load: f64,
    /// The parts that the nozzle's straight may touch.
    pub equipment: PartGlobs,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub id: String,
    pub kind: NodeKind,
    /// Indices into [`Branch::nodes`](crate::Branch::nodes). Only a terminal has none.
    pub children: Vec<usize>,
    /// Points that this node's run must pass, in any order.
    pub waypoints: Vec<Waypoint>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum NodeKind {
    Tap,
    Source(Nozzle),
    Component(Component),
    /// With no region, it may be anywhere.
    Junction {
        regions: Vec<Bounds>,
    },
    Terminal(Nozzle),
}

/// A point on a run's corner-to-corner centreline. It is not a fitting.
#[derive(Clone, Debug, PartialEq)]
pub struct Waypoint {
    pub id: String,
    pub at: Point,
}

impl Nozzle {
    /// The facing in a profile whose pipe follows the axes.
    pub fn axis_facing(&self) -> Option<Direction> {
        self.facing.and_then(Direction::of_vector)
    }
}

impl Node {
    /// Of a terminal or a source.
    pub fn nozzle(&self) -> Option<&Nozzle> {
        match &self.kind {
            NodeKind::Source(nozzle) | NodeKind::Terminal(nozzle) => Some(nozzle),
            _ => None,
        }
    }

    pub fn terminal(&self) -> Option<&Nozzle> {
        self.nozzle().filter(|_| self.role() == NodeRole::Terminal)
    }

    pub fn component(&self) -> Option<&Component> {
        if let NodeKind::Component(component) = &self.kind { Some(component) } else { None }
    }

    pub fn access(&self) -> Option<&Access> {
        self.component()?.access.as_ref()
    }

    /// Of a component at `at`, on pipe of this size.
    pub fn access_box(&self, at: Point, spindle: Direction, size: &PipeSize) -> Option<Bounds> {
        Some(self.access()?.bounds(at, spindle, size.outer_radius()))
    }

    pub fn role(&self) -> NodeRole {
        match self.kind {
            NodeKind::Tap => NodeRole::Tap,
            NodeKind::Source(_) => NodeRole::Source,
            NodeKind::Component(Component { kind, .. }) => NodeRole::Component(kind),
            NodeKind::Junction { .. } => NodeRole::Junction,
            NodeKind::Terminal(_) => NodeRole::Terminal,
        }
    }

    /// Where a component or junction may go; empty for the other kinds.
    pub fn regions(&self) -> &[Bounds] {
        match &self.kind {
            NodeKind::Component(Component { regions, .. }) | NodeKind::Junction { regions } => regions,
            _ => &[],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeRole {
    Tap,
    Source,
    Component(ComponentKind),
    Junction,
    Terminal,
}

impl NodeRole {
    pub const VALVE: Self = Self::Component(ComponentKind::Valve);

    pub fn name(self) -> &'static str {
        match self {
            Self::Tap => "tap",
            Self::Source => "source",
            Self::Component(kind) => kind.name(),
            Self::Junction => "junction",
            Self::Terminal => "terminal",
        }
    }
}
