//! The structure and the diagram's obstacles, indexed for the solver's questions.
//!
//! `gap` is always the distance that a centreline must keep: outer radius plus `obstacle-clearance`.
//!
//! Once the job is stopped the index may be incomplete. From then on every grid edge is blocked and nothing is proved,
//! so no route and no proof rests on what is missing.

mod arc;
mod barrier;
mod blocking;
mod enclosure;
mod item;
mod line_memory;
mod opening;
mod outline;
mod panels;
mod rim;
mod seat;
mod voxels;
mod windows;

use std::collections::BTreeSet;

use wdp_geometry::{
    BoxTree, Cuboid, HAIR, PROOF_MARGIN, Spot, TICK_ROUNDING, Ticks, cylinder_is_near, millimetres, piercing, point,
    ticks, triangle_meets_box,
};
use wdp_model::vector::along;
use wdp_model::{Body, Bounds, Obstacle, OrderBy, Structure};

use crate::Control;
pub use arc::Bend;
pub use barrier::Barrier;
use item::{Item, Shape, facet_limit, limit};
pub use item::{Source, Stretch, block_gap, stretch_in_ticks};
pub use outline::{Opening, Outline};
use outline::{Outlines, Plate};
use panels::Coarse;
use seat::{Doubt, Role};
pub use seat::{Exit, GAPS_TO_CLEAR_A_SEAT};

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
            Shape::Block(block) => {
                straight.cylinder_gap(radius, &Cuboid::from_bounds(block)) < clearance - TICK_ROUNDING
            }
        })
    }

    /// Boxes that hold all the steel in `window`, each with whether it is steel all through.
    pub fn boxes_round_steel(&self, window: &Cuboid) -> Vec<(Cuboid, bool)> {
        let near = self.coarse.near(&window.bounds()).into_iter().filter(|(cuboid, _)| cuboid.touches(window));
        near.map(|&(cuboid, kind)| (cuboid, kind != Coarse::Voxel)).collect()
    }

    /// What enters the box, if anything. Touching it is allowed.
    pub fn intruder(&self, cuboid: &Cuboid) -> Option<Source> {
        let inner = cuboid.grown(-TICK_ROUNDING).bounds();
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
        let from = along(point(at), [0.0, 0.618_033_98, 0.414_213_56], 1e-4);
        let ray = Bounds { min: from, max: [f64::MAX, from[1], from[2]] };
        let mut inside = BTreeSet::new();
        self.items.walk(&mut inside, &|_, other| ray.overlaps(other), &mut |inside, item| {
            if let Shape::Facet(facet) = item.shape
                && piercing(&facet.corners, from).is_some_and(|x| x > from[0])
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

    /// How long a terminal's straight can be, up to `most`, and what ends it.
    pub fn reach_from_terminal(&self, exit: Exit, most: Ticks) -> (Ticks, Option<Source>) {
        let enter = |&(length, _): &(Ticks, Option<Source>), other: &Bounds| exit.straight(length).overlaps(other);
        let mut best = (most, None);
        self.items.walk(&mut best, &enter, &mut |best, item| {
            if let Some((near, _)) = exit.clash(item, exit.gap)
                && near < best.0
                && exit.role(item, Doubt::AgainstSeat) != Role::Seat
            {
                *best = (near, Some(item.source));
            }
        });
        best
    }

    /// Beyond this length no layout's straight is nearer to steel than its gap. It is at least the gap.
    ///
    /// A tap is the only fitting that may itself be too near a seat, so `may_end_in_tap` allows a longer stretch.
    pub fn exempt_length(&self, exit: Exit, may_end_in_tap: bool) -> Ticks {
        let (mut seated, mut longest) = (0, Ticks::MAX);
        for item in self.items.near(&exit.straight(GAPS_TO_CLEAR_A_SEAT * exit.gap)) {
            let Some((_, far)) = exit.clash(item, exit.gap) else { continue };
            let role = exit.role(item, Doubt::ForSeat);
            if role != Role::Obstacle {
                seated = seated.max(far);
            }
            let limit = match role {
                Role::Seat => None,
                Role::Ahead(depth) if may_end_in_tap => Some(ticks(depth)),
                _ => exit.clash(item, exit.gap - ticks(PROOF_MARGIN)).map(|(near, _)| near),
            };
            longest = limit.map_or(longest, |limit| longest.min(limit + HAIR));
        }
        seated.min(longest).max(exit.gap)
    }
}
