//! Rule 17: places supports on the finished routes, evenly and as few as the span allows.

use wdp_geometry::{IN_LINE, Line, NOISE, NUDGE, ON_LINE, Shape, UP, are_within, is_level, rounded};
use wdp_model::vector::{Vector, along, distance, dot, heading, reversed, unit};
use wdp_model::{Bounds, OrderBy, Point, Support};

use crate::pipework::{Others, Pipework, Traffic};
use crate::problem::{Item, Kind};
use crate::steel::{Anchors, Owner};

/// The spacing of the places that are tried.
const STEP: f64 = 50.0;
/// A rod keeps this far from other pipes, and a clamp from a weld.
const ROD_GAP: f64 = 5.0;
const OFF_WELD: f64 = 20.0;
/// Pipes whose centrelines are this near, sideways and in height, can lie on one rack.
const RACK_WIDTH: f64 = 450.0;
const RACK_STEP: f64 = 5.0;
/// So many places with an anchor are compared for each support.
const COMPARED: usize = 40;
/// What each of these is worth, in millimetres off the best place: a slanting rod, a clamp on a fitting, and a rack.
const SLANTING: f64 = 1500.0;
const ON_FITTING: f64 = 3000.0;
const SHARED: f64 = 900.0;

/// A support of another branch that hangs or stands plumb, and so can carry its neighbours too.
#[derive(Clone, Copy)]
pub struct Rack {
    pub net: usize,
    pub support: usize,
    pub at: Point,
    pub along: Vector,
    pub rod: Vector,
}

/// What holds a place before any new support is set.
enum Held {
    Not,
    ByHole,
    ByOldSupport,
}

/// A place on the centreline.
struct Station {
    straight: usize,
    at: Point,
    depth: f64,
    /// The stations next to it, the one towards the root first.
    neighbours: Vec<usize>,
    /// Pipe here is supported by a hold that is this near.
    within: f64,
    is_on_pipe: bool,
    rack: Option<Rack>,
    /// How far along the pipe the nearest hold is.
    from_hold: f64,
    /// Its anchor and what that costs, once it has been looked for.
    anchor: Option<Option<(Point, f64)>>,
}

pub struct Placer<'a> {
    traffic: &'a Traffic<'a>,
    anchors: &'a Anchors,
    pipework: &'a Pipework<'a>,
    own: Vec<Item>,
    stations: Vec<Station>,
}

impl<'a> Placer<'a> {
    /// `racks` are those that the branch may share, and `old` the supports that it had.
    pub fn place(
        traffic: &'a Traffic<'a>,
        pipework: &'a Pipework<'a>,
        racks: &[Rack],
        old: &[Support],
    ) -> Vec<(Support, Vector, Option<Rack>)> {
        let Some(anchors) = &traffic.problem.anchors else { return Vec::new() };
        let mut placer = Self { traffic, anchors, pipework, own: pipework.items(), stations: Vec::new() };
        let (holds, kept) = placer.lay_stations(racks, old);
        holds.iter().for_each(|&station| placer.hold(station));
        let mut chosen: Vec<usize> = kept.into_iter().filter(|&station| placer.anchor(station).is_some()).collect();
        chosen.iter().for_each(|&station| placer.hold(station));
        let kept = chosen.len();
        let mut deepest_first: Vec<usize> = (0..placer.stations.len()).collect();
        deepest_first.order_by(|&a, &b| placer.stations[b].depth.total_cmp(&placer.stations[a].depth));
        for station in deepest_first {
            if placer.stations[station].from_hold > placer.stations[station].within
                && let Some(best) = placer.best_for(station)
            {
                placer.hold(best);
                chosen.push(best);
            }
        }
        placer.drop_needless(&holds, &mut chosen, kept);
        chosen.sort_unstable();
        let support = |station: &Station| {
            let (anchor, _) = station.anchor??;
            let rack = station.rack.filter(|rack| dot(rack.rod, heading(station.at, anchor)) > IN_LINE);
            Some((
                Support { at: station.at.map(rounded), anchor: anchor.map(rounded), rack: None },
                pipework.straights[station.straight].line.way,
                rack,
            ))
        };
        chosen.into_iter().filter_map(|station| support(&placer.stations[station])).collect()
    }

    /// Returns the stations that are held already, and those of the old supports.
    fn lay_stations(&mut self, racks: &[Rack], old: &[Support]) -> (Vec<usize>, Vec<usize>) {
        let (pipework, net) = (self.pipework, self.pipework.net);
        let station = |straight, at, depth, within| Station {
            straight,
            at,
            depth,
            neighbours: Vec::new(),
            within,
            is_on_pipe: false,
            rack: None,
            from_hold: f64::MAX,
            anchor: None,
        };
        self.stations.push(station(1, pipework.tree.joints[0].at, 0.0, 0.0));
        let (mut holds, mut kept, mut at_joint) = (vec![0], Vec::new(), vec![0; pipework.tree.len()]);
        for joint in pipework.tree.straights() {
            let straight = &pipework.straights[joint];
            let (line, length) = (&straight.line, straight.length);
            let passages =
                self.traffic.problem.sweep_steel(net, &pipework.probe(joint, straight.size)).passages.clone();
            let cut = (straight.taken[0] + OFF_WELD, length - straight.taken[1] - OFF_WELD);
            let steps = (length / STEP).ceil().max(1.0);
            let mut places: Vec<(f64, Option<Rack>, Held)> =
                (1..=steps as usize).map(|step| (length * step as f64 / steps, None, Held::Not)).collect();
            places.extend(
                passages.iter().map(|passage| ((passage.inside.0 + passage.inside.1) / 2.0, None, Held::ByHole)),
            );
            places.extend(
                old.iter()
                    .map(|support| line.place_of(support.at))
                    .filter(|place| place.1 < ON_LINE)
                    .map(|(at, _)| (at, None, Held::ByOldSupport)),
            );
            for rack in racks.iter().filter(|rack| dot(rack.along, line.way).abs() >= IN_LINE) {
                let (at, aside) = line.place_of(rack.at);
                places.extend((aside <= RACK_WIDTH && (line.at(at)[2] - rack.at[2]).abs() <= RACK_STEP).then_some((
                    at,
                    Some(*rack),
                    Held::Not,
                )));
            }
            places.retain(|place| 0.0 < place.0 && place.0 <= length + NOISE);
            places.order_by(|a, b| a.0.total_cmp(&b.0));
            let within = net.branch.span(net.rules, straight.size).unwrap_or(0.0) / 2.0 - STEP / 2.0 - 1.0;
            let mut last = at_joint[pipework.tree.parent(joint)];
            for (at, rack, held) in places {
                let (next, is_on_pipe) = (self.stations.len(), cut.0 <= at && at <= cut.1);
                self.stations.push(Station {
                    neighbours: vec![last],
                    is_on_pipe,
                    rack,
                    ..station(joint, line.at(at), straight.depth + at, within)
                });
                self.stations[last].neighbours.push(next);
                match held {
                    Held::Not => {}
                    Held::ByHole => holds.push(next),
                    Held::ByOldSupport => kept.push(next),
                }
                last = next;
            }
            at_joint[joint] = last;
            holds.extend(pipework.children[joint].is_empty().then_some(last));
        }
        (holds, kept)
    }

    /// The stations within `reach` along the pipe, each with its distance.
    fn around(&self, station: usize, reach: f64) -> Vec<(usize, f64)> {
        let (mut found, mut waiting) = (Vec::new(), vec![(station, station, 0.0)]);
        while let Some((station, from, away)) = waiting.pop() {
            found.push((station, away));
            for &next in self.stations[station].neighbours.iter().filter(|&&next| next != from) {
                let away = away + (self.stations[next].depth - self.stations[station].depth).abs();
                waiting.extend((away <= reach).then_some((next, station, away)));
            }
        }
        found
    }

    fn hold(&mut self, station: usize) {
        let net = self.pipework.net;
        let widest = self
            .pipework
            .straights
            .iter()
            .filter_map(|straight| net.branch.span(net.rules, straight.size))
            .fold(0.0, f64::max);
        for (near, away) in self.around(station, widest / 2.0) {
            self.stations[near].from_hold = self.stations[near].from_hold.min(away);
        }
    }

    /// Drops each support, after the first `kept`, that holds nothing that the others don't. Where pipe leaves the
    /// steel, each new one reaches a little farther than the last.
    fn drop_needless(&self, holds: &[usize], chosen: &mut Vec<usize>, kept: usize) {
        let widest = self.stations.iter().map(|station| station.within).fold(0.0, f64::max);
        let held_by = |hold: usize| {
            self.around(hold, widest)
                .into_iter()
                .filter(|&(near, away)| away <= self.stations[near].within)
                .map(|(near, _)| near)
        };
        let mut counts = vec![0; self.stations.len()];
        holds.iter().chain(chosen.iter()).flat_map(|&hold| held_by(hold)).for_each(|near| counts[near] += 1);
        let is_needless = |&mut support: &mut usize| {
            let is_needless = held_by(support).all(|near| counts[near] > 1);
            held_by(support).filter(|_| is_needless).for_each(|near| counts[near] -= 1);
            is_needless
        };
        chosen.extract_if(kept.., is_needless).for_each(drop);
    }

    /// The best place for a support that holds a station, all those beyond it being held.
    fn best_for(&mut self, station: usize) -> Option<usize> {
        let Station { depth, within, .. } = self.stations[station];
        let mut upstream = station;
        while self.stations[upstream].from_hold > 0.0 {
            upstream = self.stations[upstream].neighbours[0];
        }
        // Equal spans from the last hold to the next look better than full ones and a scrap.
        let gap = within + depth - self.stations[upstream].depth;
        let ideal = depth + within - gap / (gap / (2.0 * within)).ceil().max(2.0);
        let merit = |station: &Station| {
            (station.depth - ideal).abs() + if station.is_on_pipe { 0.0 } else { ON_FITTING }
                - if station.rack.is_some() { SHARED } else { 0.0 }
        };
        let mut places: Vec<(f64, usize)> =
            self.around(station, within).into_iter().map(|(near, _)| (merit(&self.stations[near]), near)).collect();
        places.order_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let anchored = places.into_iter().filter_map(|(merit, near)| Some((merit + self.anchor(near)?.1, near)));
        anchored.take(COMPARED).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, near)| near)
    }

    fn anchor(&mut self, station: usize) -> Option<(Point, f64)> {
        let known = self.stations[station].anchor.unwrap_or_else(|| self.find_anchor(&self.stations[station]));
        *self.stations[station].anchor.insert(known)
    }

    /// A plumb hanger is best, then a bracket or a stand, then any rod to the nearest steel.
    fn find_anchor(&self, station: &Station) -> Option<(Point, f64)> {
        let (steel, straight, at) =
            (&self.traffic.problem.steel, &self.pipework.straights[station.straight], station.at);
        let reach = self.anchors.reach + straight.size.outer_radius() - NUDGE;
        let [side, other] = straight.line.across();
        let above = if is_level(straight.line.way) { UP } else { other };
        let mut rods = vec![(above, 0.0), (reversed(above), 50.0), (side, 100.0), (reversed(side), 100.0)];
        let nearest = self.anchors.nearest(steel, at, reach);
        rods.extend(nearest.map(|foot| (heading(at, foot), SLANTING)));
        for (up, aside) in [(1.0, 0.5), (1.0, 1.0), (-1.0, 0.5), (-1.0, 1.0)].into_iter().filter(|_| nearest.is_some())
        {
            rods.extend([aside, -aside].map(|aside| (unit(along(above.map(|part| part * up), side, aside)), SLANTING)));
        }
        let anchor = |(way, cost): (Vector, f64)| {
            let line = Line::new(at, way);
            let is_nearest = nearest.filter(|&foot| heading(at, foot) == way);
            let length = match steel.first_hit(&line, reach) {
                Some((length, part)) => self.anchors.is_bearer(part).then_some(length)?,
                None => distance(at, is_nearest?),
            };
            self.is_clear(station, [at, line.at(length)]).then_some((line.at(length), cost + length / 2.0))
        };
        rods.into_iter().filter_map(anchor).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn is_clear(&self, station: &Station, rod: [Point; 2]) -> bool {
        let (net, shape) = (self.pipework.net, Shape::Segment(rod));
        let touches = |item: &Item| item.kind != Kind::Rod && shape.is_near(&item.shape, item.radius + ROD_GAP);
        let is_host = |item: &&Item| {
            item.kind != Kind::Room && item.shape.is_near(&Shape::Segment([station.at; 2]), item.radius + ROD_GAP)
        };
        let mut is_clear = !self.anchors.crosses_keep_out(rod[0], rod[1])
            && !self.own.iter().any(|item| touches(item) && !is_host(&item))
            && !net
                .main
                .stretches()
                .any(|stretch| shape.is_near(&Shape::Segment(stretch.ends), stretch.size.outer_radius() + ROD_GAP));
        self.traffic.visit(
            net,
            Others::Avoided,
            &|bounds| are_within(bounds, &shape.bounds(), ROD_GAP),
            |owner, item, _| {
                is_clear &= matches!(owner, Owner::Zone(_) | Owner::Nozzle { .. }) || !touches(item);
            },
        );
        is_clear
    }
}

/// Supports for each net that has a new route, and none for the others. `old` are each net's earlier supports.
pub fn place_supports(traffic: &Traffic, old: &[&[Support]]) -> Vec<Vec<Support>> {
    let (problem, state) = (traffic.problem, traffic.state);
    let (mut supports, mut racks): (Vec<Vec<Support>>, Vec<Rack>) = (vec![Vec::new(); problem.nets.len()], Vec::new());
    for net in problem.nets.iter().filter(|net| net.needs_supports && !state.is_as_kept(net.index)) {
        let routed = &state.routed[net.index];
        let Some(bounds) = routed.bounds else { continue };
        let near: Vec<Rack> =
            racks.iter().copied().filter(|rack| are_within(&bounds, &Bounds::at(rack.at), RACK_WIDTH)).collect();
        for (mut support, along, rack) in
            Placer::place(traffic, &Pipework::new(net, &routed.tree), &near, old[net.index])
        {
            if let Some(rack) = rack {
                let [x, y, z] = rack.at.map(|value| value.round() + 0.0);
                support.rack = Some(
                    supports[rack.net][rack.support].rack.get_or_insert_with(|| format!("rack at {x} {y} {z}")).clone(),
                );
            }
            let rod = heading(support.at, support.anchor);
            if is_level(along) && rod[2].abs() > IN_LINE {
                racks.push(Rack { net: net.index, support: supports[net.index].len(), at: support.at, along, rod });
            }
            supports[net.index].push(support);
        }
    }
    supports
}
