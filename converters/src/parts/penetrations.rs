//! Lists where each branch passes through plates: the openings that are there, and the holes to cut.

use std::collections::HashMap;

use wdp_geometry::point_segment;
use wdp_model::vector::{along, distance, minus};
use wdp_model::{Hole, OrderBy};

use super::ids::Ids;
use super::openings::Crossing;
use super::part::Penetration;
use super::pipework::Pipework;

/// An opening this near a hole is the same plate, seen at the edge of something else.
const SAME_PLATE: f64 = 20.0;

/// `openings` has a list for each branch, and so has the result, in which they are in order outwards.
pub fn with_holes(pipeworks: &[Pipework], mut openings: Vec<Vec<Crossing>>, holes: &[Hole]) -> Vec<Vec<Crossing>> {
    let mut by_branch: HashMap<&str, Vec<&Hole>> = HashMap::new();
    holes.iter().for_each(|hole| by_branch.entry(&hole.branch).or_default().push(hole));
    for (pipework, crossings) in pipeworks.iter().zip(&mut openings) {
        let holes = by_branch.remove(pipework.branch.id.as_str()).unwrap_or_default();
        crossings.retain(|opening| holes.iter().all(|hole| point_segment(opening.at, hole.ends) > SAME_PLATE));
        crossings.extend(holes.into_iter().filter_map(|hole| crossing(pipework, hole)));
        let reach = |crossing: &Crossing| distance(pipework.centreline.tree.ends(crossing.straight)[0], crossing.at);
        crossings.order_by(|a, b| a.straight.cmp(&b.straight).then(reach(a).total_cmp(&reach(b))));
    }
    openings
}

pub fn add_penetrations(pipework: &mut Pipework, crossings: Vec<Crossing>, ids: &Ids) {
    if pipework.parts().is_empty() {
        return;
    }
    for (number, Crossing { straight, at, through, thickness, to_cut }) in (1..).zip(crossings) {
        let id = ids.under(&pipework.branch.id, &format!("penetration-{number}"));
        let (heading, (part, port)) = (pipework.centreline.tree.way(straight), pipework.port_nearest(at));
        let size = pipework.parts()[part].ports[port].size;
        pipework.penetrations.push(Penetration { id, at, heading, through, thickness, part, size, to_cut });
    }
}

fn crossing(pipework: &Pipework, hole: &Hole) -> Option<Crossing> {
    let [entry, exit] = hole.ends;
    let at = along(entry, minus(exit, entry), 0.5);
    let gap = |straight: &usize| point_segment(at, pipework.centreline.tree.ends(*straight));
    let straight = pipework.centreline.straights().min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
    Some(Crossing {
        straight,
        at,
        through: hole.part.clone(),
        thickness: distance(entry, exit),
        to_cut: Some(hole.diameter),
    })
}
