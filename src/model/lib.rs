//! Plain values that pass between the stages. Lengths are millimetres and Z is up.

mod catalogue;
mod catalogue_file;
mod component;
mod diagram;
mod end;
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
mod support_form;
pub mod vector;

pub use catalogue::{Catalogue, CatalogueError};
pub use component::{Access, Attitude, Component, ComponentBody, ComponentKind, ComponentType, FaceMate, Near};
pub use diagram::{
    Branch, Demand, Diagram, Floor, Obstacle, Pipeline, PocketKind, SizeRow, Stretch, Version, Zone, ZoneEffect,
};
pub use end::{Flat, Nozzle, NozzleJoint, Tie, TieHost};
pub use explanation::{Explanation, ExplanationKind};
pub use fittings::Takeouts;
pub use globs::{ElementName, PartGlobs};
pub use layout::{Clearance, Hole, Layout, PlacedNode, Pocket, Route, Run, Segment, Status, Support, Unsupported};
pub use node::{Node, NodeKind, NodeRole, Waypoint};
pub use order::OrderBy;
pub use pipe_class::{Bolts, CatalogueSize, ComponentSize, JointKind, PipeClass};
pub use ports::{Arm, Fitting, NO_CUT, Port, Reducer, tee_outlet};
pub use rules::{
    ANGLE_TOLERANCE, Outlets, Pricing, Profile, ProfileValues, Rules, ServiceClearance, Services, SpoolLimits,
    Supports, Through, Within,
};
pub use size::PipeSize;
pub use space::{Bounds, Direction, Point};
pub use structure::{Body, Part, Structure, Triangle};
pub use support_form::{Bar, Clamp, rod_radius};
