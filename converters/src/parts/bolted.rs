//! The parts that are bolted together: a component with its gaskets and mating flanges, and those of a nozzle.

use wdp_model::vector::{Vector, along, distance, minus, reversed};
use wdp_model::{
    Branch, Component, ComponentType, Direction, FaceMate, Nozzle, NozzleJoint, PipeSize, PlacedNode, Point,
};

use super::bodies::{Room, body};
use super::fittings::Corner;
use super::forms;
use super::frame::Frame;
use super::ids::Ids;
use super::part::{Part, PartKind, Port};
use super::shape::Shape;

/// The same parts, for pipe that comes from their other end.
pub fn turned_round(mut parts: Vec<Part>) -> Vec<Part> {
    parts.reverse();
    parts.iter_mut().for_each(|part| part.ports.reverse());
    parts
}

/// A gasket and then a flange, outwards from the face that they are bolted to, which is `face` from `origin`.
fn mating(
    id: impl Fn(PartKind) -> String,
    (origin, way, face): (Point, Vector, f64),
    size: PipeSize,
    has_flange: bool,
) -> Vec<Part> {
    let Some(row) = size.catalogue.filter(|_| size.has_flanges()) else { return Vec::new() };
    let (seal, flange) = (face + row.gasket, if has_flange { row.flange_length } else { 0.0 });
    let spans = [(PartKind::Gasket, [face, seal]), (PartKind::Flange, [seal, face + (flange + row.gasket)])];
    let part = |(kind, [inner, outer]): (PartKind, [f64; 2])| {
        let shape = forms::mating(kind, outer - inner, size.radius, row.flange_diameter / 2.0);
        Part::in_line(id(kind), kind, [inner, outer].map(|reach| along(origin, way, reach)), way, [size; 2], shape)
    };
    spans.into_iter().filter(|(_, [inner, outer])| outer > inner).map(part).collect()
}

/// Outwards from the tap or source. Pipe that follows the axes has no flanges, and only its `room` for a body.
pub fn component(node: &PlacedNode, component: &Component, corner: &Corner, room: Option<f64>, ids: &Ids) -> Vec<Part> {
    let (centre, ways, size) = (node.at, &corner.ways, corner.ports[0].size);
    let is_flanged = room.is_none() && size.has_flanges();
    let face = if is_flanged { component.face_to_face(&size) / 2.0 } else { corner.ports[0].takeout };
    let side = |arm: usize| {
        let id = |kind: PartKind| ids.under(&node.id, &format!("{}-{}", kind.name(), arm + 1));
        match component.mates[arm] {
            _ if !is_flanged => Vec::new(),
            // The next component has the gasket that they share.
            FaceMate::Component if arm == 1 => Vec::new(),
            mate => mating(id, (centre, ways[arm], face), size, mate == FaceMate::Flange),
        }
    };
    let rim = room.map_or(component.body(&size).diameter / 2.0, |room| room.min(1.4 * size.radius));
    let flange = is_flanged.then(|| rim.min(size.flange_diameter() / 2.0));
    let kind = component.standard_type();
    let shape = body(kind, Room { face, radius: size.radius, rim, flange });
    let is_turned = component.is_reversed && matches!(kind, Some(ComponentType::Check | ComponentType::Strainer));
    let through = if is_turned { [ways[1], ways[0]] } else { [ways[0], ways[1]] };
    let frame = forms::component_frame(centre, through, node.spindle.map(Direction::vector));
    let ports = ways.iter().map(|&way| Port::open(along(centre, way, face), way, size)).collect();
    let own =
        Part::new(node.id.clone(), PartKind::Component(component.kind), centre, ports, 2.0 * face, (shape, frame));
    let own = Part { component: Some(Box::new(component.clone())), ..own };
    turned_round(side(0)).into_iter().chain([own]).chain(side(1)).collect()
}

/// Outwards from the nozzle: its gasket and flange, and the reducers to its pipe's size. `way` is its pipe's.
pub fn nozzle(node: &PlacedNode, nozzle: &Nozzle, way: Vector, branch: &Branch, ids: &Ids) -> Vec<Part> {
    let way = nozzle.flat.and(nozzle.facing).unwrap_or(way);
    let mut parts = match nozzle.joint {
        NozzleJoint::Flanged => {
            mating(|kind| ids.under(&node.id, kind.name()), (node.at, way, 0.0), *nozzle.own_size(), true)
        }
        NozzleJoint::Plain | NozzleJoint::Bolted => Vec::new(),
    };
    let widens = nozzle.own_size().radius < nozzle.size.radius;
    let mut reducers = branch.reducers(nozzle.own_size(), &nozzle.size);
    if widens {
        reducers.reverse();
    }
    let mut start = along(node.at, way, nozzle.flange_takeout());
    for (number, reducer) in (1..).zip(reducers) {
        let sizes = if widens { [reducer.small, reducer.large] } else { [reducer.large, reducer.small] };
        let id = ids.under(&node.id, &if number == 1 { "reducer".to_owned() } else { format!("reducer.{number}") });
        let ends = [start, along(start, way, reducer.length)];
        let shape = forms::reducer(reducer.length, sizes.map(|size| size.radius));
        let part = Part { flat: nozzle.flat, ..Part::in_line(id, PartKind::Reducer, ends, way, sizes, shape) };
        let part = if part.flat.is_some() { eccentric(part) } else { part };
        start = part.ports[1].at;
        parts.push(part);
    }
    parts
}

/// A level reducer, with its second end moved up or down until one side is flat.
fn eccentric(mut reducer: Part) -> Part {
    let (rise, length) = (reducer.eccentricity(), reducer.length);
    reducer.ports[1].at[2] += rise;
    let [first, second] = [0, 1].map(|port| reducer.ports[port].at);
    let centre = along(first, minus(second, first), 0.5);
    let shape = Shape::Eccentric { length, radii: [0, 1].map(|port| reducer.ports[port].size.radius), rise };
    let frame = Frame::along(centre, reversed(reducer.ports[0].outwards));
    Part { centre, length: distance(first, second), shape, frame, ..reducer }
}
