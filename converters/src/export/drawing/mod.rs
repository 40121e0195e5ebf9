//! The layout as coloured, placed meshes: what the GLB and the report both show.

mod items;
mod palette;
mod pipework;

use std::collections::HashMap;

use wdp_model::vector::along;
use wdp_model::{Bounds, Node, PartGlobs, Rules, Unsupported};

use super::mesh::Mesh;
use super::scene::Scene;
use crate::parts::{Frame, Pipework, Shape, is_system, triangles_of_box};
use items::Surrounding;
pub use items::{Drawing, Group, Item};
pub use palette::{Colour, Paint, Palette, Service};

/// Every cylinder's mesh is this long, and is stretched to fit.
const CYLINDER_LENGTH: f64 = 1000.0;
/// A pipe of radius 0 is drawn with this share of the diagram's diagonal as its radius.
const NOMINAL_RADIUS: f64 = 1.0 / 350.0;
/// Above this many straights, pipes get fewer facets.
const MOST_STRAIGHTS_IN_FINE_DETAIL: usize = 3000;
/// A nozzle may also be on a deck or the shell, which is no equipment.
const THICKEST_PLATE: f64 = 100.0;

impl<'a> Drawing<'a> {
    pub fn of(scene: &Scene<'a>, pipeworks: &'a [Pipework<'a>]) -> Self {
        let diagram = scene.diagram;
        let joints = pipeworks.iter().flat_map(|pipework| &pipework.centreline.tree.joints).map(|joint| joint.at);
        let union = |all: [Option<Bounds>; 2]| all.into_iter().flatten().reduce(|a, b| a.union(&b));
        let piping = union([diagram.content_bounds(), Bounds::around(joints)]);
        let bounds = union([piping, scene.structure.bounds()]).unwrap_or(Bounds { min: [0.0; 3], max: [0.0; 3] });
        let straights: usize = pipeworks.iter().map(|pipework| pipework.centreline.straights().count()).sum();
        let mut drawing = Self {
            origin: bounds.centre().map(|v| (v / 1000.0).round() * 1000.0 + 0.0),
            bounds,
            palette: Palette::of(diagram),
            meshes: Vec::new(),
            shapes: Vec::new(),
            groups: Vec::new(),
            surroundings: surroundings(scene),
            mesh_of_shape: HashMap::new(),
            sides: if straights > MOST_STRAIGHTS_IN_FINE_DETAIL { 12 } else { 24 },
            nominal_radius: (piping.map_or(0.0, |piping| piping.diagonal()) * NOMINAL_RADIUS).max(1e-3),
        };
        let routed: HashMap<&str, &Pipework> =
            pipeworks.iter().map(|pipework| (pipework.branch.id.as_str(), pipework)).collect();
        let mut unsupported: HashMap<&str, Vec<&Unsupported>> = HashMap::new();
        scene.unsupported.iter().for_each(|pipe| unsupported.entry(&pipe.branch).or_default().push(pipe));
        for main in &diagram.pipelines {
            let service = drawing.palette.service_of(main);
            for branch in (!main.is_line()).then_some(None).into_iter().chain(main.branches.iter().map(Some)) {
                let pipework = branch.and_then(|branch| routed.get(branch.id.as_str()).copied());
                let mut group = Group { main, branch, pipework, service, items: Vec::new() };
                let unsupported = unsupported.remove(group.id()).unwrap_or_default();
                group.items = pipework::items(&mut drawing, &group, &unsupported);
                drawing.groups.push(group);
            }
        }
        drawing
    }

    fn item(&mut self, id: String, kind: &'static str, paint: Paint, shape: &Shape, frame: Frame) -> Item<'a> {
        let (shape, stretch, ends) = match *shape {
            Shape::Cylinder { length, radius } => {
                let ends = [-0.5, 0.5].map(|share| along(frame.origin, frame.x, share * length));
                (&Shape::Cylinder { length: CYLINDER_LENGTH, radius }, length / CYLINDER_LENGTH, Some(ends))
            }
            _ => (shape, 1.0, None),
        };
        let mesh = *self.mesh_of_shape.entry(shape.key()).or_insert_with(|| {
            self.meshes.push(Mesh::of(shape, self.sides));
            self.shapes.push(shape.clone());
            self.meshes.len() - 1
        });
        Item { id, kind, part: None, note: None, mesh, paint, frame, stretch, ends }
    }
}

/// The paint that tells hollow parts, and parts that may be cut, from the others.
fn paint_by_rule(rules: &Rules, name: &str) -> Option<Paint> {
    let is_hollow = rules.within.iter().any(|rule| rule.parts.matches(name));
    let may_be_cut = || rules.through.iter().any(|rule| rule.parts.matches(name));
    if is_hollow { Some(Paint::Hollow) } else { may_be_cut().then_some(Paint::Through) }
}

fn surroundings<'a>(scene: &Scene<'a>) -> Vec<Surrounding<'a>> {
    let nodes = scene.diagram.branches().flat_map(|(_, branch)| &branch.nodes);
    let nozzles = nodes.filter_map(Node::nozzle).filter(|_| is_system(scene.diagram, scene.layout));
    let equipment = PartGlobs::any_of(nozzles.map(|nozzle| nozzle.equipment.clone()));
    let surrounding = |name: &'a str, is_obstacle: bool, mesh: Mesh| {
        let is_bulky = || {
            Bounds::around(mesh.positions.iter().copied())
                .is_some_and(|bounds| bounds.size().iter().all(|&side| side > THICKEST_PLATE))
        };
        let plain = match is_obstacle {
            _ if equipment.matches(name) && is_bulky() => Paint::Equipment,
            true => Paint::Obstacle,
            false => Paint::Structure,
        };
        Surrounding { name, is_obstacle, paint: paint_by_rule(&scene.diagram.rules, name).unwrap_or(plain), mesh }
    };
    let steel = scene.structure.parts.iter().map(|part| {
        surrounding(&part.name, false, Mesh::welded(part.triangles.iter().map(|triangle| triangle.corners)))
    });
    let obstacles =
        scene.diagram.obstacles.iter().map(|obstacle| {
            surrounding(&obstacle.id, true, Mesh::welded(triangles_of_box(&obstacle.bounds).into_iter()))
        });
    steel.chain(obstacles).filter(|surrounding| !surrounding.mesh.triangles.is_empty()).collect()
}
