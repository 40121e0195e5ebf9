//! Explains the branches that the lattice has not routed.

mod alone;
mod crowding;
mod sites;
mod terminals;
mod version_two;
mod wording;

use rayon::prelude::*;
use wdp_model::Explanation;

use crate::route::lattice::Problem;
pub use alone::{unroutable, walled_off};
pub use crowding::crowded_out;

/// Everything that can be seen without routing. Branches that it rules out are no longer wanted.
///
/// A branch that keeps its old route is sound in itself, and is the last to give way to another.
pub fn check_before_solving(problem: &Problem, is_wanted: &mut [bool], is_kept: &[bool]) -> Vec<Explanation> {
    let check = |branch: usize| match is_kept[branch] {
        true => Vec::new(),
        false => [sites::check(problem, branch), terminals::check(problem, branch)].concat(),
    };
    let own: Vec<Vec<Explanation>> = (0..is_wanted.len()).into_par_iter().map(check).collect();
    own.iter().zip(is_wanted.iter_mut()).for_each(|(found, is_wanted)| *is_wanted &= found.is_empty());
    own.into_iter().flatten().chain(terminals::check_pairs(problem, is_wanted, is_kept)).collect()
}
