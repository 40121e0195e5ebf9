//! Finds where straights pass through openings in plates.
//!
//! A straight passes through an opening where one face, turned towards it, lies on all four sides of the
//! centreline. That needs no closed solids and no part boundaries, so STL files and sheets work too.

use wdp_geometry::BoxTree;
use wdp_model::vector::{cross, dot, minus, reversed, unit};
use wdp_model::{Bounds, Direction, Obstacle, OrderBy, Point, Structure};

use super::frame::Frame;
use super::pipework::Pipework;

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

/// A place where a straight passes through a plate.
pub struct Crossing {
    pub straight: usize,
    /// On the centreline, half way through the plate.
    pub at: Point,
    pub through: String,
    pub thickness: f64,
    pub to_cut: Option<f64>,
}

struct Probe {
    pipework: usize,
    straight: usize,
    /// It stands at the origin, with x along the straight. The other fields but `reach` are in its coordinates.
    frame: Frame,
    start: Point,
    span: [f64; 2],
    /// How far from the centreline an opening's edge may lie.
    furthest: f64,
    /// The box round the straight, grown by that.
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

/// The openings that each pipework passes through.
pub fn find(pipeworks: &[Pipework], structure: &Structure, obstacles: &[Obstacle]) -> Vec<Vec<Crossing>> {
    let mut crossings: Vec<Vec<Crossing>> = pipeworks.iter().map(|_| Vec::new()).collect();
    if structure.parts.is_empty() && obstacles.is_empty() {
        return crossings;
    }
    let mut probes = probes(pipeworks);
    let reaches = probes.iter().map(|probe| probe.reach).zip(0..).collect();
    let tree: BoxTree<(Bounds, usize)> = BoxTree::new(reaches, |(reach, _)| *reach);
    let mut offer = |corners: [Point; 3], plate: usize| {
        let normal = unit(cross(minus(corners[1], corners[0]), minus(corners[2], corners[0])));
        let bounds = Bounds::spanning(corners[0], corners[1]).union(&Bounds::at(corners[2]));
        tree.walk(&mut probes, &|_, node| node.overlaps(&bounds), &mut |probes, &(reach, probe)| {
            if reach.overlaps(&bounds) {
                probes[probe].measure(corners, normal, plate);
            }
        });
    };
    for (plate, part) in structure.parts.iter().enumerate() {
        part.triangles.iter().for_each(|triangle| offer(triangle.corners, plate));
    }
    for (plate, obstacle) in (structure.parts.len()..).zip(obstacles) {
        triangles_of_box(&obstacle.bounds).into_iter().for_each(|corners| offer(corners, plate));
    }
    let names: Vec<&String> =
        structure.parts.iter().map(|part| &part.name).chain(obstacles.iter().map(|obstacle| &obstacle.id)).collect();
    for mut probe in probes {
        crossings[probe.pipework].extend(
            openings(&mut probe.faces, pipeworks[probe.pipework].is_general).into_iter().map(
                |Face { span, plate, .. }| Crossing {
                    straight: probe.straight,
                    at: probe.frame.place([(span[0] + span[1]) / 2.0, probe.start[1], probe.start[2]]),
                    through: names[plate].clone(),
                    thickness: span[1] - span[0],
                    to_cut: None,
                },
            ),
        );
    }
    crossings
}

fn probes(pipeworks: &[Pipework]) -> Vec<Probe> {
    let mut probes = Vec::new();
    for (index, pipework) in pipeworks.iter().enumerate() {
        for straight in pipework.centreline.straights() {
            let (ends, heading) = (pipework.centreline.tree.ends(straight), pipework.centreline.tree.way(straight));
            let axis = (0..3).max_by(|&a, &b| heading[a].abs().total_cmp(&heading[b].abs())).unwrap_or_default();
            let [forwards, side] = [axis, (axis + 1) % 3].map(|axis| Direction::along(axis, true).vector());
            let way = if heading[axis] < 0.0 { reversed(heading) } else { heading };
            let frame = Frame::towards([0.0; 3], if pipework.is_general { way } else { forwards }, side);
            let [start, end] = ends.map(|end| frame.turn_back(end));
            let furthest = FURTHEST_EDGE + pipework.branch.size.outer_radius();
            let reach = Bounds::spanning(ends[0], ends[1]).grown(furthest);
            let span = [start[0].min(end[0]), start[0].max(end[0])];
            probes.push(Probe { pipework: index, straight, frame, start, span, furthest, reach, faces: Vec::new() });
        }
    }
    probes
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

impl Probe {
    /// Notes how far the triangle lies from the centreline on each side, if its plane crosses the straight.
    fn measure(&mut self, corners: [Point; 3], normal: Point, plate: usize) {
        let (start, facing) = (self.start, dot(normal, self.frame.x));
        if facing.abs() < LEAST_FACING {
            return;
        }
        let corners = corners.map(|corner| self.frame.turn_back(corner));
        let crossing = start[0] + dot(minus(corners[0], start), self.frame.turn_back(normal)) / facing;
        if crossing < self.span[0] || crossing > self.span[1] {
            return;
        }
        let mut edges = [f64::INFINITY; 4];
        for (pair, (along, across)) in [(1, 2), (2, 1)].into_iter().enumerate() {
            let flat = corners.map(|corner| [corner[along] - start[along], corner[across] - start[across]]);
            let Some([low, high]) = chord(flat) else { continue };
            for (side, near, far) in [(2 * pair, low, high), (2 * pair + 1, -high, -low)] {
                if far >= 0.0 && near <= self.furthest {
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

/// Among other pipes and furniture, stray facets lie on every side of most straights. So a face that isn't flat
/// counts only where one part has its whole rim, at one depth.
fn curved_face_of_one_plate(facets: &[Face]) -> Option<Face> {
    let all = surrounding_face(facets)?;
    let is_rim = |facet: &&Face| (0..4).any(|side| facet.edges[side] <= all.edges[side] + FACE_DEPTH);
    let rim: Vec<Face> = facets.iter().filter(is_rim).filter(|facet| facet.plate == all.plate).copied().collect();
    surrounding_face(&rim).filter(|face| face.span[1] - face.span[0] <= 2.0 * FACE_DEPTH)
}

/// Gathers facets into faces, keeps those that surround the centreline, and pairs the two sides of each plate.
fn openings(facets: &mut [Face], may_be_cluttered: bool) -> Vec<Face> {
    facets.order_by(|a, b| a.span[0].total_cmp(&b.span[0]));
    let mut faces: Vec<Face> = Vec::new();
    for near in facets.chunk_by(|a, b| b.span[0] - a.span[0] <= FACE_DEPTH) {
        // Flat faces come first, so that the facets of a tank beside the plate don't blur them.
        let flat = near.chunk_by(|a, b| b.span[0] - a.span[0] <= FLATNESS).filter_map(surrounding_face);
        let flat: Vec<Face> = flat.collect();
        faces.extend(match (flat.is_empty(), may_be_cluttered) {
            (false, _) => surrounding_face(&flat),
            (true, false) => surrounding_face(near),
            (true, true) => curved_face_of_one_plate(near),
        });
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
