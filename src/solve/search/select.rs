//! Lets CBC pick one route for each branch from all those tried, in lazy clearance rounds.
//!
//! It finds the exchanges that need several branches to move at once, which re-routing one at a time misses.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use super::board::{Board, Mobility};
use super::tune;
use crate::cbc::{Answer, Program, Search};
use crate::grid::{Ticks, manhattan, millimetres};
use crate::solve::routed::Routed;

/// Work is limited by nodes, so that runs repeat. The deadline only guards against a hang.
const DEADLINE: Duration = Duration::from_secs(60);
const LEAST_GAIN_MM: f64 = 0.01;
const CLUSTER: usize = 24;

struct Selection<'a> {
    board: &'a Board<'a>,
    /// A place in the cluster, and a route for it; `None` leaves the branch unrouted.
    columns: Vec<(usize, Option<Arc<Routed>>)>,
    program: Program,
    /// What the layout as it stands would cost.
    current: f64,
    /// The columns whose clashes all have rows.
    separated: BTreeSet<usize>,
}

impl Board<'_> {
    /// The board must have no clash. Branches that were given up are placed where the pools allow it.
    pub fn select(&mut self) {
        let mut free: Vec<usize> =
            (0..self.slots.len()).filter(|&slot| self.slots[slot].mobility == Mobility::Free).collect();
        while let Some(first) =
            free.iter().copied().max_by_key(|&slot| (!self.slots[slot].is_placed, self.slots[slot].excess()))
        {
            let centre = self.slots[first].route.bounds.centre();
            free.sort_by_key(|&slot| (slot != first, manhattan(self.slots[slot].route.bounds.centre(), centre)));
            let cluster: Vec<usize> = free.drain(..CLUSTER.min(free.len())).collect();
            if cluster
                .iter()
                .any(|&slot| !self.slots[slot].is_placed || self.slots[slot].best_alone < self.slots[slot].route.cost)
            {
                self.select_among(&cluster);
            }
        }
    }

    fn select_among(&mut self, cluster: &[usize]) {
        let mut selection = Selection::new(self, cluster);
        let mut tally = self.tally;
        let mut chosen = None;
        for _ in 0..tune("CBCROUNDS", 12.0) as usize {
            tally.cbc_rounds += 1;
            let cutoff = (selection.current - LEAST_GAIN_MM).to_string();
            let nodes = tune("NODES", 30.0).to_string();
            let strong = tune("STRONG", 0.0).to_string();
            let parameters = [
                ("maxNodes", &*nodes),
                ("preprocess", "off"),
                ("heuristics", "off"),
                ("cuts", "off"),
                ("strong", &*strong),
                ("trust", &*strong),
                ("increment", "0.01"),
                ("cutoff", &cutoff),
            ];
            let search = Search { deadline: DEADLINE, start: None, parameters: &parameters };
            let timer = std::time::Instant::now();
            let values = match selection.program.solve(search, self.control) {
                Answer::Found { values, .. } => values,
                answer => {
                    if std::env::var("WDP_LOG").is_ok() {
                        eprintln!("cbc {answer:?} {:?}", timer.elapsed());
                    }
                    tally.cbc_failures += u64::from(answer == Answer::Failed);
                    break;
                }
            };
            if std::env::var("WDP_LOG").is_ok() {
                eprintln!(
                    "cbc {} cols {} rows {:?} {} vs {}",
                    values.len(),
                    selection.program.rows.len(),
                    timer.elapsed(),
                    selection.cost(&values),
                    selection.current
                );
            }
            if selection.cost(&values) > selection.current - LEAST_GAIN_MM {
                break;
            }
            let picked: Vec<usize> = (0..values.len()).filter(|&column| values[column] > 0.5).collect();
            if !selection.has_clash(&picked) {
                chosen = Some(picked.into_iter().map(|column| selection.columns[column].clone()).collect::<Vec<_>>());
                break;
            }
            selection.separate(&picked);
        }
        tally.cbc_gains += u64::from(chosen.is_some());
        self.tally = tally;
        for (place, route) in chosen.into_iter().flatten() {
            self.set_placed(cluster[place], route.is_some());
            route.into_iter().for_each(|route| self.slots[cluster[place]].route = route);
        }
    }
}

impl<'a> Selection<'a> {
    fn new(board: &'a Board, cluster: &[usize]) -> Self {
        let mut selection =
            Self { board, columns: Vec::new(), program: Program::default(), current: 0.0, separated: BTreeSet::new() };
        let slots = || cluster.iter().map(|&slot| &board.slots[slot]);
        let unrouted: Ticks = slots().map(|slot| 2 * slot.route.score()).sum();
        // No route can be in a better layout if it alone wastes more than the whole cluster does now.
        let waste: Ticks = slots().map(|slot| if slot.is_placed { slot.excess() } else { unrouted }).sum();
        for (place, slot) in slots().enumerate() {
            let mut routes: Vec<&Arc<Routed>> = slot.pool.iter().rev().collect();
            routes.retain(|route| {
                route.score() - slot.best_alone <= waste && !(slot.is_placed && route.tree == slot.route.tree)
            });
            let fits = |route: &&Arc<Routed>| board.rivals(route).iter().all(|rival| cluster.contains(rival));
            let routes = routes.into_iter().filter(fits).take(tune("POOL", 40.0) as usize).cloned().map(Some);
            let first = selection.columns.len();
            for route in [slot.is_placed.then(|| slot.route.clone())].into_iter().chain(routes) {
                let excess = route.as_ref().map_or(unrouted, |route| route.cost - slot.best_alone);
                selection.program.add_binary(millimetres(excess));
                selection.columns.push((place, route));
            }
            selection.current += selection.program.columns[first].cost;
            selection.program.add_row((first..selection.columns.len()).map(|column| (column, 1.0)).collect(), 1.0, 1.0);
        }
        let is_tempting = |&column: &usize| {
            let (place, route) = &selection.columns[column];
            let slot = &board.slots[cluster[*place]];
            route.as_ref().is_some_and(|route| !slot.is_placed || route.cost <= slot.route.cost)
        };
        let tempting: Vec<usize> = (0..selection.columns.len()).filter(is_tempting).collect();
        selection.separate(&tempting);
        selection
    }

    fn cost(&self, values: &[f64]) -> f64 {
        self.program.columns.iter().zip(values).map(|(column, value)| column.cost * value.round()).sum()
    }

    fn clash(&self, one: usize, other: usize) -> bool {
        match (&self.columns[one], &self.columns[other]) {
            ((here, Some(one)), (there, Some(other))) => here != there && one.clashes_with(other, self.board.problem),
            _ => false,
        }
    }

    fn has_clash(&self, picked: &[usize]) -> bool {
        picked.iter().enumerate().any(|(at, &one)| picked[..at].iter().any(|&other| self.clash(one, other)))
    }

    /// Adds rows that rule out every clash of these columns.
    fn separate(&mut self, columns: &[usize]) {
        // A column, and its rivals in one other branch.
        let mut groups: Vec<(usize, Vec<usize>)> = Vec::new();
        for &column in columns {
            if self.separated.insert(column) {
                let rivals: Vec<usize> = (0..self.columns.len()).filter(|&other| self.clash(column, other)).collect();
                groups.extend(
                    rivals
                        .chunk_by(|&a, &b| self.columns[a].0 == self.columns[b].0)
                        .map(|rivals| (column, rivals.to_vec())),
                );
            }
        }
        let branches = |(column, rivals): &(usize, Vec<usize>)| (self.columns[*column].0, self.columns[rivals[0]].0);
        groups.sort_by_key(branches);
        let mut rows: BTreeSet<BTreeSet<usize>> = BTreeSet::new();
        for between_two in groups.chunk_by(|a, b| branches(a) == branches(b)) {
            for (_, rivals) in between_two {
                // A branch has one route, so all its routes that have these rivals share the row.
                let alike = between_two
                    .iter()
                    .filter(|(_, theirs)| rivals.iter().all(|rival| theirs.binary_search(rival).is_ok()));
                rows.insert(alike.map(|&(column, _)| column).chain(rivals.iter().copied()).collect());
            }
        }
        rows.into_iter()
            .for_each(|row| self.program.add_row(row.into_iter().map(|column| (column, 1.0)).collect(), 0.0, 1.0));
    }
}
