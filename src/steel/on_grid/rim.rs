//! The steel's edges in the plane of a hole, which settle most of the hole far quicker than its triangles would.

use wdp_geometry::{Cuboid, PROOF_MARGIN, Spot, Ticks, larger, millimetres, other_axes, smaller, spot};

use super::Obstacles;
use super::item::{Shape, Source};
use super::voxels::Voxel;

type Flat = [f64; 2];

struct Edge {
    from: Flat,
    step: Flat,
    /// One over the squared length.
    scale: f64,
    source: Source,
}

pub struct Rim {
    across: [usize; 2],
    edges: Vec<Edge>,
    /// A centreline that is nearer to an edge is certainly blocked.
    reach: f64,
}

impl Edge {
    fn squared_distance(&self, at: Flat) -> f64 {
        let [u, v] = [at[0] - self.from[0], at[1] - self.from[1]];
        let share = smaller(larger((u * self.step[0] + v * self.step[1]) * self.scale, 0.0), 1.0);
        (u - share * self.step[0]).powi(2) + (v - share * self.step[1]).powi(2)
    }
}

impl Rim {
    /// `hole` is flat.
    pub fn new(obstacles: &Obstacles, hole: &Cuboid, gap: Ticks) -> Self {
        let axis = (0..3).min_by_key(|&axis| hole.side(axis)).unwrap_or(0);
        let mut found: Vec<([Spot; 2], Source)> = Vec::new();
        for item in obstacles.items.near(&hole.grown(gap).stretched(axis, 1 - gap).bounds()) {
            let Shape::Facet(facet) = item.shape else { continue };
            let [a, b, c] = facet.corners.map(spot);
            if facet.slack == 0.0 && [a, b, c].iter().all(|corner| corner[axis] == hole.min[axis]) {
                found.extend([[a, b], [b, c], [c, a]].map(|[from, to]| ([from.min(to), from.max(to)], item.source)));
            }
        }
        found.sort_unstable();
        found.dedup_by_key(|(ends, _)| *ends);
        let mut rim = Self { across: other_axes(axis), edges: Vec::new(), reach: millimetres(gap) - PROOF_MARGIN };
        for ([from, to], source) in found.into_iter().filter(|([from, to], _)| from != to) {
            let (from, to) = (rim.flat(from), rim.flat(to));
            let step = [to[0] - from[0], to[1] - from[1]];
            rim.edges.push(Edge { from, step, scale: (step[0].powi(2) + step[1].powi(2)).recip(), source });
        }
        rim
    }

    fn flat(&self, at: Spot) -> Flat {
        self.across.map(|axis| millimetres(at[axis]))
    }

    /// `None` unless the voxel's centre is blocked. Other steel may yet fill one that is called mixed.
    pub(super) fn classify(&self, voxel: &Cuboid) -> Option<Voxel> {
        let (centre, [low, high]) = (self.flat(voxel.centre()), [voxel.min, voxel.max].map(|corner| self.flat(corner)));
        let (mut least, mut nearest) = (self.reach.powi(2), None);
        for edge in &self.edges {
            let distance = edge.squared_distance(centre);
            if distance < least {
                (least, nearest) = (distance, Some(edge));
            }
        }
        let (edge, corners) = (nearest?, [low, high, [low[0], high[1]], [high[0], low[1]]]);
        let is_blocked = corners.iter().all(|&corner| edge.squared_distance(corner) < self.reach.powi(2));
        Some(if is_blocked { Voxel::Blocked(edge.source) } else { Voxel::Mixed { is_centre_blocked: true } })
    }
}
