//! Takes a tree apart and joins it up, one *path* at a time: the pipe between two forks or ends.

use rustc_hash::{FxHashMap, FxHashSet};
use wdp_model::vector::heading;
use wdp_model::{Branch, Point};

use super::{Joint, Tree};
use crate::points::{PointKey, is_in_line, key_of};

/// Where a new path leaves the trunk.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Takeoff {
    /// The trunk is empty, and the path starts at the tap or source.
    Root,
    /// A new tee, in the straight that leads to this joint.
    Tee(usize),
    /// An elbow that becomes a tee, or a junction.
    Joint(usize),
}

impl Tree {
    /// The tree that hangs from `top` through `children`.
    fn gathered(joints: &[Joint], children: &[Vec<usize>], top: usize) -> Self {
        let (mut tree, mut waiting) = (Self::default(), vec![(top, None)]);
        while let Some((joint, parent)) = waiting.pop() {
            waiting.extend(children[joint].iter().rev().map(|&child| (child, Some(tree.len()))));
            tree.joints.push(Joint { parent, ..joints[joint] });
        }
        tree
    }

    /// The trunk with a path that starts at `path[0]` and leads on to a loose tree.
    pub fn joined(&self, takeoff: Takeoff, path: &[Joint], loose: &Self) -> Self {
        let (mut joints, mut children) = (self.joints.clone(), self.children());
        let mut add = |joint: Joint, children: &mut Vec<Vec<usize>>| {
            joints.push(joint);
            children.push(Vec::new());
            joints.len() - 1
        };
        let mut last = match takeoff {
            Takeoff::Root => add(path[0], &mut children),
            Takeoff::Joint(joint) => joint,
            Takeoff::Tee(host) => {
                let tee = add(path[0], &mut children);
                children[self.parent(host)].iter_mut().filter(|child| **child == host).for_each(|child| *child = tee);
                children[tee].push(host);
                tee
            }
        };
        for &joint in &path[1..] {
            let next = add(joint, &mut children);
            children[std::mem::replace(&mut last, next)].push(next);
        }
        let offset = children.len();
        for &joint in &loose.joints {
            let added = add(joint, &mut children);
            children[joint.parent.map_or(last, |parent| offset + parent)].push(added);
        }
        Self::gathered(&joints, &children, 0)
    }

    /// Takes out the paths that hold the marked straights. Returns what still hangs from the first joint, which is
    /// empty if that serves no terminal, and the loose trees.
    pub fn ripped(&self, branch: &Branch, is_marked: impl Fn(usize) -> bool) -> (Self, Vec<Self>) {
        let mut children: Vec<Vec<usize>> = vec![Vec::new(); self.len()];
        let (mut tops, mut is_live) = (Vec::new(), vec![false; self.len()]);
        for (index, joint) in self.joints.iter().enumerate().rev() {
            is_live[index] =
                !children[index].is_empty() || joint.node.is_some_and(|node| branch.nodes[node].children.is_empty());
            children[index].reverse();
            if index == 0 || !is_live[index] {
                continue;
            }
            match children[index][..] {
                _ if is_marked(index) => tops.push(index),
                // What is left of a tee without its outlet is no fitting.
                [only]
                    if joint.node.is_none() && is_in_line(self.way(index), heading(joint.at, self.joints[only].at)) =>
                {
                    children[self.parent(index)].push(only);
                }
                _ => children[self.parent(index)].push(index),
            }
        }
        let loose = |&top: &usize| Self::gathered(&self.joints, &children, top).without_stem();
        let rest =
            if is_live.first() == Some(&true) { Self::gathered(&self.joints, &children, 0) } else { Self::default() };
        (rest, tops.iter().rev().map(loose).collect())
    }

    /// The tree from its first fork, or its only terminal.
    pub fn without_stem(&self) -> Self {
        Self::gathered(&self.joints, &self.children(), self.path_ends()[0])
    }

    /// A loose tree, to be fed at `at` on one of its straights instead. Its flow reverses as far as the old top.
    pub fn fed_at(&self, straight: usize, at: Point) -> Self {
        let (mut joints, mut children) = (self.joints.clone(), self.children());
        let mut top = straight;
        if key_of(at) != key_of(joints[straight].at) {
            top = joints.len();
            let parent = self.parent(straight);
            joints.push(Joint { parent: Some(parent), ..Joint::new(at, None, joints[straight].run) });
            children[parent].iter_mut().filter(|child| **child == straight).for_each(|child| *child = top);
            children.push(vec![straight]);
        }
        let mut joint = top;
        while let Some(parent) = joints[joint].parent {
            children[parent].retain(|&child| child != joint);
            children[joint].push(parent);
            joint = parent;
        }
        Self::gathered(&joints, &children, top)
    }

    /// This trunk with the change that made `after` from `before`, unless its own changes are in the way.
    pub fn with_change(&self, before: &Self, after: &Self) -> Option<Self> {
        let keys = |tree: &Self| tree.straights().map(|straight| tree.key(straight)).collect::<FxHashSet<_>>();
        let (own, old, new) = (keys(self), keys(before), keys(after));
        if self.is_empty() || after.is_empty() || old.iter().any(|key| !new.contains(key) && !own.contains(key)) {
            return None;
        }
        let staying = self.straights().filter(|&at| new.contains(&self.key(at)) || !old.contains(&self.key(at)));
        let added = after.straights().filter(|&at| !old.contains(&after.key(at)));
        let links = staying.map(|at| (self, at)).chain(added.map(|at| (after, at)));
        let (mut joints, mut starts) = (vec![self.joints[0]], vec![key_of(self.joints[0].at)]);
        for (tree, straight) in links {
            let joint = tree.joints[straight];
            if joint.parent == Some(0) {
                joints[0] = tree.joints[0];
            }
            joints.push(joint);
            starts.push(tree.key(straight)[0]);
        }
        let places: FxHashMap<PointKey, usize> = joints.iter().map(|joint| key_of(joint.at)).zip(0..).collect();
        let mut children = vec![Vec::new(); joints.len()];
        for joint in 1..joints.len() {
            children[*places.get(&starts[joint])?].push(joint);
        }
        let merged = Self::gathered(&joints, &children, 0);
        let mut nodes = FxHashSet::default();
        let has_repeats = !merged.nodes().all(|node| nodes.insert(node));
        (merged.len() == joints.len() && places.len() == joints.len() && !has_repeats).then_some(merged)
    }
}
