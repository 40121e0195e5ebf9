//! The hosts that a maze search aims for, and what is left to pay on the way to them.

use wdp_geometry::{LEAN, Line, SAME_POINT, along_axes, clamped, gaps_between, rounded};
use wdp_model::vector::{along, cross, distance, dot, minus, reversed, unit};
use wdp_model::{Bounds, Direction, OrderBy, Point};

use crate::route::path::search::hosts::{Host, Outlet};
use crate::route::path::search::request::Request;
use crate::route::path::search::tracks::Tracks;

/// A set of directions, with one bit for each.
type Ways = u8;

pub struct Target {
    pub host: usize,
    /// By the direction in which the search arrives.
    pub outlets: [Option<Outlet>; 6],
    pub places: Bounds,
    /// Where the last elbow may be, at the nearest, and what there is to pay from there.
    bounds: Bounds,
    cost_beyond: f64,
    arrivals: Ways,
    /// The least that a path to it costs.
    pub least_cost: f64,
    /// Whether it is a straight that follows no axis.
    pub is_askew: bool,
}

/// The length along the axes from one box to another, and the directions that it takes, but for what a lean makes up.
#[inline]
fn way_between(request: &Request, from: &Bounds, to: &Bounds) -> (f64, Ways) {
    let lean = if request.net.may_skew() { request.net.lean(along_axes(gaps_between(from, to))) } else { LEAN };
    (0..3).fold((0.0, 0), |(length, ways), i| {
        let (ahead, behind) = (to.min[i] - from.max[i], from.min[i] - to.max[i]);
        (length + ahead.max(behind).max(0.0), ways | (u8::from(ahead > lean) | u8::from(behind > lean) << 1) << (2 * i))
    })
}

/// The least cost from a point to any of the targets, through the gates before a stage. `heading` is that of a leg
/// that starts there, and `None` for a path that is about to turn.
pub fn cost_left(request: &Request, targets: &[Target], at: Point, heading: Option<Direction>, stage: usize) -> f64 {
    let (mut from, mut passed, mut taken) = (Bounds::at(at), 0.0, 0);
    for aim in request.stages[..stage].iter().rev().filter_map(|stage| stage.aim) {
        let (length, ways) = way_between(request, &from, &aim);
        (passed, taken) = (passed + length, taken | ways);
        from = Bounds { min: clamped(from.min, &aim), max: clamped(from.max, &aim) };
    }
    let (problem, own) = (request.traffic.problem, heading.map_or(0, |heading| 1 << heading as u8));
    let barred = if request.net.headings.is_drain() { 1 << Direction::PlusZ as u8 } else { 0 };
    let cost = |target: &Target| {
        let (length, ways) = way_between(request, &from, &target.bounds);
        let ways = ways | taken | own;
        let is_u_turn = matches!(ways, 0b11 | 0b1100 | 0b11_0000);
        let straights = ways.count_ones() + u32::from(is_u_turn || ways & target.arrivals == 0);
        let elbows = f64::from(straights - u32::from(heading.is_some()));
        let cost = (passed + length) * problem.cheapest_factor + target.cost_beyond + elbows * problem.bend_cost;
        if ways & barred == 0 { cost } else { f64::INFINITY }
    };
    targets.iter().map(cost).fold(f64::INFINITY, f64::min)
}

impl Target {
    /// `None` if no pipe along the axes can leave the host.
    pub fn new<'a>(request: &Request<'a>, number: usize, host: &Host<'a>) -> Option<Self> {
        let outlet = |arrival: Direction| {
            let way = Some(arrival.opposite().vector()).filter(|way| request.net.headings.lattice.contains(way))?;
            request
                .outlet(host, way)
                .or_else(|| request.first_elbow(host, way))
                .filter(|outlet| !outlet.edges(request.net).is_empty())
        };
        let outlets = Direction::ALL.map(outlet);
        let first = outlets.iter().flatten().next()?;
        let arrivals: Ways = outlets.iter().rev().fold(0, |ways, outlet| ways << 1 | u8::from(outlet.is_some()));
        let places = Bounds::spanning(first.line.at(first.span.0), first.line.at(first.span.1));
        let (mut bounds, mut cost_beyond) =
            (places, first.cost_at(first.line.at(first.span.0)).min(first.cost_at(first.line.at(first.span.1))));
        if arrivals.count_ones() == 1 && first.span.1 == 0.0 {
            // Only a path that starts on the last straight's own line is nearer than this.
            let (ahead, aside) = first.line.place_of(request.goal);
            let stub = first.taken + request.net.stub(request.first_size(host));
            let reach = if request.net.may_skew() { request.widest_offset(host.size) } else { LEAN };
            let stub = if aside <= reach && ahead > 0.0 { stub.min(ahead) } else { stub };
            (bounds, cost_beyond) =
                (Bounds::at(first.line.at(stub)), cost_beyond + stub * request.traffic.problem.cheapest_factor);
        }
        let is_askew = Direction::of_vector(first.line.way).is_none();
        Some(Self { is_askew, host: number, outlets, places, bounds, cost_beyond, arrivals, least_cost: 0.0 })
    }

    /// Whether a path lands on the nozzle of a source.
    pub fn is_source(&self) -> bool {
        self.outlets.iter().flatten().any(|outlet| outlet.is_source)
    }

    /// The cost of the one straight from a point to a source, if that is all that is left.
    pub fn ahead_of(&self, request: &Request, point: Point, arrival: Direction) -> Option<f64> {
        let outlet = self.outlets[arrival as usize].as_ref().filter(|outlet| outlet.is_source)?;
        let (ahead, aside) = outlet.line.place_of(point);
        (ahead > 0.0 && aside <= request.net.lean(ahead)).then_some(ahead * request.traffic.problem.cheapest_factor)
    }

    pub fn nearest_to(&self, point: Point) -> Point {
        clamped(point, &self.bounds)
    }

    /// Adds the tracks through its places that are nearest to a point. With `stubs`, also those of an elbow as near
    /// to it as can be.
    pub fn add_tracks(&self, request: &Request, host: &Host, near: Point, stubs: bool, tracks: &mut Tracks) {
        let (net, space) = (request.net, &request.traffic.problem.space);
        for (arrival, outlet) in Direction::ALL.into_iter().zip(&self.outlets) {
            let Some(outlet) = outlet else { continue };
            let foot = outlet.line.place_of(near).0;
            let mut places = outlet.edges(net);
            places.extend(outlet.allows(net, foot).then_some(foot));
            places.order_by(|a, b| (a - foot).abs().total_cmp(&(b - foot).abs()));
            // Where the trunk must grow as far as the tee, its first place may be the cheapest.
            let first = places.iter().copied().reduce(f64::min).filter(|_| outlet.growth_rate > 0.0);
            for at in places.into_iter().take(if stubs { 2 } else { 1 }).chain(first).map(|at| outlet.line.at(at)) {
                (0..3).filter(|&axis| axis != arrival.axis()).for_each(|axis| tracks.add(axis, at[axis], space));
                let elbow = net.rules.elbow_takeout(
                    if host.site.is_some() || outlet.is_source { host.size } else { request.stages[0].size },
                    90.0,
                );
                for length in
                    net.shortest_straights(outlet.taken + elbow).into_iter().filter(|_| stubs || outlet.is_source)
                {
                    tracks.add(arrival.axis(), along(at, reversed(arrival.vector()), length)[arrival.axis()], space);
                }
            }
        }
    }

    /// How far along a line it can be joined, and the place. Its straight may lean.
    pub fn landing(&self, request: &Request, line: &Line, arrival: Direction, may_lean: bool) -> Option<(f64, Point)> {
        let reach = if may_lean {
            request.net.lean(distance(line.origin, self.places.centre()) + self.places.diagonal())
        } else {
            0.0
        };
        line.span_in(&self.places, reach.max(LEAN), (0.0, f64::MAX))?;
        let outlet = self.outlets[arrival as usize].as_ref()?;
        let (side, offset) = (cross(outlet.line.way, line.way), minus(line.origin, outlet.line.origin));
        let at = match outlet.span {
            (first, last) if first < last => {
                let across = cross(line.way, unit(side));
                let foot = dot(offset, across) / dot(outlet.line.way, across);
                let is_forgiven = request.net.rules.forgiven_overlap > 0.0 && outlet.allows(request.net, foot);
                if is_forgiven { foot } else { foot.clamp(first, last) }
            }
            (first, _) => first,
        };
        let place = outlet.line.at(at).map(rounded);
        let (ahead, aside) = line.place_of(place);
        let slack = if may_lean { request.net.lean(ahead) } else { 0.0 };
        (ahead > 0.0 && aside <= slack.max(SAME_POINT) && outlet.allows(request.net, at)).then_some((ahead, place))
    }

    /// Where on a line an elbow would point at it.
    pub fn stops_towards(&self, line: &Line) -> impl Iterator<Item = f64> {
        Direction::ALL.into_iter().zip(&self.outlets).filter_map(|(arrival, outlet)| {
            let outlet = outlet.as_ref()?;
            let normal = unit(cross(outlet.line.way, arrival.vector()));
            let closing = Some(dot(line.way, normal)).filter(|closing| closing.abs() > 0.1)?;
            Some(dot(minus(outlet.line.origin, line.origin), normal) / closing)
        })
    }
}
