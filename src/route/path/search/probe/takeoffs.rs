//! The first legs of a search: off the main or the source, or off the trunk.

use wdp_geometry::{Line, Span, Takeoff, rounded};
use wdp_model::Point;
use wdp_model::vector::{Vector, dot, minus};

use super::{Leg, Search, Start, Step};
use crate::route::path::search::hosts::Outlet;

impl Search<'_> {
    pub fn offer_hosts(&mut self) {
        let request = self.request;
        for (index, host) in self.hosts.iter().enumerate() {
            // An oblique first straight is shorter than the axes are, and a tee may take an elbow's place.
            let share = if host.takeoff == Takeoff::Root { 0.5 } else { 1.0 };
            let saved = request.traffic.problem.bend_cost + 2.0 * request.net.stub(host.size);
            let left = share * request.length_left(host.bounds, 0) - saved;
            let score = left
                + request.cost_of_attractors(&request.nothing_spent().attractors, request.ahead_of(host.bounds, 0));
            if score < self.best && left < request.options.ceiling && !self.exclusions.closed_hosts.contains(&index) {
                self.push(score, left, Step::Host(index));
            }
        }
    }

    pub fn leave_host(&mut self, index: usize) {
        let (request, host) = (self.request, &self.hosts[index]);
        let off_main = host.site.as_ref().map(|site| request.net.headings.off_main(site.line.way));
        for (heading, way) in request.headings.iter().map(|heading| heading.way).enumerate() {
            let outlet = request.outlet(host, way).filter(|_| off_main.as_ref().is_none_or(|ways| ways.contains(&way)));
            let Some(outlet) = outlet else { continue };
            let mut stops = outlet.edges(request.net);
            if outlet.span.0 < outlet.span.1 {
                self.list_stops(&outlet.line, outlet.span, &mut stops);
            }
            if host.site.is_some() && !request.headings[heading].is_lattice {
                stops.extend(self.aimed_from(&outlet.line, outlet.span, way));
            }
            for at in stops.into_iter().filter(|&at| outlet.allows(request.net, at)) {
                self.offer_first(index, outlet.line.at(at).map(rounded), heading, &outlet);
            }
        }
    }

    fn offer_first(&mut self, host: usize, origin: Point, heading: usize, outlet: &Outlet) {
        let Outlet { port, taken, .. } = *outlet;
        let (request, is_root) = (self.request, self.hosts[host].takeoff == Takeoff::Root);
        let leads_on =
            request.headings[heading].is_lattice || request.arrival(origin, request.headings[heading].way).is_some();
        if (is_root || leads_on) && !self.exclusions.rules_out(origin) {
            let size = request.first_size(&self.hosts[host]);
            let mut spent = request.nothing_spent();
            (spent.cost, spent.unheld_length) =
                (outlet.cost_at(origin), if is_root { 0.0 } else { request.unheld_at(origin, size) });
            let (start, parent, stage, least) = (Start::Takeoff, 0, 0, 0.0);
            self.offer(Leg { origin, heading, start, parent, host, stage, size, port, taken, least, spent });
        }
    }

    /// Where on a line an oblique first straight points at the goal or at a gate, in plan.
    fn aimed_from(&self, line: &Line, span: Span, way: Vector) -> Vec<f64> {
        let (request, side) = (self.request, Line::new(line.origin, way).across()[0]);
        if dot(side, line.way).abs() < 0.1 {
            return Vec::new();
        }
        let stub = request.net.stub(request.stages[0].size);
        let corners = request.inlets.iter().flat_map(|inlet| {
            request.net.shortest_straights(inlet.taken + stub).map(|back| Line::new(request.goal, inlet.way).at(-back))
        });
        let aims =
            corners.chain(request.stages.iter().filter_map(|stage| Some(stage.aim?.centre()))).chain([request.goal]);
        aims.map(|aim| dot(minus(aim, line.origin), side) / dot(line.way, side))
            .filter(|at| span.0 <= *at && *at <= span.1)
            .collect()
    }
}
