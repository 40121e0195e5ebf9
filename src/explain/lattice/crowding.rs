//! Explains a branch that routes alone, but found no room among the others.

use wdp_geometry::{Ticks, millimetres, point};
use wdp_model::{Explanation, ExplanationKind as Kind};

use super::alone::largest_that_works;
use super::wording::{explanation, mm, part_names, place};
use crate::explain::wording::list;
use crate::problem::Lock;
use crate::route::lattice::{Clash, Routing};

/// `advise` also looks for the largest clearance that routes, which costs several searches.
pub fn crowded_out(routing: &Routing, member: usize, advise: bool) -> Explanation {
    let problem = routing.problem;
    let route = routing.least_intrusive_route(member);
    let (net, rivals) = (&problem.nets[route.branch], routing.rivals(&route));
    let id_of = |member: usize| &*problem.nets[routing.members[member].route.branch].branch.id;
    let ids: Vec<&str> = [member].iter().chain(&rivals).map(|&member| id_of(member)).collect();
    let clashes = rivals.iter().flat_map(|&rival| route.clashes(&routing.members[rival].route, problem));
    let distance = |clash: &Clash| clash.pieces[0].cuboid.distance(&clash.pieces[1].cuboid) as Ticks;
    // The pinch is where the steel is nearest, since elsewhere the pipes could part.
    let steel = |at| problem.obstacles.nearest(at, net.steel_gap + 2 * net.pitch);
    let pinch =
        |clash: &Clash| (steel(clash.place().centre()).map_or(Ticks::MAX, |found| found.0 as Ticks), distance(clash));
    let Some(clash) = clashes.min_by_key(pinch) else {
        let message = format!("No room was found for {} among the other branches.", ids[0]);
        return explanation(Kind::CompetingBranches, net, ids)
            .at(point(route.bounds.centre()))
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
        routing.would_fit(&problem.with_rules(rules), member, &route)
    };
    let widest = problem.rules.widest_clearance();
    let mut advice = "Widen the passage or add another".to_owned();
    let locked: Vec<&str> = rivals
        .iter()
        .filter(|&&rival| routing.members[rival].lock == Lock::Locked)
        .map(|&rival| id_of(rival))
        .collect();
    if !locked.is_empty() {
        advice += &format!(", or unlock {}", list(&locked));
    }
    if let Some(clearance) = advise.then(|| largest_that_works(widest, routes)).flatten() {
        advice += &format!(", or lower the clearance to {clearance} mm, the largest at which they were found to route");
    }
    explanation(Kind::CompetingBranches, net, ids.into_iter().chain(parts))
        .at(point(at))
        .distances(millimetres(found), millimetres(clash.needed))
        .say(message, advice + ".")
}
