//! What the other branches mean to the one that is being routed.

use wdp_geometry::{Cuboid, spot};

use crate::route::lattice::hazard::Hazard;
use crate::route::lattice::problem::{Owner, Problem};
use crate::route::lattice::routed::{Form, Routed};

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
    /// The charge for each unit of length along `axis` beside the hazard. A short crossing must not come cheap.
    pub fn rate(&self, axis: usize) -> f64 {
        let Hazard { cuboid, distance, .. } = self.hazard;
        f64::from(self.price) * (1.0 + distance as f64 / (cuboid.side(axis) + 2 * distance).max(1) as f64)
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
                    // A capsule that is as long as the body would close the room beside its ends.
                    Form::Body(radius) => {
                        let axis = (0..3).max_by_key(|&axis| piece.cuboid.side(axis)).unwrap_or(0);
                        let wider = (radius - problem.nets[other.branch].outer_radius).max(0);
                        Hazard::new(
                            piece.cuboid.stretched(axis, -wider.min(piece.cuboid.span()) / 2),
                            separation + wider,
                        )
                    }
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
        let charges = routed.tree.cuboids().flat_map(|(_, straight)| {
            let axis = (0..3).max_by_key(|&axis| straight.side(axis)).unwrap_or(0);
            let is_paid = move |penalty: &&Penalty| {
                penalty.price != FORBIDDEN && penalty.hazard.cuboid.is_too_near(&straight, penalty.hazard.distance)
            };
            let beside = move |penalty: &Penalty| penalty.hazard.reach().between(&straight).side(axis) as f64;
            penalties.iter().filter(is_paid).map(move |penalty| penalty.rate(axis) * beside(penalty))
        });
        routed.score() as f64 + charges.sum::<f64>()
    }
}
