//! Where a path may start: on the main, at the source, or on the trunk.

use wdp_geometry::{FORGIVEN, Line, NUDGE, Span, Takeoff, WRITTEN_STEP, along_axes};
use wdp_model::vector::{Vector, degrees_between, distance, reversed};
use wdp_model::{Arm, Bounds, Fitting, PipeSize, Point, Port};

use super::request::Request;
use crate::pipework::{are_ports, taken_by};
use crate::problem::{Net, TapSite, larger};
use crate::steel::Sweep;

pub struct Host<'a> {
    pub takeoff: Takeoff,
    pub bounds: Bounds,
    pub site: Option<TapSite<'a>>,
    /// The size that the trunk will have as far as the takeoff.
    pub size: &'a PipeSize,
    /// How far along its straight there is room for that size.
    room: f64,
    /// What the fitting at its straight's start will take.
    lead: f64,
    /// What the trunk before its straight, or before its joint, will cost more in its new size.
    growth: f64,
}

/// The fitting through which a path leaves a host on one heading, and its places along the host.
pub struct Outlet {
    pub line: Line,
    pub span: Span,
    /// What the fitting takes from the path, alone and with its reducers.
    pub port: f64,
    pub taken: f64,
    /// The cost of the elbow that it replaces, less that of the trunk's growth if it is at the host's start.
    pub saved: f64,
    /// What that growth costs for each millimetre along the host.
    pub growth_rate: f64,
    pub is_source: bool,
    /// For a tee: the straight's length, and what is taken of it before the tee's centre and after.
    cuts: Option<(f64, [f64; 2])>,
    /// Where walls leave no room.
    barred: Vec<Span>,
}

impl Outlet {
    pub fn cost_at(&self, place: Point) -> f64 {
        if self.growth_rate == 0.0 { -self.saved } else { self.growth_rate * self.line.place_of(place).0 - self.saved }
    }

    pub fn allows(&self, net: &Net, at: f64) -> bool {
        let can_cut = |(length, [head, tail]): (f64, [f64; 2])| net.can_cut(at, head) && net.can_cut(length - at, tail);
        let slack = WRITTEN_STEP.max(if self.cuts.is_some() { net.rules.forgiven_overlap } else { 0.0 });
        (self.span.0 - slack..=self.span.1 + slack).contains(&at)
            && self.cuts.is_none_or(can_cut)
            && self.barred.iter().all(|wall| at <= wall.0 || at >= wall.1)
    }

    /// The places at which each allowed stretch starts and ends.
    pub fn edges(&self, net: &Net) -> Vec<f64> {
        let mut edges = vec![self.span.0, self.span.1];
        if let Some((length, [head, tail])) = self.cuts {
            edges.extend([net.shortest_straights(head)[1], length - net.shortest_straights(tail)[1]]);
        }
        edges.extend(self.barred.iter().flat_map(|wall| [wall.0 - NUDGE, wall.1 + NUDGE]));
        edges.retain(|&at| self.allows(net, at));
        edges.dedup();
        edges
    }
}

impl<'a> Request<'a> {
    pub fn hosts(&self) -> Vec<Host<'a>> {
        let (net, trunk, first) = (self.net, self.trunk, &self.stages[0]);
        let host =
            |takeoff, bounds, size| Host { takeoff, bounds, site: None, size, room: f64::MAX, lead: 0.0, growth: 0.0 };
        if trunk.tree.is_empty() {
            let size = net.size_at_root(first.size);
            let tap = |&site: &TapSite<'a>| Host { site: Some(site), ..host(Takeoff::Root, site.bounds(), size) };
            // Beyond a chain, the pipe is no longer the straight at the source.
            let source = net.ends[0].iter().map(|source| {
                host(Takeoff::Root, Bounds::at(source.at), if source.chain.is_empty() { size } else { first.size })
            });
            return source.chain(self.sites.iter().map(tap)).collect();
        }
        let mut hosts = Vec::new();
        // What the fitting at each straight's start would take, or `None` if the trunk can't grow as far as that.
        let mut leads: Vec<Option<f64>> = vec![None; trunk.tree.len()];
        let grown = |joint: usize| {
            let straight = &trunk.straights[joint];
            let on_run = trunk.tree.joints[joint].run == first.run;
            let needed = larger(first.size, net.size_for(&straight.demand.plus(self.demand)));
            if on_run { larger(straight.size, needed) } else { straight.size }
        };
        let (mut is_clear, mut growth) = (vec![true; trunk.tree.len()], vec![0.0; trunk.tree.len()]);
        for joint in trunk.tree.straights() {
            let (at, straight, size) = (&trunk.tree.joints[joint], &trunk.straights[joint], grown(joint));
            let (parent, elbow) =
                (trunk.tree.parent(joint), if trunk.is_elbow(joint) { self.traffic.problem.bend_cost } else { 0.0 });
            growth[joint] =
                growth[parent] + (self.weight(size) - self.weight(straight.size)) * (straight.length + elbow);
            if at.node == Some(first.run) && net.component(first.run).is_none() {
                hosts.push(host(Takeoff::Joint(joint), Bounds::at(at.at), straight.size));
            }
            let before =
                at.parent.filter(|&parent| parent > 0).map(|parent| leads[parent].filter(|_| is_clear[parent]));
            leads[joint] = match before {
                Some(None) => None,
                _ if at.run != first.run => Some(straight.taken[0]),
                _ => self.lead_when_grown(joint, before.flatten(), grown),
            };
            let Some(lead) = leads[joint].filter(|_| at.run == first.run) else { continue };
            let mut room = straight.length;
            if size.radius > straight.size.radius && !self.options.may_overload {
                let probe = trunk.probe(joint, size);
                let mut sweep = Sweep::clone(&self.traffic.problem.sweep_steel(net, &probe));
                self.traffic.sweep(self.net, &probe, self.options.others, &mut sweep);
                (room, is_clear[joint]) = (sweep.reach, sweep.has_room((0.0, straight.length), 0.0, 0.0));
            }
            let [from, to] = trunk.tree.ends(joint);
            hosts.push(Host {
                room,
                lead,
                growth: growth[parent],
                ..host(Takeoff::Tee(joint), Bounds::spanning(from, to), size)
            });
            if is_clear[joint] && trunk.is_elbow(joint) {
                hosts.push(Host { lead, growth: growth[joint], ..host(Takeoff::Joint(joint), Bounds::at(to), size) });
            }
        }
        hosts
    }

    /// What the fitting at a straight's start takes from it, once it and the straight before it have grown.
    /// `None` if the fitting then leaves no room on its other arms. `before` is that of the straight before.
    fn lead_when_grown(
        &self,
        straight: usize,
        before: Option<f64>,
        grown: impl Fn(usize) -> &'a PipeSize,
    ) -> Option<f64> {
        let (net, trunk, joint) = (self.net, self.trunk, self.trunk.tree.parent(straight));
        let size = |arm: usize| if arm == straight || arm == joint { grown(arm) } else { trunk.straights[arm].size };
        let arms = before.map(|_| joint).into_iter().chain(trunk.children[joint].iter().copied());
        if arms.clone().all(|arm| size(arm).radius == trunk.straights[arm].size.radius) {
            return Some(trunk.straights[straight].taken[0]);
        }
        let way = |arm: usize| {
            if arm == joint { reversed(trunk.straights[arm].line.way) } else { trunk.straights[arm].line.way }
        };
        let sized: Vec<Arm> = arms.clone().map(|arm| Arm { way: way(arm), size: size(arm) }).collect();
        let (mut lead, mut fits) = (0.0, true);
        for (arm, (_, taken)) in arms.zip(net.ports(trunk.fitting(joint), &sized)) {
            let far = before.filter(|_| arm == joint).unwrap_or(trunk.straights[arm].taken[1]);
            match arm == straight {
                true => lead = taken,
                false => fits &= net.can_cut(trunk.straights[arm].length, far + taken),
            }
        }
        (fits || self.options.may_overload).then_some(lead)
    }

    /// The size of a path's first straight.
    pub fn first_size(&self, host: &Host<'a>) -> &'a PipeSize {
        if host.takeoff == Takeoff::Root { host.size } else { self.stages[0].size }
    }

    pub fn outlet(&self, host: &Host<'a>, way: Vector) -> Option<Outlet> {
        let (net, trunk, size) = (self.net, self.trunk, self.stages[0].size);
        let plain = |port: f64, taken: f64| {
            let line = Line::new(host.bounds.min, way);
            Outlet {
                line,
                span: (0.0, 0.0),
                port,
                taken,
                saved: 0.0,
                growth_rate: 0.0,
                is_source: false,
                cuts: None,
                barred: Vec::new(),
            }
        };
        match (host.takeoff, &host.site) {
            (Takeoff::Root, Some(site)) => net.headings.may_tap(site.line.way, way).then(|| {
                let [taken] = taken_by(net, site.fitting(), [(way, host.size)]);
                Outlet { line: site.line, span: site.span, ..plain(taken, taken) }
            }),
            (Takeoff::Root, None) => {
                let source = net.ends[0].as_ref().filter(|source| source.ways.contains(&way))?;
                let reducers = net.branch.reducers_length(&source.nozzle.size, host.size);
                Some(Outlet { is_source: true, ..plain(source.port, source.taken + reducers) })
            }
            (Takeoff::Tee(straight), _) => self.tee_outlet(host, straight, way),
            (Takeoff::Joint(joint), _) => {
                let (inlet, is_elbow) = (trunk.straights[joint].line.way, trunk.is_elbow(joint));
                let own = [Arm { way, size }, Arm { way: reversed(inlet), size: host.size }];
                let arms: Vec<Arm> = own.into_iter().chain(trunk.outlets(joint)).collect();
                let outlets: Vec<Vector> = arms[2..].iter().map(|arm| arm.way).chain([way]).collect();
                let (fits, fitting, saved) = match is_elbow {
                    true => (net.headings.may_fork(inlet, [outlets[0], way]), Fitting::Tee, self.bend_cost(host.size)),
                    false => (are_ports(inlet, &outlets), Fitting::Junction, 0.0),
                };
                let ports = fits.then(|| net.ports(fitting, &arms))?;
                let taken = |arm: usize| ports[arm].1;
                // A tee takes other lengths from the two straights than the elbow did.
                let next = &trunk.straights[trunk.children[joint][0]];
                let can_cut = !is_elbow
                    || net.can_cut(trunk.straights[joint].length, host.lead + taken(1))
                        && net.can_cut(next.length, taken(2) + next.taken[1]);
                can_cut.then(|| Outlet { saved: saved - host.growth, ..plain(ports[0].0.takeout, taken(0)) })
            }
        }
    }

    /// For a source that follows no axis: the elbow that ends its straight, and turns the pipe onto `way`.
    pub fn first_elbow(&self, host: &Host<'a>, way: Vector) -> Option<Outlet> {
        let net = self.net;
        let source = net.ends[0].as_ref().filter(|_| host.takeoff == Takeoff::Root)?;
        let line = Line::new(source.at, net.way_out_of(0)?);
        if source.ways.iter().any(|own| net.headings.lattice.contains(own)) || !net.headings.may_turn(line.way, way) {
            return None;
        }
        let port = net.rules.elbow_takeout(host.size, degrees_between(line.way, way));
        let head = source.taken + net.branch.reducers_length(&source.nozzle.size, host.size) + port;
        let farthest = head + distance(source.at, self.goal);
        let mut sweep = Sweep { reach: farthest, ..Sweep::default() };
        self.sweep(&net.probe(line, farthest, host.size.outer_radius(), [Some(source), None]), &mut sweep);
        let in_space = line.span_in(&self.traffic.problem.space, FORGIVEN, (0.0, sweep.reach))?.1;
        let span = (net.shortest_straights(head)[1], in_space);
        let slant = if net.rules.prices_by_size() { along_axes(line.way) } else { 1.0 };
        (span.0 < span.1).then(|| Outlet {
            line,
            span,
            port,
            taken: port + net.branch.reducers_length(host.size, self.stages[0].size),
            saved: -self.bend_cost(host.size),
            growth_rate: slant * self.weight(host.size),
            is_source: false,
            cuts: None,
            barred: Vec::new(),
        })
    }

    fn tee_outlet(&self, host: &Host<'a>, joint: usize, way: Vector) -> Option<Outlet> {
        let (net, straight) = (self.net, &self.trunk.straights[joint]);
        let line = straight.line;
        if !net.headings.may_fork(line.way, [line.way, way]) {
            return None;
        }
        let arms = [(reversed(line.way), host.size), (line.way, straight.needed), (way, self.stages[0].size)];
        let ports = net.ports(Fitting::Tee, &arms.map(|(way, size)| Arm { way, size }));
        let (before, after, (Port { takeout: port, .. }, taken)) = (ports[0].1, ports[1].1, ports[2]);
        // Beyond the tee, the straight at a source need no longer have the line's size.
        let [now, grown, onward] = [straight.size, host.size, straight.needed].map(|size| self.weight(size));
        let (head, tail) = (host.lead + before, after + straight.taken[1]);
        let span = (net.shortest_straights(head)[0], host.room.min(straight.length - net.shortest_straights(tail)[0]));
        if span.0 > span.1 + WRITTEN_STEP.max(net.rules.forgiven_overlap) {
            return None;
        }
        let is_on_uncut_pipe =
            net.rules.is_olet(host.size, self.stages[0].size) && host.size.is_same_size(straight.needed);
        let walls = self.traffic.problem.sweep_steel(net, &self.trunk.probe(joint, straight.size));
        let barred = walls
            .passages
            .iter()
            .map(|wall| (wall.near.0.min(wall.inside.0 - after), wall.near.1.max(wall.inside.1 + before)));
        Some(Outlet {
            line,
            span,
            port,
            taken,
            saved: (now - onward) * straight.length - host.growth,
            growth_rate: grown - onward,
            is_source: false,
            cuts: Some((straight.length, [head, tail])).filter(|_| !is_on_uncut_pipe),
            barred: barred.collect(),
        })
    }
}
