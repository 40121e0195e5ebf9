//! Between a route and a tree that numbers its nodes as the diagram's branch does, and each run as its node.

use rustc_hash::FxHashMap;
use wdp_model::{Branch, ComponentBody, Pipeline, PlacedNode, Route, Run, Segment};

use super::centreline::Centreline;
use super::{Joint, Tree};

impl Tree {
    /// A node that the branch lacks, or has as another kind, becomes a plain joint.
    pub fn of_route(route: &Route, branch: &Branch, is_general: bool) -> Self {
        let numbers: FxHashMap<&str, usize> = branch.nodes.iter().map(|node| &*node.id).zip(0..).collect();
        let number =
            |old: &PlacedNode| numbers.get(&*old.id).copied().filter(|&node| branch.nodes[node].role() == old.role);
        let mut tree = Centreline::of(route, Some(branch), is_general).tree;
        for joint in &mut tree.joints {
            joint.node = joint.node.and_then(|node| number(&route.nodes[node]));
            joint.run = route.runs.get(joint.run).and_then(|run| numbers.get(&*run.node).copied()).unwrap_or(0);
        }
        tree
    }

    /// `segments` gives the pipe of each straight, and `body` that of the component at a joint.
    pub fn route(
        &self,
        main: &Pipeline,
        branch: &Branch,
        segments: impl Fn(usize) -> Vec<Segment>,
        body: impl Fn(usize) -> Option<ComponentBody>,
    ) -> Route {
        let mut route = Route {
            branch: branch.id.clone(),
            pipeline: if main.is_line() { String::new() } else { main.id.clone() },
            radius: branch.size.radius,
            ..Route::default()
        };
        let (mut runs, mut joints) = (vec![Vec::new(); branch.nodes.len()], vec![None; branch.nodes.len()]);
        for (number, joint) in self.joints.iter().enumerate() {
            joint.node.into_iter().for_each(|node| joints[node] = Some(number));
            runs[joint.run].extend(segments(number).into_iter().filter(|segment| segment.from != segment.to));
        }
        for ((node, joint), segments) in branch.nodes.iter().zip(joints).zip(runs) {
            let Some(joint) = joint else { continue };
            let Joint { at, spindle, .. } = self.joints[joint];
            route.nodes.push(PlacedNode { spindle, body: body(joint), ..PlacedNode::new(&node.id, node.role(), at) });
            route.runs.extend((!node.children.is_empty()).then(|| Run { node: node.id.clone(), segments }));
        }
        route
    }
}
