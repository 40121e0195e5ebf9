//! Searches again and again, each time with tracks past what was in the way the last time.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;
use wdp_geometry::{WRITTEN_STEP, clamped, key_of, main_axis};
use wdp_model::{Bounds, OrderBy, Point};

use super::hosts::Host;
use super::join::{Exclusions, Found};
use super::request::Request;
use super::tracks::{Obstruction, Tracks};
use crate::steel::Obstacle;

/// A path that scores within this of the best conceivable is not worth another round.
const NEGLIGIBLE: f64 = 1.0;
/// A round that saves less than this is fruitless.
const PROGRESS: f64 = 20.0;
/// A budget is enough for so many rounds that run out of steps.
const ROUNDS_IN_A_BUDGET: usize = 8;
/// What each such round adds to the greed, and to the price of a revisit.
const MORE_GREED: f64 = 0.3;
const MOST_GREED: f64 = 6.0;
const REVISIT_PRICE: f64 = 200.0;
/// So many obstructions give tracks to the next round.
const OBSTRUCTIONS_A_ROUND: usize = 3;
/// After a round of no more steps than this, every track stays.
const QUICK_ROUND: usize = 300;

#[derive(Clone, Copy, Default)]
pub struct Limits {
    /// How many rounds have had steps to spare. With each, a search may add more tracks of its own.
    pub detail: usize,
    pub steps: usize,
    /// Nothing that scores this much is of use.
    pub to_beat: f64,
    /// The estimate counts for this share more than the cost, which draws the search on.
    pub greed: f64,
    /// See [`super::queue::Queue`].
    pub revisit_price: f64,
}

/// What one search on one set of tracks came to.
pub struct Round {
    pub found: Option<Found>,
    pub steps: usize,
    /// The least score that any path could have.
    pub least_cost: f64,
    pub obstructions: Vec<Obstruction>,
    /// Each leg's origin, and the leg before it. The first of a path is its own.
    pub legs: Vec<(Point, usize)>,
    /// Whether the search has tracks of its own still to try.
    pub has_more: bool,
}

impl Round {
    fn corners_to(&self, obstruction: &Obstruction) -> impl Iterator<Item = Point> {
        let before = |&leg: &usize| Some(self.legs[leg].1).filter(|&parent| parent != leg);
        std::iter::successors(Some(obstruction.leg), before).map(|leg| self.legs[leg].0)
    }
}

pub struct Rounds<'a> {
    request: &'a Request<'a>,
    first_tracks: Tracks,
    exclusions: Exclusions,
    random: ChaCha8Rng,
    pub best: Option<Found>,
    pub steps: usize,
}

/// Obstructions with the same key have the same ways past them.
type ObstructionKey = (u8, usize, [i64; 3], usize, u64);

fn key_of_obstruction(obstruction: &Obstruction) -> ObstructionKey {
    let cell = |size: f64| obstruction.at.map(|value| (value / size).floor() as i64);
    let (kind, number, place) = match obstruction.obstacle {
        Obstacle::Part(part) => (0, part, cell(40.0 * obstruction.radius)),
        Obstacle::Traffic { shape, .. } => (1, 0, key_of(shape.bounds().centre())),
        Obstacle::OpenAir => (2, 0, cell(2000.0)),
    };
    (kind, number, place, main_axis(obstruction.way), obstruction.radius.to_bits())
}

impl<'a> Rounds<'a> {
    pub fn new(request: &'a Request<'a>, hosts: &[Host]) -> Self {
        let (mut random, mut tracks) = (ChaCha8Rng::seed_from_u64(request.options.seed), request.first_tracks());
        if request.options.noise > 0.0 {
            request.add_random(&mut tracks, 1, 2.0, &mut random);
        }
        let away = |host: &&Host| request.length_left(host.bounds, 0);
        let nearest = hosts.iter().min_by(|a, b| away(a).total_cmp(&away(b)));
        if let Some(nearest) = nearest.filter(|_| request.net.needs_supports) {
            let window = Bounds::at(request.goal).union(&Bounds::at(clamped(request.goal, &nearest.bounds)));
            request.add_tracks_beside_pipes(&mut tracks, &window.grown(300.0), 2, &mut random);
            let gates = request.stages.iter().filter_map(|stage| stage.aim).map(|aim| aim.centre());
            gates.chain([window.centre()]).for_each(|at| request.add_rails(&mut tracks, at));
        }
        Self { request, first_tracks: tracks, exclusions: Exclusions::default(), random, best: None, steps: 0 }
    }

    /// Whether there is no path yet, where any would do.
    pub fn is_stuck(&self) -> bool {
        self.best.is_none() && self.request.options.ceiling == f64::INFINITY
    }

    fn score(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |found| found.score)
    }

    /// All rounds together take about `budget` steps at the most.
    pub fn run(&mut self, mut budget: usize, mut search: impl FnMut(&mut Tracks, &mut Exclusions, Limits) -> Round) {
        let (request, options) = (self.request, &self.request.options);
        let (mut base, mut tracks, mut newest) =
            (self.first_tracks.clone(), self.first_tracks.clone(), Tracks::default());
        let (mut seen, mut fruitless) = (FxHashSet::default(), 0);
        let mut limits = Limits { steps: budget / ROUNDS_IN_A_BUDGET, greed: options.greed, ..Limits::default() };
        for number in 0..options.rounds {
            self.exclusions.failures = 0;
            let before = self.score();
            limits.to_beat = before - WRITTEN_STEP;
            let mut round = search(&mut tracks, &mut self.exclusions, limits);
            budget = budget.saturating_sub(round.steps);
            self.best = round.found.take().or(self.best.take());
            self.steps += round.steps;
            let (ran_out, is_stuck) = (round.steps > limits.steps, self.is_stuck());
            fruitless = if is_stuck || self.score() < before - PROGRESS { 0 } else { fruitless + 1 };
            let is_done = self.score() <= round.least_cost + NEGLIGIBLE && (self.best.is_some() || number > 0);
            if is_done || budget == 0 || fruitless > options.patience || request.traffic.problem.control.should_stop() {
                break;
            }
            if ran_out {
                limits.greed = (limits.greed * if is_stuck { 1.5 } else { 1.0 } + MORE_GREED).min(MOST_GREED);
                limits.revisit_price = (limits.revisit_price + REVISIT_PRICE).max(2.5 * REVISIT_PRICE * limits.greed);
            } else if 4 * round.steps < limits.steps || limits.detail == 0 {
                limits.detail += 1;
            }

            let mut fresh = self.tracks_past(&round, limits.detail, &tracks, &mut seen);
            let has_news = fresh.count() > 0 || self.exclusions.failures > 0 || ran_out || round.has_more;
            if !(has_news || is_stuck || number == 0) {
                break;
            }
            if !ran_out && (number == 0 && !is_stuck || is_stuck && limits.detail >= 2) {
                request.add_jogs(&mut fresh);
            }
            if is_stuck && number >= 3 {
                request.add_random(&mut fresh, 1, number as f64 / 2.0, &mut self.random);
            }
            // Tracks that have led nowhere are dropped, since a search's work grows with the cube of their number.
            self.best.iter().flat_map(|found| &found.corners).for_each(|&corner| base.add_used(&tracks, corner));
            if let Some(farthest) =
                round.obstructions.iter().min_by(|a, b| a.left.total_cmp(&b.left)).filter(|_| is_stuck)
            {
                round.corners_to(farthest).for_each(|corner| base.add_used(&tracks, corner));
            }
            if ran_out || !is_stuck && round.steps > QUICK_ROUND {
                tracks = base.clone();
                tracks.absorb(&newest);
            }
            tracks.absorb(&fresh);
            newest = fresh;
        }
    }

    /// The tracks past a round's most promising obstructions, and those that led to them.
    fn tracks_past(
        &self,
        round: &Round,
        detail: usize,
        tracks: &Tracks,
        seen: &mut FxHashSet<(ObstructionKey, bool)>,
    ) -> Tracks {
        let (score, is_stuck, mut fresh) = (self.score(), self.is_stuck(), Tracks::default());
        let by_nearness = |weight: f64| {
            let hopeful = round.obstructions.iter().filter(|obstruction| obstruction.score < score - NEGLIGIBLE);
            let mut ranked: Vec<(f64, &Obstruction)> =
                hopeful.map(|obstruction| (obstruction.score + weight * obstruction.left, obstruction)).collect();
            ranked.order_by(|a, b| a.0.total_cmp(&b.0));
            ranked.into_iter().map(|(_, obstruction)| obstruction)
        };
        // The way may be barred far from the start, so the obstructions nearest the end take turns with the cheapest.
        let ranked = by_nearness(if is_stuck { 4.0 } else { 0.5 }).zip(by_nearness(0.01)).flat_map(<[_; 2]>::from);
        let mut wanted = OBSTRUCTIONS_A_ROUND + if is_stuck { detail } else { 0 };
        let is_thorough = is_stuck && detail >= 2;
        for obstruction in ranked.filter(|obstruction| seen.insert((key_of_obstruction(obstruction), is_thorough))) {
            let mut escapes = Tracks::default();
            self.request.add_escapes(
                &mut escapes,
                obstruction,
                score.min(self.request.options.ceiling + obstruction.bias),
                is_thorough,
            );
            if !tracks.covers(&escapes) {
                round.corners_to(obstruction).for_each(|corner| fresh.add_used(tracks, corner));
                fresh.absorb(&escapes);
                wanted -= 1;
                if wanted == 0 {
                    break;
                }
            }
        }
        fresh
    }
}
