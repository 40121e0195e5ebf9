//! Between the solver's trees and the pipe spec's routes.

use wdp_geometry::{Joint, SAME_POINT, Shape, Tree, rounded};
use wdp_model::vector::{distance, reversed};
use wdp_model::{NO_CUT, Nozzle, OrderBy, Point, Route, Segment, Version};

use super::state::Routed;
use super::{Piece, Pipework};
use crate::problem::{Item, Kind, Net, Problem};

pub fn route_of(net: &Net, tree: &Tree, version: Version) -> Route {
    let pipework = Pipework::new(net, tree);
    let segments = |straight: usize| {
        let ([mut from, end], whole) = (tree.ends(straight), &pipework.straights[straight]);
        let segment = |piece: Piece| {
            let to = if piece.span.1 > whole.length - NO_CUT { end } else { whole.line.at(piece.span.1).map(rounded) };
            let radius = (!piece.size.is_same_size(&net.branch.size)).then_some(piece.size.radius);
            Segment { from: std::mem::replace(&mut from, to), to, radius }
        };
        let mut segments: Vec<Segment> = pipework.pieces(straight).map(segment).collect();
        for (end, nozzle) in pipework.nozzles(straight).into_iter().enumerate() {
            nozzle.into_iter().for_each(|nozzle| follow_reducer(net, nozzle.nozzle, end, &mut segments));
        }
        segments
    };
    let mut route = tree.route(net.main, net.branch, segments, |joint| pipework.body(joint));
    let mut joints: Vec<usize> = (0..tree.len()).filter(|&joint| tree.joints[joint].node.is_some()).collect();
    joints.order_by_key(|&joint| tree.joints[joint].node);
    for (placed, joint) in route.nodes.iter_mut().zip(joints) {
        let end = tree.joints[joint].node.and_then(|node| net.ends[node].as_ref());
        placed.at = end.filter(|end| end.nozzle.flat.is_some()).map_or(placed.at, |end| end.nozzle.at.map(rounded));
        if let Some(component) = pipework.component(joint).filter(|_| version >= Version::Three) {
            let way = pipework.straights[joint].line.way;
            placed.flow = Some(if component.is_reversed { reversed(way) } else { way });
            placed.type_name = Some(component.type_name.clone());
        }
    }
    route
}

/// Takes one end of a straight's segments from its pipe's axis to a nozzle that has an eccentric reducer.
fn follow_reducer(net: &Net, nozzle: &Nozzle, end: usize, segments: &mut Vec<Segment>) {
    let Some(axis) = net.branch.eccentric_axis(nozzle) else { return };
    let ([near, far], at) = (axis.map(|kink| kink.map(rounded)), nozzle.at.map(rounded));
    if let (0, Some(first)) = (end, segments.first_mut()) {
        let radius = first.radius;
        first.from = far;
        segments.splice(..0, [[at, near], [near, far]].map(|[from, to]| Segment { from, to, radius }));
    } else if let Some(last) = segments.last_mut() {
        let radius = last.radius;
        last.to = far;
        segments.extend([[far, near], [near, at]].map(|[from, to]| Segment { from, to, radius }));
    }
}

/// As much of an old route as still fits the branch's tree. It need not be sound.
pub fn trunk_of(net: &Net, route: &Route) -> Tree {
    let old = Tree::of_route(route, net.branch, true);
    let kinks: Vec<Point> =
        net.ends.iter().flatten().filter_map(|end| net.branch.eccentric_axis(end.nozzle)).flatten().collect();
    let (children, mut trunk) = (old.children(), Tree::default());
    let mut waiting: Vec<(usize, Option<usize>)> = old.joint_of(0).map(|root| (root, None)).into_iter().collect();
    while let Some((joint, parent)) = waiting.pop() {
        let Joint { at, node, spindle, .. } = old.joints[joint];
        let node = node.filter(|&node| net.demands[node].terminals > 0);
        // The solver's straight runs on through an eccentric reducer.
        let end = node.and_then(|node| net.ends[node].as_ref()).filter(|end| end.nozzle.flat.is_some());
        let at = end.filter(|end| distance(end.nozzle.at, at) <= SAME_POINT).map_or(at, |end| end.at);
        if node.is_none() && kinks.iter().any(|&kink| distance(kink, at) <= SAME_POINT) {
            waiting.extend(children[joint].iter().rev().map(|&child| (child, parent)));
            continue;
        }
        let before: Option<&Joint> = parent.map(|parent| &trunk.joints[parent]);
        let joint_now = Joint {
            parent,
            spindle,
            ..Joint::new(at, node, before.map_or(0, |before| before.node.unwrap_or(before.run)))
        };
        let is_misplaced = |node: usize| net.parents[node] != joint_now.run || trunk.joint_of(node).is_some();
        if node.is_some_and(is_misplaced) || before.is_some_and(|before| before.at == joint_now.at) {
            continue;
        }
        if !node.is_some_and(|node| net.is_terminal(node)) {
            waiting.extend(children[joint].iter().rev().map(|&child| (child, Some(trunk.len()))));
        }
        trunk.joints.push(joint_now);
    }
    trunk.ripped(net.branch, |_| false).0
}

/// A valid old route, taking all the room that it states.
pub fn as_kept(problem: &Problem, net: &Net, route: &Route) -> Routed {
    let tree = trunk_of(net, route);
    let pipework = Pipework::new(net, &tree);
    let item = |ends: [Point; 2], radius: f64, kind: Kind| Item { shape: Shape::Segment(ends), radius, kind, joint: 0 };
    let mut items = pipework.items();
    items.retain(|item| item.kind != Kind::Pipe);
    for segment in route.runs.iter().flat_map(|run| &run.segments) {
        items.push(item(
            [segment.from, segment.to],
            segment.radius.unwrap_or(route.radius) + net.branch.size.insulation,
            Kind::Pipe,
        ));
    }
    for joint in tree.straights() {
        let straight = &pipework.straights[joint];
        let heads = pipework.pieces(joint).filter(|piece| piece.size.radius > straight.size.radius);
        items.extend(heads.map(|head| Item {
            shape: pipework.shape_of(&head),
            radius: head.size.outer_radius(),
            kind: Kind::Pipe,
            joint,
        }));
        if net.rules.through.iter().any(|rule| rule.edge > 0.0) {
            items.extend(pipework.holes(joint, &problem.sweep_steel(net, &pipework.probe(joint, straight.size))));
        }
        let old = route.nodes.iter().find(|old| tree.joints[joint].node.is_some_and(|node| net.id(node) == old.id));
        if let Some(body) = old.and_then(|old| old.body).filter(|&body| Some(body) != pipework.body(joint)) {
            let ends = [-0.5, 0.5].map(|half| straight.line.at(straight.length + half * body.length));
            items.push(item(ends, body.diameter / 2.0, Kind::Fitting));
        }
    }
    let rod = 1.0 + net.rules.supports.as_ref().map_or(0.0, |rule| rule.thickness / 2.0);
    items.extend(route.supports.iter().map(|support| item([support.at, support.anchor], rod, Kind::Rod)));
    let costs = pipework.straights.iter().map(|straight| straight.length).collect();
    Routed::new(net, tree.clone(), costs, items)
}
