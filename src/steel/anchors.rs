//! Where there is steel to hang pipe from, and what it costs a route to stray from it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use wdp_geometry::{BoxTree, Line, Span, UP};
use wdp_model::vector::{Vector, distance, heading, reversed};
use wdp_model::{Bounds, Diagram, Point, ZoneEffect};

use super::Steel;
use super::sweep::{Probe, Sweep, merge};

const LARGEST_CELL: f64 = 120.0;
/// Cells are kept in cubic blocks with so many along a side, and are larger where a space would need too many blocks.
const BLOCK: usize = 16;
const MOST_BLOCKS: f64 = 1e6;
/// A straight is tested for steel at about this spacing.
const SAMPLE_STEP: f64 = 200.0;
/// Routes are planned for this share of the span, since a pipe or a fitting may be where a support was to go.
const PLANNED_SPAN: f64 = 0.8;
/// A bracket that needs no more than this share of the reach can slant past a neighbour.
const SLANTING_REACH: f64 = 0.7;
/// The extra cost of a millimetre that is out of reach of steel, and of one that is unsupported.
const STRAYING: f64 = 0.15;
const UNSUPPORTED: f64 = 7.0;

pub struct Anchors {
    pub reach: f64,
    is_bearer: Vec<bool>,
    keep_out: BoxTree<Bounds>,
    cell: f64,
    /// How far a search for steel need look.
    farthest: f64,
    origin: Point,
    counts: [usize; 3],
    /// The bits of each cell's [`Self::distance_at`]; 0 until it is first asked for.
    blocks: Vec<OnceLock<Vec<AtomicU32>>>,
}

impl Anchors {
    pub fn new(diagram: &Diagram, steel: &Steel, space: &Bounds) -> Option<Self> {
        let rule = diagram.rules.supports.as_ref()?;
        let keep_out = diagram.zones.iter().filter(|zone| zone.effect == ZoneEffect::KeepOut).map(|zone| zone.bounds);
        let thickest = diagram.branches().map(|(_, branch)| branch.size.outer_radius()).fold(0.0, f64::max);
        let counts = |cell: f64| space.size().map(|side| (side / cell / BLOCK as f64).floor() + 1.0);
        let mut cell = (rule.reach / 6.0).clamp(10.0, LARGEST_CELL);
        while counts(cell).iter().product::<f64>() > MOST_BLOCKS {
            cell *= 1.25;
        }
        let counts = counts(cell).map(|count| count as usize);
        Some(Self {
            reach: rule.reach,
            is_bearer: steel.parts.iter().map(|part| rule.parts.matches(part.name)).collect(),
            keep_out: BoxTree::new(keep_out.collect(), |zone| *zone),
            cell,
            farthest: rule.reach + thickest,
            origin: space.min,
            counts,
            blocks: (0..counts.iter().product()).map(|_| OnceLock::new()).collect(),
        })
    }

    pub fn is_bearer(&self, part: usize) -> bool {
        self.is_bearer[part]
    }

    pub fn crosses_keep_out(&self, from: Point, to: Point) -> bool {
        let (line, span) = (Line::new(from, heading(from, to)), (0.0, distance(from, to)));
        let mut crosses = false;
        let enters = |bounds: &Bounds| line.span_in(bounds, 0.0, span).is_some();
        self.keep_out.walk(&mut crosses, &|&crosses, bounds| !crosses && enters(bounds), &mut |crosses, zone| {
            *crosses |= enters(zone)
        });
        crosses
    }

    /// The distance to an anchor from the cell that holds a point. It is negative if no plumb rod would do.
    fn distance_at(&self, steel: &Steel, at: Point) -> f64 {
        let cell: [usize; 3] =
            std::array::from_fn(|i| (((at[i] - self.origin[i]) / self.cell) as usize).min(self.counts[i] * BLOCK - 1));
        let [block, place] = (0..3).fold([0, 0], |[block, place], i| {
            [block * self.counts[i] + cell[i] / BLOCK, place * BLOCK + cell[i] % BLOCK]
        });
        let known = &self.blocks[block].get_or_init(|| (0..BLOCK.pow(3)).map(|_| AtomicU32::new(0)).collect())[place];
        let mut away = f32::from_bits(known.load(Ordering::Relaxed));
        if away == 0.0 {
            let centre = std::array::from_fn(|i| self.origin[i] + (cell[i] as f64 + 0.5) * self.cell);
            away = self
                .nearest(steel, centre, self.farthest)
                .map_or(f32::MAX, |anchor| distance(anchor, centre).max(1.0) as f32);
            let is_plumb = |way: Vector| {
                steel.first_hit(&Line::new(centre, way), self.reach).is_some_and(|(_, part)| self.is_bearer[part])
            };
            away = if away == f32::MAX || is_plumb(UP) || is_plumb(reversed(UP)) { away } else { -away };
            known.store(away.to_bits(), Ordering::Relaxed);
        }
        f64::from(away)
    }

    /// Whether a pipe of this radius could be held here, whichever point of the cell it passes.
    pub fn can_hold(&self, steel: &Steel, at: Point, radius: f64) -> bool {
        self.distance_at(steel, at).abs() + 0.75 * self.cell <= self.reach + radius
    }

    /// Of two pipes side by side that are held from a wall, one is in the other's way, unless its bracket has reach
    /// to spare and can slant. So a stretch beside another pipe counts as unheld where only a long bracket would do.
    pub fn mark_screened(&self, steel: &Steel, line: &Line, sweep: &mut Sweep) {
        let is_screened = |&mut (first, last): &mut Span| {
            let (first, last) = (first.max(0.0), last.min(sweep.reach));
            first < last && -self.distance_at(steel, line.at((first + last) / 2.0)) > SLANTING_REACH * self.reach
        };
        let held = sweep.unheld.len();
        sweep.unheld.extend(sweep.beside.extract_if(.., is_screened));
        if sweep.unheld.len() > held {
            merge(&mut sweep.unheld);
        }
    }

    /// The nearest anchor within `reach` that no keep-out zone and no other part hides.
    pub fn nearest(&self, steel: &Steel, from: Point, reach: f64) -> Option<Point> {
        let is_in_sight = |foot: Point| {
            let hit = || steel.first_hit(&Line::between(from, foot), distance(from, foot));
            !self.crosses_keep_out(from, foot) && (from == foot || hit().is_none_or(|(_, part)| self.is_bearer[part]))
        };
        steel.nearest(from, reach, |part| self.is_bearer[part], is_in_sight)
    }

    /// Marks the stretches of a sweep that nothing could hold.
    pub fn sweep(&self, steel: &Steel, probe: &Probe, sweep: &mut Sweep) {
        let steps = (sweep.reach / SAMPLE_STEP).ceil().max(0.0) as usize;
        for (first, last) in (0..steps).map(|step| (step as f64 * SAMPLE_STEP, (step + 1) as f64 * SAMPLE_STEP)) {
            let last = last.min(sweep.reach);
            let is_held = sweep.held.iter().any(|held| held.0 <= last && first <= held.1);
            if !is_held && !self.can_hold(steel, probe.line.at((first + last) / 2.0), probe.radius) {
                match sweep.unheld.last_mut() {
                    Some(span) if span.1 == first => span.1 = last,
                    _ => sweep.unheld.push((first, last)),
                }
            }
        }
    }
}

/// The cost of the unheld stretches in a part of a sweep, and the length of pipe at its end since it was last held.
/// `unheld_before` is that length at its start.
pub fn cost_of_straying(unheld: &[Span], unheld_before: f64, (start, end): Span, span: f64) -> (f64, f64) {
    let excess = |length: f64| (length - PLANNED_SPAN * span).max(0.0);
    let (mut cost, mut at_end) = (0.0, 0.0);
    for &(first, last) in unheld.iter().skip_while(|unheld| unheld.1 <= start).take_while(|unheld| unheld.0 < end) {
        let (before, length) = (if first <= start { unheld_before } else { 0.0 }, last.min(end) - first.max(start));
        cost += STRAYING * length + UNSUPPORTED * (excess(before + length) - excess(before));
        at_end = if last >= end { before + length } else { 0.0 };
    }
    (cost, at_end)
}
