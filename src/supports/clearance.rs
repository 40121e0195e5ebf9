//! Whether a rod or a rack's bar for one branch is clear of steel, pipe and zones.

use wdp_geometry::{BoxTree, Line, NUDGE, ON_LINE, Shape};
use wdp_model::vector::{along, distance, minus};
use wdp_model::{Bar, Clamp, Point, Supports, Triangle};

use crate::pipework::{Pipework, Traffic};
use crate::problem::{Item, Kind};
use crate::steel::{Anchors, Owner};

/// A rod keeps this far from other pipes.
const ROD_GAP: f64 = 5.0;
/// A bar, which lies against its own pipes, need only miss the rest. So need a rod miss the steel.
const MISS: f64 = 0.1;

pub struct Clearance<'a> {
    pub traffic: &'a Traffic<'a>,
    pub anchors: &'a Anchors,
    pub pipework: &'a Pipework<'a>,
    pub rule: &'a Supports,
    own: BoxTree<Item>,
}

impl<'a> Clearance<'a> {
    pub fn new(traffic: &'a Traffic<'a>, anchors: &'a Anchors, pipework: &'a Pipework<'a>, rule: &'a Supports) -> Self {
        Self { traffic, anchors, pipework, rule, own: BoxTree::new(pipework.items(), Item::bounds) }
    }

    /// Whether rule 25 gives supports a thickness, and with it keeps them off elbows and each other.
    pub fn is_thick(&self) -> bool {
        self.rule.thickness > 0.0
    }

    /// For a rod whose axis meets no steel before its anchor.
    pub fn is_rod_clear(&self, clamp: &Clamp) -> bool {
        let (rod, half) = (clamp.rod(), self.rule.thickness / 2.0);
        let (shape, gap) = (Shape::Segment(rod), half + ROD_GAP);
        let touches = |item: &Item| {
            shape.is_near(&item.shape, item.radius + gap) && !(self.is_thick() && item.clears_as_cylinder(&shape, gap))
        };
        let is_own_in_the_way = |item: &Item| {
            let beside = item.radius + half + ROD_GAP.min(clamp.radius);
            let is_at_clamp = item.is_solid() && item.shape.is_near(&Shape::Segment([clamp.at; 2]), beside);
            match body_axis(item) {
                _ if !is_at_clamp => touches(item),
                Some(axis) => !is_between_faces(clamp.at, axis) && !item.clears_as_cylinder(&shape, half + MISS),
                None => false,
            }
        };
        let is_in_the_way =
            |net: Option<usize>, item: &Item| if self.is_own(net) { is_own_in_the_way(item) } else { touches(item) };
        let shank = clamp.shank(self.rule.thickness);
        let is_blocked = self.anchors.crosses_keep_out(rod[0], rod[1])
            || self.any_near(&shape, gap, is_in_the_way)
            || self.is_thick() && self.meets_steel(&Shape::Segment(shank), half + MISS)
            || self.is_in_steel(shank);
        !is_blocked
    }

    /// `rack` has each net with its clamp. Nothing may lie between its pipes either, down to the bar.
    pub fn is_bar_clear(&self, rack: &[(usize, Clamp)], bar: &Bar) -> bool {
        let (shape, gap) = (Shape::Segment(bar.ends), self.rule.thickness / 2.0 + MISS);
        let [first, last] = bar.outermost.map(|member| rack[member].1.at);
        let between = [[first, last, bar.ends[1]], [first, bar.ends[1], bar.ends[0]]].map(Shape::Triangle);
        let is_in_the_way = |net: Option<usize>, item: &Item| {
            let mut clamps = rack.iter().filter(|&&(on_rack, _)| Some(on_rack) == net).peekable();
            let is_stranger = clamps.peek().is_none();
            let holds = |(_, clamp): &(usize, Clamp)| item.shape.is_near(&Shape::Segment([clamp.at; 2]), item.radius);
            match (item.kind, body_axis(item)) {
                (Kind::Room, _) => self.is_thick() && shape.is_near(&item.shape, gap),
                (Kind::Pipe, _) if clamps.any(holds) => false,
                (_, Some(_)) => !item.clears_as_cylinder(&shape, gap),
                _ if is_stranger && between.iter().any(|part| part.is_near(&item.shape, item.radius + MISS)) => true,
                _ => shape.is_near(&item.shape, item.radius + gap),
            }
        };
        let window = Shape::Box(between[0].bounds().union(&shape.bounds()));
        let is_blocked = self.is_thick() && self.anchors.crosses_keep_out(bar.ends[0], bar.ends[1])
            || self.any_near(&window, gap, is_in_the_way)
            || self.meets_steel(&shape, gap)
            || between.iter().any(|part| self.meets_steel(part, NUDGE));
        !is_blocked
    }

    fn is_own(&self, net: Option<usize>) -> bool {
        net == Some(self.pipework.net.index)
    }

    /// Whether any pipe, fitting or access box near a shape passes a test, which is also given its net. A main has none.
    /// Unlike the branch's pipe, its supports have no leave to meet the lines that it is tied to.
    fn any_near(&self, shape: &Shape, gap: f64, passes: impl Fn(Option<usize>, &Item) -> bool) -> bool {
        let (Traffic { problem, state, .. }, window) = (self.traffic, shape.bounds().grown(gap));
        let any_of = |net: usize, items: &BoxTree<Item>| {
            let mut near = items.near(&window).into_iter().filter(|item| item.is_solid() || item.kind == Kind::Room);
            near.any(|item| passes(Some(net), item))
        };
        let mut mains = problem.fixtures.near(&window).into_iter().filter(|(owner, _)| matches!(owner, Owner::Main(_)));
        let mut others = state.index.near(&window).into_iter().filter(|&&(net, _)| !self.is_own(Some(net)));
        any_of(self.pipework.net.index, &self.own)
            || mains.any(|(_, item)| passes(None, item))
            || others.any(|&(net, _)| any_of(net, &state.routed[net].items))
    }

    fn meets_steel(&self, shape: &Shape, gap: f64) -> bool {
        let (steel, bounds) = (&self.traffic.problem.steel, shape.bounds());
        let is_near = |triangle: &Triangle| shape.is_near(&Shape::Triangle(triangle.corners), gap);
        let mut parts = steel.parts_near(&bounds, gap).into_iter().filter(|&part| self.pipework.net.minds(part));
        parts.any(|part| steel.parts[part].find(&bounds, gap, is_near).is_some())
    }

    /// Pipe may run inside its nozzle's equipment, but can't be held there.
    fn is_in_steel(&self, [from, to]: [Point; 2]) -> bool {
        let (steel, middle) = (&self.traffic.problem.steel, along(from, minus(to, from), 0.5));
        steel.solid_at(middle, |part| self.pipework.net.minds(part)).is_some()
    }
}

/// Of a component's body or a flange, which is a cylinder with flat ends.
fn body_axis(item: &Item) -> Option<[Point; 2]> {
    match (item.kind, item.shape) {
        (Kind::Fitting, Shape::Segment(axis)) => Some(axis),
        _ => None,
    }
}

fn is_between_faces(at: Point, [from, to]: [Point; 2]) -> bool {
    let (ahead, aside) = Line::between(from, to).place_of(at);
    (0.0..=distance(from, to)).contains(&ahead) && aside <= ON_LINE
}
