//! A box that certainly encloses a face, worked out from the file's numbers and without the kernel.

use std::f64::consts::{PI, TAU};

use wdp_model::vector::{along, area_vector, length, minus, times};
use wdp_model::{Bounds, Point};

use super::frame::direction;
use super::outline::{Outline, Side, boundary_curves, segments, space_curve};
use super::ring::Ring;
use super::shape::RULED_SURFACES;
use super::units::Units;
use crate::import::error::Fault;
use crate::import::frame::Frame;
use crate::import::part21::{Fields, Handle};

/// Curves and surfaces are defined in terms of others only a few levels deep.
const DEEPEST: usize = 6;

/// An error is a malformed entity. `Ok(Err(..))` is a sound one of a kind that has no known bounds.
pub type Enclosure = Result<Result<Bounds, Fault>, Fault>;

enum Unbounded {
    Malformed(Fault),
    Unknown(Fault),
}

impl From<Fault> for Unbounded {
    fn from(fault: Fault) -> Self {
        Self::Malformed(fault)
    }
}

/// `outline` is `None` for a surface that stands on its own.
pub fn enclose(face: Handle, outline: Option<&Outline>, units: Units) -> Enclosure {
    let bounds = match outline {
        Some(outline) => outlined(face, outline, units),
        None => surface(face, None, units, 0),
    };
    match bounds {
        Ok(bounds) => Ok(Ok(bounds)),
        Err(Unbounded::Unknown(fault)) => Ok(Err(fault)),
        Err(Unbounded::Malformed(fault)) => Err(fault),
    }
}

/// A smaller box for a face that is a small patch of a torus or a sphere. It relies on the way that the loop runs.
pub fn enclose_closely(face: Handle, units: Units) -> Option<Bounds> {
    let outline = Outline::read(face, units).ok()?;
    let ([sides], &[bound]) = (&outline.loops[..], &face.fields_of("FACE", 1).entities(0).ok()?[..]) else {
        return None;
    };
    let rim = union(face, sides.iter().map(|side| side_bounds(side, units))).ok()?;
    let is_forward = face.fields_of("FACE_SURFACE", 2).flag(1) == bound.fields_of("FACE_BOUND", 1).flag(1);
    let corners: Vec<Point> = sides.iter().map(|side| side.from).collect();
    let outwards = times(area_vector(&corners), if is_forward { 1.0 } else { -1.0 });
    Ring::read(outline.surface?, units)?.patch_within(&rim, outwards).map(|patch| patch.union(&rim))
}

fn unknown(entity: Handle) -> Unbounded {
    Unbounded::Unknown(entity.fault("is of a kind that can't be bounded"))
}

fn union(owner: Handle, parts: impl Iterator<Item = Result<Bounds, Unbounded>>) -> Result<Bounds, Unbounded> {
    let parts: Vec<Bounds> = parts.collect::<Result<_, _>>()?;
    Ok(parts.into_iter().reduce(|all, next| all.union(&next)).ok_or_else(|| owner.fault("has no extent"))?)
}

fn outlined(face: Handle, outline: &Outline, units: Units) -> Result<Bounds, Unbounded> {
    let poles = outline.poles.iter().map(|&pole| Ok(Bounds::at(pole)));
    let rim = (!outline.loops.is_empty())
        .then(|| union(face, outline.sides().map(|side| side_bounds(side, units)).chain(poles)))
        .transpose()?;
    match outline.surface {
        Some(geometry) => surface(geometry, rim, units, 0).map(|bounds| rim.map_or(bounds, |rim| rim.union(&bounds))),
        None => Ok(rim.ok_or_else(|| face.fault("has no extent"))?),
    }
}

fn side_bounds(side: &Side, units: Units) -> Result<Bounds, Unbounded> {
    let ends = Bounds::spanning(side.from, side.to);
    let Some(edge) = side.edge.filter(|edge| !edge.curve.is("LINE")) else { return Ok(ends) };
    let arc = if edge.forward { [side.from, side.to] } else { [side.to, side.from] };
    let is_conic = edge.curve.which(&["CIRCLE", "ELLIPSE"]).is_some();
    Ok(ends.union(&if is_conic { conic(edge.curve, Some(arc), units)? } else { curve(edge.curve, units, 0)? }))
}

/// A circle or an ellipse, or its arc from one point anticlockwise to another.
fn conic(entity: Handle, arc: Option<[Point; 2]>, units: Units) -> Result<Bounds, Fault> {
    let fields = entity.fields();
    let frame = Frame::read(fields.entity(1)?, units)?;
    let (a, b) = (units.length(&fields, 2)?, units.length(&fields, if entity.is("ELLIPSE") { 3 } else { 2 })?);
    let angle_of = |point: Point| (frame.local(point)[1] * a).atan2(frame.local(point)[0] * b);
    let (start, sweep) = match arc {
        Some([from, to]) if length(minus(from, to)) > 1e-3 => {
            (angle_of(from), (angle_of(to) - angle_of(from)).rem_euclid(TAU))
        }
        _ => (0.0, TAU),
    };
    let extremes = (0..3).map(|axis| (b * frame.axes[1][axis]).atan2(a * frame.axes[0][axis]));
    let passed =
        extremes.flat_map(|angle| [angle, angle + PI]).filter(|angle| (angle - start).rem_euclid(TAU) <= sweep);
    let point = |angle: f64| Bounds::at(frame.place([a * angle.cos(), b * angle.sin(), 0.0]));
    Ok(passed.map(point).fold(point(start).union(&point(start + sweep)), |all, next| all.union(&next)))
}

fn is_spline(entity: Handle) -> bool {
    entity.keywords().any(|word| ["B_SPLINE_", "BEZIER_", "UNIFORM_"].iter().any(|kind| word.contains(kind)))
}

/// A spline with positive weights stays within its control points.
fn control_points(entity: Handle, units: Units) -> Result<Bounds, Unbounded> {
    if let Some(kind) = entity.which(&["RATIONAL_B_SPLINE_CURVE", "RATIONAL_B_SPLINE_SURFACE"]) {
        let weights = entity.fields_of(kind, 0).list(0)?;
        let positive = |row: &Fields, at: usize| Ok(row.number(at)? > 0.0);
        let row_positive = |rows: &Fields, at| match rows.list(at) {
            Ok(row) => Ok(!row.each(positive)?.contains(&false)),
            Err(_) => positive(rows, at),
        };
        if weights.each(row_positive)?.contains(&false) {
            return Err(entity.fault("has a weight that is not positive").into());
        }
    }
    union(entity, entity.fields().references()?.into_iter().map(|point| Ok(Bounds::at(units.point(point)?))))
}

fn curve(entity: Handle, units: Units, depth: usize) -> Result<Bounds, Unbounded> {
    let entity = space_curve(entity)?;
    if depth > DEEPEST {
        Err(unknown(entity))
    } else if entity.which(&["CIRCLE", "ELLIPSE"]).is_some() {
        Ok(conic(entity, None, units)?)
    } else if is_spline(entity) || entity.is("POLYLINE") {
        control_points(entity, units)
    } else if entity.is("TRIMMED_CURVE") {
        let fields = entity.fields_of("TRIMMED_CURVE", 1);
        let basis = fields.entity(0)?;
        if !basis.is("LINE") {
            return curve(basis, units, depth + 1);
        }
        let (line, vector) = (basis.fields(), basis.fields().entity(2)?.fields());
        let (through, way) = (units.point(line.entity(1)?)?, direction(Some(vector.entity(1)?))?.unwrap_or_default());
        let end = |trim: usize| match fields.list(trim)?.references()?.first() {
            Some(&point) => units.point(point),
            None => Ok(along(through, way, units.length(&vector, 2)? * fields.list(trim)?.number(0)?)),
        };
        Ok(Bounds::spanning(end(1)?, end(2)?))
    } else if entity.is("COMPOSITE_CURVE") && depth == 0 {
        union(entity, segments(entity)?.into_iter().map(|(segment, _)| curve(segment, units, depth + 1)))
    } else if entity.is("OFFSET_CURVE_3D") {
        let fields = entity.fields();
        Ok(curve(fields.entity(1)?, units, depth + 1)?.grown(units.length(&fields, 2)?.abs()))
    } else if entity.is("PCURVE") {
        surface(entity.fields_of("PCURVE", 1).entity(0)?, None, units, depth + 1)
    } else {
        Err(unknown(entity))
    }
}

/// The part of a surface whose boundary lies in `rim`, or all of it.
fn surface(entity: Handle, rim: Option<Bounds>, units: Units, depth: usize) -> Result<Bounds, Unbounded> {
    let fields = entity.fields();
    if depth > DEEPEST {
        Err(unknown(entity))
    } else if entity.which(RULED_SURFACES).is_some() {
        // Each point is on a straight line across the face, which ends on the rim or at a cone's apex.
        let rim = rim.ok_or_else(|| unknown(entity))?;
        if !entity.is("CONICAL_SURFACE") {
            return Ok(rim);
        }
        let height = -units.length(&fields, 2)? / (fields.number(3)? * units.radians).tan();
        Ok(rim.union(&Bounds::at(Frame::read(fields.entity(1)?, units)?.place([0.0, 0.0, height]))))
    } else if entity.is("SPHERICAL_SURFACE") {
        Ok(Bounds::at(Frame::read(fields.entity(1)?, units)?.origin).grown(units.length(&fields, 2)?.abs()))
    } else if entity.which(&["TOROIDAL_SURFACE", "DEGENERATE_TOROIDAL_SURFACE"]).is_some() {
        let frame = Frame::read(fields.entity(1)?, units)?;
        Ok(disc(&frame, 0.0, units.length(&fields, 2)?).grown(units.length(&fields, 3)?.abs()))
    } else if is_spline(entity) {
        control_points(entity, units)
    } else if entity.is("SURFACE_OF_REVOLUTION") {
        let (profile, frame) = (fields.entity(1)?, Frame::read(fields.entity(2)?, units)?);
        let swept = if profile.is("LINE") { return Err(unknown(profile)) } else { curve(profile, units, depth + 1)? };
        let corners = (0..8).map(|corner| frame.local(corner_of(&swept, corner)));
        union(entity, corners.map(|[x, y, z]| Ok(disc(&frame, z, x.hypot(y)))))
    } else if entity.is("OFFSET_SURFACE") {
        let distance = units.length(&fields, 2)?.abs();
        Ok(surface(fields.entity(1)?, rim.map(|rim| rim.grown(distance)), units, depth + 1)?.grown(distance))
    } else if entity.is("RECTANGULAR_TRIMMED_SURFACE") {
        let rim = if rim.is_some() { rim } else { window_bounds(entity, units)? };
        surface(fields.entity(1)?, rim, units, depth + 1)
    } else if entity.is("CURVE_BOUNDED_SURFACE") && depth == 0 {
        let curves = boundary_curves(entity)?.into_iter().flatten().map(|(found, _)| curve(found, units, 1));
        // Boundaries may be given on the surface alone, and then only a finite surface can be bounded.
        let own = if fields.word(3) == "T" { None } else { union(entity, curves).ok() };
        surface(fields.entity(1)?, rim.or(own), units, depth + 1)
    } else {
        Err(unknown(entity))
    }
}

/// The bounds of a rectangle of parameters on a plane, a cylinder or a cone.
fn window_bounds(trimmed: Handle, units: Units) -> Result<Option<Bounds>, Fault> {
    let window = trimmed.fields();
    let basis = window.entity(1)?;
    let Some(kind) = basis.which(&RULED_SURFACES[..3]) else { return Ok(None) };
    let (fields, [low, high]) = (basis.fields(), [units.length(&window, 4)?, units.length(&window, 5)?]);
    let frame = Frame::read(fields.entity(1)?, units)?;
    if kind == "PLANE" {
        let across = [units.length(&window, 2)?, units.length(&window, 3)?];
        return Ok(Bounds::around(across.into_iter().flat_map(|u| [low, high].map(|v| frame.place([u, v, 0.0])))));
    }
    let radius = units.length(&fields, 2)?;
    let taper = if kind == "CONICAL_SURFACE" { (fields.number(3)? * units.radians).tan() } else { 0.0 };
    Ok(Some(disc(&frame, low, radius + low * taper).union(&disc(&frame, high, radius + high * taper))))
}

/// A disc round the frame's z axis.
fn disc(frame: &Frame, height: f64, radius: f64) -> Bounds {
    let reach = frame.axes[2].map(|part| radius * (1.0 - part * part).max(0.0).sqrt());
    let centre = frame.place([0.0, 0.0, height]);
    Bounds::spanning(along(centre, reach, -1.0), along(centre, reach, 1.0))
}

/// Bit `n` of `corner` chooses the high side of axis `n`.
fn corner_of(bounds: &Bounds, corner: usize) -> Point {
    std::array::from_fn(|axis| if corner >> axis & 1 == 0 { bounds.min[axis] } else { bounds.max[axis] })
}
