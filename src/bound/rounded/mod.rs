//! A bound that knows the length between fittings, and the cost of elbows and zones.
//!
//! Round each coordinate of a layout to the grid line below or above it, by one random threshold between the two.
//! On average that leaves every length as it was, so some such rounding is no dearer than the layout. The cheapest
//! pipe that could be a rounding is therefore a bound, whatever the grid. Lines are added where that pipe breaks a
//! rule, until it breaks none.

mod lattice;
mod refine;
mod table;
mod trace;

use wdp_geometry::{Cuboid, Ticks};

use crate::Control;
use crate::grid::BLOCKED;
use crate::route::lattice::{Problem, Routed};
use lattice::{Lattice, room};
use table::{Prices, Tables};

/// Vertices times subsets: of one relaxation, and of all those for a branch that lies 1% above its bound.
const LARGEST_TABLES: usize = 500_000;
const WORK_FOR_A_PERCENT: f64 = 1e6;
const MOST_PERCENTS: f64 = 3.0;
const MOST_SINKS: usize = 7;
/// A bound this near its route, as a share of it, is not worth more work.
const NEAR_ENOUGH: f64 = 3e-4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Objective {
    Length,
    Cost,
}

pub struct Rounding<'a> {
    problem: &'a Problem<'a>,
    route: &'a Routed,
    is_wanted: &'a [bool],
    lattice: Lattice<'a>,
    /// The straights of the last relaxation's pipe, each with its run.
    pub guide: Vec<(usize, Cuboid)>,
}

impl<'a> Rounding<'a> {
    /// `None` where the branch is too large for it. The bounds hold while every wanted branch has its terminals.
    pub fn round(problem: &'a Problem, route: &'a Routed, is_wanted: &'a [bool]) -> Option<Self> {
        let net = &problem.nets[route.branch];
        let is_small = net.sites.len() <= 40 && (0..net.sites.len()).all(|run| net.children(run).len() <= MOST_SINKS);
        let lattice = (net.has_fittings && is_small).then(|| Lattice::round(problem, route))?;
        (lattice.size() <= LARGEST_TABLES).then_some(Self { problem, route, is_wanted, lattice, guide: Vec::new() })
    }

    /// Raises a known bound towards the route's own figure.
    pub fn raise(
        &mut self,
        objective: Objective,
        mut bound: Ticks,
        in_a_hurry: &dyn Fn() -> bool,
        control: &Control,
    ) -> Ticks {
        let (problem, net) = (self.problem, &self.problem.nets[self.route.branch]);
        let ceiling = if objective == Objective::Length { self.route.length } else { self.route.cost };
        let unit = 1 + ceiling / Ticks::from(BLOCKED / 2);
        let bend = if objective == Objective::Cost { problem.bend_cost.min(ceiling) / unit } else { 0 };
        let zones = if objective == Objective::Cost {
            problem.cost_zones(self.route.branch, &problem.space)
        } else {
            Vec::new()
        };
        let exact = Prices { unit, elbow: bend as u32, zones: &zones };
        // Free elbows would let the pipe wander, so each costs a unit, which is taken off again.
        let tie_break = if bend == 0 { 1 } else { 0 };
        let shortest =
            (room(net, net.elbow, net.elbow) as f64 * problem.diagram.cheapest_zone_factor()).max(unit as f64);
        let without_ties = |value: Ticks| value - tie_break * unit * (1 + (value as f64 / shortest) as Ticks);
        let mut work = 0;
        while !in_a_hurry() && bound < ceiling && self.lattice.size() <= LARGEST_TABLES {
            let prices = Prices { elbow: exact.elbow + tie_break as u32, ..exact };
            let Some(tables) = Tables::fill(net, &self.lattice, prices, control) else { break };
            let (value, Some(pipe)) = (tables.least(), tables.trace()) else { break };
            drop(tables);
            work += self.lattice.size();
            bound = bound.max(without_ties(value));
            self.guide = pipe.legs.iter().map(|leg| (leg.run, leg.straight)).collect();
            if tie_break > 0 && value >= ceiling {
                bound = bound.max(Tables::fill(net, &self.lattice, exact, control).map_or(0, |tables| tables.least()));
            }
            let gap = 1.0 - bound as f64 / ceiling as f64;
            let is_worth_more =
                gap > NEAR_ENOUGH && (work as f64) < WORK_FOR_A_PERCENT * (100.0 * gap).min(MOST_PERCENTS);
            if !is_worth_more || !self.refine(&pipe, &zones) {
                break;
            }
        }
        bound
    }
}
