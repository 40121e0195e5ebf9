//! Rule 24: the steel that is left round each hole.

use wdp_model::{Bounds, Point, Triangle};

use super::network::Network;
use super::obstacles::Crossing;
use super::steel::{Element, Steel};
use super::tolerance::ROUNDING;
use crate::geometry::{Shape, cross, distance, dot, gap_to, heading, minus, moved, normal_of};
use crate::index::Index;
use crate::seat::is_square;
use crate::violation::{Rule, Violation, millimetres};

/// A facet's side is an edge of its part if, this far beyond it, no facet is within half as much.
const STEP_OVER: f64 = 2.0;

pub(super) fn check(
    steel: &Steel<'_>,
    networks: &[Network<'_>],
    holes: &[Crossing<'_>],
    violations: &mut Vec<Violation>,
) {
    let straight = |hole: &Crossing<'_>| &networks[hole.straight.0].straights[hole.straight.1];
    let centre = |hole: &Crossing<'_>| straight(hole).point(hole.middle());
    let index = Index::new(holes.iter().map(|hole| Bounds::at(centre(hole)).grown(hole.radius + hole.edge)));
    for (position, hole) in holes.iter().enumerate() {
        let (id, at, reach) = (networks[hole.straight.0].id(), centre(hole), hole.radius + hole.edge);
        let mut report = |branches: &[&str], found: f64, what: String, needed: f64| {
            let (part, found) = (hole.part, millimetres(found));
            let message = format!("the hole for {id} in {part} is {found} from {what}, but needs {needed}");
            violations.push(Violation::new(Rule::Hole, branches, Some(at), message));
        };
        let around = Bounds::at(at).grown(reach);
        let parts = steel.near(&around).filter(|element| hole.edge > 0.0 && element.part.name == hole.part);
        let nearest = parts.map(|part| distance_to_edge(part, at, straight(hole).heading, reach)).fold(reach, f64::min);
        if nearest < reach - ROUNDING {
            report(&[id], nearest - hole.radius, "an edge".to_owned(), hole.edge);
        }
        for other in index.sorted(&around).into_iter().filter(|&other| other < position).map(|other| &holes[other]) {
            let (found, needed) = (distance(at, centre(other)) - hole.radius - other.radius, hole.edge.max(other.edge));
            if other.part == hole.part && other.straight != hole.straight && needed > 0.0 && found < needed - ROUNDING {
                let rival = networks[other.straight.0].id();
                report(&[id, rival][..1 + usize::from(rival != id)], found, format!("that for {rival}"), needed);
            }
        }
    }
}

/// To the nearest face that lies along the pipe, or the rim of an open mesh. One of `within` or more need not be exact.
fn distance_to_edge(part: &Element<'_>, at: Point, way: Point, within: f64) -> f64 {
    let near: Vec<&Triangle> = part.triangles_near(&Bounds::at(at).grown(within + 2.0 * STEP_OVER)).collect();
    let away = |face: &Triangle, from: Point| face.approach([from; 2], f64::INFINITY).distance;
    let mut nearest = within;
    for (face, normal) in near.iter().filter_map(|face| Some((face, normal_of(face)?))) {
        if !is_square(face, way) {
            nearest = nearest.min(away(face, at));
            continue;
        }
        let [a, b, c] = face.corners;
        for side in [[a, b], [b, c], [c, a]].into_iter().filter(|&side| gap_to(at, side) < within) {
            let (along, length) = (heading(side), distance(side[0], side[1]));
            // At a corner, the step could land on the facet round it.
            let inset = STEP_OVER.min(length / 2.0);
            let foot = moved(side[0], along, dot(minus(at, side[0]), along).clamp(inset, length - inset));
            let beyond = moved(foot, cross(along, normal), STEP_OVER);
            if near.iter().all(|other| away(other, beyond) > STEP_OVER / 2.0) {
                nearest = nearest.min(gap_to(at, side));
            }
        }
    }
    nearest
}
