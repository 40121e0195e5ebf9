//! A face's outline in the parameters of its surface.
//!
//! The kernel has such outlines too, but it merges points that are close in angle on a long face.

use ogeom_geom::{Curve2d, Surface, SurfaceGeometry};
use ogeom_topo::{EdgeRepr, Model, Orientation, PCurveId, Shape};
use wdp_model::Point;

use super::accuracy::Edge;
use super::base::TOLERANCES;

/// The straight stretches that stand for an edge that is a single point in space, such as a pole.
const POLE_STRETCHES: usize = 32;

/// Parameters, and the point of the edge that lies there; `None` at a pole.
pub type Corner = ([f64; 2], Option<Point>);

/// One ring for each loop, without its closing corner. `edges` are the face's.
pub fn rings(model: &Model, face: &Shape, surface: &SurfaceGeometry, edges: &[Edge]) -> Option<Vec<Vec<Corner>>> {
    let surface_id = model.node(face)?.data().as_face()?.surface;
    let (u, v) = surface.domain();
    let wraps = [
        surface.is_periodic_u() || surface.is_closed_u(TOLERANCES),
        surface.is_periodic_v() || surface.is_closed_v(TOLERANCES),
    ];
    let periods = [u.1 - u.0, v.1 - v.0];
    // Moves corners by the whole turns that bring `from` nearest to `to`.
    let shift = |corners: &mut [Corner], from: [f64; 2], to: [f64; 2]| {
        for axis in (0..2).filter(|&axis| wraps[axis]) {
            let turns = ((to[axis] - from[axis]) / periods[axis]).round();
            corners.iter_mut().for_each(|corner| corner.0[axis] += turns * periods[axis]);
        }
    };
    let by_index: rustc_hash::FxHashMap<u32, &Edge> = edges.iter().map(|edge| (edge.index, edge)).collect();

    let mut rings: Vec<Vec<Corner>> = Vec::new();
    for wire in model.children_of(face).ok()? {
        let mut ring: Vec<Corner> = Vec::new();
        for edge in model.ordered_children_of(&wire).ok()? {
            // A seam's two sides are a whole turn apart, so either will do.
            let (curve, range) = match model.node(&edge)?.data().as_edge()?.pcurve_on(surface_id)? {
                EdgeRepr::PCurve { curve, range, .. } | EdgeRepr::Seam { forward: curve, range, .. } => {
                    (*curve, *range)
                }
                _ => return None,
            };
            let mut corners = trace(model, curve, range, by_index.get(&edge.node().index()).copied())?;
            if edge.orientation() == Orientation::Reversed {
                corners.reverse();
            }
            if let Some((end, _)) = ring.pop() {
                let start = corners[0].0;
                shift(&mut corners, start, end);
            }
            ring.extend(corners);
        }
        let (end, _) = ring.pop()?;
        if (0..2).any(|axis| wraps[axis] && (end[axis] - ring[0].0[axis]).abs() > periods[axis] / 2.0) {
            return None;
        }
        if let Some(first) = rings.first() {
            let own = middle(&ring);
            shift(&mut ring, own, middle(first));
        }
        rings.push(ring);
    }
    Some(rings)
}

/// The edge's corners, in the direction of its curve.
fn trace(model: &Model, curve: PCurveId, range: (f64, f64), edge: Option<&Edge>) -> Option<Vec<Corner>> {
    let curve = model.geometry().pcurve(curve)?;
    let corner = |(share, point): (f64, Option<Point>)| {
        let at = curve.point_at(range.0 + share * (range.1 - range.0), TOLERANCES).ok()?;
        Some(([at.x, at.y], point))
    };
    match edge {
        Some(edge) => {
            edge.shares.iter().zip(&edge.points).map(|(&share, &point)| corner((share, Some(point)))).collect()
        }
        None => (0..=POLE_STRETCHES).map(|step| corner((step as f64 / POLE_STRETCHES as f64, None))).collect(),
    }
}

fn middle(ring: &[Corner]) -> [f64; 2] {
    let values = |axis: usize| ring.iter().map(move |corner| corner.0[axis]);
    [0, 1].map(|axis| f64::midpoint(values(axis).fold(f64::MAX, f64::min), values(axis).fold(f64::MIN, f64::max)))
}
