//! Finds what the dynamic program cannot see: a branch against itself, and the arcs of its elbows.

use wdp_geometry::{Cuboid, Joint, Spot, TICK_ROUNDING, Ticks, Tree, heading};

use super::Router;
use super::congestion::FORBIDDEN;
use super::ports::end_of;
use crate::route::lattice::hazard::Hazard;
use crate::route::lattice::routed::{Form, Piece, Routed};
use crate::steel::on_grid::Exit;

#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// Two straights of the branch, by their lower fittings and the later first, are too near at this place.
    Contact([usize; 2], Cuboid),
    /// This straight is too short for its fittings, as when one of them has lost an arm and is now an elbow.
    Cramped(usize),
    /// This elbow's arc is too near something.
    Elbow(usize),
    /// This straight is too near another branch's arc, at about this point.
    Graze(usize, Spot, Ticks),
    /// Pipe that ends at this fitting enters a component's access box or its body.
    Crowding { fitting: usize, component: Piece },
}

impl Router<'_> {
    pub(super) fn first_fault(&self, routed: &Routed) -> Option<Fault> {
        self.contact(routed, None)
            .or_else(|| self.cramped(&routed.tree))
            .or_else(|| self.crowding(routed))
            .or_else(|| self.pressed_body(routed))
            .or_else(|| self.bad_elbow(routed))
            .or_else(|| self.graze(routed))
    }

    /// The first contact of the branch with itself, anywhere or at one place.
    pub(super) fn contact(&self, routed: &Routed, at: Option<Cuboid>) -> Option<Fault> {
        let (net, tree) = (self.net, &routed.tree);
        // Coinciding nodes make one joint.
        let mut joints: Vec<usize> = (0..tree.joints.len()).collect();
        for (index, fitting) in tree.joints.iter().enumerate() {
            if let Some(parent) = fitting.parent.filter(|&parent| tree.joints[parent].at == fitting.at) {
                joints[index] = joints[parent];
            }
        }
        let ends = |straight: usize| [joints[straight], joints[tree.joints[straight].parent.unwrap_or(straight)]];
        let is_near = |(_, straight): &(usize, Cuboid)| at.is_none_or(|at| straight.touches(&at));
        let straights: Vec<(usize, Cuboid)> = tree.cuboids().filter(is_near).collect();
        for (place, &(one, first)) in straights.iter().enumerate() {
            let around = first.grown(net.self_gap);
            for &(other, second) in straights[..place].iter().filter(|(_, second)| second.touches(&around)) {
                let is_joined = ends(one).iter().any(|end| ends(other).contains(end));
                let is_wrong = if is_joined {
                    first.between(&second).span() > 0
                } else {
                    first.is_too_near(&second, net.self_gap)
                };
                if is_wrong && (net.has_fittings || tree.joints[one].run == tree.joints[other].run) {
                    return Some(Fault::Contact([one, other], first.between(&second)));
                }
            }
        }
        None
    }

    fn cramped(&self, tree: &Tree<Spot>) -> Option<Fault> {
        let outlets = self.net.has_fittings.then(|| tree.children())?;
        let end = |fitting: usize| end_of(self.net, tree, fitting, outlets[fitting].len() + 1);
        let is_cramped = |&(lower, straight): &(usize, Cuboid)| {
            tree.joints[lower].parent.is_some_and(|upper| !end(upper).room_to(end(lower)).allows(straight.span()))
        };
        tree.cuboids().find(is_cramped).map(|(straight, _)| Fault::Cramped(straight))
    }

    fn crowding(&self, routed: &Routed) -> Option<Fault> {
        let is_access = |piece: &&Piece| matches!(piece.form, Form::Access);
        routed.pieces.iter().filter(is_access).find_map(|component| {
            let hazard = Hazard::new(component.cuboid, self.net.outer_radius);
            let piece = routed.pieces.iter().find(|piece| !is_access(piece) && piece.is_too_near(&hazard))?;
            Some(match piece.form {
                Form::Bend(_) => Fault::Elbow(piece.fitting),
                _ => Fault::Crowding { fitting: piece.fitting, component: *component },
            })
        })
    }

    /// A component's body on the branch's main, or on any of its pipe but the component's own straights and those that they meet.
    fn pressed_body(&self, routed: &Routed) -> Option<Fault> {
        let (net, fittings) = (self.net, &routed.tree.joints);
        routed.pieces.iter().find_map(|component| {
            let Form::Body(radius) = component.form else { return None };
            let touches = |other: &Cuboid, thickness: Ticks| {
                component.cuboid.cylinder_gap(radius, other) < thickness - TICK_ROUNDING
            };
            let inlet_start = fittings[component.fitting].parent;
            let is_own_end = |at: Option<usize>| {
                at == inlet_start
                    || at.is_some_and(|at| at == component.fitting || fittings[at].parent == Some(component.fitting))
            };
            let is_pressed = |piece: &&Piece| match piece.form {
                Form::Straight => {
                    !is_own_end(Some(piece.fitting))
                        && !is_own_end(fittings[piece.fitting].parent)
                        && touches(&piece.cuboid, net.self_gap / 2)
                }
                Form::Body(_) => {
                    piece.fitting != component.fitting
                        && touches(&piece.cuboid, radius)
                        && piece.cuboid.cylinder_gap(radius, &component.cuboid) < radius - TICK_ROUNDING
                        && !is_own_end(Some(piece.fitting))
                }
                Form::Bend(_) | Form::Access => false,
            };
            let is_on_main = inlet_start != Some(0)
                && net.own_main().any(|main| touches(&main.cuboid, main.distance - net.self_gap / 2));
            let fitting = routed
                .pieces
                .iter()
                .find(is_pressed)
                .map(|piece| piece.fitting)
                .or(is_on_main.then_some(component.fitting))?;
            Some(Fault::Crowding { fitting, component: *component })
        })
    }

    fn bad_elbow(&self, routed: &Routed) -> Option<Fault> {
        if self.net.elbow_radius == 0 {
            return None;
        }
        let fixed: Vec<Hazard> = self.congestion.fixed_hazards(self.problem, self.branch, &routed.bounds).collect();
        let (tree, gap) = (&routed.tree, self.net.steel_gap);
        let exits = |elbow: usize| -> Vec<Exit> {
            let is_terminal =
                |fitting: &&Joint<Spot>| fitting.node.is_some_and(|node| self.net.terminal(node).is_some());
            let below = tree.joints.iter().filter(|fitting| fitting.parent == Some(elbow)).filter(is_terminal);
            below
                .filter_map(|end| Some(Exit { at: end.at, heading: heading(end.at, tree.joints[elbow].at)?, gap }))
                .collect()
        };
        let is_bad = |piece: &&Piece| {
            let Form::Bend(bend) = &piece.form else { return false };
            fixed.iter().any(|hazard| piece.is_too_near(hazard))
                || self.problem.obstacles.blocks_bend(bend, gap, &exits(piece.fitting))
        };
        routed.pieces.iter().find(is_bad).map(|piece| Fault::Elbow(piece.fitting))
    }

    fn graze(&self, routed: &Routed) -> Option<Fault> {
        let forbidden = self.congestion.others.iter().filter(|(_, price)| *price == FORBIDDEN);
        let clash = forbidden.flat_map(|(other, _)| routed.clashes(other, self.problem)).next()?;
        let [own, theirs] = clash.pieces;
        Some(match own.form {
            Form::Bend(_) => Fault::Elbow(own.fitting),
            Form::Access | Form::Body(_) => Fault::Crowding { fitting: own.fitting, component: own },
            Form::Straight => {
                let place = own.cuboid.between(&theirs.cuboid).centre();
                let on_own = std::array::from_fn(|axis| place[axis].clamp(own.cuboid.min[axis], own.cuboid.max[axis]));
                Fault::Graze(own.fitting, on_own, clash.needed)
            }
        })
    }
}
