//! The lines and barriers of each run of a branch, as far as they have proved to matter.

use std::ops::RangeInclusive;

use wdp_geometry::{Cuboid, Ticks, moved};

use crate::grid::{BLOCKED, Cost, Field, Grid, Lines};
use crate::route::lattice::{End, Net, Problem, Routed};
use crate::steel::on_grid::Barrier;

/// The verifier lets a straight be this much too short.
const FORGIVEN: Ticks = 12;

#[derive(Clone, Default)]
pub struct RunLattice {
    pub lines: Lines,
    /// All of them solid. They need not lie on the lines.
    pub barriers: Vec<Barrier>,
}

pub struct Lattice<'a> {
    net: &'a Net<'a>,
    space: Cuboid,
    /// By node.
    pub runs: Vec<RunLattice>,
}

pub fn is_long_enough(length: Ticks, room: Ticks) -> bool {
    length >= room - FORGIVEN
}

/// Whether a straight that is `room` long could be rounded to these two lines.
pub fn could_be_rounded(lines: &[Ticks], low: usize, high: usize, room: Ticks) -> bool {
    let (below, above) = (lines[low.saturating_sub(1)], lines[(high + 1).min(lines.len() - 1)]);
    is_long_enough(lines[high] - lines[low], room) || lines[high] - below > room || above - lines[low] > room
}

/// The lines to which a coordinate in the box may be rounded.
pub fn outer_lines(lines: &Lines, cuboid: &Cuboid, axis: usize) -> RangeInclusive<usize> {
    let lines = &lines[axis];
    let low = lines.partition_point(|&line| line <= cuboid.min[axis]).saturating_sub(1);
    low..=lines.partition_point(|&line| line < cuboid.max[axis]).min(lines.len() - 1)
}

/// The box round all that the box may be rounded to.
pub fn rounded_outwards(lines: &Lines, cuboid: &Cuboid) -> Cuboid {
    let ranges = [0, 1, 2].map(|axis| outer_lines(lines, cuboid, axis));
    let [min, max] =
        [RangeInclusive::start, RangeInclusive::end].map(|end| [0, 1, 2].map(|axis| lines[axis][*end(&ranges[axis])]));
    Cuboid { min, max }
}

/// The edges along an axis that only pipe inside the box is rounded to.
pub fn edges_inside<'a>(grid: &'a Grid, cuboid: &Cuboid, axis: usize) -> impl Iterator<Item = usize> + use<'a> {
    grid.numbers([0, 1, 2].map(|other| {
        let within = grid.lines_within(other, cuboid.min[other], cuboid.max[other]);
        // The outer lines are the sides of the space, so no pipe is rounded to them from beyond.
        let extent = grid.extent();
        let is_past = [cuboid.min[other] < extent.min[other], cuboid.max[other] > extent.max[other]];
        let [first, last] = is_past.map(|is_past| is_past && other != axis);
        within.start + usize::from(other != axis && !first)..within.end.saturating_sub(usize::from(!last))
    }))
}

/// The edges along an axis that pipe in the box may be rounded to.
pub fn edges_round<'a>(grid: &'a Grid, cuboid: &Cuboid, axis: usize) -> impl Iterator<Item = usize> + use<'a> {
    grid.numbers([0, 1, 2].map(|other| {
        let outer = outer_lines(&grid.lines, cuboid, other);
        *outer.start()..*outer.end() + usize::from(other != axis)
    }))
}

impl RunLattice {
    pub fn block(&self, grid: &Grid, weights: &mut [Field; 3]) {
        for (barrier, axis) in self.barriers.iter().flat_map(|barrier| [0, 1, 2].map(|axis| (barrier, axis))) {
            let (weights, mut open) = (&mut weights[axis], Vec::<(usize, Cost)>::new());
            for window in &barrier.windows {
                edges_round(grid, window, axis).for_each(|edge| open.push((edge, weights[edge])));
            }
            edges_inside(grid, &barrier.cuboid, axis).for_each(|edge| weights[edge] = BLOCKED);
            open.into_iter().for_each(|(edge, weight)| weights[edge] = weight);
        }
    }
}

impl<'a> Lattice<'a> {
    /// With lines through the nodes' places and through a route.
    pub fn round(problem: &'a Problem, route: &Routed) -> Self {
        let net = &problem.nets[route.branch];
        let mut lattice = Self { net, space: problem.space, runs: vec![RunLattice::default(); net.sites.len()] };
        for run in (0..net.sites.len()).filter(|&run| !net.children(run).is_empty()) {
            lattice.add_sides(run, &problem.space);
            for &child in net.children(run) {
                net.sites[child].places.iter().for_each(|place| _ = lattice.add_sides(run, place));
                let Some(at) = net.terminal(child) else { continue };
                for &(exit, _) in &net.sites[child].exits {
                    let stub = moved(at, exit, room(net, net.sites[child].end, net.elbow));
                    lattice.add_sides(run, &Cuboid::at(stub));
                }
            }
        }
        for (fitting, straight) in route.tree.cuboids() {
            lattice.add_sides(route.tree.joints[fitting].run, &straight);
        }
        lattice
    }

    /// Vertices times subsets.
    pub fn size(&self) -> usize {
        let vertices = |run: &RunLattice| run.lines.iter().map(Vec::len).product::<usize>();
        self.runs.iter().enumerate().map(|(node, run)| vertices(run) * ((1 << self.net.children(node).len()) - 1)).sum()
    }

    /// Returns whether the line is new.
    pub fn add_line(&mut self, run: usize, axis: usize, line: Ticks) -> bool {
        let (net, lines) = (self.net, &mut self.runs[run].lines[axis]);
        let Some(place) = lines.binary_search(&line).err().filter(|_| self.space.spans(axis, line)) else {
            return false;
        };
        lines.insert(place, line);
        // The two runs that meet at a node must round it alike.
        let below =
            net.children(run).iter().filter(|&&child| net.terminal(child).is_none()).map(|&child| (child, child));
        for (node, neighbour) in below.chain(net.sites[run].parent.map(|parent| (run, parent))) {
            if net.sites[node].places.iter().any(|region| region.spans(axis, line)) {
                self.add_line(neighbour, axis, line);
            }
        }
        true
    }

    /// Returns whether any is new.
    pub fn add_sides(&mut self, run: usize, cuboid: &Cuboid) -> bool {
        let sides = (0..3).flat_map(|axis| [(axis, cuboid.min[axis]), (axis, cuboid.max[axis])]);
        sides.filter(|&(axis, line)| self.add_line(run, axis, line)).count() > 0
    }
}

/// What the rules themselves ask of a straight between these ends.
pub fn room(net: &Net, one: End, other: End) -> Ticks {
    net.min_straight.max(one.takeout + other.takeout)
}
