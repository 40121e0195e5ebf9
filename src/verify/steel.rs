//! Pipes and access boxes against the structure's triangles.
//!
//! A deck has far more triangles than pipes, so it is the pipes that are indexed, and the triangles stream past.

use std::collections::BTreeMap;

use rayon::prelude::*;
use wdp_model::{Part, Point, Rules, Structure, Triangle};

use crate::boxes::is_at_exemption;
use crate::gaps::{Gap, Other, lookout};
use crate::geometry::{Shape, TOLERANCE, triangle_enters};
use crate::hairline::{self, Contact};
use crate::index::Index;
use crate::interior::blockers;
use crate::pieces::Pieces;
use crate::violation::{Rule, Violation};

const TRIANGLES_PER_TASK: usize = 4096;

/// Below this distance to keep, a pipe may lie on a surface, and distances cannot tell whether it passes through.
const HAIRLINE: f64 = 2.0 * TOLERANCE;

#[derive(Default)]
struct Findings<'a> {
    gaps: Vec<Gap<'a>>,
    /// By pipework, where it has no thickness.
    contacts: Vec<(usize, Contact<'a>)>,
    /// The number of an access box, and a part that enters it.
    entered: Vec<(usize, &'a str)>,
}

pub(super) fn check<'a>(
    rules: &Rules,
    structure: &'a Structure,
    pieces: &Pieces<'a>,
    gaps: &mut Vec<Gap<'a>>,
    violations: &mut Vec<Violation>,
) {
    if structure.parts.is_empty() {
        return;
    }
    let pipeworks = pieces.pipeworks;
    let access: Vec<_> = pipeworks
        .iter()
        .flat_map(|owner| owner.access_boxes.iter().map(move |&(valve, bounds)| (owner.id(), valve, bounds)))
        .collect();
    let access_index = Index::new(access.iter().map(|&(_, _, bounds)| bounds));
    let tasks: Vec<(&Part, &[Triangle])> = structure
        .parts
        .iter()
        .flat_map(|part| part.triangles.chunks(TRIANGLES_PER_TASK).map(move |triangles| (part, triangles)))
        .collect();
    let scan = |&(part, triangles): &(&'a Part, &'a [Triangle])| {
        let mut found = measure(part, triangles, pieces, rules.obstacle_clearance);
        for triangle in triangles {
            access_index.touching(&triangle.bounds(), |number| {
                if triangle_enters(triangle, &access[number].2) {
                    found.entered.push((number, &part.name));
                }
            });
        }
        found
    };
    let mut contacts: BTreeMap<usize, Vec<Contact<'_>>> = BTreeMap::new();
    let mut entered = BTreeMap::new();
    for found in tasks.par_iter().map(scan).collect::<Vec<_>>() {
        gaps.extend(found.gaps);
        found.contacts.into_iter().for_each(|(owner, contact)| contacts.entry(owner).or_default().push(contact));
        entered.extend(found.entered.into_iter().map(|(number, part)| (number, format!("is entered by part {part}"))));
    }

    // What touches no triangle is on one side of them all, so one point tells for a whole branch or box.
    let clear: Vec<_> =
        (0..pipeworks.len()).filter(|owner| !contacts.contains_key(owner)).map(|owner| &pipeworks[owner]).collect();
    let probes: Vec<Point> =
        clear.iter().map(|pipework| pipework.tap).chain(access.iter().map(|(_, _, bounds)| bounds.centre())).collect();
    let mut blockers = blockers(structure, &probes).into_iter();
    for (pipework, blocker) in clear.iter().zip(&mut blockers) {
        if let Some(blocker) = blocker {
            let message = format!("branch {} {blocker}", pipework.id());
            violations.push(Violation::new(Rule::Obstacle, &[pipework.id()], Some(pipework.tap), message));
        }
    }
    for (number, ((owner, valve, bounds), blocker)) in access.iter().zip(blockers).enumerate() {
        if let Some(fault) = entered.remove(&number).or(blocker.map(|blocker| blocker.to_string())) {
            let message = format!("the access box of valve {valve} {fault}");
            violations.push(Violation::new(Rule::Access, &[owner], Some(bounds.centre()), message));
        }
    }
    hairline::check(structure, pipeworks, &contacts, violations);
}

fn measure<'a>(part: &'a Part, triangles: &'a [Triangle], pieces: &Pieces<'a>, needed: f64) -> Findings<'a> {
    let mut found = Findings::default();
    let mut worst: BTreeMap<(usize, usize), Gap<'a>> = BTreeMap::new();
    for triangle in triangles {
        pieces.touching(&triangle.bounds().grown(triangle.slack), |number, pipework, piece| {
            let filled = pipework.outer_radius() + triangle.slack;
            let limit = filled + needed;
            if limit < HAIRLINE {
                if piece.path.nearest(triangle, hairline::REACH).is_some() {
                    found.contacts.push((number.0, Contact { piece: number.1, triangle, part: &part.name }));
                }
                return;
            }
            let exempt = limit + triangle.slack;
            let path = piece.short_of_terminals(exempt);
            let to_beat = worst.get(&number).map(|gap| gap.approach.distance - gap.filled + filled);
            let Some(approach) = path.nearest(triangle, to_beat.unwrap_or(lookout(limit))) else { return };
            let is_broken = approach.distance < limit - TOLERANCE;
            if !piece.sits_on(triangle, limit) && (is_broken || !is_at_exemption(piece, &path, &approach, exempt)) {
                let (rule, other) = (Rule::Obstacle, Other::Part(&part.name));
                worst.insert(number, Gap { rule, piece: number, other, approach, filled, needed, is_broken });
            }
        });
    }
    found.gaps.extend(worst.into_values());
    found
}
