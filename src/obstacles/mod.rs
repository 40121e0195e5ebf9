//! The structure and the diagram's obstacles, indexed for the solver's questions.
//!
//! `gap` is always the distance that a centreline must keep: outer radius plus `obstacle-clearance`.
//!
//! Once the job is stopped the index may be incomplete. From then on every grid edge is blocked and nothing is proved,
//! so no route and no proof rests on what is missing.

mod arc;
mod barrier;
mod blocking;
mod distance;
mod enclosure;
mod line_memory;
mod opening;
mod outline;
mod panels;
mod rim;
mod seat;
mod windows;

use std::collections::BTreeSet;

use wdp_converters::model::{Body, Bounds, Obstacle, Point, Structure, Triangle};
use wdp_converters::order::OrderBy;

pub use arc::Bend;
pub use barrier::{Barrier, PROOF_MARGIN};
pub use distance::{
    cylinder_is_near, point_triangle, segment_segment, segment_triangle, triangle_meets_box, triangle_shadow,
    unit_normal,
};
pub use opening::Opening;
pub use outline::Outline;
pub use seat::{Exit, GAPS_TO_CLEAR_A_SEAT};
pub use wdp_converters::model::BoxTree;

use crate::Control;
use crate::grid::{Cuboid, HAIR, Spot, TICKS_PER_MM, TOLERANCE, Ticks, millimetres, point};
use distance::{larger, smaller};
use outline::{Outlines, Plate};
use panels::Coarse;

pub struct Obstacles<'a> {
    structure: &'a Structure,
    blocks: &'a [Obstacle],
    control: &'a Control,
    items: BoxTree<Item<'a>>,
    outlines: BoxTree<Outline>,
    plates: BoxTree<Plate>,
    coarse: BoxTree<(Cuboid, Coarse)>,
    /// Tells this set's lines from another's in the threads' caches.
    serial: u64,
}

#[derive(Clone, Copy)]
struct Item<'a> {
    shape: Shape<'a>,
    source: Source,
}

#[derive(Clone, Copy)]
enum Shape<'a> {
    Facet(&'a Triangle),
    Block(&'a Bounds),
}

/// A part, or after the parts an obstacle of the diagram, by number.
pub type Source = u32;

/// A stretch of a line, without its ends.
pub type Stretch = (Ticks, Ticks);

fn limit(gap: Ticks) -> f64 {
    millimetres(gap - TOLERANCE)
}

/// Even a pipe with no thickness may not cross a sheet.
fn facet_limit(gap: Ticks, facet: &Triangle) -> f64 {
    limit(gap.max(HAIR)) + facet.slack
}

/// The same goes for a box with no thickness, which has no inside to keep out of.
pub fn block_gap(gap: Ticks, block: &Cuboid) -> Ticks {
    if (0..3).any(|axis| block.side(axis) < HAIR) { gap.max(HAIR) } else { gap }
}

/// Rounded outwards, by a tick at most.
pub fn stretch_in_ticks((low, high): (f64, f64)) -> Stretch {
    let (low, high) = (low * TICKS_PER_MM, high * TICKS_PER_MM);
    (low as Ticks - Ticks::from(low < 0.0), high as Ticks + Ticks::from(high > 0.0))
}

impl Item<'_> {
    /// Grown by the slack, so that walks need not know of it.
    #[inline]
    fn bounds(&self) -> Bounds {
        match self.shape {
            Shape::Facet(&Triangle { corners: [a, b, c], slack }) => {
                let (mut min, mut max) = (a, a);
                for axis in 0..3 {
                    min[axis] = smaller(smaller(a[axis], b[axis]), c[axis]) - slack;
                    max[axis] = larger(larger(a[axis], b[axis]), c[axis]) + slack;
                }
                Bounds { min, max }
            }
            Shape::Block(bounds) => *bounds,
        }
    }

    /// The true surface is no farther than this.
    fn farthest_from(&self, from: Point) -> f64 {
        match self.shape {
            Shape::Facet(facet) => distance::point_triangle(from, &facet.corners) + facet.slack,
            Shape::Block(bounds) => bounds.gap_squared(&Bounds { min: from, max: from }).sqrt(),
        }
    }

    fn shadow(&self, through: Spot, axis: usize, gap: Ticks) -> Option<Stretch> {
        match self.shape {
            Shape::Facet(facet) => {
                triangle_shadow(&facet.corners, point(through), axis, facet_limit(gap, facet)).map(stretch_in_ticks)
            }
            Shape::Block(bounds) => {
                let block = Cuboid::from_bounds(bounds);
                block.shadow(through, axis, block_gap(gap, &block))
            }
        }
    }
}

impl<'a> Obstacles<'a> {
    pub fn new(structure: &'a Structure, blocks: &'a [Obstacle], control: &'a Control) -> Self {
        let facets = structure.parts.iter().map(|part| part.triangles.iter().map(Shape::Facet).collect::<Vec<_>>());
        let items: Vec<Item> = facets
            .chain(blocks.iter().map(|block| vec![Shape::Block(&block.bounds)]))
            .zip(0..)
            .flat_map(|(shapes, source)| shapes.into_iter().map(move |shape| Item { shape, source }))
            .collect();
        let is_overdue = || control.is_overdue();
        let (items, Outlines { outlines, plates, coarse }) = rayon::join(
            || BoxTree::unless_stopped(items, Item::bounds, &is_overdue),
            || Outlines::of(structure, blocks, control),
        );
        Self {
            structure,
            blocks,
            control,
            items,
            outlines: BoxTree::unless_stopped(outlines, |outline| outline.cuboid.bounds(), &is_overdue),
            plates: BoxTree::unless_stopped(plates, |plate| plate.cuboid.bounds(), &is_overdue),
            coarse: BoxTree::unless_stopped(coarse, |(cuboid, _)| cuboid.bounds(), &is_overdue),
            serial: line_memory::next_serial(),
        }
    }

    pub fn name(&self, source: Source) -> &'a str {
        let (parts, source) = (&self.structure.parts, source as usize);
        parts.get(source).map_or_else(|| &self.blocks[source - parts.len()].id, |part| &part.name)
    }

    pub fn has_part(&self, name: &str) -> bool {
        self.structure.parts.iter().any(|part| part.name == name) || self.blocks.iter().any(|block| block.id == name)
    }

    pub fn has_meshes(&self) -> bool {
        !self.structure.parts.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.structure.parts.is_empty() && self.blocks.is_empty()
    }

    pub fn outlines_in(&self, window: &Cuboid) -> Vec<&Outline> {
        let mut outlines = self.outlines.near(&window.bounds());
        outlines.retain(|outline| outline.cuboid.touches(window));
        outlines.order_by_key(|outline| outline.cuboid);
        outlines
    }

    /// What a straight is too near, if anything.
    pub fn blocker(&self, straight: &Cuboid, axis: usize, gap: Ticks) -> Option<Source> {
        let (bounds, reach) = (straight.bounds(), limit(gap.max(HAIR)));
        let enter =
            |found: &Option<Source>, other: &Bounds| found.is_none() && bounds.gap_squared(other) < reach * reach;
        let mut found = None;
        self.items.walk(&mut found, &enter, &mut |found, item| {
            let crosses = |(low, high): Stretch| low < straight.max[axis] && straight.min[axis] < high;
            if enter(found, &item.bounds()) && item.shadow(straight.min, axis, gap).is_some_and(crosses) {
                *found = Some(item.source);
            }
        });
        found
    }

    /// `exits` are those of the terminals at the far ends of the elbow's straights, whose seats don't count.
    pub fn blocks_bend(&self, bend: &Bend, gap: Ticks, exits: &[Exit]) -> bool {
        let (bounds, reach) = (bend.bounds(), limit(gap.max(HAIR)));
        let enter = |&found: &bool, other: &Bounds| !found && bounds.gap_squared(other) < reach * reach;
        let mut found = false;
        self.items.walk(&mut found, &enter, &mut |found, item| {
            *found |= enter(found, &item.bounds())
                && match item.shape {
                    Shape::Facet(facet) => bend.is_too_near_triangle(&facet.corners, facet_limit(gap, facet)),
                    Shape::Block(block) => {
                        bend.is_too_near_box(block, limit(block_gap(gap, &Cuboid::from_bounds(block))))
                    }
                }
                && !exits.iter().any(|exit| exit.excuses_bend(item, bend));
        });
        found
    }

    /// Whether the cylinder of this radius round a straight comes nearer to steel than `clearance`.
    pub fn blocks_cylinder(&self, straight: &Cuboid, radius: Ticks, clearance: Ticks) -> bool {
        let ends = [straight.min, straight.max].map(point);
        self.items.near(&straight.grown(radius + clearance + HAIR).bounds()).into_iter().any(|item| match item.shape {
            Shape::Facet(facet) => {
                cylinder_is_near(ends, millimetres(radius), &facet.corners, facet_limit(clearance, facet))
            }
            Shape::Block(block) => straight.cylinder_gap(radius, &Cuboid::from_bounds(block)) < clearance - TOLERANCE,
        })
    }

    /// Boxes that hold all the steel in `window`, each with whether it is steel all through.
    pub fn boxes_round_steel(&self, window: &Cuboid) -> Vec<(Cuboid, bool)> {
        let near = self.coarse.near(&window.bounds()).into_iter().filter(|(cuboid, _)| cuboid.touches(window));
        near.map(|&(cuboid, kind)| (cuboid, kind != Coarse::Voxel)).collect()
    }

    /// What enters the box, if anything. Touching it is allowed.
    pub fn intruder(&self, cuboid: &Cuboid) -> Option<Source> {
        let inner = cuboid.grown(-TOLERANCE).bounds();
        let mut found = None;
        self.items.walk(&mut found, &|found, other| found.is_none() && inner.overlaps(other), &mut |found, item| {
            let enters = match item.shape {
                Shape::Facet(facet) => triangle_meets_box(&facet.corners, &inner.grown(facet.slack)),
                Shape::Block(block) => block.overlaps(&inner),
            };
            *found = found.or(enters.then_some(item.source));
        });
        found
    }

    /// The distance in millimetres to the nearest surface, if that is under `within`.
    pub fn nearest(&self, from: Spot, within: Ticks) -> Option<(f64, Source)> {
        let from = point(from);
        self.items
            .nearest(from, millimetres(within), &|item| item.farthest_from(from))
            .map(|(gap, item)| (gap, item.source))
    }

    /// The solid that holds a point that is clear of all surfaces, or the solid of air that fails to.
    ///
    /// A route never crosses a surface, so one such test serves a whole branch.
    pub fn solid_at(&self, at: Spot) -> Option<Source> {
        if self.control.is_overdue() {
            return None;
        }
        // The odd offsets keep the ray off the edges between triangles.
        let from = distance::along(point(at), [0.0, 0.618_033_98, 0.414_213_56], 1e-4);
        let ray = Bounds { min: from, max: [f64::MAX, from[1], from[2]] };
        let mut inside = BTreeSet::new();
        self.items.walk(&mut inside, &|_, other| ray.overlaps(other), &mut |inside, item| {
            if let Shape::Facet(facet) = item.shape
                && distance::piercing(&facet.corners, from).is_some_and(|x| x > from[0])
                && !inside.remove(&item.source)
            {
                inside.insert(item.source);
            }
        });
        let holder =
            |body: Body| inside.iter().copied().find(|&source| self.structure.parts[source as usize].body == body);
        holder(Body::Solid).or_else(|| {
            let air = self.structure.parts.iter().position(|part| part.body == Body::Air)?;
            holder(Body::Air).is_none().then_some(air as Source)
        })
    }
}
