//! Space that is certainly blocked. Bounds and proofs may remove this, and nothing else.
//!
//! It is found by splitting a box into ever smaller voxels until exact distances settle each one.

use std::collections::VecDeque;
use std::sync::Arc;

use super::outline::Plate;
use super::{Obstacles, Shape, Source};
use crate::grid::{Cuboid, Ticks, millimetres, other_axes, point, ticks};
use crate::partition::Partition;

/// The verifier forgives 0.001 mm, so a proof must have more than that in hand.
pub const PROOF_MARGIN: f64 = 0.002;
const MOST_VOXELS: usize = 30_000;

/// No centreline lies inside this box, except in its windows. A flat one cannot be crossed.
#[derive(Clone, Debug)]
pub struct Barrier {
    pub cuboid: Cuboid,
    pub windows: Vec<Cuboid>,
}

enum Voxel {
    Blocked(Source),
    Free,
    Mixed,
}

impl Barrier {
    /// What is too near a box: the box grown along each axis in turn.
    pub fn round_box(cuboid: &Cuboid, gap: Ticks) -> impl Iterator<Item = Self> {
        (0..if gap > 0 { 3 } else { 1 }).filter_map(move |axis| {
            let mut grown = *cuboid;
            grown.min[axis] -= gap;
            grown.max[axis] += gap;
            let flat_sides = (0..3).filter(|&axis| grown.side(axis) == 0).count();
            (flat_sides <= usize::from(gap > 0)).then_some(Self { cuboid: grown, windows: Vec::new() })
        })
    }
}

fn halves(cuboid: &Cuboid) -> [Cuboid; 2] {
    let axis = (0..3).max_by_key(|&axis| cuboid.side(axis)).unwrap_or(0);
    let (mut low, mut high) = (*cuboid, *cuboid);
    low.max[axis] = cuboid.centre()[axis];
    high.min[axis] = low.max[axis];
    [low, high]
}

impl Obstacles<'_> {
    /// `solids` also looks for the insides of solids, which costs a ray.
    fn classify(&self, voxel: &Cuboid, gap: Ticks, solids: bool) -> Voxel {
        let (centre, radius, gap) =
            (point(voxel.centre()), voxel.bounds().diagonal() / 2.0, millimetres(gap) - PROOF_MARGIN);
        let nearest =
            self.items.nearest(centre, gap.max(0.0) + radius + PROOF_MARGIN, &|item| item.farthest_from(centre));
        let corner =
            |bits: usize| point(std::array::from_fn(|i| if bits >> i & 1 == 0 { voxel.min[i] } else { voxel.max[i] }));
        let is_repeat = |bits: &usize| (0..3).any(|i| bits >> i & 1 == 1 && voxel.side(i) == 0);
        if let Some((distance, item)) = nearest {
            let within = |bits: usize| match item.shape {
                Shape::Block(block) if gap <= 0.0 => (0..3).all(|i| {
                    block.min[i] + PROOF_MARGIN < corner(bits)[i] && corner(bits)[i] < block.max[i] - PROOF_MARGIN
                }),
                _ => item.farthest_from(corner(bits)) < gap,
            };
            // The space near one item is convex, so it holds the voxel if it holds the corners.
            if distance + radius < gap || (0..8).filter(|bits| !is_repeat(bits)).all(within) {
                return Voxel::Blocked(item.source);
            }
        }
        let is_clear_of_surfaces =
            nearest.is_none_or(|(distance, _)| distance + gap > radius + PROOF_MARGIN && distance > 1.0);
        match (solids && is_clear_of_surfaces).then(|| self.solid_at(voxel.centre())).flatten() {
            Some(solid) => Voxel::Blocked(solid),
            None if nearest.is_none() => Voxel::Free,
            None => Voxel::Mixed,
        }
    }

    /// What fills the box so that no centreline can be anywhere in it, if that can be shown in `voxels` steps.
    pub fn fillers(&self, cuboid: &Cuboid, gap: Ticks, solids: bool, voxels: usize) -> Option<Vec<Source>> {
        let mut fillers = Vec::new();
        let mut queue = VecDeque::from([*cuboid]);
        for _ in 0..voxels {
            let Some(voxel) = queue.pop_front() else { break };
            match self.classify(&voxel, gap, solids) {
                Voxel::Blocked(source) if fillers.contains(&source) => {}
                Voxel::Blocked(source) => fillers.push(source),
                Voxel::Free => return None,
                Voxel::Mixed => match self.classify(&Cuboid::at(voxel.centre()), gap, solids) {
                    Voxel::Blocked(_) => queue.extend(halves(&voxel)),
                    Voxel::Free | Voxel::Mixed => return None,
                },
            }
        }
        queue.is_empty().then_some(fillers)
    }

    /// The barriers that reach into `window`.
    pub fn barriers(&self, window: &Cuboid, gap: Ticks) -> Vec<Arc<Barrier>> {
        let mut plates = self.plates.near(&window.bounds());
        let is_wide = |plate: &Plate| other_axes(plate.axis).iter().all(|&axis| plate.cuboid.side(axis) >= 2 * gap);
        plates.retain(|plate| plate.cuboid.touches(window) && is_wide(plate));
        plates.sort_by_key(|plate| (plate.axis, plate.cuboid.min[plate.axis], plate.cuboid));
        let mut chosen: Vec<&Plate> = Vec::new();
        for plate in plates {
            // A plate's second face adds nothing to its first.
            let hides = |known: &&Plate| {
                let reach = known.cuboid.grown(gap / 2);
                known.axis == plate.axis && reach.contains(plate.cuboid.min) && reach.contains(plate.cuboid.max)
            };
            if !chosen.iter().any(hides) {
                chosen.push(plate);
            }
        }
        let blocks = self.blocks.iter().map(|block| Cuboid::from_bounds(&block.bounds));
        let blocks: Vec<Cuboid> = blocks.filter(|block| block.grown(gap).touches(window)).collect();
        let sheets = chosen.into_iter().filter_map(|plate| plate.barrier.get(gap, || self.survey(plate, gap)));
        sheets.chain(blocks.iter().flat_map(|block| Barrier::round_box(block, gap)).map(Arc::new)).collect()
    }

    fn survey(&self, plate: &Plate, gap: Ticks) -> Option<Barrier> {
        if gap < ticks(0.1) {
            return None;
        }
        let mut cuboid = plate.cuboid.grown(gap * 3 / 5);
        (cuboid.min[plate.axis], cuboid.max[plate.axis]) = (plate.cuboid.min[plate.axis], plate.cuboid.min[plate.axis]);
        let mut doubtful = Vec::new();
        let mut queue = VecDeque::from([cuboid]);
        for _ in 0..MOST_VOXELS {
            let Some(voxel) = queue.pop_front() else { break };
            match self.classify(&voxel, gap, false) {
                Voxel::Blocked(_) => {}
                Voxel::Mixed if voxel.span() > gap / 10 => queue.extend(halves(&voxel)),
                Voxel::Free | Voxel::Mixed => doubtful.push(voxel),
            }
        }
        doubtful.extend(queue);
        let windows = clusters(doubtful, other_axes(plate.axis)[0]);
        (!windows.contains(&cuboid)).then_some(Barrier { cuboid, windows })
    }
}

/// The box round each set of voxels that touch.
fn clusters(mut voxels: Vec<Cuboid>, axis: usize) -> Vec<Cuboid> {
    voxels.sort_by_key(|voxel| voxel.min[axis]);
    let mut partition = Partition::new(voxels.len());
    for (at, voxel) in voxels.iter().enumerate() {
        let later = voxels.iter().enumerate().skip(at + 1).take_while(|(_, other)| other.min[axis] <= voxel.max[axis]);
        later.filter(|(_, other)| other.touches(voxel)).for_each(|(other, _)| partition.join(at, other));
    }
    partition.sets().iter().filter_map(|set| Cuboid::around(set.iter().map(|&at| voxels[at]))).collect()
}
