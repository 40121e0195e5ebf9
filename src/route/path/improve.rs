//! Large neighbourhood search: rips up a few paths, lays them again, and keeps what is cheaper.

use std::sync::Arc;

use rand::seq::{IteratorRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;
use wdp_geometry::{PointKey, Tree, key_of, nearest_on_segment};
use wdp_model::vector::{along, distance, minus};
use wdp_model::{Bounds, OrderBy, Point};

use super::PathRouter;
use super::edit::{Change, Editor, Order, Tactic};
use super::search::{Aim, Options, distance_to_run};
use super::shuffle::free_assemblies;
use crate::pipework::{Others, Pipework, Routed, Traffic, assess};
use crate::problem::{Lock, Net};

const BATCH: usize = 16;
/// At effort 1, a path is tried this often in a row, and once more for each [`EXCESS_A_TRY`] that it might save.
const LEAST_TRIES: f64 = 12.0;
const EXCESS_A_TRY: f64 = 200.0;
const MOST_TRIES: f64 = 100.0;
/// A path is tried so many times as often where ties, components or the price by size make it depend on others.
const ENTANGLED_EFFORT: f64 = 4.0;
/// At most so many guests are laid again with their host.
const MOST_GUESTS: usize = 3;
/// At effort 1, the search takes at most this many steps for each path, and this many more.
const STEPS_PER_PATH: f64 = 22_000.0;
const LEAST_STEPS: f64 = 500_000.0;
/// The least steps for one search. Most get more, by chance and by what their path might save.
const STEPS_A_SEARCH: f64 = 1000.0;
/// A smaller saving is rounding.
const GAIN: f64 = 0.01;
/// A change that costs only this much more is still taken, since it may open the way for another.
const EQUAL_COST: f64 = 1e-9;
/// A path whose cost has changed by this much is tried afresh.
const PROGRESS: f64 = 20.0;

/// The pipe between two forks or ends.
#[derive(Clone, Copy)]
struct Path {
    net: usize,
    end: usize,
    /// Its cost, as if its weight were 1, above the length along the axes between its ends.
    excess: f64,
    /// Its end and its cost, which tell it from those that were tried before.
    key: (PointKey, i64),
    tries_left: usize,
}

/// One straight of each of the `count` paths that are nearest to a point, of those whose straights may all move.
pub fn paths_near(tree: &Tree, point: Point, count: usize, may_move: impl Fn(usize) -> bool) -> Vec<usize> {
    let (ends, mut away) = (tree.path_ends(), vec![Some(f64::MAX); tree.len()]);
    for straight in tree.straights() {
        let own = distance(nearest_on_segment(point, tree.ends(straight)), point);
        away[ends[straight]] = away[ends[straight]].filter(|_| may_move(straight)).map(|least| least.min(own));
    }
    let mut paths: Vec<(f64, usize)> =
        tree.straights().filter(|&end| ends[end] == end).filter_map(|end| Some((away[end]?, end))).collect();
    paths.order_by(|a, b| a.0.total_cmp(&b.0));
    paths.into_iter().take(count).map(|(_, end)| end).collect()
}

fn is_tied_to_others(net: &Net) -> bool {
    !net.ties.hosts.is_empty() || !net.ties.guests.is_empty()
}

impl Editor<'_> {
    /// A loose tree that is to be fed where it is near the trunk, and not at its old top.
    fn turned_round(&mut self, net: &Net, trunk: &Tree, tree: &Tree) -> Option<Tree> {
        let run = tree.joints[0].run;
        let may_reverse = |&straight: &usize| tree.joints[straight].run == run && tree.joints[0].node.is_none();
        let mut best: Option<(f64, usize, Point)> = None;
        for straight in tree.straights().filter(may_reverse) {
            let [from, to] = tree.ends(straight);
            let is_elbow = tree.joints[straight].node.is_none()
                && tree.straights().filter(|&other| tree.parent(other) == straight).count() == 1;
            let middle = along(from, minus(to, from), self.random.random_range(0.1..0.9));
            for at in [middle].into_iter().chain(is_elbow.then_some(to)) {
                let away =
                    (distance_to_run(net, trunk, run, &Bounds::at(at)) + 300.0) * self.random.random_range(1.0..1.6);
                best = best.filter(|best| best.0 <= away).or(Some((away, straight, at)));
            }
        }
        best.map(|(_, straight, at)| tree.fed_at(straight, at).ripped(net.branch, |_| false).0)
    }

    /// Lays a host and a few of its guests again together, since a host alone gains nothing by making way for them.
    fn improve_ties(&mut self, net: &Net, tactic: &Tactic) -> Option<Change> {
        let (problem, state) = (self.traffic.problem, self.traffic.state);
        let own = (!net.ties.guests.is_empty()).then_some(net.index);
        let host = &problem.nets[net.ties.hosts.iter().copied().chain(own).choose(&mut self.random)?];
        let mut guests = host.ties.guests.clone();
        guests.shuffle(&mut self.random);
        guests.order_by_key(|&guest| guest != net.index);
        guests.truncate(self.random.random_range(1..=MOST_GUESTS));
        if !guests.iter().chain([&host.index]).all(|&net| matches!(state.locks[net], Lock::Free)) {
            return None;
        }
        guests.iter().for_each(|&guest| self.traffic.set(guest, Arc::new(Routed::empty(&problem.nets[guest]))));
        let mut spare = GAIN + guests.iter().map(|&guest| state.routed[guest].cost).sum::<f64>();
        let (old, options) = (&state.routed[host.index], Options { others: Others::Avoided, ..tactic.options });
        let tactic = Tactic { options, ceiling: old.cost + spare / 2.0, ..*tactic };
        let tee = state.routed[guests[0]].tree.joints.first()?.at;
        let marked = paths_near(&old.tree, tee, [0, 0, 1, 1, 3, 8][self.random.random_range(0..6)], |_| true);
        let (trunk, loose) = old.tree.ripped(host.branch, |straight| marked.contains(&straight));
        let mut last = (host, self.reconnect(host, trunk, loose, &tactic)?);
        last.1 = self.shuffled(host, &last.1.tree, Others::Avoided).unwrap_or(last.1);
        for guest in guests {
            spare += self.traffic.routed(last.0.index).cost - last.1.cost;
            self.traffic.set(last.0.index, Arc::new(last.1));
            let (net, old) = (&problem.nets[guest], &state.routed[guest].tree);
            let loose = old.terminals(net.branch).map(|terminal| net.loose_terminal(terminal)).collect();
            last = (net, self.reconnect(net, Tree::default(), loose, &Tactic { ceiling: spare, ..tactic })?);
        }
        self.apply(last.0, last.1, &tactic, spare)
    }

    fn improve(&mut self, &Path { net, end, excess, .. }: &Path) -> Option<Change> {
        let (problem, state) = (self.traffic.problem, self.traffic.state);
        let net = &problem.nets[net];
        let (old, random) = (&state.routed[net.index], &mut self.random);
        let tree = &old.tree;
        let may_move = |straight: usize| state.may_improve(net.index, straight);
        let movable = paths_near(tree, tree.joints[0].at, usize::MAX, may_move);
        let count = match random.random_range(0..20) {
            0..=6 => 1,
            7..=11 => 2,
            12..=15 => 3,
            16..=17 => 4,
            _ => random.random_range(5..=8),
        };
        let marked = if count == 1 { vec![end] } else { paths_near(tree, tree.joints[end].at, count, may_move) };
        let price = random.random::<f64>() * (problem.bend_cost + 100.0);
        let has_assemblies = !free_assemblies(net, tree).is_empty() || !net.ties.hosts.is_empty();
        let options = Options {
            others: if problem.nets.len() > 1 && random.random_bool(0.35) {
                Others::Pushed { price, even_kept: false }
            } else {
                Others::Avoided
            },
            // Paths that are laid again one by one start thin, and must be able to grow.
            may_overload: random.random_bool(if count > 2 { 0.8 } else { 0.2 }),
            aim: Aim::Sound,
            attraction: [0.0, 0.4, 0.8, 1.0][random.random_range(0..4)],
            noise: [0.0, 0.0, 0.02, 0.2][random.random_range(0..4)],
            is_roomy: random.random_bool(0.7),
            lengthens_for_ties: false,
            pull: if has_assemblies { [1.0, 0.1, 0.005, 0.0][random.random_range(0..4)] } else { 1.0 },
            seed: 0,
            greed: [0.001, 0.1, 0.3, 0.7][random.random_range(0..4)],
            rounds: 6,
            patience: random.random_range(0..=3),
            steps: ((STEPS_A_SEARCH + 0.4 * excess.min(20_000.0)) * f64::from(1 << random.random_range(0..4))) as usize,
            ceiling: f64::INFINITY,
        };
        let order = [Order::Nearest, Order::Spine, Order::Random, Order::Random][random.random_range(0..4)];
        let has_forks = tree.terminals(net.branch).count() > 1;
        let shuffles = has_forks && has_assemblies && random.random_bool(0.4);
        let tactic = Tactic { options, order, may_leave_out: false, ceiling: old.cost + GAIN, shuffles };
        if is_tied_to_others(net) && random.random_bool(0.5) {
            return self.improve_ties(net, &tactic);
        }
        let (trunk, mut loose) = tree.ripped(net.branch, |straight| marked.contains(&straight));
        let may_turn = !net.headings.is_drain()
            && !trunk.is_empty()
            && movable.len() + 1 >= 2 * tree.terminals(net.branch).count();
        for tree in loose.iter_mut().filter(|tree| may_turn && tree.len() > 1) {
            if self.random.random_bool(0.1) {
                *tree = self.turned_round(net, &trunk, tree).unwrap_or_else(|| tree.clone());
            }
        }
        let routed = self.reconnect(net, trunk, loose, &tactic).filter(|routed| routed.tree != *tree)?;
        self.apply(net, routed, &tactic, GAIN)
    }
}

impl PathRouter<'_> {
    fn paths_of(&self, net: usize, effort: f64, tried: &FxHashMap<(PointKey, i64), usize>) -> Vec<Path> {
        let Routed { tree, costs, .. } = &*self.state.routed[net];
        let by_size = self.problem.diagram.rules.prices_by_size().then(|| Pipework::new(&self.problem.nets[net], tree));
        let weight = |straight: usize| {
            by_size.as_ref().map_or(1.0, |pipework| pipework.net.rules.weight(pipework.straights[straight].size))
        };
        let (ends, mut sums) = (tree.path_ends(), vec![(0.0, [0.0; 3]); tree.len()]);
        for straight in tree.straights() {
            let ([from, to], (cost, step)) = (tree.ends(straight), sums[ends[straight]]);
            sums[ends[straight]] = (cost + costs[straight] / weight(straight), along(step, minus(to, from), 1.0));
        }
        let own = &self.problem.nets[net];
        let has_forks = own.terminals().count() > 1;
        let is_entangled =
            is_tied_to_others(own) || has_forks && by_size.is_some() || !free_assemblies(own, tree).is_empty();
        let effort = if is_entangled { ENTANGLED_EFFORT * effort } else { effort };
        let path = |end: usize| {
            let (cost, step) = sums[end];
            let excess = (cost - step.iter().map(|part| part.abs()).sum::<f64>()).max(0.0);
            let key = (key_of(tree.joints[end].at), (cost / PROGRESS) as i64);
            let tries = (effort * (LEAST_TRIES + excess / EXCESS_A_TRY).min(MOST_TRIES)).ceil() as usize;
            Path { net, end, excess, key, tries_left: tries.saturating_sub(tried.get(&key).copied().unwrap_or(0)) }
        };
        paths_near(tree, [0.0; 3], usize::MAX, |straight| self.state.may_improve(net, straight))
            .into_iter()
            .map(path)
            .collect()
    }

    fn all_paths(&self, effort: f64) -> Vec<Vec<Path>> {
        (0..self.problem.nets.len()).map(|net| self.paths_of(net, effort, &FxHashMap::default())).collect()
    }

    pub fn improve(&mut self, effort: f64) {
        let (problem, mut tried, mut random) = (self.problem, FxHashMap::default(), ChaCha8Rng::seed_from_u64(0));
        let (mut paths, mut cost_before) = (self.all_paths(effort), self.state.cost());
        let (first_step, budget) =
            (self.steps, effort * (LEAST_STEPS + STEPS_PER_PATH * paths.iter().flatten().count() as f64));
        while !problem.control.should_stop() {
            let left: usize = paths.iter().flatten().map(|path| path.tries_left).sum();
            let done = (self.steps - first_step) as f64 / budget;
            if done >= 1.0 || left == 0 && self.state.cost() > cost_before - PROGRESS {
                break;
            }
            if left == 0 {
                // What has moved may have opened a way for paths that were given up.
                tried.clear();
                (paths, cost_before) = (self.all_paths(effort), self.state.cost());
                continue;
            }
            problem.control.progress("improve", (100.0 * done) as usize, 100);
            let mut jobs: Vec<Path> = (0..BATCH.min(left))
                .filter_map(|drawn| draw(&mut paths, random.random_range(0..left - drawn)))
                .collect();
            jobs.iter().for_each(|path| *tried.entry(path.key).or_default() += 1);
            // The longest jobs start first, so that no thread is left with one at the end.
            jobs.order_by(|a, b| b.excess.total_cmp(&a.excess));
            for change in self.in_batch(&jobs, |editor, path| editor.improve(path)).into_iter().flatten() {
                if self.take_improvement(&change).is_some() {
                    change.nets.iter().for_each(|&(net, ..)| paths[net] = self.paths_of(net, effort, &tried));
                }
            }
        }
    }

    /// `None` unless the change is still sound, and no dearer.
    fn take_improvement(&mut self, change: &Change) -> Option<()> {
        let (problem, state) = (self.problem, &self.state);
        let routes = change.rebased(problem, state)?;
        // What a branch saves by lying beside others changes as they move.
        let cost_now = |net: usize| {
            let old = &state.routed[net];
            let priced = problem.anchors.as_ref().and_then(|_| {
                assess(&Traffic::new(problem, state), &problem.nets[net], old.tree.clone(), Others::Avoided).ok()
            });
            priced.map_or(old.cost, |priced| priced.cost)
        };
        let saving: f64 = routes.iter().map(|(net, routed)| cost_now(*net) - routed.cost).sum();
        let reaches_all = routes.iter().all(|(net, routed)| routed.missing.len() <= state.routed[*net].missing.len());
        (reaches_all && saving > -EQUAL_COST).then(|| {
            self.state.commit(routes);
            self.changes_taken += 1;
        })
    }
}

/// The path that has the try with this number, of all those left.
fn draw(paths: &mut [Vec<Path>], mut number: usize) -> Option<Path> {
    let path = paths.iter_mut().flatten().find(|path| {
        let is_drawn = number < path.tries_left;
        number = number.saturating_sub(path.tries_left);
        is_drawn
    })?;
    path.tries_left -= 1;
    Some(*path)
}
