//! The distances that were measured: those that break a rule, and the tightest that don't.

use std::collections::HashSet;

use wdp_model::{Bounds, Clearance, ComponentKind, OrderBy};

use crate::geometry::{Approach, TOLERANCE};
use crate::path::Path;
use crate::violation::{Rule, Violation, millimetres};

/// Centrelines nearer than this meet.
pub(super) const MEETING: f64 = TOLERANCE / 2.0;

const TIGHTEST_LISTED: usize = 20;

/// What a branch comes near to.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Other<'a> {
    Branch(&'a str),
    Main(&'a str),
    Obstacle(&'a str),
    Part(&'a str),
    Zone(&'a str),
}

/// What part of a branch comes near.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Straight,
    Elbow,
    Component(ComponentKind, &'a str),
    /// Of this nozzle.
    Flange(&'a str),
}

pub(super) struct Gap<'a> {
    pub rule: Rule,
    /// Indices of the pipework and of its piece.
    pub piece: (usize, usize),
    pub other: Other<'a>,
    /// From the centreline.
    pub approach: Approach,
    /// The part of that distance which is pipe, insulation or meshing error.
    pub filled: f64,
    /// The gap that the rule asks for.
    pub needed: f64,
    pub is_broken: bool,
}

/// How far beyond a limit to look, so that gaps that are nearly tight get listed too.
pub(super) fn lookout(limit: f64) -> f64 {
    1.25 * limit + TOLERANCE
}

/// Where a pipe whose centreline must stay `limit` from a box fails to. It may touch the box when `limit` is 0.
pub(super) fn intrusion(path: &Path, bounds: &Bounds, limit: f64) -> Option<Approach> {
    let entry = path.entry_into(bounds).map(|at| Approach { distance: 0.0, at });
    entry.or_else(|| path.nearest(bounds, limit - TOLERANCE))
}

impl<'a> Other<'a> {
    pub fn kind_and_id(self) -> (&'static str, &'a str) {
        match self {
            Self::Branch(id) => ("branch", id),
            Self::Main(id) => ("main", id),
            Self::Obstacle(id) => ("obstacle", id),
            Self::Part(id) => ("part", id),
            Self::Zone(id) => ("keep-out zone", id),
        }
    }
}

impl Gap<'_> {
    fn found(&self) -> f64 {
        self.approach.distance - self.filled
    }

    fn violation(&self, (id, subject): (&str, Subject<'_>)) -> Violation {
        let (kind, other) = self.other.kind_and_id();
        let is_own = self.other == Other::Branch(id);
        let (subject, itself) = match subject {
            Subject::Straight => (format!("branch {id}"), "itself"),
            Subject::Elbow => (format!("an elbow of branch {id}"), "itself"),
            Subject::Component(kind, id) => (format!("the body of {} {id}", kind.name()), "its own branch"),
            Subject::Flange(id) => (format!("the flange at {id}"), "its own branch"),
        };
        let object = if is_own { itself.to_owned() } else { format!("{kind} {other}") };
        let (found, needed) = (millimetres(self.found()), millimetres(self.needed));
        let message = if self.approach.distance < MEETING {
            format!("{subject} runs into {object}")
        } else if found < 0.0 {
            format!("{subject} overlaps {object} by {}", -found)
        } else {
            format!("{subject} is {found} from {object}, but needs {needed}")
        };
        let mut branches = vec![id];
        if matches!(self.other, Other::Branch(other) if other != id) {
            branches.push(other);
        }
        Violation::new(self.rule, &branches, Some(self.approach.at), message)
    }
}

/// Reports the worst gap between each piece and each other thing, and returns the tightest clearances.
/// `describe` gives a piece's branch and what it is.
pub(super) fn settle<'a>(
    mut gaps: Vec<Gap<'_>>,
    describe: impl Fn((usize, usize)) -> (&'a str, Subject<'a>),
    violations: &mut Vec<Violation>,
) -> Vec<Clearance> {
    let spare = |gap: &Gap<'_>| millimetres(gap.found() - gap.needed);
    gaps.order_by(|a, b| spare(a).total_cmp(&spare(b)).then((a.piece, a.other).cmp(&(b.piece, b.other))));
    let mut reported = HashSet::new();
    for gap in gaps.iter().filter(|gap| gap.is_broken && reported.insert((gap.piece, gap.other))) {
        violations.push(gap.violation(describe(gap.piece)));
    }
    let mut listed = HashSet::new();
    let clearances = gaps.iter().filter(|gap| matches!(gap.rule, Rule::Clearance | Rule::Obstacle));
    clearances
        .filter(|gap| listed.insert((gap.piece.0, gap.other)))
        .take(TIGHTEST_LISTED)
        .map(|gap| Clearance {
            branch: describe(gap.piece).0.to_owned(),
            other: gap.other.kind_and_id().1.to_owned(),
            at: gap.approach.at,
            found: millimetres(gap.found()),
            needed: gap.needed,
        })
        .collect()
}
