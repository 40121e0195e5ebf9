//! Slides pipe to round coordinates wherever that costs nothing, so that pipes share levels and are easy to set out.

use std::sync::Arc;

use super::Planner;
use super::edit::{Change, Editor, missed_run};
use crate::partition::Partition;
use crate::yard::geometry::rounded;
use crate::yard::net::Net;
use crate::yard::pipework::assess;
use crate::yard::traffic::Others;
use crate::yard::tree::Tree;

const BATCH: usize = 16;
/// The roundest first.
const GRIDS: [f64; 4] = [100.0, 50.0, 10.0, 1.0];
const FREE: f64 = 0.01;

/// The sets of joints that can slide along an axis only together: those that a straight across that axis joins.
fn planes(tree: &Tree, axis: usize) -> Vec<Vec<usize>> {
    let mut planes = Partition::new(tree.len());
    for straight in tree.straights().filter(|&straight| tree.way(straight)[axis].abs() < 1.0 - 1e-9) {
        planes.join(tree.joints[straight].parent, straight);
    }
    planes.sets()
}

impl Editor<'_> {
    fn tidy(&mut self, net: &Net) -> Option<Change> {
        let (state, before) = (self.traffic.state, self.traffic.state.routed[net.index].clone());
        let mut routed = assess(&self.traffic, net, before.tree.clone(), Others::Avoided).ok()?;
        let is_pinned = |&joint: &usize| {
            let mut arms = before.tree.straights().filter(|&at| at == joint || before.tree.joints[at].parent == joint);
            before.tree.joints[joint].node.is_some_and(|node| net.ends[node].is_some())
                || arms.any(|arm| !state.may_improve(net.index, arm))
        };
        for axis in [2, 0, 1] {
            for plane in planes(&routed.tree, axis).into_iter().filter(|plane| !plane.iter().any(is_pinned)) {
                let now = routed.tree.joints[plane[0]].at[axis];
                let coarser = GRIDS.into_iter().take_while(|grid| now % grid != 0.0);
                let places = coarser.flat_map(|grid| {
                    [0.0, 1.0].map(|other| {
                        ((now / grid).round() + other * (now - (now / grid).round() * grid).signum()) * grid
                    })
                });
                let slid = |place: f64| {
                    let mut tree = routed.tree.clone();
                    plane.iter().for_each(|&joint| {
                        tree.joints[joint].at[axis] = rounded(tree.joints[joint].at[axis] + place - now)
                    });
                    let is_running = !self.traffic.problem.control.should_stop();
                    let slid = (is_running && missed_run(net, &tree).is_none())
                        .then(|| assess(&self.traffic, net, tree, Others::Avoided).ok())?;
                    slid.filter(|slid| slid.cost <= routed.cost + FREE)
                };
                routed = places.into_iter().find_map(slid).unwrap_or(routed);
            }
        }
        (routed.tree != before.tree).then(|| Change { nets: vec![(net.index, before, Arc::new(routed))] })
    }
}

impl Planner<'_> {
    pub fn tidy(&mut self) {
        let problem = self.problem;
        let mut nets: Vec<&Net> = problem.nets.iter().filter(|net| !self.state.is_as_kept(net.index)).collect();
        nets.retain(|net| !self.state.routed[net.index].tree.is_empty());
        for batch in nets.chunks(BATCH).take_while(|_| !problem.control.should_stop()) {
            for change in self.in_batch(batch, |editor, net| editor.tidy(net)).into_iter().flatten() {
                change.rebased(problem, &self.state).into_iter().for_each(|routes| self.state.commit(routes));
            }
        }
    }
}
