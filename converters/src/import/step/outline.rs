//! A face's loops of edges, as the file states them.

use wdp_model::Point;

use super::units::Units;
use crate::import::error::Fault;
use crate::import::limits;
use crate::import::part21::Handle;

pub struct Outline<'a> {
    /// A faceted face may have none.
    pub surface: Option<Handle<'a>>,
    pub loops: Vec<Vec<Side<'a>>>,
    /// Loops that are a single vertex, such as a cone's apex.
    pub poles: Vec<Point>,
}

/// An edge, in the direction that its loop runs.
pub struct Side<'a> {
    pub from: Point,
    pub to: Point,
    /// `None` in a polygon that is given by its corners.
    pub edge: Option<Edge<'a>>,
}

#[derive(Clone, Copy)]
pub struct Edge<'a> {
    pub number: u64,
    /// Without its wrappers; see [`basis_curve`].
    pub curve: Handle<'a>,
    /// Whether the side runs the way that the curve's parameter does.
    pub forward: bool,
}

impl<'a> Outline<'a> {
    pub fn read(face: Handle<'a>, units: Units) -> Result<Self, Fault> {
        let surface = face.fields_of("FACE_SURFACE", 2).optional(0)?;
        let mut outline = Self { surface, loops: Vec::new(), poles: Vec::new() };
        for bound in face.fields_of("FACE", 1).entities(0)? {
            let ring = bound.fields_of("FACE_BOUND", 1).entity(0)?;
            if ring.is("VERTEX_LOOP") {
                outline.poles.push(vertex(ring.fields_of("VERTEX_LOOP", 1).entity(0)?, units)?);
            } else if ring.is("POLY_LOOP") {
                let corners = ring.fields_of("POLY_LOOP", 1).list(0)?.each(|list, at| units.point(list.entity(at)?))?;
                let side = |at: usize| Side { from: corners[at], to: corners[(at + 1) % corners.len()], edge: None };
                outline.loops.push((0..corners.len()).map(side).collect());
            } else {
                let edges = ring.expect("EDGE_LOOP")?.fields_of("PATH", 1).list(0)?;
                outline.loops.push(edges.each(|list, at| read_side(list.entity(at)?, units))?);
            }
        }
        outline.loops.retain(|sides| !sides.is_empty());
        Ok(outline)
    }

    pub fn sides(&self) -> impl Iterator<Item = &Side<'a>> {
        self.loops.iter().flatten()
    }
}

fn vertex(vertex: Handle, units: Units) -> Result<Point, Fault> {
    units.point(vertex.expect("VERTEX_POINT")?.fields_of("VERTEX_POINT", 1).entity(0)?)
}

fn read_side(oriented: Handle, units: Units) -> Result<Side, Fault> {
    let usage = oriented.expect("ORIENTED_EDGE")?.fields_of("ORIENTED_EDGE", 3);
    let edge = usage.entity(0)?.expect("EDGE_CURVE")?;
    let (ends, geometry) = (edge.fields_of("EDGE", 1), edge.fields_of("EDGE_CURVE", 3));
    let (start, end) = (vertex(ends.entity(0)?, units)?, vertex(ends.entity(1)?, units)?);
    // An edge that has shrunk to a point, as at a pole, may have no curve.
    if start == end && geometry.optional(0)?.is_none() {
        return Ok(Side { from: start, to: end, edge: None });
    }
    let (curve, same_sense) = basis_curve(geometry.entity(0)?)?;
    let (from, to) = if usage.flag(1) { (start, end) } else { (end, start) };
    let forward = (usage.flag(1) == geometry.flag(1)) == same_sense;
    Ok(Side { from, to, edge: Some(Edge { number: edge.number(), curve, forward }) })
}

/// The curve in space that a curve on a surface follows; any other curve is its own.
pub fn space_curve(curve: Handle) -> Result<Handle, Fault> {
    match curve.which(&["SURFACE_CURVE", "SEAM_CURVE", "INTERSECTION_CURVE", "BOUNDED_SURFACE_CURVE"]) {
        Some(_) => curve.fields_of("SURFACE_CURVE", 1).entity(0),
        None => Ok(curve),
    }
}

/// The curve under any trimming, and whether it runs the same way.
pub fn basis_curve(mut curve: Handle) -> Result<(Handle, bool), Fault> {
    let mut same_sense = true;
    for _ in 0..limits::STEP_DEPTH {
        curve = space_curve(curve)?;
        if !curve.is("TRIMMED_CURVE") {
            return Ok((curve, same_sense));
        }
        let fields = curve.fields_of("TRIMMED_CURVE", 1);
        (curve, same_sense) = (fields.entity(0)?, same_sense == fields.flag(3));
    }
    Err(curve.fault("is defined in terms of itself"))
}

/// The curves round a `CURVE_BOUNDED_SURFACE`, loop by loop, each with whether the loop runs its way.
pub fn boundary_curves(surface: Handle) -> Result<Vec<Vec<(Handle, bool)>>, Fault> {
    surface.fields_of("CURVE_BOUNDED_SURFACE", 1).entities(1)?.into_iter().map(segments).collect()
}

pub fn segments(composite: Handle) -> Result<Vec<(Handle, bool)>, Fault> {
    composite.fields_of("COMPOSITE_CURVE", 1).list(0)?.each(|list, at| {
        let segment = list.entity(at)?.fields_of("COMPOSITE_CURVE_SEGMENT", 0);
        Ok((segment.entity(2)?, segment.flag(1)))
    })
}
