//! Plain values that pass between the stages. Lengths are millimetres and Z is up.

mod box_tree;
mod catalogue;
mod catalogue_file;
mod diagram;
pub mod distance;
mod fittings;
mod globs;
mod layout;
mod ports;
mod rules;
mod space;
mod structure;
pub mod vector;

pub use box_tree::BoxTree;
pub use catalogue::{Catalogue, CatalogueError, CatalogueSize, JointKind, PipeClass};
pub use diagram::{
    Access, Branch, Demand, Diagram, Node, NodeKind, Nozzle, Obstacle, PipeSize, Pipeline, SizeRow, Stretch, Version,
    Waypoint, Zone, ZoneEffect,
};
pub use fittings::Takeouts;
pub use globs::{ElementName, PartGlobs};
pub use layout::{
    Clearance, Explanation, Hole, Layout, NodeRole, PlacedNode, Route, Run, Segment, Status, Support, Unsupported,
};
pub use ports::{Arm, Fitting, NO_CUT, Port, Reducer, ValveBody, tee_outlet};
pub use rules::{
    ANGLE_TOLERANCE, Profile, ProfileValues, Rules, ServiceClearance, Services, SpoolLimits, Supports, Through, Within,
};
pub use space::{Bounds, Direction, Point};
pub use structure::{Body, Part, Structure, Triangle};
