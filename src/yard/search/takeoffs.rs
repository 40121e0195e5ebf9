//! The first legs of a search: off the main or the source, or off the trunk.

use wdp_converters::model::vector::{Vector, reversed};
use wdp_converters::model::{Arm, Bounds, Fitting, PipeSize, Point};

use super::legs::{Leg, Search, Spent, Start, Step};
use super::request::{MOST_GUIDES, Request};
use crate::yard::geometry::{Line, at_point, rounded};
use crate::yard::net::{TapSite, larger};
use crate::yard::pipework::{SteelTests, are_ports, taken_by};
use crate::yard::sweep::Sweep;
use crate::yard::tree::Takeoff;

/// Where paths may start.
pub struct Host<'a> {
    pub takeoff: Takeoff,
    pub bounds: Bounds,
    site: Option<TapSite<'a>>,
    /// The size that the trunk will have as far as the takeoff.
    size: &'a PipeSize,
    /// How far along its straight there is room for that size.
    room: f64,
}

impl<'a> Request<'a> {
    pub fn hosts(&self) -> Vec<Host<'a>> {
        let (net, trunk, first) = (self.net, self.trunk, &self.stages[0]);
        let host = |takeoff, bounds, size| Host { takeoff, bounds, site: None, size, room: f64::MAX };
        if trunk.tree.is_empty() {
            let tap = |site: TapSite<'a>| {
                let bounds = Bounds::spanning(site.line.at(site.span.0), site.line.at(site.span.1));
                Host { site: Some(site), ..host(Takeoff::Root, bounds, first.size) }
            };
            let source = net.ends[0]
                .iter()
                .map(|source| host(Takeoff::Root, at_point(source.nozzle.at), net.size_at_root(first.size)));
            return source.chain(net.tap_sites(first.size).into_iter().map(tap)).collect();
        }
        let mut hosts = Vec::new();
        let mut can_carry = vec![true; trunk.tree.len()];
        for joint in trunk.tree.straights() {
            let (at, straight) = (&trunk.tree.joints[joint], &trunk.straights[joint]);
            if at.node == Some(first.run) && !net.is_valve(first.run) {
                hosts.push(host(Takeoff::Joint(joint), at_point(at.at), straight.size));
            }
            can_carry[joint] = can_carry[at.parent];
            if at.run != first.run || !can_carry[joint] {
                continue;
            }
            let size = larger(larger(straight.size, first.size), net.size_for(&straight.demand.plus(self.demand)));
            let mut room = straight.length;
            if size.radius > straight.size.radius && !self.options.may_overload {
                let probe = trunk.probe(joint, size);
                let mut sweep = Sweep::clone(&SteelTests::straight(self.traffic.problem, &probe));
                self.traffic.sweep(&probe, self.options.others, &mut sweep);
                room = sweep.reach;
                let taken: f64 =
                    straight.ports.iter().map(|port| port.takeout * (size.radius / port.size.radius).max(1.0)).sum();
                can_carry[joint] = room >= straight.length && 0.8 * taken <= straight.length;
            }
            let [from, to] = trunk.tree.ends(joint);
            hosts.push(Host { room, ..host(Takeoff::Tee(joint), Bounds::spanning(from, to), size) });
            if can_carry[joint] && trunk.is_elbow(joint) {
                hosts.push(host(Takeoff::Joint(joint), at_point(to), size));
            }
        }
        hosts
    }
}

impl<'a> Search<'a> {
    fn nothing_spent(&self) -> Spent {
        let mut guides = [f32::MAX; MOST_GUIDES];
        guides
            .iter_mut()
            .zip(&self.request.guides)
            .for_each(|(nearest, guide)| *nearest = guide.from_trunk.min(1e9) as f32);
        Spent { cost: 0.0, bias: 0.0, adrift: 0.0, guides }
    }

    pub fn offer_hosts(&mut self) {
        let request = self.request;
        for (index, host) in self
            .hosts
            .iter()
            .enumerate()
            .filter(|(index, _)| !self.lessons.closed_hosts.contains(index))
            .collect::<Vec<_>>()
        {
            // An oblique first straight is shorter than the axes are, and a tee may take an elbow's place.
            let share = if host.takeoff == Takeoff::Root { 0.5 } else { 1.0 };
            let saved = request.traffic.problem.bend_cost + 2.0 * request.net.stub(host.size);
            let left = share * request.length_left(host.bounds, 0) - saved;
            let score = left + request.cost_of_guides(&self.nothing_spent().guides, host.bounds, 0);
            if score < self.best && left < request.options.ceiling {
                self.push(score, Step::Host(index));
            }
        }
    }

    /// `port` and `taken` are the first fitting's, alone and with its reducers.
    fn offer_first(&mut self, host: usize, origin: Point, heading: usize, [port, taken]: [f64; 2], saved: f64) {
        let (request, origin) = (self.request, origin.map(rounded));
        let is_root = self.hosts[host].takeoff == Takeoff::Root;
        let (net, problem, way) = (request.net, request.traffic.problem, request.headings[heading].way);
        let is_barred = self.lessons.bad_takeoffs.contains(&(crate::yard::geometry::key_of(origin), heading));
        if is_barred || !is_root && !request.headings[heading].is_lattice && request.arrival(origin, way).is_none() {
            return;
        }
        let size = if is_root { self.hosts[host].size } else { request.stages[0].size };
        let is_adrift = !is_root
            && problem
                .anchors
                .as_ref()
                .is_some_and(|anchors| !anchors.can_hold(&problem.steel, origin, size.outer_radius()));
        let adrift = net.branch.span(net.rules, size).filter(|_| is_adrift).map_or(0.0, |span| span / 2.0);
        let spent = Spent { cost: -saved, adrift, ..self.nothing_spent() };
        self.offer(Leg {
            origin,
            heading,
            start: Start::Takeoff,
            parent: 0,
            host,
            stage: 0,
            size,
            port,
            taken,
            least: 0.0,
            spent,
        });
    }

    pub fn leave_host(&mut self, index: usize) {
        let (request, host) = (self.request, &self.hosts[index]);
        let net = request.net;
        match (host.takeoff, &host.site, &net.ends[0]) {
            (Takeoff::Root, Some(site), _) => {
                let mut stops = vec![site.span.0, site.span.1];
                self.list_stops(&site.line, site.span, &mut stops);
                for way in net.headings.off_main(site.line.way) {
                    let [taken] =
                        taken_by(net, Fitting::Tap { main: site.size, along: site.line.way }, [(way, host.size)]);
                    let Some(heading) = request.heading_of(way) else { continue };
                    let aimed = self.aimed_from(&site.line, site.span, way);
                    for &at in stops.iter().chain(&aimed) {
                        self.offer_first(index, site.line.at(at), heading, [taken; 2], 0.0);
                    }
                }
            }
            (Takeoff::Root, None, Some(source)) => {
                for heading in source.ways.iter().filter_map(|&way| request.heading_of(way)) {
                    let taken = net.branch.reducers_length(&source.nozzle.size, host.size);
                    self.offer_first(index, source.nozzle.at, heading, [0.0, taken], 0.0);
                }
            }
            (Takeoff::Tee(straight), ..) => self.leave_straight(index, straight),
            (Takeoff::Joint(joint), ..) => self.leave_joint(index, joint),
            (Takeoff::Root, None, None) => {}
        }
    }

    /// Where on a line an oblique first straight points at the goal or at a gate, in plan.
    fn aimed_from(&self, line: &Line, span: (f64, f64), way: Vector) -> Vec<f64> {
        use wdp_converters::model::vector::{dot, minus};
        let (request, side) = (self.request, Line::new(line.origin, way).across()[0]);
        if request.heading_of(way).is_some_and(|heading| request.headings[heading].is_lattice)
            || dot(side, line.way).abs() < 0.1
        {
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

    fn leave_straight(&mut self, index: usize, joint: usize) {
        let (request, host) = (self.request, &self.hosts[index]);
        let (net, straight, size) = (request.net, &request.trunk.straights[joint], request.stages[0].size);
        let (line, start) = (&straight.line, &straight.ports[0]);
        let lead = start.takeout + net.branch.reducers_length(larger(&start.size, host.size), host.size);
        let walls = SteelTests::straight(request.traffic.problem, &request.trunk.probe(joint, straight.size));
        let mut stops = Vec::new();
        self.list_stops(line, (lead, straight.length - straight.taken[1]), &mut stops);
        for (heading, way) in request.headings.iter().map(|heading| heading.way).enumerate() {
            if !net.headings.may_fork(line.way, [line.way, way]) {
                continue;
            }
            let arms = [(reversed(line.way), host.size), (line.way, straight.size), (way, size)];
            let [before, after, taken] = taken_by(net, Fitting::Tee, arms);
            let port = net.branch.ports(net.rules, Fitting::Tee, &arms.map(|(way, size)| Arm { way, size }))[2].takeout;
            let (head, tail) = (lead + before, after + straight.taken[1]);
            let ends = net
                .shortest_straights(head)
                .into_iter()
                .chain(net.shortest_straights(tail).map(|back| straight.length - back));
            for at in stops.iter().copied().chain(ends) {
                let is_off_walls = || {
                    walls.passages.iter().all(|wall| {
                        at <= wall.near.0.min(wall.inside.0 - after) || at >= wall.near.1.max(wall.inside.1 + before)
                    })
                };
                if at + before <= host.room.max(straight.length.min(host.room + before))
                    && net.can_cut(at, head)
                    && net.can_cut(straight.length - at, tail)
                    && is_off_walls()
                {
                    self.offer_first(index, line.at(at), heading, [port, taken], 0.0);
                }
            }
        }
    }

    fn leave_joint(&mut self, index: usize, joint: usize) {
        let (request, host) = (self.request, &self.hosts[index]);
        let (net, trunk, size) = (request.net, request.trunk, request.stages[0].size);
        let (inlet, is_elbow) = (trunk.straights[joint].line.way, trunk.is_elbow(joint));
        for (heading, way) in request.headings.iter().map(|heading| heading.way).enumerate() {
            let arms: Vec<Arm> = [Arm { way, size }, Arm { way: reversed(inlet), size: host.size }]
                .into_iter()
                .chain(trunk.outlets(joint))
                .collect();
            let outlets: Vec<Vector> = arms[2..].iter().map(|arm| arm.way).chain([way]).collect();
            if if is_elbow { net.headings.may_fork(inlet, [outlets[0], way]) } else { are_ports(inlet, &outlets) } {
                let port =
                    net.branch.ports(net.rules, if is_elbow { Fitting::Tee } else { Fitting::Junction }, &arms)[0];
                let taken = port.takeout + net.branch.reducers_length(&port.size, size);
                let saved = if is_elbow { request.traffic.problem.bend_cost } else { 0.0 };
                self.offer_first(index, trunk.tree.joints[joint].at, heading, [port.takeout, taken], saved);
            }
        }
    }
}
