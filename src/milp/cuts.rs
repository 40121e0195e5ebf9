//! The lazy rows. Each holds for every valid layout on the grids, with its arcs led away from the tap.

use std::collections::{BTreeSet, HashSet};

use wdp_geometry::{Cuboid, HAIR, TICK_ROUNDING, Ticks, manhattan, millimetres, point, segment_segment, ticks};
use wdp_model::{Diagram, PipeSize, Pipeline};

use super::embedding::{Embedding, Straight};
use super::model::{at_most, exactly, installed, weighted};
use super::network::{Arc, Network, RunGrid};
use crate::cbc::Row;

/// Rectilinear routes have so many ties that one row only moves a clash along. So two runs that clash get all
/// their rows at once, unless there are more than this.
const MOST_ROWS_AT_ONCE: usize = 3000;

/// How far a branch's centreline must stay from that of a pipe of `size`, which is or hangs from `pipeline`.
pub fn spacing(diagram: &Diagram, network: &Network<'_>, pipeline: &Pipeline, size: &PipeSize) -> Ticks {
    let clearance = diagram.rules.clearance_between(network.pipeline.service.as_deref(), pipeline.service.as_deref());
    ticks(network.branch.size.outer_radius() + size.outer_radius() + clearance).max(HAIR)
}

/// The rows that concern one branch alone: clearance to other mains, and `min-straight`.
#[derive(Default)]
pub struct OwnCuts {
    pub rows: Vec<Row>,
    /// The runs that have their [`carry_on_rows`].
    straightened: HashSet<usize>,
}

impl OwnCuts {
    /// Adds rows against what the embedding does wrong, and returns whether there was anything.
    pub fn separate(&mut self, diagram: &Diagram, network: &Network<'_>, embedding: &Embedding) -> bool {
        let rows_before = self.rows.len();
        let shortest = ticks(diagram.rules.min_straight_for(&network.branch.size)) - TICK_ROUNDING;
        let others = diagram.pipelines.iter().filter(|main| !std::ptr::eq(*main, network.pipeline));
        let mains: Vec<_> = others
            .map(|main| (main, millimetres(spacing(diagram, network, main, &main.size) - TICK_ROUNDING)))
            .collect();
        let is_near_a_main = |arc: &Arc| {
            let ends = [arc.from, arc.to].map(point);
            mains.iter().any(|(main, limit)| {
                main.points.windows(2).any(|stretch| segment_segment(ends, [stretch[0], stretch[1]]) < *limit)
            })
        };
        for (run, straights) in network.runs.iter().zip(&embedding.runs) {
            if straights.iter().flat_map(|straight| &straight.arcs).any(is_near_a_main) {
                // (9)
                self.rows
                    .push(exactly(weighted(installed(run.arcs.iter().filter(|arc| is_near_a_main(arc))), 1.0), 0.0));
            }
            for straight in straights.iter().filter(|straight| straight.cuboid.span() < shortest) {
                self.rows.extend(fitting_rows(network, run, straight));
                if self.straightened.insert(run.parent) {
                    self.rows.extend(carry_on_rows(network, run, shortest));
                }
            }
        }
        self.rows.len() > rows_before
    }
}

/// Forbids this short straight, whatever the fittings at its ends.
fn fitting_rows(network: &Network<'_>, run: &RunGrid, straight: &Straight) -> Vec<Row> {
    let (way, [start, end]) = (straight.arcs[0].way, straight.ends());
    let is_square = |arc: &&Arc| arc.way.axis() != way.axis();
    let offtakes = |at| {
        let children = network.children(run).iter().filter_map(move |&child| network.site(child, at));
        installed(run.leaving(at).filter(is_square)).chain(children)
    };
    let origin: Vec<usize> =
        installed(run.entering(start).filter(is_square)).chain(network.site(run.parent, start)).collect();
    let mut rows = Vec::new();
    for first in offtakes(start).map(|column| vec![column]).chain([origin]) {
        for last in offtakes(end) {
            let columns = installed(&straight.arcs).chain(first.iter().copied()).chain([last]);
            rows.push(at_most(weighted(columns, 1.0), straight.arcs.len() as f64 + 1.0));
        }
    }
    rows
}

/// Pipe that sets off in a new direction carries on for `shortest`, and no open end may stand in for that.
fn carry_on_rows(network: &Network<'_>, run: &RunGrid, shortest: Ticks) -> Vec<Row> {
    let mut rows = Vec::new();
    for first in &run.arcs {
        let mut reached = Some(first.to);
        while let Some(at) = reached.filter(|&at| manhattan(first.from, at) < shortest) {
            let next = run.arc_leaving(at, first.way);
            let excuses = installed(run.arc_entering(first.from, first.way).into_iter().chain(next));
            rows.push(at_most(weighted(excuses, -1.0).chain([(first.column, 1.0)]), 0.0));
            reached = next.map(|arc| arc.to);
        }
        if let Some(reverse) = run.reverse(first).filter(|_| first.way.is_positive()) {
            rows.push(at_most(weighted(installed([first, reverse]), 1.0), 1.0));
        }
    }
    for at in run.spots() {
        let children = network.children(run).iter().filter_map(|&child| network.site(child, at));
        let onward = weighted(installed(run.leaving(at)).chain(children), -1.0);
        rows.push(at_most(onward.chain(weighted(installed(run.entering(at)), 1.0)), 0.0));
    }
    rows
}

/// One of the two runs in a clash.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub network: &'a Network<'a>,
    pub run: &'a RunGrid,
    pub straights: &'a [Straight],
}

impl Side<'_> {
    /// The columns that put the run on a vertex or an edge. In a tree, one of them at most is 1.
    fn occupants(&self, place: &Cuboid) -> Vec<usize> {
        if place.span() == 0 {
            return self.network.arrivals(self.run, place.min);
        }
        let arcs = [place.min, place.max].into_iter().flat_map(|end| self.run.leaving(end));
        installed(arcs.filter(|arc| arc.cuboid() == *place)).collect()
    }

    fn arcs_in_use(&self) -> impl Iterator<Item = &Arc> {
        self.straights.iter().flat_map(|straight| &straight.arcs)
    }
}

/// Row (8) between two runs, as cliques: of each pair's columns, one at most is 1.
pub fn clearance_cliques([ours, theirs]: [Side<'_>; 2], needed: Ticks) -> Vec<[Vec<usize>; 2]> {
    let mut places = BTreeSet::new();
    for arc in &ours.run.arcs {
        places.extend(clashing_places(arc, theirs.run, needed));
        if places.len() > MOST_ROWS_AT_ONCE {
            places = ours.arcs_in_use().flat_map(|arc| clashing_places(arc, theirs.run, needed)).collect();
            places.extend(
                theirs.arcs_in_use().flat_map(|arc| clashing_places(arc, ours.run, needed)).map(|[a, b]| [b, a]),
            );
            break;
        }
    }
    let cliques = places.iter().map(|[our, their]| [ours.occupants(our), theirs.occupants(their)]);
    cliques.filter(|sides| sides.iter().all(|columns| !columns.is_empty())).collect()
}

/// Pairs of a vertex or edge of `arc` and one of `other`, that are too near. An edge gives way to an end that is
/// too near by itself, since the end's row covers every arc that meets there.
fn clashing_places(arc: &Arc, other: &RunGrid, needed: Ticks) -> impl Iterator<Item = [Cuboid; 2]> {
    let places = |arc: &Arc| [Cuboid::at(arc.from), Cuboid::at(arc.to), arc.cuboid()];
    let has_near_end = move |edge: &Cuboid, place: &Cuboid| {
        edge.span() > 0 && [edge.min, edge.max].iter().any(|&end| Cuboid::at(end).is_too_near(place, needed))
    };
    let ours = places(arc);
    let pairs =
        other.arcs_too_near(arc.cuboid(), needed).flat_map(places).flat_map(move |their| ours.map(|our| [our, their]));
    pairs.filter(move |[our, their]| {
        our.is_too_near(their, needed) && !has_near_end(our, their) && !has_near_end(their, our)
    })
}
