//! Finds room for the next component on a leg.

use wdp_geometry::{FORGIVEN, Span, holds, rounded};
use wdp_model::vector::reversed;
use wdp_model::{Fitting, Point};

use super::lanes::Stretch;
use super::{Leg, Maze, Start, Step};
use crate::pipework::taken_by;
use crate::route::path::search::join::Exclusions;
use crate::route::path::search::prices::Spent;
use crate::route::path::search::request::{Gate, demand_of};
use crate::route::path::search::tracks::Tracks;

const COMPONENT_WORK: usize = 10;
/// A leg is tried at so many places at the most.
const PLACES: f64 = 24.0;
/// The first place that fits may leave too short a cut, so the next is offered too.
const OFFERED: usize = 2;

impl Maze<'_> {
    /// What the component at the start of a stage takes from the pipe before it, and from the stage's own.
    fn taken_by_component(&self, stage: usize) -> [f64; 2] {
        let (stages, way) = (&self.request.stages, [1.0, 0.0, 0.0]);
        let Gate::Component(_, component) = stages[stage - 1].gate else { return [0.0; 2] };
        taken_by(
            self.request.net,
            Fitting::Component(component),
            [(reversed(way), stages[stage - 1].size), (way, stages[stage].size)],
        )
    }

    /// A component that may be anywhere belongs near the trunk, all the more if other terminals must branch off behind it.
    /// The pipe before the one that starts a stage counts for this share more.
    fn unguarded(&self, stage: usize) -> f64 {
        let (net, request) = (self.request.net, self.request);
        let is_shared = net.demands[request.stages[stage].run].terminals > demand_of(net, request.loose).terminals;
        if is_shared { 8.0 } else { 0.5 }
    }

    /// Tracks for an elbow as near to each region's far side as a component there lets it be.
    pub fn add_component_tracks(&self, tracks: &mut Tracks) {
        let (request, space) = (self.request, &self.request.traffic.problem.space);
        for (stage, aim) in request.stages.iter().enumerate().filter_map(|(stage, found)| Some((stage + 1, found.aim?)))
        {
            let elbow = request.net.rules.elbow_takeout(request.stages[stage].size, 90.0);
            let length = request.net.shortest_straights(self.taken_by_component(stage)[1] + elbow)[0];
            tracks.add_point(aim.max.map(|value| value - length), space);
            tracks.add_point(aim.min.map(|value| value + length), space);
        }
    }

    /// The part of a stretch that lies in the box round the component's regions, if it has any.
    pub fn component_span(&self, leg: &Leg, stretch: &Stretch) -> Option<Span> {
        let ahead = (stretch.offset_of(leg.origin) + leg.taken, stretch.sweep.reach);
        stretch.line.span_in(&self.request.stages[leg.stage - 1].aim?, FORGIVEN / 10.0, ahead)
    }

    pub fn offer_component(&mut self, index: usize, stretch: usize) {
        let (leg, swept) = (self.legs[index], &self.lanes.stretches[stretch]);
        let (from, is_anywhere) = (swept.offset_of(leg.origin), self.request.stages[leg.stage - 1].aim.is_none());
        let Some(first) = self.component_span(&leg, swept).map(|span| span.0).or(is_anywhere.then_some(from)) else {
            return;
        };
        let (at, mut spent) = (swept.line.at(first), self.spent_at(&leg, stretch, first, 0.0));
        let left = self.left_at(at, self.ways[leg.heading].direction, leg.stage - 1);
        if is_anywhere && swept.landing.is_none() {
            spent.bias += self.unguarded(leg.stage)
                * self.left_at(swept.line.at(self.nearest_place(swept, from)), None, leg.stage - 1);
        }
        self.push(self.score_so_far(&spent, at), &spent, left, Step::Component { leg: index, stretch });
    }

    /// Where a stretch comes nearest to the first target.
    fn nearest_place(&self, stretch: &Stretch, from: f64) -> f64 {
        let target =
            self.targets.first().map_or(stretch.line.origin, |target| target.nearest_to(stretch.line.at(from)));
        stretch.offset_of(target).min(stretch.sweep.reach).max(from)
    }

    pub fn place_component(&mut self, index: usize, stretch: usize, exclusions: &Exclusions) {
        let (request, leg, swept) = (self.request, self.legs[index], &self.lanes.stretches[stretch]);
        let Gate::Component(node, _) = request.stages[leg.stage - 1].gate else { return };
        let (net, line, from) = (request.net, swept.line, swept.offset_of(leg.origin));
        let ([before, after], regions) = (self.taken_by_component(leg.stage), net.branch.nodes[node].regions());
        let (first, last) = self
            .component_span(&leg, swept)
            .unwrap_or((from, swept.landing.map_or(swept.sweep.reach, |landing| landing.at)));
        let last = if regions.is_empty() && swept.landing.is_none() {
            last.min(self.nearest_place(swept, from) + 2.0 * after)
        } else {
            last
        };

        // Places are counted from the stretch's start, so that its legs share them.
        let step = ((last - first) / PLACES).max(net.rules.min_cut()).max(before / 2.0).max(20.0).log2().ceil().exp2();
        let spread = ((first / step).ceil() as usize..=(last / step) as usize).map(|count| count as f64 * step);
        let mut places: Vec<f64> = spread.chain([first, last]).collect();
        places.extend(net.shortest_straights(leg.taken + after).map(|length| from + length));
        let arrival = self.ways[leg.heading].direction.zip(swept.landing).filter(|_| leg.stage == 1);
        let outlet = arrival.and_then(|(way, landing)| {
            Some((landing.at, self.targets[landing.target].outlets[way as usize].as_ref()?))
        });
        let at_landing = outlet.map(|(at, outlet)| net.shortest_straights(before + outlet.taken).map(|back| at - back));
        places.extend(at_landing.into_iter().flatten());
        places.extend(
            regions.iter().filter_map(|region| line.span_in(region, FORGIVEN / 10.0, (first, last))).map(|span| span.0),
        );
        let is_placed = |at: Point| regions.is_empty() || regions.iter().any(|region| holds(region, at));
        places.retain(|&at| {
            (from..=last).contains(&at)
                && net.can_cut(at - from, leg.taken + after)
                && swept.sweep.has_room((from, at), leg.port, before)
                && is_placed(line.at(at))
                && !exclusions.rules_out(line.at(at))
        });
        places.sort_by(f64::total_cmp);
        places.dedup();
        if regions.is_empty() {
            places.retain(|&at| at_landing.is_none_or(|places| at <= places[0]));
            places.reverse();
        }

        let ends: Vec<Point> = [request.goal].into_iter().chain(swept.landing.map(|landing| landing.place)).collect();
        let (size, mut offered, mut obstruction) = (request.stages[leg.stage - 1].size, 0, None);
        for at in places {
            if offered >= OFFERED && at_landing.is_none_or(|places| places[0] != at) {
                continue;
            }
            let price = *self.components.entry((stretch, at.to_bits())).or_insert_with(|| {
                self.work += COMPONENT_WORK;
                request.price_of_component(leg.stage - 1, (&line, at), size, &ends, |_| false)
            });
            let origin = line.at(at).map(rounded);
            match price {
                Ok(price) => {
                    let spent = self.spent_at(&leg, stretch, at, 0.0);
                    let unguarded = if regions.is_empty() {
                        self.unguarded(leg.stage)
                            * self.left_at(origin, self.ways[leg.heading].direction, leg.stage - 1)
                    } else {
                        0.0
                    };
                    let spent = Spent { cost: spent.cost + price, bias: spent.bias + unguarded, ..spent };
                    let (start, stage) = (Start::Component(node), leg.stage - 1);
                    self.offer(Leg { origin, start, parent: index, stage, port: before, taken: before, spent, ..leg });
                    offered += 1;
                }
                Err(obstacle) => obstruction = obstruction.or(obstacle.map(|obstacle| (origin, at - from, obstacle))),
            }
        }
        if let Some((at, cost, obstacle)) = obstruction.filter(|_| offered == 0) {
            let Gate::Component(_, component) = request.stages[leg.stage - 1].gate else { return };
            self.note(index, at, cost, (obstacle, component.body(size).diameter / 2.0));
        }
    }
}
