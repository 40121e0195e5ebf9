//! A branch's pipe as a tree of fittings, whole or with parts cut out.

use wdp_geometry::Spot;
use wdp_model::Direction;

use crate::grid::{Cuboid, heading};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fitting {
    pub at: Spot,
    /// The fitting at the other end of its inlet straight. In the `paper` profile two nodes may coincide.
    pub parent: Option<usize>,
    /// The node whose run holds that straight, or is to hold it.
    pub run: usize,
    /// The diagram's node; `None` for an elbow or a tee.
    pub node: Option<usize>,
    pub spindle: Option<Direction>,
}

/// A straight is known by the fitting at its downstream end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tree {
    /// After [`Tree::tidy`], parents come first.
    pub fittings: Vec<Fitting>,
}

impl Tree {
    pub fn add(&mut self, at: Spot, parent: Option<usize>, run: usize, node: Option<usize>) -> usize {
        self.fittings.push(Fitting { at, parent, run, node, spindle: None });
        self.fittings.len() - 1
    }

    pub fn outlets(&self) -> Vec<Vec<usize>> {
        let mut outlets = vec![Vec::new(); self.fittings.len()];
        for (index, fitting) in self.fittings.iter().enumerate() {
            if let Some(parent) = fitting.parent {
                outlets[parent].push(index);
            }
        }
        outlets
    }

    /// The heading of the straight that ends at this fitting.
    pub fn inlet(&self, fitting: usize) -> Option<Direction> {
        heading(self.fittings[self.fittings[fitting].parent?].at, self.fittings[fitting].at)
    }

    pub fn straight(&self, fitting: usize) -> Option<Cuboid> {
        let (from, to) = (self.fittings[self.fittings[fitting].parent?].at, self.fittings[fitting].at);
        (from != to).then(|| Cuboid::spanning(from, to))
    }

    pub fn straights(&self) -> impl Iterator<Item = (usize, Cuboid)> + use<'_> {
        (0..self.fittings.len()).filter_map(|fitting| Some((fitting, self.straight(fitting)?)))
    }

    pub fn fitting_of(&self, node: usize) -> Option<usize> {
        self.fittings.iter().position(|fitting| fitting.node == Some(node))
    }

    /// Nodes and tees. A *path* is the pipe from one key down to the next, and is known by its lower key.
    pub fn is_key(&self, fitting: usize, outlets: &[Vec<usize>]) -> bool {
        self.fittings[fitting].node.is_some() || outlets[fitting].len() != 1
    }

    pub fn key_below(&self, mut fitting: usize, outlets: &[Vec<usize>]) -> usize {
        while !self.is_key(fitting, outlets) {
            fitting = outlets[fitting][0];
        }
        fitting
    }

    pub fn key_above(&self, fitting: usize, outlets: &[Vec<usize>]) -> Option<usize> {
        std::iter::successors(self.fittings[fitting].parent, |&above| self.fittings[above].parent)
            .find(|&above| self.is_key(above, outlets))
    }

    /// The tree without these paths, and the straights that went, each with its run.
    ///
    /// Pipe that then leads nowhere goes too, and so do nodes with no pipe left. An elbow among `paths` stands for
    /// the part of its path above it.
    pub fn without(&self, paths: &[usize]) -> (Self, Vec<(usize, Cuboid)>) {
        let mut rest = self.clone();
        paths.iter().for_each(|&key| rest.fittings[key].parent = None);
        let mut alive = vec![true; rest.fittings.len()];
        let before = self.outlets();
        let is_cut_elbow = |at: usize| !self.is_key(at, &before) && paths.contains(&at);
        loop {
            let outlets = rest.outlets();
            let is_loose = |&at: &usize| {
                let (fitting, outlets) = (&rest.fittings[at], outlets[at].len());
                let links = outlets + usize::from(fitting.parent.is_some());
                alive[at] && links < if fitting.node.is_some() || is_cut_elbow(at) { 1 } else { 2 }
            };
            let loose: Vec<usize> = (0..alive.len()).filter(is_loose).collect();
            if loose.is_empty() {
                break;
            }
            for at in loose {
                alive[at] = false;
                outlets[at].iter().chain([&at]).for_each(|&cut| rest.fittings[cut].parent = None);
            }
        }
        let gone = self.straights().filter(|&(at, _)| rest.fittings[at].parent.is_none());
        let gone = gone.map(|(at, straight)| (self.fittings[at].run, straight)).collect();
        rest.renumber(&alive);
        rest.tidy();
        (rest, gone)
    }

    /// Removes the points that are no fitting, because the pipe goes straight on or another fitting is there.
    pub fn tidy(&mut self) {
        let mut alive = vec![true; self.fittings.len()];
        self.renumber(&alive);
        for at in 0..self.fittings.len() {
            let fitting = self.fittings[at];
            let Some(parent) = fitting.parent.filter(|&parent| self.fittings[parent].at == fitting.at) else {
                continue;
            };
            let (gone, stays) = match (self.fittings[parent].node, fitting.node) {
                (_, None) => (at, parent),
                (None, Some(_)) => (parent, at),
                (Some(_), Some(_)) => continue,
            };
            self.fittings[stays].parent = self.fittings[parent].parent;
            self.fittings[gone].parent = None;
            alive[gone] = false;
            self.fittings
                .iter_mut()
                .filter(|other| other.parent == Some(gone))
                .for_each(|other| other.parent = Some(stays));
        }
        let outlets = self.outlets();
        for at in 0..self.fittings.len() {
            if let (&[next], None, Some(inlet)) = (&outlets[at][..], self.fittings[at].node, self.inlet(at))
                && self.inlet(next) == Some(inlet)
            {
                self.fittings[next].parent = self.fittings[at].parent.take();
                alive[at] = false;
            }
        }
        self.renumber(&alive);
    }

    /// Keeps the living fittings, depth first, in an order that depends only on the tree's shape.
    fn renumber(&mut self, alive: &[bool]) {
        let outlets = self.outlets();
        let place =
            |&at: &usize| std::cmp::Reverse((self.fittings[at].run, self.fittings[at].at, self.fittings[at].node));
        let mut stack: Vec<usize> =
            (0..alive.len()).filter(|&at| alive[at] && self.fittings[at].parent.is_none()).collect();
        stack.sort_by_key(place);
        let mut numbers = vec![0; alive.len()];
        let mut fittings = Vec::with_capacity(alive.len());
        while let Some(at) = stack.pop() {
            numbers[at] = fittings.len();
            fittings
                .push(Fitting { parent: self.fittings[at].parent.map(|parent| numbers[parent]), ..self.fittings[at] });
            let first = stack.len();
            stack.extend(&outlets[at]);
            stack[first..].sort_by_key(place);
        }
        self.fittings = fittings;
    }
}
