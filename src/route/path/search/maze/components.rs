//! Finds room for the next assembly on a leg.

use wdp_geometry::{FORGIVEN, Span, rounded};
use wdp_model::vector::distance;
use wdp_model::{PipeSize, Point};

use super::lanes::{Landing, Stretch};
use super::{Leg, Maze, Start, Step};
use crate::problem::larger;
use crate::route::path::search::join::Exclusions;
use crate::route::path::search::prices::Spent;
use crate::route::path::search::stages::{Assembly, Gate};
use crate::route::path::search::tracks::Tracks;

const COMPONENT_WORK: usize = 10;
/// A leg is tried at so many places at the most.
const PLACES: f64 = 24.0;
/// The first place that fits may leave too short a cut, so the next is offered too.
const OFFERED: usize = 2;

impl<'a> Maze<'a> {
    /// The one that starts a stage.
    fn assembly(&self, stage: usize) -> Option<Assembly> {
        if let Gate::Assembly(assembly) = self.request.stages[stage - 1].gate { Some(assembly) } else { None }
    }

    /// Tracks for an elbow as near to each region's far side as an assembly there lets it be.
    pub fn add_component_tracks(&self, tracks: &mut Tracks) {
        let (request, space) = (self.request, &self.request.traffic.problem.space);
        for (stage, pair) in (1..).zip(request.stages.windows(2)) {
            let Some((assembly, aim)) = self.assembly(stage).zip(pair[0].aim) else { continue };
            let elbow = request.net.rules.elbow_takeout(pair[1].size, 90.0);
            let [_, after] = assembly.sides(request.net, [pair[0].size, pair[1].size]);
            let length = request.net.shortest_straights(after.taken + elbow)[0];
            tracks.add_point(aim.max.map(|value| value - length), space);
            tracks.add_point(aim.min.map(|value| value + length), space);
        }
    }

    /// The part of a stretch that lies in the box round the assembly's regions, if it has any.
    fn component_span(&self, leg: &Leg, stretch: &Stretch) -> Option<Span> {
        let ahead = (stretch.offset_of(leg.origin) + leg.taken, stretch.sweep.reach);
        stretch.line.span_in(&self.request.stages[leg.stage - 1].aim?, FORGIVEN / 10.0, ahead)
    }

    /// Whether a leg is worth casting for its assembly's sake, though a better path has been on its lane.
    pub fn may_hold_gate(&self, leg: &Leg, stretch: &Stretch) -> bool {
        match self.request.stages[leg.stage - 1].aim {
            Some(_) => self.component_span(leg, stretch).is_some(),
            None => self.assembly(leg.stage).is_some_and(|assembly| assembly.pull == 0.0),
        }
    }

    pub fn offer_component(&mut self, index: usize, stretch: usize) {
        let (leg, swept) = (self.legs[index], &self.lanes.stretches[stretch]);
        let (from, is_anywhere) = (swept.offset_of(leg.origin), self.request.stages[leg.stage - 1].aim.is_none());
        let first = self.component_span(&leg, swept).map(|span| span.0).or(is_anywhere.then_some(from));
        let Some((first, assembly)) = first.zip(self.assembly(leg.stage)) else { return };
        let (at, mut spent) = (swept.line.at(first), self.spent_at(&leg, stretch, first, 0.0));
        let left = self.left_at(at, self.ways[leg.heading].direction, leg.stage - 1);
        if assembly.pull > 0.0 && self.landing_of(index, swept).is_none() {
            spent.bias +=
                assembly.pull * self.left_at(swept.line.at(self.nearest_place(swept, from)), None, leg.stage - 1);
        }
        self.push(self.score_so_far(&spent, at), &spent, left, Step::Component { leg: index, stretch });
    }

    /// Where a stretch comes nearest to the first target.
    fn nearest_place(&self, stretch: &Stretch, from: f64) -> f64 {
        let target =
            self.targets.first().map_or(stretch.line.origin, |target| target.nearest_to(stretch.line.at(from)));
        stretch.offset_of(target).min(stretch.sweep.reach).max(from)
    }

    /// Where a leg's straight could end, measured along its stretch.
    fn landing_of(&self, index: usize, stretch: &Stretch) -> Option<Landing> {
        let from = stretch.offset_of(self.legs[index].origin);
        let leaning =
            || self.leaning_landings(index).map(|landing| Landing { at: from + landing.at, ..landing }).next();
        stretch.landing.or_else(leaning)
    }

    /// Whether so much pipe lies between the goal and an assembly that must be near it.
    fn is_too_far_from_goal(&self, index: usize, assembly: Assembly, size: &PipeSize, place: Point) -> bool {
        let (net, goal) = (self.request.net, self.request.loose.joints[0].node);
        assembly.members(net, size).any(|(_, component, centre)| {
            let Some(near) = component.near.filter(|near| Some(near.node) == goal && near.within > 0.0) else {
                return false;
            };
            let origins = self.path(index).map(|leg| self.legs[leg].origin);
            let (_, pipe) = origins.fold((place, 0.0), |(last, sum), next| (next, sum + distance(last, next)));
            pipe - centre - component.body(size).length / 2.0 > near.within
        })
    }

    /// The places to try, the best first, and those of them that are offered however many others fit.
    fn places_for(&self, index: usize, swept: &Stretch, assembly: Assembly, inlet: &PipeSize) -> (Vec<f64>, Vec<f64>) {
        let (request, net, leg) = (self.request, self.request.net, self.legs[index]);
        let (from, landing, size) =
            (swept.offset_of(leg.origin), self.landing_of(index, swept), request.stages[leg.stage].size);
        let ([before, after], size) = (assembly.sides(net, [inlet, size]), larger(inlet, size));
        let end = landing.map_or(swept.sweep.reach, |landing| landing.at.min(swept.sweep.reach));
        let (first, mut last) = self.component_span(&leg, swept).unwrap_or((from, end));
        let mut at_corner = None;
        if assembly.pull > 0.0 && landing.is_none() {
            let (corner, elbow) = (self.nearest_place(swept, from), net.rules.elbow_takeout(inlet, 90.0));
            last = last.min(corner.max(first) + 2.0 * after.taken);
            at_corner = Some(net.shortest_straights(before.taken + elbow)[0]).map(|back| corner - back);
        }

        // Places are counted from the stretch's start, so that its legs share them.
        let step =
            ((last - first) / PLACES).max(net.rules.min_cut()).max(before.port / 2.0).max(20.0).log2().ceil().exp2();
        // A noisy search tries those between, since steel may leave only a narrow gap.
        let shift = if request.options.noise > 0.0 { (request.options.seed % 16) as f64 / 16.0 } else { 0.0 };
        let spread =
            ((first / step).ceil() as usize..=(last / step) as usize).map(|count| (count as f64 + shift) * step);
        let mut places: Vec<f64> = spread.chain([first, last]).collect();
        let earliest = net.shortest_straights(leg.taken + after.taken).map(|length| from + length);
        let above = &request.stages[..leg.stage - 1];
        let at_landing =
            self.ways[leg.heading].direction.zip(landing).filter(|_| above.iter().all(|stage| stage.aim.is_none()));
        let at_landing = at_landing.and_then(|(way, landing)| {
            let outlet = self.targets[landing.target].outlets[way as usize].as_ref()?;
            let for_others: f64 = (0..above.len()).map(|stage| request.room_for_gate(stage)).sum();
            Some(net.shortest_straights(before.taken + for_others + outlet.taken).map(|back| landing.at - back))
        });
        places.extend(earliest.into_iter().chain(at_landing.into_iter().flatten()).chain(at_corner));
        places
            .extend(assembly.spans_in_regions(net, size, (&swept.line, -1.0), (first, last)).iter().map(|span| span.0));
        places.retain(|&at| {
            (from..=last).contains(&at)
                && self.holds(&leg, at - from, after.taken)
                && swept.sweep.has_room((from, at - after.port + before.port), leg.port, before.port)
                && swept.sweep.has_room((from, at), leg.port, before.port)
                && assembly.may_stand(net, size, (&swept.line, at, -1.0))
                && !self.is_too_far_from_goal(index, assembly, size, swept.line.at(at))
        });
        places.sort_by(f64::total_cmp);
        places.dedup();
        let mut always: Vec<f64> = at_landing.map(|places| places[0]).into_iter().chain(at_corner).collect();
        if assembly.pull > 0.0 {
            // The assemblies above it, or the next elbow, may need all the pipe that is left.
            always.extend(places.first().filter(|_| !above.is_empty() || landing.is_none()));
            places.retain(|&at| at_landing.is_none_or(|places| at <= places[0]) || always.contains(&at));
            places.reverse();
            always.extend((2..6).filter_map(|power| places.get(1 << power)).filter(|_| !above.is_empty()));
        }
        (places, always)
    }

    /// The size of the pipe before an assembly. The straight at a source has the line's.
    fn inlet_size(&self, index: usize, stretch: &Stretch) -> &'a PipeSize {
        let (request, stage) = (self.request, self.legs[index].stage);
        let landing = self.landing_of(index, stretch).filter(|_| stage == 1);
        landing.map_or(request.stages[stage - 1].size, |landing| {
            request.first_size(&self.hosts[self.targets[landing.target].host])
        })
    }

    pub fn place_component(&mut self, index: usize, stretch: usize, exclusions: &Exclusions) {
        let (request, leg, swept) = (self.request, self.legs[index], &self.lanes.stretches[stretch]);
        let Some(assembly) = self.assembly(leg.stage) else { return };
        let (net, line, from, inlet) =
            (request.net, swept.line, swept.offset_of(leg.origin), self.inlet_size(index, swept));
        let (places, always) = self.places_for(index, swept, assembly, inlet);
        let ([before, _], size) = (
            assembly.sides(net, [inlet, request.stages[leg.stage].size]),
            larger(inlet, request.stages[leg.stage].size),
        );
        let ends: Vec<Point> =
            [request.goal].into_iter().chain(self.landing_of(index, swept).map(|landing| landing.place)).collect();
        let (mut offered, mut obstruction) = (0, None);
        for at in places.into_iter().filter(|&at| !exclusions.rules_out(line.at(at))) {
            if offered >= OFFERED && !always.contains(&at) {
                continue;
            }
            let price = *self.components.entry((stretch, at.to_bits())).or_insert_with(|| {
                self.work += COMPONENT_WORK;
                request.price_of_assembly(assembly, (&line, at, -1.0), size, &ends, |_| false)
            });
            let origin = line.at(at).map(rounded);
            match price {
                Ok(price) => {
                    let spent = self.spent_at(&leg, stretch, at, 0.0);
                    let pulled = assembly.pull * self.left_at(origin, self.ways[leg.heading].direction, leg.stage - 1);
                    let bias = spent.bias + if assembly.pull > 0.0 { pulled } else { 0.0 };
                    let spent = Spent { cost: spent.cost + price, bias, ..spent };
                    let (start, stage, port, taken) =
                        (Start::Component(assembly.first), leg.stage - 1, before.port, before.taken);
                    self.offer(Leg { origin, start, parent: index, stage, port, taken, spent, ..leg });
                    offered += 1;
                }
                Err(obstacle) => obstruction = obstruction.or(obstacle.map(|obstacle| (origin, at - from, obstacle))),
            }
        }
        if let Some((at, cost, obstacle)) = obstruction.filter(|_| offered == 0) {
            self.note(index, at, cost, (obstacle, assembly.diameter(net, size) / 2.0));
        }
    }
}
