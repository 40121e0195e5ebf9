//! Pipe against pipe: rules 4 and 9.

use wdp_model::{Diagram, Pipeline, Rules};

use crate::gaps::{Gap, MEETING, Other, lookout};
use crate::geometry::{Approach, Line, Shape, TOLERANCE, is_on};
use crate::path::Path;
use crate::pieces::Pieces;
use crate::pipework::Piece;
use crate::violation::Rule;

pub(super) fn stretches(diagram: &Diagram) -> impl Iterator<Item = (&Pipeline, Line)> {
    diagram.pipelines.iter().flat_map(|main| main.points.windows(2).map(move |ends| (main, [ends[0], ends[1]])))
}

pub(super) fn widest_clearance(rules: &Rules) -> f64 {
    rules.service_clearances.iter().map(|rule| rule.distance).fold(rules.clearance, f64::max)
}

/// Whether two straights of one branch end in the same fitting.
fn are_joined(a: &Piece, b: &Piece) -> bool {
    let (ours, theirs) = (a.path.ends(), b.path.ends());
    (0..2).any(|i| (0..2).any(|j| ours[i] == theirs[j] && (a.run == b.run || a.at_node[i] && b.at_node[j])))
}

pub(super) fn measure<'a>(diagram: &'a Diagram, pieces: &Pieces<'a>, gaps: &mut Vec<Gap<'a>>) {
    let rules = &diagram.rules;
    let (is_buildable, widest) = (rules.profile.values().has_fittings, widest_clearance(rules));
    let mut record = |rule, piece, other, paths: [&Path; 2], filled: f64, needed: f64| {
        let limit = (filled + needed - TOLERANCE).max(MEETING);
        let within = if rule == Rule::Clearance { lookout(filled + needed) } else { limit };
        if let Some(approach @ Approach { distance, .. }) = paths[0].nearest(paths[1], within) {
            gaps.push(Gap { rule, piece, other, approach, filled, needed, is_broken: distance < limit });
        }
    };

    for (number, ours, piece) in pieces.all() {
        let reach = piece.path.bounds().grown(lookout(ours.outer_radius() + widest));
        pieces.touching(&reach, |other_number, theirs, other| {
            if other_number <= number {
                return;
            }
            let are_straights = piece.straight().is_some() && other.straight().is_some();
            let neighbour = Other::Branch(theirs.id());
            if other_number.0 != number.0 {
                // An arc is measured against the pipe that is there, not against the corner that an elbow cuts off.
                let paths = if are_straights { [&piece.path, &other.path] } else { [&piece.built, &other.built] };
                let needed = rules.clearance_between(ours.service(), theirs.service());
                record(Rule::Clearance, number, neighbour, paths, ours.outer_radius() + theirs.outer_radius(), needed);
            } else if is_buildable && are_straights && !are_joined(piece, other) {
                let filled = 2.0 * ours.branch.size.radius;
                record(Rule::SelfContact, number, neighbour, [&piece.path, &other.path], filled, 0.0);
            }
        });
    }

    for (main, stretch) in stretches(diagram) {
        let reach = stretch.bounds().grown(lookout(main.size.outer_radius() + widest));
        pieces.touching(&reach, |number, ours, piece| {
            let (neighbour, paths) = (Other::Main(&main.id), [&piece.path, &Path::Line(stretch)]);
            if !std::ptr::eq(ours.pipeline, main) {
                let needed = rules.clearance_between(ours.service(), main.service.as_deref());
                record(
                    Rule::Clearance,
                    number,
                    neighbour,
                    paths,
                    ours.outer_radius() + main.size.outer_radius(),
                    needed,
                );
            } else if is_buildable
                && let Some(ends) = piece.straight()
                && !(ends.contains(&ours.tap) && is_on(ours.tap, stretch))
            {
                record(Rule::SelfContact, number, neighbour, paths, ours.branch.size.radius + main.size.radius, 0.0);
            }
        });
    }
}
