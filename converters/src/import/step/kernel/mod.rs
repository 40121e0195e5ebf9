//! The STEP kernel, ogeom. No other module names it, and it runs only under [`super::guard`].

mod accuracy;
mod base;
mod bounded;
mod chart;
mod patch;
mod remesh;
mod request;

use ogeom_doc::ConstructionGeometry;
use ogeom_geom::SurfaceGeometry;
use ogeom_io::step::StepImport;
use ogeom_mesh::EdgeChords;
use ogeom_topo::{Model, Shape, Triangulation};
use rustc_hash::FxHashSet;

use super::shape::FACES;
use super::units::Units;
use crate::import::guard::{Watch, allowance};
use crate::import::part21::{Exchange, Handle};
use accuracy::Measured;
pub use base::Kernel;
use base::{CHORD, Outcome, TOLERANCES, deflection, edges_of, surface_of};
use request::Request;

/// A large face that curves both ways gets this share of its size instead, or it would take millions of triangles.
const CHORD_PER_SIZE: f64 = 3e-5;
/// The chord that does the same on a whole surface, as a share of its size.
const SMALL_CHORD_PER_SIZE: f64 = 2e-3;
/// No other mesher is tried once the slack is within this many chords.
const GOOD_ENOUGH: f64 = 5.0 / 3.0;
/// A face with more triangles than this is slow to mesh again, and seldom gains by it.
const MANY_TRIANGLES: usize = 5000;

/// One face to mesh.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    /// A face, or a surface that stands on its own.
    pub face: Handle<'a>,
    /// The face's surface, if no edge trims it.
    pub whole_surface: Option<Handle<'a>>,
    /// At least the face's diagonal.
    pub size: f64,
}

impl Kernel {
    pub fn start(exchange: &Exchange) -> Self {
        // Starting threads in a forked process is not safe.
        ogeom_core::parallel::set_threads(1);
        Self { first_free_number: exchange.highest_number() + 1 }
    }

    /// One outcome for each job, in order.
    pub fn mesh(&self, jobs: &[Job], units: Units, watch: &mut Watch) -> Vec<Outcome> {
        let is_trimmed = |job: &Job| job.face.which(FACES).is_some() && job.whole_surface.is_none();
        let trimmed: Vec<Job> = jobs.iter().copied().filter(is_trimmed).collect();
        let mut outcomes = self.mesh_trimmed(&trimmed, units, watch).into_iter();
        let mesh = |job: &Job| {
            if is_trimmed(job) {
                return outcomes.next().unwrap_or_else(|| Err("the kernel lost it".to_owned()));
            }
            watch.step(job.face.number(), allowance(0));
            if !job.face.is("CURVE_BOUNDED_SURFACE") {
                let finest = if job.size > 0.0 { job.size * SMALL_CHORD_PER_SIZE } else { CHORD };
                return patch::mesh(
                    self,
                    job.whole_surface.unwrap_or(job.face),
                    units,
                    chord_for(job.size).min(finest),
                );
            }
            if let Some(triangles) = bounded::mesh(self, job.face, units, chord_for(job.size)) {
                return Ok(triangles);
            }
            watch.step(job.face.number(), allowance(0));
            let mut request = self.request(units);
            let face = request.face_from_boundaries(job.face, self)?;
            mesh_shell(request.read_shell(&[face])?, &[*job], watch)?.remove(0)
        };
        jobs.iter().map(mesh).collect()
    }

    /// Faces are read together so that they share their edges. One bad face fails them all, so then they are halved.
    fn mesh_trimmed(&self, jobs: &[Job], units: Units, watch: &mut Watch) -> Vec<Outcome> {
        let Some(first) = jobs.first() else { return Vec::new() };
        watch.step(first.face.number(), allowance(jobs.len()));
        let mut request = self.request(units);
        let faces: Result<Vec<u64>, String> = jobs.iter().map(|job| request.copy(job.face)).collect();
        match faces.and_then(|faces| request.read_shell(&faces)).and_then(|import| mesh_shell(import, jobs, watch)) {
            Ok(outcomes) => outcomes,
            Err(cause) if jobs.len() == 1 => vec![Err(cause)],
            Err(_) => {
                jobs.chunks(jobs.len().div_ceil(2)).flat_map(|half| self.mesh_trimmed(half, units, watch)).collect()
            }
        }
    }

    fn request(&self, units: Units) -> Request {
        Request::new(self.first_free_number, units)
    }

    /// The kernel's own form of these bounded curves or surfaces.
    fn geometry(&self, entities: &[Handle], units: Units) -> Result<Vec<ConstructionGeometry>, String> {
        let import = self.request(units).read_set(entities)?;
        let found: Vec<_> = import.document.construction().iter().map(|item| item.geometry.clone()).collect();
        if found.len() == entities.len() { Ok(found) } else { Err("the kernel can't read its geometry".to_owned()) }
    }
}

fn chord_for(size: f64) -> f64 {
    CHORD.max(size * CHORD_PER_SIZE)
}

fn mesh_shell(import: StepImport, jobs: &[Job], watch: &mut Watch) -> Result<Vec<Outcome>, String> {
    let model = import.document.model();
    let shell = import.shells.first().ok_or("the kernel skips it")?;
    let faces = model.children_of(shell).ok().filter(|faces| faces.len() == jobs.len()).ok_or("the kernel skips it")?;
    // Both faces of an edge must divide it alike, or the solid would have cracks.
    let edge_chords: EdgeChords = edges_of(model, shell).iter().map(|edge| (edge.node().index(), CHORD)).collect();
    let measured: Vec<_> =
        faces.iter().zip(jobs).map(|(face, job)| mesh_face(model, face, job, &edge_chords, watch)).collect();
    let curved = measured.iter().flatten().filter(|face| !face.is_flat);
    let carried: FxHashSet<u32> = curved.flat_map(|face| &face.edges).map(|edge| edge.index).collect();
    Ok(measured.into_iter().map(|face| face.map(|face| face.into_triangles(&carried))).collect())
}

/// Takes the closest mesh that passes its checks, or else gives the first reason for failing.
fn mesh_face(
    model: &Model,
    face: &Shape,
    job: &Job,
    edge_chords: &EdgeChords,
    watch: &mut Watch,
) -> Result<Measured, String> {
    let surface = surface_of(model, face).ok_or("it has no surface")?;
    let is_ruled =
        matches!(surface, SurfaceGeometry::Cylinder(_) | SurfaceGeometry::Cone(_) | SurfaceGeometry::Extrusion(_));
    let chord = if is_ruled || matches!(surface, SurfaceGeometry::Plane(_)) { CHORD } else { chord_for(job.size) };
    // A curve-bounded surface lies within its boundary in parameter space, whichever way that runs.
    let by_direction = !job.face.is("CURVE_BOUNDED_SURFACE");
    let shared = || ogeom_mesh::triangulate_face_with(model, face, deflection(chord), edge_chords, TOLERANCES).ok();
    let own = || remesh::mesh(model, face, chord, by_direction);
    // On its own, a narrow face has its edges divided more finely, so that they don't cross.
    let alone = || ogeom_mesh::triangulate_face(model, face, deflection(chord), TOLERANCES).ok();
    // Our mesher needs far fewer triangles for holes, bars and pipes.
    let meshers: [&dyn Fn() -> Option<Triangulation>; 3] =
        if is_ruled { [&own, &shared, &alone] } else { [&shared, &own, &alone] };

    let (mut best, mut first_cause, mut largest) = (None::<Measured>, None, 0);
    for (attempt, mesher) in meshers.into_iter().enumerate() {
        if attempt == 2 && (best.is_some() || largest > MANY_TRIANGLES) {
            break;
        }
        watch.step(job.face.number(), allowance(0));
        let Some(mesh) = mesher() else { continue };
        largest = mesh.triangles.len().max(largest);
        watch.step(job.face.number(), allowance(largest / 50));
        match accuracy::measure(model, face, &mesh, chord, by_direction) {
            Ok(measured) if measured.slack() <= GOOD_ENOUGH * chord || largest > MANY_TRIANGLES => return Ok(measured),
            Ok(measured) => best = best.filter(|best| best.slack() <= measured.slack()).or(Some(measured)),
            Err(cause) => first_cause = first_cause.or(Some(cause)),
        }
    }
    best.ok_or_else(|| first_cause.unwrap_or_else(|| "the kernel can't triangulate it".to_owned()))
}
