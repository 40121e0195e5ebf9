//! What lies inside a closed mesh. Winding plays no part.

use wdp_geometry::BoxTree;
use wdp_model::{Bounds, Point, Triangle};

/// Rays run up from beside the point, so that they miss the edges and corners that round coordinates meet.
const SIDESTEP: [f64; 2] = [1.137e-5, 0.713e-5];
/// A volume is estimated from this many rays along each side.
const RAYS_ACROSS: usize = 12;

pub struct Interior {
    tree: BoxTree<usize>,
}

impl Interior {
    /// Each query must be given the same triangles.
    pub fn new(triangles: &[Triangle]) -> Self {
        let bounds = |&index: &usize| {
            let [a, b, c] = triangles[index].corners;
            Bounds::spanning(a, b).union(&Bounds::at(c))
        };
        Self { tree: BoxTree::new((0..triangles.len()).collect(), bounds) }
    }

    /// The answer for a point on the surface is arbitrary.
    pub fn contains(&self, triangles: &[Triangle], point: Point) -> bool {
        self.crossings_above(triangles, point).len() % 2 == 1
    }

    pub fn estimated_volume(&self, triangles: &[Triangle], bounds: &Bounds) -> f64 {
        let step = bounds.size().map(|side| side / RAYS_ACROSS as f64);
        let depth = |ray: usize| {
            let [x, y] = [(0, ray % RAYS_ACROSS), (1, ray / RAYS_ACROSS)]
                .map(|(axis, cell)| bounds.min[axis] + (cell as f64 + 0.5) * step[axis]);
            let mut heights = self.crossings_above(triangles, [x, y, f64::NEG_INFINITY]);
            heights.sort_by(f64::total_cmp);
            heights.as_chunks().0.iter().map(|[enters, leaves]| leaves - enters).sum::<f64>()
        };
        (0..RAYS_ACROSS * RAYS_ACROSS).map(depth).sum::<f64>() * step[0] * step[1]
    }

    fn crossings_above(&self, triangles: &[Triangle], point: Point) -> Vec<f64> {
        let (x, y) = (point[0] + SIDESTEP[0], point[1] + SIDESTEP[1]);
        let ray = Bounds { min: [x, y, point[2]], max: [x, y, f64::INFINITY] };
        let height = |&index: &usize| {
            let [a, b, c] = triangles[index].corners;
            let side = |p: Point, q: Point| (p[0] - x) * (q[1] - y) - (p[1] - y) * (q[0] - x);
            let weights = [side(b, c), side(c, a), side(a, b)];
            let hit = weights.iter().all(|&weight| weight > 0.0) || weights.iter().all(|&weight| weight < 0.0);
            hit.then(|| (weights[0] * a[2] + weights[1] * b[2] + weights[2] * c[2]) / weights.iter().sum::<f64>())
        };
        self.tree.near(&ray).into_iter().filter_map(height).filter(|&z| z > point[2]).collect()
    }
}
