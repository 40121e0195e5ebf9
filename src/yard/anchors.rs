//! Where there is steel to hang pipe from, and what it costs a route to stray from it.

use wdp_converters::model::vector::{distance, heading};
use wdp_converters::model::{Bounds, Diagram, Point, ZoneEffect};

use super::geometry::{Line, Span};
use super::memo::Memo;
use super::steel::Steel;
use super::sweep::{Probe, Sweep};
use crate::obstacles::BoxTree;

const LARGEST_CELL: f64 = 120.0;
const CELLS_REMEMBERED: usize = 1 << 21;
/// A straight is tested for steel at about this spacing.
const SAMPLE_STEP: f64 = 200.0;
/// Routes are planned for this share of the span, since a pipe or a fitting may be where a support was to go.
const PLANNED_SPAN: f64 = 0.8;
/// The extra cost of a millimetre that is out of reach of steel, and of one that is unsupported.
const STRAYING: f64 = 0.15;
const UNSUPPORTED: f64 = 5.0;

pub struct Anchors {
    pub reach: f64,
    is_bearer: Vec<bool>,
    keep_out: BoxTree<Bounds>,
    cell: f64,
    /// How far a search for steel need look.
    farthest: f64,
    /// The distance from each cell's centre to an anchor, found when it is first asked for.
    distances: Memo<[i32; 3], f32>,
}

impl Anchors {
    pub fn new(diagram: &Diagram, steel: &Steel) -> Option<Self> {
        let rule = diagram.rules.supports.as_ref()?;
        let keep_out = diagram.zones.iter().filter(|zone| zone.effect == ZoneEffect::KeepOut).map(|zone| zone.bounds);
        let thickest = diagram.branches().map(|(_, branch)| branch.size.outer_radius()).fold(0.0, f64::max);
        Some(Self {
            reach: rule.reach,
            is_bearer: steel.parts.iter().map(|part| rule.parts.matches(part.name)).collect(),
            keep_out: BoxTree::new(keep_out.collect(), |zone| *zone),
            cell: (rule.reach / 6.0).clamp(10.0, LARGEST_CELL),
            farthest: rule.reach + thickest,
            distances: Memo::holding(CELLS_REMEMBERED),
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

    /// Whether a pipe of this radius could be held here, whichever point of the cell it passes.
    pub fn can_hold(&self, steel: &Steel, at: Point, radius: f64) -> bool {
        let cell = at.map(|value| (value / self.cell).floor() as i32);
        let away = self.distances.get(cell, || {
            let centre = cell.map(|index| (f64::from(index) + 0.5) * self.cell);
            let anchor = steel.nearest(
                centre,
                self.farthest,
                |part| self.is_bearer[part],
                |foot| !self.crosses_keep_out(centre, foot),
            );
            anchor.map_or(f32::MAX, |anchor| distance(anchor, centre) as f32)
        });
        f64::from(away) + 0.75 * self.cell <= self.reach + radius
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

/// The cost of a straight's unheld stretches as far as `end`, and the length of pipe there since it was last held.
/// `adrift` is that length at its start.
pub fn cost_of_straying(unheld: &[Span], adrift: f64, end: f64, span: f64) -> (f64, f64) {
    let excess = |length: f64| (length - PLANNED_SPAN * span).max(0.0);
    let (mut cost, mut at_end) = (0.0, 0.0);
    for &(first, last) in unheld.iter().take_while(|unheld| unheld.0 < end) {
        let (before, length) = (if first == 0.0 { adrift } else { 0.0 }, last.min(end) - first);
        cost += STRAYING * length + UNSUPPORTED * (excess(before + length) - excess(before));
        at_end = if last >= end { before + length } else { 0.0 };
    }
    (cost, at_end)
}
