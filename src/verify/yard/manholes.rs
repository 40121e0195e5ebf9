//! Pipe through an opening that people may need to climb through.
//!
//! Seen along a straight, an opening is where faces that cross it at one place lie all round it but not on it.

use std::f64::consts::FRAC_PI_4;
use std::ops::RangeInclusive;

use rayon::prelude::*;
use wdp_model::{Diagram, OrderBy, Point, ZoneEffect};

use super::network::{Network, Straight};
use super::steel::{Element, Steel};
use crate::geometry::{Shape, cross, dot, heading, minus, moved, normal_of};
use crate::seat::is_square;
use crate::violation::place;

/// A manhole's width, each way.
const WIDTHS: RangeInclusive<f64> = 350.0..=900.0;
/// A plate carries on this far beyond an opening's edge. Pipes and frames that merely surround a place don't.
const LEAST_MARGIN: f64 = 50.0;
/// A plate is at least this long and this wide. Furniture and tanks have openings that nobody climbs through.
const SMALLEST_PLATE: f64 = 1000.0;
/// Facets this near along the pipe are of one face, which may be curved or rough.
const FACE_DEPTH: f64 = 5.0;
/// Two openings this near along the pipe are the sides of one.
const THICKEST_PLATE: f64 = 300.0;

/// A place in the plane across a straight, from its centreline.
type Flat = [f64; 2];

struct Facet<'a> {
    /// How far along the straight its plane crosses it.
    along: f64,
    corners: [Flat; 3],
    part: &'a str,
}

pub(super) fn warnings(diagram: &Diagram, steel: &Steel<'_>, networks: &[Network<'_>]) -> Vec<String> {
    let straights =
        networks.par_iter().flat_map_iter(|network| network.straights.iter().map(move |each| (network, each)));
    straights.flat_map_iter(|(network, straight)| along_straight(diagram, steel, network, straight)).collect()
}

fn along_straight(diagram: &Diagram, steel: &Steel<'_>, network: &Network<'_>, straight: &Straight) -> Vec<String> {
    let way = straight.heading;
    let upright = if way[2].abs() < 0.9 { [0.0, 0.0, 1.0] } else { [0.0, 1.0, 0.0] };
    let sideways = heading([[0.0; 3], cross(upright, way)]);
    let axes = [sideways, cross(way, sideways)];
    let facets = facets_across(steel, network, straight, axes);

    let (mut warnings, mut last) = (Vec::new(), f64::NEG_INFINITY);
    for face in facets.chunk_by(|a, b| b.along - a.along <= FACE_DEPTH) {
        let along = face[0].along;
        let Some((centre, widths, part)) = opening_in(face).filter(|_| along - last > THICKEST_PLATE) else { continue };
        last = along;
        let at = straight.point(along);
        let centre = moved(moved(at, axes[0], centre[0]), axes[1], centre[1]);
        let mut zones = diagram.zones.iter().filter(|zone| zone.effect == ZoneEffect::KeepOut);
        if !zones.any(|zone| zone.bounds.approach([centre; 2], f64::INFINITY).distance <= WIDTHS.start() / 2.0) {
            warnings.push(format!(
                "branch {} passes through an opening of {:.0} × {:.0} mm in {part}, at {}; \
                 if that is a manhole, give it a keep-out zone",
                network.id(),
                widths[0],
                widths[1],
                place(at)
            ));
        }
    }
    warnings
}

/// The square faces nearby whose planes cross a straight, in order along it.
fn facets_across<'a>(
    steel: &Steel<'a>,
    network: &Network<'_>,
    straight: &Straight,
    axes: [Point; 2],
) -> Vec<Facet<'a>> {
    let (start, reach) = (straight.line[0], straight.line.bounds().grown(*WIDTHS.end()));
    let mut facets = Vec::new();
    let nozzles = straight.joints.iter().filter_map(|&joint| network.nozzle(joint));
    let is_equipment = |name: &str| nozzles.clone().any(|nozzle| nozzle.equipment.matches(name));
    let is_plate =
        |element: &Element| element.bounds.size().iter().filter(|&&side| side >= SMALLEST_PLATE).count() >= 2;
    for element in steel
        .near(&reach)
        .filter(|each| is_plate(each) && !each.is_hollow_for(network.service()) && !is_equipment(&each.part.name))
    {
        for triangle in element.triangles_near(&reach).filter(|triangle| is_square(triangle, straight.heading)) {
            let Some(normal) = normal_of(triangle) else { continue };
            let along = dot(minus(triangle.corners[0], start), normal) / dot(straight.heading, normal);
            if along > 0.0 && along < straight.length {
                let corners = triangle.corners.map(|corner| axes.map(|axis| dot(minus(corner, start), axis)));
                facets.push(Facet { along, corners, part: &element.part.name });
            }
        }
    }
    facets.order_by(|a, b| a.along.total_cmp(&b.along));
    facets
}

/// The centre, the two widths and the part of a manhole round the centreline.
fn opening_in<'a>(face: &[Facet<'a>]) -> Option<(Flat, [f64; 2], &'a str)> {
    let (mut centre, mut widths) = ([0.0; 2], [0.0; 2]);
    // Pipe near a round edge sees only a short chord, so the first width is measured again from the middle.
    for axis in [0, 1, 0] {
        let edge = |sign: f64| Some(first_edge(face, centre, [0, 1].map(|i| if i == axis { sign } else { 0.0 }))?.0);
        let (ahead, behind) = (edge(1.0)?, edge(-1.0)?);
        centre[axis] += (ahead - behind) / 2.0;
        widths[axis] = ahead + behind;
    }
    if !widths.iter().all(|width| WIDTHS.contains(&width.round())) {
        return None;
    }
    let rim = |step: u8| {
        let way: Flat = (f64::from(step) * FRAC_PI_4).sin_cos().into();
        let (reach, part) = first_edge(face, centre, way)?;
        let beyond = [0, 1].map(|i| centre[i] + way[i] * (reach + LEAST_MARGIN));
        first_ahead(face, beyond, way).filter(|&(reach, _)| reach <= 0.0).map(|_| part)
    };
    let parts: Vec<&str> = (0..8).map(rim).collect::<Option<_>>()?;
    Some((centre, widths, parts[0]))
}

/// How far a ray goes to the face, and the part there. `None` if it starts on the face, or goes too far.
fn first_edge<'a>(face: &[Facet<'a>], from: Flat, way: Flat) -> Option<(f64, &'a str)> {
    first_ahead(face, from, way).filter(|(reach, _)| *reach > 0.0 && reach <= WIDTHS.end())
}

/// The same for any ray. One that starts on the face has gone 0 or less.
fn first_ahead<'a>(face: &[Facet<'a>], from: Flat, way: Flat) -> Option<(f64, &'a str)> {
    let entry = |facet: &Facet<'a>| {
        let turned = facet.corners.map(|[x, y]| {
            let [x, y] = [x - from[0], y - from[1]];
            [x * way[0] + y * way[1], y * way[0] - x * way[1]]
        });
        let crossings =
            (0..3).map(|i| (turned[i], turned[(i + 1) % 3])).filter(|(a, b)| a[1] * b[1] <= 0.0 && a[1] != b[1]);
        let crossings = crossings.map(|(a, b)| a[0] + (b[0] - a[0]) * a[1] / (a[1] - b[1]));
        let (near, far) =
            crossings.fold((f64::INFINITY, f64::NEG_INFINITY), |(near, far), x| (near.min(x), far.max(x)));
        (far >= 0.0).then_some((near, facet.part))
    };
    face.iter().filter_map(entry).min_by(|a, b| a.0.total_cmp(&b.0))
}
