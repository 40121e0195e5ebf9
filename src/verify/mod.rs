//! The independent verifier. It shares no code with the solver, and measures against triangles.

mod boxes;
mod branch;
mod gaps;
mod geometry;
mod hairline;
mod identity;
mod index;
mod interior;
mod pieces;
mod pipes;
mod pipework;
mod run;
mod seat;
mod steel;
#[cfg(test)]
pub(crate) mod tests;
mod violation;

use wdp_converters::model::{Clearance, Diagram, Hole, Layout, Status, Structure, Unsupported};

use self::pieces::Pieces;
pub(crate) use self::violation::millimetres;
pub use self::violation::{Rule, Violation};

/// What a layout measures, and what is wrong with it.
#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    /// In the order of the rules.
    pub violations: Vec<Violation>,
    pub length: f64,
    /// The objective: the length, weighted by cost zones, plus the elbows' cost.
    pub cost: f64,
    pub elbows: usize,
    pub tees: usize,
    /// The gaps with the least to spare, tightest first.
    pub tightest: Vec<Clearance>,
    pub holes: Vec<Hole>,
    pub unsupported: Vec<Unsupported>,
}

impl Verdict {
    /// The violations other than unrouted branches, which an honest partial layout has too.
    pub fn faults(&self) -> impl Iterator<Item = &Violation> {
        self.violations.iter().filter(|violation| violation.rule != Rule::NotRouted)
    }
}

pub(crate) fn verify(diagram: &Diagram, structure: &Structure, layout: &Layout) -> Verdict {
    let (rules, space) = (&diagram.rules, diagram.space_with(structure));
    let mut violations = Vec::new();
    let routes = identity::match_routes(diagram, layout, &mut violations);
    let pipeworks: Vec<_> = routes.iter().map(|route| branch::check(route, rules, &space, &mut violations)).collect();
    // Totals mean nothing where some of the pipe could not be read.
    let is_measured = !violations.iter().any(|violation| matches!(violation.rule, Rule::Identity | Rule::Tree));

    let reach = |pipework: &pipework::Pipework<'_>| {
        gaps::lookout(pipework.outer_radius() + rules.obstacle_clearance) + hairline::REACH
    };
    let pieces = Pieces::new(&pipeworks, reach);
    let mut gaps = Vec::new();
    pipes::measure(diagram, &pieces, &mut gaps);
    boxes::measure(diagram, &pieces, &mut gaps);
    boxes::check_access(diagram, &pieces, &mut violations);
    steel::check(rules, structure, &pieces, &mut gaps, &mut violations);
    let tightest = gaps::settle(gaps, &pipeworks, &mut violations);

    let straights = pipeworks.iter().flat_map(|pipework| pipework.straights());
    let elbows = pipeworks.iter().map(|pipework| pipework.elbows).sum::<usize>();
    let mut verdict = Verdict {
        violations,
        length: straights.fold(0.0, |sum, [from, to]| sum + geometry::distance(from, to)),
        cost: boxes::weighted_length(diagram, &pipeworks) + rules.bend_cost * elbows as f64,
        elbows,
        tees: pipeworks.iter().map(|pipework| pipework.tees).sum(),
        tightest,
        holes: Vec::new(),
        unsupported: Vec::new(),
    };
    let claims = false_claims(layout, &verdict, is_measured);
    verdict.violations.extend(claims.into_iter().map(|message| Violation::new(Rule::Result, &[], None, message)));
    verdict.violations.sort_by_key(|violation| violation.rule);
    verdict
}

/// Whether two totals are equal, given that each is a sum of rounded lengths.
fn totals_agree(stated: f64, measured: f64) -> bool {
    (stated - measured).abs() <= 0.01 + 1e-6 * measured
}

fn false_claims(layout: &Layout, verdict: &Verdict, is_measured: bool) -> Vec<String> {
    let mut claims = Vec::new();
    let (status, bound, length) = (layout.status.name(), layout.lower_bound, millimetres(verdict.length));
    let unrouted = verdict.violations.len() - verdict.faults().count();
    if layout.status.is_complete() && unrouted > 0 {
        claims.push(format!("the status is {status}, but not every branch is routed"));
    } else if !layout.status.is_complete() && unrouted == 0 {
        claims.push(format!("the status is {status}, but every branch is routed"));
    }
    if !is_measured {
        return claims;
    }
    if !totals_agree(layout.length, verdict.length) {
        claims.push(format!("the stated length is {}, but the runs measure {length}", layout.length));
    }
    if let Some(cost) = layout.cost.filter(|&cost| !totals_agree(cost, verdict.cost)) {
        claims.push(format!("the stated cost is {cost}, but the runs cost {}", millimetres(verdict.cost)));
    }
    if bound.is_nan() || bound > verdict.length + 0.01 {
        claims.push(format!("the lower bound {bound} is above the length {length}"));
    } else if layout.status == Status::Optimal && !totals_agree(bound, verdict.length) {
        claims.push(format!("the status is optimal, but the length {length} is above the lower bound {bound}"));
    }
    claims
}
