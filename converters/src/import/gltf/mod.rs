//! glTF 2.0, as JSON or as GLB.

mod data;
mod document;

use std::collections::HashMap;
use std::path::Path;

use wdp_model::vector::{length, times};
use wdp_model::{Part, Point, Structure, Triangle};

use super::error::{InputError, quoted};
use super::frame::Frame;
use super::placed::check_range;
use super::reading::{GeometryFile, Reading};
use super::unit::{Unit, precision_warning, single_step, without_noise};
use super::{bodies, limits, text};
use data::Data;
pub use data::is_binary;
use document::{Document, Node, item};

/// Required extensions that change no shape, or that are read.
const HARMLESS: [&str; 7] = [
    "KHR_materials_",
    "KHR_texture_",
    "EXT_texture_",
    "KHR_lights_",
    "KHR_mesh_quantization",
    "EXT_mesh_gpu_instancing",
    "MSFT_texture_",
];

pub fn named_files(bytes: &[u8]) -> Vec<String> {
    data::open(bytes)
        .map(|(document, _)| document.buffers.iter().filter_map(data::file_of).collect())
        .unwrap_or_default()
}

pub fn read(file: &str, bytes: &[u8], path: Option<&Path>, reading: &mut Reading) -> Result<GeometryFile, InputError> {
    let refuse = |cause: String| InputError::new(file, cause);
    let (document, own) = data::open(bytes).map_err(refuse)?;
    let is_unread = |name: &&String| !HARMLESS.iter().any(|known| name.starts_with(known));
    if let Some(name) = document.extensions_required.iter().find(is_unread) {
        return Err(refuse(format!(
            "it needs the extension {}, which is not read; export it without compression",
            quoted(name)
        )));
    }
    let unit = reading.options.forced_unit.unwrap_or(Unit::Metre);
    let stem = text::stem(file);
    let mut walk = Walk {
        document: &document,
        data: Data::load(&document, own, path),
        meshes: HashMap::new(),
        structure: Structure::default(),
        ignored_parts: Vec::new(),
        step: 0.0,
        wires: 0,
        placed: 0,
    };
    // A quarter turn from +Y up to +Z up.
    let axes = [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, -1.0, 0.0]].map(|axis| times(axis, unit.millimetres()));
    walk.scene(Frame { origin: [0.0; 3], axes }, &stem, reading).map_err(refuse)?;
    let Walk { mut structure, ignored_parts, step, wires, .. } = walk;
    if structure.parts.is_empty() && ignored_parts.is_empty() {
        return Err(refuse("the file holds no triangles".to_owned()));
    }
    structure.warnings.extend(precision_warning(step));
    structure
        .warnings
        .extend((wires > 0).then(|| format!("points and lines have no surface to avoid; it has {wires}")));
    structure.warnings.iter_mut().for_each(|warning| *warning = format!("{file}: {warning}"));
    let (format, units) = (if is_binary(bytes) { "GLB" } else { "glTF" }.to_owned(), vec![unit.name().to_owned()]);
    Ok(GeometryFile { file: file.to_owned(), format, units, ignored_parts, structure })
}

fn frame_of(origin: Option<Point>, rotation: Option<[f64; 4]>, scale: Option<Point>) -> Frame {
    let [x, y, z, w] = rotation.unwrap_or([0.0, 0.0, 0.0, 1.0]);
    let twice = 2.0 / (x * x + y * y + z * z + w * w);
    let axes = [
        [1.0 - twice * (y * y + z * z), twice * (x * y + z * w), twice * (x * z - y * w)],
        [twice * (x * y - z * w), 1.0 - twice * (x * x + z * z), twice * (y * z + x * w)],
        [twice * (x * z + y * w), twice * (y * z - x * w), 1.0 - twice * (x * x + y * y)],
    ];
    let scale = scale.unwrap_or([1.0; 3]);
    Frame { origin: origin.unwrap_or_default(), axes: [0, 1, 2].map(|axis| times(axes[axis], scale[axis])) }
}

fn own_frame(node: &Node) -> Frame {
    let Some(matrix) = node.matrix else { return frame_of(node.translation, node.rotation, node.scale) };
    let column = |column: usize| [0, 1, 2].map(|row| matrix[4 * column + row]);
    Frame { origin: column(3), axes: [0, 1, 2].map(column) }
}

struct Walk<'a> {
    document: &'a Document,
    data: Data<'a>,
    /// In their own coordinates.
    meshes: HashMap<usize, Vec<[Point; 3]>>,
    structure: Structure,
    ignored_parts: Vec<String>,
    /// The coarsest step of any position, in millimetres.
    step: f64,
    wires: usize,
    placed: usize,
}

impl<'a> Walk<'a> {
    fn roots(&mut self) -> Result<Vec<usize>, String> {
        let Document { scene, scenes, nodes, .. } = self.document;
        if scenes.len() > 1 {
            let (count, chosen) = (scenes.len(), scene.unwrap_or(0));
            self.structure.warnings.push(format!("it has {count} scenes, and only scene {chosen} is read"));
        }
        if !scenes.is_empty() {
            return Ok(item(scenes, "scene", scene.unwrap_or(0))?.nodes.clone());
        }
        let children: std::collections::HashSet<&usize> = nodes.iter().flat_map(|node| &node.children).collect();
        Ok((0..nodes.len()).filter(|node| !children.contains(node)).collect())
    }

    fn scene(&mut self, frame: Frame, stem: &'a str, reading: &mut Reading) -> Result<(), String> {
        let document = self.document;
        let mut pending: Vec<_> = self.roots()?.into_iter().rev().map(|root| (root, frame, stem, false)).collect();
        let mut is_reached = vec![false; document.nodes.len()];
        while let Some((index, outer, inherited, is_ignored)) = pending.pop() {
            let node = item(&document.nodes, "node", index)?;
            if std::mem::replace(&mut is_reached[index], true) {
                return Err(format!("node {index} has two parents, or is inside itself"));
            }
            let (frame, is_ignored) = (outer.after(&own_frame(node)), is_ignored | reading.filter.excludes(&node.name));
            let name = if node.name.is_empty() { inherited } else { &node.name };
            pending.extend(node.children.iter().rev().map(|&child| (child, frame, name, is_ignored)));
            let Some(mesh) = node.mesh else { continue };
            let in_node = |cause: String| format!("node {index} ({}): {cause}", quoted(name));
            let mesh_name = item(&document.meshes, "mesh", mesh).map_err(in_node)?.name.as_str();
            let name = if node.name.is_empty() && !mesh_name.is_empty() { mesh_name } else { name };
            if is_ignored | reading.filter.excludes(name) | reading.filter.excludes(mesh_name) {
                self.ignored_parts.push(reading.unique_name(name));
            } else {
                self.place(node, mesh, &frame, name, reading).map_err(in_node)?;
            }
        }
        Ok(())
    }

    fn instances(&self, node: &Node) -> Result<Vec<Frame>, String> {
        let Some(instances) = &node.extensions.instances else { return Ok(vec![Frame::IDENTITY]) };
        let accessor = |name: &str| instances.attributes.get(name).copied();
        let vectors = |name: &str| accessor(name).map_or(Ok(Vec::new()), |index| self.data.numbers(index));
        let (origins, scales) = (vectors("TRANSLATION")?, vectors("SCALE")?);
        let rotations = accessor("ROTATION").map_or(Ok(Vec::new()), |index| self.data.numbers(index))?;
        let frame = |at: usize| frame_of(origins.get(at).copied(), rotations.get(at).copied(), scales.get(at).copied());
        Ok((0..origins.len().max(scales.len()).max(rotations.len()).clamp(1, limits::PLACEMENTS + 1))
            .map(frame)
            .collect())
    }

    fn place(
        &mut self,
        node: &Node,
        mesh: usize,
        frame: &Frame,
        name: &str,
        reading: &mut Reading,
    ) -> Result<(), String> {
        if node.skin.is_some()
            || node.weights.iter().chain(&self.document.meshes[mesh].weights).any(|&weight| weight != 0.0)
        {
            return Err("its mesh is bent by a skin or by morph targets; apply them, and export it again".to_owned());
        }
        if !self.meshes.contains_key(&mesh) {
            let triangles = self.triangles(mesh)?;
            self.meshes.insert(mesh, triangles);
        }
        let local = &self.meshes[&mesh];
        let farthest = local.iter().flatten().flatten().fold(0.0_f64, |most, value| most.max(value.abs()));
        for frame in self.instances(node)?.iter().map(|instance| frame.after(instance)) {
            self.placed += 1;
            if self.placed > limits::PLACEMENTS || reading.is_abandoned() {
                return Err(format!(
                    "reading was stopped, or is past the limit of {} placed meshes",
                    limits::PLACEMENTS
                ));
            }
            reading.spend_triangles(local.len())?;
            let step = single_step(farthest) * frame.axes.map(length).into_iter().fold(0.0, f64::max);
            self.step = self.step.max(step);
            // The node's own place was most likely in single precision too.
            let noise = step + frame.origin.map(single_step).into_iter().fold(0.0, f64::max).min(0.02);
            let corner = |local: Point| frame.place(local).map(|value| without_noise(value, noise));
            let triangles: Vec<Triangle> =
                local.iter().map(|corners| Triangle { corners: corners.map(corner), slack: 0.0 }).collect();
            check_range(name, &triangles)?;
            if triangles.is_empty() {
                continue;
            }
            let name = reading.unique_name(name);
            if reading.filter.excludes(&name) {
                self.ignored_parts.push(name);
            } else {
                let pieces = bodies::split_into_solids(triangles).into_iter();
                self.structure.parts.extend(pieces.map(|(body, triangles)| Part {
                    name: name.clone(),
                    body,
                    triangles,
                }));
            }
        }
        Ok(())
    }

    fn triangles(&mut self, mesh: usize) -> Result<Vec<[Point; 3]>, String> {
        let mut triangles = Vec::new();
        for primitive in &self.document.meshes[mesh].primitives {
            let mode = primitive.mode.unwrap_or(4);
            if mode < 4 {
                self.wires += 1;
                continue;
            }
            let positions: Vec<Point> =
                self.data.numbers(*primitive.attributes.get("POSITION").ok_or("its mesh has no positions")?)?;
            let corners = match primitive.indices {
                None => positions,
                Some(indices) => {
                    let corner = |[index]: [f64; 1]| {
                        item(&positions, "vertex", if index < 0.0 { usize::MAX } else { index as usize }).copied()
                    };
                    self.data.numbers(indices)?.into_iter().map(corner).collect::<Result<_, _>>()?
                }
            };
            match mode {
                4 if corners.len().is_multiple_of(3) => triangles.extend(corners.as_chunks::<3>().0),
                4 => return Err("its mesh has corners that make no whole triangle".to_owned()),
                5 => triangles.extend(corners.windows(3).map(|strip| [strip[0], strip[1], strip[2]])),
                6 => triangles.extend(corners.windows(2).skip(1).map(|edge| [corners[0], edge[0], edge[1]])),
                _ => return Err(format!("its mesh has the unknown mode {mode}")),
            }
            if triangles.len() > limits::TRIANGLES {
                return Err(format!("its mesh has more than the limit of {} triangles", limits::TRIANGLES));
            }
        }
        Ok(triangles)
    }
}
