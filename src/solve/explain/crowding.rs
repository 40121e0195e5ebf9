//! Explains a branch that routes alone, but found no room among the others.

use wdp_converters::model::Explanation;

use super::{Draft, largest_that_works, list, mm, part_names, place};
use crate::grid::Ticks;
use crate::solve::search::{Board, Mobility};

/// `advise` also looks for the largest clearance that routes, which costs several searches.
pub fn crowded_out(board: &Board, slot: usize, advise: bool) -> Explanation {
    let problem = board.problem;
    let route = board.least_intrusive_route(slot);
    let (brief, rivals) = (&problem.briefs[route.branch], board.rivals(&route));
    let id_of = |slot: usize| &*problem.briefs[board.slots[slot].route.branch].branch.id;
    let ids: Vec<&str> = [slot].iter().chain(&rivals).map(|&slot| id_of(slot)).collect();
    let clashes = rivals.iter().flat_map(|&rival| route.clashes(&board.slots[rival].route, problem));
    let distance =
        |clash: &crate::solve::routed::Clash| clash.pieces[0].cuboid.distance(&clash.pieces[1].cuboid) as Ticks;
    // The pinch is where the steel is nearest, since elsewhere the pipes could part.
    let steel = |at| problem.obstacles.nearest(at, brief.steel_gap + 2 * brief.pitch);
    let pinch = |clash: &crate::solve::routed::Clash| {
        (steel(clash.place().centre()).map_or(Ticks::MAX, |found| found.0 as Ticks), distance(clash))
    };
    let Some(clash) = clashes.min_by_key(pinch) else {
        let message = format!("No room was found for {} among the other branches.", ids[0]);
        return Draft::new("competing-branches", brief, ids)
            .at(route.bounds.centre())
            .say(message, "Try a higher --effort.");
    };
    let (at, found) = (clash.place().centre(), distance(&clash));
    let parts = part_names(problem, steel(at).map(|(_, source)| source));
    let beside = parts.first().map_or(String::new(), |part| format!(", beside {part}"));
    let (short, needed) = (mm(found), mm(clash.needed));
    let message = format!(
        "{} compete for the passage at {}{beside}: they come {short} apart and need {needed}.",
        list(&ids),
        place(at)
    );

    let routes = |clearance: f64| {
        let mut rules = problem.rules.clone();
        rules.clearance = rules.clearance.min(clearance);
        rules.service_clearances.iter_mut().for_each(|rule| rule.distance = rule.distance.min(clearance));
        board.would_fit(&problem.with_rules(rules), slot, &route)
    };
    let widest =
        problem.rules.service_clearances.iter().map(|rule| rule.distance).fold(problem.rules.clearance, f64::max);
    let mut advice = "Widen the passage or add another".to_owned();
    let locked: Vec<&str> = rivals
        .iter()
        .filter(|&&rival| board.slots[rival].mobility == Mobility::Locked)
        .map(|&rival| id_of(rival))
        .collect();
    if !locked.is_empty() {
        advice += &format!(", or unlock {}", list(&locked));
    }
    if let Some(clearance) = advise.then(|| largest_that_works(widest, routes)).flatten() {
        advice += &format!(", or lower the clearance to {clearance} mm, the largest at which they were found to route");
    }
    Draft::new("competing-branches", brief, ids.into_iter().chain(parts))
        .at(at)
        .distances(found, clash.needed)
        .say(message, advice + ".")
}
