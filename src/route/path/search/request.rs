//! One connection to find: from the trunk, through the components, junctions and waypoints on the way, to a loose tree.

use wdp_geometry::{BoxTree, Line, PARALLEL, Tree, UP, gaps_between, is_in_line};
use wdp_model::vector::{Vector, along, cross, degrees_between, distance, dot, reversed, unit};
use wdp_model::{Arm, Bounds, Demand, Fitting, OrderBy, PipeSize, Point};

use super::options::Options;
use super::stages::{Passes, Planner, Stage, aim_of, demand_of, room_for_ties, unplaced_above};
use crate::pipework::{Pipework, Traffic, are_ports, taken_by};
use crate::problem::{Item, Net, TapSite, larger};
use crate::steel::End;

pub const MOST_ATTRACTORS: usize = 3;

/// What is chosen for a tied terminal before its path is sought.
#[derive(Clone, Default)]
pub struct TieChoice<'a> {
    /// The pipe that its place is on.
    pub site: Option<TapSite<'a>>,
    /// Where that pipe must go, if the path itself is to lay it.
    pub passes: Passes,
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
    /// The branch's own pipe, main, hosts and nozzles.
    pub own: BoxTree<Item>,
    /// Where the path may start, if the trunk is empty and has no nozzle.
    pub sites: Vec<TapSite<'a>>,
    /// The weight of the path's last pipe. A search counts its costs in that pipe, which is its thinnest.
    pub unit: f64,
}

/// The distance along the axes from a box to the trunk's part of a run.
pub fn distance_to_run(net: &Net, trunk: &Tree, run: usize, aim: &Bounds) -> f64 {
    let away = |bounds: Bounds| gaps_between(&bounds, aim).iter().sum::<f64>();
    let straights =
        trunk.straights().filter(|&straight| trunk.joints[straight].run == run).map(|straight| trunk.ends(straight));
    let roots = net.main.stretches().map(|stretch| stretch.ends).chain(net.ends[0].iter().map(|source| [source.at; 2]));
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
        tie: &TieChoice,
    ) -> Self {
        let (net, top) = (trunk.net, &loose.joints[0]);
        let pipework = Pipework::new(net, loose);
        let mut own: Vec<Item> = trunk.items().into_iter().chain(pipework.items()).collect();
        own.extend(waiting.iter().flat_map(|tree| Pipework::new(net, tree).items()));
        own.extend(own_fixtures(net, top.node, waiting, options.is_roomy));
        own.extend(traffic.items_of_hosts(net));
        let demand = top.node.map_or_else(|| demand_of(net, loose), |node| net.demands[node]);
        let planner =
            Planner { traffic, net, trunk: trunk.tree, loose, waiting, options: &options, passes: &tie.passes };
        let (stages, unit) = (planner.stages(net.size_for(&demand)), net.rules.weight(net.size_for(&demand)));
        let mut request = Self {
            traffic,
            net,
            trunk,
            loose,
            options: Options { ceiling: options.ceiling / unit, ..options },
            goal: top.at,
            terminal: top.node.and_then(|node| net.ends[node].as_ref()),
            inlets: Vec::new(),
            planes: Vec::new(),
            stages,
            demand: unplaced_above(net, trunk.tree, loose).1.first().map_or(demand, |&node| net.demands[node]),
            attractors: Vec::new(),
            headings: Vec::new(),
            hints: old_corners(&traffic.routed(net.index).tree, top.at),
            own: BoxTree::new(own, Item::bounds),
            sites: Vec::new(),
            unit,
        };
        request.find_sites();
        request.find_inlets(&pipework, tie);
        request.list_headings();
        request.choose_attractors(waiting);
        request
    }

    fn find_sites(&mut self) {
        let (net, traffic) = (self.net, self.traffic);
        if self.trunk.tree.is_empty() && net.ends[0].is_none() {
            // The tap must still be in order once every terminal has joined it.
            let sites = |size| traffic.sites(self.trunk, 0, net.size_at_root(size));
            let for_all = Some(sites(net.size_for(&net.demands[0]))).filter(|sites| !sites.is_empty());
            self.sites = for_all.unwrap_or_else(|| sites(self.stages[0].size));
        }
    }

    fn find_inlets(&mut self, loose: &Pipework<'_>, tie: &TieChoice) {
        let (net, Stage { size, run, .. }) = (self.net, &self.stages[self.stages.len() - 1]);
        let for_ties = if self.options.lengthens_for_ties { room_for_ties(self.traffic, net, *run, size) } else { 0.0 };
        let outlets: Vec<Arm> = loose.outlets(0).collect();
        let ways: Vec<Vector> = outlets.iter().map(|arm| arm.way).collect();
        let fitting = tie.site.map_or_else(|| loose.fitting(0), |site| site.fitting());
        let fits = |&way: &Vector| match (fitting, &ways[..]) {
            (Fitting::Tee, &[one, other]) => net.headings.may_fork(way, [one, other]),
            _ => tie.site.map_or_else(|| are_ports(way, &ways), |site| net.headings.may_end_in(site.line.way, way)),
        };
        let choices = self
            .terminal
            .map_or_else(|| net.headings.lattice.iter().copied().filter(fits).collect(), |end| end.ways.clone());
        for way in choices {
            let arms: Vec<Arm> =
                [Arm { way: reversed(way), size }].into_iter().chain(outlets.iter().copied()).collect();
            let (port, taken) = net.ports(fitting, &arms)[0];
            let (port, taken) =
                self.terminal.map_or((port.takeout, taken), |end| (end.port, end.taken + taken - port.takeout));
            self.inlets.push(Inlet { way, port, taken: taken + for_ties });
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
        let mains = self.net.main.stretches().map(|stretch| Line::between(stretch.ends[0], stretch.ends[1]));
        let hosts = self.sites.iter().map(|site| site.line).filter(|_| self.net.is_tied(0));
        let off_main = mains.chain(hosts).flat_map(|line| headings.off_main(line.way));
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
            if top.node.is_some_and(|node| net.is_tied(node)) {
                continue;
            }
            let stub = top.node.and_then(|node| net.ends[node].as_ref()).and_then(|end| match end.ways[..] {
                [way] => {
                    let run = net.size_for(&self.demand.plus(demand_of(net, tree)));
                    Some(along(top.at, way, -end.taken - tee_before(net, run, &end.nozzle.size)))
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
    let own = goal.map(|node| net.demands[node]).unwrap_or_default();
    let terminals =
        waiting.iter().filter_map(|tree| tree.joints[0].node).filter_map(|node| Some((node, net.ends[node].as_ref()?)));
    let stubs = terminals.flat_map(move |(node, end)| {
        let size = &end.nozzle.size;
        let room =
            if is_roomy { tee_before(net, net.size_for(&own.plus(net.demands[node])), size) } else { net.stub(size) };
        // A tee may be shorter than two radii, and the pipe's round end must then stop within the flange.
        let length = room - size.outer_radius() - net.size_for(&own).outer_radius().max(size.outer_radius());
        net.items_at_end(node, length.max(-end.taken))
    });
    net.main.stretches().map(|stretch| Item::pipe(stretch.ends, stretch.size, 0)).chain(stubs)
}
