//! The last leg of a search.

use wdp_geometry::{Joint, LEAN, Line, ON_LINE, UP, is_in_line, is_level, nearest_on_segment, plan_length, rounded};
use wdp_model::Bounds;
use wdp_model::vector::{distance, minus};

use super::{Leg, Search, Start, Step};
use crate::route::path::search::join::{Breach, Found, Joined};
use crate::route::path::search::options::Aim;
use crate::route::path::search::prices::Spent;
use crate::steel::{BREACH_COST, Probe};

/// The steepest that a level drain is made, to lose height without a drop.
const STEEPEST: f64 = 0.25;
/// A raised drain is not swept, so its failure gives no new tracks. After so many, only exact heights are tried.
const MOST_FAILED_REGRADES: usize = 4;

impl Search<'_> {
    pub fn offer_arrival(&mut self, index: usize) {
        let (request, leg) = (self.request, self.legs[index]);
        let Some(arrival) = request.arrival(leg.origin, self.way(&leg)) else { return };
        let is_at_end = request.net.may_skew()
            || request.terminal.is_some()
            || leg.start == Start::Takeoff && request.trunk.tree.is_empty();
        let (line, length) = (Line::between(leg.origin, request.goal), distance(leg.origin, request.goal));
        let port_size = request.terminal.map_or(leg.size, |terminal| &terminal.nozzle.size);
        let taken = leg.taken + arrival.inlet.taken + request.net.branch.reducers_length(leg.size, port_size);
        let is_regraded = arrival.surplus > ON_LINE && !is_in_line(line.way, arrival.inlet.way);
        let is_askew = arrival.aside > ON_LINE || arrival.surplus > ON_LINE && request.net.headings.slope() == 0.0;
        if is_askew && !is_at_end
            || is_regraded && self.exclusions.failed_regrades >= MOST_FAILED_REGRADES
            || length < leg.least
            || !request.net.can_cut(if is_regraded { arrival.ahead } else { length }, taken)
        {
            return;
        }
        let mut spent = Spent { cost: leg.spent.cost + arrival.ahead + arrival.surplus, ..leg.spent };
        if !is_regraded {
            let probe =
                Probe { radius: leg.size.outer_radius(), ..self.probe(&leg, line, length).ending_at(request.terminal) };
            let (sweep, _) = self.sweep_leg(index, &probe, true);
            let has_room = sweep.has_room((0.0, length), leg.port, arrival.inlet.port);
            spent = self.spent_at(&leg, (&line, &sweep), length);
            self.recycle(sweep);
            if !has_room {
                return;
            }
        }
        // Of two paths that cost the same, the one that doesn't lean is better.
        spent.bias += if arrival.aside > ON_LINE { 1.5 * arrival.aside.min(LEAN) } else { 0.0 };
        let run = request.stages[leg.stage].run;
        for attractor in &request.attractors {
            let nearest = nearest_on_segment(attractor.aim.centre(), [leg.origin, request.goal]);
            spent.attractors = request.passing(spent.attractors, Bounds::at(nearest), run);
        }
        if let Some(score) = self.score(&spent, 0.0, request.goal, leg.stage) {
            self.push(score, 0.0, Step::Arrive(index));
        }
    }

    /// The path's joints, from its takeoff.
    fn joints(&self, last: usize) -> Vec<Joint> {
        let request = self.request;
        let joint = |leg: &Leg| {
            let run = request.stages[if leg.start == Start::Takeoff { 0 } else { self.legs[leg.parent].stage }].run;
            let node = match leg.start {
                Start::Takeoff => request.trunk.tree.is_empty().then_some(0),
                Start::Elbow => None,
                Start::Node(node) => Some(node),
            };
            Joint::new(leg.origin, node, run)
        };
        let mut joints: Vec<Joint> = self.path(last).map(joint).collect();
        joints.reverse();
        joints
    }

    /// Raises a drain's last level straights to meet a goal that is above them: by a longer riser before them if
    /// there is one, and otherwise by a steeper fall. Returns whether they had to be raised.
    fn regrade(&self, last: usize, joints: &mut [Joint]) -> Option<bool> {
        let (request, leg) = (self.request, &self.legs[last]);
        let arrival = request.arrival(leg.origin, self.way(leg))?;
        if arrival.surplus <= ON_LINE || is_in_line(Line::between(leg.origin, request.goal).way, arrival.inlet.way) {
            return Some(false);
        }
        let level = self.path(last).take_while(|leg| is_level(self.way(leg))).count();
        let has_riser = self.path(last).nth(level).is_some_and(|leg| self.way(leg) == UP);
        let first = joints.len() - level;
        let steps: Vec<f64> =
            joints[first..].windows(2).map(|ends| plan_length(minus(ends[1].at, ends[0].at))).collect();
        let whole: f64 = steps.iter().sum();
        if !has_riser && arrival.surplus > STEEPEST * whole {
            return None;
        }
        let mut passed = 0.0;
        for (joint, step) in joints[first..].iter_mut().zip(steps.into_iter().chain([0.0])) {
            joint.at[2] = rounded(joint.at[2] + arrival.surplus * if has_riser { 1.0 } else { passed / whole });
            passed += step;
        }
        Some(true)
    }

    /// What a path that may pass through anything does pass through.
    fn breaches(&mut self, last: usize) -> Joined {
        let (mut found, mut components, mut end, mut index) = (Vec::new(), Vec::new(), self.request.goal, last);
        let climb = self.legs[last].spent.climb;
        let has_pocket = climb.has_banned_pocket || self.request.pocket_ahead(climb, [end[2]; 2]) >= BREACH_COST / 4.0;
        loop {
            let leg = self.legs[index];
            let line = Line::between(leg.origin, end);
            let probe = self
                .probe(&leg, line, distance(leg.origin, end))
                .ending_at(self.request.terminal.filter(|_| index == last));
            let (mut sweep, _) = self.sweep_leg(index, &probe, index == last);
            sweep.charges.sort_by(|a, b| b.at.total_cmp(&a.at));
            found.extend(
                sweep
                    .charges
                    .iter()
                    .filter(|charge| charge.cost >= BREACH_COST)
                    .map(|charge| (charge.obstacle, line.at(charge.at))),
            );
            if let Start::Node(node) = leg.start
                && self.request.net.component(node).is_some()
            {
                let before = Line::between(self.legs[leg.parent].origin, leg.origin);
                let price = self.price_of_component(leg.parent, &before, distance(before.origin, leg.origin));
                components.extend(price.err().map(|obstacle| (node, leg.origin, obstacle)));
            }
            if leg.start == Start::Takeoff {
                found.reverse();
                return Joined::Breached(Breach { obstacles: found, components, has_pocket });
            }
            (end, index) = (leg.origin, leg.parent);
        }
    }

    pub fn arrive(&mut self, last: usize, score: f64) -> Option<Found> {
        let (request, host) = (self.request, self.legs[last].host);
        let corners = self.path(last).map(|leg| leg.origin).collect();
        if request.options.aim == Aim::Breach {
            return Some(Found { score, corners, outcome: self.breaches(last) });
        }
        let mut joints = self.joints(last);
        let is_regraded = self.regrade(last, &mut joints)?;
        if is_regraded && self.exclusions.failed_regrades >= MOST_FAILED_REGRADES {
            return None;
        }
        let failures = self.exclusions.failures;
        let outcome = request.join((host, &self.hosts[host]), &joints, self.exclusions, &mut self.steps_taken);
        self.exclusions.failed_regrades += usize::from(is_regraded && self.exclusions.failures > failures);
        let outcome = outcome?;
        Some(Found { score, corners, outcome })
    }
}
