//! Lets CBC pick one route for each branch from all those tried, in lazy clearance rounds.
//!
//! It finds the exchanges that need several branches to move at once, which re-routing one at a time misses.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use wdp_geometry::{Ticks, millimetres};
use wdp_model::OrderBy;

use super::routing::{Mobility, Routing, WorkCounts};
use crate::cbc::{Answer, Program, Search};
use crate::grid::manhattan;
use crate::solve::routed::Routed;

/// These models are small and nearly whole, so plain branching is quickest. Nodes limit the work, so that runs repeat.
const PARAMETERS: [(&str, &str); 7] = [
    ("maxNodes", "30"),
    ("preprocess", "off"),
    ("heuristics", "off"),
    ("cuts", "off"),
    ("strong", "0"),
    ("trust", "0"),
    ("increment", "0.01"),
];
/// It only guards against a hang.
const DEADLINE: Duration = Duration::from_secs(60);
const LEAST_GAIN_MM: f64 = 0.01;
/// For one cluster: the rounds, and the entries of their models together.
const MOST_ROUNDS: usize = 12;
const MOST_ENTRIES: u64 = 100_000;
/// The branches in one model, and the routes of each.
const CLUSTER: usize = 24;
const ROUTES: usize = 40;

/// A place in the cluster, and a route for it; `None` leaves the branch unrouted.
type Choice = (usize, Option<Arc<Routed>>);

struct Selection<'a> {
    routing: &'a Routing<'a>,
    columns: Vec<Choice>,
    program: Program,
    /// What the layout as it stands would cost.
    current: f64,
    /// The columns whose clashes all have rows.
    separated: BTreeSet<usize>,
}

impl Routing<'_> {
    /// The routing must have no clash. Branches that were given up are placed where the pools allow it.
    pub fn select(&mut self) {
        let mut free: Vec<usize> =
            (0..self.members.len()).filter(|&member| self.members[member].mobility == Mobility::Free).collect();
        while let Some(first) =
            free.iter().copied().max_by_key(|&member| (!self.members[member].is_placed, self.members[member].excess()))
        {
            let centre = self.members[first].route.bounds.centre();
            free.order_by_key(|&member| {
                (member != first, manhattan(self.members[member].route.bounds.centre(), centre))
            });
            let cluster: Vec<usize> = free.drain(..CLUSTER.min(free.len())).collect();
            if cluster.iter().any(|&member| {
                !self.members[member].is_placed || self.members[member].best_alone < self.members[member].route.cost
            }) {
                self.select_among(&cluster);
            }
        }
    }

    fn select_among(&mut self, cluster: &[usize]) {
        let mut counts = self.counts;
        let chosen = Selection::new(self, cluster).solve(&mut counts);
        counts.cbc_gains += u64::from(chosen.is_some());
        self.counts = counts;
        for (place, route) in chosen.into_iter().flatten() {
            self.set_placed(cluster[place], route.is_some());
            route.into_iter().for_each(|route| self.members[cluster[place]].route = route);
        }
    }
}

impl<'a> Selection<'a> {
    fn new(routing: &'a Routing, cluster: &[usize]) -> Self {
        let mut selection = Self {
            routing,
            columns: Vec::new(),
            program: Program::default(),
            current: 0.0,
            separated: BTreeSet::new(),
        };
        let members = || cluster.iter().map(|&member| &routing.members[member]);
        let unrouted: Ticks = members().map(|member| 2 * member.route.score()).sum();
        // No route can be in a better layout if it alone wastes more than the whole cluster does now.
        let waste: Ticks = members().map(|member| if member.is_placed { member.excess() } else { unrouted }).sum();
        for (place, member) in members().enumerate() {
            let mut routes: Vec<&Arc<Routed>> = member.pool.iter().rev().collect();
            routes.retain(|route| {
                route.score() - member.best_alone <= waste && !(member.is_placed && route.tree == member.route.tree)
            });
            let fits = |route: &&Arc<Routed>| routing.rivals(route).iter().all(|rival| cluster.contains(rival));
            let routes = routes.into_iter().filter(fits).take(ROUTES).cloned().map(Some);
            let first = selection.columns.len();
            for route in [member.is_placed.then(|| member.route.clone())].into_iter().chain(routes) {
                let excess = route.as_ref().map_or(unrouted, |route| route.cost - member.best_alone);
                selection.program.add_binary(millimetres(excess));
                selection.columns.push((place, route));
            }
            selection.current += selection.program.columns[first].cost;
            selection.program.add_row((first..selection.columns.len()).map(|column| (column, 1.0)).collect(), 1.0, 1.0);
        }
        let is_tempting = |&column: &usize| {
            let (place, route) = &selection.columns[column];
            let member = &routing.members[cluster[*place]];
            route.as_ref().is_some_and(|route| !member.is_placed || route.cost <= member.route.cost)
        };
        let tempting: Vec<usize> = (0..selection.columns.len()).filter(is_tempting).collect();
        selection.separate(&tempting);
        selection
    }

    /// A choice with no clash that beats the current one, if CBC finds any.
    fn solve(mut self, counts: &mut WorkCounts) -> Option<Vec<Choice>> {
        let cutoff = self.current - LEAST_GAIN_MM;
        let cutoff_text = cutoff.to_string();
        let parameters = [&PARAMETERS[..], &[("cutoff", &cutoff_text)]].concat();
        let began = counts.cbc_entries;
        for _ in 0..MOST_ROUNDS {
            if counts.cbc_entries - began > MOST_ENTRIES {
                break;
            }
            counts.cbc_rounds += 1;
            counts.cbc_entries += self.program.rows.iter().map(|row| row.terms.len() as u64).sum::<u64>();
            let search = Search { deadline: DEADLINE, start: None, parameters: &parameters };
            let answer = self.program.solve_on(&self.routing.cbc, search, self.routing.control);
            counts.cbc_failures += u64::from(answer == Answer::Failed);
            let Answer::Found { values, .. } = answer else { return None };
            let picked: Vec<usize> = (0..values.len()).filter(|&column| values[column] > 0.5).collect();
            if picked.iter().map(|&column| self.program.columns[column].cost).sum::<f64>() > cutoff {
                return None;
            }
            if !self.has_clash(&picked) {
                return Some(picked.into_iter().map(|column| self.columns[column].clone()).collect());
            }
            self.separate(&picked);
        }
        None
    }

    fn clash(&self, one: usize, other: usize) -> bool {
        match (&self.columns[one], &self.columns[other]) {
            ((here, Some(one)), (there, Some(other))) => here != there && one.clashes_with(other, self.routing.problem),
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
        groups.order_by_key(branches);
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
