//! How far an earlier layout binds each branch: which of its routes are still valid, and how firmly they stay.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use wdp_geometry::{StraightKey, Tree};
use wdp_model::{Branch, Diagram, Layout, Point, Route, Structure};
use wdp_verify::{Violation, verify};

/// How far a branch's old route binds it.
#[derive(Clone, Debug, PartialEq)]
pub enum Lock {
    Free,
    /// These straights of its old route stay, unless a terminal can be reached no other way. The rest is new.
    Mended(Arc<FxHashSet<StraightKey>>),
    /// All of it stays exactly as it was, unless a terminal can be reached no other way.
    Kept,
    Locked,
}

impl Lock {
    /// For a branch whose old route is still valid.
    pub fn keeping(branch: &Branch) -> Self {
        if branch.locked { Self::Locked } else { Self::Kept }
    }

    pub fn mending(old: &Tree) -> Self {
        Self::Mended(Arc::new(old.straights().map(|straight| old.key(straight)).collect()))
    }
}

/// Why an old route no longer holds.
pub struct Fault {
    pub cause: String,
    pub at: Option<Point>,
}

/// A branch's route in the earlier layout.
pub struct OldRoute<'a> {
    pub route: &'a Route,
    pub fault: Option<Fault>,
}

/// The old route of each branch, in the diagram's order. The verifier judges, so what it passes can stay as it was.
pub fn judge_routes<'a>(
    diagram: &Diagram,
    structure: &Structure,
    old: Option<&'a Layout>,
) -> Vec<Option<OldRoute<'a>>> {
    let branches: Vec<&Branch> = diagram.branches().map(|(_, branch)| branch).collect();
    let Some(old) = old else { return branches.iter().map(|_| None).collect() };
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
            judged[branch]
                .iter_mut()
                .for_each(|old| old.fault = Some(Fault { cause: fault.message.clone(), at: fault.at }));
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
