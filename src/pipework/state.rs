//! The layout as it stands. Every tree in it is sound, and clear of the others.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use wdp_geometry::{BoxTree, Tree};
use wdp_model::Bounds;

use crate::problem::{Item, Lock, Net, Problem};

/// A trunk, with its price and the room that it takes.
pub struct Routed {
    pub tree: Tree,
    pub cost: f64,
    /// The part of that which is each straight's, with the elbow at its end.
    pub costs: Vec<f64>,
    /// The terminals that it does not reach, and that are not ruled out.
    pub missing: Vec<usize>,
    pub items: BoxTree<Item>,
    pub bounds: Option<Bounds>,
}

pub struct State {
    /// The first three are by net.
    pub routed: Vec<Arc<Routed>>,
    pub locks: Vec<Lock>,
    /// A factor on the price of pushing the branch aside, which rises each time that it is.
    pub history: Vec<f64>,
    pub index: BoxTree<(usize, Bounds)>,
    /// The net and the node of each terminal that is given up, so that others may have the room at it.
    pub released: FxHashSet<(usize, usize)>,
}

impl Routed {
    pub fn new(net: &Net, tree: Tree, costs: Vec<f64>, items: Vec<Item>) -> Self {
        let reached: FxHashSet<usize> = tree.terminals(net.branch).collect();
        let missing = net.terminals().filter(|terminal| !reached.contains(terminal)).collect();
        let bounds = items.iter().map(Item::bounds).reduce(|all, next| all.union(&next));
        Self { tree, cost: costs.iter().sum(), costs, missing, items: BoxTree::new(items, Item::bounds), bounds }
    }

    pub fn empty(net: &Net) -> Self {
        Self::new(net, Tree::default(), Vec::new(), Vec::new())
    }
}

impl State {
    pub fn empty(problem: &Problem) -> Self {
        let count = problem.nets.len();
        Self {
            routed: problem.nets.iter().map(|net| Arc::new(Routed::empty(net))).collect(),
            locks: vec![Lock::Free; count],
            history: vec![1.0; count],
            index: BoxTree::new(Vec::new(), |&(_, bounds)| bounds),
            released: FxHashSet::default(),
        }
    }

    pub fn reindex(&mut self) {
        let placed = self.routed.iter().enumerate().filter_map(|(net, routed)| Some((net, routed.bounds?)));
        self.index = BoxTree::new(placed.collect(), |&(_, bounds)| bounds);
    }

    pub fn is_locked(&self, net: usize) -> bool {
        matches!(self.locks[net], Lock::Locked)
    }

    pub fn is_as_kept(&self, net: usize) -> bool {
        matches!(self.locks[net], Lock::Kept | Lock::Locked)
    }

    /// A kept route stands for its nozzles, and may be shorter at them than a new one would be.
    pub fn keeps_room_at(&self, net: usize, node: usize) -> bool {
        !self.is_as_kept(net) && (self.released.is_empty() || !self.released.contains(&(net, node)))
    }

    pub fn may_push(&self, net: usize, even_kept: bool) -> bool {
        matches!(self.locks[net], Lock::Free) || even_kept && !self.is_locked(net)
    }

    /// Whether a straight may move merely to make the layout cheaper.
    pub fn may_improve(&self, net: usize, straight: usize) -> bool {
        match &self.locks[net] {
            Lock::Free => true,
            Lock::Kept | Lock::Locked => false,
            Lock::Mended(old) => !old.contains(&self.routed[net].tree.key(straight)),
        }
    }

    /// Frees a branch from its old route as a whole, since it has had to change.
    pub fn loosen(&mut self, net: usize) {
        if matches!(self.locks[net], Lock::Kept) {
            self.locks[net] = Lock::mending(&self.routed[net].tree);
        }
    }

    pub fn cost(&self) -> f64 {
        self.routed.iter().map(|routed| routed.cost).sum()
    }

    pub fn missing(&self) -> usize {
        self.routed.iter().map(|routed| routed.missing.len()).sum()
    }
}
