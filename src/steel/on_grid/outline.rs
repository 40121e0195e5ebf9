//! Finds the shapes in a mesh that a grid should have lines for: rims, edges and flat plates.

use std::sync::{Arc, Mutex};

use rayon::prelude::*;
use wdp_geometry::{Cuboid, Partition, Spot, Ticks, point, spot, unit_normal};
use wdp_model::vector::{dot, length, minus};
use wdp_model::{Obstacle, OrderBy, Part, Point, Structure};

use super::barrier::Barrier;
use super::panels::{Coarse, Face, faces_and_voxels};
use crate::Control;

/// Faces that meet at more than about 30° make an edge, and edges that do make a corner.
const SMOOTH: f64 = 0.86;

/// Results that depend on the pipe's gap, worked out when first asked for.
pub(super) struct ByGap<T>(Mutex<Vec<(Ticks, Option<Arc<T>>)>>);

impl<T> ByGap<T> {
    fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn get(&self, gap: Ticks, work_out: impl FnOnce() -> Option<T>) -> Option<Arc<T>> {
        let mut known = self.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        if let Some((_, result)) = known.iter().find(|(known, _)| *known == gap) {
            return result.clone();
        }
        let result = work_out().map(Arc::new);
        known.push((gap, result.clone()));
        result
    }
}

/// The box round a body, a connected set of its edges, or one smooth edge.
pub struct Outline {
    pub cuboid: Cuboid,
    /// A body, rather than one of its details.
    pub is_whole: bool,
    pub(super) opening: ByGap<Opening>,
}

/// The box round a part's faces in one plane square to `axis`.
pub(super) struct Plate {
    pub cuboid: Cuboid,
    pub axis: usize,
    /// Rectangles round all of its box that is not steel.
    pub gaps: Box<[Cuboid]>,
    pub barrier: ByGap<Barrier>,
}

pub(super) struct Outlines {
    pub outlines: Vec<Outline>,
    pub plates: Vec<Plate>,
    pub coarse: Vec<(Cuboid, Coarse)>,
}

impl Outlines {
    pub fn of(structure: &Structure, blocks: &[Obstacle], control: &Control) -> Self {
        let parts = || structure.parts.par_iter().filter(|_| !control.is_overdue());
        let details: Vec<Vec<Cuboid>> = parts().map(edge_outlines).collect();
        let bodies = structure.parts.iter().filter_map(Part::bounds).chain(blocks.iter().map(|block| block.bounds));
        let mut boxes: Vec<(Cuboid, bool)> = bodies.map(|bounds| (Cuboid::from_bounds(&bounds), false)).collect();
        boxes.extend(details.into_iter().flatten().map(|cuboid| (cuboid, true)));
        boxes.order_by(Ord::cmp);
        boxes.dedup_by_key(|(cuboid, _)| *cuboid);
        let outline =
            |(cuboid, is_detail): (Cuboid, bool)| Outline { cuboid, is_whole: !is_detail, opening: ByGap::new() };
        let (plates, coarse): (Vec<_>, Vec<_>) = parts().map(|part| plates_and_coarse(part, control)).unzip();
        let blocks = blocks.iter().map(|block| (Cuboid::from_bounds(&block.bounds), Coarse::Block));
        Self {
            outlines: boxes.into_iter().map(outline).collect(),
            plates: plates.into_iter().flatten().collect(),
            coarse: coarse.into_iter().flatten().chain(blocks).collect(),
        }
    }
}

fn plates_and_coarse(part: &Part, control: &Control) -> (Vec<Plate>, Vec<(Cuboid, Coarse)>) {
    let (faces, voxels) = faces_and_voxels(part);
    let mut coarse = voxels.into_iter().map(|voxel| (voxel, Coarse::Voxel)).collect();
    let plate = |face: &Face| Plate {
        cuboid: face.cuboid,
        axis: face.axis,
        gaps: face.cut_up(&mut coarse).into(),
        barrier: ByGap::new(),
    };
    (faces.iter().take_while(|_| !control.is_overdue()).map(plate).collect(), coarse)
}

/// The edges where the surface folds or ends.
fn sharp_edges(part: &Part) -> Vec<[Spot; 2]> {
    let mut sides: Vec<([Spot; 2], Point)> = Vec::with_capacity(3 * part.triangles.len());
    for facet in &part.triangles {
        if let Some(normal) = unit_normal(&facet.corners) {
            let [a, b, c] = facet.corners.map(spot);
            sides.extend([[a, b], [b, c], [c, a]].map(|[from, to]| ([from.min(to), from.max(to)], normal)));
        }
    }
    sides.sort_unstable_by_key(|(ends, _)| *ends);
    let is_sharp = |faces: &&[([Spot; 2], Point)]| !matches!(faces, [one, other] if dot(one.1, other.1).abs() > SMOOTH);
    sides.chunk_by(|a, b| a.0 == b.0).filter(is_sharp).map(|faces| faces[0].0).filter(|[a, b]| a != b).collect()
}

fn edge_outlines(part: &Part) -> Vec<Cuboid> {
    let edges = sharp_edges(part);
    let mut ends: Vec<(Spot, usize, Spot)> =
        edges.iter().enumerate().flat_map(|(edge, &[a, b])| [(a, edge, b), (b, edge, a)]).collect();
    ends.sort_unstable();
    let (mut connected, mut smooth) = (Partition::new(edges.len()), Partition::new(edges.len()));
    for meeting in ends.chunk_by(|a, b| a.0 == b.0) {
        meeting.iter().for_each(|end| connected.join(meeting[0].1, end.1));
        // A seam or a repeated edge may meet a rim, but no rim passes a crowded corner.
        for (at, one) in meeting.iter().enumerate().filter(|_| meeting.len() <= 6) {
            for other in &meeting[..at] {
                let [a, b] = [one, other].map(|end| minus(point(end.2), point(end.0)));
                if dot(a, b) < -SMOOTH * length(a) * length(b) {
                    smooth.join(one.1, other.1);
                }
            }
        }
    }
    let sets = connected.sets().into_iter().chain(smooth.sets());
    sets.filter_map(|set| Cuboid::around(set.iter().map(|&edge| Cuboid::spanning(edges[edge][0], edges[edge][1]))))
        .collect()
}

/// A hole that a pipe passes along `axis`.
pub struct Opening {
    pub axis: usize,
    pub centre: Spot,
    /// How far off centre the pipe still fits, in eight directions.
    pub extremes: Vec<Spot>,
}
