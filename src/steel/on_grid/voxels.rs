//! Finds the space that is certainly blocked, by splitting a box into ever smaller voxels until exact distances settle
//! each one.

use std::collections::VecDeque;
use std::sync::Arc;

use wdp_geometry::{Cuboid, HAIR, PROOF_MARGIN, Ticks, millimetres, other_axes, point, ticks};
use wdp_model::OrderBy;

use super::Obstacles;
use super::barrier::Barrier;
use super::item::{Shape, Source};
use super::outline::Plate;

/// Where a barrier may be.
pub struct BarrierOutline<'a> {
    pub cuboid: Cuboid,
    /// `None` for an obstacle of the diagram, which has no windows.
    plate: Option<&'a Plate>,
    gap: Ticks,
}

pub(super) enum Voxel {
    Blocked(Source),
    Free,
    Mixed { is_centre_blocked: bool },
}

impl BarrierOutline<'_> {
    pub fn has_no_hole(&self) -> bool {
        self.plate.is_none_or(|plate| plate.gaps.is_empty())
    }
}

pub(super) fn halves(cuboid: &Cuboid) -> [Cuboid; 2] {
    let axis = (0..3).max_by_key(|&axis| cuboid.side(axis)).unwrap_or(0);
    let (mut low, mut high) = (*cuboid, *cuboid);
    low.max[axis] = cuboid.centre()[axis];
    high.min[axis] = low.max[axis];
    [low, high]
}

impl Obstacles<'_> {
    /// `solids` also looks for the insides of solids, which costs a ray.
    pub(super) fn classify(&self, voxel: &Cuboid, gap: Ticks, solids: bool) -> Voxel {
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
            None => Voxel::Mixed { is_centre_blocked: nearest.is_some_and(|(distance, _)| distance < gap) },
        }
    }

    /// What fills the box so that no centreline can be anywhere in it, if that can be shown in `voxels` steps.
    pub fn fillers(&self, cuboid: &Cuboid, gap: Ticks, solids: bool, voxels: usize) -> Option<Vec<Source>> {
        let mut fillers = Vec::new();
        let mut queue = VecDeque::from([*cuboid]);
        for _ in 0..voxels {
            let Some(voxel) = queue.pop_front() else { break };
            if self.control.is_overdue() {
                return None;
            }
            match self.classify(&voxel, gap, solids) {
                Voxel::Blocked(source) if fillers.contains(&source) => {}
                Voxel::Blocked(source) => fillers.push(source),
                Voxel::Free => return None,
                Voxel::Mixed { .. } => match self.classify(&Cuboid::at(voxel.centre()), gap, solids) {
                    Voxel::Blocked(_) => queue.extend(halves(&voxel)),
                    Voxel::Free | Voxel::Mixed { .. } => return None,
                },
            }
        }
        queue.is_empty().then_some(fillers)
    }

    /// The boxes of the barriers that may reach into `window`. It is finding their windows that takes time.
    pub fn barrier_outlines(&self, window: &Cuboid, gap: Ticks) -> Vec<BarrierOutline<'_>> {
        let mut plates = self.plates.near(&window.bounds());
        let is_wide = |plate: &Plate| other_axes(plate.axis).iter().all(|&axis| plate.cuboid.side(axis) >= 2 * gap);
        plates.retain(|plate| gap >= ticks(0.1) && plate.cuboid.touches(window) && is_wide(plate));
        plates.order_by_key(|plate| (plate.axis, plate.cuboid.min[plate.axis], plate.cuboid));
        let mut chosen: Vec<&Plate> = Vec::new();
        for plate in plates.into_iter().take_while(|_| !self.control.should_stop()) {
            // A plate's second face adds nothing to its first.
            let is_beside = |known: &&&Plate| {
                known.axis == plate.axis && known.cuboid.gap_along(&plate.cuboid, plate.axis) <= gap / 2
            };
            let hides = |known: &&Plate| {
                let reach = known.cuboid.grown(gap / 2);
                reach.contains(plate.cuboid.min) && reach.contains(plate.cuboid.max)
            };
            if !chosen.iter().rev().take_while(is_beside).any(hides) {
                chosen.push(plate);
            }
        }
        let sheets = chosen.into_iter().map(|plate| {
            let (mut cuboid, level) = (plate.cuboid.grown(gap * 3 / 5), plate.cuboid.min[plate.axis]);
            (cuboid.min[plate.axis], cuboid.max[plate.axis]) = (level, level);
            BarrierOutline { cuboid, plate: Some(plate), gap }
        });
        let blocks = self.blocks.iter().map(|block| Cuboid::from_bounds(&block.bounds));
        let blocks = blocks.filter(|block| block.grown(gap).touches(window));
        let blocks = blocks.flat_map(|block| Barrier::round_box(&block, gap).collect::<Vec<_>>());
        sheets.chain(blocks.map(|barrier| BarrierOutline { cuboid: barrier.cuboid, plate: None, gap })).collect()
    }

    /// `None` where one window would take in all of it, or the job has been stopped.
    pub fn barrier(&self, &BarrierOutline { cuboid, plate, gap }: &BarrierOutline) -> Option<Arc<Barrier>> {
        let Some(plate) = plate else { return Some(Arc::new(Barrier { cuboid, windows: Vec::new() })) };
        plate.barrier.get(gap, || Some(Barrier { cuboid, windows: self.windows(cuboid, plate, gap)? }))
    }

    /// Solid barriers of steel that a straight along `axis` breaks, the most telling kind only.
    pub fn barriers_against(
        &self,
        straight: &Cuboid,
        axis: usize,
        gap: Ticks,
        is_broken: impl Fn(&Barrier) -> bool,
    ) -> Vec<Barrier> {
        if self.blocker(straight, axis, gap).is_none() {
            return Vec::new();
        }
        let blocks = self.blocks.iter().map(|block| Cuboid::from_bounds(&block.bounds));
        let mut barriers: Vec<Barrier> =
            blocks.filter_map(|block| Barrier::against(straight, axis, &block, gap)).collect();
        let outlines = self.barrier_outlines(&straight.grown(gap), gap);
        let is_pierced = |outline: &&BarrierOutline| {
            outline.plate.is_some_and(|plate| plate.axis == axis) && outline.cuboid.touches(straight)
        };
        let sheets = outlines.iter().filter(is_pierced).filter_map(|outline| self.barrier(outline));
        barriers.extend(sheets.map(|sheet| Barrier::clone(&sheet).thickened(1)).filter(&is_broken));
        if barriers.is_empty() && gap > HAIR {
            let mut plates = self.plates.near(&straight.grown(gap).bounds());
            plates.order_by_key(|plate| (plate.cuboid.manhattan_gap(straight), -plate.cuboid.span(), plate.cuboid));
            let slab = |plate: &Plate| Barrier { cuboid: plate.cuboid, windows: plate.gaps.to_vec() }.thickened(gap);
            barriers.extend(
                plates.into_iter().filter(|plate| plate.cuboid.is_too_near(straight, gap)).map(slab).find(&is_broken),
            );
        }
        barriers
    }
}

#[cfg(test)]
mod tests {
    use wdp_model::{Body, Part, Structure, Triangle};

    use super::*;
    use crate::Control;

    /// A flat ring, from 100 to 400 mm round the origin.
    fn ring() -> Structure {
        let corner = |step: u32, radius: f64| {
            let (sine, cosine) = (f64::from(step % 24) * 15.0).to_radians().sin_cos();
            [radius * cosine, radius * sine, 0.0]
        };
        let halves = |step: u32| {
            let [a, b, c, d] =
                [corner(step, 100.0), corner(step, 400.0), corner(step + 1, 400.0), corner(step + 1, 100.0)];
            [[a, b, c], [a, c, d]].map(|corners| Triangle { corners, slack: 0.0 })
        };
        let part = Part { name: "ring".to_owned(), body: Body::Sheet, triangles: (0..24).flat_map(halves).collect() };
        Structure { parts: vec![part], ..Structure::default() }
    }

    #[test]
    fn the_windows_of_a_round_plate_hold_every_free_point() {
        let (structure, control, gap) = (ring(), Control::default(), ticks(20.0));
        let obstacles = Obstacles::new(&structure, &[], &control);
        let barrier = obstacles.barrier(&obstacles.barrier_outlines(&Cuboid::at([0; 3]), gap)[0]).unwrap();
        let is_open = |at| barrier.windows.iter().any(|window| window.contains(at));
        for at in (-137..=137).flat_map(|x| (-137..=137).map(move |y| [x, y, 0].map(|step| step * ticks(3.0)))) {
            assert!(is_open(at) || obstacles.nearest(at, gap).is_some(), "{at:?}");
        }
        assert!(!is_open([ticks(85.0), 0, 0]));
    }

    #[test]
    fn a_stopped_job_finds_no_barrier_and_no_free_edge() {
        let (structure, control, gap) = (ring(), Control::default(), ticks(20.0));
        let obstacles = Obstacles::new(&structure, &[], &control);
        let outlines = obstacles.barrier_outlines(&Cuboid::at([0; 3]), gap);
        control.stop();
        assert!(obstacles.barrier(&outlines[0]).is_none());
        let grid = crate::grid::Grid::new([0; 3].map(|_| vec![ticks(900.0), ticks(1000.0)]));
        let mut weights = [0; 3].map(|_| grid.field(1));
        obstacles.block_edges(&grid, gap, &mut weights);
        assert!(weights.iter().all(|weights| weights[0] == crate::grid::BLOCKED));
    }
}
