//! A coarse picture of the steel that settles most grid edges without a triangle.
//!
//! Flat faces are cut into solid rectangles, which are exact. All else goes into sparse voxels, and an edge that is
//! near one of those and still free is decided by the triangles themselves.

use std::collections::BTreeMap;

use wdp_geometry::{Cuboid, Spot, Ticks, other_axes, piercing, point, spot, ticks, unit_normal};
use wdp_model::{Bounds, OrderBy, Part, Triangle};

const VOXEL_MM: f64 = 400.0;
const DEEPEST_CUT: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coarse {
    /// A rectangle that is steel all over.
    Panel,
    /// An obstacle of the diagram.
    Block,
    /// A box round triangles.
    Voxel,
}

/// A part's triangles in one plane square to `axis`.
pub struct Face<'a> {
    pub axis: usize,
    pub cuboid: Cuboid,
    facets: Vec<(Cuboid, &'a Triangle)>,
}

/// The part's flat faces, and the voxels that hold its other triangles.
pub fn faces_and_voxels(part: &Part) -> (Vec<Face<'_>>, Vec<Cuboid>) {
    let mut faces: BTreeMap<(usize, Ticks), Face> = BTreeMap::new();
    let mut voxels: BTreeMap<Spot, Cuboid> = BTreeMap::new();
    for facet in &part.triangles {
        let Some(bounds) = Bounds::around(facet.corners) else { continue };
        let cuboid = Cuboid::from_bounds(&bounds);
        let flat: Vec<usize> = (0..3).filter(|&axis| cuboid.side(axis) == 0).collect();
        if let &[axis] = &flat[..]
            && facet.slack == 0.0
        {
            let face = faces.entry((axis, cuboid.min[axis])).or_insert(Face { axis, cuboid, facets: Vec::new() });
            face.cuboid = face.cuboid.union(&cuboid);
            face.facets.push((cuboid, facet));
        } else {
            let cuboid = cuboid.grown(ticks(facet.slack) + 1);
            let voxel = voxels.entry(cuboid.centre().map(|v| v.div_euclid(ticks(VOXEL_MM)))).or_insert(cuboid);
            *voxel = voxel.union(&cuboid);
        }
    }
    (faces.into_values().collect(), voxels.into_values().collect())
}

impl Face<'_> {
    /// Adds panels and voxels that together hold the whole face. Returns the rest of its box, which may be open.
    pub fn cut_up(&self, pieces: &mut Vec<(Cuboid, Coarse)>) -> Vec<Cuboid> {
        let mut gaps = Vec::new();
        self.cut(self.cuboid, &self.border(), &self.facets, DEEPEST_CUT, (pieces, &mut gaps));
        gaps
    }

    /// The boxes of the edges that do not have just one triangle on each side.
    fn border(&self) -> Vec<Cuboid> {
        let [u, v] = other_axes(self.axis);
        let mut sides: Vec<([Spot; 2], i128)> = Vec::with_capacity(3 * self.facets.len());
        for (_, facet) in &self.facets {
            let [a, b, c] = facet.corners.map(spot);
            for [from, to, apex] in [[a, b, c], [b, c, a], [c, a, b]] {
                let (from, to) = (from.min(to), from.max(to));
                let product = |i: usize, j: usize| i128::from(to[i] - from[i]) * i128::from(apex[j] - from[j]);
                sides.push(([from, to], (product(u, v) - product(v, u)).signum()));
            }
        }
        sides.order_by(Ord::cmp);
        let border = sides.chunk_by(|a, b| a.0 == b.0).filter(|beside| !matches!(beside, [(_, -1), (_, 1)]));
        border.map(|beside| Cuboid::spanning(beside[0].0[0], beside[0].0[1])).collect()
    }

    fn cut(
        &self,
        cell: Cuboid,
        border: &[Cuboid],
        facets: &[(Cuboid, &Triangle)],
        depth: usize,
        (pieces, gaps): (&mut Vec<(Cuboid, Coarse)>, &mut Vec<Cuboid>),
    ) {
        let across = other_axes(self.axis);
        let enters = |other: &Cuboid| across.iter().all(|&axis| cell.gap_along(other, axis) < 0);
        let border: Vec<Cuboid> = border.iter().copied().filter(enters).collect();
        let facets: Vec<(Cuboid, &Triangle)> =
            facets.iter().copied().filter(|(cuboid, _)| cuboid.touches(&cell)).collect();
        if border.is_empty() {
            // With no border inside it, the cell is all steel or all air. The odd offsets keep the probe off edges.
            let mut probe = point(cell.min);
            probe[across[0]] += cell.bounds().size()[across[0]] * 0.618_033_98;
            probe[across[1]] += cell.bounds().size()[across[1]] * 0.414_213_56;
            let turned = |corner: [f64; 3]| [corner[self.axis], corner[across[0]], corner[across[1]]];
            if facets.iter().any(|(_, facet)| piercing(&facet.corners.map(turned), turned(probe)).is_some()) {
                pieces.push((cell, Coarse::Panel));
            } else {
                gaps.push(cell);
                // A triangle with no area may still lie along the cell's side.
                let slivers = facets.iter().filter(|(_, facet)| unit_normal(&facet.corners).is_none());
                pieces.extend(slivers.map(|(cuboid, _)| (*cuboid, Coarse::Voxel)));
            }
            return;
        }
        let longest = across[usize::from(cell.side(across[1]) > cell.side(across[0]))];
        let halving = (cell.side(longest) > ticks(VOXEL_MM)).then(|| (longest, cell.centre()[longest]));
        let clean = across.into_iter().filter_map(|axis| Some((axis, clean_cut(&cell, &border, axis)?)));
        let clean = clean.min_by_key(|&(axis, at)| (at - cell.centre()[axis]).abs() - cell.side(axis));
        let Some((axis, at)) = clean.or(halving).filter(|_| depth > 0) else {
            gaps.push(cell);
            return pieces.push((cell, Coarse::Voxel));
        };
        let (mut low, mut high) = (cell, cell);
        (low.max[axis], high.min[axis]) = (at, at);
        [low, high].into_iter().for_each(|half| self.cut(half, &border, &facets, depth - 1, (pieces, gaps)));
    }
}

/// The most central place to cut a cell that has a stretch with no border beside it.
fn clean_cut(cell: &Cuboid, border: &[Cuboid], axis: usize) -> Option<Ticks> {
    let mut spans: Vec<(Ticks, Ticks)> = border.iter().map(|edge| (edge.min[axis], edge.max[axis])).collect();
    spans.order_by(Ord::cmp);
    let (mut reached, mut cuts) = (cell.min[axis], Vec::new());
    for (low, high) in spans.into_iter().chain([(cell.max[axis], cell.max[axis])]) {
        if low > reached {
            cuts.extend([reached, low]);
        }
        reached = reached.max(high);
    }
    // Failing that, along a long straight edge.
    let along_edges =
        border.iter().filter(|edge| edge.side(axis) == 0 && 4 * edge.span() > cell.span()).map(|edge| edge.min[axis]);
    let inside = cuts.into_iter().chain(along_edges).filter(|&at| cell.min[axis] < at && at < cell.max[axis]);
    inside.min_by_key(|at| (at - cell.centre()[axis]).abs())
}
