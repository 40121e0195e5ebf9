//! Says why a branch is unrouted, where, and what would help.

mod alone;
mod crowding;
mod sites;
mod terminals;
mod version_two;

use rayon::prelude::*;
use wdp_geometry::{PROOF_MARGIN, Spot, Ticks, millimetres, point, ticks};
use wdp_model::{Diagram, Explanation};

use super::net::Net;
use super::problem::Problem;
use crate::grid::demanded;
use crate::obstacles::Source;
use crate::wording::list;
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

pub fn stopped(problem: &Problem, branches: &[usize]) -> Explanation {
    let ids: Vec<String> = branches.iter().map(|&branch| problem.nets[branch].branch.id.clone()).collect();
    let message = format!("The search was stopped before it had routed {}.", list(&ids));
    Explanation {
        unrouted: ids,
        ..Draft::new("stopped", &problem.nets[branches[0]], []).say(message, "Allow more time.")
    }
}

/// `None` where there is no branch to route.
pub fn unread(diagram: &Diagram) -> Option<Explanation> {
    let unrouted: Vec<String> = diagram.branches().map(|(_, branch)| branch.id.clone()).collect();
    let message = "The job was stopped while it was reading the geometry, so nothing is routed.";
    let draft = Draft::of_branch("stopped", unrouted.first()?, []);
    Some(Explanation { unrouted, ..draft.say(message, "Allow more time.") })
}

pub fn locked_route_is_invalid(net: &Net, cause: &str, at: Option<[f64; 3]>) -> Explanation {
    let message = format!("{} is locked, but its old route no longer holds: {cause}.", net.branch.id);
    Explanation {
        at,
        ..Draft::new("locked-route-invalid", net, [&*net.branch.id])
            .say(message, "Unlock the branch, or undo the change.")
    }
}

struct Draft(Explanation);

impl Draft {
    fn new<'a>(kind: &str, net: &Net, culprits: impl IntoIterator<Item = &'a str>) -> Self {
        Self::of_branch(kind, &net.branch.id, culprits)
    }

    fn of_branch<'a>(kind: &str, branch: &str, culprits: impl IntoIterator<Item = &'a str>) -> Self {
        let mut ids: Vec<String> = Vec::new();
        for culprit in culprits {
            if !ids.iter().any(|known| known == culprit) {
                ids.push(culprit.to_owned());
            }
        }
        Self(Explanation {
            kind: kind.to_owned(),
            unrouted: vec![branch.to_owned()],
            culprits: ids,
            proved: false,
            at: None,
            found: None,
            needed: None,
            message: String::new(),
            advice: String::new(),
        })
    }

    fn proved(self, proved: bool) -> Self {
        Self(Explanation { proved, ..self.0 })
    }

    fn at(self, at: Spot) -> Self {
        Self(Explanation { at: Some(point(at)), ..self.0 })
    }

    fn distances(self, found: Ticks, needed: Ticks) -> Self {
        Self(Explanation { found: Some(rounded(found)), needed: Some(rounded(needed)), ..self.0 })
    }

    fn say(self, message: impl Into<String>, advice: impl Into<String>) -> Explanation {
        Explanation { message: message.into(), advice: advice.into(), ..self.0 }
    }
}

/// Whether no tolerance could excuse the shortfall. Centrelines that meet are wrong whatever the clearance.
fn is_certainly_short(found: Ticks, needed: Ticks) -> bool {
    found == 0 || found < demanded(needed) - ticks(PROOF_MARGIN)
}

fn rounded(length: Ticks) -> f64 {
    (millimetres(length) * 1e3).round() / 1e3 + 0.0
}

fn mm(length: Ticks) -> String {
    format!("{} mm", rounded(length))
}

/// Down to 0.1 mm, so that following the advice is enough.
fn mm_at_most(length: Ticks) -> String {
    mm(length - length.rem_euclid(ticks(0.1)))
}

fn mm_at_least(length: Ticks) -> String {
    mm_at_most(length + ticks(0.1) - 1)
}

fn place(at: Spot) -> String {
    let [x, y, z] = at.map(rounded);
    format!("({x}, {y}, {z})")
}

fn part_names<'a>(problem: &Problem<'a>, sources: impl IntoIterator<Item = Source>) -> Vec<&'a str> {
    let mut names = Vec::new();
    for name in sources.into_iter().map(|source| problem.obstacles.name(source)) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// The largest value from 0 up to but not including `failing` that `works`, to within a few percent.
fn largest_that_works(mut failing: f64, works: impl Fn(f64) -> bool) -> Option<f64> {
    let step = if failing > 10.0 { 1.0 } else { 10.0 };
    let mut working = Some(0.0).filter(|_| failing > 0.0 && works(0.0))?;
    for _ in 0..6 {
        let middle = ((working + failing) / 2.0 * step).floor() / step;
        if middle > working {
            *(if works(middle) { &mut working } else { &mut failing }) = middle;
        }
    }
    Some(working)
}
