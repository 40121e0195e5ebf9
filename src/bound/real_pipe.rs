//! A lower bound on a branch's length, for every layout whose pipe is as rule 10 says that `import` lays it.
//!
//! Each is the bound of free pipe in open space. Holes, hollow parts and equipment
//! then need no thought, and sizes count only in the straight that each nozzle must have.

use wdp_geometry::{Cuboid, LEAN, UP, WRITTEN_STEP, clamped, millimetres, nearest_on_segment, spot};
use wdp_model::vector::{Vector, along, distance, heading, length, minus, times};
use wdp_model::{Bounds, Component, Direction, Point};

use super::free::{FreeNode, FreeTree, least_length};
use crate::problem::{Net, Problem};

/// A main that follows no axis is taken as this many steps.
const STEPS_OF_A_MAIN: usize = 48;
/// No straight of length 1 is longer than this along the axes of two plans that are 45° apart.
const IN_TWO_PLANS: f64 = 2.613_126;
/// An oblique straight may be 3° off its end's own heading, which adds this much along the axes.
const MOST_STRAY: f64 = 0.075;
/// Any drain may fall by 3°, and is then this much longer along the axes than it is.
const SLANT_OF_A_FALL: f64 = 1.052;
/// Allows for the rounding of all the points.
const ROUNDING: f64 = 0.01;

/// The branch with only the terminals that it reaches, and each nozzle moved along the straight that it must have.
struct Relaxation<'a> {
    problem: &'a Problem<'a>,
    net: &'a Net<'a>,
    is_used: Vec<bool>,
    /// By node: where the free pipe ends, for a nozzle.
    places: Vec<Point>,
    stubs: f64,
}

pub fn lower_bound(problem: &Problem, net: &Net, reached: &[usize]) -> f64 {
    let mut is_used = vec![false; net.parents.len()];
    reached.iter().flat_map(|&terminal| net.lineage(terminal)).for_each(|node| is_used[node] = true);
    let crow = reached.iter().map(|&terminal| as_the_crow_flies(net, terminal)).fold(0.0, f64::max);
    if reached.is_empty() || net.direct_straight().is_some() || problem.control.should_stop() {
        return crow;
    }
    let relaxation = Relaxation::new(problem, net, is_used, reached);
    let leans = LEAN * std::f64::consts::SQRT_2 * (reached.len() + 1) as f64;
    let (has_fall, slant) = (net.headings.slope() > 0.0, steepest_slant(net, reached));
    let mut free = (relaxation.along_axes(|point| point) - leans) / if has_fall { 3_f64.sqrt() } else { slant };
    if has_fall || slant > 1.0 {
        let turned = |[x, y, _]: Point| times([x + y, y - x, 0.0], std::f64::consts::FRAC_1_SQRT_2);
        let plan = (relaxation.along_axes(|[x, y, _]| [x, y, 0.0]) + relaxation.along_axes(turned)) / IN_TWO_PLANS;
        free = free.max(plan.hypot(relaxation.along_axes(|point| times(UP, point[2]))) - leans);
    }
    crow.max(free + relaxation.stubs)
}

fn as_the_crow_flies(net: &Net, terminal: usize) -> f64 {
    let at = net.place(terminal);
    let roots = net
        .main
        .stretches()
        .map(|stretch| nearest_on_segment(at, stretch.ends))
        .chain(net.ends[0].iter().map(|source| source.nozzle.at));
    roots.map(|root| distance(root, at)).fold(f64::MAX, f64::min)
}

/// The most by which the straight at an oblique end or main can be longer along the axes than it is.
fn steepest_slant(net: &Net, reached: &[usize]) -> f64 {
    let ends = reached.iter().chain([&0]).filter_map(|&node| net.ends[node].as_ref()).flat_map(|end| end.ways.clone());
    let off_main =
        net.main.stretches().flat_map(|stretch| net.headings.off_main(heading(stretch.ends[0], stretch.ends[1])));
    let slant = |way: Vector| way.iter().map(|part| part.abs()).sum::<f64>();

    let oblique = ends.chain(off_main).filter(|&way| Direction::of_vector(way).is_none());
    oblique
        .map(|way| (slant(way) + MOST_STRAY).min(3_f64.sqrt()))
        .fold(if net.headings.is_drain() { SLANT_OF_A_FALL } else { 1.0 }, f64::max)
}

impl<'a> Relaxation<'a> {
    fn new(problem: &'a Problem, net: &'a Net, is_used: Vec<bool>, reached: &[usize]) -> Self {
        let mut relaxation = Self {
            problem,
            net,
            is_used,
            places: (0..net.parents.len()).map(|node| net.place(node)).collect(),
            stubs: 0.0,
        };
        // One straight may join the root to a lone terminal, and a 45° elbow takes less than a square one.
        let is_square = net.headings.slope() == 0.0 && steepest_slant(net, reached) == 1.0;
        for &node in reached.iter().chain([&0]) {
            let Some((end, &[way])) = net.ends[node].as_ref().map(|end| (end, &end.ways[..])) else { continue };
            let size = &end.nozzle.size;
            let stub = net.stub(size).min(Component::new(wdp_model::ComponentKind::Valve).takeouts(size)[0]);
            let is_direct = reached.len() == 1
                && as_the_crow_flies(net, reached[0])
                    < 2.0 * net.stub(net.size_at_root(&net.ends[reached[0]].as_ref().unwrap_or(end).nozzle.size))
                        + 2.0 * LEAN;
            if is_square && !is_direct {
                relaxation.places[node] = along(end.nozzle.at, way, if node == 0 { stub } else { -stub });
                relaxation.stubs += stub;
            }
        }
        relaxation
    }

    /// The bound along the axes, once every point has been mapped.
    fn along_axes(&self, map: impl Fn(Point) -> Point) -> f64 {
        let net = self.net;
        let corners = |bounds: &Bounds| {
            let corner =
                |bits: usize| std::array::from_fn(|i| if bits >> i & 1 == 0 { bounds.min[i] } else { bounds.max[i] });
            Bounds::around((0..8).map(corner).map(&map)).unwrap_or(*bounds)
        };
        let (points, error) = staircase(
            net.main.points.iter().copied().chain(net.ends[0].iter().map(|_| self.places[0])).map(&map).collect(),
        );
        // A component or junction that may be anywhere binds nothing, so its children count as its parent's.
        let is_kept = |node: usize| {
            self.is_used[node] && (node == 0 || net.is_terminal(node) || !net.branch.nodes[node].regions().is_empty())
        };
        let stretches: Vec<Cuboid> =
            points.windows(2).map(|ends| Cuboid::spanning(spot(ends[0]), spot(ends[1]))).collect();
        let (mut nodes, mut numbers): (Vec<FreeNode>, _) = (Vec::new(), vec![0; net.parents.len()]);
        for (index, node) in net.branch.nodes.iter().enumerate().filter(|&(index, _)| is_kept(index)) {
            let (places, exits) = match node.terminal() {
                _ if index == 0 => (stretches.clone(), Vec::new()),
                Some(_) => (vec![Cuboid::at(spot(map(self.places[index])))], Direction::ALL.to_vec()),
                None => {
                    (node.regions().iter().map(|region| Cuboid::from_bounds(&corners(region))).collect(), Vec::new())
                }
            };
            numbers[index] = nodes.len();
            if let Some(parent) = net.lineage(index).skip(1).find(|&parent| is_kept(parent)) {
                nodes[numbers[parent]].children.push(numbers[index]);
            }
            nodes.push(FreeNode { places, exits, ..FreeNode::default() });
        }
        let space = Cuboid::around(nodes.iter().flat_map(|node| node.places.iter().copied())).unwrap_or(stretches[0]);
        let tree = FreeTree { nodes, space, min_straight: 0, has_fittings: false, banned_heading: None };
        let least = least_length(&tree, |_, _, _| Vec::new(), &|| true, self.problem.control);
        (millimetres(least.map_or(0, |least| least.length)) - (error + ROUNDING)).max(0.0)
    }
}

/// A line of axis-parallel stretches, and how far along the axes any point of the given line is from it at most.
fn staircase(mut points: Vec<Point>) -> (Vec<Point>, f64) {
    points.dedup();
    let skew = |step: Vector| {
        step.iter().map(|part| part.abs()).sum::<f64>() - step.iter().fold(0.0, |most, part| part.abs().max(most))
    };
    let whole: f64 = points.windows(2).map(|ends| skew(minus(ends[1], ends[0]))).sum();
    let (mut stairs, mut error) = (points[..1].to_vec(), 0.0_f64);
    for ends in points.windows(2) {
        let step = minus(ends[1], ends[0]);
        let count = (skew(step) / (whole / STEPS_OF_A_MAIN as f64).max(1.0)).ceil().max(1.0);
        error = error.max(skew(step) / count);
        for done in 1..=count as usize {
            let (mut at, next) = (
                stairs[stairs.len() - 1],
                clamped(along(ends[0], step, done as f64 / count), &Bounds::spanning(ends[0], ends[1])),
            );
            for axis in 0..3 {
                at[axis] = next[axis];
                stairs.push(at);
            }
        }
    }
    stairs.dedup_by(|next, kept| length(minus(*next, *kept)) < WRITTEN_STEP);
    if stairs.len() == 1 {
        stairs.push(along(stairs[0], UP, WRITTEN_STEP));
    }
    (stairs, error)
}
