//! Pipes with no thickness and no clearance, which may lie on steel but not pass through it.
//!
//! Such a pipe is sound if each of its corners can be lifted off the steel by a hair, into one of the eight
//! octants, so that no line between them touches a triangle. Striking out the lifts that no neighbour can follow
//! decides that for a tree. This also catches a pipe that meets a sheet, runs along it and leaves on the other side.

use std::collections::BTreeMap;

use wdp_model::{Point, Structure, Triangle};

use crate::geometry::{Line, Shape, TOLERANCE, moved};
use crate::interior::blockers;
use crate::pipework::Pipework;
use crate::run::{Spot, point_of, spot_of};
use crate::violation::{Rule, Violation};

/// No lift reaches a triangle that is further away than this.
pub(super) const REACH: f64 = 4.0 * TOLERANCE;

const ALL_LIFTS: u8 = u8::MAX;

/// A triangle within reach of a piece.
pub(super) struct Contact<'a> {
    pub piece: usize,
    pub triangle: &'a Triangle,
    pub part: &'a str,
}

/// The steps differ between the axes, so that a lift also leaves a face that slopes at 45°.
fn lifted(spot: Spot, octant: usize) -> Point {
    let step = |axis: usize, size: f64| if octant >> axis & 1 == 0 { size } else { -size };
    moved(point_of(spot), [step(0, 1.13), step(1, 1.41), step(2, 1.79)], TOLERANCE)
}

struct Link<'a> {
    ends: [Spot; 2],
    /// For each lift of the first end, the lifts of the second that leave the line clear.
    clear: [u8; 8],
    part: Option<&'a str>,
}

pub(super) fn check(
    structure: &Structure,
    pipeworks: &[Pipework<'_>],
    contacts: &BTreeMap<usize, Vec<Contact<'_>>>,
    violations: &mut Vec<Violation>,
) {
    let networks: Vec<_> =
        contacts.iter().map(|(&owner, near)| (&pipeworks[owner], links(&pipeworks[owner], near))).collect();
    let probes: Vec<Point> =
        networks.iter().flat_map(|(pipework, _)| (0..8).map(|octant| lifted(spot_of(pipework.tap), octant))).collect();
    let blockers = blockers(structure, &probes);
    for ((pipework, links), blockers) in networks.iter().zip(blockers.chunks(8)) {
        let free = (0..8).filter(|&octant| blockers[octant].is_none()).fold(0, |all, octant| all | 1 << octant);
        let fault = match blockers[0] {
            Some(blocker) if free == 0 => Some((pipework.tap, blocker.to_string())),
            _ => crossing(links, spot_of(pipework.tap), free)
                .map(|(at, part)| (at, format!("passes through part {part}"))),
        };
        if let Some((at, fault)) = fault {
            let message = format!("branch {} {fault}", pipework.id());
            violations.push(Violation::new(Rule::Obstacle, &[pipework.id()], Some(at), message));
        }
    }
}

fn links<'a>(pipework: &Pipework<'_>, contacts: &[Contact<'a>]) -> Vec<Link<'a>> {
    let mut links = Vec::new();
    for (number, piece) in pipework.pieces.iter().enumerate() {
        let near: Vec<&Contact<'a>> = contacts.iter().filter(|contact| contact.piece == number).collect();
        let is_clear = |line: Line| near.iter().all(|contact| contact.triangle.approach(line, REACH).distance > 1e-7);
        for ends in piece.path.chords().into_iter().map(|chord| chord.map(spot_of)) {
            let clear = std::array::from_fn(|first| {
                let lifts = (0..8).filter(|&second| is_clear([lifted(ends[0], first), lifted(ends[1], second)]));
                lifts.fold(0, |all, second| all | 1 << second)
            });
            links.push(Link { ends, clear, part: near.first().map(|contact| contact.part) });
        }
    }
    links
}

/// A corner that is left with no lift, and the part to blame.
fn crossing<'a>(links: &[Link<'a>], tap: Spot, lifts_at_tap: u8) -> Option<(Point, &'a str)> {
    let mut lifts: BTreeMap<Spot, u8> = links.iter().flat_map(|link| link.ends).map(|end| (end, ALL_LIFTS)).collect();
    lifts.insert(tap, lifts_at_tap);
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for link in links {
            let Some(part) = link.part else { continue };
            let before = link.ends.map(|end| lifts[&end]);
            let mut after = [0, 0];
            for first in (0..8).filter(|&first| before[0] >> first & 1 == 1 && link.clear[first] & before[1] != 0) {
                after = [after[0] | 1 << first, after[1] | link.clear[first] & before[1]];
            }
            if after[0] == 0 {
                return Some((point_of(link.ends[0]), part));
            }
            has_changed |= after != before;
            lifts.extend(link.ends.into_iter().zip(after));
        }
    }
    None
}
