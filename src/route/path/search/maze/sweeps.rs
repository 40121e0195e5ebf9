//! Sweeps the stretch that a leg runs on, unless its lane has it already.

use wdp_geometry::{FORGIVEN, Line};
use wdp_model::Direction;
use wdp_model::vector::dot;

use super::lanes::{Extent, Landing, Lane, Lanes, Stretch};
use super::{Leg, Maze, Start};
use crate::problem::Item;
use crate::steel::{Obstacle, Owner, Probe, Sweep};

/// A sweep is worth this many of the search's steps.
pub const SWEEP_WORK: usize = 8;

impl Maze<'_> {
    /// The lane and the stretch that a leg runs on.
    pub fn lane_of(&mut self, leg: &Leg) -> (usize, usize) {
        let (way, axis) = (self.ways[leg.heading].way, self.ways[leg.heading].direction.map(Direction::axis));
        let key = Lanes::key(leg.origin, leg.heading, axis.filter(|_| leg.start != Start::Goal), leg.stage);
        let lane = *self.lanes.numbers.entry(key).or_insert(self.lanes.all.len());
        if lane == self.lanes.all.len() {
            self.lanes.all.push(Lane {
                way,
                extents: Vec::new(),
                slot: None,
                noise: self.request.noise_on(leg.origin, way),
            });
        }
        let stretch = self.lanes.stretch_at(lane, leg.origin).unwrap_or_else(|| {
            let stretch = self.sweep_from(leg);
            self.work += SWEEP_WORK;
            self.lanes.all[lane].extents.push(Extent {
                stretch: self.lanes.stretches.len(),
                start: dot(stretch.line.origin, way),
                reach: stretch.sweep.reach,
                has_walls: !stretch.sweep.passages.is_empty(),
            });
            self.lanes.stretches.push(stretch);
            self.lanes.stretches.len() - 1
        });
        (lane, stretch)
    }

    fn sweep_from(&self, leg: &Leg) -> Stretch {
        let (request, heading, is_first) = (self.request, &self.ways[leg.heading], leg.start == Start::Goal);
        let (line, stage) = (Line::new(leg.origin, heading.way), &request.stages[leg.stage]);
        let length = line.span_in(&self.window, FORGIVEN, (0.0, f64::MAX)).map_or(0.0, |span| span.1);
        let radius = if is_first { stage.size.outer_radius() } else { stage.radius };
        let mut probe = request.net.probe(line, length, radius, [request.terminal.filter(|_| is_first), None]);

        let (mut own, mut clear_from) = (Sweep { reach: length, ..Sweep::default() }, 0.0_f64);
        let enters = |own: &Sweep, bounds: &_| line.span_in(bounds, radius, (0.0, own.reach)).is_some();
        request.own.walk(&mut own, &enters, &mut |own, item: &Item| {
            let reach = radius + item.radius;
            match enters(own, &item.bounds()).then(|| item.shadow(&line, radius)).flatten() {
                Some((first, last)) if first <= 0.0 => clear_from = clear_from.max(last),
                Some((first, _)) => own
                    .block(first, Obstacle::Traffic { owner: Owner::Net(request.net.index), shape: item.shape, reach }),
                None => {}
            }
        });
        let landing = heading.direction.and_then(|arrival| {
            let landings = self.targets.iter().enumerate().filter_map(|(target, found)| {
                let (at, place) = found.landing(
                    request,
                    &line,
                    arrival,
                    is_first && request.terminal.is_some() && !request.net.may_skew(),
                )?;
                (at <= own.reach + 1.5 * (radius + self.widest_host)).then_some(Landing { at, place, target })
            });
            landings.min_by(|a, b| a.at.total_cmp(&b.at))
        });

        let (open, mut sweep) = ((clear_from, own.reach), own);
        if let Some(landing) = landing {
            let host = &self.hosts[self.targets[landing.target].host];
            if self.targets[landing.target].is_source() {
                probe = Probe {
                    radius: radius.max(host.size.outer_radius()),
                    ..probe.ending_at(request.net.ends[0].as_ref())
                };
            }
            (probe.length, sweep.reach, sweep.blocker) = (landing.at, landing.at, None);
        }
        request.sweep(&probe, &mut sweep);
        Stretch { line, landing: landing.filter(|_| sweep.blocker.is_none()), sweep, open }
    }
}
