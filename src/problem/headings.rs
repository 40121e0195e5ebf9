//! The directions that a branch's pipe may take, and the angles at which it may turn and fork.
//!
//! A heading always points away from the tap or source, so on a drain it is against the flow.

use wdp_geometry::{ANGLE_SLACK, LEAST_ELBOW, PARALLEL, SAME_POINT, UP, is_in_line, is_level, plan_length};
use wdp_model::vector::{Vector, along, cross, degrees_between, dot, length, minus, reversed, times, unit};
use wdp_model::{Branch, Direction, Rules, tee_outlet};

/// Drains fall by this much more than they must, so that rounding their corners leaves enough.
const EXTRA_FALL: f64 = 2e-6;
/// The cosine between two headings that are too alike for both to be tried.
const ALIKE: f64 = 0.99;

pub struct Headings {
    /// The least drop over run; `None` if the branch is no drain.
    fall: Option<f64>,
    /// The axes; or for a drain with a fall, straight up and the eight points of the compass.
    /// Where elbows must be gentle, there are headings between those too.
    pub lattice: Vec<Vector>,
    /// Of an elbow, in degrees.
    sharpest: f64,
}

fn is_about(degrees: f64, nominal: f64) -> bool {
    (degrees - nominal).abs() <= ANGLE_SLACK
}

impl Headings {
    pub fn of(branch: &Branch, rules: &Rules) -> Self {
        let mut headings = Self::new(branch.fall(rules));
        headings.sharpest = branch.max_turn.unwrap_or(90.0);
        if headings.is_gentle() {
            headings.add_steps_between();
            headings.add_bearing(branch);
        }
        headings
    }

    /// Whether square elbows are too sharp for it.
    pub fn is_gentle(&self) -> bool {
        self.sharpest + ANGLE_SLACK < 90.0
    }

    /// Divides each turn that is too sharp into equal ones.
    fn add_steps_between(&mut self) {
        let ways = self.lattice.clone();
        for (from, to) in (0..ways.len()).flat_map(|one| (0..one).map(move |other| (one, other))) {
            let turn = degrees_between(ways[from], ways[to]);
            let steps =
                if self.may_veer(ways[from], ways[to], 90.0) { (turn / self.sharpest - 1e-9).ceil() } else { 0.0 };
            (1..steps as u32).for_each(|step| self.add(ways[from], ways[to], turn * f64::from(step) / steps));
        }
    }

    /// A sounding pipe steps straight towards its other end, on one pair of elbows.
    fn add_bearing(&mut self, branch: &Branch) {
        let mut nozzles = branch.nodes.iter().filter_map(|node| node.nozzle());
        let (Some(one), Some(other)) = (nozzles.next(), nozzles.next()) else { return };
        let Some(facing) = one.facing.filter(|_| branch.nodes[0].nozzle().is_some()) else { return };
        let step = minus(other.at, one.at);
        if length(cross(step, facing)) > SAME_POINT {
            [1.0, 0.5, 0.25].into_iter().for_each(|share| self.add(facing, unit(step), share * self.sharpest));
        }
    }

    /// The heading that is so many degrees from one, towards another.
    fn add(&mut self, from: Vector, towards: Vector, degrees: f64) {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let way = along(times(from, cosine), unit(along(towards, from, -dot(towards, from))), sine);
        let is_new = !self.lattice.iter().any(|&known| dot(known, way) > PARALLEL);
        self.lattice.extend((is_new && self.drains(times(way, 1e4))).then_some(way));
    }

    fn new(fall: Option<f64>) -> Self {
        let mut headings = Self { fall, lattice: Vec::new(), sharpest: 90.0 };
        let axes = Direction::ALL.map(Direction::vector).into_iter();
        headings.lattice = if headings.slope() > 0.0 {
            let compass = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];
            compass.map(|[x, y]| headings.graded([f64::from(x), f64::from(y), 0.0])).into_iter().chain([UP]).collect()
        } else {
            axes.filter(|&way| headings.drains(way)).collect()
        };
        headings
    }

    pub fn is_drain(&self) -> bool {
        self.fall.is_some()
    }

    /// The fall that level pipe needs; 0 if it needs none.
    pub fn slope(&self) -> f64 {
        self.fall.unwrap_or(0.0)
    }

    /// The heading with the same bearing that has just the fall.
    pub fn graded(&self, way: Vector) -> Vector {
        let slope = if self.slope() > 0.0 { self.slope() + EXTRA_FALL } else { 0.0 };
        unit([way[0], way[1], slope * plan_length(way)])
    }

    /// Whether a straight that makes this step falls as it must.
    pub fn drains(&self, step: Vector) -> bool {
        self.fall.is_none_or(|fall| step[2] >= fall * plan_length(step) - SAME_POINT)
    }

    pub fn may_turn(&self, from: Vector, to: Vector) -> bool {
        self.may_veer(from, to, self.sharpest)
    }

    fn may_veer(&self, from: Vector, to: Vector, sharpest: f64) -> bool {
        let is_level_drain = self.slope() > 0.0 && is_level(from) && is_level(to);
        let sharpest = if is_level_drain { sharpest.min(45.0) } else { sharpest };
        let turn = degrees_between(from, to);
        turn > LEAST_ELBOW && turn <= sharpest + ANGLE_SLACK
    }

    /// Whether pipe that arrives on one heading can leave on two, through a standard tee or wye.
    pub fn may_fork(&self, inlet: Vector, outlets: [Vector; 2]) -> bool {
        let ways = [reversed(inlet), outlets[0], outlets[1]];
        let outlet = tee_outlet(ways);
        let [one, other] = [1, 2].map(|next| ways[(outlet + next) % 3]);
        let angle = degrees_between(ways[outlet], other);
        let is_wye = self.slope() > 0.0 && [45.0, 135.0].iter().any(|&nominal| is_about(angle, nominal));
        // Two drains that meet head on would flood each other.
        is_in_line(reversed(one), other)
            && (is_about(angle, 90.0) || is_wye)
            && (outlet != 0 || self.slope() == 0.0)
            && outlets.iter().all(|&way| is_in_line(inlet, way) || self.may_veer(inlet, way, 90.0))
    }

    /// The headings of the straight at a nozzle, from its own heading if it has one.
    pub fn at_nozzle(&self, wanted: Option<Vector>) -> Vec<Vector> {
        let Some(wanted) = wanted else { return self.lattice.clone() };
        let graded = (self.is_drain() && is_level(wanted)).then(|| self.graded(wanted));
        let mut choices = self.lattice.iter().copied().chain(graded).chain([wanted]);
        choices.find(|&way| is_in_line(way, wanted) && self.drains(times(way, 1e4))).into_iter().collect()
    }

    /// Rules 8 and 16, for a main that runs along `main`.
    pub fn may_tap(&self, main: Vector, way: Vector) -> bool {
        let upstream = if main[2] < 0.0 || main[2] == 0.0 && dot(main, way) < 0.0 { reversed(main) } else { main };
        let angle = degrees_between(upstream, way);
        match self.slope() > 0.0 {
            true if is_level(main) && is_level(way) => is_about(angle, 45.0),
            true => is_about(angle, 45.0) || is_about(angle, 90.0),
            false => is_about(angle, 90.0),
        }
    }

    /// Whether a tied terminal's straight may meet pipe that runs along `host`.
    pub fn may_end_in(&self, host: Vector, way: Vector) -> bool {
        is_about(degrees_between(host, way), 90.0)
    }

    /// The lattice's headings that may leave a main, and the main's own where the lattice has none near.
    pub fn off_main(&self, main: Vector) -> Vec<Vector> {
        let side = unit(cross(main, UP));
        let above = cross(side, main);
        let mut own = vec![above, reversed(above), side, reversed(side)];
        if self.slope() > 0.0 {
            let bearing = unit([main[0], main[1], 0.0]);
            own.extend([side, reversed(side)].map(|side| self.graded(side)));
            for ahead in [bearing, reversed(bearing)] {
                own.extend([1.0, -1.0].map(|sign| self.graded(along(ahead, side, sign))));
            }
        }
        let mut ways: Vec<Vector> = Vec::new();
        for way in self.lattice.iter().copied().chain(own) {
            let is_new = dot(way, way) > 0.5 && !ways.iter().any(|&known| dot(known, way) > ALIKE);
            if is_new && self.may_tap(main, way) && self.drains(times(way, 1e4)) {
                ways.push(way);
            }
        }
        ways
    }
}

#[cfg(test)]
mod tests {
    use wdp_geometry::IN_LINE;

    use super::*;

    #[test]
    fn the_cosine_is_that_of_the_slack() {
        assert!((IN_LINE.acos().to_degrees() - ANGLE_SLACK).abs() < 1e-3);
    }

    #[test]
    fn a_drain_joins_a_level_main_with_the_flow_or_from_above() {
        let headings = Headings::new(Some(0.02));
        let ways = headings.off_main(unit([-1.0, 0.0, -0.01]));
        assert_eq!(ways, [headings.graded([1.0, 1.0, 0.0]), headings.graded([1.0, -1.0, 0.0]), UP]);
    }
}
