//! Works out which pipe a tree still lacks, and takes as much of it as one dynamic program can.

use wdp_geometry::{Cuboid, Spot, Tree};

use crate::route::lattice::net::Net;

/// A run with too many children starts with this many of the most remote, and the rest join one at a time.
const FIRST_CHILDREN: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// A new tap, anywhere on the main.
    Tap,
    /// A component or junction that is placed along with the pipe.
    Node,
    /// Any free port of the run's head, or a new tee in what there is of the run.
    Existing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sink {
    Terminal(usize),
    /// A component or junction to be placed, whose own run is this stage of the task.
    Node {
        node: usize,
        stage: usize,
    },
    /// A fitting that has kept the pipe below it.
    Fitting(usize),
}

/// New pipe in one run.
pub struct Stage {
    pub run: usize,
    pub source: Source,
    pub sinks: Vec<Sink>,
    pub waypoints: Vec<Spot>,
}

impl Sink {
    pub fn places(&self, net: &Net, tree: &Tree<Spot>) -> Vec<Cuboid> {
        match *self {
            Self::Terminal(node) | Self::Node { node, .. } => net.sites[node].places.clone(),
            Self::Fitting(fitting) => vec![Cuboid::at(tree.joints[fitting].at)],
        }
    }
}

/// The fittings of a run that hang from its head, the head first.
pub fn connected_part(tree: &Tree<Spot>, run: usize) -> Vec<usize> {
    let mut is_connected = vec![false; tree.joints.len()];
    for (index, fitting) in tree.joints.iter().enumerate() {
        is_connected[index] = fitting.node == Some(run)
            || (fitting.run == run && fitting.parent.is_some_and(|parent| is_connected[parent]));
    }
    (0..is_connected.len()).filter(|&index| is_connected[index]).collect()
}

fn placed_nodes(net: &Net, tree: &Tree<Spot>) -> Vec<bool> {
    let mut is_placed = vec![false; net.sites.len()];
    tree.joints.iter().filter_map(|fitting| fitting.node).for_each(|node| is_placed[node] = true);
    is_placed
}

/// The nodes that must wait their turn, because their runs have more children than can be joined exactly.
pub struct Queue<'a> {
    net: &'a Net<'a>,
    is_waiting: Vec<bool>,
}

impl<'a> Queue<'a> {
    pub fn new(net: &'a Net, tree: &Tree<Spot>, most_sinks: usize) -> Self {
        let (is_placed, mut is_waiting) = (placed_nodes(net, tree), vec![false; net.sites.len()]);
        for run in 0..net.sites.len() {
            let mut unplaced: Vec<usize> =
                net.children(run).iter().copied().filter(|&child| !is_placed[child]).collect();
            if unplaced.len() <= most_sinks {
                continue;
            }
            let mut reached = net.sites[run].places.clone();
            for _ in 0..FIRST_CHILDREN.min(most_sinks) {
                let remoteness = |node: usize| {
                    net.sites[node]
                        .places
                        .iter()
                        .flat_map(|own| reached.iter().map(|other| other.manhattan_gap(own)))
                        .min()
                };
                let farthest = (0..unplaced.len()).max_by_key(|&at| remoteness(unplaced[at])).unwrap_or(0);
                reached.extend(&net.sites[unplaced.remove(farthest)].places);
            }
            unplaced.into_iter().for_each(|child| is_waiting[child] = true);
        }
        Self { net, is_waiting }
    }

    /// Lets in the node that is nearest to its run, and returns that run's nearest straight.
    pub fn admit_nearest(&mut self, tree: &Tree<Spot>) -> Option<usize> {
        let waiting = |run: usize| self.net.children(run).iter().copied().filter(|&child| self.is_waiting[child]);
        let run = (0..self.is_waiting.len()).find(|&run| waiting(run).next().is_some())?;
        let pipe: Vec<(usize, Cuboid)> = tree.cuboids().filter(|&(at, _)| tree.joints[at].run == run).collect();
        let gaps = |node: usize| {
            let places = self.net.sites[node].places.iter();
            let gaps = places.flat_map(|place| pipe.iter().map(|(at, straight)| (straight.manhattan_gap(place), *at)));
            (gaps.min().unwrap_or((0, 0)), node)
        };
        let ((_, straight), node) = waiting(run).map(gaps).min()?;
        self.is_waiting[node] = false;
        Some(straight)
    }

    /// The stages of the next task, parents first; none when only waiting nodes are missing.
    pub fn next_task(&self, tree: &Tree<Spot>) -> Vec<Stage> {
        let (net, is_placed) = (self.net, placed_nodes(self.net, tree));
        let loose: Vec<usize> = (0..tree.joints.len())
            .filter(|&at| tree.joints[at].parent.is_none() && tree.joints[at].node != Some(0))
            .collect();
        let missing = |run: usize| -> Vec<Sink> {
            let sink = |&node: &usize| {
                if net.terminal(node).is_some() { Sink::Terminal(node) } else { Sink::Node { node, stage: 0 } }
            };
            let unplaced =
                net.children(run).iter().filter(|&&child| !is_placed[child] && !self.is_waiting[child]).map(sink);
            unplaced
                .chain(loose.iter().filter(|&&at| tree.joints[at].run == run).map(|&at| Sink::Fitting(at)))
                .collect()
        };
        let Some(first) = (0..is_placed.len()).find(|&run| (run == 0 || is_placed[run]) && !missing(run).is_empty())
        else {
            return Vec::new();
        };
        let mut runs = vec![(first, if is_placed[first] { Source::Existing } else { Source::Tap })];
        let mut stages = Vec::new();
        while let Some(&(run, source)) = runs.get(stages.len()) {
            let in_run = || tree.cuboids().filter(|&(at, _)| tree.joints[at].run == run);
            let mut waypoints = net.sites[run].waypoints.clone();
            waypoints.retain(|&waypoint| !in_run().any(|(_, straight)| straight.contains(waypoint)));
            let mut sinks = missing(run);
            for sink in &mut sinks {
                if let Sink::Node { node, stage } = sink {
                    *stage = runs.len();
                    runs.push((*node, Source::Node));
                }
            }
            stages.push(Stage { run, source, sinks, waypoints });
        }
        stages
    }
}
