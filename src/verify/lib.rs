//! The independent verifier. It shares no code with the solver, and measures against triangles.

mod boxes;
mod branch;
mod cylinder;
mod gaps;
mod gate;
mod geometry;
mod hairline;
mod identity;
mod index;
mod interior;
mod path;
mod pieces;
mod pipes;
mod pipework;
mod run;
mod seat;
mod steel;
#[cfg(test)]
mod tests;
mod verdict;
mod violation;
mod warnings;
mod yard;

use wdp_model::{Diagram, Layout, OrderBy, Structure};

use gaps::Subject;
pub use gate::{admit, drop_rejected_supports, state_measures};
use identity::Matched;
use pieces::Pieces;
pub use verdict::Verdict;
use verdict::false_claims;
pub use violation::{Rule, Violation, millimetres};

pub fn verify(diagram: &Diagram, structure: &Structure, layout: &Layout) -> Verdict {
    let mut verdict = Verdict { warnings: warnings::of_inputs(diagram, structure), ..Verdict::default() };
    let routes = identity::match_routes(diagram, layout, &mut verdict.violations);
    verdict.connected = routes.iter().map(Matched::connected).sum();
    let partly_routed = routes.iter().filter(|route| route.unconnected().next().is_some());
    verdict.partly_routed = partly_routed.map(|route| route.branch.id.clone()).collect();
    if diagram.rules.profile.values().has_general_pipe {
        yard::measure(diagram, structure, &routes, &mut verdict);
    } else {
        measure_axial(diagram, structure, &routes, &mut verdict);
    }
    let claims = false_claims(layout, &verdict);
    verdict.violations.extend(claims.into_iter().map(|message| Violation::new(Rule::Result, &[], None, message)));
    verdict.violations.order_by_key(|violation| violation.rule);
    verdict
}

/// The profiles in which a branch has one size and follows the axes.
fn measure_axial(diagram: &Diagram, structure: &Structure, routes: &[Matched<'_>], verdict: &mut Verdict) {
    let (rules, space, violations) = (&diagram.rules, diagram.space_with(structure), &mut verdict.violations);
    let pipeworks: Vec<_> = routes.iter().map(|route| branch::check(route, rules, &space, violations)).collect();
    let reach = |pipework: &pipework::Pipework<'_>| {
        gaps::lookout(pipework.outer_radius() + rules.obstacle_clearance) + hairline::REACH
    };
    let pieces = Pieces::new(&pipeworks, reach);
    let mut gaps = Vec::new();
    pipes::measure(diagram, &pieces, &mut gaps);
    boxes::measure(diagram, &pieces, &mut gaps);
    boxes::check_access(diagram, &pieces, violations);
    steel::check(rules, structure, &pieces, &mut gaps, violations);
    let describe = |(owner, piece): (usize, usize)| {
        let pipework = &pipeworks[owner];
        (pipework.id(), pipework.pieces[piece].straight().map_or(Subject::Elbow, |_| Subject::Straight))
    };
    verdict.tightest = gaps::settle(gaps, describe, violations);

    let zones = boxes::CostZones::new(diagram);
    for pipework in &pipeworks {
        for line in pipework.straights() {
            verdict.length += geometry::distance(line[0], line[1]);
            zones.add_cost(line, pipework.service(), Vec::new(), &mut verdict.cost);
        }
        verdict.elbows += pipework.elbows;
        verdict.tees += pipework.tees;
    }
    verdict.cost += rules.bend_cost * verdict.elbows as f64;
}
