//! Connects one loose tree to the trunk. It searches on a few tracks, adds tracks past whatever was in the way, and
//! searches again. So it looks only at what lies near the best routes, however large the model is.

mod arrive;
mod estimate;
mod legs;
mod request;
mod takeoffs;
mod tracks;
mod valves;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashSet;

use super::geometry::{PointKey, at_point, main_axis};
use super::sweep::Obstacle;
pub use arrive::Joined;
use legs::Search;
pub use request::{Options, Request, demand_of, distance_to_run, lies_on_run, unplaced_above};
use takeoffs::Host;
use tracks::Setback;

/// A round ends when this many of its paths have failed the exact test.
const FAILURES_IN_A_ROUND: usize = 8;
/// A path that scores within this of the best conceivable is not worth another round.
const NEGLIGIBLE: f64 = 1.0;

/// What failed exact tests have taught.
#[derive(Default)]
pub struct Lessons {
    closed_hosts: FxHashSet<usize>,
    bad_corners: FxHashSet<PointKey>,
    bad_takeoffs: FxHashSet<(PointKey, usize)>,
    /// In this round.
    failures: usize,
}

impl Lessons {
    fn has_enough(&self) -> bool {
        self.failures >= FAILURES_IN_A_ROUND
    }
}

/// Setbacks with the same key have the same ways past them.
fn key_of_setback(setback: &Setback) -> (u8, usize, [i64; 3], usize, u64) {
    let cell = |size: f64| setback.at.map(|value| (value / size).floor() as i64);
    let (kind, number, place) = match setback.obstacle {
        Obstacle::Part(part) => (0, part, cell(40.0 * setback.radius)),
        Obstacle::Traffic { shape, .. } => (1, 0, super::geometry::key_of(shape.bounds().centre())),
        Obstacle::OpenAir => (2, 0, cell(2000.0)),
    };
    (kind, number, place, main_axis(setback.way), setback.radius.to_bits())
}

/// The best path that is found, and the steps that were taken.
pub fn connect(request: &Request) -> (Option<Joined>, usize) {
    let (options, hosts) = (&request.options, request.hosts());
    let mut random = ChaCha8Rng::seed_from_u64(options.seed);
    let (mut tracks, mut lessons, mut seen) = (request.first_tracks(), Lessons::default(), FxHashSet::default());
    if options.noise > 0.0 {
        request.add_random(&mut tracks, 1, 2.0, &mut random);
    }
    let nearest = hosts
        .iter()
        .map(|host| host.bounds)
        .min_by(|a, b| request.length_left(*a, 0).total_cmp(&request.length_left(*b, 0)));
    let Some(nearest) = nearest.filter(|_| !request.inlets.is_empty()) else { return (None, 1) };
    if request.net.needs_supports {
        let window =
            at_point(request.goal).union(&at_point(super::geometry::clamped(request.goal, &nearest))).grown(300.0);
        request.add_company(&mut tracks, &window, 2, &mut random);
    }

    let (mut best, mut steps) = (None::<arrive::Found>, 0);
    for round in 0..options.rounds {
        lessons.failures = 0;
        let to_beat = best.as_ref().map_or(f64::INFINITY, |found| found.score - 1e-3);
        let mut search = Search::new(request, &tracks, &hosts, &mut lessons, to_beat);
        best = search.run().or(best);
        let (floor, mut setbacks) = (search.floor, search.setbacks);
        steps += search.steps_taken;
        let score = best.as_ref().map_or(f64::INFINITY, |found| found.score);
        if score <= floor + NEGLIGIBLE
            || floor == f64::INFINITY && round > 0
            || request.traffic.problem.control.should_stop()
        {
            break;
        }

        let before = tracks.count();
        setbacks.retain(|setback| setback.score < score - NEGLIGIBLE);
        setbacks.sort_by(|a, b| a.score.total_cmp(&b.score));
        let is_stuck = best.is_none() && options.ceiling == f64::INFINITY;
        let mut wanted = 4 + 2 * round;
        for setback in setbacks.iter().filter(|setback| seen.insert(key_of_setback(setback))) {
            let count = tracks.count();
            request.add_escapes(&mut tracks, setback, score, is_stuck && round >= 1);
            wanted -= usize::from(tracks.count() > count);
            if wanted == 0 {
                break;
            }
        }
        if round == 0 {
            request.add_jogs(&mut tracks);
        } else if is_stuck && round >= 2 {
            request.add_random(&mut tracks, 2, round as f64 / 2.0, &mut random);
        }
        if tracks.count() == before && lessons.failures == 0 && !is_stuck {
            break;
        }
    }
    (best.map(|found| found.outcome), steps)
}
