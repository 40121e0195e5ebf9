//! `layout.glb`: glTF 2.0, in metres with +Y up.

use std::collections::{BTreeMap, HashMap};

use gltf_json::accessor::{ComponentType, GenericComponentType, Type};
use gltf_json::buffer::{Stride, Target, View};
use gltf_json::material::{AlphaMode, PbrBaseColorFactor, PbrMetallicRoughness, StrengthFactor};
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::scene::UnitQuaternion;
use gltf_json::validation::Checked::{self, Valid};
use gltf_json::{Accessor, Buffer, Extras, Index, Material, Node, Root};
use serde::Serialize;
use truck_modeling::cgmath::{Matrix3, Quaternion};
use wdp_model::Point;
use wdp_model::vector::{Vector, minus};

use super::drawing::{Drawing, Group, Item, Paint};
use super::mesh::Mesh;
use super::text::rounded;

const VERTEX_VIEW: u32 = 0;
const INDEX_VIEW: u32 = 1;

/// A node's `extras`.
#[derive(Default, Serialize)]
struct Labels<'a> {
    id: &'a str,
    kind: &'a str,
    /// A component's, in version 3.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    type_name: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    branch: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pipeline: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    service: Option<&'a str>,
    /// In millimetres.
    #[serde(skip_serializing_if = "Option::is_none")]
    length: Option<f64>,
}

#[derive(Clone)]
struct Geometry {
    attributes: BTreeMap<Checked<Semantic>, Index<Accessor>>,
    indices: Index<Accessor>,
}

struct Writer<'a> {
    drawing: &'a Drawing<'a>,
    root: Root,
    vertices: Vec<u8>,
    indices: Vec<u8>,
    shapes: Vec<Geometry>,
    materials: HashMap<Paint, Index<Material>>,
    meshes: HashMap<(usize, Paint), Index<gltf_json::Mesh>>,
}

pub fn write(name: &str, drawing: &Drawing) -> Result<Vec<u8>, String> {
    let mut writer = Writer {
        drawing,
        root: Root::default(),
        vertices: Vec::new(),
        indices: Vec::new(),
        shapes: Vec::new(),
        materials: HashMap::new(),
        meshes: HashMap::new(),
    };
    writer.shapes = drawing.meshes.iter().map(|mesh| writer.geometry(mesh, |local| local)).collect();
    let mut children: Vec<Index<Node>> = drawing.groups.iter().map(|group| writer.group(group)).collect();
    children.extend(writer.surroundings());
    let top = labelled(Labels { id: name, kind: "layout", ..Labels::default() }, children);
    let top = writer.root.push(Node { translation: Some(metres(y_up(drawing.origin))), ..top });
    let scene = gltf_json::Scene { extensions: None, extras: None, name: Some(name.to_owned()), nodes: vec![top] };
    writer.root.scene = Some(writer.root.push(scene));
    writer.root.asset.generator = Some("wdp".to_owned());
    writer.finish()
}

/// A quarter turn about x. Swapping y and z instead would mirror the ship.
fn y_up([x, y, z]: Vector) -> Vector {
    [x, z, 0.0 - y]
}

fn metres(millimetres: Vector) -> [f32; 3] {
    millimetres.map(|v| (v / 1000.0) as f32)
}

fn labelled(labels: Labels, children: Vec<Index<Node>>) -> Node {
    let extras: Extras = serde_json::value::to_raw_value(&labels).ok();
    let children = (!children.is_empty()).then_some(children);
    Node { name: Some(labels.id.to_owned()), extras, children, ..Node::default() }
}

impl Writer<'_> {
    fn group(&mut self, group: &Group) -> Index<Node> {
        let children = group.items.iter().map(|item| self.item(item, group)).collect();
        let labels = Labels {
            id: group.id(),
            kind: if group.branch.is_some() { "branch" } else { "pipeline" },
            type_name: None,
            branch: None,
            pipeline: group.branch.filter(|_| !group.main.is_line()).map(|_| group.main.id.as_str()),
            service: group.main.service.as_deref(),
            length: group.pipework.map(|pipework| rounded(pipework.route.length())),
        };
        self.root.push(labelled(labels, children))
    }

    fn item(&mut self, item: &Item, group: &Group) -> Index<Node> {
        let mesh = match self.meshes.get(&(item.mesh, item.paint)) {
            Some(&mesh) => mesh,
            None => self.mesh(self.shapes[item.mesh].clone(), item.paint),
        };
        self.meshes.insert((item.mesh, item.paint), mesh);
        let [x, y, z] = [item.frame.x, item.frame.y, item.frame.z()].map(|axis| y_up(axis).into());
        let Quaternion { s, v } = Matrix3::from_cols(x, y, z).into();
        let typed = item.part.filter(|_| group.pipework.is_some_and(|pipework| pipework.is_system));
        let labels = Labels {
            id: &item.id,
            kind: item.kind,
            type_name: typed.and_then(|part| Some(part.component.as_ref()?.type_name.as_str())),
            branch: group.branch.map(|_| group.id()),
            length: item.part.map(|part| rounded(part.length)),
            ..Labels::default()
        };
        self.root.push(Node {
            mesh: Some(mesh),
            translation: Some(metres(y_up(minus(item.frame.origin, self.drawing.origin)))),
            rotation: Some(UnitQuaternion([v.x, v.y, v.z, s].map(|v| v as f32))),
            scale: (item.stretch != 1.0).then_some([item.stretch as f32, 1.0, 1.0]),
            ..labelled(labels, Vec::new())
        })
    }

    fn surroundings(&mut self) -> Option<Index<Node>> {
        let drawing = self.drawing;
        let mut children = Vec::new();
        for surrounding in &drawing.surroundings {
            let geometry = self.geometry(&surrounding.mesh, |at| y_up(minus(at, drawing.origin)));
            let mesh = Some(self.mesh(geometry, surrounding.paint));
            let kind = if surrounding.is_obstacle { "obstacle" } else { "structure" };
            let labels = Labels { id: surrounding.name, kind, ..Labels::default() };
            children.push(self.root.push(Node { mesh, ..labelled(labels, Vec::new()) }));
        }
        let labels = Labels { id: "structure", kind: "group", ..Labels::default() };
        (!children.is_empty()).then(|| self.root.push(labelled(labels, children)))
    }

    fn mesh(&mut self, Geometry { attributes, indices }: Geometry, paint: Paint) -> Index<gltf_json::Mesh> {
        let primitive = Primitive {
            attributes,
            indices: Some(indices),
            material: Some(self.material(paint)),
            mode: Valid(Mode::Triangles),
            targets: None,
            extensions: None,
            extras: None,
        };
        let primitives = vec![primitive];
        self.root.push(gltf_json::Mesh { primitives, name: None, weights: None, extensions: None, extras: None })
    }

    fn material(&mut self, paint: Paint) -> Index<Material> {
        let palette = &self.drawing.palette;
        *self.materials.entry(paint).or_insert_with(|| {
            let (colour, opacity) = palette.colour(paint);
            let [red, green, blue] = colour.map(|v| (f32::from(v) / 255.0).powf(2.2));
            self.root.push(Material {
                name: Some(palette.name(paint)),
                alpha_mode: Valid(if opacity < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque }),
                double_sided: matches!(
                    paint,
                    Paint::Structure | Paint::Obstacle | Paint::Through | Paint::Hollow | Paint::Equipment
                ),
                pbr_metallic_roughness: PbrMetallicRoughness {
                    base_color_factor: PbrBaseColorFactor([red, green, blue, opacity]),
                    metallic_factor: StrengthFactor(0.0),
                    roughness_factor: StrengthFactor(if opacity < 1.0 { 0.9 } else { 0.45 }),
                    ..PbrMetallicRoughness::default()
                },
                ..Material::default()
            })
        })
    }

    fn geometry(&mut self, mesh: &Mesh, place: impl Fn(Point) -> Point) -> Geometry {
        let positions: Vec<[f32; 3]> = mesh.positions.iter().map(|&at| metres(place(at))).collect();
        let extreme = |pick: fn(f32, f32) -> f32| {
            let corner = positions.iter().copied().reduce(|a, b| [0, 1, 2].map(|i| pick(a[i], b[i])));
            corner.map(|corner| corner.to_vec().into())
        };
        let bounded = Accessor { min: extreme(f32::min), max: extreme(f32::max), ..self.vectors(&positions) };
        let mut attributes = BTreeMap::from([(Valid(Semantic::Positions), self.root.push(bounded))]);
        if !mesh.normals.is_empty() {
            let normals: Vec<[f32; 3]> = mesh.normals.iter().map(|normal| normal.map(|v| v as f32)).collect();
            let normals = self.vectors(&normals);
            attributes.insert(Valid(Semantic::Normals), self.root.push(normals));
        }
        let corners = mesh.triangles.as_flattened();
        let indices = accessor(INDEX_VIEW, self.indices.len(), corners.len(), ComponentType::U32, Type::Scalar);
        self.indices.extend(corners.iter().flat_map(|corner| corner.to_le_bytes()));
        Geometry { attributes, indices: self.root.push(indices) }
    }

    fn vectors(&mut self, vectors: &[[f32; 3]]) -> Accessor {
        let offset = self.vertices.len();
        self.vertices.extend(vectors.as_flattened().iter().flat_map(|v| v.to_le_bytes()));
        accessor(VERTEX_VIEW, offset, vectors.len(), ComponentType::F32, Type::Vec3)
    }

    fn finish(mut self) -> Result<Vec<u8>, String> {
        let binary_length = self.vertices.len() + self.indices.len();
        if binary_length > 0 {
            let byte_length = binary_length.into();
            let buffer = self.root.push(Buffer { byte_length, name: None, uri: None, extensions: None, extras: None });
            for (offset, length, byte_stride, target) in [
                (0, self.vertices.len(), Some(Stride(12)), Target::ArrayBuffer),
                (self.vertices.len(), self.indices.len(), None, Target::ElementArrayBuffer),
            ] {
                self.root.push(View {
                    buffer,
                    byte_length: length.into(),
                    byte_offset: Some(offset.into()),
                    byte_stride,
                    target: Some(Valid(target)),
                    name: None,
                    extensions: None,
                    extras: None,
                });
            }
        }
        let mut json = self.root.to_vec().map_err(|error| error.to_string())?;
        json.resize(json.len().next_multiple_of(4), b' ');
        let total = 20 + json.len() + if binary_length > 0 { 8 + binary_length } else { 0 };
        let word = |value: usize| u32::try_from(value).map(u32::to_le_bytes).map_err(|_| "a GLB holds at most 4 GiB");
        let mut glb = Vec::with_capacity(total);
        glb.extend([*b"glTF", word(2)?, word(total)?, word(json.len())?, *b"JSON"].as_flattened());
        glb.append(&mut json);
        if binary_length > 0 {
            glb.extend([word(binary_length)?, *b"BIN\0"].as_flattened());
            glb.append(&mut self.vertices);
            glb.append(&mut self.indices);
        }
        Ok(glb)
    }
}

fn accessor(view: u32, offset: usize, count: usize, component: ComponentType, shape: Type) -> Accessor {
    Accessor {
        buffer_view: Some(Index::new(view)),
        byte_offset: Some(offset.into()),
        count: count.into(),
        component_type: Valid(GenericComponentType(component)),
        type_: Valid(shape),
        min: None,
        max: None,
        name: None,
        normalized: false,
        sparse: None,
        extensions: None,
        extras: None,
    }
}
