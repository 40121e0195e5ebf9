//! Plain values that pass between the stages. Lengths are millimetres and Z is up.

mod catalogue;
mod catalogue_file;
mod component;
mod diagram;
mod explanation;
mod fittings;
mod globs;
mod layout;
mod node;
mod order;
mod pipe_class;
mod ports;
mod rules;
mod size;
mod space;
mod structure;
pub mod vector;

pub use catalogue::{Catalogue, CatalogueError};
pub use component::{Access, Component, ComponentBody, ComponentKind};
pub use diagram::{Branch, Demand, Diagram, Obstacle, Pipeline, SizeRow, Stretch, Version, Zone, ZoneEffect};
pub use explanation::{Explanation, ExplanationKind};
pub use fittings::Takeouts;
pub use globs::{ElementName, PartGlobs};
pub use layout::{Clearance, Hole, Layout, PlacedNode, Route, Run, Segment, Status, Support, Unsupported};
pub use node::{Node, NodeKind, NodeRole, Nozzle, Waypoint};
pub use order::OrderBy;
pub use pipe_class::{CatalogueSize, JointKind, PipeClass};
pub use ports::{Arm, Fitting, NO_CUT, Port, Reducer, tee_outlet};
pub use rules::{
    ANGLE_TOLERANCE, Profile, ProfileValues, Rules, ServiceClearance, Services, SpoolLimits, Supports, Through, Within,
};
pub use size::PipeSize;
pub use space::{Bounds, Direction, Point};
pub use structure::{Body, Part, Structure, Triangle};
