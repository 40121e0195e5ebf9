//! The nodes of a branch's tree.

use crate::component::{Access, Component, ComponentKind};
use crate::end::{Nozzle, Tie};
use crate::size::PipeSize;
use crate::space::{Bounds, Direction, Point};

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub id: String,
    pub kind: NodeKind,
    /// Indices into [`Branch::nodes`](crate::Branch::nodes). Only a terminal has none.
    pub children: Vec<usize>,
    /// Points that this node's run must pass.
    pub waypoints: Vec<Waypoint>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum NodeKind {
    Tap,
    Source(Box<Nozzle>),
    Component(Box<Component>),
    /// With no region, it may be anywhere.
    Junction {
        regions: Vec<Bounds>,
    },
    Terminal(Box<Nozzle>),
    TiedSource(Box<Tie>),
    TiedTerminal(Box<Tie>),
}

/// A point on a run's corner-to-corner centreline. It is not a fitting.
#[derive(Clone, Debug, PartialEq)]
pub struct Waypoint {
    pub id: String,
    pub at: Point,
}

impl Node {
    /// Of a terminal or a source that is not tied.
    pub fn nozzle(&self) -> Option<&Nozzle> {
        match &self.kind {
            NodeKind::Source(nozzle) | NodeKind::Terminal(nozzle) => Some(nozzle),
            _ => None,
        }
    }

    pub fn terminal(&self) -> Option<&Nozzle> {
        self.nozzle().filter(|_| self.role() == NodeRole::Terminal)
    }

    pub fn tie(&self) -> Option<&Tie> {
        match &self.kind {
            NodeKind::TiedSource(tie) | NodeKind::TiedTerminal(tie) => Some(tie),
            _ => None,
        }
    }

    /// Of the pipe at a terminal or a source, tied or not.
    pub fn end_size(&self) -> Option<&PipeSize> {
        self.nozzle().map(|nozzle| &nozzle.size).or(self.tie().map(|tie| &tie.size))
    }

    /// Whether it is a terminal that feeds its line.
    pub fn is_inlet(&self) -> bool {
        self.nozzle().is_some_and(|nozzle| nozzle.is_inlet) || self.tie().is_some_and(|tie| tie.is_inlet)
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
        match &self.kind {
            NodeKind::Tap => NodeRole::Tap,
            NodeKind::Source(_) | NodeKind::TiedSource(_) => NodeRole::Source,
            NodeKind::Component(component) => NodeRole::Component(component.kind),
            NodeKind::Junction { .. } => NodeRole::Junction,
            NodeKind::Terminal(_) | NodeKind::TiedTerminal(_) => NodeRole::Terminal,
        }
    }

    /// Where a component or junction may go; empty for the other kinds.
    pub fn regions(&self) -> &[Bounds] {
        match &self.kind {
            NodeKind::Component(component) => &component.regions,
            NodeKind::Junction { regions } => regions,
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
