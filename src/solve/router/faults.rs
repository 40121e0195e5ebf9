//! Finds what the dynamic program cannot see: a branch against itself, and the arcs of its elbows.

use super::Router;
use super::congestion::FORBIDDEN;
use crate::grid::{Cuboid, Spot};
use crate::solve::hazard::Hazard;
use crate::solve::routed::{Form, Piece, Routed};

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// Two straights of the branch, by their lower fittings and the later first, are too near at this place.
    Contact([usize; 2], Cuboid),
    /// This elbow's arc is too near something.
    Elbow(usize),
    /// This straight is too near another branch's arc, at about this point.
    Graze(usize, Spot, crate::grid::Ticks),
    /// Pipe that ends at this fitting enters a valve's access box.
    Crowding { fitting: usize, valve: Piece },
}

impl Router<'_> {
    pub(super) fn first_fault(&self, routed: &Routed) -> Option<Fault> {
        self.contact(routed, None)
            .or_else(|| self.crowding(routed))
            .or_else(|| self.bad_elbow(routed))
            .or_else(|| self.graze(routed))
    }

    /// The first contact of the branch with itself, anywhere or at one place.
    pub(super) fn contact(&self, routed: &Routed, at: Option<Cuboid>) -> Option<Fault> {
        let (net, tree) = (self.net, &routed.tree);
        // Coinciding nodes make one joint.
        let mut joints: Vec<usize> = (0..tree.fittings.len()).collect();
        for (index, fitting) in tree.fittings.iter().enumerate() {
            if let Some(parent) = fitting.parent.filter(|&parent| tree.fittings[parent].at == fitting.at) {
                joints[index] = joints[parent];
            }
        }
        let ends = |straight: usize| [joints[straight], joints[tree.fittings[straight].parent.unwrap_or(straight)]];
        let is_near = |(_, straight): &(usize, Cuboid)| at.is_none_or(|at| straight.touches(&at));
        let straights: Vec<(usize, Cuboid)> = tree.straights().filter(is_near).collect();
        for (place, &(one, first)) in straights.iter().enumerate() {
            let around = first.grown(net.self_gap);
            for &(other, second) in straights[..place].iter().filter(|(_, second)| second.touches(&around)) {
                let is_joined = ends(one).iter().any(|end| ends(other).contains(end));
                let is_wrong = if is_joined {
                    first.between(&second).span() > 0
                } else {
                    first.is_too_near(&second, net.self_gap)
                };
                if is_wrong && (net.has_fittings || tree.fittings[one].run == tree.fittings[other].run) {
                    return Some(Fault::Contact([one, other], first.between(&second)));
                }
            }
        }
        None
    }

    fn crowding(&self, routed: &Routed) -> Option<Fault> {
        let is_access = |piece: &&Piece| matches!(piece.form, Form::Access);
        routed.pieces.iter().filter(is_access).find_map(|valve| {
            let hazard = Hazard::new(valve.cuboid, self.net.outer_radius);
            let piece = routed.pieces.iter().find(|piece| !is_access(piece) && piece.is_too_near(&hazard))?;
            Some(match piece.form {
                Form::Bend(_) => Fault::Elbow(piece.fitting),
                _ => Fault::Crowding { fitting: piece.fitting, valve: *valve },
            })
        })
    }

    fn bad_elbow(&self, routed: &Routed) -> Option<Fault> {
        if self.net.elbow_radius == 0 {
            return None;
        }
        let fixed: Vec<Hazard> = self.congestion.fixed_hazards(self.problem, self.branch, &routed.bounds).collect();
        let is_bad = |piece: &&Piece| {
            matches!(&piece.form, Form::Bend(bend)
                if fixed.iter().any(|hazard| piece.is_too_near(hazard)) || self.problem.obstacles.blocks_bend(bend, self.net.steel_gap))
        };
        routed.pieces.iter().find(is_bad).map(|piece| Fault::Elbow(piece.fitting))
    }

    fn graze(&self, routed: &Routed) -> Option<Fault> {
        let forbidden = self.congestion.others.iter().filter(|(_, price)| *price == FORBIDDEN);
        let clash = forbidden.flat_map(|(other, _)| routed.clashes(other, self.problem)).next()?;
        let [own, theirs] = clash.pieces;
        Some(match own.form {
            Form::Bend(_) => Fault::Elbow(own.fitting),
            Form::Access => Fault::Crowding { fitting: own.fitting, valve: own },
            Form::Straight => {
                let place = own.cuboid.between(&theirs.cuboid).centre();
                let on_own = std::array::from_fn(|axis| place[axis].clamp(own.cuboid.min[axis], own.cuboid.max[axis]));
                Fault::Graze(own.fitting, on_own, clash.needed)
            }
        })
    }
}
