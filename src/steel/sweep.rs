//! What a pipe meets as it is pushed along a line.

use wdp_geometry::{Line, Shape, Span};
use wdp_model::vector::Vector;
use wdp_model::{Nozzle, Point};

use super::Role;

/// What it costs to pass through something that can't be passed, when a route is sought only to name it.
pub const BREACH_COST: f64 = 1e5;

/// A straight to try.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    /// What each part is to this pipe.
    pub roles: &'a [Role],
    pub needs_supports: bool,
    pub line: Line,
    pub length: f64,
    /// Over the insulation.
    pub radius: f64,
    /// The source at its start and the terminal at its end, if it has them.
    pub ends: [Option<&'a End<'a>>; 2],
    /// Those whose equipment it may touch. A bolted component or an olet may lie between.
    pub touches: [Option<&'a End<'a>>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    Part(usize),
    /// A shape, and the distance that the centreline keeps from it.
    Traffic {
        owner: Owner,
        shape: Shape,
        reach: f64,
    },
    /// There is no steel to hang the pipe from.
    OpenAir,
}

#[derive(Clone, Copy, Debug)]
pub struct Charge {
    pub at: f64,
    pub cost: f64,
    pub obstacle: Obstacle,
}

/// The way through one wall.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    /// No fitting's centre may be here.
    pub near: Span,
    /// Nor any part of a fitting here.
    pub inside: Span,
    /// The steel that its hole must leave to others.
    pub edge: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Sweep {
    /// How far the pipe gets.
    pub reach: f64,
    pub blocker: Option<Obstacle>,
    pub passages: Vec<Passage>,
    pub charges: Vec<Charge>,
    /// Stretches that cost a factor times their length.
    pub factors: Vec<(Span, f64)>,
    /// Stretches that a hole or a hollow part holds.
    pub held: Vec<Span>,
    /// Stretches that nothing could hold, in order.
    pub unheld: Vec<Span>,
    /// Stretches that lie beside a parallel pipe.
    pub beside: Vec<Span>,
    /// Whether obstacles are charged for, rather than stopping the pipe.
    pub may_breach: bool,
    /// Whether the straight is known to end where the probe does.
    pub is_final: bool,
}

impl<'a> Probe<'a> {
    pub fn ending_at(mut self, end: Option<&'a End<'a>>) -> Self {
        (self.ends[1], self.touches[1]) = (end, end);
        self
    }

    pub fn end_point(&self) -> Point {
        self.line.at(self.length)
    }
}

impl Sweep {
    pub fn reset(&mut self, length: f64) {
        (self.reach, self.blocker) = (length, None);
        self.passages.clear();
        self.charges.clear();
        self.factors.clear();
        self.held.clear();
        self.unheld.clear();
        self.beside.clear();
    }

    pub fn block(&mut self, at: f64, obstacle: Obstacle) {
        if self.may_breach {
            if at < self.reach && !self.charges.iter().any(|charge| charge.obstacle == obstacle) {
                self.charges.push(Charge { at: at.max(0.0), cost: BREACH_COST, obstacle });
            }
        } else if at < self.reach {
            (self.reach, self.blocker) = (at, Some(obstacle));
        }
    }

    /// Whether a straight can span this part of the sweep, with fittings that take `lead` and `tail` at its two ends.
    pub fn has_room(&self, (from, at): Span, lead: f64, tail: f64) -> bool {
        let is_clear = |&Passage { near, inside, .. }: &Passage| {
            at <= near.0 && at + tail <= inside.0
                || at >= near.1 && at - tail >= inside.1 && from + lead <= inside.0
                || from >= near.1 && from > 0.0
        };
        at <= self.reach && self.passages.iter().all(is_clear)
    }

    /// Where the pipe is stopped or made dearer after `from`, and by what.
    pub fn obstructions(&self, from: f64) -> impl Iterator<Item = (f64, Obstacle)> {
        let charges = self.charges.iter().map(|charge| (charge.at, charge.obstacle));
        let unheld =
            self.unheld.iter().map(move |span| (span.0.max(from), span.1)).filter(|span| span.1 - span.0 > 500.0);
        let open_air = unheld.map(|span| (span.0 + 400.0, Obstacle::OpenAir));
        let all = charges.chain(open_air).chain(self.blocker.map(|blocker| (self.reach, blocker)));
        all.filter(|&(at, _)| at <= self.reach)
            .map(|(at, obstacle)| (at.max(0.0), obstacle))
            .filter(move |&(at, _)| at >= from)
    }

    /// The weighted length of a part of the sweep, and its charges.
    pub fn cost_of(&self, (from, to): Span) -> f64 {
        let charges = self.charges.iter().filter(|charge| from <= charge.at && charge.at < to);
        charges.fold(self.weighted_length((from, to)), |sum, charge| sum + charge.cost)
    }

    fn weighted_length(&self, (mut from, end): Span) -> f64 {
        let mut total = 0.0;
        while from < end {
            let edges = self.factors.iter().flat_map(|&((first, last), _)| [first, last]);
            let to = edges.filter(|&edge| edge > from).fold(end, f64::min);
            let covering = self.factors.iter().filter(|((first, last), _)| *first <= from && to <= *last);
            total += covering.map(|&(_, factor)| factor).reduce(f64::max).unwrap_or(1.0) * (to - from);
            from = to;
        }
        total
    }
}

/// Sorts spans, and joins those that overlap.
pub fn merge(spans: &mut Vec<Span>) {
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    spans.dedup_by(|next, kept| {
        let overlaps = next.0 <= kept.1;
        if overlaps {
            kept.1 = kept.1.max(next.1);
        }
        overlaps
    });
}

/// How much of some disjoint spans lies within another.
pub fn length_within(spans: &[Span], (from, to): Span) -> f64 {
    spans.iter().fold(0.0, |sum, &(first, last)| sum + (last.min(to) - first.max(from)).max(0.0))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Owner {
    Main(usize),
    Zone(usize),
    /// The pipe that any layout has at a source or terminal.
    Nozzle {
        net: usize,
        node: usize,
    },
    Net(usize),
}

/// A source or a terminal, with what is bolted to it.
pub struct End<'a> {
    pub nozzle: &'a Nozzle,
    /// The nozzle's place, moved onto its pipe's axis where an eccentric reducer parts the two.
    pub at: Point,
    /// The components that are bolted to it, outwards, each with its distance.
    pub chain: Vec<(usize, f64)>,
    /// How much of its straight is its flange and reducers, or its chain; and that with the chain's straight run.
    pub port: f64,
    pub taken: f64,
    /// The headings that its straight may have.
    pub ways: Vec<Vector>,
    /// The parts that its straight may touch, in order.
    pub equipment: Vec<usize>,
}

impl End<'_> {
    pub fn is_equipment(&self, part: usize) -> bool {
        self.equipment.binary_search(&part).is_ok()
    }
}
