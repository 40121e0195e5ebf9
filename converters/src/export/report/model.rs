//! What the report's 3D view draws. `templates/report/model.js` has the same types.

use std::collections::HashMap;

use serde::Serialize;
use wdp_model::vector::{dot, minus};
use wdp_model::{Bounds, Point, ZoneEffect};

use crate::export::drawing::{Colour, Drawing, Paint};
use crate::export::mesh::{Mesh, normal_of};
use crate::export::scene::Scene;
use crate::export::text::Length;
use crate::parts::Part;

/// The cosine of the least angle between two facets that is drawn as an edge.
const CREASE: f64 = 0.85;
const COARSE_SIDES: u32 = 4;
const LAYERS: [(&str, Paint); 5] = [
    ("structure", Paint::Structure),
    ("obstacles", Paint::Obstacle),
    ("through", Paint::Through),
    ("hollow", Paint::Hollow),
    ("equipment", Paint::Equipment),
];

/// The offset and the length of an array in the binary data, in four-byte words.
type Span = [usize; 2];

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Model<'a> {
    /// The binary data's coordinates are measured from here; all others are the input's.
    origin: Point,
    bounds: [Point; 2],
    paints: Vec<(Colour, f32)>,
    shapes: Vec<SharedShape>,
    /// The same shapes with few facets, for when they look thin.
    coarse_shapes: Vec<SharedShape>,
    /// For each item: its shape, paint and group.
    indices: Span,
    /// For each item: its three axes and its origin.
    placements: Span,
    hulls: Vec<Hull<'a>>,
    boxes: Vec<LabelledBox<'a>>,
}

#[derive(Serialize)]
struct SharedShape {
    positions: Span,
    normals: Span,
    triangles: Span,
}

/// All the surroundings of one layer.
#[derive(Serialize)]
struct Hull<'a> {
    layer: &'static str,
    paint: (Colour, f32),
    positions: Span,
    triangles: Span,
    edges: Span,
    /// The name and the first vertex of each part.
    parts: Vec<(&'a str, u32)>,
}

#[derive(Serialize)]
struct LabelledBox<'a> {
    id: &'a str,
    kind: &'static str,
    corners: [Point; 2],
    group: Option<usize>,
    note: String,
}

#[derive(Default)]
struct Binary(Vec<u8>);

impl Binary {
    fn words(&mut self, words: impl Iterator<Item = u32>) -> Span {
        let start = self.0.len() / 4;
        words.for_each(|word| self.0.extend_from_slice(&word.to_le_bytes()));
        [start, self.0.len() / 4 - start]
    }

    fn vectors(&mut self, vectors: impl Iterator<Item = Point>) -> Span {
        self.words(vectors.flatten().map(|v| (v as f32).to_bits()))
    }

    fn shape(&mut self, mesh: &Mesh) -> SharedShape {
        SharedShape {
            positions: self.vectors(mesh.positions.iter().copied()),
            normals: self.vectors(mesh.normals.iter().copied()),
            triangles: self.words(mesh.triangles.iter().flatten().copied()),
        }
    }
}

impl<'a> Model<'a> {
    pub fn of(scene: &Scene<'a>, drawing: &Drawing<'a>) -> (Self, Vec<u8>) {
        let mut binary = Binary::default();
        let shapes = drawing.meshes.iter().map(|mesh| binary.shape(mesh)).collect();
        let coarse_shapes = drawing.shapes.iter().map(|shape| binary.shape(&Mesh::of(shape, COARSE_SIDES))).collect();

        let items =
            || (0..).zip(&drawing.groups).flat_map(|(index, group)| group.items.iter().map(move |item| (index, item)));
        let (mut paints, mut paint_index) = (Vec::new(), HashMap::new());
        let indices = binary.words(items().flat_map(|(group, item)| {
            let paint = *paint_index.entry(item.paint).or_insert_with(|| {
                paints.push(drawing.palette.colour(item.paint));
                paints.len() as u32 - 1
            });
            [item.mesh as u32, paint, group]
        }));
        let placements = binary.vectors(items().flat_map(|(_, item)| {
            let frame = item.frame;
            [frame.x.map(|v| v * item.stretch), frame.y, frame.z(), minus(frame.origin, drawing.origin)]
        }));
        let hulls = LAYERS.into_iter().filter_map(|(layer, paint)| hull(drawing, layer, paint, &mut binary)).collect();

        let boxes = boxes(scene, drawing);
        // A zone may reach far beyond the cabin, and must not shrink it to a speck.
        let limit = drawing.bounds.grown(drawing.bounds.diagonal() / 10.0);
        let corners = boxes.iter().flat_map(|shown| shown.corners).chain([drawing.bounds.min, drawing.bounds.max]);
        let within = corners.map(|corner| [0, 1, 2].map(|i| corner[i].clamp(limit.min[i], limit.max[i])));
        let Bounds { min, max } = Bounds::around(within).unwrap_or(limit);
        let bounds = [min, max];
        (
            Self { origin: drawing.origin, bounds, paints, shapes, coarse_shapes, indices, placements, hulls, boxes },
            binary.0,
        )
    }
}

fn hull<'a>(drawing: &Drawing<'a>, layer: &'static str, paint: Paint, binary: &mut Binary) -> Option<Hull<'a>> {
    let mut vertices = 0;
    let mut meshes: Vec<(u32, &Mesh)> = Vec::new();
    let mut parts = Vec::new();
    for surrounding in drawing.surroundings.iter().filter(|surrounding| surrounding.paint == paint) {
        meshes.push((vertices, &surrounding.mesh));
        parts.push((surrounding.name, vertices));
        vertices += surrounding.mesh.positions.len() as u32;
    }
    let positions = meshes.iter().flat_map(|(_, mesh)| &mesh.positions).map(|&at| minus(at, drawing.origin));
    let corners = meshes.iter().flat_map(|&(first, mesh)| mesh.triangles.iter().flatten().map(move |i| first + i));
    let edges = meshes.iter().flat_map(|&(first, mesh)| creases(mesh).into_iter().map(move |i| first + i));
    (vertices > 0).then(|| Hull {
        layer,
        paint: drawing.palette.colour(paint),
        positions: binary.vectors(positions),
        triangles: binary.words(corners),
        edges: binary.words(edges),
        parts,
    })
}

/// The ends of the edges where a surface stops or folds.
fn creases(mesh: &Mesh) -> Vec<u32> {
    let normals: Vec<Point> = mesh.corners().map(normal_of).collect();
    let sides = (0u32..).zip(&mesh.triangles).flat_map(|(triangle, &[a, b, c])| {
        [(a, b), (b, c), (c, a)].map(|(from, to)| ([from.min(to), from.max(to)], triangle))
    });
    let mut sides: Vec<([u32; 2], u32)> = sides.collect();
    sides.sort_unstable_by_key(|&([low, high], _)| u64::from(low) << 32 | u64::from(high));
    let edges = sides.chunk_by(|a, b| a.0 == b.0).filter(|facets| match facets {
        [(_, one), (_, other)] => dot(normals[*one as usize], normals[*other as usize]).abs() < CREASE,
        _ => true,
    });
    edges.flat_map(|facets| facets[0].0).collect()
}

fn boxes<'a>(scene: &Scene<'a>, drawing: &Drawing<'a>) -> Vec<LabelledBox<'a>> {
    let mut boxes = Vec::new();
    let mut add = |id, kind, bounds: Bounds, group, note| {
        boxes.push(LabelledBox { id, kind, corners: [bounds.min, bounds.max], group, note });
    };
    for zone in &scene.diagram.zones {
        let services = if zone.services.0.is_empty() { "all services".to_owned() } else { zone.services.0.join(", ") };
        let (kind, effect) = match zone.effect {
            ZoneEffect::KeepOut => ("keep-out", "Closed".to_owned()),
            ZoneEffect::Cost(factor) => {
                (if factor < 1.0 { "preferred" } else { "dearer" }, format!("Cost × {}", Length(factor)))
            }
        };
        add(&zone.id, kind, zone.bounds, None, format!("{effect} for {services}"));
    }
    for floor in &scene.diagram.floors {
        let [reach, lowest, highest] = [floor.reach, floor.lowest, floor.highest].map(Length);
        add(
            &floor.id,
            "floor",
            floor.bounds,
            None,
            format!("Valves within {reach} mm, and {lowest} to {highest} mm above"),
        );
    }
    for (index, group) in drawing.groups.iter().enumerate() {
        let Some(branch) = group.branch else { continue };
        for node in &branch.nodes {
            node.regions().iter().for_each(|&region| add(&node.id, "region", region, Some(index), String::new()));
            if let Some(access) = node.access()
                && let Some(pipework) = group.pipework
                && let Some(valve) = pipework.route.nodes.iter().find(|valve| valve.id == node.id)
                && let Some(spindle) = valve.spindle
            {
                let size = pipework.parts().iter().find(|part| part.id == node.id).map_or(&branch.size, Part::size);
                let room = access.bounds(valve.at, spindle, size.outer_radius());
                add(&node.id, "access", room, Some(index), format!("Spindle {spindle}"));
            }
        }
    }
    boxes
}
