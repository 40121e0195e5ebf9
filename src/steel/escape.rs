//! Finds the nearest ways past a part that has stopped a pipe: round its edges, or through its openings.

use wdp_geometry::{BoxTree, Line, SPARE, clamped, main_axis};
use wdp_model::vector::{along, distance};
use wdp_model::{Bounds, Direction, OrderBy, Point};

use super::edges::Edges;
use super::rule_15::widest_edge;
use super::sweep::{Probe, Sweep};
use super::{Role, Steel};

const EDGES_TRIED: usize = 24;
const RIMS_TRIED: usize = 3;
/// A way past a part is tried for this many times the gap that the pipe keeps from it.
const DEPTH_IN_GAPS: f64 = 6.0;

/// A hole that is too near an edge is moved in so many steps, by up to twice the steel that it needs.
const HOLE_STEPS: u32 = 8;

/// The `count` boxes nearest to a point, of those that `counts` takes.
fn nearest_boxes(
    tree: &BoxTree<Bounds>,
    from: Point,
    farthest: f64,
    count: usize,
    counts: impl Fn(&Bounds) -> bool,
) -> Vec<Bounds> {
    let mut reach = farthest / 64.0;
    loop {
        let mut found: Vec<Bounds> =
            tree.near(&Bounds::at(from).grown(reach)).into_iter().copied().filter(&counts).collect();
        if found.len() >= count || reach >= farthest {
            found.order_by(|a, b| distance(clamped(from, a), from).total_cmp(&distance(clamped(from, b), from)));
            found.truncate(count);
            return found;
        }
        reach *= 4.0;
    }
}

impl Steel<'_> {
    /// The nearest points on each side from which a hole leaves enough steel, if the one at the probe's end does not.
    fn better_holes(&self, number: usize, probe: &Probe) -> Vec<Point> {
        let Role::Through(rules) = &probe.roles[number] else { return Vec::new() };
        let (from, way, edge) = (probe.end_point(), probe.line.way, widest_edge(rules));
        let is_free = |at: Point| {
            let (line, length) = (Line::new(along(at, way, -1.0), way), DEPTH_IN_GAPS * self.gap_for(probe.radius));
            let mut sweep = Sweep { reach: length, ..Sweep::default() };
            self.sweep_part(number, &Probe { line, length, ends: [None; 2], touches: [None; 2], ..*probe }, &mut sweep);
            sweep.blocker.is_none()
        };
        if edge == 0.0 || is_free(from) {
            return Vec::new();
        }
        let step = (2.0 * (probe.radius + edge) / f64::from(HOLE_STEPS)).ceil();
        let towards = |side: Direction| {
            let shifted = |shift: f64| along(from, side.vector(), shift);
            let mut free =
                (1..=HOLE_STEPS).map(|count| step * f64::from(count)).find(|&shift| is_free(shifted(shift)))?;
            let mut blocked = free - step;
            while free - blocked > 1.0 {
                let middle = ((free + blocked) / 2.0).floor();
                *(if is_free(shifted(middle)) { &mut free } else { &mut blocked }) = middle;
            }
            Some(shifted(free))
        };
        Direction::ALL.into_iter().filter(|side| side.axis() != main_axis(way)).filter_map(towards).collect()
    }

    /// Points beside the end of `probe` from which the same straight gets past the part.
    pub fn escapes(&self, number: usize, probe: &Probe) -> Vec<Point> {
        let (part, from) = (&self.parts[number], probe.end_point());
        let (gap, axis) = (self.gap_for(probe.radius) + SPARE, main_axis(probe.line.way));
        let mut sweep = Sweep::default();
        let mut gets_past = |at: Point| {
            let length = DEPTH_IN_GAPS * gap;
            sweep.reset(length);
            self.sweep_part(
                number,
                &Probe { line: Line::new(at, probe.line.way), length, ends: [None; 2], touches: [None; 2], ..*probe },
                &mut sweep,
            );
            sweep.blocker.is_none() && sweep.charges.is_empty()
        };
        let (mut outlines, mut rims) = (vec![part.bounds], Vec::new());
        if part.triangles.len() > 12 {
            let (edges, farthest) =
                (part.edges.get_or_init(|| Edges::of(&part.triangles)), part.bounds.diagonal() + gap);
            outlines.extend(nearest_boxes(&edges.sharp, from, farthest, EDGES_TRIED, |edge| edge.diagonal() > gap));
            let is_opening = |rim: &Bounds| (0..3).all(|i| i == axis || rim.size()[i] >= 2.0 * (gap - SPARE));
            rims = nearest_boxes(&edges.rims, from, farthest, RIMS_TRIED, |rim| is_opening(rim) && *rim != part.bounds);
        }

        let mut escapes = self.better_holes(number, probe);
        for (side, sign) in (0..3).filter(|&side| side != axis).flat_map(|side| [(side, -1.0), (side, 1.0)]) {
            let beyond = |outline: &Bounds| if sign > 0.0 { outline.max[side] + gap } else { outline.min[side] - gap };
            let round_the_part = sign * (beyond(&part.bounds) - from[side]);
            // A curved or sloping face has no edge to go by.
            let steps =
                (0..8).map(|doubling| gap * f64::from(1 << doubling)).filter(|&step| step < round_the_part / 2.0);
            let mut shifts: Vec<f64> =
                outlines.iter().map(|outline| sign * (beyond(outline) - from[side])).chain(steps).collect();
            shifts.retain(|&shift| shift > SPARE / 2.0);
            shifts.sort_by(f64::total_cmp);
            shifts.dedup_by(|next, kept| *next - *kept < SPARE);
            let shifted =
                |shift: f64| std::array::from_fn(|i| if i == side { from[i] + sign * shift } else { from[i] });
            escapes.extend(shifts.into_iter().map(shifted).find(|&at| gets_past(at)));
        }
        for rim in rims {
            let centre = rim.centre();
            let inset = |share: f64| -> Point {
                let room = |i: usize| share * (rim.size()[i] / 2.0 - gap).max(0.0);
                std::array::from_fn(|i| {
                    if i == axis { from[i] } else { from[i].clamp(centre[i] - room(i), centre[i] + room(i)) }
                })
            };
            escapes.extend([1.0, 0.7, 0.0].map(inset).into_iter().find(|&at| gets_past(at)));
        }
        escapes
    }
}
