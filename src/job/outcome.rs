//! What a job gives back.

use std::collections::HashSet;
use std::path::PathBuf;
use std::time::Duration;

use wdp_verify::{Rule, Violation};

use super::options::{Profile, Status};

/// A layout as the verifier measured it. Lengths are in millimetres.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The diagram's name.
    pub name: String,
    /// The profile that the layout was checked under.
    pub profile: Profile,
    /// As the layout states it. See [`Outcome::is_valid`] for whether that is so.
    pub status: Status,
    pub length: f64,
    /// No layout of the routed branches that meets the rules and follows the axes is shorter.
    pub lower_bound: f64,
    /// The length, weighted by cost zones and hollow parts, plus the cost of the elbows and holes. Priced by size,
    /// each counts by the pipe's weight, and pockets and supports are added.
    pub cost: f64,
    /// No layout of the routed branches costs less. A layout that is priced by size states it. Otherwise only
    /// [`import`](crate::import) gives it, where there are costs and the profile is `buildable` or `paper`.
    pub cost_bound: Option<f64>,
    /// Whether the diagram has `pricing="size"`, under which the status and the gap are of the cost.
    pub priced_by_size: bool,
    pub elbows: usize,
    pub tees: usize,
    /// How many holes are to be cut in `through` parts.
    pub holes: usize,
    pub supports: usize,
    /// The length of pipe that is too far from any support.
    pub unsupported: f64,
    /// How many branches the diagram has.
    pub branches: usize,
    /// How many terminals the diagram has.
    pub terminals: usize,
    /// How many of them the layout connects.
    pub connected: usize,
    /// The ids of those [unrouted](Outcome::unrouted) branches that reach some of their terminals.
    pub partly_routed: Vec<String>,
    /// Every broken rule. After [`import`](crate::import), only unrouted branches and terminals are left here.
    pub violations: Vec<Violation>,
    /// Why branches are unrouted.
    pub explanations: Vec<Explanation>,
    pub warnings: Vec<String>,
    /// The files written.
    pub files: Vec<PathBuf>,
    /// Whether a time limit or a request to stop cut the search short.
    pub stopped: bool,
    /// The time that each stage took. The names may change between versions.
    pub stages: Vec<(&'static str, Duration)>,
    /// Counts of the solver's work. The names may change between versions.
    pub counts: Vec<(&'static str, u64)>,
}

/// Why one or more branches are unrouted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// A stable keyword, such as `terminals-too-close`.
    pub kind: String,
    /// The ids of the branches left unrouted for this reason.
    pub unrouted: Vec<String>,
    /// The ids of the nodes, branches, mains, obstacles and parts at fault.
    pub culprits: Vec<String>,
    /// Whether this proves that no complete layout exists.
    pub proved: bool,
    pub at: Option<[f64; 3]>,
    /// The distance that there is.
    pub found: Option<f64>,
    /// The distance that the rules ask for.
    pub needed: Option<f64>,
    pub message: String,
    /// A change that would help.
    pub advice: String,
}

impl Outcome {
    /// Whether every terminal is connected and no rule is broken.
    pub fn is_valid(&self) -> bool {
        self.violations.is_empty()
    }

    /// How much of the length might still be saved, from 0 to 1. Under the price by size, how much of the cost.
    pub fn gap(&self) -> f64 {
        let (bound, found) = match self.priced_by_size {
            true => (self.cost_bound.unwrap_or_default(), self.cost),
            false => (self.lower_bound, self.length),
        };
        if found > 0.0 { (1.0 - bound / found).clamp(0.0, 1.0) } else { 0.0 }
    }

    /// The ids of the branches that have no route, or none to some of their terminals. Each comes once.
    pub fn unrouted(&self) -> impl Iterator<Item = &str> {
        let unrouted = self.violations.iter().filter(|violation| violation.rule == Rule::NotRouted);
        let mut listed = HashSet::new();
        unrouted.flat_map(|violation| &violation.branches).map(String::as_str).filter(move |&id| listed.insert(id))
    }
}

impl Explanation {
    pub(super) fn of(explanation: wdp_model::Explanation) -> Self {
        let wdp_model::Explanation { kind, unrouted, culprits, proved, at, found, needed, message, advice } =
            explanation;
        Self { kind: kind.name().to_owned(), unrouted, culprits, proved, at, found, needed, message, advice }
    }
}
