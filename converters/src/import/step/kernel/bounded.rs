//! Meshes a `CURVE_BOUNDED_SURFACE` from its boundaries' curves in parameter space.
//!
//! Where a file gives those, they are what trims the surface. Its curves in space may be rough, or missing.

use ogeom_doc::ConstructionGeometry;
use ogeom_geom::{Curve3d, Surface, SurfaceGeometry};
use wdp_model::Triangle;

use super::accuracy::{self, distance_to_segment};
use super::base::{CHORD, Kernel, TOLERANCES, coordinates};
use super::chart::Corner;
use super::remesh;
use crate::import::error::Fault;
use crate::import::part21::Handle;
use crate::import::step::facets::FLAT;
use crate::import::step::outline::boundary_curves;
use crate::import::step::units::Units;

/// A curve is divided at least this finely, so that a closed or wavy one is not taken for straight.
const FEWEST_STRETCHES: usize = 8;
const MOST_STRETCHES: usize = 1 << 14;

pub fn mesh(kernel: &Kernel, bounded: Handle, units: Units, chord: f64) -> Option<Vec<Triangle>> {
    let fields = bounded.fields_of("CURVE_BOUNDED_SURFACE", 1);
    let basis = fields.entity(0).ok().filter(|_| fields.word(2) != "T")?;
    let surface = kernel.request(units).read_surface(basis)?;
    let (length, angle) = (units.millimetres, units.radians);
    let scales = match &surface {
        SurfaceGeometry::Plane(_) if basis.is("PLANE") => [length, length],
        _ if basis.which(&["CYLINDRICAL_SURFACE", "CONICAL_SURFACE"]).is_some() => [angle, length],
        _ if basis.which(&["SPHERICAL_SURFACE", "TOROIDAL_SURFACE"]).is_some() => [angle, angle],
        _ if basis.is("B_SPLINE_SURFACE_WITH_KNOTS") => [1.0, 1.0],
        _ => return None,
    };
    let (mut rings, mut slivers) = (Vec::new(), Vec::new());
    for segments in boundary_curves(bounded).ok()? {
        let curves: Option<Vec<Handle>> = segments.iter().map(|segment| on_surface(segment.0, basis).ok()?).collect();
        let mut ring: Vec<Corner> = Vec::new();
        for (curve, (_, forward)) in kernel.geometry(&curves?, Units::DEFAULT).ok()?.iter().zip(&segments) {
            let (mut corners, sag) = trace(curve, &surface, scales)?;
            if !forward {
                corners.reverse();
            }
            let points: Vec<_> = corners.iter().filter_map(|corner| corner.1).collect();
            let sliver = |ends: &[_]| Triangle { corners: [ends[0], ends[1], ends[1]], slack: sag };
            slivers.extend(points.windows(2).map(sliver).filter(|_| sag > FLAT));
            // The next curve starts at this one's end, unless a pole lies between them.
            if ring.last().is_some_and(|last| is_same_place(last, &corners[0])) {
                ring.pop();
            }
            ring.extend(corners);
        }
        if is_same_place(ring.first()?, ring.last()?) {
            ring.pop();
        }
        rings.push(ring);
    }
    let mut triangles = accuracy::with_slack(&surface, &remesh::within(&rings, &surface, chord)?, 0.0, chord).ok()?;
    triangles.extend(slivers);
    Some(triangles)
}

fn is_same_place(one: &Corner, other: &Corner) -> bool {
    (0..2).all(|axis| (one.0[axis] - other.0[axis]).abs() <= 1e-6 * (1.0 + one.0[axis].abs()))
}

/// The curve in the parameters of `surface` that a boundary follows. A seam has two, and so gives none.
fn on_surface<'a>(boundary: Handle<'a>, surface: Handle) -> Result<Option<Handle<'a>>, Fault> {
    let candidates = if boundary.is("PCURVE") { vec![boundary] } else { boundary.fields().references()? };
    let is_ours = |curve: &Handle| {
        curve.is("PCURVE") && curve.fields_of("PCURVE", 1).entity(0).is_ok_and(|on| on.number() == surface.number())
    };
    let [found] = candidates.into_iter().filter(is_ours).collect::<Vec<_>>()[..] else { return Ok(None) };
    Ok(found.fields_of("PCURVE", 1).entity(1)?.fields_of("REPRESENTATION", 0).entities(1)?.first().copied())
}

/// Corners along the curve, and how far the curve on the surface sags between them.
fn trace(curve: &ConstructionGeometry, surface: &SurfaceGeometry, scales: [f64; 2]) -> Option<(Vec<Corner>, f64)> {
    let ConstructionGeometry::Curve { curve, range } = curve else { return None };
    let corner = |share: f64| {
        let at = curve.point_at(range.0 + share * (range.1 - range.0), TOLERANCES).ok()?;
        let [u, v] = [at.x * scales[0], at.y * scales[1]];
        Some(([u, v], Some(coordinates(surface.point_at(u, v, TOLERANCES).ok()?))))
    };
    let mut stretches = FEWEST_STRETCHES;
    while stretches <= MOST_STRETCHES {
        let fine: Option<Vec<Corner>> =
            (0..=2 * stretches).map(|step| corner(step as f64 / (2 * stretches) as f64)).collect();
        let fine = fine?;
        let points: Vec<_> = fine.iter().filter_map(|corner| corner.1).collect();
        let sags = points.windows(3).step_by(2).map(|three| distance_to_segment(three[1], [three[0], three[2]]));
        let sag = sags.fold(0.0, f64::max);
        if sag <= CHORD {
            return Some((fine.into_iter().step_by(2).collect(), sag * accuracy::PEAK_OVER_MIDDLE));
        }
        stretches *= 2;
    }
    None
}
