//! Pipe against the diagram's boxes: obstacles, zones and the valves' access boxes.

use wdp_model::{Bounds, Diagram, OrderBy, Zone, ZoneEffect};

use crate::gaps::{Gap, Other, intrusion, lookout};
use crate::geometry::{Approach, Line, Shape, TOLERANCE, boxes_overlap, distance, span_in};
use crate::index::Index;
use crate::path::Path;
use crate::pieces::Pieces;
use crate::pipes::stretches;
use crate::pipework::Piece;
use crate::seat::triangles_of;
use crate::violation::{Rule, Violation};

/// Whether a distance is only what the exemption at a terminal leaves, and so says nothing about tightness.
pub(super) fn is_at_exemption(piece: &Piece, checked: &Path, approach: &Approach, exempt: f64) -> bool {
    let mut ends = checked.ends().into_iter().zip(piece.to_terminal);
    ends.any(|(end, to_terminal)| to_terminal <= lookout(exempt) && distance(end, approach.at) <= exempt)
}

/// Whether a piece is too near a box only at the faces that its terminal sits on.
fn is_seated(piece: &Piece, bounds: &Bounds, limit: f64) -> bool {
    let (seats, others): (Vec<_>, Vec<_>) =
        triangles_of(bounds).into_iter().partition(|face| piece.sits_on(face, limit));
    let path = piece.short_of_terminals(limit);
    !seats.is_empty()
        && path.entry_into(bounds).is_none()
        && others.iter().all(|face| path.nearest(face, limit - TOLERANCE).is_none())
}

pub(super) fn measure<'a>(diagram: &'a Diagram, pieces: &Pieces<'a>, gaps: &mut Vec<Gap<'a>>) {
    let needed = diagram.rules.obstacle_clearance;
    for obstacle in &diagram.obstacles {
        pieces.touching(&obstacle.bounds, |number, pipework, piece| {
            let (filled, other) = (pipework.outer_radius(), Other::Obstacle(&obstacle.id));
            let limit = filled + needed;
            let path = piece.short_of_terminals(limit);
            let broken = intrusion(&path, &obstacle.bounds, limit);
            if broken.is_some() && is_seated(piece, &obstacle.bounds, limit) {
                return;
            }
            let near = || {
                path.nearest(&obstacle.bounds, lookout(limit)).filter(|at| !is_at_exemption(piece, &path, at, limit))
            };
            if let Some(approach) = broken.or_else(near) {
                let is_broken = broken.is_some();
                gaps.push(Gap { rule: Rule::Obstacle, piece: number, other, approach, filled, needed, is_broken });
            }
        });
    }
    for zone in diagram.zones.iter().filter(|zone| zone.effect == ZoneEffect::KeepOut) {
        pieces.touching(&zone.bounds, |number, pipework, piece| {
            let (rule, filled, other) = (Rule::KeepOut, pipework.outer_radius(), Other::Zone(&zone.id));
            if zone.applies_to(pipework.service())
                && let Some(approach) = intrusion(&piece.path, &zone.bounds, filled)
            {
                gaps.push(Gap { rule, piece: number, other, approach, filled, needed: 0.0, is_broken: true });
            }
        });
    }
}

/// Checks that no pipe, main or obstacle enters an access box.
pub(super) fn check_access(diagram: &Diagram, pieces: &Pieces<'_>, violations: &mut Vec<Violation>) {
    if pieces.pipeworks.iter().all(|pipework| pipework.access_boxes.is_empty()) {
        return;
    }
    let mains: Vec<_> = stretches(diagram).collect();
    let main_index = Index::new(mains.iter().map(|(main, line)| line.bounds().grown(main.size.outer_radius())));
    let obstacle_index = Index::new(diagram.obstacles.iter().map(|obstacle| obstacle.bounds));
    for owner in pieces.pipeworks {
        for (valve, bounds) in &owner.access_boxes {
            let mut intruders = Vec::new();
            pieces.touching(bounds, |_, pipework, piece| {
                let entry = intrusion(&piece.path, bounds, pipework.outer_radius());
                intruders.extend(entry.map(|entry| ("branch", pipework.id(), entry.at)));
            });
            main_index.touching(bounds, |stretch| {
                let (main, line) = mains[stretch];
                let entry = intrusion(&Path::Line(line), bounds, main.size.outer_radius());
                intruders.extend(entry.map(|entry| ("main", main.id.as_str(), entry.at)));
            });
            obstacle_index.touching(bounds, |position| {
                let obstacle = &diagram.obstacles[position];
                if boxes_overlap(&obstacle.bounds, bounds) {
                    intruders.push(("obstacle", obstacle.id.as_str(), bounds.centre()));
                }
            });
            intruders.order_by_key(|&(kind, id, _)| (kind, id));
            intruders.dedup_by_key(|&mut (kind, id, _)| (kind, id));
            for (kind, id, at) in intruders {
                let branches = [owner.id(), id];
                let at_fault = if kind == "branch" && id != owner.id() { &branches[..] } else { &branches[..1] };
                let message = format!("{kind} {id} enters the access box of valve {valve}");
                violations.push(Violation::new(Rule::Access, at_fault, Some(at), message));
            }
        }
    }
}

pub(super) struct CostZones<'a> {
    zones: &'a [Zone],
    index: Index,
}

impl<'a> CostZones<'a> {
    pub fn new(diagram: &'a Diagram) -> Self {
        Self { zones: &diagram.zones, index: Index::new(diagram.zones.iter().map(|zone| zone.bounds.grown(TOLERANCE))) }
    }

    /// Adds a line's length, each stretch weighted by the largest factor that applies to it: that of a zone, or of
    /// one of `spans`, which are fractions of the line.
    pub fn add_cost(&self, line: Line, service: Option<&str>, mut spans: Vec<([f64; 2], f64)>, total: &mut f64) {
        self.index.touching(&line.bounds(), |position| {
            let zone = &self.zones[position];
            if let ZoneEffect::Cost(factor) = zone.effect
                && zone.applies_to(service)
            {
                // Rounding must not move a pipe that lies in a face of the zone out of it.
                spans.extend(span_in(line, &zone.bounds.grown(TOLERANCE / 10.0)).map(|span| (span, factor)));
            }
        });
        let mut cuts: Vec<f64> = spans.iter().flat_map(|&(span, _)| span).chain([0.0, 1.0]).collect();
        cuts.sort_by(f64::total_cmp);
        for pair in cuts.windows(2) {
            let covering = spans.iter().filter(|([first, last], _)| *first <= pair[0] && pair[1] <= *last);
            let factor = covering.map(|&(_, factor)| factor).reduce(f64::max).unwrap_or(1.0);
            *total += factor * (pair[1] - pair[0]) * distance(line[0], line[1]);
        }
    }
}
