//! Works out which pipe a tree still lacks, and takes as much of it as one dynamic program can.

use crate::grid::{Cuboid, Spot};
use crate::solve::brief::Brief;
use crate::solve::tree::Tree;

/// A run with more sinks than this starts with the most remote, and the rest join one at a time.
const FIRST_SINKS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// A new tap, anywhere on the main.
    Tap,
    /// A valve or junction that is placed along with the pipe.
    Node,
    /// Any free port of the run's head, or a new tee in what there is of the run.
    Existing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sink {
    Terminal(usize),
    /// A valve or junction to be placed, whose own run is this stage of the task.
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
    pub fn places(&self, brief: &Brief, tree: &Tree) -> Vec<Cuboid> {
        match *self {
            Self::Terminal(node) | Self::Node { node, .. } => brief.sites[node].places.clone(),
            Self::Fitting(fitting) => vec![Cuboid::at(tree.fittings[fitting].at)],
        }
    }
}

/// The fittings of a run that hang from its head, the head first.
pub fn connected_part(tree: &Tree, run: usize) -> Vec<usize> {
    let mut part: Vec<usize> = tree.fitting_of(run).into_iter().collect();
    for (index, fitting) in tree.fittings.iter().enumerate() {
        if fitting.run == run && fitting.parent.is_some_and(|parent| part.contains(&parent)) {
            part.push(index);
        }
    }
    part
}

/// The stages of the next task, parents first; none when the tree is whole.
pub fn next_task(brief: &Brief, tree: &Tree, most_sinks: usize) -> Vec<Stage> {
    let mut is_placed = vec![false; brief.sites.len()];
    tree.fittings.iter().filter_map(|fitting| fitting.node).for_each(|node| is_placed[node] = true);
    let loose: Vec<usize> = (0..tree.fittings.len())
        .filter(|&at| tree.fittings[at].parent.is_none() && tree.fittings[at].node != Some(0))
        .collect();
    let missing = |run: usize| -> Vec<Sink> {
        let sink = |&node: &usize| {
            if brief.terminal(node).is_some() { Sink::Terminal(node) } else { Sink::Node { node, stage: 0 } }
        };
        let unplaced = brief.children(run).iter().filter(|&&child| !is_placed[child]).map(sink);
        unplaced.chain(loose.iter().filter(|&&at| tree.fittings[at].run == run).map(|&at| Sink::Fitting(at))).collect()
    };
    let Some(first) = (0..is_placed.len()).find(|&run| (run == 0 || is_placed[run]) && !missing(run).is_empty()) else {
        return Vec::new();
    };
    let mut runs = vec![(first, if is_placed[first] { Source::Existing } else { Source::Tap })];
    let mut stages = Vec::new();
    while let Some(&(run, source)) = runs.get(stages.len()) {
        let in_run = || tree.straights().filter(|&(at, _)| tree.fittings[at].run == run);
        let mut waypoints = brief.sites[run].waypoints.clone();
        waypoints.retain(|&waypoint| !in_run().any(|(_, straight)| straight.contains(waypoint)));
        let mut sinks = missing(run);
        if sinks.len() > most_sinks {
            sinks = some_of(brief, tree, run, sinks, FIRST_SINKS.min(most_sinks));
        }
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

/// The sink nearest to the run's pipe or, while there is none, `count` sinks that span the rest.
fn some_of(brief: &Brief, tree: &Tree, run: usize, mut sinks: Vec<Sink>, count: usize) -> Vec<Sink> {
    let remoteness = |sink: &Sink, from: &[Cuboid]| {
        sink.places(brief, tree).iter().flat_map(|place| from.iter().map(|other| other.manhattan_gap(place))).min()
    };
    let pipe: Vec<Cuboid> = connected_part(tree, run).iter().skip(1).filter_map(|&at| tree.straight(at)).collect();
    if !pipe.is_empty() {
        return sinks.into_iter().min_by_key(|sink| remoteness(sink, &pipe)).into_iter().collect();
    }
    let mut reached = brief.sites[run].places.clone();
    let mut chosen = Vec::new();
    while let Some(at) =
        (0..sinks.len()).max_by_key(|&at| remoteness(&sinks[at], &reached)).filter(|_| chosen.len() < count)
    {
        reached.extend(sinks[at].places(brief, tree));
        chosen.push(sinks.remove(at));
    }
    chosen
}
