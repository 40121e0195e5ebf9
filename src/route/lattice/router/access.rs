//! What it costs to have a component's access box at each of many places that lie close together.

use wdp_geometry::{Cuboid, Ticks};

use super::congestion::{Congestion, Price};
use crate::route::lattice::hazard::Hazard;
use crate::route::lattice::problem::Problem;
use crate::route::lattice::routed::{Form, Piece, Routed};

/// All that could be in the way of an access box within some larger box.
pub struct Surroundings<'a> {
    problem: &'a Problem<'a>,
    fixtures: Vec<Hazard>,
    /// Boxes round the steel, each with whether it is steel all through.
    steel: Vec<(Cuboid, bool)>,
    /// Each other branch's price, its radius, and its pipe that is near.
    others: Vec<(f64, Ticks, Vec<&'a Piece>)>,
}

impl<'a> Surroundings<'a> {
    pub fn new(problem: &'a Problem, congestion: &Congestion<'a>, within: &Cuboid) -> Self {
        let near = |&(other, price): &(&'a Routed, Price)| {
            let radius = problem.nets[other.branch].outer_radius;
            let reach = within.grown(radius);
            let pieces = other.bounds.touches(&reach).then_some(&other.pieces)?.iter();
            let pipe = pieces.filter(|piece| !matches!(piece.form, Form::Access) && piece.cuboid.touches(&reach));
            Some((f64::from(price), radius, pipe.collect()))
        };
        Self {
            problem,
            fixtures: problem.fixtures_entering(within, |branch| congestion.is_wanted[branch]),
            steel: problem.obstacles.boxes_round_steel(within),
            others: congestion.others.iter().filter_map(near).collect(),
        }
    }

    /// Infinite where the box cannot be.
    pub fn charge(&self, access: &Cuboid) -> f64 {
        let space = &self.problem.space;
        let is_entered =
            |is_sure: bool| self.steel.iter().any(|(steel, sure)| *sure == is_sure && steel.is_too_near(access, 0));
        if !(space.contains(access.min) && space.contains(access.max))
            || is_entered(true)
            || self.fixtures.iter().any(|hazard| hazard.is_too_near(access))
            || (is_entered(false) && self.problem.obstacles.intruder(access).is_some())
        {
            return f64::INFINITY;
        }
        let intrudes = |(_, radius, pipe): &&(f64, Ticks, Vec<&Piece>)| {
            pipe.iter().any(|piece| piece.is_too_near(&Hazard::new(*access, *radius)))
        };
        self.others.iter().filter(intrudes).map(|(price, ..)| price * access.span() as f64).sum()
    }
}
