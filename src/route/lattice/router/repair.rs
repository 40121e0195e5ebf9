//! Lays pipe anew round each fault of a route, until it has none.

use wdp_geometry::{Cuboid, Spot, Ticks, Tree};

use super::Router;
use super::congestion::{FORBIDDEN, Penalty, Price};
use super::faults::Fault;
use super::patch::{Extent, paths_round};
use crate::route::lattice::hazard::Hazard;
use crate::route::lattice::routed::Routed;

/// The price of going back to a place where the branch met itself.
const DETOUR_PRICE: Price = 4.0;
/// A larger tree has too many faults for a second try at the first to pay.
const SMALL_TREE: usize = 80;

impl Router<'_> {
    pub(super) fn repair(&mut self, draft: Routed) -> Option<Routed> {
        let Some(fault) = self.first_fault(&draft) else { return Some(draft) };
        let repaired = self.repair_one_by_one(draft.clone())?;
        let penalised_score =
            |router: &Self, routed: &Routed| router.congestion.penalised_score(router.problem, routed);
        // Where stepping aside cost length, another shape may be as short as the draft.
        let is_worth_more =
            matches!(fault, Fault::Contact(..)) && draft.tree.joints.len() <= SMALL_TREE && repaired.cost > draft.cost;
        let other = is_worth_more
            .then(|| self.reshape(&draft, fault))
            .flatten()
            .and_then(|other| self.repair_one_by_one(other));
        Some(other.filter(|other| penalised_score(self, other) < penalised_score(self, &repaired)).unwrap_or(repaired))
    }

    fn repair_one_by_one(&mut self, mut routed: Routed) -> Option<Routed> {
        for _ in 0..7 + routed.tree.joints.len() / 4 {
            let Some(fault) = self.first_fault(&routed) else { return Some(routed) };
            if self.control.should_stop() {
                break;
            }
            // A try that fails has still learnt something, and the next one gets other grid lines.
            routed = self.step_aside(&routed, fault).or_else(|| self.reshape(&routed, fault)).unwrap_or(routed);
        }
        None
    }

    fn add_detour(&mut self, tree: &Tree<Spot>, straight: usize, place: Cuboid, distance: Ticks, price: Price) {
        self.detours.push((tree.joints[straight].run, Penalty { hazard: Hazard::new(place, distance), price }));
    }

    /// Lays one of the paths at fault anew, with all else held still.
    fn step_aside(&mut self, routed: &Routed, fault: Fault) -> Option<Routed> {
        let (tree, outlets) = (&routed.tree, routed.tree.children());
        let path = |fitting: usize| tree.key_below(fitting, &outlets);
        let culprits = match fault {
            // Within one path, the later straight holds still and the pipe before it steps aside.
            Fault::Contact([later, earlier], _) if path(later) == path(earlier) => {
                tree.joints[later].parent.into_iter().collect()
            }
            Fault::Contact(straights, _) => straights.map(path).to_vec(),
            Fault::Cramped(straight) => vec![path(straight)],
            Fault::Elbow(elbow) => {
                self.no_elbows.push(Cuboid::at(tree.joints[elbow].at).grown(self.net.elbow_radius / 8));
                vec![path(elbow)]
            }
            Fault::Graze(straight, at, needed) => {
                self.add_detour(tree, straight, Cuboid::at(at), needed / 8, FORBIDDEN);
                vec![path(straight)]
            }
            Fault::Crowding { fitting, component } => {
                (fitting != component.fitting).then(|| path(fitting)).into_iter().collect()
            }
        };
        let mut repaired: Vec<Routed> = culprits.iter().filter_map(|&at| self.relay(tree, &[at])).collect();
        // A path can't step aside from a contact at one of its fixed ends.
        if let Fault::Contact(_, place) = fault {
            repaired.retain(|routed| self.contact(routed, Some(place)).is_none());
        }
        let penalised_score = |routed: &Routed| self.congestion.penalised_score(self.problem, routed);
        repaired.into_iter().min_by(|a, b| penalised_score(a).total_cmp(&penalised_score(b)))
    }

    /// Lays the surroundings of a fault anew, having made it dear to repeat.
    fn reshape(&mut self, routed: &Routed, fault: Fault) -> Option<Routed> {
        let tree = &routed.tree;
        let centre = match fault {
            Fault::Contact(straights, place) => {
                let straight = straights[self.detours.len() % 2];
                self.add_detour(tree, straight, place, self.net.self_gap.max(self.net.pitch / 2), DETOUR_PRICE);
                straight
            }
            Fault::Crowding { component, .. } => {
                self.crowded_boxes.push(component.cuboid);
                component.fitting
            }
            Fault::Cramped(fitting) | Fault::Elbow(fitting) | Fault::Graze(fitting, ..) => fitting,
        };
        self.relay(tree, &paths_round(tree, centre, Extent { sinks: self.limits.sinks.min(5), paths: 9 }))
    }
}
