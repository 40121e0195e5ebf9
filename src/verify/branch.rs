//! The rules that one branch can break by its own shape.

use std::collections::{HashMap, HashSet};

use wdp_model::{Access, Bounds, Component, Direction, NodeKind, Point, Rules, Takeouts};

use crate::geometry::{Line, TOLERANCE, distance, dot, is_in, is_on, minus};
use crate::identity::Matched;
use crate::path::{Arc, Path};
use crate::pipework::{Piece, Pipework};
use crate::run::{RunGraph, Spot, point_of, spot_of};
use crate::violation::{Rule, Violation, millimetres, place};

/// The directions in which pipes leave a node: in its parent's run, and in its own.
#[derive(Clone, Default)]
struct Ports {
    inlets: Vec<Direction>,
    outlets: Vec<Direction>,
}

struct BranchCheck<'a, 'b> {
    route: &'b Matched<'a>,
    space: &'b Bounds,
    is_buildable: bool,
    min_straight: f64,
    takeouts: Takeouts,
    spots: Vec<Spot>,
    terminals: HashSet<Spot>,
    /// `None` beside a run that could not be read, where any complaint would only repeat that one.
    ports: Vec<Option<Ports>>,
    pipework: Pipework<'a>,
    violations: &'b mut Vec<Violation>,
}

pub(super) fn check<'a>(
    route: &Matched<'a>,
    rules: &Rules,
    space: &Bounds,
    violations: &mut Vec<Violation>,
) -> Pipework<'a> {
    let (pipeline, branch) = (route.pipeline, route.branch);
    let spots: Vec<Spot> = route.nodes.iter().flatten().map(|node| spot_of(node.at)).collect();
    let terminals = branch.nodes.iter().zip(&spots).filter(|(node, _)| node.children.is_empty());
    let tap = point_of(spots[0]);
    let mut check = BranchCheck {
        route,
        space,
        is_buildable: rules.profile.values().has_fittings,
        min_straight: rules.min_straight_for(&branch.size),
        takeouts: rules.takeouts(&branch.size, &pipeline.size),
        terminals: terminals.map(|(_, &spot)| spot).collect(),
        ports: vec![Some(Ports::default()); spots.len()],
        spots,
        pipework: Pipework { pipeline, branch, tap, pieces: Vec::new(), access_boxes: Vec::new(), tees: 0, elbows: 0 },
        violations,
    };
    for parent in (0..branch.nodes.len()).filter(|&node| !branch.nodes[node].children.is_empty()) {
        check.run(parent);
    }
    (0..branch.nodes.len()).for_each(|node| check.node(node));
    check.coincident_nodes();
    check.pipework
}

impl<'a> BranchCheck<'a, '_> {
    fn report(&mut self, rule: Rule, at: Point, message: String) {
        self.violations.push(Violation::new(rule, &[&self.route.branch.id], Some(at), message));
    }

    fn run(&mut self, parent: usize) {
        let node = &self.route.branch.nodes[parent];
        let family: Vec<usize> = std::iter::once(parent).chain(node.children.iter().copied()).collect();
        let spots: Vec<Spot> = family.iter().map(|&member| self.spots[member]).collect();
        let graph = match self.route.runs[parent] {
            None if spots.iter().any(|&spot| spot != spots[0]) => {
                Err((Rule::Identity, ("is missing", point_of(spots[0]))))
            }
            segments => RunGraph::new(segments.unwrap_or_default(), &spots).map_err(|flaw| (Rule::Tree, flaw)),
        };
        let graph = match graph {
            Ok(graph) => graph,
            Err((rule, (flaw, at))) => {
                self.report(rule, at, format!("the run of {} {flaw}", node.id));
                family.iter().for_each(|&member| self.ports[member] = None);
                return;
            }
        };
        let mut takeouts = HashMap::new();
        for (&member, &spot) in family.iter().zip(&spots) {
            if let Some(ports) = &mut self.ports[member] {
                *(if member == parent { &mut ports.outlets } else { &mut ports.inlets }) = graph.ways(spot);
            }
            takeouts.insert(spot, self.takeout_of(member));
        }
        let mut arcs = HashSet::new();
        for spot in graph.spots().filter(|spot| !spots.contains(spot)) {
            let pieces_before = self.pipework.pieces.len();
            takeouts.insert(spot, self.fitting(&graph, spot, parent));
            if self.pipework.pieces.len() > pieces_before {
                arcs.insert(spot);
            }
        }

        let (straights, flaw) = graph.straights(&spots);
        if let Some((flaw, at)) = flaw {
            self.report(Rule::Tree, at, format!("the run of {} {flaw}", node.id));
        }
        for ends in &straights {
            let line = ends.map(point_of);
            self.straight(line, takeouts[&ends[0]] + takeouts[&ends[1]], &node.id);
            self.pipework.pieces.push(Piece {
                path: Path::Line(line),
                built: Path::Line(line)
                    .shortened(ends.map(|end| if arcs.contains(&end) { takeouts[&end] } else { 0.0 })),
                run: parent,
                at_node: ends.map(|end| spots.contains(&end)),
                to_terminal: ends.map(|end| self.to_terminal(end, 0.0)),
                seats: [self.seat(ends[0], line[1]), self.seat(ends[1], line[0])],
            });
        }
        for waypoint in &node.waypoints {
            let mut lines = straights.iter().copied().chain([[spots[0]; 2]]);
            if !lines.any(|ends| is_on(waypoint.at, ends.map(point_of))) {
                self.report(Rule::Waypoint, waypoint.at, format!("the run of {} misses {}", node.id, waypoint.id));
            }
        }
    }

    fn takeout_of(&self, node: usize) -> f64 {
        match self.route.branch.nodes[node].kind {
            NodeKind::Tap => self.takeouts.tap,
            NodeKind::Component(_) => self.takeouts.component,
            NodeKind::Junction { .. } => self.takeouts.junction,
            _ => 0.0,
        }
    }

    fn to_terminal(&self, end: Spot, length: f64) -> f64 {
        if self.terminals.contains(&end) { length } else { f64::INFINITY }
    }

    fn seat(&self, end: Spot, other_end: Point) -> Option<Line> {
        self.terminals.contains(&end).then(|| [point_of(end), other_end])
    }

    /// Checks a place where pipes meet away from any node, adds an elbow's arc, and returns the takeout.
    fn fitting(&mut self, graph: &RunGraph, spot: Spot, run: usize) -> f64 {
        let (at, id) = (point_of(spot), &self.route.branch.nodes[run].id);
        match graph.neighbours(spot).collect::<Vec<_>>()[..] {
            [_] => {
                self.report(Rule::Tree, at, format!("the run of {id} has an open end"));
                0.0
            }
            [first, second] => {
                self.pipework.elbows += 1;
                let (legs, radius) = ([first, second], self.takeouts.elbow);
                let spare = |end: Spot| distance(at, point_of(end)) - radius;
                // An elbow that overhangs its straight has no arc to measure, and is reported with that straight.
                if radius > 0.0 && legs.iter().all(|&(_, end)| spare(end) >= -TOLERANCE) {
                    let path = Path::Arc(Arc::rounding(at, legs.map(|(way, _)| way.vector()), radius));
                    let to_terminal = legs.map(|(_, end)| self.to_terminal(end, spare(end)));
                    let seats = legs.map(|(_, end)| self.seat(end, at));
                    self.pipework.pieces.push(Piece {
                        path,
                        built: path,
                        run,
                        at_node: [false; 2],
                        to_terminal,
                        seats,
                    });
                }
                radius
            }
            ref pipes => {
                self.pipework.tees += 1;
                let has_run_through = pipes.windows(2).any(|pair| pair[0].0 == pair[1].0.opposite());
                if self.is_buildable && !(pipes.len() == 3 && has_run_through) {
                    let message = format!("{} pipes of the run of {id} meet in what is not a tee", pipes.len());
                    self.report(Rule::Fitting, at, message);
                }
                self.takeouts.tee
            }
        }
    }

    fn straight(&mut self, [from, to]: Line, takeouts: f64, run: &str) {
        let length = distance(from, to);
        let (needed, reason) = if takeouts > self.min_straight {
            (takeouts, "its fittings need")
        } else {
            (self.min_straight, "min-straight is")
        };
        if length < needed - TOLERANCE {
            let (length, needed, end) = (millimetres(length), millimetres(needed), place(to));
            let message = format!("the straight to {end} in the run of {run} is {length} long, but {reason} {needed}");
            self.report(Rule::MinStraight, from, message);
        }
        if let Some(&outside) = [to, from].iter().find(|&&end| !is_in(end, self.space)) {
            self.report(Rule::Space, outside, format!("the run of {run} leaves the space"));
        }
        if self.route.branch.drain && to[2] < from[2] {
            let rise = millimetres(from[2] - to[2]);
            self.report(Rule::Drain, to, format!("the run of {run} rises by {rise} on the way to the main"));
        }
    }

    fn node(&mut self, position: usize) {
        let (node, at) = (&self.route.branch.nodes[position], point_of(self.spots[position]));
        let (id, ports) = (&node.id, self.ports[position].take());
        match &node.kind {
            NodeKind::Tap => self.tap(at, ports.as_ref()),
            NodeKind::Source(nozzle) | NodeKind::Terminal(nozzle) => {
                let (wanted, facing) = (&nozzle.at, &nozzle.axis_facing());
                if distance(at, *wanted) > TOLERANCE {
                    self.report(Rule::Placement, at, format!("terminal {id} is not at {}", place(*wanted)));
                }
                match (ports.as_ref().map(|ports| &ports.inlets[..]), facing) {
                    (Some([way]), Some(facing)) if way != facing => {
                        self.report(Rule::Tree, at, format!("terminal {id} faces {facing}, but its pipe lies {way}"));
                    }
                    (None | Some([_]), _) => {}
                    (Some(ways), _) => {
                        self.report(Rule::Tree, at, format!("{} pipes end at terminal {id}", ways.len()))
                    }
                }
            }
            _ => {
                if !node.regions().iter().any(|region| is_in(at, region)) {
                    self.report(Rule::Placement, at, format!("{id} is in none of its regions"));
                }
            }
        }
        let Some(Ports { inlets, outlets }) = ports else { return };
        let has_one_inlet = inlets.len() == 1;
        match &node.kind {
            NodeKind::Component(component) => {
                let Component { kind, access, .. } = &**component;
                if self.is_buildable && !(has_one_inlet && outlets == [inlets[0].opposite()]) {
                    self.report(
                        Rule::Fitting,
                        at,
                        format!("{} {id} does not have one inlet and one outlet in line", kind.name()),
                    );
                }
                if let Some(access) = access {
                    self.access(position, access, &inlets);
                }
            }
            NodeKind::Junction { .. } if self.is_buildable && (!has_one_inlet || outlets.contains(&inlets[0])) => {
                self.report(Rule::Fitting, at, format!("junction {id} does not have one inlet with a port to itself"));
            }
            _ => {}
        }
    }

    fn tap(&mut self, at: Point, ports: Option<&Ports>) {
        let (id, main) = (&self.route.branch.id, self.route.pipeline);
        let stretches = main.points.windows(2).filter(|ends| is_on(at, [ends[0], ends[1]]));
        let hosts: Vec<Point> = stretches.map(|ends| minus(ends[1], ends[0])).collect();
        let is_axis_parallel = |step: &&Point| step.iter().filter(|change| change.abs() > TOLERANCE).count() <= 1;
        let host = hosts.iter().find(is_axis_parallel);
        if host.is_none() {
            let fault = if hosts.is_empty() { "is not on" } else { "is on a sloping stretch of" };
            self.report(Rule::Placement, at, format!("the tap of {id} {fault} main {}", main.id));
        }
        match (ports.map(|ports| &ports.outlets[..]), host) {
            (Some([way]), Some(&host)) if self.is_buildable => {
                if [hosts[0], host].iter().any(|&step| dot(way.vector(), step).abs() > TOLERANCE) {
                    self.report(Rule::Tap, at, format!("the tap of {id} is not square to main {}", main.id));
                }
            }
            (None | Some([_]), _) => {}
            (Some(ways), _) => self.report(Rule::Tree, at, format!("{} pipes leave the tap of {id}", ways.len())),
        }
        let bends = main.points.iter().skip(1).take(main.points.len().saturating_sub(2));
        let nearest = bends.map(|&bend| distance(at, bend)).fold(f64::INFINITY, f64::min);
        if self.is_buildable && nearest < self.min_straight - TOLERANCE {
            let (found, needed) = (millimetres(nearest), millimetres(self.min_straight));
            self.report(
                Rule::Tap,
                at,
                format!("the tap of {id} is {found} from a bend of {}, under {needed}", main.id),
            );
        }
    }

    fn access(&mut self, valve: usize, access: &Access, flow: &[Direction]) {
        let (id, at): (&'a str, _) = (&self.route.branch.nodes[valve].id, point_of(self.spots[valve]));
        let Some(spindle) = self.route.nodes[valve].and_then(|placed| placed.spindle) else {
            return self.report(Rule::Access, at, format!("valve {id} needs access, but has no spindle direction"));
        };
        if !access.spindles.contains(&spindle) {
            self.report(Rule::Access, at, format!("the diagram does not allow valve {id} the spindle {spindle}"));
        }
        if self.is_buildable && flow.iter().any(|way| way.axis() == spindle.axis()) {
            self.report(Rule::Access, at, format!("the spindle of valve {id} is not square to its flow"));
        }
        let bounds = access.bounds(at, spindle, self.pipework.outer_radius());
        if !is_in(bounds.min, self.space) || !is_in(bounds.max, self.space) {
            self.report(Rule::Access, at, format!("the access box of valve {id} leaves the space"));
        }
        self.pipework.access_boxes.push((id, bounds));
    }

    fn coincident_nodes(&mut self) {
        let mut taken = HashMap::new();
        for position in (0..self.spots.len()).filter(|_| self.is_buildable).collect::<Vec<_>>() {
            let (id, spot) = (&self.route.branch.nodes[position].id, self.spots[position]);
            if let Some(other) = taken.insert(spot, id) {
                self.report(Rule::Fitting, point_of(spot), format!("{other} and {id} are in the same place"));
            }
        }
    }
}
