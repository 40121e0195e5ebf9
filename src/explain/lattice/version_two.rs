//! Advice for what only version 2 of the diagram, and its `yard` profile, can say.

use wdp_model::Version;

use crate::route::lattice::Problem;

/// A sentence to add to an advice. `remedy` follows a subject, as in "can tap any stretch".
pub fn offer(problem: &Problem, remedy: &str) -> String {
    match problem.diagram.version {
        Version::One => format!(" Version 2 of the diagram (version=\"2\") {remedy}."),
        Version::Two | Version::Three => format!(" The yard profile {remedy}."),
    }
}

pub fn equipment(problem: &Problem, part: &str) -> String {
    offer(problem, &format!("lets a terminal end in its own equipment, with equipment=\"{part}\""))
}

/// Empty where nothing is in the way.
pub fn through_or_within(problem: &Problem, parts: &[&str]) -> String {
    parts.first().map_or(String::new(), |part| {
        let remedy = format!("can cut a hole, with <through parts=\"{part}\"/>, or run pipe inside, with <within>");
        offer(problem, &remedy)
    })
}

pub fn within(problem: &Problem, part: &str) -> String {
    offer(problem, &format!("lets pipe run inside a hollow part, with <within parts=\"{part}\"/>"))
}
