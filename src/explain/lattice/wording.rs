//! Lengths, places and parts, as the messages name them.

use wdp_geometry::{Spot, Ticks, millimetres, point, rounded, ticks};
use wdp_model::{Explanation, ExplanationKind};

use crate::explain::wording::coordinates;
use crate::route::lattice::{Net, Problem};
use crate::steel::on_grid::Source;

pub fn mm(length: Ticks) -> String {
    format!("{} mm", rounded(millimetres(length)))
}

/// Down to 0.1 mm, so that following the advice is enough.
pub fn mm_at_most(length: Ticks) -> String {
    mm(length - length.rem_euclid(ticks(0.1)))
}

pub fn mm_at_least(length: Ticks) -> String {
    mm_at_most(length + ticks(0.1) - 1)
}

pub fn part_names<'a>(problem: &Problem<'a>, sources: impl IntoIterator<Item = Source>) -> Vec<&'a str> {
    let mut names = Vec::new();
    for name in sources.into_iter().map(|source| problem.obstacles.name(source)) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

pub fn place(at: Spot) -> String {
    coordinates(point(at))
}

/// The start of an explanation of why a whole branch is unrouted.
pub fn explanation<'a>(kind: ExplanationKind, net: &Net, culprits: impl IntoIterator<Item = &'a str>) -> Explanation {
    Explanation::new(kind, [&*net.branch.id]).blaming(culprits)
}
