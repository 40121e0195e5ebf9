//! Asks the lattice solver for the plain branches. It lays a whole tree at once, so it finds tight clusters of
//! fittings that one path at a time would miss.

use std::sync::Arc;

use wdp_geometry::nearest_on_segment;
use wdp_model::{Bounds, Branch, Diagram, Direction, NodeKind, Pipeline, Structure};

use super::Planner;
use crate::solve::propose;
use crate::yard::net::Net;
use crate::yard::routes::tree_of;
use crate::yard::state::{Routed, State, Tie};

/// With more than this, the other solver would take longer than it is worth.
const MOST_BRANCHES: usize = 12;
const MOST_NODES: usize = 24;
const MOST_TRIANGLES: usize = 100_000;
/// A valve or junction with no region is sought this far round the branch's terminals and its main's nearest point.
const SOUGHT_WITHIN: f64 = 1000.0;

/// Whether it is of one size, off a main of one size, and can follow the axes throughout.
fn is_plain(net: &Net) -> bool {
    let (size, main) = (&net.branch.size, net.main);
    let nozzles = || net.branch.nodes.iter().filter_map(|node| node.nozzle());
    let is_along_an_axis = |ends: [[f64; 3]; 2]| (0..3).filter(|&axis| ends[0][axis] != ends[1][axis]).count() == 1;
    net.branch.nodes.len() <= MOST_NODES
        && !main.is_line()
        && net.headings.slope() == 0.0
        && net.terminals().count() == nozzles().count()
        && net.branch.size_rows.iter().all(|row| row.size.is_same_size(size))
        && nozzles()
            .all(|end| end.size.is_same_size(size) && end.facing.is_none_or(|way| Direction::of_vector(way).is_some()))
        && main.stretches().all(|stretch| stretch.size.is_same_size(&main.size) && is_along_an_axis(stretch.ends))
}

fn with_regions(net: &Net) -> Branch {
    let mut branch = net.branch.clone();
    let terminals = Bounds::around(net.terminals().map(|terminal| net.place(terminal)));
    let around = terminals.map(|terminals| {
        let taps = net.main.stretches().map(|stretch| nearest_on_segment(terminals.centre(), stretch.ends));
        let tap = taps.map(Bounds::at).min_by(|a, b| a.gap_squared(&terminals).total_cmp(&b.gap_squared(&terminals)));
        terminals.union(&tap.unwrap_or(terminals)).grown(SOUGHT_WITHIN)
    });
    for node in &mut branch.nodes {
        if let NodeKind::Valve { regions, .. } | NodeKind::Junction { regions } = &mut node.kind {
            regions.extend(around.filter(|_| regions.is_empty()));
        }
    }
    branch
}

impl Planner<'_> {
    /// The diagram with only these branches, and with the others' pipe as so many mains.
    fn diagram_of(&self, asked: &[&Net]) -> Diagram {
        let whole = self.problem.diagram;
        let with_asked = |(index, main): (usize, &Pipeline)| Pipeline {
            branches: asked.iter().filter(|net| net.main_index == index).map(|net| with_regions(net)).collect(),
            ..main.clone()
        };
        let mut pipelines: Vec<Pipeline> = whole.pipelines.iter().enumerate().map(with_asked).collect();
        for net in self.problem.nets.iter().filter(|net| asked.iter().all(|asked| asked.index != net.index)) {
            let (tree, size) = (&self.state.routed[net.index].tree, net.branch.size);
            pipelines.extend(tree.straights().map(|straight| Pipeline {
                id: net.branch.id.clone(),
                service: net.main.service.clone(),
                size,
                points: tree.ends(straight).to_vec(),
                point_sizes: vec![size; 2],
                branches: Vec::new(),
            }));
        }
        Diagram { pipelines, space: Some(self.problem.space), ..whole.clone() }
    }

    /// Repairs the first layout, and asks the other solver. That knows no supports, so where they count it comes last.
    pub fn complete(&mut self, structure: &Structure, effort: f64) {
        if self.problem.anchors.is_some() {
            self.repair();
            self.take_second_opinion(structure, effort);
        } else {
            self.take_second_opinion(structure, effort);
            self.repair();
        }
    }

    /// Takes the proposals if, once tested and mended, they reach more terminals or cost less.
    fn take_second_opinion(&mut self, structure: &Structure, effort: f64) {
        let problem = self.problem;
        let is_short = |net: &Net| !self.state.routed[net.index].missing.is_empty();
        let is_free = |net: &&Net| matches!(self.state.ties[net.index], Tie::Free) && is_plain(net);
        let mut asked: Vec<&Net> = problem.nets.iter().filter(is_free).collect();
        if problem.anchors.is_some() || asked.len() > MOST_BRANCHES {
            asked.retain(|net| is_short(net));
            asked.truncate(MOST_BRANCHES);
        }
        if asked.is_empty() || structure.parts.iter().map(|part| part.triangles.len()).sum::<usize>() > MOST_TRIANGLES {
            return;
        }
        let routes = propose(&self.diagram_of(&asked), structure, effort, &problem.control.unwatched());
        let (mut routed, ties) = (self.state.routed.clone(), self.state.ties.clone());
        asked.iter().for_each(|net| routed[net.index] = Arc::new(Routed::empty(net)));
        let mut trial = State { routed, ties, ..State::empty(problem) };
        trial.reindex();
        let known = std::mem::replace(&mut self.state, trial);
        let (mut proposed, mut others) = (Vec::new(), Vec::new());
        for net in asked {
            match routes.iter().find(|route| route.branch == net.branch.id) {
                Some(route) => proposed.push((net.index, tree_of(net, route))),
                None => others.push((net.index, known.routed[net.index].tree.clone())),
            }
        }
        self.lay_out(proposed);
        self.lay_out(others);
        if (known.missing(), known.cost()) <= (self.state.missing(), self.state.cost()) {
            self.state = known;
        }
    }
}
