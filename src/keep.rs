//! Sorts an old layout's routes into those that are still valid and those that must be laid anew.

use std::collections::{BTreeSet, HashMap};

use wdp_model::{Branch, Diagram, Layout, Route, Structure};
use wdp_verify::{Violation, verify};

/// A branch's old route, and why it no longer holds.
pub(crate) struct OldRoute<'a> {
    pub route: &'a Route,
    pub fault: Option<Violation>,
}

/// The old route of each branch, in the diagram's order. The verifier judges, so what it passes can stay as it was.
pub(crate) fn judge_routes<'a>(diagram: &Diagram, structure: &Structure, old: &'a Layout) -> Vec<Option<OldRoute<'a>>> {
    let branches: Vec<&Branch> = diagram.branches().map(|(_, branch)| branch).collect();
    let by_id: HashMap<&str, &Route> = old.routes.iter().rev().map(|route| (&*route.branch, route)).collect();
    let numbers: HashMap<&str, usize> = branches.iter().map(|branch| &*branch.id).zip(0..).collect();
    let old_route = |branch: &&Branch| Some(OldRoute { route: by_id.get(&*branch.id)?, fault: None });
    let mut judged: Vec<Option<OldRoute>> = branches.iter().map(old_route).collect();
    // A route that cannot be read hides its clashes, so the rest are checked again without it.
    loop {
        let standing = || judged.iter().map(|old| old.as_ref().filter(|old| old.fault.is_none()));
        let is_standing: Vec<bool> = standing().map(|old| old.is_some()).collect();
        let routes = standing().flatten().map(|old| old.route.clone()).collect();
        let verdict =
            verify(diagram, structure, &Layout { routes, name: String::new(), explanations: Vec::new(), ..*old });
        let at_fault = |fault: &Violation| fault.branches.iter().filter_map(|id| numbers.get(&**id).copied()).collect();
        let mut faults: Vec<(BTreeSet<usize>, &Violation)> =
            verdict.faults().map(|fault| (at_fault(fault), fault)).collect();
        faults.retain(|(branches, _)| !branches.is_empty() && branches.iter().all(|&branch| is_standing[branch]));
        if faults.is_empty() {
            return judged;
        }
        while let Some((branch, fault)) = worst(&branches, &faults) {
            judged[branch].iter_mut().for_each(|old| old.fault = Some(fault.clone()));
            faults.retain(|(branches, _)| !branches.contains(&branch));
        }
    }
}

/// The branch to give up next: one that is at fault alone, or else a rival of the branch with the fewest.
/// That keeps the most routes wherever the clashes form no ring.
fn worst<'a>(all: &[&Branch], faults: &[(BTreeSet<usize>, &'a Violation)]) -> Option<(usize, &'a Violation)> {
    let mut rivals: HashMap<usize, BTreeSet<usize>> = HashMap::new();
    for (branches, _) in faults {
        branches.iter().for_each(|&branch| rivals.entry(branch).or_default().extend(branches));
    }
    let claim = |&branch: &usize| (!all[branch].locked, rivals[&branch].len(), branch);
    let (branches, fault) =
        faults.iter().min_by_key(|(branches, _)| (branches.len(), branches.iter().map(claim).min()))?;
    Some((branches.iter().copied().max_by_key(claim)?, fault))
}
