//! Checks a face's mesh against its surface and its edges, and measures how far from them it lies.

use ogeom_geom::{Curve3d, Surface, SurfaceGeometry};
use ogeom_topo::{EdgeRepr, Model, Orientation, Shape, Triangulation};
use rustc_hash::{FxHashMap, FxHashSet};
use wdp_geometry::BoxTree;
use wdp_model::vector::{along, centroid, dot, length, minus};
use wdp_model::{Bounds, Point, Triangle};

use super::base::{CHORD, Outcome, TOLERANCES, coordinates, deflection, edges_of, surface_of};
use crate::import::bodies;
use crate::import::step::facets::FLAT;

/// On a surface of even curvature, a triangle's error is at most this times the largest at its sides' middles.
pub const PEAK_OVER_MIDDLE: f64 = 4.0 / 3.0;
/// A mesh is wrong, and not merely coarse, beyond this many times the chord that it was asked for.
const WRONG: f64 = 20.0;
/// In millimetres. Less error than this is rounding.
const NONE: f64 = 1e-5;

pub struct Measured {
    triangles: Vec<Triangle>,
    pub is_flat: bool,
    pub edges: Vec<Edge>,
}

pub struct Edge {
    /// The same in both of the edge's faces.
    pub index: u32,
    /// In the direction of its curve.
    pub points: Vec<Point>,
    /// How far along the curve's parameter each point is, from 0 to 1.
    pub shares: Vec<f64>,
    /// 1 if the face's loop runs the same way, and -1 if not.
    pub sense: f64,
    /// The curve's own point in the middle of each stretch.
    middles: Vec<Point>,
    /// The face lies on both sides of it.
    pub is_seam: bool,
    /// How far the curve lies from the mesh.
    error: f64,
}

pub fn measure(
    model: &Model,
    face: &Shape,
    mesh: &Triangulation,
    chord: f64,
    by_direction: bool,
) -> Result<Measured, String> {
    let surface = surface_of(model, face).ok_or("it has no surface")?;
    let mut triangles = with_slack(surface, mesh, 0.0, chord)?;
    let mut edges = read_edges(model, face)?;
    let rim = Segments::new(bodies::rim(&triangles));
    let reach = WRONG * CHORD / 2.0;

    let stretches = edges.iter().flat_map(|edge| edge.points.windows(2)).map(|ends| [ends[0], ends[1]]);
    let outline = Segments::new(stretches.collect());
    if rim.tree.items().iter().any(|&[a, b]| outline.nearest(along(a, minus(b, a), 0.5), reach).is_none()) {
        return Err("its mesh has a gap".to_owned());
    }
    // How much of the rim runs the same way as the edges, less how much runs against them.
    let mut agreement = 0.0;
    for edge in edges.iter_mut().filter(|edge| !edge.is_seam) {
        for (ends, &middle) in edge.points.windows(2).zip(&edge.middles) {
            let (distance, [from, to]) = rim.nearest(middle, reach).ok_or("its mesh does not follow its edges")?;
            edge.error = edge.error.max(distance);
            agreement += edge.sense * dot(minus(to, from), minus(ends[1], ends[0])) / length(minus(to, from));
        }
    }
    // On a closed surface the same edges bound two faces, and only their direction tells which is meant.
    if by_direction && matches!(surface, SurfaceGeometry::Sphere(_) | SurfaceGeometry::Torus(_)) && agreement < 0.0 {
        return Err("its mesh is on the wrong side of its edges".to_owned());
    }

    let is_plane = matches!(surface, SurfaceGeometry::Plane(_));
    let is_flat = triangles.iter().all(|triangle| triangle.slack <= if is_plane { FLAT } else { NONE });
    let edge_error = edges.iter().map(|edge| edge.error).fold(0.0, f64::max);
    for triangle in &mut triangles {
        triangle.slack = if is_flat { 0.0 } else { triangle.slack.max(edge_error) };
    }
    Ok(Measured { triangles, is_flat, edges })
}

impl Measured {
    pub fn slack(&self) -> f64 {
        self.triangles.iter().map(|triangle| triangle.slack).fold(0.0, f64::max)
    }

    /// A flat face has no slack, so a curved edge of it that no curved face `carried` gets slivers with slack instead.
    pub fn into_triangles(mut self, carried: &FxHashSet<u32>) -> Vec<Triangle> {
        let is_curved = |edge: &&Edge| edge.error > FLAT || edge.error > NONE && edge.points.len() > 2;
        for edge in self.edges.iter().filter(is_curved).filter(|edge| !carried.contains(&edge.index)) {
            let sliver = |ends: &[Point]| Triangle { corners: [ends[0], ends[1], ends[1]], slack: edge.error };
            self.triangles.extend(edge.points.windows(2).map(sliver));
        }
        self.triangles
    }
}

/// The mesh's triangles, each with its measured distance from the surface. Any that bends gets at least `floor`.
pub fn with_slack(surface: &SurfaceGeometry, mesh: &Triangulation, floor: f64, chord: f64) -> Outcome {
    if mesh.triangles.is_empty() || mesh.parameters.len() != mesh.positions.len() {
        return Err("its mesh is empty".to_owned());
    }
    let at_corner =
        |index: usize| distance_to_surface(surface, coordinates(mesh.positions[index]), mesh.parameters[index]);
    let corner_errors: Vec<f64> = (0..mesh.positions.len()).map(at_corner).collect();
    let between = |indices: &[usize], point: Point| {
        let mean = |part: fn(&(f64, f64)) -> f64| {
            indices.iter().map(|&index| part(&mesh.parameters[index])).sum::<f64>() / indices.len() as f64
        };
        distance_to_surface(surface, point, (mean(|pair| pair.0), mean(|pair| pair.1)))
    };
    let mut side_errors: FxHashMap<[usize; 2], f64> = FxHashMap::default();
    let mut triangles = Vec::with_capacity(mesh.triangles.len());
    for indices in &mesh.triangles {
        let indices = indices.map(|index| index as usize);
        let corners = indices.map(|index| coordinates(mesh.positions[index]));
        let mut slack = between(&indices, centroid(corners));
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            let side = [indices[from].min(indices[to]), indices[from].max(indices[to])];
            let middle = along(corners[from], minus(corners[to], corners[from]), 0.5);
            let error = *side_errors.entry(side).or_insert_with(|| between(&side, middle));
            slack = slack.max(error * PEAK_OVER_MIDDLE).max(corner_errors[indices[from]]);
        }
        if slack > WRONG * chord || !corners.as_flattened().iter().all(|value| value.is_finite()) {
            return Err(format!("its mesh lies {slack:.1} mm off its surface"));
        }
        triangles.push(Triangle { corners, slack: if slack > NONE { slack.max(floor) } else { 0.0 } });
    }
    Ok(triangles)
}

/// Never less than the true distance, as it is measured to some point of the surface.
fn distance_to_surface(surface: &SurfaceGeometry, point: Point, guess: (f64, f64)) -> f64 {
    let target = ogeom_math::Point::new(point[0], point[1], point[2]);
    let exact = match surface {
        SurfaceGeometry::Plane(plane) => Some(plane.plane().distance_to(target)),
        SurfaceGeometry::Cylinder(cylinder) => Some(cylinder.cylinder().distance_to(target)),
        SurfaceGeometry::Cone(cone) => Some(cone.cone().distance_to(target)),
        SurfaceGeometry::Sphere(sphere) => Some(sphere.sphere().distance_to(target)),
        SurfaceGeometry::Torus(torus) => Some(torus.torus().distance_to(target)),
        _ => None,
    };
    exact.unwrap_or_else(|| {
        let at_guess = surface.point_at(guess.0, guess.1, TOLERANCES).map_or(f64::MAX, |found| found.distance(target));
        let refined = || ogeom_geom::project_on_surface_from(surface, target, guess, TOLERANCES);
        let searched = || ogeom_geom::project_on_surface(surface, target, 16, TOLERANCES);
        let mut distance = at_guess;
        if distance > NONE {
            distance = distance.min(refined().map_or(f64::MAX, |foot| foot.distance));
        }
        // Near a pole the parameters are a poor guess.
        if distance > 2.0 * CHORD && distance == at_guess {
            distance = distance.min(searched().map_or(f64::MAX, |foot| foot.distance));
        }
        distance
    })
}

pub fn read_edges(model: &Model, face: &Shape) -> Result<Vec<Edge>, String> {
    let (mut edges, mut positions) = (Vec::<Edge>::new(), FxHashMap::<u32, usize>::default());
    for edge in edges_of(model, face) {
        let index = edge.node().index();
        if let Some(&position) = positions.get(&index) {
            edges[position].is_seam = true;
            continue;
        }
        let data = model.node(&edge).and_then(|node| node.data().as_edge()).filter(|data| !data.degenerate);
        let Some(EdgeRepr::Curve3d { curve, range, .. }) = data.and_then(|data| data.curve3d()) else { continue };
        let unreadable = |_| "the kernel can't follow its edges".to_owned();
        let curve = model.geometry().curve(*curve).ok_or("an edge has no curve")?;
        let line = ogeom_mesh::discretize(curve, *range, deflection(CHORD), TOLERANCES).map_err(unreadable)?;
        let mut points: Vec<Point> = line.points.into_iter().map(coordinates).collect();
        // Edges must meet exactly, though their curves may miss their vertices a little.
        let vertices = model.children_of(&edge).unwrap_or_default();
        let vertices =
            vertices.iter().filter_map(|vertex| Some(coordinates(model.node(vertex)?.data().as_vertex()?.point)));
        for end in [0, points.len() - 1] {
            let miss = |vertex: &Point| length(minus(*vertex, points[end]));
            points[end] = vertices.clone().min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(points[end]);
        }
        let (mut middles, mut error) = (Vec::new(), 0.0_f64);
        for (ends, span) in points.windows(2).zip(line.parameters.windows(2)) {
            for share in [0.25, 0.5, 0.75] {
                let point =
                    coordinates(curve.point_at(span[0] + share * (span[1] - span[0]), TOLERANCES).map_err(unreadable)?);
                // Between samples a quarter apart, the peak is no more than this much higher.
                error = error.max(distance_to_segment(point, [ends[0], ends[1]]) * 16.0 / 15.0);
                middles.extend((share == 0.5).then_some(point));
            }
        }
        let sense = if edge.orientation() == Orientation::Reversed { -1.0 } else { 1.0 };
        let shares = line.parameters.iter().map(|parameter| (parameter - range.0) / (range.1 - range.0)).collect();
        positions.insert(index, edges.len());
        edges.push(Edge { index, points, shares, sense, middles, is_seam: false, error });
    }
    Ok(edges)
}

struct Segments {
    tree: BoxTree<[Point; 2]>,
}

impl Segments {
    fn new(ends: Vec<[Point; 2]>) -> Self {
        Self { tree: BoxTree::new(ends, |&[a, b]| Bounds::spanning(a, b)) }
    }

    /// The nearest segment and its distance, if any is within `reach`.
    fn nearest(&self, point: Point, reach: f64) -> Option<(f64, [Point; 2])> {
        let around = Bounds::at(point).grown(reach);
        let near = self.tree.near(&around).into_iter().copied();
        near.map(|ends| (distance_to_segment(point, ends), ends))
            .filter(|found| found.0 <= reach)
            .min_by(|a, b| a.0.total_cmp(&b.0))
    }
}

pub fn distance_to_segment(point: Point, [from, to]: [Point; 2]) -> f64 {
    let run = minus(to, from);
    let share = if dot(run, run) > 0.0 { (dot(minus(point, from), run) / dot(run, run)).clamp(0.0, 1.0) } else { 0.0 };
    length(minus(point, along(from, run, share)))
}
