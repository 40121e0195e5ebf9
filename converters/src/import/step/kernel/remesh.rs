//! A second mesher, for faces that the kernel's gets wrong: it drops thin triangles from long or gently curved
//! faces, and may mesh the wrong part of a sphere.
//!
//! The face is laid flat on a chart and triangulated there, and sides that sag are halved until none does.

use std::collections::VecDeque;

use ogeom_geom::{Surface, SurfaceGeometry};
use ogeom_topo::{Model, Orientation, Shape, Triangulation};
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation as _};
use wdp_model::vector::{along, cross, dot, length, minus, times};
use wdp_model::{Bounds, OrderBy, Point};

use super::accuracy::{self, distance_to_segment};
use super::base::{TOLERANCES, coordinates, surface_of};
use super::chart;
use crate::import::frame::Frame;

const MOST_VERTICES: usize = 400_000;
const MOST_ROUNDS: usize = 24;
/// How much more finely one direction of a chart may be divided than the other.
const MOST_STRETCH: f64 = 1e3;
/// How many evenly spread points of a sphere are tried as the pole of its chart.
const POLE_CANDIDATES: usize = 200;

#[derive(Clone, Copy)]
struct Vertex {
    flat: [f64; 2],
    point: Point,
    /// The surface's, of unit length; `None` where it has none.
    normal: Option<Point>,
    parameters: (f64, f64),
}

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(Point2::new(self.flat[0], self.flat[1]))
    }
}

type Net = ConstrainedDelaunayTriangulation<Vertex>;

/// `by_direction` says that the direction of the face's edges can be trusted to tell which side the face is on.
pub fn mesh(model: &Model, face: &Shape, chord: f64, by_direction: bool) -> Option<Triangulation> {
    let (mut mesh, is_mirrored) = match surface_of(model, face)? {
        SurfaceGeometry::Sphere(ball) if by_direction => {
            let (centre, radius) = (coordinates(ball.sphere().centre()), ball.sphere().radius());
            (on_sphere(model, face, centre, radius, chord)?, true)
        }
        surface => {
            let rings = chart::rings(model, face, surface, &accuracy::read_edges(model, face).ok()?)?;
            (within(&rings, surface, chord)?, false)
        }
    };
    // The checks expect triangles that wind about the face's own normal, as the kernel's do.
    if is_mirrored != (face.orientation() == Orientation::Reversed) {
        mesh.triangles.iter_mut().for_each(|corners| corners.reverse());
    }
    Some(mesh)
}

/// The chart is the surface's parameters, stretched so that it curves about equally both ways.
pub fn within(rings: &[Vec<chart::Corner>], surface: &SurfaceGeometry, chord: f64) -> Option<Triangulation> {
    let all = || rings.iter().flatten().map(|corner| corner.0);
    let extent = Bounds::around(all().map(|[u, v]| [u, v, 0.0]))?.size();
    let (domain_u, domain_v) = surface.domain();
    let wrapped = |value: f64, (low, high): (f64, f64), is_closed: bool| {
        if is_closed && !(low..=high).contains(&value) {
            low + (value - low).rem_euclid(high - low)
        } else {
            value.max(low).min(high)
        }
    };
    let closed = [
        surface.is_periodic_u() || surface.is_closed_u(TOLERANCES),
        surface.is_periodic_v() || surface.is_closed_v(TOLERANCES),
    ];
    let in_domain = |[u, v]: [f64; 2]| (wrapped(u, domain_u, closed[0]), wrapped(v, domain_v, closed[1]));
    let mut bends = [f64::MIN_POSITIVE; 2];
    for (u, v) in all().map(in_domain) {
        if let (Ok(normal), Ok((uu, _, vv))) = (surface.normal_at(u, v, TOLERANCES), surface.d2_at(u, v, TOLERANCES)) {
            bends = [bends[0] + normal.vector().dot(uu).abs(), bends[1] + normal.vector().dot(vv).abs()];
        }
    }
    let sides = [0, 1].map(|axis| bends[axis].sqrt() * extent[axis]);
    let scales = [0, 1].map(|axis| (sides[axis] / sides[0].max(sides[1])).max(1.0 / MOST_STRETCH) / extent[axis]);
    let vertex = |(at, on_edge): chart::Corner| {
        let (u, v) = in_domain(at);
        let point = on_edge.or_else(|| surface.point_at(u, v, TOLERANCES).ok().map(coordinates))?;
        let normal =
            surface.normal_at(u, v, TOLERANCES).ok().map(|way| [way.vector().x, way.vector().y, way.vector().z]);
        Some(Vertex { flat: [at[0] * scales[0], at[1] * scales[1]], point, normal, parameters: (u, v) })
    };
    let stretches = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let outline: Option<Vec<_>> = stretches.map(|(&from, &to)| Some([vertex(from)?, vertex(to)?])).collect();
    refine(&outline?, chord, |a, b| {
        vertex(([0, 1].map(|axis| f64::midpoint(a.flat[axis], b.flat[axis]) / scales[axis]), None))
    })
}

/// The chart is a stereographic projection from a point outside the face, so it has no seam and no pole.
fn on_sphere(model: &Model, face: &Shape, centre: Point, radius: f64, chord: f64) -> Option<Triangulation> {
    let edges = accuracy::read_edges(model, face).ok()?;
    let borders = || edges.iter().filter(|edge| !edge.is_seam);
    let stretches: Vec<[Point; 2]> = borders()
        .flat_map(|edge| {
            edge.points.windows(2).map(|ends| if edge.sense > 0.0 { [ends[0], ends[1]] } else { [ends[1], ends[0]] })
        })
        .collect();
    let unit = |way: Point| times(way, 1.0 / length(way));
    let project = |frame: &Frame, point: Point| {
        let [x, y, z] = unit(frame.local(point));
        Vertex {
            flat: [x / (1.0 - z), y / (1.0 - z)],
            point,
            normal: Some(unit(minus(point, centre))),
            parameters: (0.0, 0.0),
        }
    };
    // Seen from a pole outside the face, a face that looks outwards has a clockwise outline.
    let looks_outwards = face.orientation() != Orientation::Reversed;
    let is_outside = |frame: &Frame| {
        let turn = |&[a, b]: &[Point; 2]| {
            let ([ax, ay], [bx, by]) = (project(frame, a).flat, project(frame, b).flat);
            ax * by - ay * bx
        };
        (stretches.iter().map(turn).sum::<f64>() < 0.0) == looks_outwards
    };
    let spread = (0..POLE_CANDIDATES).map(|index| {
        let (z, angle) = ((2 * index + 1) as f64 / POLE_CANDIDATES as f64 - 1.0, index as f64 * 2.399_963);
        [(1.0 - z * z).sqrt() * angle.cos(), (1.0 - z * z).sqrt() * angle.sin(), z]
    });
    // A small hole may hold none of those, but it holds a point beside its own edge.
    let beside = stretches.iter().step_by(stretches.len() / POLE_CANDIDATES + 1).flat_map(|&[a, b]| {
        let middle = minus(along(a, minus(b, a), 0.5), centre);
        [-1.0, 1.0].map(|side| unit(along(middle, cross(unit(middle), minus(b, a)), side)))
    });
    let room = |pole: Point| {
        stretches.iter().map(|&ends| distance_to_segment(along(centre, pole, radius), ends)).fold(f64::MAX, f64::min)
    };
    let mut poles: Vec<(f64, Point)> =
        spread.chain(beside).filter(|pole| dot(*pole, *pole) > 0.5).map(|pole| (room(pole), pole)).collect();
    poles.order_by(|a, b| b.0.total_cmp(&a.0));
    let frame = poles.into_iter().map(|(_, pole)| Frame::facing(centre, Some(pole), None)).find(is_outside)?;

    let outline: Vec<[Vertex; 2]> = stretches.iter().map(|ends| ends.map(|end| project(&frame, end))).collect();
    let lift = |[x, y]: [f64; 2]| frame.place(times(unit([2.0 * x, 2.0 * y, x * x + y * y - 1.0]), radius));
    refine(&outline, chord, |a, b| {
        // The projection enlarges what is near the pole, so the middle leans to the end that it enlarges less.
        let [weight_a, weight_b] = [a, b].map(|end| 1.0 / (1.0 + end.flat[0].powi(2) + end.flat[1].powi(2)).sqrt());
        let flat = [0, 1].map(|axis| (weight_a * a.flat[axis] + weight_b * b.flat[axis]) / (weight_a + weight_b));
        Some(project(&frame, lift(flat)))
    })
}

fn refine(
    outline: &[[Vertex; 2]],
    chord: f64,
    middle: impl Fn(&Vertex, &Vertex) -> Option<Vertex>,
) -> Option<Triangulation> {
    let mut net = Net::new();
    for [from, to] in outline {
        let (from, to) = (net.insert(*from).ok()?, net.insert(*to).ok()?);
        if from != to && net.try_add_constraint(from, to).is_empty() {
            return None;
        }
    }
    for round in 0..=MOST_ROUNDS {
        let (inside, mut taken, mut additions) = (inside_faces(&net), vec![false; net.num_all_faces()], Vec::new());
        for side in net.undirected_edges().filter(|side| !side.is_constraint_edge()).map(|side| side.as_directed()) {
            let faces = [side, side.rev()].map(|side| side.face().index());
            // Halving one side of a triangle often mends the others.
            if !inside[faces[0]] || taken[faces[0]] || taken[faces[1]] {
                continue;
            }
            let (from, to) = (*side.from().data(), *side.to().data());
            let halfway = middle(&from, &to)?;
            let offset = minus(halfway.point, along(from.point, minus(to.point, from.point), 0.5));
            // An offset along the surface is no error, unless it is so large that the side goes round the back.
            let strays = || {
                distance_to_segment(halfway.point, [from.point, to.point])
                    > chord + length(minus(to.point, from.point)) / 4.0
            };
            if halfway.normal.is_some_and(|normal| dot(offset, normal).abs() > chord) || strays() {
                (taken[faces[0]], taken[faces[1]]) = (true, true);
                additions.push(halfway);
            }
        }
        // Beside an edge that is off the surface the sag never goes. It is measured afterwards in any case.
        if additions.is_empty() || round == MOST_ROUNDS {
            return Some(collect(&net, &inside));
        }
        if net.num_vertices() + additions.len() > MOST_VERTICES {
            return None;
        }
        for vertex in additions {
            net.insert(vertex).ok()?;
        }
    }
    None
}

/// For each face of the net, whether the shortest way out crosses the outline an odd number of times.
fn inside_faces(net: &Net) -> Vec<bool> {
    let mut crossings: Vec<Option<usize>> = vec![None; net.num_all_faces()];
    let mut queue = VecDeque::new();
    let cross_over = |queue: &mut VecDeque<_>, side: spade::handles::FixedDirectedEdgeHandle, count: usize| {
        let side = net.directed_edge(side);
        match side.rev().face().as_inner() {
            Some(beyond) if side.is_constraint_edge() => queue.push_back((beyond.fix(), count + 1)),
            Some(beyond) => queue.push_front((beyond.fix(), count)),
            None => {}
        }
    };
    net.convex_hull().for_each(|side| cross_over(&mut queue, side.fix(), 0));
    while let Some((face, count)) = queue.pop_front() {
        if crossings[face.index()].is_none() {
            crossings[face.index()] = Some(count);
            net.face(face).adjacent_edges().iter().for_each(|side| cross_over(&mut queue, side.fix(), count));
        }
    }
    crossings.into_iter().map(|count| count.is_some_and(|count| count % 2 == 1)).collect()
}

fn collect(net: &Net, inside: &[bool]) -> Triangulation {
    let mut mesh = Triangulation::new();
    for vertex in net.vertices() {
        let Vertex { point: [x, y, z], parameters, .. } = *vertex.data();
        mesh.positions.push(ogeom_math::Point::new(x, y, z));
        mesh.parameters.push(parameters);
    }
    let faces = net.inner_faces().filter(|face| inside[face.index()]);
    mesh.triangles = faces.map(|face| face.vertices().map(|vertex| vertex.index() as u32)).collect();
    mesh
}
