//! Lower bounds on a branch's length and on its price by size. Under the price by length, the first holds only for the
//! layouts whose pipe is as rule 10 says that `import` lays it.
//!
//! Each is the bound of free pipe in open space. Holes, hollow parts and equipment
//! then need no thought, and sizes count only in the straight that each nozzle must have.

use wdp_geometry::{Cuboid, LEAN, UP, WRITTEN_STEP, along_axes, clamped, millimetres, nearest_on_segment, spot};
use wdp_model::vector::{Vector, along, heading, length, minus, times};
use wdp_model::{Bounds, Direction, OrderBy, Outlets, PipeSize, Point, TieHost};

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
    /// The points of the main, or the one that the pipe starts at.
    root: Vec<Point>,
    terminals: Vec<usize>,
    is_used: Vec<bool>,
    /// By node: where the free pipe ends, for a nozzle.
    places: Vec<Point>,
    stubs: f64,
}

pub fn lower_bound(problem: &Problem, net: &Net, reached: &[usize]) -> f64 {
    let Some(mut relaxation) = Relaxation::new(problem, net, reached) else { return 0.0 };
    let crow = relaxation.farthest(length);
    if net.direct_straight().is_some() || problem.control.should_stop() {
        return crow;
    }
    let reached = relaxation.terminals.clone();
    let has_skews = net.rules.prices_by_size()
        || net.headings.is_gentle()
        || net.is_tied(0)
        || net.ends.iter().flatten().any(|end| end.nozzle.flat.is_some());
    let (is_free, slant) = (net.headings.slope() > 0.0 || has_skews, steepest_slant(net, &reached));
    if !is_free && slant == 1.0 {
        relaxation.add_stubs(crow);
    }
    let leans = if has_skews { 0.0 } else { LEAN * std::f64::consts::SQRT_2 * (reached.len() + 1) as f64 };
    let mut free = (relaxation.along_axes(|point| point) - leans) / if is_free { 3_f64.sqrt() } else { slant };
    if is_free || slant > 1.0 {
        let turned = |[x, y, _]: Point| times([x + y, y - x, 0.0], std::f64::consts::FRAC_1_SQRT_2);
        let plan = (relaxation.along_axes(|[x, y, _]| [x, y, 0.0]) + relaxation.along_axes(turned)) / IN_TWO_PLANS;
        free = free.max(plan.hypot(relaxation.along_axes(|point| times(UP, point[2]))) - leans);
    }
    crow.max(free + relaxation.stubs)
}

/// Rule 26 counts length along the axes, so this holds for pipe in any direction. All the pipe to a terminal weighs at
/// least what its own size could, so each weight adds its excess over the last on the tree of the terminals that have it.
pub fn price_bound(problem: &Problem, net: &Net, reached: &[usize]) -> f64 {
    let least_weight = |terminal: usize| {
        let own = net.branch.nodes[terminal].end_size().unwrap_or(&net.branch.size);
        let larger = net
            .branch
            .class
            .sizes
            .iter()
            .map(|&size| PipeSize::of_catalogue(size, 0.0))
            .filter(|size| size.radius >= own.radius);
        let sizes = larger
            .chain([*own])
            .chain(own.catalogue.and_then(|size| size.price).map(|_| PipeSize { catalogue: None, ..*own }));
        sizes.map(|size| net.rules.weight(&size)).fold(f64::MAX, f64::min)
    };
    let mut weights: Vec<f64> = reached.iter().map(|&terminal| least_weight(terminal)).collect();
    weights.order_by(f64::total_cmp);
    weights.dedup();
    let (mut last, mut price) = (0.0, 0.0);
    for weight in weights {
        let heavy: Vec<usize> = reached.iter().copied().filter(|&terminal| least_weight(terminal) >= weight).collect();
        let Some(relaxation) = Relaxation::new(problem, net, &heavy) else { break };
        let tree = if problem.control.should_stop() { 0.0 } else { relaxation.along_axes(|point| point) };
        let is_exact = relaxation.root.len() == 1;
        price += (weight - last) * tree.max(relaxation.farthest(if is_exact { along_axes } else { length }));
        last = weight;
    }
    price * problem.cheapest_factor
}

/// The most by which the straight at an oblique end or main can be longer along the axes than it is.
fn steepest_slant(net: &Net, reached: &[usize]) -> f64 {
    let ends = reached
        .iter()
        .chain([&0])
        .filter_map(|&node| net.ends[node].as_ref())
        .flat_map(|end| end.ways.iter().copied().chain(end.nozzle.facing));
    let off_main =
        net.main.stretches().flat_map(|stretch| net.headings.off_main(heading(stretch.ends[0], stretch.ends[1])));
    let slant = |way: Vector| way.iter().map(|part| part.abs()).sum::<f64>();

    let oblique = ends.chain(off_main).filter(|&way| Direction::of_vector(way).is_none());
    oblique
        .map(|way| (slant(way) + MOST_STRAY).min(3_f64.sqrt()))
        .fold(if net.headings.is_drain() { SLANT_OF_A_FALL } else { 1.0 }, f64::max)
}

impl<'a> Relaxation<'a> {
    /// A tied end may be anywhere, so it binds nothing. `None` if that leaves no pipe.
    fn new(problem: &'a Problem, net: &'a Net, reached: &[usize]) -> Option<Self> {
        let nozzle = |node: usize| net.branch.nodes[node].nozzle().map(|nozzle| nozzle.at);
        let mut terminals: Vec<usize> =
            reached.iter().copied().filter(|&terminal| nozzle(terminal).is_some()).collect();
        let (mut is_used, mut keeps_regions) = (vec![false; net.parents.len()], true);
        let root = match net.branch.nodes[0].tie().map(|tie| tie.host) {
            None => net.main.points.iter().copied().chain(nozzle(0)).collect(),
            Some(TieHost::Main(main)) => problem.diagram.pipelines[main].points.clone(),
            Some(TieHost::Run { .. }) => {
                keeps_regions = false;
                vec![nozzle(terminals.pop()?)?]
            }
        };
        for node in terminals.iter().flat_map(|&terminal| net.lineage(terminal)) {
            is_used[node] = keeps_regions || node == 0 || net.is_terminal(node);
        }
        let places = (0..net.parents.len()).map(|node| nozzle(node).unwrap_or_default()).collect();
        (!terminals.is_empty()).then_some(Self { problem, net, root, terminals, is_used, places, stubs: 0.0 })
    }

    /// How far the farthest terminal is from the root's nearest point, by some measure of the step.
    fn farthest(&self, measure: fn(Vector) -> f64) -> f64 {
        let away = |&terminal: &usize| {
            let at = self.places[terminal];
            let roots =
                self.root.windows(2).map(|ends| nearest_on_segment(at, [ends[0], ends[1]])).chain([self.root[0]]);
            roots.map(|root| measure(minus(root, at))).fold(f64::MAX, f64::min)
        };
        self.terminals.iter().map(away).fold(0.0, f64::max)
    }

    /// Moves each nozzle along the straight that it must have. `crow` is the distance to the farthest terminal.
    fn add_stubs(&mut self, crow: f64) {
        let net = self.net;
        let components = || net.branch.nodes.iter().filter_map(|node| node.component());
        for &node in self.terminals.iter().chain([&0]) {
            let Some((end, facing)) = net.ends[node].as_ref().and_then(|end| Some((end, end.nozzle.facing?))) else {
                continue;
            };
            let size = &end.nozzle.size;
            // An olet takes almost nothing.
            let least = if net.rules.outlets == Outlets::Catalogue { 0.0 } else { net.stub(size) };
            let stub = components().flat_map(|component| component.takeouts(size)).fold(least, f64::min);
            // One straight may join the root to a lone terminal.
            let its_size = net.branch.nodes[self.terminals[0]].end_size().unwrap_or(size);
            if self.terminals.len() > 1 || crow >= 2.0 * net.stub(net.size_at_root(its_size)) + 2.0 * LEAN {
                self.places[node] = along(end.nozzle.at, facing, stub);
                self.stubs += stub;
            }
        }
        if net.ends[0].is_some() {
            self.root = vec![self.places[0]];
        }
    }

    /// The bound along the axes, once every point has been mapped.
    fn along_axes(&self, map: impl Fn(Point) -> Point) -> f64 {
        let net = self.net;
        let corners = |bounds: &Bounds| {
            let corner =
                |bits: usize| std::array::from_fn(|i| if bits >> i & 1 == 0 { bounds.min[i] } else { bounds.max[i] });
            Bounds::around((0..8).map(corner).map(&map)).unwrap_or(*bounds)
        };
        let (points, error) = staircase(self.root.iter().copied().map(&map).collect());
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
