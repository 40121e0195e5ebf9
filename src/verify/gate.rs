//! Stands between the solver and the output, so that a fault in the solver costs a branch and never the truth.

use std::collections::{HashMap, HashSet};

use wdp_model::{Diagram, Explanation, ExplanationKind, Layout, Point, Status, Structure};

use crate::verdict::{Verdict, false_claims, totals_agree};
use crate::verify;
use crate::violation::{Rule, Violation, millimetres};

const ADVICE: &str = "This is a fault in wdp: please report it with the input files. \
                      Another --effort, or a small change to the branch, may avoid it.";

/// Drops every support and branch that the verifier rejects, and corrects what the layout says of itself.
/// The verdict has no violations but unrouted branches.
pub fn admit(diagram: &Diagram, structure: &Structure, layout: &mut Layout, warn: &mut dyn FnMut(String)) -> Verdict {
    let mut verdict = verify(diagram, structure, layout);
    if verdict.faults().next().is_none() {
        return verdict;
    }
    let (routes, is_length_true) = (layout.routes.len(), totals_agree(layout.length, verdict.length));
    if verdict.faults().all(|fault| fault.rule == Rule::Result) {
        verdict.faults().for_each(|fault| warn(format!("corrected the solver's result: {}", fault.message)));
    }
    // Each round takes something away, so there is a last one.
    while drop_supports(layout, &verdict, warn) || drop_branches(diagram, layout, &verdict) {
        verdict = verify(diagram, structure, layout);
    }
    layout.length = verdict.length;
    layout.cost = layout.cost.map(|_| verdict.cost);
    layout.unsupported = millimetres(verdict.unsupported_length());
    if layout.routes.len() < routes || !is_length_true || !false_claims(layout, &verdict).is_empty() {
        (layout.lower_bound, layout.cost_bound) = (0.0, layout.cost_bound.map(|_| 0.0));
        let is_complete = verdict.violations.iter().all(|violation| violation.rule != Rule::NotRouted);
        layout.status = match layout.status {
            _ if is_complete => Status::Feasible,
            Status::Infeasible => Status::Infeasible,
            _ => Status::Partial,
        };
    }
    verify(diagram, structure, layout)
}

/// The path search leaves these two figures to the verifier, as its own are those that steer the search.
pub fn state_measures(layout: &mut Layout, verdict: &Verdict) {
    layout.cost = Some(verdict.cost).filter(|&cost| layout.cost_bound.is_some() || !totals_agree(cost, verdict.length));
    layout.unsupported = millimetres(verdict.unsupported_length());
}

/// Takes out every support that the verifier rejects, and gives its verdict on what is left.
pub fn drop_rejected_supports(diagram: &Diagram, structure: &Structure, layout: &mut Layout) -> Verdict {
    loop {
        let verdict = verify(diagram, structure, layout);
        if !drop_supports(layout, &verdict, &mut |_| {}) {
            return verdict;
        }
    }
}

/// Returns whether there were any. The pipe is sound without them, if less well held.
fn drop_supports(layout: &mut Layout, verdict: &Verdict, warn: &mut dyn FnMut(String)) -> bool {
    let key = |at: Point| at.map(f64::to_bits);
    let faults = verdict.faults().filter(|fault| fault.rule == Rule::Support);
    let faults: HashMap<_, _> =
        faults.filter_map(|fault| Some(((fault.branches.first()?, key(fault.at?)), fault))).collect();
    let mut has_dropped = false;
    for route in &mut layout.routes {
        route.supports.retain(|support| {
            let Some(fault) = faults.get(&(&route.branch, key(support.at))) else { return true };
            warn(format!("left out a support that the verifier rejected: {fault}"));
            has_dropped = true;
            false
        });
    }
    has_dropped
}

/// Returns whether there were any.
fn drop_branches(diagram: &Diagram, layout: &mut Layout, verdict: &Verdict) -> bool {
    let (mut dropped, routes) = (HashSet::new(), layout.routes.len());
    for fault in verdict.faults() {
        if !fault.branches.iter().any(|branch| dropped.contains(branch))
            && let Some(branch) = branch_to_drop(diagram, fault)
        {
            dropped.insert(branch);
            layout.explanations.push(explain(branch, fault));
        }
    }
    layout.routes.retain(|route| !dropped.contains(&route.branch));
    layout.routes.len() < routes
}

/// Of two branches that clash, one that is not locked goes.
fn branch_to_drop<'a>(diagram: &Diagram, fault: &'a Violation) -> Option<&'a String> {
    let is_locked = |id: &String| diagram.branches().any(|(_, branch)| branch.locked && branch.id == *id);
    fault.branches.iter().max_by_key(|id| !is_locked(id))
}

fn explain(branch: &str, fault: &Violation) -> Explanation {
    let message = format!("The verifier rejected the route found for {branch}, so it is left out: {fault}.");
    let culprits = fault.branches.iter().map(String::as_str);
    Explanation::new(ExplanationKind::RejectedByVerifier, [branch]).blaming(culprits).at(fault.at).say(message, ADVICE)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::yard::{AROUND, held_line, hung};
    use crate::tests::{Case, DROP, TURN};

    const TOO_NEAR: &str = "B: 1150 500 3000 > 1150 500 0";

    fn admitted(case: &Case, mut layout: Layout) -> (Layout, Vec<String>) {
        let mut warnings = Vec::new();
        let verdict = admit(&case.diagram(), &case.structure, &mut layout, &mut |text| warnings.push(text));
        assert_eq!(verdict.faults().count(), 0);
        (layout, warnings)
    }

    #[test]
    fn one_of_two_clashing_branches_is_dropped_and_the_result_corrected() {
        let case = Case::new().second_branch("1150 500 0");
        let claimed = Layout { status: Status::Optimal, lower_bound: 6500.0, ..case.layout(&[DROP, TURN, TOO_NEAR]) };
        let (layout, _) = admitted(&case, claimed);
        assert_eq!((layout.status, layout.length, layout.lower_bound), (Status::Partial, 3500.0, 0.0));
        assert_eq!(layout.explanations.len(), 1);
        assert_eq!(layout.explanations[0].unrouted, ["B"]);
        assert_eq!(layout.explanations[0].culprits, ["A", "B"]);
    }

    #[test]
    fn a_locked_branch_is_not_the_one_dropped() {
        let case = Case::new().second_branch("1150 500 0").edit(r#"id="B""#, r#"id="B" locked="true""#);
        let (layout, _) = admitted(&case, case.layout(&[DROP, TURN, TOO_NEAR]));
        assert_eq!(layout.explanations[0].unrouted, ["A"]);
    }

    #[test]
    fn a_bad_support_is_dropped_and_its_branch_and_bound_are_kept() {
        let case = held_line();
        let mut claimed = Layout { lower_bound: 3000.0, cost: Some(1.0), ..case.layout(&[AROUND]) };
        claimed.routes[0].supports =
            vec![hung("1500 500 1000", "1500 500 1300"), hung("2400 500 1000", "2400 500 1200")];
        let (layout, warnings) = admitted(&case, claimed);
        assert_eq!(layout.routes[0].supports.len(), 1);
        assert_eq!((layout.status, layout.lower_bound), (Status::Feasible, 3000.0));
        assert_eq!((layout.unsupported, layout.cost), (1500.0, Some(3800.0)));
        assert!(warnings[0].contains("left out a support"), "{warnings:?}");
    }

    #[test]
    fn a_dropped_branch_takes_its_unsupported_length_with_it() {
        let case = held_line().add(r#"<obstacle id="tank" min="1400 0 0" max="1600 900 1100"/>"#);
        let (layout, _) = admitted(&case, Layout { unsupported: 2500.0, ..case.layout(&[AROUND]) });
        assert_eq!((layout.status, layout.routes.len(), layout.unsupported), (Status::Partial, 0, 0.0));
    }

    #[test]
    fn a_false_bound_is_corrected_aloud_and_costs_no_branch() {
        let case = Case::new();
        let (layout, warnings) = admitted(&case, Layout { lower_bound: 9000.0, ..case.layout(&[DROP, TURN]) });
        assert_eq!((layout.status, layout.routes.len(), layout.lower_bound), (Status::Feasible, 1, 0.0));
        assert!(warnings[0].contains("lower bound 9000"), "{warnings:?}");
    }
}
