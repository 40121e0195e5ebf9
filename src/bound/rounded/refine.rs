//! Adds the lines and barriers that rule out what a relaxed pipe does wrong.

use wdp_geometry::{Cuboid, demanded};
use wdp_model::OrderBy;

use super::Rounding;
use super::lattice::{is_long_enough, rounded_outwards};
use super::trace::{Leg, Pipe};
use crate::route::lattice::Congestion;
use crate::steel::on_grid::Barrier;

/// The part of a straight that is where a barrier lets no pipe be.
fn trespass(straight: &Cuboid, barrier: &Barrier) -> Option<Cuboid> {
    let part = straight.between(&barrier.cuboid);
    let is_let_through = barrier.windows.iter().any(|window| window.contains(part.min) && window.contains(part.max));
    ((0..3).all(|axis| straight.gap_along(&barrier.cuboid, axis) < 0) && !is_let_through).then_some(part)
}

impl Rounding<'_> {
    /// Returns whether the next relaxation will be another.
    pub(super) fn refine(&mut self, pipe: &Pipe, zones: &[(Cuboid, f64)]) -> bool {
        let mut is_finer = !pipe.stretch.contains(pipe.tap) && self.lattice.add_sides(0, &pipe.stretch);
        for leg in &pipe.legs {
            is_finer |= self.lengthen(leg);
            for barrier in self.barriers_against(leg) {
                is_finer |= self.add_barrier(leg, barrier);
            }
            for (zone, _) in zones {
                let is_met = rounded_outwards(&self.lattice.runs[leg.run].lines, zone).touches(&leg.straight);
                is_finer |= is_met && self.lattice.add_sides(leg.run, zone);
            }
        }
        is_finer
    }

    /// Lines one room from each end of a short straight leave no rounding that could have made it.
    fn lengthen(&mut self, &Leg { run, axis, straight, room, .. }: &Leg) -> bool {
        let (low, high) = (straight.min[axis], straight.max[axis]);
        let lines = [high - room, low + room, low - room, high + room].into_iter();
        !is_long_enough(high - low, room) && lines.filter(|&line| self.lattice.add_line(run, axis, line)).count() > 0
    }

    fn barriers_against(&self, leg: &Leg) -> Vec<Barrier> {
        let (problem, branch, straight) = (self.problem, self.route.branch, &leg.exposed);
        if straight.span() == 0 {
            return Vec::new();
        }
        let congestion = Congestion { others: Vec::new(), history_costs: &[], is_wanted: self.is_wanted };
        // The tap's straight may touch its own main, and only the first run has that straight.
        let own_main = problem.nets[branch].own_main().filter(|_| leg.run > 0);
        let hazards =
            congestion.fixed_hazards(problem, branch, straight).chain(own_main).filter(|hazard| hazard.slope.is_none());
        let mut barriers: Vec<Barrier> = hazards
            .filter_map(|hazard| Barrier::against(straight, leg.axis, &hazard.cuboid, demanded(hazard.distance)))
            .collect();
        let is_broken = |barrier: &Barrier| trespass(straight, barrier).is_some();
        barriers.extend(problem.obstacles.barriers_against(
            straight,
            leg.axis,
            problem.nets[branch].steel_gap,
            is_broken,
        ));
        barriers
    }

    fn add_barrier(&mut self, leg: &Leg, barrier: Barrier) -> bool {
        let Some(part) = trespass(&leg.exposed, &barrier) else { return false };
        let mut is_finer = self.lattice.add_sides(leg.run, &barrier.cuboid);
        let mut windows: Vec<&Cuboid> = barrier.windows.iter().collect();
        windows.order_by_key(|window| window.manhattan_gap(&part));
        for window in windows {
            if rounded_outwards(&self.lattice.runs[leg.run].lines, window).touches(&part) {
                is_finer |= self.lattice.add_sides(leg.run, window);
            }
        }
        let barriers = &mut self.lattice.runs[leg.run].barriers;
        let is_new = barriers.iter().all(|known| known.cuboid != barrier.cuboid);
        barriers.extend(is_new.then_some(barrier));
        is_finer || is_new
    }
}
