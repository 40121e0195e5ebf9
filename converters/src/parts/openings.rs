//! Finds where straights pass through openings in plates.
//!
//! A straight passes through an opening where one face, turned towards it, lies on all four sides of the
//! centreline. That needs no closed solids and no part boundaries, so STL files and sheets work too.

use std::collections::HashMap;

use super::vector::{between, cross, distance, dot, moved, unit};
use super::{Ids, Penetration, Spool};
use crate::model::{Bounds, Direction, Obstacle, Point, Structure};

/// An opening whose edge is further than this from the pipe is a room, not a penetration.
const FURTHEST_EDGE: f64 = 1000.0;
/// Facets this near along the pipe are of one face, which may be curved.
const FACE_DEPTH: f64 = 20.0;
/// Facets this near along the pipe are of one flat face.
const FLATNESS: f64 = 0.05;
/// Two faces this near along the pipe are the sides of one plate, if their openings match.
const THICKEST_PLATE: f64 = 300.0;
/// The cosine of the most that a plate may lean away from square to the pipe.
const LEAST_FACING: f64 = 0.5;
const MOST_CELLS_A_SIDE: f64 = 256.0;

struct Probe {
    spool: usize,
    axis: usize,
    ends: [Point; 2],
    /// The straight, widened sideways as far as an opening's edge may lie.
    reach: Bounds,
    faces: Vec<Face>,
}

/// Material round the centreline, between two places along it.
#[derive(Clone, Copy)]
struct Face {
    span: [f64; 2],
    /// How far it is from the centreline on each of the four sides.
    edges: [f64; 4],
    /// The plate of the nearest edge.
    plate: usize,
}

pub fn add_penetrations(spools: &mut [Spool], structure: &Structure, obstacles: &[Obstacle], ids: &Ids) {
    if structure.parts.is_empty() && obstacles.is_empty() {
        return;
    }
    let Some(mut index) = ProbeIndex::new(probes(spools)) else { return };
    for (plate, part) in structure.parts.iter().enumerate() {
        part.triangles.iter().for_each(|triangle| index.offer(triangle.corners, plate));
    }
    for (plate, obstacle) in (structure.parts.len()..).zip(obstacles) {
        triangles_of_box(&obstacle.bounds).into_iter().for_each(|corners| index.offer(corners, plate));
    }
    let names: Vec<&String> =
        structure.parts.iter().map(|part| &part.name).chain(obstacles.iter().map(|obstacle| &obstacle.id)).collect();
    for mut probe in index.probes {
        let spool = &mut spools[probe.spool];
        let forwards = probe.ends[1][probe.axis] > probe.ends[0][probe.axis];
        let mut openings = openings(&mut probe.faces);
        if !forwards {
            openings.reverse();
        }
        for opening in openings {
            let mut at = probe.ends[0];
            at[probe.axis] = (opening.span[0] + opening.span[1]) / 2.0;
            let penetration = Penetration {
                id: ids.under(&spool.branch.id, &format!("penetration-{}", spool.penetrations.len() + 1)),
                at,
                heading: Direction::along(probe.axis, forwards).vector(),
                through: names[opening.plate].clone(),
                thickness: opening.span[1] - opening.span[0],
                part: part_at(spool, at),
            };
            spool.penetrations.push(penetration);
        }
    }
}

fn probes(spools: &[Spool]) -> Vec<Probe> {
    let mut probes = Vec::new();
    for (index, spool) in spools.iter().enumerate().filter(|(_, spool)| spool.parts.is_ok()) {
        for straight in 0..spool.network.straights.len() {
            let ends = spool.network.ends_of(straight);
            let axis = spool.network.heading_of(straight).iter().position(|v| v.abs() > 0.5).unwrap_or_default();
            let line = Bounds::spanning(ends[0], ends[1]);
            let mut reach = line.grown(FURTHEST_EDGE + spool.branch.size.outer_radius());
            (reach.min[axis], reach.max[axis]) = (line.min[axis], line.max[axis]);
            probes.push(Probe { spool: index, axis, ends, reach, faces: Vec::new() });
        }
    }
    probes
}

/// The part whose centreline passes nearest to a point.
fn part_at(spool: &Spool, at: Point) -> usize {
    let gaps = spool.parts().iter().enumerate().flat_map(|(index, part)| {
        part.ports.iter().map(move |port| {
            let along = dot(between(part.centre, at), port.outwards).clamp(0.0, distance(part.centre, port.at));
            (distance(moved(part.centre, port.outwards, along), at), index)
        })
    });
    gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, index)| index)
}

pub fn triangles_of_box(bounds: &Bounds) -> Vec<[Point; 3]> {
    let mut triangles = Vec::with_capacity(12);
    for side in Direction::ALL {
        let (axis, level) = (side.axis(), if side.is_positive() { bounds.max } else { bounds.min });
        let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
        let (low, high) = (bounds.min, bounds.max);
        let mut corners = [(low, low), (high, low), (high, high), (low, high)].map(|(across, up)| {
            let mut corner = level;
            (corner[u], corner[v]) = (across[u], up[v]);
            corner
        });
        if !side.is_positive() {
            corners.reverse();
        }
        triangles.extend([[corners[0], corners[1], corners[2]], [corners[0], corners[2], corners[3]]]);
    }
    triangles
}

/// The probes in a sparse grid for each axis, so that a triangle meets only those near it.
struct ProbeIndex {
    probes: Vec<Probe>,
    cell: f64,
    cells: HashMap<(usize, [i64; 3]), Vec<usize>>,
    candidates: Vec<usize>,
}

impl ProbeIndex {
    fn new(probes: Vec<Probe>) -> Option<Self> {
        let extent = probes.iter().map(|probe| probe.reach).reduce(|all, next| all.union(&next))?;
        let widest = probes.iter().map(|probe| probe.reach.size()[(probe.axis + 1) % 3]).fold(0.0, f64::max);
        let cell = (extent.diagonal() / MOST_CELLS_A_SIDE).max(widest / 2.0);
        let mut cells: HashMap<_, Vec<usize>> = HashMap::new();
        for (index, probe) in probes.iter().enumerate() {
            cells_under(&probe.reach, cell).for_each(|at| cells.entry((probe.axis, at)).or_default().push(index));
        }
        Some(Self { probes, cell, cells, candidates: Vec::new() })
    }

    fn offer(&mut self, corners: [Point; 3], plate: usize) {
        let normal = unit(cross(between(corners[0], corners[1]), between(corners[0], corners[2])));
        let bounds = Bounds::spanning(corners[0], corners[1]).union(&Bounds::spanning(corners[2], corners[2]));
        let cell_count: f64 = bounds.size().iter().map(|side| side / self.cell + 1.0).product();
        for axis in (0..3).filter(|&axis| normal[axis].abs() >= LEAST_FACING) {
            self.candidates.clear();
            if cell_count > self.probes.len() as f64 {
                self.candidates.extend((0..self.probes.len()).filter(|&probe| self.probes[probe].axis == axis));
            } else {
                let lists = cells_under(&bounds, self.cell).filter_map(|at| self.cells.get(&(axis, at)));
                self.candidates.extend(lists.flatten());
                self.candidates.sort_unstable();
                self.candidates.dedup();
            }
            for &probe in &self.candidates {
                self.probes[probe].measure(corners, normal, plate);
            }
        }
    }
}

fn cells_under(bounds: &Bounds, cell: f64) -> impl Iterator<Item = [i64; 3]> + use<> {
    let [low, high] = [bounds.min, bounds.max].map(|corner| corner.map(|v| (v / cell).floor() as i64));
    (low[0]..=high[0])
        .flat_map(move |x| (low[1]..=high[1]).flat_map(move |y| (low[2]..=high[2]).map(move |z| [x, y, z])))
}

impl Probe {
    /// Notes how far the triangle lies from the centreline on each side, if its plane crosses the straight.
    fn measure(&mut self, corners: [Point; 3], normal: Point, plate: usize) {
        let (axis, start) = (self.axis, self.ends[0]);
        let crossing = start[axis] + dot(between(start, corners[0]), normal) / normal[axis];
        if crossing < self.reach.min[axis] || crossing > self.reach.max[axis] {
            return;
        }
        let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
        let furthest = self.reach.max[u] - start[u];
        let mut edges = [f64::INFINITY; 4];
        for (pair, (along, across)) in [(u, v), (v, u)].into_iter().enumerate() {
            let flat = corners.map(|corner| [corner[along] - start[along], corner[across] - start[across]]);
            let Some([low, high]) = chord(flat) else { continue };
            for (side, near, far) in [(2 * pair, low, high), (2 * pair + 1, -high, -low)] {
                if far >= 0.0 && near <= furthest {
                    edges[side] = near.max(0.0);
                }
            }
        }
        if edges.iter().any(|edge| edge.is_finite()) {
            self.faces.push(Face { span: [crossing; 2], edges, plate });
        }
    }
}

/// The stretch of the first axis that a flat triangle covers.
fn chord(corners: [[f64; 2]; 3]) -> Option<[f64; 2]> {
    let crossings = (0..3).filter_map(|i| {
        let (a, b) = (corners[i], corners[(i + 1) % 3]);
        if a[1] == 0.0 { Some(a[0]) } else { (a[1] * b[1] < 0.0).then(|| a[0] + (b[0] - a[0]) * a[1] / (a[1] - b[1])) }
    });
    crossings.map(|x| [x, x]).reduce(|all, next| [all[0].min(next[0]), all[1].max(next[1])])
}

impl Face {
    fn nearest_edge(&self) -> f64 {
        self.edges.into_iter().fold(f64::INFINITY, f64::min)
    }

    fn absorb(&mut self, next: &Self) {
        if next.nearest_edge() < self.nearest_edge() {
            self.plate = next.plate;
        }
        self.span[1] = next.span[1];
        self.edges = std::array::from_fn(|side| self.edges[side].min(next.edges[side]));
    }
}

/// The facets as one face, if they lie on every side. One that the centreline touches is what a terminal sits on.
fn surrounding_face(facets: &[Face]) -> Option<Face> {
    let mut face = *facets.first()?;
    facets.iter().for_each(|facet| face.absorb(facet));
    face.edges.iter().all(|edge| edge.is_finite() && *edge > 0.0).then_some(face)
}

/// Gathers facets into faces, keeps those that surround the centreline, and pairs the two sides of each plate.
fn openings(facets: &mut [Face]) -> Vec<Face> {
    facets.sort_by(|a, b| a.span[0].total_cmp(&b.span[0]));
    let mut faces: Vec<Face> = Vec::new();
    for near in facets.chunk_by(|a, b| b.span[0] - a.span[0] <= FACE_DEPTH) {
        // Flat faces come first, so that the facets of a tank beside the plate don't blur them.
        let flat = near.chunk_by(|a, b| b.span[0] - a.span[0] <= FLATNESS).filter_map(surrounding_face);
        let flat: Vec<Face> = flat.collect();
        faces.extend(surrounding_face(if flat.is_empty() { near } else { &flat }));
    }
    faces.dedup_by(|back, front| {
        let one_plate = front.span[1] - front.span[0] < 0.5
            && back.span[1] - front.span[0] <= THICKEST_PLATE
            && (0..4).all(|side| (front.edges[side] - back.edges[side]).abs() <= FACE_DEPTH);
        if one_plate {
            front.absorb(back);
        }
        one_plate
    });
    faces
}
