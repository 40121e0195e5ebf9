//! A part's sharp edges, past which a pipe may find a way.

use rustc_hash::FxHashMap;
use wdp_geometry::{BoxTree, Partition, PointKey, key_of, unit_normal};
use wdp_model::vector::{Vector, dot};
use wdp_model::{Bounds, OrderBy, Point, Triangle};

/// Faces that meet at less than about 20° are one surface.
const SMOOTH_COSINE: f64 = 0.94;

/// A part's sharp edges, and each connected set of them, as boxes. An opening's rim is such a set.
pub struct Edges {
    pub sharp: BoxTree<Bounds>,
    pub rims: BoxTree<Bounds>,
}

impl Edges {
    pub fn of(triangles: &[Triangle]) -> Self {
        let mut numbers: FxHashMap<PointKey, usize> = FxHashMap::default();
        let mut vertices: Vec<Point> = Vec::new();
        let mut sides: Vec<([usize; 2], Vector)> = Vec::new();
        for triangle in triangles {
            let Some(normal) = unit_normal(&triangle.corners) else { continue };
            let [a, b, c] = triangle.corners.map(|corner| {
                *numbers.entry(key_of(corner)).or_insert_with(|| {
                    vertices.push(corner);
                    vertices.len() - 1
                })
            });
            sides.extend([(a, b), (b, c), (c, a)].map(|(from, to)| ([from.min(to), from.max(to)], normal)));
        }
        sides.order_by_key(|side| side.0);
        let (mut sharp, mut joined) = (Vec::new(), Partition::new(vertices.len()));
        for edge in sides.chunk_by(|a, b| a.0 == b.0) {
            if !matches!(edge, [one, other] if dot(one.1, other.1).abs() > SMOOTH_COSINE) {
                let [from, to] = edge[0].0;
                joined.join(from, to);
                sharp.push(Bounds::spanning(vertices[from], vertices[to]));
            }
        }
        let sets = joined.sets().into_iter().filter(|set| set.len() > 2);
        let rims = sets.filter_map(|set| Bounds::around(set.into_iter().map(|vertex| vertices[vertex])));
        Self { sharp: BoxTree::new(sharp, |edge| *edge), rims: BoxTree::new(rims.collect(), |rim| *rim) }
    }
}
