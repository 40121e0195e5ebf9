//! A branch as the model has placed it, read back from CBC's values.

use std::collections::{BTreeMap, HashMap};

use wdp_geometry::{Cuboid, Spot, Ticks, point};
use wdp_model::{PlacedNode, Route, Run, Segment};

use super::network::{Arc, Network, RunGrid};

#[derive(Clone)]
pub struct Embedding {
    spots: Vec<Spot>,
    /// For each run, its straights, as their arcs in the order of the flow.
    pub runs: Vec<Vec<Straight>>,
    pub length: Ticks,
}

#[derive(Clone)]
pub struct Straight {
    pub arcs: Vec<Arc>,
    pub cuboid: Cuboid,
}

impl Straight {
    pub fn ends(&self) -> [Spot; 2] {
        [self.arcs[0].from, self.arcs[self.arcs.len() - 1].to]
    }
}

impl Embedding {
    /// Arcs that feed no child are left out. `None` where the values are not a solution.
    pub fn read(network: &Network<'_>, values: &[f64]) -> Option<Self> {
        let chosen = |sites: &BTreeMap<Spot, usize>| Some(*sites.iter().find(|&(_, &column)| values[column] > 0.5)?.0);
        let spots: Vec<Spot> = network.sites.iter().map(chosen).collect::<Option<_>>()?;
        let read_run = |run: &RunGrid| {
            let children: Vec<Spot> = network.children(run).iter().map(|&child| spots[child]).collect();
            straights(run, spots[run.parent], &children, values)
        };
        let runs: Vec<Vec<Straight>> = network.runs.iter().map(read_run).collect::<Option<_>>()?;
        let length = runs.iter().flatten().map(|straight| straight.cuboid.span()).sum();
        Some(Self { spots, runs, length })
    }

    pub fn route(&self, network: &Network<'_>) -> Route {
        let (branch, nodes) = (network.branch, &network.branch.nodes);
        let placed = nodes.iter().zip(&self.spots).map(|(node, &at)| PlacedNode::new(&node.id, node.role(), point(at)));
        let runs = network.runs.iter().zip(&self.runs).map(|(run, straights)| Run {
            node: nodes[run.parent].id.clone(),
            segments: straights
                .iter()
                .map(|straight| straight.ends().map(point))
                .map(|[from, to]| Segment::new(from, to))
                .collect(),
        });
        Route {
            branch: branch.id.clone(),
            pipeline: network.pipeline.id.clone(),
            radius: branch.size.radius,
            nodes: placed.collect(),
            runs: runs.collect(),
            supports: Vec::new(),
        }
    }
}

fn straights(run: &RunGrid, root: Spot, children: &[Spot], values: &[f64]) -> Option<Vec<Straight>> {
    let mut feeds: HashMap<Spot, Arc> =
        run.arcs.iter().filter(|arc| values[arc.column] > 0.5).map(|&arc| (arc.to, arc)).collect();
    let mut outlets: HashMap<Spot, Vec<Arc>> = HashMap::from([(root, Vec::new())]);
    for &child in children {
        let mut path = Vec::new();
        let mut at = child;
        while !outlets.contains_key(&at) {
            let arc = feeds.remove(&at)?;
            path.push(arc);
            at = arc.from;
        }
        for arc in path.into_iter().rev() {
            outlets.get_mut(&arc.from)?.push(arc);
            outlets.insert(arc.to, Vec::new());
        }
    }
    let mut straights = Vec::new();
    let mut waiting = outlets[&root].clone();
    while let Some(mut last) = waiting.pop() {
        let mut arcs = vec![last];
        while let [next] = outlets[&last.to][..]
            && next.way == last.way
            && !children.contains(&last.to)
        {
            arcs.push(next);
            last = next;
        }
        waiting.extend(&outlets[&last.to]);
        straights.push(Straight { cuboid: Cuboid::spanning(arcs[0].from, last.to), arcs });
    }
    Some(straights)
}
