//! A drawing, its groups and their items.

use std::collections::HashMap;

use wdp_model::{Bounds, Branch, Pipeline, Point};

use super::palette::{Paint, Palette};
use crate::export::mesh::Mesh;
use crate::parts::{Frame, Part, Pipework, Shape};

pub struct Drawing<'a> {
    /// Whole metres, near the middle. Single-precision coordinates are measured from here.
    pub origin: Point,
    pub bounds: Bounds,
    pub palette: Palette<'a>,
    /// Each in its own frame, and shared by all the items of its shape.
    pub meshes: Vec<Mesh>,
    /// What each of the meshes was made from.
    pub shapes: Vec<Shape>,
    /// Each main, followed by its branches. A line is a branch with no main before it.
    pub groups: Vec<Group<'a>>,
    pub surroundings: Vec<Surrounding<'a>>,
    /// What a pipe with no thickness is drawn with.
    pub nominal_radius: f64,
    pub mesh_of_shape: HashMap<Vec<i64>, usize>,
    pub sides: u32,
}

/// A main, or one of its branches.
pub struct Group<'a> {
    pub main: &'a Pipeline,
    pub branch: Option<&'a Branch>,
    /// Present on a routed branch.
    pub pipework: Option<&'a Pipework<'a>>,
    pub service: usize,
    pub items: Vec<Item<'a>>,
}

pub struct Item<'a> {
    pub id: String,
    pub kind: &'static str,
    pub part: Option<&'a Part>,
    /// What it is, for a penetration, a support or a trapeze.
    pub note: Option<String>,
    pub mesh: usize,
    pub paint: Paint,
    pub frame: Frame,
    /// The scale along the frame's x axis.
    pub stretch: f64,
    /// Of its axis, if it is a cylinder.
    pub ends: Option<[Point; 2]>,
}

/// A part of the structure, or an obstacle, in the input's coordinates.
pub struct Surrounding<'a> {
    pub name: &'a str,
    pub is_obstacle: bool,
    pub paint: Paint,
    pub mesh: Mesh,
}

impl<'a> Group<'a> {
    pub fn id(&self) -> &'a str {
        self.branch.map_or(&self.main.id, |branch| &branch.id)
    }
}
