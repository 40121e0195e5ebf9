//! Proves that a point is walled off, by flooding every voxel that a centreline might reach from it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashSet};

use wdp_geometry::{Cuboid, Spot, Ticks, moved};
use wdp_model::{Direction, OrderBy};

use super::Obstacles;
use super::item::Source;

const MOST_VOXELS: usize = 150_000;
const STEPS_FOR_A_FACE: usize = 600;

impl Obstacles<'_> {
    /// The parts that keep every centreline in `space` from getting from `start` to any goal, largest first.
    /// `None` when there may be a way.
    pub fn enclosure(&self, start: &Cuboid, goals: &[Cuboid], space: &Cuboid, gap: Ticks) -> Option<Vec<Source>> {
        // A voxel wider than the gap may reach across a sheet's blocked layer. That loses a proof, but makes none false.
        let side = gap.max(goals.iter().map(|goal| goal.manhattan_gap(start)).min()? / 100).max(1);
        let voxel = |index: Spot| {
            let min = index.map(|i| i * side);
            Cuboid { min, max: min.map(|low| low + side) }
        };
        let remoteness = |index: Spot| goals.iter().map(|goal| goal.manhattan_gap(&voxel(index))).min();
        let [low, high] = [start.min, start.max].map(|corner| corner.map(|v| v.div_euclid(side)));
        if (0..3).any(|axis| high[axis] - low[axis] > 50) {
            return None;
        }
        let rows = (low[2]..=high[2]).flat_map(|z| (low[1]..=high[1]).map(move |y| (y, z)));
        let starts: Vec<Spot> = rows.flat_map(|(y, z)| (low[0]..=high[0]).map(move |x| [x, y, z])).collect();
        let mut reached: HashSet<Spot> = starts.iter().copied().collect();
        let mut frontier: BinaryHeap<_> = starts.into_iter().map(|index| Reverse((remoteness(index), index))).collect();
        let mut walls: BTreeMap<Source, usize> = BTreeMap::new();
        while let Some(Reverse((left, index))) = frontier.pop() {
            if left == Some(0) || reached.len() > MOST_VOXELS || self.control.should_stop() {
                return None;
            }
            for next in Direction::ALL.map(|heading| moved(index, heading, 1)) {
                let face = voxel(index).between(&voxel(next)).intersection(space);
                let Some(face) = face.filter(|_| !reached.contains(&next)) else { continue };
                if let Some(fillers) = self.fillers(&face, gap, false, STEPS_FOR_A_FACE) {
                    fillers.into_iter().for_each(|source| *walls.entry(source).or_default() += 1);
                } else {
                    reached.insert(next);
                    frontier.push(Reverse((remoteness(next), next)));
                }
            }
        }
        let mut walls: Vec<(Source, usize)> = walls.into_iter().collect();
        walls.order_by_key(|&(_, faces)| Reverse(faces));
        Some(walls.into_iter().map(|(source, _)| source).collect())
    }
}
