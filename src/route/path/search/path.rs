//! Completes the path that a search has found, with the components that it moved as one.

use wdp_geometry::{Joint, Line, SAME_POINT, main_axis};
use wdp_model::vector::distance;
use wdp_model::{PipeSize, Point};

use super::request::Request;
use super::stages::Gate;
use crate::problem::larger;

impl Request<'_> {
    /// `path` has the takeoff, the corners, and each assembly as its first component.
    pub fn completed(&self, path: &[Joint], first_size: &PipeSize) -> Vec<Joint> {
        let (net, mut path) = (self.net, path.to_vec());
        if net.may_skew() {
            self.straighten(&mut path);
        }
        let source = net.ends[0].as_ref().filter(|_| self.trunk.tree.is_empty());
        let joint = |node: usize, at: Point| Joint::new(at, Some(node), net.parents[node]);
        let mut joints = Vec::with_capacity(path.len());
        for (index, &own) in path.iter().enumerate() {
            let line = Line::between(own.at, path.get(index + 1).map_or(self.goal, |next| next.at));
            joints.push(own);
            if let Some(source) = source.filter(|_| index == 0) {
                joints[0].run = 0;
                joints.extend(source.chain.iter().map(|&(node, centre)| joint(node, line.at(centre))));
            }
            for stage in &self.stages {
                if let Gate::Assembly(assembly) = stage.gate
                    && own.node == Some(assembly.first)
                {
                    let size = if index == 1 { larger(first_size, stage.size) } else { stage.size };
                    joints.extend(
                        assembly.members(net, size).skip(1).map(|(node, _, centre)| joint(node, line.at(centre))),
                    );
                }
            }
        }
        if let Some((terminal, last)) = self.terminal.zip(path.last()) {
            let line = Line::between(self.goal, last.at);
            joints.extend(terminal.chain.iter().rev().map(|&(node, centre)| joint(node, line.at(centre))));
        }
        joints
    }

    /// Moves the components of a leaning straight onto it. They keep their distances from its nearer end.
    fn straighten(&self, path: &mut [Joint]) {
        let is_component = |joint: &Joint| joint.node.is_some_and(|node| self.net.component(node).is_some());
        let mut start = 0;
        for end in 1..=path.len() {
            if path.get(end).is_some_and(is_component) {
                continue;
            }
            let (from, to) = (path[start].at, path.get(end).map_or(self.goal, |joint| joint.at));
            let (line, between) = (Line::between(from, to), &mut path[start + 1..end]);
            if let Some((first, last)) = between.first().zip(between.last()).map(|(first, last)| (first.at, last.at))
                && line.place_of(first).1.max(line.place_of(last).1) > SAME_POINT
            {
                // The search laid them on the axis through one end, so their distances along that axis are exact.
                let axis = main_axis(line.way);
                let (anchor, sign) = if distance(from, first) <= distance(last, to) { (from, 1.0) } else { (to, -1.0) };
                let line = Line::new(anchor, line.way);
                for joint in between {
                    let at = line.at(sign * (joint.at[axis] - anchor[axis]).abs());
                    *joint = Joint::new(at, joint.node, joint.run);
                }
            }
            start = end;
        }
    }
}
