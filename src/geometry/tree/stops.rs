//! A run as a graph: the points where its segments end or its nodes lie, and the pipe between them.

use std::collections::HashMap;

use wdp_model::vector::{degrees_between, distance, dot, heading, minus};
use wdp_model::{OrderBy, Point, Run};

use crate::distance::point_segment;
use crate::ticks::{Spot, TICKS_PER_MM, point, spot};
use crate::tolerance::{PARALLEL, SAME_POINT};

/// General pipe goes straight on at a point where it turns by no more than this many degrees,
const LEAST_TURN: f64 = 0.05;
/// or that lies no further than this from the line between its neighbours.
const LEAST_KINK: f64 = 0.005;

pub struct Stops {
    /// Sorted.
    spots: Vec<Spot>,
    /// For each spot, the stop that stands for it.
    merged: Vec<usize>,
    is_general: bool,
    /// For each stop, the next stops along the run's segments, in an order that depends on their places alone.
    pub neighbours: Vec<Vec<usize>>,
    radii: HashMap<[usize; 2], f64>,
}

pub fn segment_ends(run: &Run) -> impl Iterator<Item = Spot> {
    run.segments.iter().flat_map(|segment| [spot(segment.from), spot(segment.to)])
}

impl Stops {
    /// `radius` is that of the segments that state none.
    pub fn of(run: &Run, nodes: impl Iterator<Item = Spot>, radius: f64, is_general: bool) -> Self {
        let mut spots: Vec<Spot> = segment_ends(run).chain(nodes).collect();
        spots.sort_unstable();
        spots.dedup();
        let (merged, neighbours) = ((0..spots.len()).collect(), vec![Vec::new(); spots.len()]);
        let mut stops = Self { spots, merged, is_general, neighbours, radii: HashMap::new() };
        let chains = if is_general {
            stops.merge_near_points();
            run.segments.iter().map(|segment| stops.near_segment(segment.from, segment.to)).collect()
        } else {
            stops.on_axis_segments(run)
        };
        for (segment, chain) in run.segments.iter().zip(chains) {
            chain.windows(2).for_each(|pair| stops.link(pair[0], pair[1], segment.radius.unwrap_or(radius)));
        }
        for list in &mut stops.neighbours {
            list.sort_unstable();
            list.dedup();
        }
        stops
    }

    pub fn at(&self, at: Spot) -> usize {
        self.merged[self.spots.partition_point(|other| *other < at)]
    }

    pub fn place(&self, stop: usize) -> Point {
        point(self.spots[stop])
    }

    pub fn radius_between(&self, one: usize, other: usize) -> f64 {
        self.radii[&[one.min(other), one.max(other)]]
    }

    /// Whether the pipe goes straight on through a stop.
    pub fn is_in_line(&self, stop: usize) -> bool {
        let [one, other] = self.neighbours[stop][..] else { return false };
        let [before, at, after] = [one, stop, other].map(|stop| self.place(stop));
        if self.is_general {
            degrees_between(heading(before, at), heading(at, after)) <= LEAST_TURN
                || point_segment(at, [before, after]) <= LEAST_KINK
        } else {
            dot(heading(before, at), heading(at, after)) > PARALLEL
        }
    }

    fn link(&mut self, one: usize, other: usize, radius: f64) {
        self.neighbours[one].push(other);
        self.neighbours[other].push(one);
        let known = self.radii.entry([one.min(other), one.max(other)]).or_insert(radius);
        *known = known.max(radius);
    }

    /// The stops whose x is between these, or near enough to matter.
    fn across(&self, low: f64, high: f64) -> std::ops::Range<usize> {
        let [first, last] = [low - 2.0 * SAME_POINT, high + 2.0 * SAME_POINT]
            .map(|x| self.spots.partition_point(|at| (at[0] as f64) < x * TICKS_PER_MM));
        first..last
    }

    fn merge_near_points(&mut self) {
        for stop in 0..self.spots.len() {
            let at = self.place(stop);
            let mut earlier = self.across(at[0], at[0]).start..stop;
            if let Some(twin) = earlier.find(|&other| distance(self.place(other), at) <= SAME_POINT) {
                self.merged[stop] = self.merged[twin];
            }
        }
    }

    /// The stops on a segment in any direction, in their order along it.
    fn near_segment(&self, from: Point, to: Point) -> Vec<usize> {
        let candidates = self.across(from[0].min(to[0]), from[0].max(to[0]));
        let near = candidates.filter(|&stop| point_segment(self.place(stop), [from, to]) <= SAME_POINT);
        let mut chain: Vec<usize> = near.map(|stop| self.merged[stop]).collect();
        let progress = |stop: usize| dot(minus(self.place(stop), from), minus(to, from));
        chain.order_by(|&a, &b| progress(a).total_cmp(&progress(b)).then(a.cmp(&b)));
        chain.dedup();
        chain
    }

    /// For each segment, the stops that lie exactly on it.
    fn on_axis_segments(&self, run: &Run) -> Vec<Vec<usize>> {
        let turned = |axis: usize, stop: Spot| [stop[(axis + 1) % 3], stop[(axis + 2) % 3], stop[axis]];
        let lines: [Vec<(Spot, usize)>; 3] = std::array::from_fn(|axis| {
            let mut line: Vec<_> = self.spots.iter().zip(0..).map(|(&stop, i)| (turned(axis, stop), i)).collect();
            line.sort_unstable();
            line
        });
        let chain = |from: Spot, to: Spot| match (0..3).find(|&axis| turned(axis, from)[..2] == turned(axis, to)[..2]) {
            Some(axis) => {
                let [first, last] = [from.min(to), from.max(to)]
                    .map(|end| lines[axis].partition_point(|(stop, _)| *stop < turned(axis, end)));
                lines[axis][first..=last].iter().map(|(_, stop)| *stop).collect()
            }
            None => vec![self.at(from), self.at(to)],
        };
        run.segments.iter().map(|segment| chain(spot(segment.from), spot(segment.to))).collect()
    }
}
