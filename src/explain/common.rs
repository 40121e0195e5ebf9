//! The explanations that any engine may give.

use super::wording::list;
use wdp_model::{Branch, Diagram, Explanation, ExplanationKind as Kind};

use crate::problem::Fault;

/// `undone` ends "before it had". `None` where no branch is unrouted.
pub fn stopped(unrouted: &[&str], undone: &str) -> Option<Explanation> {
    let explanation = Explanation::new(Kind::Stopped, unrouted.iter().copied());
    let message = format!("The search was stopped before it had {undone}.");
    (!unrouted.is_empty()).then(|| explanation.say(message, "Allow more time."))
}

pub fn stopped_before_routing(unrouted: &[&str]) -> Option<Explanation> {
    stopped(unrouted, &format!("routed {}", list(unrouted)))
}

pub fn stopped_while_reading(diagram: &Diagram) -> Option<Explanation> {
    let unrouted: Vec<&str> = diagram.branches().map(|(_, branch)| &*branch.id).collect();
    let message = "The job was stopped while it was reading the geometry, so nothing is routed.".to_owned();
    Some(Explanation { message, ..stopped(&unrouted, "")? })
}

pub fn locked_route_is_invalid(branch: &Branch, fault: &Fault) -> Explanation {
    let message = format!("{} is locked, but its old route no longer holds: {}.", branch.id, fault.cause);
    let explanation = Explanation::new(Kind::LockedRouteInvalid, [&*branch.id]).blaming([&*branch.id]);
    explanation.at(fault.at).say(message, "Unlock the branch, or undo the change.")
}
