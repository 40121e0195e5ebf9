//! How far an earlier layout binds each branch: which of its routes are still valid, and how firmly they stay.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use wdp_geometry::{StraightKey, Tree};
use wdp_model::{Branch, Diagram, Layout, Point, Route, Structure, Support};
use wdp_verify::{Violation, drop_rejected_supports, verify};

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
    /// Of its pipe. Supports can be placed again, so they are no reason to move it.
    pub fault: Option<Fault>,
    sound_supports: Vec<Support>,
}

impl OldRoute<'_> {
    /// The route without the supports that are at fault.
    pub fn sound_part(&self) -> Route {
        Route { supports: self.sound_supports.clone(), ..self.route.clone() }
    }
}

/// Warnings that an earlier layout keeps less than the user must have meant it to.
pub fn doubts_about_keeping(diagram: &Diagram, old: &Layout) -> Vec<String> {
    let routed: HashSet<&str> = old.routes.iter().map(|route| &*route.branch).collect();
    let (matched, new): (Vec<&Branch>, Vec<&Branch>) =
        diagram.branches().map(|(_, branch)| branch).partition(|branch| routed.contains(&*branch.id));
    let is_foreign = matched.is_empty() && !new.is_empty();
    let foreign = is_foreign.then(|| "nothing is kept, as the old layout has no route of any branch here".to_owned());
    let locked = new.iter().filter(|branch| branch.locked);
    let locked = locked.map(|branch| format!("{} is locked, but has no old route, so it is routed afresh", branch.id));
    foreign.into_iter().chain(locked).collect()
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
    let old_route =
        |branch: &&Branch| Some(OldRoute { route: by_id.get(&*branch.id)?, fault: None, sound_supports: Vec::new() });
    let mut judged: Vec<Option<OldRoute>> = branches.iter().map(old_route).collect();
    // A route that cannot be read hides its clashes, so the rest are checked again without it.
    loop {
        let standing = || judged.iter().map(|old| old.as_ref().filter(|old| old.fault.is_none()));
        let is_standing: Vec<bool> = standing().map(|old| old.is_some()).collect();
        let routes = standing().flatten().map(|old| old.route.clone()).collect();
        let mut layout = Layout { routes, name: String::new(), explanations: Vec::new(), ..*old };
        let verdict = if diagram.rules.profile.values().has_general_pipe {
            drop_rejected_supports(diagram, structure, &mut layout)
        } else {
            verify(diagram, structure, &layout)
        };
        let at_fault = |fault: &Violation| fault.branches.iter().filter_map(|id| numbers.get(&**id).copied()).collect();
        let mut faults: Vec<(BTreeSet<usize>, &Violation)> =
            verdict.faults().map(|fault| (at_fault(fault), fault)).collect();
        faults.retain(|(branches, _)| !branches.is_empty() && branches.iter().all(|&branch| is_standing[branch]));
        if faults.is_empty() {
            let standing = judged.iter_mut().flatten().filter(|old| old.fault.is_none());
            standing.zip(layout.routes).for_each(|(old, route)| old.sound_supports = route.supports);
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
