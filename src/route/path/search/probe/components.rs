//! Finds room for a component on a leg: for its body, and for its access box.

use wdp_geometry::{FORGIVEN, Line, Shape, Span, rounded};
use wdp_model::Bounds;

use super::{Leg, Search, Start, Step};
use crate::problem::{Item, Kind, larger};
use crate::route::path::search::options::Aim;
use crate::route::path::search::prices::Spent;
use crate::route::path::search::stages::Gate;
use crate::steel::{BREACH_COST, Obstacle};

/// A region is tried at this many places along a leg.
const PLACES: usize = 12;
/// The first place that fits may leave too short a cut, so the next is offered too.
const OFFERED: usize = 2;

impl<'a> Search<'a> {
    pub fn offer_component(&mut self, index: usize, length: f64) {
        let (request, leg) = (self.request, self.legs[index]);
        let line = Line::new(leg.origin, self.way(&leg));
        let aim = request.stages[leg.stage].aim;
        let first = aim.and_then(|aim| line.span_in(&aim, FORGIVEN, (0.0, length))).map_or(0.0, |span| span.0);
        let (at, spent) = (
            line.at(first),
            Spent { cost: leg.spent.cost + first * request.traffic.problem.cheapest_factor, ..leg.spent },
        );
        let left = request.cost_left(at, line.way, 0.0, leg.stage + 1);
        if let Some(score) = self.score(&spent, left, at, leg.stage + 1) {
            self.push(score, left, Step::Component { leg: index, length });
        }
    }

    pub fn place_component(&mut self, index: usize, length: f64) {
        let (request, leg) = (self.request, self.legs[index]);
        let Gate::Assembly(assembly) = request.stages[leg.stage].gate else { return };
        let (net, line, size) =
            (request.net, Line::new(leg.origin, self.way(&leg)), request.stages[leg.stage + 1].size);
        let ([before, after], widest) = (assembly.sides(net, [leg.size, size]), larger(leg.size, size));
        let (half, taken) = (before.taken, after.taken);
        let (sweep, clear_from) = self.sweep_leg(index, &self.probe(&leg, line, length), false);
        let shortest = net.shortest_straights(leg.taken + half);
        let whole = (shortest[0].max(leg.least).max(clear_from), sweep.reach);
        let spans: Vec<Span> = match assembly.has_regions(net) {
            false => vec![whole],
            true => assembly.spans_in_regions(net, widest, (&line, 1.0), whole),
        };
        // Beside the goal, the component may be welded straight to it.
        let arrival = request.arrival(leg.origin, line.way);
        let at_goal =
            arrival.map(|arrival| net.shortest_straights(taken + arrival.inlet.taken).map(|back| arrival.ahead - back));
        for (first, last) in spans.into_iter().filter(|span| span.0 <= span.1) {
            let step = ((last - first) / PLACES as f64).clamp(net.rules.min_cut().max(20.0), 2.0 * half.max(50.0));
            let spread = (0..=4 * PLACES).map(|count| first + count as f64 * step);
            let mut places: Vec<f64> = spread.chain([shortest[1], last]).chain(at_goal.into_iter().flatten()).collect();
            places.retain(|&at| {
                first <= at
                    && at <= last
                    && net.can_cut(at, leg.taken + half)
                    && sweep.has_room((0.0, at), leg.port, before.port)
                    && assembly.may_stand(net, widest, (&line, at, 1.0))
            });
            places.sort_by(f64::total_cmp);
            places.dedup();
            let (mut offered, mut obstruction) = (0, None);
            for at in places {
                let origin = line.at(at).map(rounded);
                let is_last_resort = at_goal.is_some_and(|places| places[0] == at);
                if offered >= OFFERED && !is_last_resort || self.exclusions.rules_out(origin) {
                    continue;
                }
                self.steps_taken += 1;
                let price = match self.price_of_component(index, &line, at) {
                    Ok(price) => price,
                    Err(_) if request.options.aim == Aim::Breach => BREACH_COST / 2.0,
                    Err(obstacle) => {
                        obstruction = obstruction.or(obstacle.map(|obstacle| (origin, at, obstacle)));
                        continue;
                    }
                };
                offered += 1;
                let mut spent = self.spent_at(&leg, (&line, &sweep), at);
                spent.cost += price;
                spent.attractors = request.passing(spent.attractors, Bounds::at(origin), request.stages[leg.stage].run);
                self.offer(Leg {
                    origin,
                    start: Start::Node(assembly.first),
                    parent: index,
                    stage: leg.stage + 1,
                    size,
                    port: after.port,
                    taken,
                    least: 0.0,
                    spent,
                    ..leg
                });
            }
            if let Some((at, cost, obstacle)) = obstruction.filter(|_| offered == 0) {
                self.note(index, at, cost, obstacle, assembly.diameter(net, widest) / 2.0);
            }
        }
        self.recycle(sweep);
    }

    pub fn price_of_component(&self, index: usize, line: &Line, at: f64) -> Result<f64, Option<Obstacle>> {
        let leg = &self.legs[index];
        let meets_path = |item: &Item| {
            let mut earlier = self.path(index).zip(self.path(index).skip(1)).skip(usize::from(item.kind != Kind::Room));
            earlier.any(|(end, start)| {
                Shape::Segment([start.origin, end.origin])
                    .is_near(&item.shape, start.size.outer_radius() + item.radius - FORGIVEN)
            })
        };
        let takeoff = (leg.start == Start::Takeoff).then_some(leg.origin);
        let Gate::Assembly(assembly) = self.request.stages[leg.stage].gate else { return Err(None) };
        let size = larger(leg.size, self.request.stages[leg.stage + 1].size);
        self.request.price_of_assembly(assembly, (line, at, 1.0), size, takeoff.as_slice(), meets_path)
    }
}
