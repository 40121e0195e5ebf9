//! A bounding-volume tree whose walks can prune by any test on a box. The verifier keeps an index of its own.

use wdp_model::{Bounds, Point};

const LEAF_SIZE: usize = 4;
/// So few items are not worth asking whether to stop.
const QUICK_TO_BUILD: usize = 1024;

pub struct BoxTree<T> {
    items: Vec<T>,
    /// Depth first: an inner node's first child follows it.
    nodes: Vec<Node>,
}

struct Node {
    bounds: Bounds,
    /// A leaf's first item, or an inner node's second child.
    link: u32,
    /// The number of a leaf's items; 0 for an inner node.
    count: u32,
}

impl<T> BoxTree<T> {
    pub fn new(items: Vec<T>, bounds_of: impl Fn(&T) -> Bounds) -> Self {
        Self::unless_stopped(items, bounds_of, &|| false)
    }

    /// The tree is empty if `should_stop` ever says so.
    pub fn unless_stopped(mut items: Vec<T>, bounds_of: impl Fn(&T) -> Bounds, should_stop: &dyn Fn() -> bool) -> Self {
        let mut nodes = Vec::with_capacity(items.len() / 2);
        if items.is_empty() || build(&mut items, 0, &bounds_of, &mut nodes, should_stop).is_none() {
            return Self { items: Vec::new(), nodes: Vec::new() };
        }
        nodes.shrink_to_fit();
        Self { items, nodes }
    }

    /// In the tree's own order.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Visits the items of every leaf whose boxes, from the root down, pass `enter`.
    pub fn walk<'a, S>(
        &'a self,
        state: &mut S,
        enter: &impl Fn(&S, &Bounds) -> bool,
        visit: &mut impl FnMut(&mut S, &'a T),
    ) {
        let mut stack = [0; 40];
        let mut depth = usize::from(!self.nodes.is_empty());
        while depth > 0 {
            depth -= 1;
            let at = stack[depth];
            let node = &self.nodes[at];
            if !enter(state, &node.bounds) {
                continue;
            }
            if node.count == 0 {
                stack[depth] = node.link as usize;
                stack[depth + 1] = at + 1;
                depth += 2;
            } else {
                self.leaf(node).iter().for_each(|item| visit(state, item));
            }
        }
    }

    /// The items whose boxes overlap `window`, and perhaps a few of their neighbours.
    pub fn near(&self, window: &Bounds) -> Vec<&T> {
        let mut found = Vec::new();
        self.walk(&mut found, &|_, bounds| bounds.overlaps(window), &mut |found, item| found.push(item));
        found
    }

    /// The items that pass a test on their boxes. A box round one that passes must pass too.
    pub fn matching(&self, bounds_of: impl Fn(&T) -> Bounds, passes: impl Fn(&Bounds) -> bool) -> Vec<&T> {
        let mut found = Vec::new();
        self.walk(&mut found, &|_, bounds| passes(bounds), &mut |found, item| {
            found.extend(passes(&bounds_of(item)).then_some(item));
        });
        found
    }

    /// The item with the least `distance` under `limit`, which must be at least the distance to the item's box.
    pub fn nearest(&self, from: Point, limit: f64, distance: &impl Fn(&T) -> f64) -> Option<(f64, &T)> {
        let from = Bounds::at(from);
        let mut best = (limit, None);
        let mut stack = [(0.0, 0); 40];
        let mut depth = usize::from(!self.nodes.is_empty());
        while depth > 0 {
            depth -= 1;
            let (gap, at) = stack[depth];
            let node = &self.nodes[at];
            if gap >= best.0 * best.0 {
                continue;
            }
            if node.count == 0 {
                let [a, b] =
                    [at + 1, node.link as usize].map(|child| (self.nodes[child].bounds.gap_squared(&from), child));
                [stack[depth], stack[depth + 1]] = if a.0 < b.0 { [b, a] } else { [a, b] };
                depth += 2;
                continue;
            }
            for item in self.leaf(node) {
                let found = distance(item);
                if found < best.0 {
                    best = (found, Some(item));
                }
            }
        }
        best.1.map(|item| (best.0, item))
    }

    fn leaf(&self, node: &Node) -> &[T] {
        &self.items[node.link as usize..][..node.count as usize]
    }
}

fn build<T>(
    items: &mut [T],
    first: usize,
    bounds_of: &impl Fn(&T) -> Bounds,
    nodes: &mut Vec<Node>,
    should_stop: &dyn Fn() -> bool,
) -> Option<()> {
    if items.len() > QUICK_TO_BUILD && should_stop() {
        return None;
    }
    let at = nodes.len();
    let bounds = bounds_of(&items[0]);
    nodes.push(Node { bounds, link: first as u32, count: items.len() as u32 });
    if items.len() <= LEAF_SIZE {
        nodes[at].bounds = items.iter().fold(bounds, |all, item| all.union(&bounds_of(item)));
        return Some(());
    }
    let centres = Bounds::around(items.iter().map(|item| bounds_of(item).centre())).unwrap_or(bounds).size();
    let axis = (0..3).max_by(|&a, &b| centres[a].total_cmp(&centres[b])).unwrap_or(0);
    let half = items.len() / 2;
    items.select_nth_unstable_by(half, |a, b| bounds_of(a).centre()[axis].total_cmp(&bounds_of(b).centre()[axis]));
    let (low, high) = items.split_at_mut(half);
    build(low, first, bounds_of, nodes, should_stop)?;
    let second = nodes.len();
    build(high, first + half, bounds_of, nodes, should_stop)?;
    nodes[at] = Node { bounds: nodes[at + 1].bounds.union(&nodes[second].bounds), link: second as u32, count: 0 };
    Some(())
}
