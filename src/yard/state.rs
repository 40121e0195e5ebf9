//! The layout as it stands. Every tree in it is sound, and clear of the others.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use wdp_geometry::BoxTree;
use wdp_model::Bounds;

use super::net::Net;
use super::problem::Problem;
use super::traffic::Item;
use super::tree::{StraightKey, Tree};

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

/// How far a branch's old route binds it.
#[derive(Clone, Debug, Default)]
pub enum Tie {
    #[default]
    Free,
    /// It stays exactly as it was, unless a terminal can be reached no other way.
    Kept,
    Locked,
    /// These straights of its old route stay in the same way, and the rest is new.
    Mended(Arc<FxHashSet<StraightKey>>),
}

pub struct State {
    /// The first three are by net.
    pub routed: Vec<Arc<Routed>>,
    pub ties: Vec<Tie>,
    /// A factor on the price of pushing the branch aside, which rises each time that it is.
    pub history: Vec<f64>,
    pub index: BoxTree<(usize, Bounds)>,
}

impl Routed {
    pub fn new(net: &Net, tree: Tree, costs: Vec<f64>, items: Vec<Item>) -> Self {
        let reached: FxHashSet<usize> = tree.terminals(net).collect();
        let missing = net.terminals().filter(|terminal| !reached.contains(terminal)).collect();
        let bounds = items.iter().map(Item::bounds).reduce(|all, next| all.union(&next));
        Self { tree, cost: costs.iter().sum(), costs, missing, items: BoxTree::new(items, Item::bounds), bounds }
    }

    pub fn empty(net: &Net) -> Self {
        Self::new(net, Tree::default(), Vec::new(), Vec::new())
    }
}

impl Tie {
    pub fn mending(old: &Tree) -> Self {
        Self::Mended(Arc::new(old.straights().map(|straight| old.key(straight)).collect()))
    }
}

impl State {
    pub fn empty(problem: &Problem) -> Self {
        let count = problem.nets.len();
        Self {
            routed: problem.nets.iter().map(|net| Arc::new(Routed::empty(net))).collect(),
            ties: vec![Tie::Free; count],
            history: vec![1.0; count],
            index: BoxTree::new(Vec::new(), |&(_, bounds)| bounds),
        }
    }

    pub fn reindex(&mut self) {
        let placed = self.routed.iter().enumerate().filter_map(|(net, routed)| Some((net, routed.bounds?)));
        self.index = BoxTree::new(placed.collect(), |&(_, bounds)| bounds);
    }

    pub fn is_locked(&self, net: usize) -> bool {
        matches!(self.ties[net], Tie::Locked)
    }

    pub fn is_as_kept(&self, net: usize) -> bool {
        matches!(self.ties[net], Tie::Kept | Tie::Locked)
    }

    pub fn may_push(&self, net: usize, even_kept: bool) -> bool {
        matches!(self.ties[net], Tie::Free) || even_kept && !self.is_locked(net)
    }

    /// Whether a straight may move merely to make the layout cheaper.
    pub fn may_improve(&self, net: usize, straight: usize) -> bool {
        match &self.ties[net] {
            Tie::Free => true,
            Tie::Kept | Tie::Locked => false,
            Tie::Mended(old) => !old.contains(&self.routed[net].tree.key(straight)),
        }
    }

    /// Unties a branch from its old route as a whole, since it has had to change.
    pub fn loosen(&mut self, net: usize) {
        if matches!(self.ties[net], Tie::Kept) {
            self.ties[net] = Tie::mending(&self.routed[net].tree);
        }
    }

    pub fn cost(&self) -> f64 {
        self.routed.iter().map(|routed| routed.cost).sum()
    }

    pub fn missing(&self) -> usize {
        self.routed.iter().map(|routed| routed.missing.len()).sum()
    }
}
