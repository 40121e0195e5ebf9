//! Chooses the places along one branch that get a support.

use wdp_geometry::{BoxTree, Line, NOISE, NUDGE, ON_LINE, Shape, point_segment};
use wdp_model::{Bounds, Clamp, OrderBy, Point, Support};

use super::clearance::Clearance;
use super::erected::{Erected, Members, Neighbour};
use super::patience::Patience;
use super::rods::best_rod;

/// The spacing of the places that are tried.
const STEP: f64 = 50.0;
/// A clamp keeps this far from a weld.
const OFF_WELD: f64 = 20.0;
/// So many places with an anchor are compared for each support.
const COMPARED: usize = 40;
/// What each of these is worth, in millimetres off the best place: a clamp on a fitting or a body, and a rack.
const ON_FITTING: f64 = 3000.0;
const SHARED: f64 = 900.0;

/// What a branch has from an earlier layout.
pub struct Earlier {
    /// The places of the supports that stay, and of those that it had, which are tried first.
    staying: BoxTree<Point>,
    hints: BoxTree<Point>,
    /// On a kept route, the only stretches that need more supports.
    loose: Option<BoxTree<[Point; 2]>>,
}

impl Earlier {
    pub fn new(staying: &[Support], hints: &[Support], loose: Option<&[[Point; 2]]>) -> Self {
        let places = |all: &[Support]| BoxTree::new(all.iter().map(|one| one.at).collect(), |&at| Bounds::at(at));
        let loose = loose.map(|loose| BoxTree::new(loose.to_vec(), |&ends| Shape::Segment(ends).bounds()));
        Self { staying: places(staying), hints: places(hints), loose }
    }

    fn needs_holding(&self, at: Point) -> bool {
        let is_near = |ends: &&[Point; 2]| point_segment(at, **ends) <= STEP / 2.0;
        self.loose.as_ref().is_none_or(|loose| loose.near(&Bounds::at(at).grown(STEP)).iter().any(is_near))
    }
}

/// How far along a straight each of the points on it is.
fn places_on(points: &BoxTree<Point>, line: &Line, length: f64) -> Vec<f64> {
    let near = points.near(&Bounds::spanning(line.origin, line.at(length)).grown(ON_LINE));
    near.into_iter().map(|&at| line.place_of(at)).filter(|place| place.1 < ON_LINE).map(|place| place.0).collect()
}

/// Why a place is a station.
#[derive(Clone, Copy)]
enum Reason {
    Step,
    /// A hole, or a support that stays.
    Held,
    Hint,
    Beside(Neighbour),
}

/// What a clamp at a station would be round.
#[derive(Clone, Copy, PartialEq)]
enum Seat {
    Pipe,
    /// Or a component's body.
    Fitting,
    /// An elbow's corner, where that may not be held, or an eccentric reducer. The pipe is not on the straight there.
    Air,
}

/// A place on the centreline.
struct Station {
    straight: usize,
    at: Point,
    depth: f64,
    /// The stations next to it, the one towards the root first.
    adjacent: Vec<usize>,
    /// Pipe here is supported by a hold that is this near.
    within: f64,
    needs_holding: bool,
    seat: Seat,
    neighbour: Option<Neighbour>,
    /// How far along the pipe the nearest hold is.
    from_hold: f64,
    /// The depth of the nearest hold towards the root, before any support was chosen for the span.
    held_upstream: f64,
    /// Its clamp and what that costs, once it has been looked for.
    rod: Option<Option<(Clamp, f64)>>,
}

struct Placer<'a> {
    clearance: &'a Clearance<'a>,
    erected: &'a Erected,
    stations: Vec<Station>,
    /// Half the branch's longest span.
    farthest: f64,
    /// The stations that have a new support, and its rod.
    chosen: Vec<usize>,
    rods: Members,
}

/// The new clamps of a branch, each with the neighbour whose rack it might join.
pub fn choose_clamps(
    clearance: &Clearance,
    erected: &Erected,
    earlier: &Earlier,
    patience: &Patience,
) -> Vec<(Clamp, Option<Neighbour>)> {
    let (net, straights) = (clearance.pipework.net, &clearance.pipework.straights);
    let farthest =
        straights.iter().filter_map(|straight| net.branch.span(net.rules, straight.size)).fold(0.0, f64::max) / 2.0;
    let mut placer =
        Placer { clearance, erected, stations: Vec::new(), farthest, chosen: Vec::new(), rods: Members::default() };
    let Some((holds, hints)) = placer.lay_stations(earlier, patience) else { return Vec::new() };
    holds.iter().for_each(|&station| placer.hold(station));
    for station in hints.into_iter().take_while(|_| !patience.is_over()) {
        if placer.stations[station].from_hold > ON_LINE && placer.rod(station).is_some() {
            placer.choose(station);
        }
    }
    let hinted = placer.chosen.len();
    placer.fill_spans(patience);
    placer.drop_needless(&holds, hinted);
    placer.chosen.sort_unstable();
    let clamp = |station: &Station| Some((station.rod??.0, station.neighbour));
    placer.chosen.iter().filter_map(|&station| clamp(&placer.stations[station])).collect()
}

impl Placer<'_> {
    /// Returns the stations that are held already, and those of the old supports; or nothing, if the job is stopped.
    fn lay_stations(&mut self, earlier: &Earlier, patience: &Patience) -> Option<(Vec<usize>, Vec<usize>)> {
        let (pipework, net) = (self.clearance.pipework, self.clearance.pipework.net);
        let station = |straight, at, depth, within| Station {
            straight,
            at,
            depth,
            adjacent: Vec::new(),
            within,
            needs_holding: earlier.needs_holding(at),
            seat: Seat::Fitting,
            neighbour: None,
            from_hold: f64::MAX,
            held_upstream: 0.0,
            rod: None,
        };
        self.stations.push(station(1, pipework.tree.joints[0].at, 0.0, 0.0));
        let (mut holds, mut hints, mut at_joint) = (vec![0], Vec::new(), vec![0; pipework.tree.len()]);
        for joint in pipework.tree.straights() {
            let straight = &pipework.straights[joint];
            let within = net.branch.span(net.rules, straight.size).unwrap_or(0.0) / 2.0 - STEP / 2.0 - 1.0;
            let (mut last, seat_at) = (at_joint[pipework.tree.parent(joint)], self.seats(joint));
            for (at, reason) in self.places(joint, earlier) {
                if patience.is_over() {
                    return None;
                }
                let next = self.stations.len();
                let mut new = station(joint, straight.line.at(at), straight.depth + at, within);
                (new.adjacent, new.seat) = (vec![last], seat_at(at));
                match reason {
                    Reason::Step => {}
                    Reason::Held => holds.push(next),
                    Reason::Hint => hints.push(next),
                    Reason::Beside(neighbour) => new.neighbour = Some(neighbour),
                }
                self.stations.push(new);
                self.stations[last].adjacent.push(next);
                last = next;
            }
            at_joint[joint] = last;
            holds.extend(pipework.children[joint].is_empty().then_some(last));
        }
        Some((holds, hints))
    }

    /// How far along a straight its stations are, in order.
    fn places(&self, joint: usize, earlier: &Earlier) -> Vec<(f64, Reason)> {
        let (pipework, problem) = (self.clearance.pipework, self.clearance.traffic.problem);
        let straight = &pipework.straights[joint];
        let (line, length) = (&straight.line, straight.length);
        let steps = (length / STEP).ceil().max(1.0);
        let mut places: Vec<(f64, Reason)> =
            (1..=steps as usize).map(|step| (length * step as f64 / steps, Reason::Step)).collect();
        // The steps may miss a short pipe between two fittings.
        let middle = (straight.taken[0] + length - straight.taken[1]) / 2.0;
        places.extend(self.clearance.is_thick().then_some((middle, Reason::Step)));
        let sweep = problem.sweep_steel(pipework.net, &pipework.probe(joint, straight.size));
        let holes = sweep.passages.iter().map(|passage| (passage.inside.0 + passage.inside.1) / 2.0);
        places.extend(holes.chain(places_on(&earlier.staying, line, length)).map(|at| (at, Reason::Held)));
        places.extend(places_on(&earlier.hints, line, length).into_iter().map(|at| (at, Reason::Hint)));
        let neighbours = self.erected.neighbours_of(line, length);
        places.extend(neighbours.into_iter().map(|(at, neighbour)| (at, Reason::Beside(neighbour))));
        places.retain(|place| 0.0 < place.0 && place.0 <= length + NOISE);
        places.order_by(|a, b| a.0.total_cmp(&b.0));
        places
    }

    /// What there is at each distance along a straight.
    fn seats(&self, joint: usize) -> impl Fn(f64) -> Seat + use<> {
        let (pipework, straight) = (self.clearance.pipework, &self.clearance.pipework.straights[joint]);
        let (joints, nozzles) = ([pipework.tree.parent(joint), joint], pipework.nozzles(joint));
        let leaves_axis = [0, 1].map(|end| {
            self.clearance.is_thick() && pipework.is_elbow(joints[end])
                || nozzles[end].is_some_and(|end| end.nozzle.flat.is_some())
        });
        let (length, taken, takeouts) = (straight.length, straight.taken, straight.ports.map(|port| port.takeout));
        move |at| {
            let from_ends = [at, length - at];
            if (0..2).any(|end| leaves_axis[end] && from_ends[end] < takeouts[end] + NUDGE) {
                Seat::Air
            } else if taken[0] + OFF_WELD <= at && at <= length - taken[1] - OFF_WELD {
                Seat::Pipe
            } else {
                Seat::Fitting
            }
        }
    }

    /// The stations within `reach` along the pipe, each with its distance.
    fn around(&self, station: usize, reach: f64) -> Vec<(usize, f64)> {
        let (mut found, mut waiting) = (Vec::new(), vec![(station, station, 0.0)]);
        while let Some((station, from, away)) = waiting.pop() {
            found.push((station, away));
            for &next in self.stations[station].adjacent.iter().filter(|&&next| next != from) {
                let away = away + (self.stations[next].depth - self.stations[station].depth).abs();
                waiting.extend((away <= reach).then_some((next, station, away)));
            }
        }
        found
    }

    fn hold(&mut self, station: usize) {
        for (near, away) in self.around(station, self.farthest) {
            self.stations[near].from_hold = self.stations[near].from_hold.min(away);
        }
    }

    fn choose(&mut self, station: usize) {
        self.hold(station);
        self.chosen.push(station);
        if let Some(Some((clamp, _))) = self.stations[station].rod {
            self.rods.add(station, clamp.rod());
        }
    }

    /// Works from the terminals back.
    fn fill_spans(&mut self, patience: &Patience) {
        for station in 1..self.stations.len() {
            let Station { from_hold, depth, ref adjacent, .. } = self.stations[station];
            self.stations[station].held_upstream =
                if from_hold > 0.0 { self.stations[adjacent[0]].held_upstream } else { depth };
        }
        let mut deepest_first: Vec<usize> = (0..self.stations.len()).collect();
        deepest_first.order_by(|&a, &b| self.stations[b].depth.total_cmp(&self.stations[a].depth));
        for station in deepest_first {
            let Station { needs_holding, from_hold, within, .. } = self.stations[station];
            if needs_holding && from_hold > within.max(0.0) {
                if patience.is_over() {
                    return;
                }
                self.best_for(station).into_iter().for_each(|best| self.choose(best));
            }
        }
    }

    /// Drops each support, after the first `hinted`, that holds nothing that the others don't. Where pipe leaves the
    /// steel, each new one reaches a little farther than the last.
    fn drop_needless(&mut self, holds: &[usize], hinted: usize) {
        let mut chosen = std::mem::take(&mut self.chosen);
        let held_by = |hold: usize| {
            let is_held = |&(near, away): &(usize, f64)| {
                self.stations[near].needs_holding && away <= self.stations[near].within.max(0.0)
            };
            self.around(hold, self.farthest).into_iter().filter(is_held).map(|(near, _)| near)
        };
        let mut counts = vec![0; self.stations.len()];
        holds.iter().chain(&chosen).flat_map(|&hold| held_by(hold)).for_each(|near| counts[near] += 1);
        let is_needless = |&mut support: &mut usize| {
            let is_needless = held_by(support).all(|near| counts[near] > 1);
            held_by(support).filter(|_| is_needless).for_each(|near| counts[near] -= 1);
            is_needless
        };
        chosen.extract_if(hinted.., is_needless).for_each(drop);
        self.chosen = chosen;
    }

    /// The depth of the nearest hold towards the root. Those chosen for deeper stations are within half a span.
    fn hold_upstream_of(&self, station: usize) -> f64 {
        let (mut upstream, shallowest) = (&self.stations[station], self.stations[station].depth - self.farthest);
        while upstream.from_hold > 0.0 && upstream.depth >= shallowest {
            upstream = &self.stations[upstream.adjacent[0]];
        }
        if upstream.from_hold > 0.0 { upstream.held_upstream } else { upstream.depth }
    }

    /// The best place for a support that holds a station, all those beyond it being held.
    fn best_for(&mut self, station: usize) -> Option<usize> {
        let Station { depth, within, .. } = self.stations[station];
        // Equal spans from the last hold to the next look better than full ones and a scrap.
        let gap = within + depth - self.hold_upstream_of(station);
        let ideal = depth + within - gap / (gap / (2.0 * within)).ceil().max(2.0);
        let merit = |station: &Station| {
            (station.depth - ideal).abs() + if station.seat == Seat::Pipe { 0.0 } else { ON_FITTING }
                - if station.neighbour.is_some() { SHARED } else { 0.0 }
        };
        let mut places: Vec<(f64, usize)> =
            self.around(station, within).into_iter().map(|(near, _)| (merit(&self.stations[near]), near)).collect();
        places.order_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let anchored = places.into_iter().filter_map(|(merit, near)| Some((merit + self.rod(near)?.1, near)));
        anchored.take(COMPARED).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, near)| near)
    }

    /// It is looked for again if a later support of the branch has come in its way.
    fn rod(&mut self, number: usize) -> Option<(Clamp, f64)> {
        let (station, Clearance { pipework, rule, .. }) = (&self.stations[number], self.clearance);
        if station.seat == Seat::Air || station.from_hold == 0.0 {
            return None;
        }
        let is_free = |clamp: &Clamp| self.rods.in_the_way(clamp.rod(), rule.thickness).next().is_none();
        let surcharge = |clamp: &Clamp| {
            let is_shared = station.neighbour.is_some_and(|neighbour| self.erected.is_in_row(neighbour, clamp.rod()));
            (is_free(clamp) && !self.erected.is_in_the_way(clamp.rod())).then_some(if is_shared {
                -rule.cost
            } else {
                0.0
            })
        };
        let rod = match station.rod {
            Some(known) if known.is_none_or(|(clamp, _)| is_free(&clamp)) => known,
            _ => best_rod(self.clearance, &pipework.straights[station.straight], station.at, surcharge),
        };
        *self.stations[number].rod.insert(rod)
    }
}
