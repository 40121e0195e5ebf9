//! A way that one path of a branch may not take.

use wdp_geometry::{Cuboid, Spot};

use crate::grid::{BLOCKED, Field, Grid};

/// The path must not start before the corridor, end beyond it, and stay between its sides all the way.
///
/// A path is the pipe of `run` that serves just these of its children. It is followed upstream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ban {
    pub run: usize,
    /// A bit for each child.
    pub children: usize,
    pub along: usize,
    pub is_ascending: bool,
    /// Its faces are outside it.
    pub corridor: Cuboid,
}

impl Ban {
    fn is_past(&self, spot: Spot, is_upper_end: bool) -> bool {
        match is_upper_end {
            true => spot[self.along] > self.corridor.max[self.along],
            false => spot[self.along] < self.corridor.min[self.along],
        }
    }

    fn is_between_sides(&self, spot: Spot) -> bool {
        let is_inside = |axis: usize| self.corridor.min[axis] < spot[axis] && spot[axis] < self.corridor.max[axis];
        (0..3).all(|axis| axis == self.along || is_inside(axis))
    }

    /// Raises `costs`, which `spread` has made of the costs at the path's `starts`, wherever the ban bites.
    pub fn apply(&self, grid: &Grid, starts: &Field, costs: &mut Field, spread: impl Fn(&mut Field)) {
        let (mut allowed, whole) = (costs.clone(), grid.extent());
        for (vertex, spot) in grid.vertices_in(&whole).filter(|&(_, spot)| self.is_between_sides(spot)) {
            allowed[vertex] = if self.is_past(spot, !self.is_ascending) { BLOCKED } else { starts[vertex] };
        }
        spread(&mut allowed);
        for (vertex, _) in grid.vertices_in(&whole).filter(|&(_, spot)| self.is_past(spot, self.is_ascending)) {
            costs[vertex] = costs[vertex].max(allowed[vertex]);
        }
    }
}
