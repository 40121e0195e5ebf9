//! A branch's pipe as a tree of fittings, and the ways to take it apart and join it up.

use rustc_hash::{FxHashMap, FxHashSet};
use wdp_geometry::{PointKey, key_of, rounded};
use wdp_model::vector::{Vector, distance, heading};
use wdp_model::{Direction, Point};

use super::headings::is_in_line;
use super::net::Net;

/// A fitting. Each but the first also stands for the straight that leads to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Joint {
    pub at: Point,
    pub parent: usize,
    /// The diagram's node here. Any other joint is an elbow or a tee.
    pub node: Option<usize>,
    /// The node whose run its straight belongs to.
    pub run: usize,
    pub spindle: Option<Direction>,
}

/// Parents come first. A *trunk* starts at the tap or source, and is empty before any terminal is connected.
/// A *loose* tree starts at a terminal or a fork, and waits to be connected.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tree {
    pub joints: Vec<Joint>,
}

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

/// A straight, by its two ends.
pub type StraightKey = [PointKey; 2];

impl Joint {
    pub fn new(at: Point, node: Option<usize>, run: usize) -> Self {
        Self { at: at.map(rounded), parent: 0, node, run, spindle: None }
    }
}

impl Tree {
    pub fn of_terminal(net: &Net, terminal: usize) -> Self {
        Self { joints: vec![Joint::new(net.place(terminal), Some(terminal), net.parents[terminal])] }
    }

    pub fn len(&self) -> usize {
        self.joints.len()
    }

    pub fn is_empty(&self) -> bool {
        self.joints.is_empty()
    }

    pub fn straights(&self) -> std::ops::Range<usize> {
        1..self.len()
    }

    pub fn ends(&self, straight: usize) -> [Point; 2] {
        [self.joints[self.joints[straight].parent].at, self.joints[straight].at]
    }

    pub fn length(&self) -> f64 {
        self.straights().map(|straight| self.ends(straight)).map(|[from, to]| distance(from, to)).sum()
    }

    pub fn key(&self, straight: usize) -> StraightKey {
        self.ends(straight).map(key_of)
    }

    pub fn way(&self, straight: usize) -> Vector {
        let [from, to] = self.ends(straight);
        heading(from, to)
    }

    pub fn children(&self) -> Vec<Vec<usize>> {
        let mut children = vec![Vec::new(); self.len()];
        self.straights().for_each(|joint| children[self.joints[joint].parent].push(joint));
        children
    }

    pub fn joint_of(&self, node: usize) -> Option<usize> {
        self.joints.iter().position(|joint| joint.node == Some(node))
    }

    pub fn terminals<'a>(&'a self, net: &'a Net) -> impl Iterator<Item = usize> {
        self.joints.iter().filter_map(|joint| joint.node).filter(|&node| net.is_terminal(node))
    }

    /// Whether `ancestor` is the joint itself or on its way from the root.
    pub fn descends_from(&self, mut joint: usize, ancestor: usize) -> bool {
        while joint > ancestor {
            joint = self.joints[joint].parent;
        }
        joint == ancestor
    }

    /// For each straight, the last joint of its *path*: the pipe between two forks or ends.
    pub fn path_ends(&self) -> Vec<usize> {
        let mut ends: Vec<usize> = (0..self.len()).collect();
        for (joint, children) in self.children().iter().enumerate().rev() {
            if let [only] = children[..] {
                ends[joint] = ends[only];
            }
        }
        ends
    }

    /// The tree that hangs from `top` through `children`.
    fn gathered(joints: &[Joint], children: &[Vec<usize>], top: usize) -> Self {
        let (mut tree, mut waiting) = (Self::default(), vec![(top, 0)]);
        while let Some((joint, parent)) = waiting.pop() {
            waiting.extend(children[joint].iter().rev().map(|&child| (child, tree.len())));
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
                children[self.joints[host].parent]
                    .iter_mut()
                    .filter(|child| **child == host)
                    .for_each(|child| *child = tee);
                children[tee].push(host);
                tee
            }
        };
        for &joint in &path[1..] {
            let next = add(joint, &mut children);
            children[std::mem::replace(&mut last, next)].push(next);
        }
        let offset = children.len();
        for (index, &joint) in loose.joints.iter().enumerate() {
            let added = add(joint, &mut children);
            children[if index == 0 { last } else { offset + joint.parent }].push(added);
        }
        Self::gathered(&joints, &children, 0)
    }

    /// Takes out the paths that hold the marked straights. Returns what still hangs from the first joint, which is
    /// empty if that serves no terminal, and the loose trees.
    pub fn ripped(&self, net: &Net, is_marked: impl Fn(usize) -> bool) -> (Self, Vec<Self>) {
        let mut children: Vec<Vec<usize>> = vec![Vec::new(); self.len()];
        let (mut tops, mut is_live) = (Vec::new(), vec![false; self.len()]);
        for (index, joint) in self.joints.iter().enumerate().rev() {
            is_live[index] = !children[index].is_empty() || joint.node.is_some_and(|node| net.is_terminal(node));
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
                    children[joint.parent].push(only);
                }
                _ => children[joint.parent].push(index),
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
            let parent = joints[straight].parent;
            joints.push(Joint { parent, ..Joint::new(at, None, joints[straight].run) });
            children[parent].iter_mut().filter(|child| **child == straight).for_each(|child| *child = top);
            children.push(vec![straight]);
        }
        let mut joint = top;
        while joint != 0 {
            let parent = joints[joint].parent;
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
            if joint.parent == 0 {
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
        let has_twins = !merged.joints.iter().filter_map(|joint| joint.node).all(|node| nodes.insert(node));
        (merged.len() == joints.len() && places.len() == joints.len() && !has_twins).then_some(merged)
    }
}
