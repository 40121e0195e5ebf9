//! How an earlier layout differs, and where its pipes ran. `templates/report/model.js` has the same types.

use serde::Serialize;
use wdp_model::{Layout, NodeRole, Point};

use crate::diff::{BranchChange, difference};
use crate::export::text::rounded;
use crate::parts::LEAST_RADIUS;

/// Every pair here is old, then new.
#[derive(Serialize)]
pub struct Earlier<'a> {
    lengths: [f64; 2],
    unchanged: usize,
    changes: Vec<Change<'a>>,
}

#[derive(Serialize)]
struct Change<'a> {
    id: &'a str,
    kind: &'static str,
    lengths: [Option<f64>; 2],
    /// The old centreline, with its radius. The diagram may no longer have the branch, so no parts are made of it.
    segments: Vec<([Point; 2], f64)>,
    valves: Vec<Point>,
}

impl<'a> Earlier<'a> {
    /// Pipe with no thickness is given `nominal_radius`.
    pub fn of(old: &'a Layout, new: &'a Layout, nominal_radius: f64) -> Self {
        let difference = difference(old, new);
        Self {
            lengths: difference.totals.map(|tally| rounded(tally.length)),
            unchanged: difference.unchanged.len(),
            changes: difference.changes.iter().map(|change| Change::of(change, nominal_radius)).collect(),
        }
    }
}

impl<'a> Change<'a> {
    fn of(change: &BranchChange<'a>, nominal_radius: f64) -> Self {
        let (mut segments, mut valves) = (Vec::new(), Vec::new());
        if let Some(old) = change.routes[0] {
            for segment in old.runs.iter().flat_map(|run| &run.segments).filter(|segment| segment.length() > 0.0) {
                let radius = segment.radius.unwrap_or(old.radius);
                let radius = if radius >= LEAST_RADIUS { radius } else { nominal_radius };
                segments.push(([segment.from, segment.to], rounded(radius)));
            }
            valves.extend(
                old.nodes.iter().filter(|node| matches!(node.role, NodeRole::Component(_))).map(|node| node.at),
            );
        }
        let lengths = [0, 1].map(|side| change.routes[side].map(|_| rounded(change.tallies[side].length)));
        Self { id: change.id, kind: change.kind(), lengths, segments, valves }
    }
}
