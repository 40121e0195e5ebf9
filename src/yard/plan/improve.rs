//! Large neighbourhood search: rips up a few paths, lays them again, and keeps what is cheaper.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wdp_converters::model::Point;
use wdp_converters::model::vector::{along, distance, minus};

use super::Planner;
use super::edit::{Change, Editor, Order, Tactic};
use crate::yard::geometry::{at_point, nearest_on_segment};
use crate::yard::net::Net;
use crate::yard::pipework::assess;
use crate::yard::search::{Options, distance_to_run};
use crate::yard::traffic::{Others, Traffic};
use crate::yard::tree::Tree;

const BATCH: usize = 16;
/// At effort 1, a branch is tried this often for each of its paths, and is left once a third of that in a row fail.
const CHANGES_PER_PATH: f64 = 60.0;
/// At effort 1, the search takes at most this many steps for each path, and this many more.
const STEPS_PER_PATH: f64 = 100_000.0;
const LEAST_STEPS: f64 = 3e6;
/// A smaller saving is rounding.
const GAIN: f64 = 0.01;
/// A smaller saving does not count as progress.
const PROGRESS: f64 = 5.0;

/// One straight of each of the `count` paths that are nearest to a point, of those whose straights may all move.
pub fn paths_near(tree: &Tree, point: Point, count: usize, may_move: impl Fn(usize) -> bool) -> Vec<usize> {
    let (ends, mut away) = (tree.path_ends(), vec![Some(f64::MAX); tree.len()]);
    for straight in tree.straights() {
        let own = distance(nearest_on_segment(point, tree.ends(straight)), point);
        away[ends[straight]] = away[ends[straight]].filter(|_| may_move(straight)).map(|least| least.min(own));
    }
    let mut paths: Vec<(f64, usize)> =
        tree.straights().filter(|&end| ends[end] == end).filter_map(|end| Some((away[end]?, end))).collect();
    paths.sort_by(|a, b| a.0.total_cmp(&b.0));
    paths.into_iter().take(count).map(|(_, end)| end).collect()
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
                && tree.straights().filter(|&other| tree.joints[other].parent == straight).count() == 1;
            let middle = along(from, minus(to, from), self.random.random_range(0.1..0.9));
            for at in [middle].into_iter().chain(is_elbow.then_some(to)) {
                let away =
                    (distance_to_run(net, trunk, run, &at_point(at)) + 300.0) * self.random.random_range(1.0..1.6);
                best = best.filter(|best| best.0 <= away).or(Some((away, straight, at)));
            }
        }
        best.map(|(_, straight, at)| tree.fed_at(straight, at).ripped(net, |_| false).0)
    }

    fn improve(&mut self, net: &Net, leeway: f64) -> Option<Change> {
        let (problem, state) = (self.traffic.problem, self.traffic.state);
        let (old, random) = (&state.routed[net.index], &mut self.random);
        let tree = &old.tree;
        let may_move = |straight: usize| state.may_improve(net.index, straight);
        let movable = paths_near(tree, tree.joints[0].at, usize::MAX, may_move);
        let end = *movable.get(random.random_range(0..movable.len().max(1)))?;
        let marked = match random.random_range(0..10) {
            0..=2 => vec![end],
            3..=5 => paths_near(tree, tree.joints[end].at, 3, may_move),
            6..=8 => paths_near(tree, tree.joints[end].at, random.random_range(2..=7), may_move),
            _ => paths_near(tree, tree.joints[end].at, random.random_range(5..=13), may_move),
        };
        let price = random.random::<f64>() * (problem.bend_cost + 100.0);
        let options = Options {
            others: if problem.nets.len() > 1 && random.random_bool(0.2) {
                Others::Pushed { price, even_kept: false }
            } else {
                Others::Avoided
            },
            may_overload: random.random_bool(0.3),
            may_breach: false,
            guidance: [0.0, 0.4, 0.8, 1.0][random.random_range(0..4)],
            noise: [0.0, 0.002, 0.02, 0.2][random.random_range(0..4)],
            seed: 0,
            rounds: random.random_range(3..=6),
            steps: 6000,
            ceiling: f64::INFINITY,
        };
        let order = [Order::Nearest, Order::Spine, Order::Random, Order::Random][random.random_range(0..4)];
        let tactic = Tactic { options, order, may_leave_out: false, ceiling: old.cost + leeway };
        let (trunk, mut loose) = tree.ripped(net, |straight| marked.contains(&straight));
        let may_turn =
            !net.headings.is_drain() && !trunk.is_empty() && movable.len() + 1 >= 2 * tree.terminals(net).count();
        for tree in loose.iter_mut().filter(|tree| may_turn && tree.len() > 1) {
            if self.random.random_bool(0.25) {
                *tree = self.turned_round(net, &trunk, tree).unwrap_or_else(|| tree.clone());
            }
        }
        let routed = self.reconnect(net, trunk, loose, &tactic).filter(|routed| routed.tree != *tree)?;
        self.apply(net, routed, &tactic, leeway)
    }
}

/// How one branch's improvement is going.
struct Standing {
    /// The changes that it may still try, and that may still fail in a row.
    left: usize,
    patience: usize,
    full_patience: usize,
}

impl Planner<'_> {
    pub fn improve(&mut self, effort: f64) {
        let problem = self.problem;
        let paths = |net: usize| {
            let tree = &self.state.routed[net].tree;
            paths_near(tree, [0.0; 3], usize::MAX, |straight| self.state.may_improve(net, straight)).len()
        };
        let paths: Vec<usize> = (0..problem.nets.len()).map(paths).collect();
        let standing = |&paths: &usize| {
            let left = (effort * CHANGES_PER_PATH * paths as f64) as usize;
            Standing { left, patience: left.div_ceil(3), full_patience: left.div_ceil(3) }
        };
        let mut standings: Vec<Standing> = paths.iter().map(standing).collect();
        let total: usize = standings.iter().map(|standing| standing.left).sum();
        let (first_step, budget) =
            (self.steps, effort * (LEAST_STEPS + STEPS_PER_PATH * paths.iter().sum::<usize>() as f64));
        let mut random = ChaCha8Rng::seed_from_u64(0);
        while !problem.control.should_stop() {
            let left: usize = standings.iter().map(|standing| standing.left).sum();
            let done = (1.0 - left as f64 / total as f64).max((self.steps - first_step) as f64 / budget);
            if left == 0 || done >= 1.0 {
                break;
            }
            problem.control.progress("improve", (100.0 * done) as usize, 100);
            let jobs: Vec<usize> =
                (0..BATCH.min(left)).map(|drawn| draw(&mut standings, random.random_range(0..left - drawn))).collect();
            let leeway = 0.0;
            let changes = self.in_batch(&jobs, |editor, &net| editor.improve(&problem.nets[net], leeway + GAIN));
            for (net, change) in jobs.into_iter().zip(changes) {
                let saving = change.and_then(|change| self.take_improvement(&change, leeway));
                let standing = &mut standings[net];
                standing.patience = if saving.is_some_and(|saving| saving > PROGRESS) {
                    standing.full_patience
                } else {
                    standing.patience.saturating_sub(1)
                };
                standing.left *= usize::from(standing.patience > 0);
            }
        }
    }

    /// Returns the saving, if the change was taken.
    fn take_improvement(&mut self, change: &Change, leeway: f64) -> Option<f64> {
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
        (reaches_all && saving > -leeway - 1e-9).then(|| {
            self.state.commit(routes);
            self.changes_taken += 1;
            saving
        })
    }
}

/// The branch that has the change with this number, of all those left.
fn draw(standings: &mut [Standing], mut number: usize) -> usize {
    for (net, standing) in standings.iter_mut().enumerate() {
        if number < standing.left {
            standing.left -= 1;
            return net;
        }
        number -= standing.left;
    }
    0
}
