//! A branch's pipe as a tree of joints. The solver grows one, and the parts and `diff` read one from a route.

mod centreline;
mod edit;
mod on_grid;
mod route;
mod stops;

use wdp_model::vector::{Vector, distance, heading};
use wdp_model::{Branch, Direction, Point};

use crate::points::{PointKey, key_of, rounded};
pub use centreline::Centreline;
pub use edit::Takeoff;

/// A node of the diagram, an elbow or a tee. It also stands for the straight that leads to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Joint<P = Point> {
    pub at: P,
    /// The joint at its straight's other end. In the `paper` profile two nodes may coincide, with no pipe between.
    pub parent: Option<usize>,
    pub node: Option<usize>,
    /// The run that its straight belongs to, or is to belong to.
    pub run: usize,
    pub spindle: Option<Direction>,
    /// At a tied end, once it has a place.
    pub host: Option<HostPipe>,
}

/// What a tee takes from a tied end depends on these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct HostPipe {
    /// A place in the list of sizes that the host may have.
    pub size: u16,
    pub is_wye: bool,
}

/// Parents come first. Places are [`Point`]s, or on a grid `Spot`s.
///
/// A *trunk* starts at the tap or source, and is empty before any terminal is connected. A *loose* tree starts at a
/// terminal or a fork, and waits to be connected.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tree<P = Point> {
    pub joints: Vec<Joint<P>>,
}

/// A straight, by its two ends.
pub type StraightKey = [PointKey; 2];

impl Joint {
    /// With no parent yet, and its place rounded as new pipe is.
    #[inline]
    pub fn new(at: Point, node: Option<usize>, run: usize) -> Self {
        Self { at: at.map(rounded), parent: None, node, run, spindle: None, host: None }
    }
}

impl<P: Copy> Tree<P> {
    pub fn len(&self) -> usize {
        self.joints.len()
    }

    pub fn is_empty(&self) -> bool {
        self.joints.is_empty()
    }

    pub fn add(&mut self, at: P, parent: Option<usize>, run: usize, node: Option<usize>) -> usize {
        self.joints.push(Joint { at, parent, node, run, spindle: None, host: None });
        self.len() - 1
    }

    /// A joint that has none is its own.
    pub fn parent(&self, joint: usize) -> usize {
        self.joints[joint].parent.unwrap_or(joint)
    }

    pub fn children(&self) -> Vec<Vec<usize>> {
        let mut children = vec![Vec::new(); self.len()];
        self.straights().for_each(|joint| children[self.parent(joint)].push(joint));
        children
    }

    pub fn straights(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.len()).filter(|&joint| self.joints[joint].parent.is_some())
    }

    pub fn ends(&self, straight: usize) -> [P; 2] {
        [self.joints[self.parent(straight)].at, self.joints[straight].at]
    }

    pub fn joint_of(&self, node: usize) -> Option<usize> {
        self.joints.iter().position(|joint| joint.node == Some(node))
    }

    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        self.joints.iter().filter_map(|joint| joint.node)
    }

    pub fn terminals(&self, branch: &Branch) -> impl Iterator<Item = usize> {
        self.nodes().filter(|&node| branch.nodes[node].children.is_empty())
    }

    pub fn map_places<Q>(&self, map: impl Fn(P) -> Q) -> Tree<Q> {
        let moved =
            |&Joint { at, parent, node, run, spindle, host }| Joint { at: map(at), parent, node, run, spindle, host };
        Tree { joints: self.joints.iter().map(moved).collect() }
    }
}

impl Tree {
    #[inline]
    pub fn key(&self, straight: usize) -> StraightKey {
        self.ends(straight).map(key_of)
    }

    #[inline]
    pub fn way(&self, straight: usize) -> Vector {
        let [from, to] = self.ends(straight);
        heading(from, to)
    }

    pub fn length(&self) -> f64 {
        self.straights().map(|straight| self.ends(straight)).map(|[from, to]| distance(from, to)).sum()
    }

    /// Whether `ancestor` is the joint itself or on its way from the root.
    #[inline]
    pub fn descends_from(&self, mut joint: usize, ancestor: usize) -> bool {
        while joint > ancestor {
            joint = self.parent(joint);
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
}
