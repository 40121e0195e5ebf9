//! One connection to find: from the trunk, through the components, junctions and waypoints on the way, to a loose tree.

use wdp_geometry::{BoxTree, FORGIVEN, Line, PARALLEL, Shape, Tree, UP, gaps_between, is_in_line};
use wdp_model::vector::{Vector, along, cross, degrees_between, distance, dot, reversed, unit};
use wdp_model::{Arm, Bounds, Component, Demand, Fitting, OrderBy, PipeSize, Point};

use crate::pipework::{Others, Pipework, Traffic, are_ports, lies_on_run, taken_by};
use crate::problem::{Item, Kind, Net, larger};
use crate::steel::End;

pub const MOST_ATTRACTORS: usize = 3;

/// How to search.
#[derive(Clone, Copy)]
pub struct Options {
    pub others: Others,
    /// Whether the trunk may be made to carry more than it has room for. It must then be mended.
    pub may_overload: bool,
    /// Whether anything may be passed through, at a great cost. Such a path only names what is in the way.
    pub may_breach: bool,
    /// The share of their own cost by which the other loose trees draw the path towards them.
    pub attraction: f64,
    /// The most by which a track's cost is raised at random, as a share.
    pub noise: f64,
    /// Whether room for a tee is left before each terminal that is still to be connected.
    pub is_roomy: bool,
    pub seed: u64,
    /// See `Limits::greed`. It rises by itself when a search runs out of steps.
    pub greed: f64,
    /// How often tracks may be added, and how many steps all those rounds may take.
    pub rounds: usize,
    pub steps: usize,
    /// How many rounds in a row may bring nothing, once there is a path to beat.
    pub patience: usize,
    /// A path that costs this much is of no use.
    pub ceiling: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Gate<'a> {
    Component(usize, &'a Component),
    Junction(usize),
    Waypoint(Point),
    Goal,
}

/// The part of a path that leads to one gate.
pub struct Stage<'a> {
    pub gate: Gate<'a>,
    /// The box round the gate's places, if it may not be anywhere.
    pub aim: Option<Bounds>,
    pub run: usize,
    pub size: &'a PipeSize,
    /// The radius to keep room for, which allows for those that will join it later.
    pub radius: f64,
}

/// A heading on which the path may end, and what the fitting there takes from it.
#[derive(Clone, Copy)]
pub struct Inlet {
    pub way: Vector,
    pub port: f64,
    pub taken: f64,
}

/// Another loose tree, which will be the cheaper to connect the nearer this path passes.
pub struct Attractor {
    pub aim: Bounds,
    /// The run that it can join.
    pub run: usize,
    /// How far it is from the trunk's part of that run.
    pub from_trunk: f64,
}

/// A heading, and those that an elbow can lead to from it, each with its angle.
pub struct Heading {
    pub way: Vector,
    pub is_lattice: bool,
    pub turns: Vec<(usize, f64)>,
}

pub struct Request<'a> {
    pub traffic: &'a Traffic<'a>,
    pub net: &'a Net<'a>,
    pub trunk: &'a Pipework<'a>,
    pub loose: &'a Tree,
    pub options: Options,
    pub goal: Point,
    pub terminal: Option<&'a End<'a>>,
    pub inlets: Vec<Inlet>,
    /// The normals of the planes through the goal from which one elbow leads to it, but for the axes' own.
    pub planes: Vec<Vector>,
    pub stages: Vec<Stage<'a>>,
    /// What the path adds to the trunk's load.
    pub demand: Demand<'a>,
    pub attractors: Vec<Attractor>,
    pub headings: Vec<Heading>,
    /// The corners of the path that the loose tree had before.
    pub hints: Vec<Point>,
    /// The branch's own pipe, main and nozzles.
    pub own: BoxTree<Item>,
}

fn aim_of(net: &Net, node: usize) -> Option<Bounds> {
    net.branch.nodes[node].regions().iter().copied().reduce(|all, next| all.union(&next))
}

/// The nodes that a path to a loose tree must place, from the top down, and the run that it starts in.
pub fn unplaced_above(net: &Net, trunk: &Tree, loose: &Tree) -> (usize, Vec<usize>) {
    let is_unplaced = |&node: &usize| node != 0 && trunk.joint_of(node).is_none();
    let mut nodes: Vec<usize> = net.lineage(loose.joints[0].run).take_while(is_unplaced).collect();
    nodes.reverse();
    (nodes.first().map_or(loose.joints[0].run, |&first| net.parents[first]), nodes)
}

/// The distance along the axes from a box to the trunk's part of a run.
pub fn distance_to_run(net: &Net, trunk: &Tree, run: usize, aim: &Bounds) -> f64 {
    let away = |bounds: Bounds| gaps_between(&bounds, aim).iter().sum::<f64>();
    let straights =
        trunk.straights().filter(|&straight| trunk.joints[straight].run == run).map(|straight| trunk.ends(straight));
    let roots =
        net.main.stretches().map(|stretch| stretch.ends).chain(net.ends[0].iter().map(|source| [source.nozzle.at; 2]));
    let ends = straights.chain(roots.filter(|_| trunk.is_empty() && run == 0));
    ends.map(|[from, to]| away(Bounds::spanning(from, to))).fold(f64::MAX, f64::min)
}

impl<'a> Request<'a> {
    /// `waiting` are the branch's other loose trees.
    pub fn new(
        traffic: &'a Traffic<'a>,
        trunk: &'a Pipework<'a>,
        loose: &'a Tree,
        waiting: &[Tree],
        options: Options,
    ) -> Self {
        let (net, top) = (trunk.net, &loose.joints[0]);
        let pipework = Pipework::new(net, loose);
        let mut own: Vec<Item> = trunk.items().into_iter().chain(pipework.items()).collect();
        own.extend(waiting.iter().flat_map(|tree| Pipework::new(net, tree).items()));
        own.extend(own_fixtures(net, top.node, waiting, options.is_roomy));
        let mut request = Self {
            traffic,
            net,
            trunk,
            loose,
            options,
            goal: top.at,
            terminal: top.node.and_then(|node| net.ends[node].as_ref()),
            inlets: Vec::new(),
            planes: Vec::new(),
            stages: Vec::new(),
            demand: top.node.map_or_else(|| demand_of(net, loose), |node| net.demands[node]),
            attractors: Vec::new(),
            headings: Vec::new(),
            hints: old_corners(&traffic.routed(net.index).tree, top.at),
            own: BoxTree::new(own, Item::bounds),
        };
        request.plan_stages(waiting);
        request.find_inlets(&pipework);
        request.list_headings();
        request.choose_attractors(waiting);
        request
    }

    fn plan_stages(&mut self, waiting: &[Tree]) {
        let (net, trunk) = (self.net, self.trunk.tree);
        let (mut run, nodes) = unplaced_above(net, trunk, self.loose);
        let last_size = net.size_for(&self.demand);
        for next in nodes.iter().copied().map(Some).chain([None]) {
            let size = next.map_or(last_size, |node| net.size_for(&net.demands[node]));
            let mut add = |gate, aim| self.stages.push(Stage { gate, aim, run, size, radius: size.outer_radius() });
            let is_passed =
                |at: Point| waiting.iter().chain([trunk, self.loose]).any(|tree| lies_on_run(tree, run, at));
            let mut waypoints: Vec<Point> =
                net.branch.nodes[run].waypoints.iter().map(|waypoint| waypoint.at).collect();
            waypoints.retain(|&at| !is_passed(at) && distance(at, self.goal) > FORGIVEN);
            // From the far end backwards, the nearest comes next.
            let mut order = vec![next.and_then(|node| aim_of(net, node)).map_or(self.goal, |aim| aim.centre())];
            while let Some(&last) = order.last().filter(|_| !waypoints.is_empty()) {
                waypoints.order_by(|a, b| distance(*b, last).total_cmp(&distance(*a, last)));
                order.extend(waypoints.pop());
            }
            order[1..].iter().rev().for_each(|&at| add(Gate::Waypoint(at), Some(Bounds::at(at))));
            match next {
                Some(node) => {
                    let gate =
                        net.component(node).map_or(Gate::Junction(node), |component| Gate::Component(node, component));
                    add(gate, aim_of(net, node));
                }
                None => add(Gate::Goal, None),
            }
            run = next.unwrap_or(run);
        }
        self.demand = nodes.first().map_or(self.demand, |&node| net.demands[node]);
    }

    fn find_inlets(&mut self, loose: &Pipework<'_>) {
        let (net, size) = (self.net, self.stages[self.stages.len() - 1].size);
        let outlets: Vec<Arm> = loose.outlets(0).collect();
        let ways: Vec<Vector> = outlets.iter().map(|arm| arm.way).collect();
        let fitting = loose.fitting(0);
        let fits = |&way: &Vector| match (fitting, &ways[..]) {
            (Fitting::Tee, &[one, other]) => net.headings.may_fork(way, [one, other]),
            _ => are_ports(way, &ways),
        };
        let choices = self
            .terminal
            .map_or_else(|| net.headings.lattice.iter().copied().filter(fits).collect(), |end| end.ways.clone());
        for way in choices {
            let arms: Vec<Arm> =
                [Arm { way: reversed(way), size }].into_iter().chain(outlets.iter().copied()).collect();
            let port = net.branch.ports(net.rules, fitting, &arms)[0];
            self.inlets.push(Inlet {
                way,
                port: port.takeout,
                taken: port.takeout + net.branch.reducers_length(&port.size, size),
            });
            let before = net.headings.lattice.iter().filter(|&&before| net.headings.may_turn(before, way));
            for normal in before.map(|&before| unit(cross(before, way))).chain(Line::new(self.goal, way).across()) {
                let is_axis = normal.iter().any(|part| part.abs() > PARALLEL);
                if !is_axis && !self.planes.iter().any(|&known| dot(known, normal).abs() > PARALLEL) {
                    self.planes.push(normal);
                }
            }
        }
    }

    fn list_headings(&mut self) {
        let headings = &self.net.headings;
        let mut ways = headings.lattice.clone();
        let off_main = self
            .net
            .main
            .stretches()
            .flat_map(|stretch| headings.off_main(Line::between(stretch.ends[0], stretch.ends[1]).way));
        let of_root = off_main.chain(self.net.ends[0].iter().flat_map(|source| source.ways.iter().copied()));
        for way in self.inlets.iter().map(|inlet| inlet.way).chain(of_root.filter(|_| self.trunk.tree.is_empty())) {
            if !ways.contains(&way) {
                ways.push(way);
            }
        }
        let is_inlet = |way: Vector| self.inlets.iter().any(|inlet| inlet.way == way);
        let heading = |(index, &way): (usize, &Vector)| {
            let next = ways.iter().enumerate().filter(|&(to, &next)| to < headings.lattice.len() || is_inlet(next));
            let turns = next
                .filter(|(_, next)| headings.may_turn(way, **next))
                .map(|(to, &next)| (to, degrees_between(way, next)));
            Heading { way, is_lattice: index < headings.lattice.len(), turns: turns.collect() }
        };
        self.headings = ways.iter().enumerate().map(heading).collect();
    }

    fn choose_attractors(&mut self, waiting: &[Tree]) {
        let (net, trunk) = (self.net, self.trunk.tree);
        let mut attractors: Vec<(f64, Attractor, Demand)> = Vec::new();
        for tree in waiting.iter().filter(|_| self.options.attraction > 0.0) {
            let top = &tree.joints[0];
            let stub = top.node.and_then(|node| net.ends[node].as_ref()).and_then(|end| match end.ways[..] {
                [way] => {
                    let run = net.size_for(&self.demand.plus(demand_of(net, tree)));
                    Some(along(top.at, way, -tee_before(net, run, &end.nozzle.size)))
                }
                _ => None,
            });
            let mut aim = Bounds::at(stub.unwrap_or(top.at));
            for run in net.lineage(top.run) {
                if self.stages.iter().any(|stage| stage.run == run) {
                    let from_trunk = distance_to_run(net, trunk, run, &aim);
                    let away = distance(aim.centre(), self.goal);
                    attractors.push((away.min(from_trunk), Attractor { aim, run, from_trunk }, demand_of(net, tree)));
                    break;
                } else if trunk.joint_of(run).is_some() {
                    break;
                }
                aim = aim_of(net, run).unwrap_or(aim);
            }
        }
        // One that lies beside the trunk has nothing to gain.
        attractors.retain(|(_, attractor, _)| {
            attractor.from_trunk > 4.0 * net.stub(&net.branch.size).min(self.stages[0].radius * 4.0)
        });
        attractors
            .order_by(|a, b| distance(a.1.aim.centre(), self.goal).total_cmp(&distance(b.1.aim.centre(), self.goal)));
        attractors.truncate(MOST_ATTRACTORS);
        let demand = self.demand;
        for stage in &mut self.stages {
            let joining = attractors.iter().filter(|(_, attractor, _)| attractor.run == stage.run);
            let size = larger(stage.size, net.size_for(&joining.fold(demand, |sum, attractor| sum.plus(attractor.2))));
            if size.radius <= 2.5 * stage.size.radius && self.options.attraction >= 0.5 {
                stage.radius = size.outer_radius();
            }
        }
        self.attractors = attractors.into_iter().map(|(_, attractor, _)| attractor).collect();
    }

    pub fn heading_of(&self, way: Vector) -> Option<usize> {
        self.headings.iter().position(|heading| heading.way == way)
    }

    pub fn inlet_for(&self, way: Vector) -> Option<&Inlet> {
        self.inlets.iter().find(|inlet| is_in_line(inlet.way, way))
    }
}

pub fn demand_of<'a>(net: &Net<'a>, tree: &Tree) -> Demand<'a> {
    let terminals = tree.joints.iter().filter_map(|joint| joint.node).filter(|&node| net.is_terminal(node));
    terminals.fold(Demand::default(), |sum, terminal| sum.plus(net.demands[terminal]))
}

/// The joints of a tree from the one at `top` up to the fork or the root above it.
fn old_corners(tree: &Tree, top: Point) -> Vec<Point> {
    let Some(end) = tree.joints.iter().position(|joint| joint.at == top) else { return Vec::new() };
    let ends = tree.path_ends();
    let above = |&joint: &usize| (joint > 0 && ends[joint] == ends[end]).then(|| tree.parent(joint));
    std::iter::successors(Some(end), above).map(|joint| tree.joints[joint].at).collect()
}

/// The shortest straight from a tee on a run of one size to a terminal of another.
fn tee_before(net: &Net, run: &PipeSize, terminal: &PipeSize) -> f64 {
    let arms = [([1.0, 0.0, 0.0], run), ([-1.0, 0.0, 0.0], run), (UP, terminal)];
    net.shortest_straights(taken_by(net, Fitting::Tee, arms)[2])[0]
}

/// The branch's main, and the pipe that its waiting terminals will have, short of where a tee could take it.
fn own_fixtures<'a>(
    net: &'a Net,
    goal: Option<usize>,
    waiting: &'a [Tree],
    is_roomy: bool,
) -> impl Iterator<Item = Item> + 'a {
    let pipe = |ends, size: &PipeSize| Item {
        shape: Shape::Segment(ends),
        radius: size.outer_radius(),
        kind: Kind::Pipe,
        joint: 0,
    };
    let own = goal.map(|node| net.demands[node]).unwrap_or_default();
    let terminals =
        waiting.iter().filter_map(|tree| tree.joints[0].node).filter_map(|node| Some((node, net.ends[node].as_ref()?)));
    let stubs = terminals.map(move |(node, end)| {
        let (at, size) = (end.nozzle.at, &end.nozzle.size);
        let room =
            if is_roomy { tee_before(net, net.size_for(&own.plus(net.demands[node])), size) } else { net.stub(size) };
        let length = (room - size.outer_radius() - net.size_for(&own).outer_radius().max(size.outer_radius())).max(0.0);
        pipe([at, if let [way] = end.ways[..] { along(at, way, -length) } else { at }], size)
    });
    net.main.stretches().map(move |stretch| pipe(stretch.ends, stretch.size)).chain(stubs)
}
