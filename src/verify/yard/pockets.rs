//! Rule 22: the high and low points of a branch.

use wdp_model::{OrderBy, Pocket, PocketKind};

use super::network::Network;
use super::tolerance::ROUNDING;
use crate::violation::{Rule, Violation};

/// Reports those that the branch may not have.
pub(super) fn find(network: &Network<'_>, violations: &mut Vec<Violation>) -> Vec<Pocket> {
    let mut pockets = Vec::new();
    for kind in PocketKind::ALL {
        for at in tops(network, kind).into_iter().map(|joint| network.joints[joint].at) {
            if network.route.branch.no_pockets.contains(&kind) {
                let message = format!("branch {} has a {} point, which it may not", network.id(), kind.name());
                violations.push(Violation::new(Rule::Pocket, &[network.id()], Some(at), message));
            }
            pockets.push(Pocket { branch: network.id().to_owned(), kind, at });
        }
    }
    pockets
}

/// Each joint from which every way to an end, or to anything higher, first drops by more than the pipe's radius.
/// A low point is the same upside down.
fn tops(network: &Network<'_>, kind: PocketKind) -> Vec<usize> {
    let height = |joint: usize| network.joints[joint].at[2] * if kind == PocketKind::High { 1.0 } else { -1.0 };
    let mut highest_first: Vec<usize> = (0..network.joints.len()).collect();
    highest_first.order_by(|&a, &b| height(b).total_cmp(&height(a)));
    let (mut reached_from, mut tops) = (vec![None; network.joints.len()], Vec::new());
    for top in highest_first {
        if reached_from[top].is_some() {
            continue;
        }
        let floor = height(top) - network.arms(top)[0].size.radius - ROUNDING;
        let (mut waiting, mut has_a_way_out) = (vec![top], false);
        reached_from[top] = Some(top);
        while let Some(joint) = waiting.pop() {
            let ends = network.ends_at(joint);
            has_a_way_out |= ends.len() == 1;
            let neighbours = ends.into_iter().map(|(straight, end)| network.straights[straight].joints[1 - end]);
            for next in neighbours.filter(|&next| height(next) >= floor) {
                match reached_from[next] {
                    Some(earlier) => has_a_way_out |= earlier != top,
                    None => {
                        reached_from[next] = Some(top);
                        waiting.push(next);
                    }
                }
            }
        }
        tops.extend((!has_a_way_out).then_some(top));
    }
    tops
}
