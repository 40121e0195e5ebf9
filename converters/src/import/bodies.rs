//! Splits a heap of triangles into bodies, and tells the closed from the open.

use std::hash::BuildHasher;
use std::num::NonZeroU32;

use rustc_hash::{FxBuildHasher, FxHashMap};
use wdp_geometry::{BoxTree, Partition};
use wdp_model::vector::centroid;
use wdp_model::{Body, Bounds, OrderBy, Point, Triangle};

use super::interior::Interior;

/// Corners that round to the same multiple of this, in millimetres, are one vertex.
const WELD: f64 = 1e-4;
const WELD_BATCH: usize = 64;
/// More open pieces than this are a mesh that was never stitched, and become one sheet.
const MOST_SHEETS: usize = 1000;
/// How many of a shell's triangles must lie in a solid for the shell to be its void.
const VOID_SAMPLES: usize = 24;
/// So many shells are tried one by one, before the index is asked for all that may matter.
const LOOKED_AT_FIRST: usize = 32;

/// How triangles join along their edges.
struct Stitching {
    groups: Partition,
    /// The sides that have no partner, as a triangle and the corner that the side starts from.
    open_sides: Vec<(usize, usize)>,
}

/// The triangles' corners as vertex numbers, and how many vertices there are.
fn weld(triangles: &[Triangle]) -> (Vec<u32>, usize) {
    // A general hash map is several times this size, and on a deck its cache misses take most of the time.
    let mut table = vec![None::<NonZeroU32>; 4 * triangles.len()];
    let (mut vertices, mut corners) = (Vec::<[i64; 3]>::new(), Vec::with_capacity(3 * triangles.len()));
    let mut batch = Vec::new();
    for triangles in triangles.chunks(WELD_BATCH) {
        let keys =
            triangles.iter().flat_map(|triangle| triangle.corners).map(|at| at.map(|v| (v / WELD).round() as i64));
        batch.extend(keys.map(|key| (key, FxBuildHasher.hash_one(key) as usize % table.len())));
        // Reading the batch's slots first lets the processor wait for all of them at once.
        std::hint::black_box(batch.iter().fold(0, |all, (_, slot)| all | table[*slot].map_or(0, NonZeroU32::get)));
        for (key, mut slot) in batch.drain(..) {
            while table[slot].is_some_and(|known| vertices[known.get() as usize - 1] != key) {
                slot = (slot + 1) % table.len();
            }
            let known = table[slot].get_or_insert_with(|| {
                vertices.push(key);
                NonZeroU32::MIN.saturating_add(vertices.len() as u32 - 1)
            });
            corners.push(known.get() - 1);
        }
    }
    (corners, vertices.len())
}

fn stitch(triangles: &[Triangle]) -> Stitching {
    let (corners, vertex_count) = weld(triangles);
    let ends = |side: usize| (corners[side], corners[side / 3 * 3 + (side + 1) % 3]);
    let real_sides = || (0..3 * triangles.len()).map(|side| (side, ends(side))).filter(|(_, (from, to))| from != to);

    // A counting sort files each side under its lower vertex, as its higher vertex and its own number.
    let mut starts = vec![0_u32; vertex_count + 1];
    real_sides().for_each(|(_, (from, to))| starts[from.min(to) as usize] += 1);
    (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
    let mut sides = vec![(0, 0); starts[vertex_count] as usize];
    for (side, (from, to)) in real_sides() {
        let start = &mut starts[from.min(to) as usize];
        *start -= 1;
        sides[*start as usize] = (from.max(to), side as u32);
    }

    let mut stitching = Stitching { groups: Partition::new(triangles.len()), open_sides: Vec::new() };
    for range in starts.windows(2) {
        let at_vertex = &mut sides[range[0] as usize..range[1] as usize];
        at_vertex.sort_unstable();
        for edge in at_vertex.chunk_by(|a, b| a.0 == b.0) {
            let first = edge[0].1 as usize;
            edge[1..].iter().for_each(|side| stitching.groups.join(first / 3, side.1 as usize / 3));
            // Plates that share an edge put four sides on it, and ray parity still holds.
            if edge.len() % 2 == 1 {
                stitching.open_sides.push((first / 3, first % 3));
            }
        }
    }
    stitching
}

/// The edges along which the mesh is open.
pub fn rim(triangles: &[Triangle]) -> Vec<[Point; 2]> {
    let ends = |(index, corner): (usize, usize)| [corner, (corner + 1) % 3].map(|at| triangles[index].corners[at]);
    stitch(triangles).open_sides.into_iter().map(ends).collect()
}

/// The triangles that share each edge that just two share, each with its corner that is not on the edge.
pub fn neighbours(triangles: &[Triangle]) -> Vec<[(usize, usize); 2]> {
    let corners = weld(triangles).0;
    let edge = |side: usize| {
        let (from, to) = (corners[side], corners[side / 3 * 3 + (side + 1) % 3]);
        ((from.min(to), from.max(to)), (side / 3, (side + 2) % 3))
    };
    let mut sides: Vec<_> = (0..corners.len()).map(edge).collect();
    sides.sort_unstable();
    let pair = |edge: &[(_, (usize, usize))]| if let [one, other] = edge { Some([one.1, other.1]) } else { None };
    sides.chunk_by(|a, b| a.0 == b.0).filter_map(pair).collect()
}

/// The connected pieces, in file order. A closed piece inside a solid becomes that solid's void.
pub fn split(triangles: Vec<Triangle>) -> Vec<(Body, Vec<Triangle>)> {
    let Stitching { mut groups, open_sides } = stitch(&triangles);
    let mut open = vec![false; triangles.len()];
    open_sides.iter().for_each(|side| open[groups.find(side.0)] = true);
    let mut sizes = vec![0_u32; triangles.len()];
    (0..triangles.len()).for_each(|index| sizes[groups.find(index)] += 1);
    // Fewer than four triangles enclose nothing.
    let is_sheet = |root: usize| open[root] || sizes[root] < 4;
    let pooled = (0..triangles.len()).filter(|&root| sizes[root] > 0 && is_sheet(root)).count() > MOST_SHEETS;

    let mut pieces: Vec<(Body, Vec<Triangle>)> = Vec::new();
    let mut piece_of: FxHashMap<Option<usize>, usize> = FxHashMap::default();
    for (index, triangle) in triangles.into_iter().enumerate() {
        let root = groups.find(index);
        let piece = *piece_of.entry((!(pooled && is_sheet(root))).then_some(root)).or_insert_with(|| {
            let body = if is_sheet(root) { Body::Sheet } else { Body::Solid };
            pieces.push((body, Vec::with_capacity(sizes[root] as usize)));
            pieces.len() - 1
        });
        pieces[piece].1.push(triangle);
    }
    join_voids(&mut pieces);
    pieces.retain(|piece| !piece.1.is_empty());
    pieces
}

/// The same, with all the open pieces as one sheet.
pub fn split_into_solids(triangles: Vec<Triangle>) -> Vec<(Body, Vec<Triangle>)> {
    let (mut pieces, sheets): (Vec<_>, Vec<_>) = split(triangles).into_iter().partition(|piece| piece.0 == Body::Solid);
    pieces.extend((!sheets.is_empty()).then(|| (Body::Sheet, sheets.into_iter().flat_map(|sheet| sheet.1).collect())));
    pieces
}

/// A hollow room is two shells. Were each a solid, the room would be blocked.
fn join_voids(pieces: &mut [(Body, Vec<Triangle>)]) {
    let corners = |index: usize| pieces[index].1.iter().flat_map(|triangle| triangle.corners);
    let closed = (0..pieces.len()).filter(|&index| pieces[index].0 == Body::Solid);
    let mut shells: Vec<(usize, Bounds)> =
        closed.filter_map(|index| Some((index, Bounds::around(corners(index))?))).collect();
    shells.order_by(|a, b| b.1.diagonal().total_cmp(&a.1.diagonal()));
    let bounds_of = |&rank: &usize| shells[rank].1;
    let tree = BoxTree::new((0..shells.len()).collect(), bounds_of);
    let matching = |passes: &dyn Fn(&Bounds) -> bool| tree.matching(bounds_of, passes).into_iter().copied();
    let mut interiors: Vec<Option<Interior>> = shells.iter().map(|_| None).collect();
    // For each shell, the solid that it is a void of.
    let mut hosts: Vec<Option<usize>> = vec![None; shells.len()];
    let mut voids_of: Vec<Vec<usize>> = vec![Vec::new(); shells.len()];

    for (rank, (piece, bounds)) in shells.iter().enumerate() {
        let own = &pieces[*piece].1;
        let samples = || own.iter().step_by(own.len().div_ceil(VOID_SAMPLES)).map(|sample| centroid(sample.corners));
        let mut holds = |shell: usize, sample: Point| {
            let triangles = &pieces[shells[shell].0].1;
            interiors[shell].get_or_insert_with(|| Interior::new(triangles)).contains(triangles, sample)
        };
        // The shells are in order of size, so the innermost comes last. Where they nest deeply it is just before.
        let (inner, first_near) = (bounds.grown(WELD), rank.saturating_sub(LOOKED_AT_FIRST));
        let near = (first_near..rank).rev().filter(|&outer| shells[outer].1.encloses(&inner));
        let far = std::iter::once(()).flat_map(|()| {
            let mut around: Vec<usize> = matching(&|outer| outer.encloses(&inner)).collect();
            around.sort_unstable();
            around.into_iter().rev().filter(|&outer| outer < first_near)
        });
        let mut solids = near.chain(far).filter(|&outer| hosts[outer].is_none());
        let Some(host) = solids.find(|&outer| samples().all(|sample| holds(outer, sample))) else { continue };
        // What stands in a void, even in part, is furniture.
        let voids = match &voids_of[host][..] {
            few if few.len() <= LOOKED_AT_FIRST => {
                few.iter().copied().filter(|&void| shells[void].1.overlaps(bounds)).collect()
            }
            _ => {
                matching(&|other| other.overlaps(bounds)).filter(|&void| hosts[void] == Some(host)).collect::<Vec<_>>()
            }
        };
        if !voids.into_iter().any(|void| samples().any(|sample| holds(void, sample))) {
            hosts[rank] = Some(host);
            voids_of[host].push(rank);
        }
    }
    for (rank, host) in hosts.into_iter().enumerate() {
        if let Some(host) = host {
            let void = std::mem::take(&mut pieces[shells[rank].0].1);
            pieces[shells[host].0].1.extend(void);
        }
    }
}
