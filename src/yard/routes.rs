//! Between the solver's trees and the pipe spec's routes.

use rustc_hash::FxHashMap;
use wdp_geometry::{Line, PointKey, Shape, key_of, rounded};
use wdp_model::vector::distance;
use wdp_model::{NO_CUT, OrderBy, PlacedNode, Point, Route, Run, Segment};

use super::net::Net;
use super::pipework::Pipework;
use super::state::Routed;
use super::traffic::{Item, Kind};
use super::tree::{Joint, Tree};

/// A point that is this near to a segment splits it.
const ON_SEGMENT: f64 = 2e-3;

pub fn route_of(net: &Net, tree: &Tree) -> Route {
    let (pipework, size) = (Pipework::new(net, tree), &net.branch.size);
    let mut runs: Vec<Vec<Segment>> = vec![Vec::new(); net.branch.nodes.len()];
    for straight in tree.straights() {
        let ([mut from, end], whole) = (tree.ends(straight), &pipework.straights[straight]);
        for piece in pipework.pieces(straight) {
            let to = if piece.span.1 > whole.length - NO_CUT { end } else { whole.line.at(piece.span.1).map(rounded) };
            let radius = (!piece.size.is_same_size(size)).then_some(piece.size.radius);
            runs[tree.joints[straight].run].extend((from != to).then_some(Segment { from, to, radius }));
            from = to;
        }
    }
    let mut placed: Vec<(usize, usize)> =
        tree.joints.iter().zip(0..).filter_map(|(joint, index)| Some((joint.node?, index))).collect();
    placed.order_by(Ord::cmp);
    let node = |(node, joint): (usize, usize)| PlacedNode {
        spindle: tree.joints[joint].spindle,
        body: net.is_valve(node).then(|| pipework.straights[joint].ports[1].size.valve_body()),
        ..PlacedNode::new(net.id(node), net.branch.nodes[node].role(), tree.joints[joint].at)
    };
    let runs = runs.into_iter().enumerate().filter(|(_, segments)| !segments.is_empty());
    Route {
        branch: net.branch.id.clone(),
        pipeline: if net.main.is_line() { String::new() } else { net.main.id.clone() },
        radius: size.radius,
        nodes: placed.into_iter().map(node).collect(),
        runs: runs.map(|(node, segments)| Run { node: net.id(node).to_owned(), segments }).collect(),
        supports: Vec::new(),
    }
}

/// As much of an old route as still fits the branch's tree. It need not be sound.
pub fn tree_of(net: &Net, route: &Route) -> Tree {
    let numbers: FxHashMap<&str, usize> = net.branch.nodes.iter().map(|node| &*node.id).zip(0..).collect();
    let known = route.nodes.iter().filter_map(|old| Some((*numbers.get(&*old.id)?, old)));
    let known =
        known.filter(|(node, old)| old.role == net.branch.nodes[*node].role() && net.demands[*node].terminals > 0);
    let nodes: FxHashMap<PointKey, (usize, &PlacedNode)> =
        known.clone().map(|(node, old)| (key_of(old.at), (node, old))).collect();
    let Some((_, root)) = known.clone().find(|(node, _)| *node == 0) else { return Tree::default() };

    let segments = || route.runs.iter().flat_map(|run| &run.segments);
    let points: Vec<Point> =
        segments().flat_map(|segment| [segment.from, segment.to]).chain(known.map(|(_, old)| old.at)).collect();
    let mut links: FxHashMap<PointKey, Vec<Point>> = FxHashMap::default();
    for segment in segments() {
        let (line, length) = (Line::between(segment.from, segment.to), distance(segment.from, segment.to));
        let places = points.iter().map(|&point| (line.place_of(point), point));
        let mut stops: Vec<_> = places
            .filter(|((at, aside), _)| *aside <= ON_SEGMENT && (-ON_SEGMENT..=length + ON_SEGMENT).contains(at))
            .collect();
        stops.order_by(|a, b| a.0.0.total_cmp(&b.0.0));
        stops.dedup_by_key(|stop| key_of(stop.1));
        for pair in stops.windows(2) {
            links.entry(key_of(pair[0].1)).or_default().push(pair[1].1);
            links.entry(key_of(pair[1].1)).or_default().push(pair[0].1);
        }
    }

    let mut tree = Tree { joints: vec![Joint::new(root.at, Some(0), 0)] };
    let mut waiting = vec![(0, links.remove(&key_of(root.at)).unwrap_or_default())];
    while let Some((parent, next)) = waiting.pop() {
        let run = tree.joints[parent].node.unwrap_or(tree.joints[parent].run);
        for at in next {
            let node = nodes.get(&key_of(at));
            let Some(onward) =
                links.remove(&key_of(at)).filter(|_| node.is_none_or(|(node, _)| net.parents[*node] == run))
            else {
                continue;
            };
            waiting.extend(node.is_none_or(|(node, _)| !net.is_terminal(*node)).then_some((tree.len(), onward)));
            let spindle = node.and_then(|(_, old)| old.spindle);
            tree.joints.push(Joint { parent, spindle, ..Joint::new(at, node.map(|(node, _)| *node), run) });
        }
    }
    tree.ripped(net, |_| false).0
}

/// A valid old route, taking all the room that it states.
pub fn kept(net: &Net, route: &Route) -> Routed {
    let tree = tree_of(net, route);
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
        let old = route.nodes.iter().find(|old| tree.joints[joint].node.is_some_and(|node| net.id(node) == old.id));
        if let Some(body) = old.and_then(|old| old.body) {
            items.push(item(
                [-0.5, 0.5].map(|half| straight.line.at(straight.length + half * body.length)),
                body.diameter / 2.0,
                Kind::Fitting,
            ));
        }
    }
    items.extend(route.supports.iter().map(|support| item([support.at, support.anchor], 1.0, Kind::Rod)));
    let costs = pipework.straights.iter().map(|straight| straight.length).collect();
    Routed::new(net, tree.clone(), costs, items)
}
