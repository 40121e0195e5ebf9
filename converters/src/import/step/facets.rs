//! Faces that need no kernel: flat polygons, and meshes.

use earcut::Earcut;
use wdp_model::vector::{area_vector, dot, length, minus, normal, times, triangle_area};
use wdp_model::{OrderBy, Point, Triangle};

use super::outline::{Outline, Side};
use super::units::Units;
use crate::import::error::Fault;
use crate::import::frame::Frame;
use crate::import::part21::{Fields, Handle};

/// In millimetres. Corners this near their plane are in it; CAD systems round more coarsely than they model.
pub const FLAT: f64 = 0.01;

/// `None` unless the face is a flat polygon whose triangles cover exactly its area.
pub fn polygon(outline: &Outline, units: Units) -> Option<Vec<Triangle>> {
    let by_corners = outline.sides().all(|side| side.edge.is_none());
    let plane = outline.surface.filter(|surface| surface.is("PLANE"));
    let straight = outline.sides().all(|side| side.edge.is_none_or(|edge| edge.curve.is("LINE")));
    let joined = outline.loops.iter().all(|sides| {
        sides.iter().zip(sides.iter().cycle().skip(1)).all(|(side, next)| length(minus(side.to, next.from)) <= FLAT)
    });
    if !(straight && joined && (by_corners || plane.is_some())) {
        return None;
    }
    let ring = |sides: &Vec<Side>| sides.iter().map(|side| side.from).collect::<Vec<Point>>();
    let mut rings: Vec<(Point, Vec<Point>)> =
        outline.loops.iter().map(ring).map(|ring| (area_vector(&ring), ring)).collect();
    // Files don't reliably mark the outer loop, but it is the largest.
    rings.order_by(|a, b| length(b.0).total_cmp(&length(a.0)));
    let (facing, outer) = rings.first()?;
    let size = length(*facing);
    let corners: Vec<Point> = rings.iter().flat_map(|ring| ring.1.iter().copied()).collect();
    let frame = Frame::facing(outer[0], (size > 0.0).then(|| times(*facing, 1.0 / size)), None);
    let stated = plane.filter(|_| !by_corners).map(|plane| Frame::read(plane.fields().entity(1)?, units));
    let reference = stated.transpose().ok()?.unwrap_or(frame);
    let off_plane = corners.iter().map(|&corner| reference.local(corner)[2].abs()).fold(0.0, f64::max);
    let is_triangle = by_corners && corners.len() == 3;
    if is_triangle {
        return Some(vec![Triangle { corners: [corners[0], corners[1], corners[2]], slack: 0.0 }]);
    }
    if off_plane > FLAT && !by_corners {
        return None;
    }

    let starts = rings.iter().scan(0, |start, ring| Some(std::mem::replace(start, *start + ring.1.len())));
    let (holes, mut indices): (Vec<usize>, Vec<usize>) = (starts.skip(1).collect(), Vec::new());
    let flattened = corners.iter().map(|&corner| frame.local(corner)).map(|[x, y, _]| [x, y]);
    Earcut::new().earcut(flattened, &holes, &mut indices);
    let slack = if off_plane > FLAT { 2.0 * off_plane } else { 0.0 };
    let triangle = |indices: &[usize; 3]| Triangle { corners: indices.map(|index| corners[index]), slack };
    let triangles: Vec<Triangle> = indices.as_chunks().0.iter().map(triangle).collect();

    let expected = size - rings[1..].iter().map(|hole| length(hole.0)).sum::<f64>();
    let projected = |triangle: &Triangle| dot(normal(triangle.corners), frame.axes[2]).abs() / 2.0;
    let covered: f64 = triangles.iter().map(projected).sum();
    let is_sound =
        triangles.iter().any(|found| triangle_area(found.corners) > 0.0) && (covered - expected).abs() <= 1e-7 * size;
    is_sound.then_some(triangles)
}

/// Reads one of [`super::shape::MESHES`]. `points` gives the contents of a `COORDINATES_LIST`.
pub fn mesh(face: Handle, kind: &str, points: &[Point]) -> Result<Vec<Triangle>, Fault> {
    // A face has a link to its exact twin before these, and a surface set has none.
    let fields = face.fields_of(kind, if kind.ends_with("FACE") { 5 } else { 4 });
    let renumbering = fields.list(0)?.each(Fields::number)?;
    let position = |number: f64| (number >= 1.0 && number.fract() == 0.0).then(|| number as usize - 1);
    let corner = |list: &Fields, at: usize| {
        let number = list.number(at)?;
        let renumbered =
            if renumbering.is_empty() { Some(&number) } else { position(number).and_then(|at| renumbering.get(at)) };
        let point = renumbered.and_then(|&number| points.get(position(number)?));
        point.copied().ok_or_else(|| face.fault(format!("uses point {number}, which its list does not have")))
    };
    let runs = |index: usize| fields.list(index)?.each(|list, at| list.list(at)?.each(corner));
    let mut triangles: Vec<[Point; 3]> = Vec::new();
    // A plain triangle is a strip of three.
    for strip in runs(1)? {
        if strip.len() < 3 {
            return Err(face.fault("has a triangle with fewer than three corners"));
        }
        triangles.extend(strip.windows(3).map(|corners| [corners[0], corners[1], corners[2]]));
    }
    if kind.starts_with("COMPLEX") {
        for fan in runs(2)? {
            triangles.extend(fan.windows(2).skip(1).map(|pair| [fan[0], pair[0], pair[1]]));
        }
    }
    if triangles.is_empty() {
        return Err(face.fault("has no triangles"));
    }
    Ok(triangles.into_iter().map(|corners| Triangle { corners, slack: 0.0 }).collect())
}

pub fn coordinates_list(mesh: Handle) -> Result<Handle, Fault> {
    let owner = mesh.which(&["TESSELLATED_FACE"]).unwrap_or("TESSELLATED_SURFACE_SET");
    mesh.fields_of(owner, 1).entity(0)?.expect("COORDINATES_LIST")
}

pub fn coordinates(list: Handle, units: Units) -> Result<Vec<Point>, Fault> {
    list.fields_of("COORDINATES_LIST", 1).list(1)?.each(|points, at| units.coordinates(&points.list(at)?))
}
