//! Finds the best rod from a place on a pipe to the steel.

use wdp_geometry::{Line, NUDGE, UP, is_level, rounded};
use wdp_model::vector::{Vector, along, distance, dot, heading, reversed, times, unit};
use wdp_model::{Clamp, OrderBy, Point};

use super::clearance::Clearance;
use crate::pipework::Straight;

/// What each kind of rod costs beyond a plumb hanger, in millimetres off the best place.
const STAND: f64 = 50.0;
const BRACKET: f64 = 100.0;
const SLANTING: f64 = 1500.0;
/// A rod with a thickness leaves its pipe at 30° or more.
const MOST_ALONG_PIPE: f64 = 0.866;
/// Where no usual rod will do, so many ways round the pipe are tried, each square to it and leaning both ways along it.
const FAN: usize = 24;
const FAN_LEANS: [f64; 5] = [0.0, 0.4, -0.4, 1.0, -1.0];

/// A plumb hanger is best, then a stand or a bracket, then any rod to the nearest steel. It comes with its cost, to
/// which `surcharge` adds; or which that forbids.
pub fn best_rod(
    clearance: &Clearance,
    straight: &Straight,
    at: Point,
    surcharge: impl Fn(&Clamp) -> Option<f64>,
) -> Option<(Clamp, f64)> {
    let (steel, anchors, radius) = (&clearance.traffic.problem.steel, clearance.anchors, straight.size.outer_radius());
    let (reach, pipe) = (anchors.reach + radius - NUDGE, straight.line.way);
    let nearest = anchors.nearest(steel, at, reach);
    let rod = |(way, cost): (Vector, f64)| {
        let line = Line::new(at, way);
        let length = match steel.first_hit(&line, reach) {
            Some((length, part)) => anchors.is_bearer(part).then_some(length)?,
            None => distance(at, nearest.filter(|&foot| heading(at, foot) == way)?),
        };
        let clamp = Clamp { at: at.map(rounded), anchor: line.at(length).map(rounded), heading: pipe, radius };
        let leaves_pipe = !clearance.is_thick() || dot(way, pipe).abs() <= MOST_ALONG_PIPE;
        leaves_pipe.then_some((clamp, cost + length / 2.0 + surcharge(&clamp)?))
    };
    let best = |ways: Vec<(Vector, f64)>| {
        let mut rods: Vec<(Clamp, f64)> = ways.into_iter().filter_map(rod).collect();
        rods.order_by(|a, b| a.1.total_cmp(&b.1));
        rods.into_iter().find(|(clamp, _)| clearance.is_rod_clear(clamp))
    };
    let has_fan = clearance.is_thick() && nearest.is_some();
    best(usual_ways(&straight.line, nearest.map(|foot| heading(at, foot))))
        .or_else(|| has_fan.then(|| best(fan(&straight.line)))?)
}

fn usual_ways(pipe: &Line, to_nearest: Option<Vector>) -> Vec<(Vector, f64)> {
    let [side, other] = pipe.across();
    let above = if is_level(pipe.way) { UP } else { other };
    let mut ways = vec![(above, 0.0), (reversed(above), STAND), (side, BRACKET), (reversed(side), BRACKET)];
    if let Some(way) = to_nearest {
        ways.push((way, SLANTING));
        for (up, aside) in [(1.0, 0.5), (1.0, 1.0), (-1.0, 0.5), (-1.0, 1.0)] {
            ways.extend([aside, -aside].map(|aside| (unit(along(times(above, up), side, aside)), SLANTING)));
        }
    }
    ways
}

fn fan(pipe: &Line) -> Vec<(Vector, f64)> {
    let [side, other] = pipe.across();
    let round = (0..FAN).map(|step| (std::f64::consts::TAU * step as f64 / FAN as f64).sin_cos());
    let square = round.map(|(sine, cosine)| along(times(side, cosine), other, sine));
    square.flat_map(|way| FAN_LEANS.map(|lean| (unit(along(way, pipe.way, lean)), SLANTING))).collect()
}
