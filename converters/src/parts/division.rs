//! Where to divide a pipe that is too long or too heavy for one spool.

use wdp_geometry::point_segment;
use wdp_model::vector::{along, distance, dot, heading, minus};
use wdp_model::{PipeSize, Point};

use super::pipework::Pipework;

/// A joint keeps this far from a plate, so that it can be made and seen,
pub const PLATE_ROOM: f64 = 100.0;
/// and this far from a support or an olet.
const SUPPORT_ROOM: f64 = 100.0;
/// A plate or support this near the centreline is on the pipe.
const ON_PIPE: f64 = 1.0;
/// Whatever it weighs, no shorter pipe is divided.
const SHORTEST_LIMIT: f64 = 400.0;

/// The middle of a plate that the branch passes through, and its thickness.
pub type Plate = (Point, f64);

/// The joints between two ends, as few as will do. Each is beside a plate if it can be, and else they are evenly spread.
/// `olets` has the place and the radius of each.
pub fn joints_in(
    pipework: &Pipework,
    [from, to]: [Point; 2],
    size: &PipeSize,
    plates: &[Plate],
    olets: &[(Point, f64)],
) -> Vec<Point> {
    let limits = &pipework.limits;
    let by_weight = limits.weight.zip(size.catalogue.and_then(|row| row.weight)).map(|(most, own)| 1000.0 * most / own);
    let longest = limits.finished_size()[0].min(by_weight.unwrap_or(f64::MAX).max(SHORTEST_LIMIT));
    let (length, way) = (distance(from, to), heading(from, to));
    if length <= longest {
        return Vec::new();
    }
    let closed = |at: Point, reach: f64| {
        let middle = dot(minus(at, from), way);
        (point_segment(at, [from, to]) <= ON_PIPE).then_some([middle - reach, middle + reach])
    };
    let plates: Vec<[f64; 2]> =
        plates.iter().filter_map(|&(at, thickness)| closed(at, thickness / 2.0 + PLATE_ROOM)).collect();
    let clamps = pipework.route.supports.iter().map(|support| (support.at, 0.0));
    let supports: Vec<[f64; 2]> =
        clamps.chain(olets.iter().copied()).filter_map(|(at, radius)| closed(at, radius + SUPPORT_ROOM)).collect();
    let is_clear = |at: &f64| plates.iter().chain(&supports).all(|&[first, last]| *at <= first || *at >= last);

    let (mut joints, mut reached) = (Vec::new(), 0.0);
    while length - reached > longest {
        let pieces = ((length - reached) / longest).ceil();
        let even = (reached + (length - reached) / pieces).floor();
        let allowed = reached + longest / 4.0..=(reached + longest).min(length - longest / 4.0);
        let nearest = |places: &mut dyn Iterator<Item = f64>| {
            let clear = places.filter(|at| allowed.contains(at)).filter(is_clear);
            clear.min_by(|a, b| (a - even).abs().total_cmp(&(b - even).abs()))
        };
        let edges = |&[first, last]: &[f64; 2]| [first.floor(), last.ceil()];
        let adds_no_piece = |at: &f64| length - at <= (pieces - 1.0) * longest;
        let anywhere = || plates.iter().chain(&supports).flat_map(edges).chain([even, even + 1.0]);
        reached = nearest(&mut plates.iter().flat_map(edges).filter(adds_no_piece))
            .or_else(|| nearest(&mut anywhere().filter(adds_no_piece)))
            .or_else(|| nearest(&mut anywhere()))
            .unwrap_or(even);
        joints.push(along(from, way, reached));
    }
    joints
}
