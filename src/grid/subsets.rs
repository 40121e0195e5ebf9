//! Sharing a run's sinks among the outlets of its fittings.

use wdp_model::Direction;

use super::field::{BLOCKED, Cost, add};

/// For each heading, the state that the pipe which leaves that way serves.
pub type Arms = [Option<u32>; 6];

/// Each way to cut a set of bits in two.
pub fn splits_of(set: usize) -> impl Iterator<Item = [usize; 2]> {
    let parts = std::iter::successors(Some(set), move |&part| part.checked_sub(1).map(|less| less & set)).skip(1);
    parts.take_while(move |&part| part > set ^ part).map(move |part| [part, set ^ part])
}

pub fn each_arm(arms: Arms) -> impl Iterator<Item = (usize, Direction)> {
    arms.into_iter().zip(Direction::ALL).filter_map(|(state, heading)| Some((state? as usize, heading)))
}

/// The cheapest tee for a pipe that arrives with this heading. `leaving` gives the cost of a state by one outlet.
pub fn cheapest_tee(
    splits: &[[usize; 2]],
    leaving: impl Fn(usize, Direction) -> Cost,
    inlet: Direction,
) -> (Cost, Arms) {
    let mut best = (BLOCKED, [None; 6]);
    for &[one, other] in splits {
        let [ones, others] = [one, other].map(|half| Direction::ALL.map(|heading| leaving(half, heading)));
        for side in Direction::ALL.into_iter().filter(|side| side.axis() != inlet.axis()) {
            for [first, second] in
                [[inlet, side], [side, inlet], [side, side.opposite()]].map(|ways| ways.map(|way| way as usize))
            {
                if ones[first] + others[second] < best.0 {
                    best = (ones[first] + others[second], [None; 6]);
                    (best.1[first], best.1[second]) = (Some(one as u32), Some(other as u32));
                }
            }
        }
    }
    best
}

/// The same for a junction, which serves the last of the states by any of its other ports.
pub fn cheapest_arms<'a>(
    states: usize,
    splits: impl Fn(usize) -> &'a [[usize; 2]],
    leaving: impl Fn(usize, Direction) -> Cost,
    inlet: Direction,
) -> (Cost, Arms) {
    // For each state, by the ports so far.
    let mut best: Vec<(Cost, Arms)> = vec![(BLOCKED, [None; 6]); states];
    for side in Direction::ALL.into_iter().filter(|&side| side != inlet.opposite()) {
        for state in (0..states).rev() {
            let halves = splits(state).iter().flat_map(|&[one, other]| [(one, other), (other, one)]);
            let shared = halves.map(|(here, rest)| (add(leaving(here, side), best[rest].0), here, Some(rest)));
            let ways = shared.chain([(leaving(state, side), state, None)]);
            if let Some((cost, here, rest)) = ways.min().filter(|way| way.0 < best[state].0) {
                let mut arms = rest.map_or([None; 6], |rest| best[rest].1);
                arms[side as usize] = Some(here as u32);
                best[state] = (cost, arms);
            }
        }
    }
    best[states - 1]
}
