//! Slides planes of pipe, to make room for fittings that have grown.

use wdp_geometry::{Partition, Tree, is_in_line, rounded};
use wdp_model::{Direction, OrderBy};

use crate::pipework::{Pipework, Straight, missed_run};
use crate::problem::Net;

/// The least cosine between an axis and a straight that only gets longer or shorter as a plane slides.
const ALONG_AXIS: f64 = 1.0 - 1e-9;

/// The sets of joints that can slide along an axis only together: those that a straight across that axis joins.
pub fn planes(tree: &Tree, axis: usize) -> Vec<Vec<usize>> {
    let mut planes = Partition::new(tree.len());
    for straight in tree.straights().filter(|&straight| tree.way(straight)[axis].abs() < ALONG_AXIS) {
        planes.join(tree.parent(straight), straight);
    }
    planes.sets()
}

pub fn slid(tree: &Tree, plane: &[usize], axis: usize, by: f64) -> Tree {
    let mut tree = tree.clone();
    plane.iter().for_each(|&joint| tree.joints[joint].at[axis] = rounded(tree.joints[joint].at[axis] + by));
    tree
}

/// Or is bolted to one.
pub fn is_nozzle(net: &Net, tree: &Tree, joint: usize) -> bool {
    tree.joints[joint].node.is_some_and(|node| net.ends[node].is_some() || net.end_holding(node).is_some())
}

/// The trees in which one end of a straight has slid so far that it holds its fittings, the shortest first.
pub fn with_room_in(net: &Net, tree: &Tree, joint: usize) -> Vec<Tree> {
    let Straight { line, length, taken: [head, tail], .. } = Pipework::new(net, tree).straights[joint];
    let Some(way) = Direction::of_vector(line.way).filter(|_| !net.can_cut(length, head + tail)) else {
        return Vec::new();
    };
    let (axis, mut trees) = (way.axis(), Vec::new());
    for plane in planes(tree, axis).into_iter().filter(|plane| !plane.iter().any(|&at| is_nozzle(net, tree, at))) {
        for (end, sign) in [(tree.parent(joint), -1.0), (joint, 1.0)] {
            let lengths = net.shortest_straights(head + tail).into_iter().filter(|_| plane.contains(&end));
            trees.extend(lengths.map(|wanted| slid(tree, &plane, axis, sign * line.way[axis] * (wanted - length))));
        }
    }
    // A plane that slides past another turns their straight round.
    trees.retain(|new| {
        tree.straights().all(|at| is_in_line(new.way(at), tree.way(at))) && missed_run(net, new).is_none()
    });
    trees.order_by(|a, b| a.length().total_cmp(&b.length()));
    trees
}
