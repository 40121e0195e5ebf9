//! What a layout measures, and whether it tells the truth of itself.

use wdp_model::{Clearance, Hole, Layout, Pocket, Status, Unsupported};

use crate::geometry;
use crate::violation::{Rule, Violation, millimetres};

/// What a layout measures, and what is wrong with it.
#[derive(Clone, Debug, Default)]
pub struct Verdict {
    /// In the order of the rules.
    pub violations: Vec<Violation>,
    pub length: f64,
    /// The objective: the length, weighted by cost zones and hollow parts, plus the cost of elbows, holes, pockets and
    /// supports.
    pub cost: f64,
    pub elbows: usize,
    pub tees: usize,
    /// The gaps with the least to spare, tightest first.
    pub tightest: Vec<Clearance>,
    pub holes: Vec<Hole>,
    pub unsupported: Vec<Unsupported>,
    /// The high and low points, in a layout of version 3.
    pub pockets: Vec<Pocket>,
    /// How many supports are sound.
    pub supports: usize,
    /// How many terminals are connected.
    pub connected: usize,
    /// The branches that have a route, but not to all their terminals.
    pub partly_routed: Vec<String>,
    /// What breaks no rule, but a designer should look at.
    pub warnings: Vec<String>,
}

impl Verdict {
    /// The violations other than unrouted branches, which an honest partial layout has too.
    pub fn faults(&self) -> impl Iterator<Item = &Violation> {
        self.violations.iter().filter(|violation| violation.rule != Rule::NotRouted)
    }

    pub fn unsupported_length(&self) -> f64 {
        self.unsupported.iter().fold(0.0, |sum, pipe| sum + geometry::distance(pipe.ends[0], pipe.ends[1]))
    }
}

/// Whether two totals are equal, given that each is a sum of rounded lengths.
pub(crate) fn totals_agree(stated: f64, measured: f64) -> bool {
    (stated - measured).abs() <= 0.01 + 1e-6 * measured
}

/// What a layout says of itself that the verdict shows to be untrue.
pub(crate) fn false_claims(layout: &Layout, verdict: &Verdict) -> Vec<String> {
    let mut claims = Vec::new();
    let (status, bound, length) = (layout.status.name(), layout.lower_bound, millimetres(verdict.length));
    let unrouted = verdict.violations.len() - verdict.faults().count();
    if layout.status.is_complete() && unrouted > 0 {
        claims.push(format!("the status is {status}, but not every branch is routed"));
    } else if !layout.status.is_complete() && unrouted == 0 {
        claims.push(format!("the status is {status}, but every branch is routed"));
    }
    // Totals mean nothing where some of the pipe could not be read.
    if verdict.violations.iter().any(|violation| matches!(violation.rule, Rule::Identity | Rule::Tree)) {
        return claims;
    }
    if !totals_agree(layout.length, verdict.length) {
        claims.push(format!("the stated length is {}, but the runs measure {length}", layout.length));
    }
    if let Some(cost) = layout.cost.filter(|&cost| !totals_agree(cost, verdict.cost)) {
        claims.push(format!("the stated cost is {cost}, but the runs cost {}", millimetres(verdict.cost)));
    }
    let unsupported = verdict.unsupported_length();
    if layout.unsupported.is_nan() || layout.unsupported < unsupported - 1.0 - 1e-3 * verdict.length {
        let (stated, measured) = (layout.unsupported, millimetres(unsupported));
        claims.push(format!("the stated unsupported length is {stated}, but {measured} is unsupported"));
    }
    if bound.is_nan() || bound > verdict.length + 0.01 {
        claims.push(format!("the lower bound {bound} is above the length {length}"));
    } else if let Some(bound) = layout.cost_bound {
        let cost = millimetres(verdict.cost);
        if bound.is_nan() || bound > verdict.cost + 0.01 {
            claims.push(format!("the cost bound {bound} is above the cost {cost}"));
        } else if layout.status == Status::Optimal && !totals_agree(bound, verdict.cost) {
            claims.push(format!("the status is optimal, but the cost {cost} is above the cost bound {bound}"));
        }
    } else if layout.status == Status::Optimal && !totals_agree(bound, verdict.length) {
        claims.push(format!("the status is optimal, but the length {length} is above the lower bound {bound}"));
    }
    claims
}
