//! Wavefront OBJ. Each object's name is one part, and no other file is ever opened.

mod polygon;
mod statements;

use rustc_hash::FxHashMap;
use wdp_model::{Body, Part, Point, Structure};

use super::error::{Fault, InputError, quoted};
use super::reading::{GeometryFile, Reading};
use super::unit::Unit;
use super::{limits, text};
use statements::{Kind, Statement, statements};

/// Corners that agree to this many steps of a millimetre are one vertex, when a part is tested for being closed.
const WELD_STEPS: f64 = 1000.0;

#[derive(Default)]
struct Mesh {
    vertices: Vec<Point>,
    /// Each face's vertex numbers in turn, counted from 0.
    corners: Vec<u32>,
    faces: Vec<Face>,
    /// Each `o` and each `g` statement's name, and how many faces come before it.
    objects: Vec<(String, usize)>,
    groups: Vec<(String, usize)>,
    /// Points, lines and curves.
    wires: usize,
}

struct Face {
    corners: std::ops::Range<usize>,
    offset: usize,
}

/// Whether the first statement is one of OBJ's.
pub fn is_obj(bytes: &[u8]) -> bool {
    statements(bytes).next().is_some_and(|statement| statement.kind != Kind::Unknown)
}

pub fn read(file: &str, bytes: &[u8], reading: &mut Reading) -> Result<GeometryFile, InputError> {
    let unit = reading.mesh_unit();
    let mesh = Mesh::parse(bytes, unit).map_err(|fault| InputError::located(file, bytes, vec![fault]))?;
    if mesh.faces.is_empty() {
        return Err(InputError::new(file, "the file holds no faces; export the geometry as a polygon mesh"));
    }
    reading.spend_triangles(mesh.triangle_count()).map_err(|cause| InputError::new(file, cause))?;

    let (mut structure, mut ignored_parts) = (Structure::default(), Vec::new());
    if mesh.wires > 0 {
        let count = mesh.wires;
        structure.warnings.push(format!("{file}: points, lines and curves have no surface to avoid; it has {count}"));
    }
    let welded = mesh.welded_numbers();
    for (name, faces) in mesh.faces_by_name(&text::stem(file)) {
        let numbered = reading.unique_name(name);
        if reading.filter.excludes(name) | reading.filter.excludes(&numbered) {
            ignored_parts.push(numbered);
            continue;
        }
        let (mut triangles, mut ring) = (Vec::with_capacity(faces.len()), Vec::new());
        for face in &faces {
            ring.clear();
            ring.extend(face.iter().map(|&number| mesh.vertices[number as usize]));
            polygon::triangulate(&ring, &mut triangles);
        }
        let body = if is_closed(&faces, &welded) { Body::Solid } else { Body::Sheet };
        structure.parts.push(Part { name: numbered, body, triangles });
    }
    let units = vec![unit.name().to_owned()];
    Ok(GeometryFile { file: file.to_owned(), format: "OBJ".to_owned(), units, ignored_parts, structure })
}

impl Mesh {
    fn parse(bytes: &[u8], unit: Unit) -> Result<Self, Fault> {
        let mut mesh = Self::default();
        for statement in statements(bytes) {
            let refusal = |cause: &str| {
                let keyword = quoted(&String::from_utf8_lossy(statement.keyword));
                Err(Fault::new(statement.offset, format!("{keyword} {cause}")))
            };
            match statement.kind {
                Kind::Vertex => mesh.vertices.push(vertex(&statement, unit)?),
                Kind::Face => mesh.add_face(&statement)?,
                Kind::Object => mesh.objects.push((statement.name(), mesh.faces.len())),
                Kind::Group => mesh.groups.push((statement.name(), mesh.faces.len())),
                Kind::Wire => mesh.wires += 1,
                Kind::Shapeless => {}
                Kind::Surface => {
                    return refusal("is a free-form surface, which is not read; export polygons, or STEP");
                }
                Kind::Include => {
                    return refusal("takes in another file or command, which is not done; export one file");
                }
                Kind::Unknown => return refusal("is not an OBJ statement"),
            }
        }
        // A face may name a vertex that comes after it.
        let count = mesh.vertices.len();
        for face in &mesh.faces {
            if let Some(number) = mesh.corners[face.corners.clone()].iter().find(|&&number| number as usize >= count) {
                let cause = format!("the face names vertex {}, and the file has {count}", u64::from(*number) + 1);
                return Err(Fault::new(face.offset, cause));
            }
        }
        Ok(mesh)
    }

    fn add_face(&mut self, statement: &Statement) -> Result<(), Fault> {
        let first = self.corners.len();
        for (offset, word) in statement.words() {
            let number = vertex_number(word, self.vertices.len()).map_err(|cause| Fault::new(offset, cause))?;
            self.corners.push(number);
        }
        let count = self.corners.len() - first;
        if count < 3 {
            return Err(Fault::new(statement.offset, format!("a face needs at least 3 corners, and this has {count}")));
        }
        if count > limits::POLYGON_CORNERS {
            let cause = format!("{count} corners in one face are more than the limit of {}", limits::POLYGON_CORNERS);
            return Err(Fault::new(statement.offset, cause));
        }
        self.faces.push(Face { corners: first..self.corners.len(), offset: statement.offset });
        if self.triangle_count() > limits::TRIANGLES {
            return Err(Fault::new(
                statement.offset,
                format!("more triangles than the limit of {}", limits::TRIANGLES),
            ));
        }
        Ok(())
    }

    fn triangle_count(&self) -> usize {
        self.corners.len() - 2 * self.faces.len()
    }

    /// Each name's faces, in the order that the names first have any.
    fn faces_by_name<'a>(&'a self, default: &'a str) -> Vec<(&'a str, Vec<&'a [u32]>)> {
        let headings = if self.objects.is_empty() { &self.groups } else { &self.objects };
        let named = headings.iter().map(|(name, first)| (if name.is_empty() { default } else { name }, *first));
        let starts = [(default, 0)].into_iter().chain(named);
        let ends = headings.iter().map(|heading| heading.1).chain([self.faces.len()]);
        let (mut parts, mut places) = (Vec::<(&str, Vec<&[u32]>)>::new(), FxHashMap::default());
        for ((name, first), end) in starts.zip(ends).filter(|((_, first), end)| first < end) {
            let place = *places.entry(name).or_insert_with(|| {
                parts.push((name, Vec::new()));
                parts.len() - 1
            });
            parts[place].1.extend(self.faces[first..end].iter().map(|face| &self.corners[face.corners.clone()]));
        }
        parts
    }

    /// For each vertex, the number of the first one in the same place.
    fn welded_numbers(&self) -> Vec<u32> {
        let mut firsts = FxHashMap::with_capacity_and_hasher(self.vertices.len(), Default::default());
        let place = |vertex: &Point| vertex.map(|value| (value * WELD_STEPS).round_ties_even() as i64);
        self.vertices.iter().zip(0..).map(|(vertex, number)| *firsts.entry(place(vertex)).or_insert(number)).collect()
    }
}

fn vertex(statement: &Statement, unit: Unit) -> Result<Point, Fault> {
    let (mut vertex, mut count) = ([0.0; 3], 0);
    for (offset, word) in statement.words() {
        let word = String::from_utf8_lossy(word);
        let Some(value) = text::mesh_number(&word) else {
            return Err(Fault::new(offset, format!("expected a number, found {}", quoted(&word))));
        };
        if let Some(coordinate) = vertex.get_mut(count) {
            *coordinate = value;
        }
        count += 1;
    }
    // A weight or a colour may follow.
    if !matches!(count, 3 | 4 | 6 | 7) {
        return Err(Fault::new(statement.offset, format!("a vertex needs 3 coordinates, and this has {count}")));
    }
    unit.vertex_in_millimetres(vertex).map_err(|cause| Fault::new(statement.offset, cause))
}

/// A corner is `v`, `v/vt`, `v//vn` or `v/vt/vn`. A negative `v` counts back from the last of the `known` vertices.
fn vertex_number(corner: &[u8], known: usize) -> Result<u32, String> {
    let (digits, rest) = corner.split_at(corner.iter().position(|&byte| byte == b'/').unwrap_or(corner.len()));
    let is_tidy = rest.iter().all(|byte| byte.is_ascii_digit() || matches!(byte, b'/' | b'-'));
    let number = str::from_utf8(digits).ok().filter(|_| is_tidy).and_then(|digits| digits.parse::<i32>().ok());
    match number.map(i64::from) {
        None => Err(format!("expected a vertex's number, found {}", quoted(&String::from_utf8_lossy(corner)))),
        Some(0) => Err("there is no vertex 0; they are numbered from 1".to_owned()),
        Some(number @ 1..) => Ok(number as u32 - 1),
        Some(back) => u32::try_from(known as i64 + back)
            .map_err(|_| format!("the face counts {} vertices back, and only {known} come before it", -back)),
    }
}

/// Whether an even number of faces share every edge, so that a ray's crossings tell inside from outside.
fn is_closed(faces: &[&[u32]], welded: &[u32]) -> bool {
    let mut edges = Vec::with_capacity(3 * faces.len());
    for face in faces {
        let mut from = welded[face[face.len() - 1] as usize];
        for to in face.iter().map(|&number| welded[number as usize]) {
            if from != to {
                edges.push(u64::from(from.min(to)) << 32 | u64::from(from.max(to)));
            }
            from = to;
        }
    }
    edges.sort_unstable();
    edges.chunk_by(u64::eq).all(|sharers| sharers.len().is_multiple_of(2))
}
