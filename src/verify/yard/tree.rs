//! Turns a route's segments, however they were written, into one tree that grows from the tap or source.

use std::collections::{BTreeMap, HashMap, HashSet};

use wdp_model::{Bounds, OrderBy, Point, Segment};

use crate::geometry::{Shape, dot, gap_to, minus};
use crate::identity::Matched;
use crate::index::Index;
use crate::run::Flaw;
use crate::violation::{Rule, Violation};

/// A segment passes through a point that is this near to it.
const ON_SEGMENT: f64 = 0.002;

/// The far end of a segment. Parents come before their children.
pub(super) struct Vertex {
    pub at: Point,
    /// Of the segment that leads to it.
    pub radius: f64,
    /// The node whose run that segment is in.
    pub run: usize,
    pub node: Option<usize>,
    pub children: Vec<usize>,
}

/// Pipes join where their coordinates are equal to three decimals.
type Key = [i64; 3];

fn key_of(point: Point) -> Key {
    point.map(|value| (value * 1e3).round() as i64)
}

/// For each place, the next places, with their points and the radius of the pipe to them.
type Links = BTreeMap<Key, BTreeMap<Key, (Point, f64)>>;

pub(super) fn grow(route: &Matched<'_>) -> Result<Vec<Vertex>, Violation> {
    let branch = route.branch;
    let at = route.nodes[0].map_or([0.0; 3], |root| root.at);
    let mut vertices = vec![Vertex { at, radius: 0.0, run: 0, node: Some(0), children: Vec::new() }];
    let mut next = 0;
    while let Some(vertex) = vertices.get(next) {
        if let Some(node) = vertex.node.filter(|&node| !branch.nodes[node].children.is_empty()) {
            let fault = |rule, (flaw, at): Flaw| {
                Violation::new(rule, &[&branch.id], Some(at), format!("the run of {} {flaw}", branch.nodes[node].id))
            };
            let segments = route.runs[node].ok_or_else(|| fault(Rule::Identity, ("is missing", vertex.at)))?;
            add_run(route, node, segments, next, &mut vertices).map_err(|flaw| fault(Rule::Tree, flaw))?;
        }
        next += 1;
    }
    if let pipes @ 2.. = vertices[0].children.len() {
        let message = format!("{pipes} pipes leave the {} of {}", branch.nodes[0].role().name(), branch.id);
        return Err(Violation::new(Rule::Tree, &[&branch.id], Some(at), message));
    }
    Ok(vertices)
}

fn add_run(
    route: &Matched<'_>,
    run: usize,
    segments: &[Segment],
    head: usize,
    vertices: &mut Vec<Vertex>,
) -> Result<(), Flaw> {
    let start = vertices[head].at;
    let placed = route.branch.nodes[run].children.iter().filter_map(|&child| Some((child, route.nodes[child]?.at)));
    let mut wanted = BTreeMap::new();
    for (child, at) in placed.clone() {
        if key_of(at) == key_of(start) || wanted.insert(key_of(at), (child, at)).is_some() {
            return Err(("has two nodes in the same place", at));
        }
    }
    let mut links = links_of(segments, route.route.radius, placed.map(|(_, at)| at).chain([start]))?;
    let (mut waiting, mut seen) = (vec![head], HashSet::from([key_of(start)]));
    while let Some(parent) = waiting.pop() {
        let here = key_of(vertices[parent].at);
        let onward = links.remove(&here).unwrap_or_default();
        if onward.is_empty() {
            return Err(("has an open end", vertices[parent].at));
        }
        for (there, (at, radius)) in onward {
            links.entry(there).or_default().remove(&here);
            if !seen.insert(there) {
                return Err(("has a loop", at));
            }
            let (child, node) = (vertices.len(), wanted.remove(&there).map(|(node, _)| node));
            vertices[parent].children.push(child);
            vertices.push(Vertex { at, radius, run, node, children: Vec::new() });
            if node.is_none() {
                waiting.push(child);
            } else if !links[&there].is_empty() {
                return Err(("carries on past one of its nodes", at));
            }
        }
    }
    let missed = wanted.values().next().map(|&(_, at)| ("does not reach all its nodes", at));
    let loose = links.values().flat_map(BTreeMap::values).next().map(|&(at, _)| ("has loose pipe", at));
    missed.or(loose).map_or(Ok(()), Err)
}

/// Cuts each segment wherever a node or another's end lies on it.
fn links_of(segments: &[Segment], radius: f64, nodes: impl Iterator<Item = Point>) -> Result<Links, Flaw> {
    let mut points = HashMap::new();
    for point in nodes.chain(segments.iter().flat_map(|segment| [segment.from, segment.to])) {
        points.entry(key_of(point)).or_insert(point);
    }
    let points: Vec<(Key, Point)> = points.into_iter().collect();
    let index = Index::new(points.iter().map(|&(_, at)| Bounds { min: at, max: at }));
    let mut links = Links::new();
    for segment in segments {
        let (line, radius) = ([segment.from, segment.to], segment.radius.unwrap_or(radius));
        let mut stops = Vec::new();
        index.touching(&line.bounds().grown(ON_SEGMENT), |point| stops.push(points[point]));
        stops.retain(|&(_, at)| gap_to(at, line) < ON_SEGMENT);
        let along = |at: Point| dot(minus(at, line[0]), minus(line[1], line[0]));
        stops.order_by(|a, b| along(a.1).total_cmp(&along(b.1)).then(a.0.cmp(&b.0)));
        for pair in stops.windows(2) {
            for [(from, _), (to, at)] in [[pair[0], pair[1]], [pair[1], pair[0]]] {
                if links.entry(from).or_default().insert(to, (at, radius)).is_some() {
                    return Err(("has segments that overlap", pair[0].1));
                }
            }
        }
    }
    Ok(links)
}
