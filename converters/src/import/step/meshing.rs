//! Turns each shape into triangles, or into boxes where it must.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use wdp_model::{Bounds, Point, Triangle};

use super::enclosure::{enclose, enclose_closely};
use super::facets;
use super::kernel::{self, Kernel};
use super::outline::Outline;
use super::shape::{FACES, MESHES, Shape};
use super::units::Units;
use crate::import::error::Fault;
use crate::import::guard::{self, Request, ShouldStop, Watch, allowance};
use crate::import::part21::{Exchange, Handle};
use crate::import::{bodies, limits};

/// How far, in millimetres, a mesh and the file's own numbers may disagree before the mesh is thrown away.
const DISAGREEMENT: f64 = 1.0;
/// Each triangle crosses from the kernel's process as its corners and its slack.
const NUMBERS_PER_TRIANGLE: usize = 10;

#[derive(Default, Serialize, Deserialize)]
pub struct Meshed {
    #[serde(skip)]
    pub triangles: Vec<Triangle>,
    /// Whether the triangles leave no opening.
    pub is_closed: bool,
    /// The corners of a box round each face that could not be meshed, and why it could not.
    pub boxes: Vec<([Point; 2], Fault)>,
    pub faults: Vec<Fault>,
}

/// A face for the kernel, and what its mesh is checked against.
struct Pending<'a> {
    job: kernel::Job<'a>,
    enclosure: Result<Bounds, Fault>,
    vertices: Option<Bounds>,
}

/// A shape by its entities' numbers, for a worker that reads the file again. Its units are bits, so they arrive exactly.
#[derive(Serialize, Deserialize)]
struct Packed {
    source: u64,
    is_solid: bool,
    units: [u64; 2],
    faces: Vec<u64>,
}

impl Packed {
    fn of(shape: &Shape) -> Self {
        let units = [shape.units.millimetres, shape.units.radians].map(f64::to_bits);
        let faces = shape.faces.iter().map(|face| face.number()).collect();
        Self { source: shape.source.number(), is_solid: shape.is_solid, units, faces }
    }

    fn shape<'a>(&self, exchange: &'a Exchange) -> Option<Shape<'a>> {
        let [millimetres, radians] = self.units.map(f64::from_bits);
        let faces = self.faces.iter().map(|&face| exchange.find(face)).collect::<Option<_>>()?;
        Some(Shape {
            is_solid: self.is_solid,
            ..Shape::loose(exchange.find(self.source)?, faces, Units { millimetres, radians })
        })
    }
}

crate::task!(MESHER = |line| guard::serve(line, unpack_and_send));

fn unpack_and_send(bytes: &[u8], packed: Vec<Packed>, watch: &mut Watch) {
    let exchange = Exchange::index(bytes).expect("the caller has indexed the same bytes");
    let shapes: Vec<Shape> =
        packed.iter().map(|shape| shape.shape(&exchange).expect("it has the same entities")).collect();
    send_meshes(&exchange, &Vec::from_iter(&shapes), watch);
}

fn send_meshes(exchange: &Exchange, shapes: &[&Shape], watch: &mut Watch) {
    let kernel = Kernel::start(exchange);
    let (mut total, mut lists) = (0, FxHashMap::default());
    for shape in shapes {
        let mut meshed = mesh_shape(shape, &kernel, &mut lists, watch);
        total += meshed.triangles.len();
        if total > limits::TRIANGLES {
            let cause = format!("takes the file past the limit of {} triangles", limits::TRIANGLES);
            meshed = Meshed { faults: vec![shape.source.fault(cause)], ..Meshed::default() };
        }
        watch.send(&serde_json::to_vec(&meshed).unwrap_or_default());
        watch.send(&encode(&meshed.triangles));
        if total > limits::TRIANGLES {
            return;
        }
    }
}

pub fn mesh_all(exchange: &Exchange, shapes: &[&Shape], should_stop: ShouldStop) -> Result<Vec<Meshed>, Fault> {
    let settings = || Vec::from_iter(shapes.iter().map(|shape| Packed::of(shape)));
    let request = Request { task: &MESHER, file: exchange.bytes(), settings: &settings };
    let results = guard::run(should_stop, request, |watch| send_meshes(exchange, shapes, watch));
    let results = results.map_err(|failure| match failure.subject.and_then(|number| exchange.find(number)) {
        Some(entity) => entity.fault(format!("can't be read: the STEP kernel {}", failure.cause)),
        None => Fault::new(0, format!("the STEP kernel {}", failure.cause)),
    })?;
    let (mut results, mut all) = (results.into_iter(), Vec::new());
    while let (Some(notes), Some(triangles)) = (results.next(), results.next()) {
        let notes: Meshed = serde_json::from_slice(&notes)
            .map_err(|_| shapes[all.len()].source.fault("has coordinates that are not finite"))?;
        all.push(Meshed { triangles: decode(&triangles), ..notes });
    }
    Ok(all)
}

fn encode(triangles: &[Triangle]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(triangles.len() * NUMBERS_PER_TRIANGLE * size_of::<f64>());
    for triangle in triangles {
        for number in triangle.corners.as_flattened().iter().chain([&triangle.slack]) {
            bytes.extend_from_slice(&number.to_le_bytes());
        }
    }
    bytes
}

fn decode(bytes: &[u8]) -> Vec<Triangle> {
    let triangle = |words: &[[u8; 8]; NUMBERS_PER_TRIANGLE]| {
        let [ax, ay, az, bx, by, bz, cx, cy, cz, slack] = words.map(f64::from_le_bytes);
        Triangle { corners: [[ax, ay, az], [bx, by, bz], [cx, cy, cz]], slack }
    };
    bytes.as_chunks().0.as_chunks().0.iter().map(triangle).collect()
}

/// The coordinate lists that have been read, by entity number and unit. Many faces may share one.
type Lists = FxHashMap<(u64, u64), Vec<Point>>;

fn mesh_shape(shape: &Shape, kernel: &Kernel, lists: &mut Lists, watch: &mut Watch) -> Meshed {
    let (mut meshed, mut pending) = (Meshed::default(), Vec::new());
    // The edges that have been met an odd number of times. A side that is no edge stays in for good.
    let mut unpaired: FxHashSet<Option<u64>> = FxHashSet::default();
    let size: usize = shape.faces.iter().map(|face| face.source().len()).sum();
    watch.step(shape.source.number(), allowance(shape.faces.len() + size / 10_000));
    for &face in &shape.faces {
        let mut read = || -> Result<Vec<Triangle>, Fault> {
            if let Some(kind) = face.which(MESHES) {
                unpaired.insert(None);
                return read_mesh(face, kind, shape, lists);
            }
            let outline = face.which(FACES).map(|_| Outline::read(face, shape.units)).transpose()?;
            for edge in outline.iter().flat_map(Outline::sides).map(|side| side.edge.map(|edge| edge.number)) {
                if !unpaired.insert(edge) && edge.is_some() {
                    unpaired.remove(&edge);
                }
            }
            if let Some(triangles) = outline.as_ref().and_then(|outline| facets::polygon(outline, shape.units)) {
                return Ok(triangles);
            }
            let enclosure = enclose(face, outline.as_ref(), shape.units)?;
            let vertices = Bounds::around(outline.iter().flat_map(Outline::sides).map(|side| side.from));
            let whole_surface =
                outline.as_ref().filter(|outline| outline.loops.is_empty()).and_then(|found| found.surface);
            let size = enclosure.as_ref().ok().or(vertices.as_ref()).map_or(0.0, Bounds::diagonal);
            pending.push(Pending { job: kernel::Job { face, whole_surface, size }, enclosure, vertices });
            Ok(Vec::new())
        };
        match read() {
            Ok(triangles) => meshed.triangles.extend(triangles),
            Err(fault) => meshed.faults.push(fault),
        }
    }
    let jobs: Vec<kernel::Job> = pending.iter().map(|face| face.job).collect();
    for (face, mesh) in pending.into_iter().zip(kernel.mesh(&jobs, shape.units, watch)) {
        match (mesh.and_then(|triangles| face.check(triangles)), face.enclosure) {
            (Ok(triangles), _) => meshed.triangles.extend(triangles),
            (Err(cause), Ok(bounds)) => {
                let bounds = enclose_closely(face.job.face, shape.units).unwrap_or(bounds);
                meshed.boxes.push(([bounds.min, bounds.max], face.job.face.fault(format!("can't be meshed: {cause}"))));
            }
            (Err(_), Err(unbounded)) => {
                let is_own = unbounded.cause.starts_with(&format!("#{} ", face.job.face.number()));
                let whole = face.job.face.fault(format!("can be neither meshed nor bounded: {}", unbounded.cause));
                meshed.faults.push(if is_own {
                    face.job.face.fault("can be neither meshed nor bounded")
                } else {
                    whole
                });
            }
        }
    }
    watch.step(shape.source.number(), allowance(meshed.triangles.len() / 1000));
    meshed.is_closed = shape.is_solid && (unpaired.is_empty() || bodies::rim(&meshed.triangles).is_empty());
    meshed
}

fn read_mesh(face: Handle, kind: &str, shape: &Shape, lists: &mut Lists) -> Result<Vec<Triangle>, Fault> {
    let list = facets::coordinates_list(face)?;
    let points = match lists.entry((list.number(), shape.units.millimetres.to_bits())) {
        std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
        std::collections::hash_map::Entry::Vacant(slot) => slot.insert(facets::coordinates(list, shape.units)?),
    };
    facets::mesh(face, kind, points)
}

impl Pending<'_> {
    /// The mesh must reach the face's vertices, and stay within its enclosure.
    fn check(&self, triangles: Vec<Triangle>) -> Result<Vec<Triangle>, String> {
        let bounds =
            Bounds::around(triangles.iter().flat_map(|triangle| triangle.corners)).ok_or("its mesh is empty")?;
        if self.enclosure.as_ref().is_ok_and(|enclosure| !enclosure.grown(DISAGREEMENT).encloses(&bounds)) {
            return Err("its mesh strays beyond the face".to_owned());
        }
        if self.vertices.is_some_and(|vertices| !bounds.grown(DISAGREEMENT).encloses(&vertices)) {
            return Err("its mesh misses a vertex of the face".to_owned());
        }
        Ok(triangles)
    }
}
