//! The kernel's model and tolerances, as each way of meshing a face uses them.

use ogeom_core::Tolerances;
use ogeom_geom::SurfaceGeometry;
use ogeom_io::step::{StepImport, read_step};
use ogeom_mesh::Deflection;
use ogeom_topo::{Filter, Model, Shape, ShapeType};
use wdp_model::{Point, Triangle};

pub const TOLERANCES: Tolerances = Tolerances::millimetres();
/// How far, in millimetres, a mesh is asked to stay from the true edge or surface.
pub const CHORD: f64 = 0.15;

/// Triangles with their slack, or why there are none.
pub type Outcome = Result<Vec<Triangle>, String>;

pub struct Kernel {
    pub first_free_number: u64,
}

pub fn parse(text: &str) -> Result<StepImport, String> {
    // The kernel's messages cite entities that were made up for it, so they would mislead.
    read_step(text, TOLERANCES).map_err(|_| "the kernel can't build it".to_owned())
}

pub fn deflection(chord: f64) -> Deflection {
    Deflection { chord, angular: TURN, max_segments: 1 << 14, ..Deflection::default() }
}

pub fn coordinates(point: ogeom_math::Point) -> Point {
    [point.x, point.y, point.z]
}

pub fn surface_of<'a>(model: &'a Model, face: &Shape) -> Option<&'a SurfaceGeometry> {
    model.geometry().surface(model.node(face)?.data().as_face()?.surface)
}

pub fn edges_of(model: &Model, shape: &Shape) -> Vec<Shape> {
    ogeom_topo::explore(model, shape, Filter::OfType(ShapeType::Edge)).unwrap_or_default()
}

/// The most that a curve turns from one stretch to the next, in radians. It keeps small parts in shape.
const TURN: f64 = 0.35;
