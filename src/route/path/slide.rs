//! Changes that only slide planes of pipe: to mend an overloaded tree, and to round coordinates.

use std::sync::Arc;

use wdp_geometry::Tree;

use super::PathRouter;
use super::edit::{Change, Editor};
use crate::fit::{is_nozzle, planes, slid, with_room_in};
use crate::pipework::{Others, Routed, assess, missed_run};
use crate::problem::{Lock, Net};

const BATCH: usize = 16;
/// The roundest first.
const GRIDS: [f64; 4] = [100.0, 50.0, 10.0, 1.0];
const FREE: f64 = 0.01;
/// So many of an overloaded tree's faults are tried.
const MOST_REFITS: usize = 12;

impl Editor<'_> {
    /// Mends an overloaded tree by sliding. The error is the tree with what could be mended, and its faults.
    pub fn refit(
        &mut self,
        net: &Net,
        mut tree: Tree,
        mut faults: Vec<usize>,
        others: Others,
    ) -> Result<Routed, (Tree, Vec<usize>)> {
        let is_free = matches!(self.traffic.state.locks[net.index], Lock::Free);
        let mut waiting: Vec<usize> = faults.iter().copied().filter(|_| is_free).take(MOST_REFITS).collect();
        while let Some(straight) = waiting.pop() {
            for new in with_room_in(net, &tree, straight) {
                self.steps += new.len();
                let left: Vec<usize> = match assess(&self.traffic, net, new.clone(), others) {
                    Ok(routed) => return Ok(routed),
                    Err(pairs) => pairs.into_iter().map(|pair| pair[1]).collect(),
                };
                if left.len() < faults.len() {
                    waiting.extend(left.iter().filter(|fault| !faults.contains(fault)));
                    (tree, faults) = (new, left);
                    break;
                }
            }
        }
        Err((tree, faults))
    }

    /// Round coordinates let pipes share levels, and are easy to set out.
    fn tidy(&mut self, net: &Net) -> Option<Change> {
        let (state, before) = (self.traffic.state, self.traffic.state.routed[net.index].clone());
        let mut routed = assess(&self.traffic, net, before.tree.clone(), Others::Avoided).ok()?;
        let is_pinned = |&joint: &usize| {
            let mut arms = before.tree.straights().filter(|&at| at == joint || before.tree.parent(at) == joint);
            is_nozzle(net, &before.tree, joint) || arms.any(|arm| !state.may_improve(net.index, arm))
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
                let at_no_cost = |place: f64| {
                    let tree = slid(&routed.tree, &plane, axis, place - now);
                    if self.traffic.problem.control.should_stop() || missed_run(net, &tree).is_some() {
                        return None;
                    }
                    assess(&self.traffic, net, tree, Others::Avoided).ok().filter(|new| new.cost <= routed.cost + FREE)
                };
                routed = places.into_iter().find_map(at_no_cost).unwrap_or(routed);
            }
        }
        (routed.tree != before.tree).then(|| Change { nets: vec![(net.index, before, Arc::new(routed))] })
    }
}

impl PathRouter<'_> {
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
