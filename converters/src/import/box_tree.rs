//! A tree of boxes, to find the few that matter among many.

use crate::model::Bounds;

const LEAF_SIZE: usize = 8;

/// Each node holds a range of the items, and its children hold that range's halves.
pub struct BoxTree {
    items: Vec<(Bounds, usize)>,
    /// The children of node `n` are `2n + 1` and `2n + 2`.
    nodes: Vec<Option<Bounds>>,
}

impl BoxTree {
    pub fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        let mut items: Vec<(Bounds, usize)> = boxes.into_iter().zip(0..).collect();
        let mut nodes = vec![None; 2 * items.len().div_ceil(LEAF_SIZE).next_power_of_two()];
        split(&mut items, 0, &mut nodes);
        Self { items, nodes }
    }

    /// The indices of the boxes that pass a test. A box round one that passes must pass too.
    pub fn matching(&self, passes: impl Fn(&Bounds) -> bool) -> Vec<usize> {
        let (mut found, mut pending) = (Vec::new(), vec![(0, &self.items[..])]);
        while let Some((node, items)) = pending.pop() {
            if !self.nodes[node].as_ref().is_some_and(&passes) {
                continue;
            }
            if items.len() <= LEAF_SIZE {
                found.extend(items.iter().filter(|item| passes(&item.0)).map(|item| item.1));
            } else {
                let (low, high) = items.split_at(items.len() / 2);
                pending.extend([(2 * node + 1, low), (2 * node + 2, high)]);
            }
        }
        found
    }
}

fn split(items: &mut [(Bounds, usize)], node: usize, nodes: &mut [Option<Bounds>]) {
    nodes[node] = items.iter().map(|item| item.0).reduce(|all, next| all.union(&next));
    if items.len() <= LEAF_SIZE {
        return;
    }
    let spread = Bounds::around(items.iter().map(|item| item.0.centre())).map_or([0.0; 3], |centres| centres.size());
    let axis = (0..3).max_by(|&a, &b| spread[a].total_cmp(&spread[b])).unwrap_or(0);
    let middle = items.len() / 2;
    items.select_nth_unstable_by(middle, |a, b| {
        (a.0.min[axis] + a.0.max[axis]).total_cmp(&(b.0.min[axis] + b.0.max[axis]))
    });
    let (low, high) = items.split_at_mut(middle);
    split(low, 2 * node + 1, nodes);
    split(high, 2 * node + 2, nodes);
}
