//! The gates that a path must pass, in order: components, junctions and waypoints.

use wdp_geometry::{FORGIVEN, Line, Tree, UP, along_axes, holds};
use wdp_model::vector::{distance, minus, reversed};
use wdp_model::{Arm, Bounds, Component, Demand, Fitting, OrderBy, PipeSize, Point};

use super::options::{Aim, Options};
use crate::pipework::{Traffic, has_attitude, lies_on_run, taken_by};
use crate::problem::{Net, larger};

/// The pipe between the trunk and an assembly counts for this share more, if others must branch off behind it,
const STRONG_PULL: f64 = 8.0;
/// or if it only guards its own pipe.
const WEAK_PULL: f64 = 0.5;

#[derive(Clone, Copy)]
pub enum Gate {
    Assembly(Assembly),
    Junction(usize),
    Waypoint(Point),
    Goal,
}

/// One component, or several that are bolted together. Its place is its first one's centre.
#[derive(Clone, Copy)]
pub struct Assembly {
    /// Its nodes are these, and those between.
    pub first: usize,
    pub last: usize,
    /// How strongly it is drawn towards the trunk. At 0 it goes as near to the next gate as it can.
    pub pull: f64,
    /// The pipe that is kept free for tees, before it and after.
    tee_room: [f64; 2],
}

/// What an assembly takes from the pipe on one side, measured from its place.
#[derive(Clone, Copy)]
pub struct Side {
    /// Its bodies alone.
    pub port: f64,
    pub taken: f64,
}

/// The part of a path that leads to one gate.
pub struct Stage<'a> {
    pub gate: Gate,
    /// The box round the gate's places, if it may not be anywhere.
    pub aim: Option<Bounds>,
    pub run: usize,
    pub size: &'a PipeSize,
    /// The radius to keep room for, which allows for those that will join it later.
    pub radius: f64,
}

/// Points that one run of a path must pass, besides its waypoints.
#[derive(Clone, Default)]
pub struct Passes {
    pub run: usize,
    pub points: Vec<Point>,
}

impl Assembly {
    fn starting_at(net: &Net, first: usize) -> Self {
        let goes_on = |&node: &usize| net.component(node + 1).is_some_and(|next| next.is_bolted(0));
        Self { first, last: (first..).find(|node| !goes_on(node)).unwrap_or(first), pull: 0.0, tee_room: [0.0; 2] }
    }

    /// Each node and its component, with how far its centre lies beyond the assembly's place.
    pub fn members<'a>(self, net: &'a Net, size: &'a PipeSize) -> impl Iterator<Item = (usize, &'a Component, f64)> {
        let mut reached = None;
        (self.first..=self.last).filter_map(move |node| {
            let component = net.component(node)?;
            let [back, on] = component.takeouts(size);
            let centre = reached.map_or(0.0, |reached| reached + back);
            reached = Some(centre + on);
            Some((node, component, centre))
        })
    }

    /// Between pipes of these two sizes.
    pub fn sides(self, net: &Net, sizes: [&PipeSize; 2]) -> [Side; 2] {
        let (size, mut sides) = (larger(sizes[0], sizes[1]), [Side { port: 0.0, taken: 0.0 }; 2]);
        let arms = [Arm { way: reversed(UP), size: sizes[0] }, Arm { way: UP, size: sizes[1] }];
        for (node, component, centre) in self.members(net, size) {
            for (side, (port, taken)) in net.ports(Fitting::Component(component), &arms).into_iter().enumerate() {
                if side == 1 || node == self.first {
                    sides[side] = Side { port: centre + port.takeout, taken: centre + taken + self.tee_room[side] };
                }
            }
        }
        sides
    }

    pub fn has_regions(self, net: &Net) -> bool {
        (self.first..=self.last).any(|node| !net.regions(node).is_empty())
    }

    pub fn diameter(self, net: &Net, size: &PipeSize) -> f64 {
        self.members(net, size).map(|(_, component, _)| component.body(size).diameter).fold(0.0, f64::max)
    }

    /// The places along a line between which one of its members is in one of its regions. The line leads away from the
    /// root if `sign` is 1, and towards it if -1.
    pub fn spans_in_regions(
        self,
        net: &Net,
        size: &PipeSize,
        (line, sign): (&Line, f64),
        within: (f64, f64),
    ) -> Vec<(f64, f64)> {
        let mut spans = Vec::new();
        for (node, _, centre) in self.members(net, size) {
            let (shift, regions) = (sign * centre, net.regions(node).iter());
            let own = regions
                .filter_map(|region| line.span_in(region, FORGIVEN / 10.0, (within.0 + shift, within.1 + shift)));
            spans.extend(own.map(|(first, last)| (first - shift, last - shift)));
        }
        spans
    }

    /// Whether its members have their attitudes and regions, and are not plainly too far from a nozzle that they must be near.
    pub fn may_stand(self, net: &Net, size: &PipeSize, (line, at, sign): (&Line, f64, f64)) -> bool {
        self.members(net, size).all(|(node, component, centre)| {
            let (centre, regions) = (line.at(at + sign * centre), net.regions(node));
            let is_too_far = component.near.is_some_and(|near| {
                let reach = near.within + component.body(size).length / 2.0 + FORGIVEN;
                let end = net.ends[near.node].as_ref().filter(|_| near.within > 0.0);
                let away = |step| {
                    if net.may_skew() || net.headings.is_drain() { distance(step, [0.0; 3]) } else { along_axes(step) }
                };
                end.is_some_and(|end| away(minus(end.at, centre)) > reach)
            });
            has_attitude(component, line.way)
                && !is_too_far
                && (regions.is_empty() || regions.iter().any(|region| holds(region, centre)))
        })
    }

    fn aim(self, net: &Net, size: &PipeSize) -> Option<Bounds> {
        self.members(net, size).find_map(|(node, _, centre)| Some(aim_of(net, node)?.grown(centre)))
    }
}

pub fn aim_of(net: &Net, node: usize) -> Option<Bounds> {
    net.regions(node).iter().copied().reduce(|all, next| all.union(&next))
}

/// The nodes that a path to a loose tree must place, from the top down, and the run that it starts in.
pub fn unplaced_above(net: &Net, trunk: &Tree, loose: &Tree) -> (usize, Vec<usize>) {
    let is_unplaced = |&node: &usize| node != 0 && trunk.joint_of(node).is_none();
    let mut nodes: Vec<usize> = net.lineage(loose.joints[0].run).take_while(is_unplaced).collect();
    nodes.reverse();
    (nodes.first().map_or(loose.joints[0].run, |&first| net.parents[first]), nodes)
}

pub fn demand_of<'a>(net: &Net<'a>, tree: &Tree) -> Demand<'a> {
    let terminals = tree.joints.iter().filter_map(|joint| joint.node).filter(|&node| net.is_terminal(node));
    terminals.fold(Demand::default(), |sum, terminal| sum.plus(net.demands[terminal]))
}

/// The pipe that the tees of the lines that are tied to a run need, with a cut on each side of each.
pub fn room_for_ties(traffic: &Traffic, net: &Net, run: usize, size: &PipeSize) -> f64 {
    let tees = net.ties.tees.iter().filter(|tee| tee.0 == run);
    let sizes = tees.filter_map(|&(_, guest, end)| traffic.problem.nets[guest].branch.nodes[end].end_size());
    let room: f64 = sizes.map(|outlet| room_for_tee(net, size, outlet)).sum();
    if room > 0.0 { room + net.rules.min_cut() } else { 0.0 }
}

fn room_for_tee(net: &Net, run: &PipeSize, outlet: &PipeSize) -> f64 {
    // A wye is the longest, and a millimetre allows for rounding.
    let way = Line::between([0.0; 3], [if net.headings.slope() > 0.0 { 1.0 } else { 0.0 }, 0.0, 1.0]).way;
    let [back, on, _] = taken_by(net, Fitting::Tee, [([-1.0, 0.0, 0.0], run), ([1.0, 0.0, 0.0], run), (way, outlet)]);
    2.0 * back.max(on) + net.rules.min_cut() + 1.0
}

pub struct Planner<'a, 'b> {
    pub traffic: &'b Traffic<'b>,
    pub net: &'a Net<'a>,
    pub trunk: &'b Tree,
    pub loose: &'b Tree,
    /// The branch's other loose trees.
    pub waiting: &'b [Tree],
    pub options: &'b Options,
    pub passes: &'b Passes,
}

impl<'a> Planner<'a, '_> {
    /// What is bolted to a nozzle is no gate: it only makes that end longer.
    pub fn stages(&self, last_size: &'a PipeSize) -> Vec<Stage<'a>> {
        let (net, goal, mut stages) = (self.net, self.loose.joints[0].at, Vec::new());
        let (mut run, mut nodes) = unplaced_above(net, self.trunk, self.loose);
        let source = net.ends[0].as_ref().filter(|_| self.trunk.is_empty());
        run = source.and_then(|source| source.chain.last()).map_or(run, |link| link.0);
        nodes.retain(|&node| {
            net.component(node)
                .is_none_or(|own| own.bolted_size.is_none() && !own.is_bolted(0) && self.options.aim != Aim::Bare)
        });
        for next in nodes.into_iter().map(Some).chain([None]) {
            let size = next.map_or(last_size, |node| net.size_for(&net.demands[node]));
            let assembly =
                next.filter(|&node| net.component(node).is_some()).map(|node| Assembly::starting_at(net, node));
            let (gate, aim) = match (assembly, next) {
                (Some(assembly), _) => (Gate::Assembly(assembly), assembly.aim(net, size)),
                (None, Some(node)) => (Gate::Junction(node), aim_of(net, node)),
                (None, None) => (Gate::Goal, None),
            };
            let waypoints = self.waypoints(run, aim.map_or(goal, |aim| aim.centre()));
            let gates = waypoints.into_iter().map(|at| (Gate::Waypoint(at), Some(Bounds::at(at)))).chain([(gate, aim)]);
            stages.extend(gates.map(|(gate, aim)| Stage { gate, aim, run, size, radius: size.outer_radius() }));
            run = assembly.map(|assembly| assembly.last).or(next).unwrap_or(run);
        }
        self.set_pull(&mut stages);
        if self.options.is_roomy {
            self.keep_room_for_tees(&mut stages);
        }
        stages
    }

    /// Those of a run that are still to be passed, on the way to `end`.
    fn waypoints(&self, run: usize, end: Point) -> Vec<Point> {
        let is_passed = |at: Point| {
            let mut trees = self.waiting.iter().chain([self.trunk, self.loose]);
            trees.any(|tree| lies_on_run(tree, run, at)) || distance(at, self.loose.joints[0].at) <= FORGIVEN
        };
        let listed = self.net.branch.nodes[run].waypoints.iter().map(|waypoint| waypoint.at);
        let mut waypoints: Vec<Point> = listed.filter(|&at| !is_passed(at)).collect();
        if !self.net.branch.has_ordered_waypoints {
            // From the far end backwards, the nearest comes next.
            let mut order = vec![end];
            while let Some(&last) = order.last().filter(|_| !waypoints.is_empty()) {
                waypoints.order_by(|a, b| distance(*b, last).total_cmp(&distance(*a, last)));
                order.extend(waypoints.pop());
            }
            waypoints = order.into_iter().skip(1).rev().collect();
        }
        waypoints.extend(self.passes.points.iter().filter(|_| self.passes.run == run));
        waypoints
    }

    /// Whether a loose tree is still to branch off the run before an assembly.
    fn has_siblings(&self, run: usize, assembly: Assembly) -> bool {
        let nearest =
            |tree: &Tree| self.net.lineage(tree.joints[0].run).find(|&node| node == run || node == assembly.first);
        self.waiting.iter().any(|tree| nearest(tree) == Some(run))
    }

    fn has_ties(&self, run: usize) -> bool {
        self.net.ties.tees.iter().any(|tee| tee.0 == run)
    }

    /// Only one assembly is drawn towards the trunk. Those above it then pack against it.
    fn set_pull(&self, stages: &mut [Stage]) {
        let (net, own) = (self.net, demand_of(self.net, self.loose).terminals);
        let mut free = stages.iter_mut().filter_map(|stage| match &mut stage.gate {
            Gate::Assembly(assembly) => Some((stage.run, stage.aim.is_none(), assembly)),
            _ => None,
        });
        let mut topmost = None;
        while let Some((run, is_anywhere, assembly)) = free.next_back() {
            let nears = || {
                (assembly.first..=assembly.last)
                    .filter_map(|node| net.component(node)?.near)
                    .filter(|near| near.within > 0.0)
            };
            let is_on_floors = (assembly.first..=assembly.last).all(|node| net.branch.nodes[node].regions().is_empty());
            let is_near_trunk = nears().any(|near| near.node == 0 || self.trunk.joint_of(near.node).is_some());
            let is_shared = net.demands[assembly.first].terminals > own || self.has_ties(assembly.last);
            if is_anywhere && is_near_trunk || is_shared && nears().next().is_none() && (is_anywhere || is_on_floors) {
                assembly.pull = STRONG_PULL * if is_near_trunk { 1.0 } else { self.options.pull };
                return;
            }
            let is_pushed_on = nears().next().is_some() || self.has_ties(run) || self.has_siblings(run, *assembly);
            topmost = (is_anywhere && !is_pushed_on).then_some(assembly);
        }
        topmost.into_iter().for_each(|assembly| assembly.pull = WEAK_PULL * self.options.pull);
    }

    fn keep_room_for_tees(&self, stages: &mut [Stage]) {
        let (net, count, next_size) = (self.net, stages.len(), stages[stages.len() - 1].size);
        let first_run = stages[0].run;
        for (index, stage) in stages.iter_mut().enumerate() {
            let Gate::Assembly(assembly) = &mut stage.gate else { continue };
            if self.trunk.is_empty() || stage.run != first_run {
                let size = net.size_for(&net.demands[stage.run]);
                let for_siblings =
                    room_for_tee(net, size, size) + net.branch.reducers_length(size, stage.size) + net.rules.min_cut();
                let for_siblings = if self.has_siblings(stage.run, *assembly) { for_siblings } else { 0.0 };
                assembly.tee_room[0] = for_siblings + room_for_ties(self.traffic, net, stage.run, stage.size);
            }
            if index + 2 == count {
                assembly.tee_room[1] = room_for_ties(self.traffic, net, assembly.last, next_size);
            }
        }
    }
}
