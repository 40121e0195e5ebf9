//! What the other branches mean to the one that is being routed.

use crate::grid::{Cuboid, Ticks, spot};
use crate::solve::hazard::Hazard;
use crate::solve::problem::{Owner, Problem};
use crate::solve::routed::{Form, Routed};

/// The extra cost of each unit of length that is too near a hazard.
pub type Price = f32;
pub const FORBIDDEN: Price = Price::INFINITY;

#[derive(Clone, Copy, Debug)]
pub struct Penalty {
    pub hazard: Hazard,
    pub price: Price,
}

pub struct Congestion<'a> {
    pub others: Vec<(&'a Routed, Price)>,
    /// Penalties on the places where branches have clashed before.
    pub history_costs: &'a [Penalty],
    /// For each branch, whether it is still to be routed, so that its terminals must be left free.
    pub is_wanted: &'a [bool],
}

impl Penalty {
    /// The charge for a line that is too near for `chord`. A graze must not come cheap, hence the fixed part.
    pub fn charge(&self, chord: Ticks) -> f64 {
        f64::from(self.price) * (chord + self.hazard.distance) as f64
    }
}

impl Congestion<'_> {
    pub fn fixed_hazards(&self, problem: &Problem, branch: usize, window: &Cuboid) -> impl Iterator<Item = Hazard> {
        let counts =
            |(owner, _): &(Owner, Hazard)| !matches!(*owner, Owner::Terminal { branch, .. } if !self.is_wanted[branch]);
        problem.fixed_hazards(branch, window).into_iter().filter(counts).map(|(_, hazard)| hazard)
    }

    /// Everything in `window` that a branch should avoid, but for steel and itself.
    pub fn penalties(&self, problem: &Problem, branch: usize, window: &Cuboid) -> Vec<Penalty> {
        let mut penalties: Vec<Penalty> =
            self.fixed_hazards(problem, branch, window).map(|hazard| Penalty { hazard, price: FORBIDDEN }).collect();
        let reach = window.grown(problem.widest);
        for &(other, price) in self.others.iter().filter(|(other, _)| other.bounds.touches(&reach)) {
            let separation = problem.separation(branch, other.branch);
            penalties.extend(other.pieces.iter().map(|piece| {
                let hazard = match piece.form {
                    Form::Straight => Hazard::new(piece.cuboid, separation),
                    // The straights stand for the rest of the arc, near enough; routes are checked exactly later.
                    Form::Bend(bend) => Hazard::new(Cuboid::at(spot(bend.middle())), separation),
                    Form::Access => Hazard::new(piece.cuboid, problem.nets[branch].outer_radius),
                };
                Penalty { hazard, price }
            }));
        }
        penalties.extend(self.history_costs);
        penalties.retain(|penalty| penalty.hazard.reach().touches(window));
        penalties
    }

    /// A route's score with its penalties.
    pub fn penalised_score(&self, problem: &Problem, routed: &Routed) -> f64 {
        let penalties = self.penalties(problem, routed.branch, &routed.bounds);
        let charges = routed.tree.straights().flat_map(|(_, straight)| {
            let axis = (0..3).max_by_key(|&axis| straight.side(axis)).unwrap_or(0);
            penalties.iter().filter(|penalty| penalty.price != FORBIDDEN).filter_map(move |penalty| {
                let (low, high) = penalty.hazard.shadow(straight.min, axis)?;
                let inside = high.min(straight.max[axis]) - low.max(straight.min[axis]);
                (inside > 0).then(|| penalty.charge(high - low) * inside as f64 / (high - low) as f64)
            })
        });
        routed.score() as f64 + charges.sum::<f64>()
    }

    /// The charge for an access box; infinite where it cannot be.
    pub fn access_charge(&self, problem: &Problem, access: &Cuboid) -> f64 {
        let is_in_space = problem.space.contains(access.min) && problem.space.contains(access.max);
        if !is_in_space
            || problem.fixture_enters(access, |branch| self.is_wanted[branch])
            || problem.obstacles.intruder(access).is_some()
        {
            return f64::INFINITY;
        }
        let intrudes = |other: &Routed| {
            let hazard = Hazard::new(*access, problem.nets[other.branch].outer_radius);
            other.bounds.touches(&hazard.reach())
                && other.pieces.iter().any(|piece| !matches!(piece.form, Form::Access) && piece.is_too_near(&hazard))
        };
        self.others
            .iter()
            .filter(|(other, _)| intrudes(other))
            .map(|&(_, price)| f64::from(price) * access.span() as f64)
            .sum()
    }
}
