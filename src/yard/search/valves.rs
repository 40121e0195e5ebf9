//! Finds room for a valve on a leg: for its body, and for its access box.

use wdp_converters::model::vector::reversed;
use wdp_converters::model::{Fitting, Point};

use super::legs::{Leg, Search, Spent, Start, Step};
use super::request::Gate;
use crate::yard::geometry::{FORGIVEN, Line, Shape, Span, at_point, key_of, rounded};
use crate::yard::net::larger;
use crate::yard::pipework::{access_box, spindles_for, taken_by, valve_item};
use crate::yard::sweep::{BREACH_COST, Obstacle};
use crate::yard::traffic::{Item, Kind};

/// A region is tried at this many places along a leg.
const PLACES: usize = 12;
/// The first place that fits may leave too short a cut, so the next is offered too.
const OFFERED: usize = 2;

impl<'a> Search<'a> {
    pub fn offer_valve(&mut self, index: usize, length: f64) {
        let (request, leg) = (self.request, self.legs[index]);
        let line = Line::new(leg.origin, self.way(&leg));
        let aim = request.stages[leg.stage].aim;
        let first = aim.and_then(|aim| line.span_in(&aim, FORGIVEN, (0.0, length))).map_or(0.0, |span| span.0);
        let (at, spent) = (
            line.at(first),
            Spent { cost: leg.spent.cost + first * request.traffic.problem.cheapest_factor, ..leg.spent },
        );
        if let Some(score) = self.score(&spent, request.cost_left(at, line.way, 0.0, leg.stage + 1), at, leg.stage + 1)
        {
            self.push(score, Step::Valve { leg: index, length });
        }
    }

    pub fn place_valve(&mut self, index: usize, length: f64) {
        let (request, leg) = (self.request, self.legs[index]);
        let Gate::Valve(node) = request.stages[leg.stage].gate else { return };
        let (net, line, size) =
            (request.net, Line::new(leg.origin, self.way(&leg)), request.stages[leg.stage + 1].size);
        let [half, taken] = taken_by(net, Fitting::Valve, [(reversed(line.way), leg.size), (line.way, size)]);
        let (sweep, clear_from) = self.sweep_leg(index, &self.probe(&leg, line, length), false);
        let shortest = net.shortest_straights(leg.taken + half);
        let whole = (shortest[0].max(leg.least).max(clear_from), sweep.reach);
        let regions = net.branch.nodes[node].regions();
        let spans: Vec<Span> = match regions {
            [] => vec![whole],
            _ => regions.iter().filter_map(|region| line.span_in(region, FORGIVEN / 10.0, whole)).collect(),
        };
        // Beside the goal, the valve may be welded straight to it.
        let arrival = request.arrival(leg.origin, line.way);
        let at_goal =
            arrival.map(|arrival| net.shortest_straights(taken + arrival.inlet.taken).map(|back| arrival.ahead - back));
        for (first, last) in spans.into_iter().filter(|span| span.0 <= span.1) {
            let step = ((last - first) / PLACES as f64).clamp(net.rules.min_cut().max(20.0), 2.0 * half.max(50.0));
            let spread = (0..=4 * PLACES).map(|count| first + count as f64 * step);
            let mut places: Vec<f64> = spread.chain([shortest[1], last]).chain(at_goal.into_iter().flatten()).collect();
            places.retain(|&at| {
                first <= at && at <= last && net.can_cut(at, leg.taken + half) && sweep.has_room(at, leg.port, half)
            });
            places.sort_by(f64::total_cmp);
            places.dedup();
            let (mut offered, mut setback) = (0, None);
            for at in places {
                let origin = line.at(at).map(rounded);
                let is_last_resort = at_goal.is_some_and(|places| places[0] == at);
                if offered >= OFFERED && !is_last_resort || self.lessons.bad_corners.contains(&key_of(origin)) {
                    continue;
                }
                self.steps_taken += 1;
                let price = match self.price_of_valve(index, node, &line, at) {
                    Ok(price) => price,
                    Err(_) if request.options.may_breach => BREACH_COST / 2.0,
                    Err(obstacle) => {
                        setback = setback.or(obstacle.map(|obstacle| (origin, at, obstacle)));
                        continue;
                    }
                };
                offered += 1;
                let mut spent = self.spent_at(&leg, &sweep, at);
                spent.cost += price;
                spent.guides = request.passing(spent.guides, origin, request.stages[leg.stage].run);
                self.offer(Leg {
                    origin,
                    start: Start::Node(node),
                    parent: index,
                    stage: leg.stage + 1,
                    size,
                    port: half,
                    taken,
                    least: 0.0,
                    spent,
                    ..leg
                });
            }
            if let Some((at, cost, obstacle)) = setback.filter(|_| offered == 0) {
                self.note(index, at, cost, obstacle, leg.size.valve_body().diameter / 2.0);
            }
        }
        self.recycle(sweep);
    }

    /// Whether the branch's own pipe, old or new, is too near a shape round a valve on this leg.
    fn is_crowded(&self, index: usize, item: &Item, skipped: usize) -> bool {
        let (leg, mut is_near) = (&self.legs[index], false);
        let start = Shape::Segment([leg.origin; 2]);
        for other in self.request.own.near(&item.bounds()) {
            let is_host = item.kind != Kind::Room && leg.start == Start::Takeoff && other.shape.is_near(&start, 0.01);
            is_near |= !is_host
                && (item.kind != Kind::Room || other.kind != Kind::Room)
                && other.shape.is_near(&item.shape, other.radius + item.radius - FORGIVEN);
        }
        let earlier = self.path(index).zip(self.path(index).skip(1)).skip(skipped);
        let mut straights =
            earlier.map(|(end, start)| (Shape::Segment([start.origin, end.origin]), start.size.outer_radius()));
        is_near || straights.any(|(shape, radius)| shape.is_near(&item.shape, radius + item.radius - FORGIVEN))
    }

    /// The price of what a valve here pushes aside, or else what is in its body's way, if that is known.
    pub fn price_of_valve(&self, index: usize, node: usize, line: &Line, at: f64) -> Result<f64, Option<Obstacle>> {
        let (request, leg) = (self.request, &self.legs[index]);
        let (net, traffic, others) = (request.net, request.traffic, request.options.others);
        let size = larger(leg.size, request.stages[leg.stage + 1].size);
        let body = valve_item(line, at, size, 0);
        let price = traffic.price_of(net, &body, others)?;
        if let Some(part) = traffic.problem.steel.too_near(&body.shape, body.radius, |part| net.minds(part)) {
            return Err(Some(Obstacle::Part(part)));
        }
        if self.is_crowded(index, &body, 1) {
            return Err(None);
        }
        let Some(spindles) = spindles_for(net, node, line.way) else { return Ok(price) };
        let centre: Point = line.at(at).map(rounded);
        let mut cheapest = None::<f64>;
        for spindle in spindles {
            let bounds = access_box(net, node, centre, spindle, size).unwrap_or(at_point(centre));
            let room = Item { shape: Shape::Box(bounds), radius: 0.0, kind: Kind::Room, joint: 0 };
            match traffic.price_of_access(net, bounds, others).ok().filter(|_| !self.is_crowded(index, &room, 0)) {
                Some(0.0) => return Ok(price),
                Some(access) => cheapest = Some(cheapest.map_or(access, |least| least.min(access))),
                None => {}
            }
        }
        cheapest.map(|access| price.max(access)).ok_or(None)
    }
}
