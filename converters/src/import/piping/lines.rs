//! A network's centrelines as a line of the diagram, and as that line's route.

use std::collections::BTreeMap;

use wdp_geometry::TICKS_PER_MM;
use wdp_model::vector::{Vector, along, distance, heading, minus, reversed};
use wdp_model::{Catalogue, Direction, NodeRole, PlacedNode, Point, Route, Run, Segment};

use super::centrelines::{Centrelines, Role};
use super::component::{Component, Kind, Mouth, are_in_line, meeting_point};
use super::joints::Joined;
use super::sizes::{Sizes, size_rows};
use super::valves::Valves;
use crate::draft::{self, End, Ids, Line, Node, Nozzle, Place};
use crate::export::{Coordinates, ExistingPart};

/// A facing this near an axis is along it. It is the noise of a short pipe's ends.
const SAME_WAY: f64 = 2e-4;
/// A service whose name has one of these is a drain, if its pipe agrees.
const DRAINS: [&str; 11] =
    ["drain", "waste", "sewage", "sewer", "sanitary", "soil", "scupper", "grey", "gray", "black", "abwasser"];
const STEEPEST_FALL: f64 = 0.02;
/// Less than this is taken for none.
const LEAST_FALL: f64 = 0.002;
/// Less pipe of another size than this, in millimetres, is only that of its fittings.
const NOTABLE_LENGTH: f64 = 1000.0;

pub struct Recovered {
    pub line: Line,
    pub route: Route,
    pub parts: Vec<ExistingPart>,
    /// For each of the line's nodes that is an end, its straight from there on.
    pub stubs: Vec<Option<(Segment, f64)>>,
    /// The pipes beside its valves, as the catalogue's fittings leave them.
    pub valve_cuts: Vec<f64>,
    pub has_listed_outlets: bool,
    /// What the diagram could not keep, or had to guess.
    pub notes: Vec<String>,
}

/// The tree from one end: each vertex after its parent, with that parent and the radius of the pipe between.
fn hung_from(tree: &Centrelines, root: usize) -> Vec<(usize, usize, f64)> {
    let mut order = Vec::new();
    let mut pending: Vec<_> =
        tree.vertices[root].neighbours.iter().map(|&(next, radius)| (next, root, radius)).collect();
    while let Some(step @ (vertex, parent, _)) = pending.pop() {
        order.push(step);
        pending.extend(
            tree.vertices[vertex]
                .neighbours
                .iter()
                .rev()
                .filter(|next| next.0 != parent)
                .map(|&(next, radius)| (next, vertex, radius)),
        );
    }
    order
}

/// The least fall towards this end; `None` if the pipe rises anywhere on the way.
fn fall_towards(tree: &Centrelines, outfall: usize) -> Option<f64> {
    let slopes = hung_from(tree, outfall).into_iter().map(|(vertex, parent, _)| {
        let [x, y, z] = minus(tree.vertices[vertex].at, tree.vertices[parent].at);
        if z.abs() < 0.01 { 0.0 } else { z / x.hypot(y) }
    });
    let least = slopes.fold(STEEPEST_FALL, f64::min);
    (least >= 0.0).then(|| if least < LEAST_FALL { 0.0 } else { (least * 1e4 + 1e-3).floor() / 1e4 })
}

fn along_an_axis(way: Vector) -> Vector {
    Direction::ALL.into_iter().map(Direction::vector).find(|&axis| distance(axis, way) <= SAME_WAY).unwrap_or(way)
}

fn commonest<'a>(names: impl Iterator<Item = &'a String>) -> Option<&'a String> {
    let mut counts: BTreeMap<&String, usize> = BTreeMap::new();
    names.for_each(|name| *counts.entry(name).or_default() += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(name, _)| name)
}

/// The source, and a drain's fall. With nothing else to go by, the source is the thickest end.
fn source_of(joined: &Joined, tree: &Centrelines, service: Option<&String>) -> Option<(usize, Option<f64>)> {
    let ends = || {
        (0..tree.vertices.len()).filter(|&vertex| {
            tree.vertices[vertex].neighbours.len() == 1 && matches!(tree.vertices[vertex].role, Role::End(_))
        })
    };
    let mouth = |vertex: usize| -> Option<&Mouth> {
        if let Role::End(Some((component, mouth))) = tree.vertices[vertex].role {
            Some(&joined.components[component].mouths[mouth])
        } else {
            None
        }
    };
    let is_named_a_drain =
        service.is_some_and(|service| DRAINS.iter().any(|word| service.to_lowercase().contains(word)));
    let is_labelled = |vertex: usize| mouth(vertex).and_then(|mouth| mouth.label.as_ref()).map(|label| label.is_source);
    let unlabelled: Vec<usize> = ends().filter(|&end| is_labelled(end).is_none()).take(2).collect();
    let is_the_odd_one = unlabelled.len() == 1 && ends().count() > 1;
    if let Some(source) =
        ends().find(|&end| is_labelled(end) == Some(true)).or(unlabelled.first().copied().filter(|_| is_the_odd_one))
    {
        let is_drain = mouth(source).and_then(|mouth| mouth.is_inflow).map_or(is_named_a_drain, |is_inflow| !is_inflow);
        return Some((source, fall_towards(tree, source).filter(|_| is_drain)));
    }
    let lowest = ends().min_by(|&a, &b| tree.vertices[a].at[2].total_cmp(&tree.vertices[b].at[2]))?;
    if let Some(fall) = fall_towards(tree, lowest).filter(|_| is_named_a_drain) {
        return Some((lowest, Some(fall)));
    }
    let rank = |&end: &usize| {
        (
            mouth(end).is_some(),
            tree.vertices[end].neighbours[0].1.to_bits(),
            mouth(end).and_then(|mouth| mouth.is_inflow) == Some(true),
        )
    };
    Some((ends().rev().max_by_key(rank)?, None))
}

/// A warning for each terminal whose own pipe is mostly larger than it is. A new route will have the terminal's size.
/// A labelled end is one of wdp's own, whose diagram gave it that size.
fn narrowed_ends(joined: &Joined, tree: &Centrelines, order: &[(usize, usize, f64)], sizes: &Sizes) -> Vec<String> {
    // By vertex: its one terminal and that one's radius, the pipe from there that is larger, and the rest.
    let (mut tails, mut notes) = (vec![None; tree.vertices.len()], Vec::new());
    for &(vertex, parent, radius) in order.iter().rev() {
        let is_end = tree.vertices[vertex].neighbours.len() == 1;
        let Some((end, own, mut lengths)) = tails[vertex].or(is_end.then_some((vertex, radius, [0.0; 2]))) else {
            continue;
        };
        let is_larger = radius > own && sizes.size(radius) != sizes.size(own);
        lengths[usize::from(is_larger)] += distance(tree.vertices[vertex].at, tree.vertices[parent].at);
        if tree.vertices[parent].neighbours.len() == 2 {
            tails[parent] = Some((end, own, lengths));
        } else if lengths[1] > lengths[0].max(NOTABLE_LENGTH) && !is_labelled(joined, tree, end) {
            let (at, larger) = (Coordinates(tree.vertices[end].at), lengths[1].round());
            notes.push(format!(
                "new pipe to the end at ({at}) will have that end's size, though {larger} mm of the old was larger; \
                 to keep the larger size, give it to the terminal, and the end's own as its nozzle-dn"
            ));
        }
    }
    notes
}

/// Whether the file itself says what an end is.
fn is_labelled(joined: &Joined, tree: &Centrelines, end: usize) -> bool {
    let Role::End(Some((component, mouth))) = tree.vertices[end].role else { return false };
    joined.components[component].mouths[mouth].label.is_some()
}

fn existing_part(component: &Component) -> ExistingPart {
    let kind = match (component.kind, component.mouths.len()) {
        (Kind::Pipe, _) => "pipe",
        (Kind::Valve, _) => "valve",
        (Kind::Junction, _) | (_, 4..) => "junction",
        (_, 3) => "tee",
        _ if are_in_line(&component.mouths) => "coupling",
        _ => "elbow",
    };
    let ends: Vec<Point> = component.mouths.iter().map(|mouth| mouth.at).collect();
    let mean = ends.iter().fold([0.0; 3], |sum, &end| along(sum, end, 1.0 / ends.len() as f64));
    let centre = component.corners.first().copied().or_else(|| meeting_point(&Vec::from_iter(&component.mouths)));
    let (at, length) = match (component.kind, centre.unwrap_or(mean)) {
        (Kind::Pipe, _) => (mean, component.cut_length()),
        (_, at) => (at, ends.iter().map(|&end| distance(at, end)).sum()),
    };
    ExistingPart { kind, id: component.id.clone(), at, length, ends }
}

/// `None` for a network with fewer than two ends.
pub fn recover(
    joined: &Joined,
    network: &[usize],
    tree: &mut Centrelines,
    number: usize,
    catalogue: &Catalogue,
    ids: &mut Ids,
) -> Option<Recovered> {
    let components: Vec<&Component> = network.iter().map(|&index| &joined.components[index]).collect();
    let service = commonest(components.iter().filter_map(|component| component.service.as_ref()));
    let (source, fall) = source_of(joined, tree, service)?;
    let radii: Vec<f64> = hung_from(tree, source).iter().map(|step| step.2).collect();
    let sizes = Sizes::of(&components, &radii, catalogue);
    let nozzles: Vec<_> = (0..tree.vertices.len()).map(|vertex| sizes.take_nozzle(joined, tree, vertex)).collect();
    let (tree, order) = (&*tree, hung_from(tree, source));
    let (valves, mut valve_cuts) = (Valves { joined, tree, sizes: &sizes }, Vec::new());
    let mut notes = narrowed_ends(joined, tree, &order, &sizes);
    let stated_id = commonest(components.iter().filter_map(|component| component.line.as_ref()));
    let id = ids.take(&stated_id.cloned().unwrap_or_else(|| format!("L{number}")));
    // New pipe is laid to a thousandth of a millimetre, and a mesh is no more exact.
    let steps = if stated_id.is_some() { TICKS_PER_MM } else { 1e3 };
    let at = |vertex: usize| -> Point { tree.vertices[vertex].at.map(|value| (value * steps).round() / steps + 0.0) };
    let end = |vertex: usize| {
        let (next, radius) = tree.vertices[vertex].neighbours[0];
        let facing = Some(along_an_axis(heading(at(vertex), at(next)))).filter(|way| *way != [0.0; 3]);
        let place = Place::Nozzle(Nozzle { at: at(vertex), facing, dn: nozzles[vertex], ..Nozzle::default() });
        let end = End { place, size: sizes.size(radius), is_inlet: false };
        (draft::Kind::End(end), (Segment::new(at(vertex), at(next)), radius))
    };
    let (first, stub) = end(source);
    let (size, radius) = (sizes.size(stub.1), sizes.pipe(stub.1).radius);
    let (mut nodes, mut stubs) =
        (vec![Node { id: id.clone(), parent: None, kind: first, origin: None }], vec![Some(stub)]);
    let mut route = Route {
        branch: id.clone(),
        radius,
        nodes: vec![PlacedNode::new(&id, NodeRole::Source, at(source))],
        ..Route::default()
    };
    let (mut run_of, mut segments, mut counts) = (vec![0; tree.vertices.len()], vec![Vec::new()], [0; 3]);
    for &(vertex, parent, own) in &order {
        let pipe = sizes.pipe(own);
        let segment =
            Segment { from: at(parent), to: at(vertex), radius: (pipe.radius != radius).then_some(pipe.radius) };
        segments[run_of[parent]].extend((segment.from != segment.to).then_some(segment));
        run_of[vertex] = run_of[parent];
        let tag = |component: usize| {
            Some(&joined.components[component])
                .filter(|component| component.line.is_some())
                .map(|component| component.name.clone())
        };
        let (role, kind, stated) = match tree.vertices[vertex].role {
            Role::Plain | Role::Corner => continue,
            Role::Valve(component) => (NodeRole::VALVE, 0, tag(component)),
            Role::Junction(component) => (NodeRole::Junction, 1, component.and_then(tag)),
            Role::End(place) => (
                NodeRole::Terminal,
                2,
                place.and_then(|(component, mouth)| {
                    Some(joined.components[component].mouths[mouth].label.as_ref()?.id.clone())
                }),
            ),
        };
        counts[kind] += 1;
        let own_id = ids.take(
            &stated
                .filter(|id| !id.is_empty())
                .unwrap_or_else(|| format!("{id}-{}{}", ["V", "J", "T"][kind], counts[kind])),
        );
        let mut placed = PlacedNode::new(&own_id, role, at(vertex));
        let (kind, stub) = match tree.vertices[vertex].role {
            Role::Valve(index) => {
                let (found, away) = (&joined.components[index], heading(at(parent), at(vertex)));
                let valve = valves.at(vertex, found);
                placed.body = Some(valve.component.body(&valve.size));
                placed.type_name = Some(valve.component.type_name.clone());
                placed.flow = Some(if fall.is_some() { reversed(away) } else { away }).filter(|way| *way != [0.0; 3]);
                notes.extend(valve.notes(&own_id, is_labelled(joined, tree, source)));
                valve_cuts.extend(&valve.cuts);
                (draft::Kind::Component(valve.drafted()), None)
            }
            Role::End(_) => {
                let (kind, stub) = end(vertex);
                (kind, Some(stub))
            }
            _ => (draft::Kind::Junction, None),
        };
        route.nodes.push(placed);
        nodes.push(Node { id: own_id, parent: Some(run_of[parent]), kind, origin: None });
        stubs.push(stub);
        segments.push(Vec::new());
        run_of[vertex] = nodes.len() - 1;
    }
    let runs = nodes.iter().zip(segments).filter(|(node, _)| node.role() != NodeRole::Terminal);
    route.runs = runs.map(|(node, segments)| Run { node: node.id.clone(), segments }).collect();
    let line = Line {
        service: service.cloned(),
        class: sizes.class.filter(|class| class.name != catalogue.default_class().name).map(|class| class.name.clone()),
        insulation: components.iter().map(|component| component.insulation).fold(0.0, f64::max),
        fall,
        no_pockets: None,
        size_rows: size_rows(&order, tree.vertices.len(), &sizes, size),
        nodes,
    };
    let parts = components.into_iter().map(existing_part).collect();
    let has_listed_outlets = network.iter().any(|&index| sizes.is_listed_outlet(joined, index));
    Some(Recovered { line, route, parts, stubs, valve_cuts, has_listed_outlets, notes })
}
