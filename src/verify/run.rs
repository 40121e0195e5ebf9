//! Turns a run's segments, however they were written, into fittings joined by straights.

use std::collections::BTreeMap;

use wdp_model::{Bounds, Direction, Point, Segment};

use crate::geometry::Shape;
use crate::index::Index;

/// A point to a tenth of the tolerance. Pipes join only where these are equal.
pub(super) type Spot = [i64; 3];

const SPOTS_PER_MILLIMETRE: f64 = 1e4;

pub(super) fn spot_of(point: Point) -> Spot {
    point.map(|value| (value * SPOTS_PER_MILLIMETRE).round() as i64)
}

pub(super) fn point_of(spot: Spot) -> Point {
    spot.map(|value| value as f64 / SPOTS_PER_MILLIMETRE)
}

/// Whether a point is finite, and near enough to the origin for spots to be exact.
pub(super) fn is_measurable(point: Point) -> bool {
    point.iter().all(|value| value.abs() < 1e11)
}

fn heading(from: Spot, to: Spot) -> Option<Direction> {
    let mut changes = (0..3).filter(|&axis| from[axis] != to[axis]);
    let axis = changes.next()?;
    changes.next().is_none().then(|| Direction::along(axis, to[axis] > from[axis]))
}

/// For each fitting, the next fitting in each of the six directions.
pub(super) struct RunGraph(BTreeMap<Spot, [Option<Spot>; 6]>);

/// What is wrong with a run's segments, and where.
pub(super) type Flaw = (&'static str, Point);

impl RunGraph {
    /// `nodes` are the places of the run's parent and children.
    pub fn new(segments: &[Segment], nodes: &[Spot]) -> Result<Self, Flaw> {
        let mut lines = Vec::with_capacity(segments.len());
        for segment in segments {
            let ends = [spot_of(segment.from), spot_of(segment.to)];
            if ends[0] == ends[1] {
                return Err(("has a segment of no length", segment.from));
            }
            let way = heading(ends[0], ends[1]).ok_or(("has a segment that is not axis-parallel", segment.from))?;
            lines.push((way.axis(), ends));
        }
        let boxes: Vec<Bounds> = lines.iter().map(|(_, ends)| ends.map(point_of).bounds()).collect();
        let index = Index::new(boxes.iter().copied());

        let mut stops: Vec<Vec<Spot>> = vec![Vec::new(); lines.len()];
        for &spot in lines.iter().flat_map(|(_, ends)| ends).chain(nodes) {
            index.touching(&[point_of(spot); 2].bounds(), |line| stops[line].push(spot));
        }
        let mut graph = Self(BTreeMap::new());
        for (stops, &(axis, _)) in stops.iter_mut().zip(&lines) {
            stops.sort_unstable();
            stops.dedup();
            for pair in stops.windows(2) {
                if graph.link(pair[0], Direction::along(axis, true), pair[1]) {
                    return Err(("has segments that overlap", point_of(pair[0])));
                }
            }
        }
        for (own, bounds) in boxes.iter().enumerate() {
            let mut crossing = None;
            index.touching(bounds, |other| {
                let at = std::array::from_fn(|i| bounds.min[i].max(boxes[other].min[i]));
                if other != own && !graph.0.contains_key(&spot_of(at)) {
                    crossing = Some(at);
                }
            });
            if let Some(at) = crossing {
                return Err(("has segments that cross", at));
            }
        }
        graph.join_in_line(nodes);
        Ok(graph)
    }

    /// Returns whether there was a pipe that way already.
    fn link(&mut self, from: Spot, way: Direction, to: Spot) -> bool {
        self.0.entry(to).or_default()[way.opposite() as usize] = Some(from);
        self.0.entry(from).or_default()[way as usize].replace(to).is_some()
    }

    fn join_in_line(&mut self, nodes: &[Spot]) {
        for spot in self.0.keys().copied().collect::<Vec<_>>() {
            if let [(way, ahead), (back, behind)] = self.neighbours(spot).collect::<Vec<_>>()[..]
                && back == way.opposite()
                && !nodes.contains(&spot)
            {
                self.0.remove(&spot);
                self.link(behind, way, ahead);
            }
        }
    }

    pub fn spots(&self) -> impl Iterator<Item = Spot> {
        self.0.keys().copied()
    }

    pub fn neighbours(&self, spot: Spot) -> impl Iterator<Item = (Direction, Spot)> {
        let next = self.0.get(&spot).copied().unwrap_or_default();
        Direction::ALL.into_iter().zip(next).filter_map(|(way, next)| Some((way, next?)))
    }

    /// The directions in which pipes leave a spot.
    pub fn ways(&self, spot: Spot) -> Vec<Direction> {
        self.neighbours(spot).map(|(way, _)| way).collect()
    }

    /// Every straight, led away from `nodes[0]`, and a flaw if they are not one tree through all the nodes.
    pub fn straights(&self, nodes: &[Spot]) -> (Vec<[Spot; 2]>, Option<Flaw>) {
        let (mut straights, mut flaw) = (Vec::new(), None);
        let mut is_done = BTreeMap::new();
        for start in nodes.iter().copied().chain(self.spots()) {
            if is_done.contains_key(&start) {
                continue;
            }
            if start != nodes[0] {
                let what = if nodes.contains(&start) { "does not reach all its nodes" } else { "has loose pipe" };
                flaw.get_or_insert((what, point_of(start)));
            }
            let mut waiting = vec![start];
            is_done.insert(start, false);
            while let Some(spot) = waiting.pop() {
                is_done.insert(spot, true);
                for (_, next) in self.neighbours(spot) {
                    match is_done.get(&next) {
                        Some(true) => continue,
                        Some(false) => _ = flaw.get_or_insert(("has a loop", point_of(next))),
                        None => {
                            is_done.insert(next, false);
                            waiting.push(next);
                        }
                    }
                    straights.push([spot, next]);
                }
            }
        }
        (straights, flaw)
    }
}
