//! A tree on a grid, whole or with parts cut out. Every straight follows an axis, and so is a box.

use wdp_model::Direction;

use super::{Joint, Tree};
use crate::cuboid::Cuboid;
use crate::ticks::{Spot, heading};

impl Tree<Spot> {
    /// The heading of the straight that ends at this joint.
    #[inline]
    pub fn inlet(&self, joint: usize) -> Option<Direction> {
        heading(self.joints[self.joints[joint].parent?].at, self.joints[joint].at)
    }

    /// `None` where no pipe leads to the joint.
    #[inline]
    pub fn cuboid(&self, joint: usize) -> Option<Cuboid> {
        let (from, to) = (self.joints[self.joints[joint].parent?].at, self.joints[joint].at);
        (from != to).then(|| Cuboid::spanning(from, to))
    }

    pub fn cuboids(&self) -> impl Iterator<Item = (usize, Cuboid)> + use<'_> {
        (0..self.joints.len()).filter_map(|joint| Some((joint, self.cuboid(joint)?)))
    }

    /// Nodes and tees. A *path* is the pipe from one key down to the next, and is known by its lower key.
    pub fn is_key(&self, joint: usize, children: &[Vec<usize>]) -> bool {
        self.joints[joint].node.is_some() || children[joint].len() != 1
    }

    pub fn key_below(&self, mut joint: usize, children: &[Vec<usize>]) -> usize {
        while !self.is_key(joint, children) {
            joint = children[joint][0];
        }
        joint
    }

    pub fn key_above(&self, joint: usize, children: &[Vec<usize>]) -> Option<usize> {
        std::iter::successors(self.joints[joint].parent, |&above| self.joints[above].parent)
            .find(|&above| self.is_key(above, children))
    }

    /// The tree without these paths, and the straights that went, each with its run.
    ///
    /// Pipe that then leads nowhere goes too, and so do nodes with no pipe left. An elbow among `paths` stands for
    /// the part of its path above it.
    pub fn without(&self, paths: &[usize]) -> (Self, Vec<(usize, Cuboid)>) {
        let mut rest = self.clone();
        paths.iter().for_each(|&key| rest.joints[key].parent = None);
        let mut alive = vec![true; rest.joints.len()];
        let before = self.children();
        let is_cut_elbow = |at: usize| !self.is_key(at, &before) && paths.contains(&at);
        loop {
            let children = rest.children();
            let is_loose = |&at: &usize| {
                let (joint, children) = (&rest.joints[at], children[at].len());
                let links = children + usize::from(joint.parent.is_some());
                alive[at] && links < if joint.node.is_some() || is_cut_elbow(at) { 1 } else { 2 }
            };
            let loose: Vec<usize> = (0..alive.len()).filter(is_loose).collect();
            if loose.is_empty() {
                break;
            }
            for at in loose {
                alive[at] = false;
                children[at].iter().chain([&at]).for_each(|&cut| rest.joints[cut].parent = None);
            }
        }
        let gone = self.cuboids().filter(|&(at, _)| rest.joints[at].parent.is_none());
        let gone = gone.map(|(at, straight)| (self.joints[at].run, straight)).collect();
        rest.renumber(&alive);
        rest.tidy();
        (rest, gone)
    }

    /// Removes the points at which the pipe goes straight on, or another joint is there.
    pub fn tidy(&mut self) {
        let mut alive = vec![true; self.joints.len()];
        self.renumber(&alive);
        for at in 0..self.joints.len() {
            let joint = self.joints[at];
            let Some(parent) = joint.parent.filter(|&parent| self.joints[parent].at == joint.at) else {
                continue;
            };
            let (gone, stays) = match (self.joints[parent].node, joint.node) {
                (_, None) => (at, parent),
                (None, Some(_)) => (parent, at),
                (Some(_), Some(_)) => continue,
            };
            self.joints[stays].parent = self.joints[parent].parent;
            self.joints[gone].parent = None;
            alive[gone] = false;
            self.joints
                .iter_mut()
                .filter(|other| other.parent == Some(gone))
                .for_each(|other| other.parent = Some(stays));
        }
        let children = self.children();
        for at in 0..self.joints.len() {
            if let (&[next], None, Some(inlet)) = (&children[at][..], self.joints[at].node, self.inlet(at))
                && self.inlet(next) == Some(inlet)
            {
                self.joints[next].parent = self.joints[at].parent.take();
                alive[at] = false;
            }
        }
        self.renumber(&alive);
    }

    /// Keeps the living joints, depth first, in an order that depends only on the tree's shape.
    fn renumber(&mut self, alive: &[bool]) {
        let children = self.children();
        let place = |&at: &usize| std::cmp::Reverse((self.joints[at].run, self.joints[at].at, self.joints[at].node));
        let mut stack: Vec<usize> =
            (0..alive.len()).filter(|&at| alive[at] && self.joints[at].parent.is_none()).collect();
        stack.sort_by_key(place);
        let mut numbers = vec![0; alive.len()];
        let mut joints = Vec::with_capacity(alive.len());
        while let Some(at) = stack.pop() {
            numbers[at] = joints.len();
            joints.push(Joint { parent: self.joints[at].parent.map(|parent| numbers[parent]), ..self.joints[at] });
            let first = stack.len();
            stack.extend(&children[at]);
            stack[first..].sort_by_key(place);
        }
        self.joints = joints;
    }
}
