//! Plain values that pass between the stages. Lengths are millimetres and Z is up.

mod catalogue;
mod diagram;
mod fittings;
mod layout;
mod space;
mod structure;
pub mod vector;

pub use catalogue::{Catalogue, CatalogueError};
pub use diagram::{
    Access, Branch, Diagram, Node, NodeKind, Obstacle, PipeSize, Pipeline, Profile, Rules, ServiceClearance, Waypoint,
    Zone, ZoneEffect,
};
pub use fittings::{CatalogueSize, Takeouts};
pub use layout::{Clearance, Explanation, Layout, NodeRole, PlacedNode, Route, Run, Segment, Status};
pub use space::{Bounds, Direction, Point};
pub use structure::{Body, Part, Structure, Triangle};
