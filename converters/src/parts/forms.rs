//! Gives each fitting its shape, and the frame that places it.

use wdp_model::vector::{Vector, along, degrees_between, dot, heading, reversed};
use wdp_model::{Direction, OrderBy, Point, tee_outlet};

use super::fittings::Corner;
use super::frame::Frame;
use super::part::PartKind;
use super::shape::{Limb, Shape};

/// Angles this many degrees apart are the same, even over the largest fitting.
const SAME_ANGLE: f64 = 0.005;

/// Where a branch has one size and follows the axes. `room` is the radius that is free round the centreline.
pub fn square(kind: PartKind, centre: Point, corner: &Corner, room: f64) -> (Shape, Frame) {
    let (ways, takeout, radius) = (&corner.ways, corner.ports[0].takeout, corner.ports[0].size.radius);
    match kind {
        PartKind::Elbow => {
            (Shape::elbow(takeout, radius, 90.0), Frame { origin: centre, x: reversed(ways[0]), y: ways[1] })
        }
        PartKind::Tee => {
            let outlet = tee_outlet([ways[0], ways[1], ways[2]]);
            (Shape::tee(takeout, radius), Frame { origin: centre, x: ways[(outlet + 1) % 3], y: ways[outlet] })
        }
        PartKind::Junction => {
            let used = Direction::ALL.into_iter().filter(|port| ways.iter().any(|&way| dot(way, port.vector()) > 0.5));
            (Shape::junction(takeout, radius, room, used.collect()), Frame::at(centre))
        }
        _ => (Shape::tap(takeout, radius), Frame::along(along(centre, ways[0], takeout / 2.0), ways[0])),
    }
}

pub fn general(kind: PartKind, centre: Point, corner: &Corner) -> (Shape, Frame) {
    let (ways, takeout, radius) = (&corner.ways, corner.ports[0].takeout, corner.ports[0].size.radius);
    match kind {
        PartKind::Elbow => {
            let frame = Frame::towards(centre, reversed(ways[0]), ways[1]);
            match Shape::elbow(takeout, radius, tidy(180.0 - degrees_between(ways[0], ways[1]), 1e3)) {
                Shape::Ball { .. } => (hub(corner, &frame), frame),
                arc => (arc, frame),
            }
        }
        PartKind::Tee => tee(centre, corner),
        PartKind::Junction => (hub(corner, &Frame::at(centre)), Frame::at(centre)),
        _ => square(kind, centre, corner, 0.0),
    }
}

/// Drops the noise of rounded coordinates, so that like fittings share one shape.
fn tidy(value: f64, steps: f64) -> f64 {
    (value * steps).round() / steps + 0.0
}

fn largest_radius(corner: &Corner) -> f64 {
    corner.ports.iter().map(|port| port.size.radius).fold(0.0, f64::max)
}

fn limb(corner: &Corner, arm: usize, frame: &Frame) -> Limb {
    let port = &corner.ports[arm];
    let way = frame.turn_back(corner.ways[arm]).map(|v| tidy(v, 1e4));
    Limb { way: heading([0.0; 3], way), outline: vec![[0.0, port.size.radius], [port.takeout, port.size.radius]] }
}

/// A ball, with a pipe from its centre to each port.
fn hub(corner: &Corner, frame: &Frame) -> Shape {
    let limbs = (0..corner.ways.len()).map(|arm| limb(corner, arm, frame)).collect();
    Shape::Joined { ball: Some(largest_radius(corner)), limbs }
}

fn tee(centre: Point, corner: &Corner) -> (Shape, Frame) {
    let (ways, ports, radius) = (&corner.ways, &corner.ports, largest_radius(corner));
    let outlet = tee_outlet([ways[0], ways[1], ways[2]]);
    let mut run = [(outlet + 1) % 3, (outlet + 2) % 3];
    // The longer or else the larger end of the run is on x, whichever of them the flow comes from.
    run.order_by_key(|&arm| [ports[arm].takeout, ports[arm].size.radius].map(|size| (size * 1e3).round() as i64));
    let [back, front] = run.map(|arm| ports[arm]);
    let frame = Frame::towards(centre, ways[run[1]], ways[outlet]);
    let is_at = |arm: usize, angle: f64| (degrees_between(frame.x, ways[arm]) - angle).abs() <= SAME_ANGLE;
    if !is_at(run[0], 180.0) {
        return (hub(corner, &frame), frame);
    }
    let is_equal = ports.iter().all(|port| port.takeout == front.takeout && port.size.is_same_size(&front.size));
    if let (true, mitred @ Shape::Tee { .. }) = (is_equal && is_at(outlet, 90.0), Shape::tee(front.takeout, radius)) {
        return (mitred, frame);
    }
    // The run is full size where the outlet joins it, and narrows to an end that is smaller.
    let shoulder = |takeout: f64| takeout - (takeout - radius).clamp(0.2 * takeout, 0.4 * takeout);
    let mut outline = vec![[-back.takeout, back.size.radius]];
    outline.extend((back.size.radius < radius).then(|| [-shoulder(back.takeout), radius]));
    outline.extend((front.size.radius < radius).then(|| [shoulder(front.takeout), radius]));
    outline.push([front.takeout, front.size.radius]);
    let limbs = vec![Limb { way: [1.0, 0.0, 0.0], outline }, limb(corner, outlet, &frame)];
    (Shape::Joined { ball: None, limbs }, frame)
}

/// From the first radius to the second, along x.
pub fn reducer(length: f64, [first, second]: [f64; 2]) -> Shape {
    Shape::Turned([(-0.5, first), (-0.3, first), (0.3, second), (0.5, second)].map(|(x, r)| [x * length, r]).to_vec())
}

/// A gasket, or a weld-neck flange with its face at the back and its weld at the front. `rim` is the flange's radius.
pub fn mating(kind: PartKind, length: f64, radius: f64, rim: f64) -> Shape {
    let between = |share: f64| radius + share * (rim - radius);
    if kind == PartKind::Gasket {
        return Shape::Cylinder { length, radius: between(0.5) };
    }
    let outline = [(-0.5, rim), (-0.2, rim), (-0.2, between(0.25)), (0.35, radius), (0.5, radius)];
    Shape::Turned(outline.map(|(x, radius)| [x * length, radius]).to_vec())
}

/// The flow is along x and the spindle on y. A component at a slight bend lies between its two pipes' headings.
pub fn component_frame(centre: Point, [inlet, outlet]: [Vector; 2], spindle: Option<Vector>) -> Frame {
    let flow = heading(inlet, outlet);
    match spindle.filter(|&spindle| dot(spindle, flow).abs() < 0.5) {
        Some(spindle) => Frame::towards(centre, flow, spindle),
        None => Frame::along(centre, flow),
    }
}
