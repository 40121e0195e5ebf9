//! What is left to pay from a point, at the least: the length and the elbows that open space would take.

use std::sync::LazyLock;

use wdp_geometry::{LEAN, LEAN_SLOPE, NUDGE, ON_LINE, clamped, gaps_between, is_level, plan_length};
use wdp_model::vector::{Vector, along, cross, dot, length, minus, unit};
use wdp_model::{Bounds, Direction, Point};

use super::request::{Inlet, MOST_ATTRACTORS, Request};
use super::stages::Gate;

/// The cost to an attractor of a drain that passes too high for it.
const TOO_HIGH: f64 = 3000.0;

/// For a heading, an inlet and the signs of the step between them, the fewest elbows along the axes.
static FEWEST_ELBOWS: LazyLock<Vec<u8>> =
    LazyLock::new(|| (0..6 * 6 * 27).map(|at| fewest_elbows(at / (6 * 27), at / 27 % 6, at % 27)).collect());

/// The first and the last heading may be taken or not, as their straights have no least length here.
fn fewest_elbows(from: usize, to: usize, signs: usize) -> u8 {
    let makes_step = |taken: usize| {
        (0..3).all(|axis| match (signs / 3_usize.pow(axis) % 3, taken >> (2 * axis) & 3) {
            (0, both) => both == 0 || both == 3,
            (sign, both) => both & sign != 0,
        })
    };
    let mut paths = vec![(from, 0)];
    for elbows in 0.. {
        let ends = [0, 1 << from, 1 << to, 1 << from | 1 << to];
        if paths.iter().any(|&(last, taken)| last == to && ends.iter().any(|ends| makes_step(taken | ends))) {
            return elbows;
        }
        let turns = |(last, taken): (usize, usize)| {
            let taken = if elbows == 0 { taken } else { taken | 1 << last };
            (0..6).filter(move |next| next / 2 != last / 2).map(move |next| (next, taken))
        };
        paths = paths.into_iter().flat_map(turns).collect();
        paths.sort_unstable();
        paths.dedup();
    }
    0
}

/// How a line meets the goal.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub inlet: Inlet,
    pub ahead: f64,
    /// How far beside the line the goal is. For a drain that is in plan.
    pub aside: f64,
    /// How far above a level drain the goal is.
    pub surplus: f64,
}

impl Request<'_> {
    /// The length of pipe that makes a step of these sizes.
    pub fn length_of(&self, [x, y, z]: Vector) -> f64 {
        match self.net.headings.slope() {
            0.0 => x + y + z,
            _ if self.net.rules.prices_by_size() => x + y + z,
            slope => {
                let plan = x.max(y) + (std::f64::consts::SQRT_2 - 1.0) * x.min(y);
                plan + (z - slope * plan).max(0.0)
            }
        }
    }

    /// Whether a straight from here leads to the goal, with no more than a lean or a steeper fall.
    pub fn arrival(&self, from: Point, way: Vector) -> Option<Arrival> {
        let inlet = *self.inlet_for(way)?;
        let step = minus(self.goal, from);
        let (ahead, aside, surplus) = if self.net.headings.is_drain() && is_level(way) {
            let ahead = (step[0] * way[0] + step[1] * way[1]) / plan_length(way).powi(2);
            let off = along(step, way, -ahead);
            (ahead, plan_length(off), off[2])
        } else {
            (dot(step, way), length(cross(step, way)), 0.0)
        };
        // A drain that needs no fall may have as much as leaves its angles square.
        let steepest = if self.net.headings.slope() > 0.0 { f64::MAX } else { LEAN_SLOPE * ahead };
        let is_near =
            ahead > 0.0 && aside <= self.net.lean(ahead).max(ON_LINE) && (-ON_LINE..=steepest).contains(&surplus);
        is_near.then_some(Arrival { inlet, ahead, aside, surplus })
    }

    /// The least length from a box through the gates, along each axis, and the box where that leaves the path.
    fn through_gates(&self, mut from: Bounds, stage: usize) -> (Vector, Bounds) {
        let mut steps = [0.0; 3];
        for aim in self.stages[stage..].iter().filter_map(|stage| stage.aim) {
            let gaps = gaps_between(&from, &aim);
            steps = along(steps, gaps, 1.0);
            let inside = |corner: Point| clamped(corner, &aim);
            from = Bounds { min: inside(from.min), max: inside(from.max) };
        }
        (steps, from)
    }

    /// The least length from a box to the goal; infinite where a drain lies too high to get there.
    pub fn length_left(&self, from: Bounds, stage: usize) -> f64 {
        let headings = &self.net.headings;
        if headings.is_drain() {
            let [x, y, _] = gaps_between(&from, &Bounds::at(self.goal));
            if self.goal[2] - from.min[2] < headings.slope() * x.hypot(y) - NUDGE {
                return f64::INFINITY;
            }
        }
        let (steps, from) = self.through_gates(from, stage);
        let stub = self.net.stub(self.stages[self.stages.len() - 1].size);
        let by_inlet = |inlet: &Inlet| {
            let via = |back: f64| {
                back + self.length_of(along(
                    steps,
                    gaps_between(&from, &Bounds::at(along(self.goal, inlet.way, -back))),
                    1.0,
                ))
            };
            if Direction::of_vector(inlet.way).is_some() {
                return via(inlet.taken + stub);
            }
            let crossings = (0..3).filter(|&axis| inlet.way[axis].abs() > 0.1).flat_map(|axis| {
                [from.min, from.max].map(|corner| ((self.goal[axis] - corner[axis]) / inlet.way[axis]).max(inlet.taken))
            });
            crossings.map(via).fold(via(inlet.taken), f64::min)
        };
        self.inlets.iter().map(by_inlet).fold(f64::INFINITY, f64::min) * self.traffic.problem.cheapest_factor
    }

    /// The fewest elbows from a point and a heading to the goal.
    pub fn elbows_left(&self, from: Point, way: Vector, stage: usize) -> f64 {
        let (heading, has_fall) = (Direction::of_vector(way), self.net.headings.slope() > 0.0);
        let stub = self.net.stub(self.stages[self.stages.len() - 1].size);
        let by_inlet = |inlet: &Inlet| match heading.zip(Direction::of_vector(inlet.way)).filter(|_| !has_fall) {
            Some((heading, last)) => {
                let step = minus(along(self.goal, inlet.way, -inlet.taken - stub), from);
                let lean = if self.net.may_skew() { self.net.lean(length(step)) } else { LEAN };
                let signs = step
                    .iter()
                    .rev()
                    .fold(0, |signs, &part| 3 * signs + usize::from(part > lean) + 2 * usize::from(part < -lean));
                FEWEST_ELBOWS[(6 * heading as usize + last as usize) * 27 + signs]
            }
            None if dot(minus(self.goal, from), unit(cross(way, inlet.way))).abs() > LEAN
                && !(has_fall && is_level(inlet.way)) =>
            {
                2
            }
            None => 1,
        };
        let junctions = self.stages[stage..].iter().filter(|stage| matches!(stage.gate, Gate::Junction(_))).count();
        f64::from(self.inlets.iter().map(by_inlet).min().unwrap_or(0).saturating_sub(junctions.min(9) as u8))
    }

    /// What is left for a straight that starts here, and whose first fitting takes `taken`.
    pub fn cost_left(&self, from: Point, way: Vector, taken: f64, stage: usize) -> f64 {
        let problem = self.traffic.problem;
        let is_direct = |arrival: &Arrival| {
            let (steps, beyond) = self.through_gates(Bounds::at(from), stage);
            self.length_of(along(steps, gaps_between(&beyond, &Bounds::at(self.goal)), 1.0))
                <= 1.5 * arrival.ahead + 3.0 * LEAN + arrival.surplus
        };
        if let Some(arrival) = self.arrival(from, way).filter(is_direct) {
            return arrival.ahead * problem.cheapest_factor;
        }
        let ahead = along(from, way, taken);
        let length = match Direction::of_vector(way).is_some() || self.net.headings.slope() > 0.0 {
            true => taken * problem.cheapest_factor + self.length_left(Bounds::at(ahead), stage),
            false => length(minus(self.goal, from)) * problem.cheapest_factor,
        };
        length + problem.bend_cost * self.elbows_left(ahead, way, stage)
    }

    /// How far each attractor is from the path, once it has passed through this box on a run.
    pub fn passing(&self, mut nearest: [f32; MOST_ATTRACTORS], at: Bounds, run: usize) -> [f32; MOST_ATTRACTORS] {
        for (attractor, nearest) in
            self.attractors.iter().zip(&mut nearest).filter(|(attractor, _)| attractor.run == run)
        {
            let gaps = gaps_between(&attractor.aim, &at);
            let is_too_high = self.net.headings.is_drain()
                && attractor.aim.max[2] - at.min[2] < self.net.headings.slope() * 1.1 * plan_length(gaps);
            *nearest = nearest.min((self.length_of(gaps) + if is_too_high { TOO_HIGH } else { 0.0 }) as f32);
        }
        nearest
    }

    /// The box that a path from `from` to the goal need not leave.
    pub fn ahead_of(&self, from: Bounds, stage: usize) -> Bounds {
        let aims = self.stages[stage..].iter().filter_map(|stage| stage.aim);
        aims.fold(from.union(&Bounds::at(self.goal)), |all, aim| all.union(&aim))
    }

    /// What the attractors will cost at the least, if the path has been this near to each and goes on through a box.
    pub fn cost_of_attractors(&self, nearest: &[f32; MOST_ATTRACTORS], ahead: Bounds) -> f64 {
        let costs =
            self.attractors.iter().zip(nearest).map(|(attractor, &nearest)| {
                f64::from(nearest).min(self.length_of(gaps_between(&attractor.aim, &ahead)))
            });
        // Attractors may share their pipe, so each counts for less than the one before.
        costs.zip([1.0, 0.6, 0.4]).map(|(cost, share)| cost * share).sum::<f64>() * self.options.attraction
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn elbows_are_counted_as_a_fitter_would() {
        let [east, west, north] = [Direction::PlusX, Direction::MinusX, Direction::PlusY].map(|way| way as usize);
        let (ahead, behind, left, up) = (1, 2, 3, 9);
        assert_eq!(fewest_elbows(east, east, ahead), 0);
        assert_eq!(fewest_elbows(east, north, ahead + left), 1);
        assert_eq!(fewest_elbows(east, east, ahead + left), 2);
        assert_eq!(fewest_elbows(east, east, ahead + left + up), 3);
        assert_eq!(fewest_elbows(east, west, left), 2);
        assert_eq!(fewest_elbows(east, east, behind), 4);
    }
}
