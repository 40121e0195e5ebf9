//! Rule 22: the high and low points of a tree.

use wdp_model::{OrderBy, PocketKind};

use super::Pipework;

impl Pipework<'_> {
    /// A joint of each. A pocket that is only just too shallow counts, so that rounding can't make it one.
    pub fn pockets(&self, kind: PocketKind) -> Vec<usize> {
        let sign = if kind == PocketKind::High { 1.0 } else { -1.0 };
        let height = |joint: usize| sign * self.tree.joints[joint].at[2];
        let mut joints: Vec<usize> = (0..self.tree.len()).collect();
        joints.order_by(|&a, &b| height(b).total_cmp(&height(a)));
        // Each joint is flooded from the highest that reaches it without dropping by more than the pipe's radius.
        let (mut flooded_from, mut pockets) = (vec![None; joints.len()], Vec::new());
        for top in joints {
            if flooded_from[top].is_some() {
                continue;
            }
            let lowest = height(top) - self.straights[top.max(1)].size.radius;
            let (mut waiting, mut is_closed) = (vec![top], true);
            flooded_from[top] = Some(top);
            while let Some(joint) = waiting.pop() {
                is_closed &= joint > 0 && !self.children[joint].is_empty();
                let neighbours = self.children[joint].iter().copied().chain(self.tree.joints[joint].parent);
                for next in neighbours.filter(|&next| height(next) >= lowest) {
                    waiting.extend(flooded_from[next].is_none().then_some(next));
                    is_closed &= *flooded_from[next].get_or_insert(top) == top;
                }
            }
            pockets.extend(is_closed.then_some(top));
        }
        pockets
    }
}
