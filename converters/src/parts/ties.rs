//! Finds each tied end on its host's pipe, and tells both lines of it.

use std::collections::HashMap;

use wdp_geometry::point_segment;
use wdp_model::{Branch, Diagram, Node, TieHost};

use super::pipework::{Pipework, Tie};

/// A tied end this near its host's centreline is on it.
const ON_HOST: f64 = 0.1;

/// An end that is not on its host gets no tie, and its branch then has no parts.
pub fn add_ties<'a>(pipeworks: &mut [Pipework<'a>], diagram: &'a Diagram) {
    let branches: Vec<&Branch> = diagram.branches().map(|(_, branch)| branch).collect();
    let routed: HashMap<&str, usize> = pipeworks.iter().map(|pipework| &*pipework.branch.id).zip(0..).collect();
    for (number, node, tie) in diagram.ties() {
        let TieHost::Run { branch, node: run } = tie.host else { continue };
        let [Some(&guest), Some(&host)] = [number, branch].map(|branch| routed.get(&*branches[branch].id)) else {
            continue;
        };
        let end = &branches[number].nodes[node];
        let feeds_host = match node {
            0 => branches[number].drain || only_feeds(diagram, number, branches[number]),
            _ => !branches[number].drain && !end.is_inlet(),
        };
        let run = &branches[branch].nodes[run];
        if let Some(tie) = placed(&pipeworks[guest], end, &pipeworks[host], run, feeds_host) {
            pipeworks[guest].ties.push(tie);
            pipeworks[host].ties.push(Tie { is_hosted: true, ..tie });
        }
    }
}

/// Whether a whole line flows towards its source.
fn only_feeds(diagram: &Diagram, number: usize, branch: &Branch) -> bool {
    let is_on_it = |host: TieHost| matches!(host, TieHost::Run { branch, .. } if branch == number);
    branch.nodes.iter().filter(|node| node.children.is_empty()).all(Node::is_inlet)
        && !diagram.ties().any(|(_, node, tie)| node == 0 && is_on_it(tie.host))
}

fn placed<'a>(
    guest: &Pipework<'a>,
    end: &'a Node,
    host: &Pipework<'a>,
    run: &Node,
    feeds_host: bool,
) -> Option<Tie<'a>> {
    let joint = guest.centreline.tree.joint_of(guest.route.nodes.iter().position(|node| node.id == end.id)?)?;
    let (at, (way, radius)) = (guest.centreline.tree.joints[joint].at, *guest.centreline.arms_of(joint).first()?);
    let line = &host.centreline;
    let straights = line.straights().filter(|&straight| host.route.runs[line.tree.joints[straight].run].node == run.id);
    let mut pieces = straights.flat_map(|straight| line.pieces_of(straight).map(move |piece| (straight, piece)));
    let (straight, (_, host_radius)) = pieces.find(|(_, (ends, _))| point_segment(at, *ends) <= ON_HOST)?;
    Some(Tie {
        end,
        guest: guest.branch,
        host: host.branch,
        is_hosted: false,
        at,
        straight,
        along: line.tree.way(straight),
        host_size: host.branch.size_of_radius(host_radius),
        way,
        size: guest.branch.size_of_radius(radius),
        feeds_host,
    })
}
