//! Joins a branch's fittings and reducers, and cuts pipe to fill what is left of each straight.

use std::collections::HashMap;

use wdp_geometry::{Centreline, Joint};
use wdp_model::vector::{Vector, along, degrees_between, distance, dot, heading, minus, reversed};
use wdp_model::{Arm, Component, Node, NodeRole, OrderBy, PipeSize, Point, Rules, tee_outlet};

use super::bolted;
use super::division::{Plate, joints_in};
use super::fittings::{Corner, Fittings, NOT_A_TREE, Taper, coordinates};
use super::flow::set_flows;
use super::forms;
use super::ids::Ids;
use super::part::{Mate, Part, PartKind, Port};
use super::pipework::{Pipework, obstacle_to_parts};
use super::shape::Shape;

/// A run that turns by no more than this many degrees at an olet is straight.
const NO_TURN: f64 = 0.05;

/// Where the next part joins on.
#[derive(Clone, Copy)]
struct Open {
    at: Point,
    meets: Mate,
}

/// An olet that waits for the pipe that it is set on.
struct Olet {
    at: Point,
    /// It has only the outlet.
    corner: Corner,
    run: usize,
    leads_to: Beyond,
}

enum Beyond {
    Straight(usize),
    Tie(usize),
}

enum Task {
    Straight(usize, Open),
    Olet(Olet, Open),
}

/// What lies in a straight, besides pipe.
enum Insert<'a> {
    Taper(&'a Taper),
    Tie(usize),
}

struct Assembly<'a> {
    pipework: &'a Pipework<'a>,
    rules: &'a Rules,
    ids: &'a Ids<'a>,
    fittings: &'a Fittings,
    plates: &'a [Plate],
    /// The radius round the centreline that the rules keep free of steel and of other pipes' fittings.
    room: f64,
    parts: Vec<Part>,
    numbers: HashMap<(usize, PartKind), usize>,
    /// The last is done first, which leaves the parts in depth-first order.
    waiting: Vec<Task>,
    /// Those of the next pipe, in order along it.
    olets: Vec<Olet>,
}

pub fn parts(pipework: &Pipework, rules: &Rules, ids: &Ids, plates: &[Plate]) -> Result<Vec<Part>, String> {
    if let Some(cause) = obstacle_to_parts(rules.profile, pipework.branch) {
        return Err(cause);
    }
    let least_clearance = rules.service_clearances.iter().map(|rule| rule.distance).fold(rules.clearance, f64::min);
    let room = pipework.branch.size.outer_radius() + rules.obstacle_clearance.min(least_clearance / 2.0);
    let parts = Fittings::of(pipework, rules).and_then(|fittings| {
        let (parts, numbers, waiting, olets) = Default::default();
        Assembly { pipework, rules, ids, fittings: &fittings, plates, room, parts, numbers, waiting, olets }.build()
    });
    parts.map_err(|cause| format!("branch {:?} can't be made of parts: {cause}", pipework.branch.id))
}

impl<'a> Assembly<'a> {
    fn build(mut self) -> Result<Vec<Part>, String> {
        self.add_corner(0, self.end(0));
        while let Some(task) = self.waiting.pop() {
            match task {
                Task::Straight(straight, open) => {
                    let open = self.fill(straight, open)?;
                    self.add_corner(straight, open);
                }
                Task::Olet(olet, open) => self.add_olet(olet, open),
            }
        }
        // A tied line may be no more than its host's outlet.
        if self.parts.is_empty() && self.pipework.ties.is_empty() {
            return Err(NOT_A_TREE.into());
        }
        set_flows(self.pipework, &mut self.parts);
        Ok(self.parts)
    }

    fn described(&self, joint: usize) -> Option<&'a Node> {
        self.pipework.described(&self.pipework.route.nodes[self.pipework.centreline.tree.joints[joint].node?])
    }

    /// What the first or the last part meets at a tap, a source or a terminal.
    fn end(&self, joint: usize) -> Open {
        let (Joint { at, node, .. }, corner) =
            (self.pipework.centreline.tree.joints[joint], &self.fittings.corners[joint]);
        if let Some(tie) = self.described(joint).and_then(|end| self.pipework.own_tie(end)) {
            return Open { at: along(at, corner.ways[0], corner.ports[0].takeout), meets: Mate::Tie(tie) };
        }
        let meets = match node.filter(|_| corner.kind.is_none()) {
            Some(node) if self.pipework.route.nodes[node].role == NodeRole::Source => Mate::Source(node),
            Some(node) => Mate::Terminal(node),
            None => Mate::Main,
        };
        Open { at, meets }
    }

    /// Adds the pipes, reducers and other lines' tees between a straight's two fittings.
    fn fill(&mut self, straight: usize, mut open: Open) -> Result<Open, String> {
        let centreline = &self.pipework.centreline;
        let ([from, to], heading) = (centreline.tree.ends(straight), centreline.tree.way(straight));
        let run = centreline.tree.joints[straight].run;
        let [first, last] = self.fittings.ports_of(self.pipework, straight);
        let is_bolted = |joint: usize, side: usize| {
            self.described(joint).and_then(Node::component).is_some_and(|component| component.is_bolted(side))
        };
        if self.pipework.is_system && (is_bolted(centreline.tree.parent(straight), 1) || is_bolted(straight, 0)) {
            let is_apart = distance(from, to) - first.takeout - last.takeout > 2.0 * self.fittings.touching;
            let fault = || format!("what is to be bolted together at {} lies apart", coordinates(to));
            return if is_apart { Err(fault()) } else { Ok(open) };
        } else if centreline.is_in_reducer(straight) {
            return Ok(open);
        }
        for (_, insert) in self.inserts(straight) {
            open = match insert {
                Insert::Taper(taper) => {
                    let ends = [taper.start, taper.start + taper.length].map(|reach| along(from, heading, reach));
                    let open = self.add_pipe(open, ends[0], heading, taper.sizes[0], run);
                    let id = self.numbered_id(PartKind::Reducer, run);
                    let shape = forms::reducer(taper.length, taper.sizes.map(|size| size.radius));
                    self.add(Part::in_line(id, PartKind::Reducer, ends, heading, taper.sizes, shape), open)
                }
                Insert::Tie(tie) => self.add_tie(tie, open, along(to, heading, -last.takeout), run)?,
            };
        }
        // The pipe goes on through an olet.
        let is_cut = self.fittings.corners[straight].kind != Some(PartKind::Olet);
        Ok(if is_cut { self.add_pipe(open, along(to, heading, -last.takeout), heading, last.size, run) } else { open })
    }

    /// In order, each with its distance from the straight's start.
    fn inserts(&self, straight: usize) -> Vec<(f64, Insert<'a>)> {
        let [from, _] = self.pipework.centreline.tree.ends(straight);
        let tapers = self.fittings.tapers[straight].iter().map(|taper| (taper.start, Insert::Taper(taper)));
        let ties = self.pipework.ties.iter().enumerate().filter(|(_, tie)| tie.is_hosted && tie.straight == straight);
        let mut inserts: Vec<_> =
            tapers.chain(ties.map(|(number, tie)| (distance(from, tie.at), Insert::Tie(number)))).collect();
        inserts.order_by(|a, b| a.0.total_cmp(&b.0));
        inserts
    }

    /// The tee or olet that another line ends in. `limit` is where the straight's last fitting starts.
    fn add_tie(&mut self, number: usize, open: Open, limit: Point, run: usize) -> Result<Open, String> {
        let tie = &self.pipework.ties[number];
        let ports = tie.host.tie_ports(self.rules, &tie.host_size, tie.along, Arm { way: tie.way, size: &tie.size });
        let room = [minus(tie.at, open.at), minus(limit, tie.at)].map(|step| dot(step, tie.along));
        if (0..2).any(|side| ports[side].takeout - room[side] > 2.0 * self.fittings.touching) {
            return Err(format!("the tie at {} has no room between the fittings", coordinates(tie.at)));
        }
        if self.rules.is_olet(&tie.host_size, &tie.size) {
            let corner = Corner { kind: Some(PartKind::Olet), ways: vec![tie.way], ports: vec![ports[2]] };
            self.olets.push(Olet { at: tie.at, corner, run, leads_to: Beyond::Tie(number) });
            return Ok(open);
        }
        let ways = vec![reversed(tie.along), tie.along, tie.way];
        let open = self.add_pipe(open, along(tie.at, ways[0], ports[0].takeout), tie.along, tie.host_size, run);
        let corner = Corner { kind: Some(PartKind::Tee), ways, ports: ports.to_vec() };
        let mut tee = self.fitting(self.ids.under(&tie.end.id, "tie"), PartKind::Tee, tie.at, &corner);
        tee.ports[2].meets = Mate::Tie(number);
        Ok(self.add(tee, open))
    }

    /// Adds nothing where the fittings meet. The first piece of a divided pipe keeps the id, so no other id moves.
    fn add_pipe(&mut self, mut open: Open, end: Point, mut way: Vector, size: PipeSize, run: usize) -> Open {
        if self.olets.is_empty() && dot(minus(end, open.at), way) <= self.fittings.touching {
            return open;
        }
        let mut olets = std::mem::take(&mut self.olets);
        if !olets.is_empty() && open.at != end {
            way = heading(open.at, end);
        }
        let outlets: Vec<_> = olets.iter().map(|olet| (olet.at, olet.corner.ports[0].size.radius)).collect();
        let joints = joints_in(self.pipework, [open.at, end], &size, self.plates, &outlets);
        let (first, pieces) = (self.next_label(PartKind::Pipe, run), joints.len() + 1);
        for (piece, end) in (1..).zip(joints.into_iter().chain([end])) {
            let label = if piece == 1 { first.clone() } else { format!("{first}.{piece}") };
            let id = self.ids.under(&self.pipework.route.runs[run].node, &label);
            let shape = Shape::Cylinder { length: distance(open.at, end), radius: size.radius };
            let mut pipe = Part::in_line(id, PartKind::Pipe, [open.at, end], way, [size; 2], shape);
            let own = olets.iter().take_while(|olet| piece == pieces || dot(minus(end, olet.at), way) > 0.0).count();
            for olet in olets.drain(..own) {
                let seat = Open { at: olet.at, meets: Mate::Part { part: self.parts.len(), port: pipe.ports.len() } };
                pipe.ports.push(Port::open(olet.at, olet.corner.ways[0], olet.corner.ports[0].size));
                self.waiting.push(Task::Olet(olet, seat));
            }
            open = self.add(pipe, open);
        }
        open
    }

    fn add_olet(&mut self, olet: Olet, seat: Open) {
        let id = match olet.leads_to {
            Beyond::Straight(_) => self.numbered_id(PartKind::Olet, olet.run),
            Beyond::Tie(tie) => self.ids.under(&self.pipework.ties[tie].end.id, "tie"),
        };
        let open = self.add(self.fitting(id, PartKind::Olet, olet.at, &olet.corner), seat);
        match olet.leads_to {
            Beyond::Straight(straight) => self.waiting.push(Task::Straight(straight, open)),
            Beyond::Tie(tie) => self.close(open, Open { at: open.at, meets: Mate::Tie(tie) }),
        }
    }

    /// Joins the part's first port to `open`, and returns its second.
    fn add(&mut self, mut part: Part, open: Open) -> Open {
        let index = self.parts.len();
        part.ports[0].meets = open.meets;
        match open.meets {
            Mate::Part { part: upstream, port } => {
                self.parts[upstream].ports[port].meets = Mate::Part { part: index, port: 0 };
                // Two ends that meet are one point. A pipe's stays, so that it keeps its cut length.
                if self.parts[upstream].kind == PartKind::Pipe {
                    part.ports[0].at = open.at;
                }
                self.parts[upstream].ports[port].at = part.ports[0].at;
            }
            _ => part.ports[0].at = open.at,
        }
        self.parts.push(part);
        self.port(index, 1)
    }

    fn add_all(&mut self, parts: Vec<Part>, open: Open) -> Open {
        parts.into_iter().fold(open, |open, part| self.add(part, open))
    }

    /// Leaves a port at an end of the branch.
    fn close(&mut self, open: Open, end: Open) {
        if let Mate::Part { part, port } = open.meets {
            let port = &mut self.parts[part].ports[port];
            (port.at, port.meets) = (end.at, end.meets);
        }
    }

    fn port(&self, part: usize, port: usize) -> Open {
        Open { at: self.parts[part].ports[port].at, meets: Mate::Part { part, port } }
    }

    fn next_label(&mut self, kind: PartKind, run: usize) -> String {
        let number = self.numbers.entry((run, kind)).or_default();
        *number += 1;
        format!("{}-{number}", kind.name())
    }

    fn numbered_id(&mut self, kind: PartKind, run: usize) -> String {
        let label = self.next_label(kind, run);
        self.ids.under(&self.pipework.route.runs[run].node, &label)
    }

    /// Adds what stands at a joint, and leaves the straights beyond it waiting.
    fn add_corner(&mut self, index: usize, open: Open) {
        let Centreline { tree, children, .. } = &self.pipework.centreline;
        let (joint, leaving, corner) = (&tree.joints[index], &children[index], &self.fittings.corners[index]);
        let node = joint.node.map(|node| &self.pipework.route.nodes[node]);
        let component: Option<&Component> = self.described(index).and_then(Node::component);
        let outlets = match (corner.kind, node.zip(component)) {
            (None, _) => vec![self.add_end(index, open)],
            (Some(PartKind::Olet), _) => return self.pass_olet(index, open),
            (_, Some((node, component))) => {
                let room = (!self.pipework.is_general).then_some(self.room);
                vec![self.add_all(bolted::component(node, component, corner, room, self.ids), open)]
            }
            (Some(kind), _) => {
                let id = match node {
                    Some(node) if kind == PartKind::Tap => self.ids.under(&node.id, "tap"),
                    Some(node) => node.id.clone(),
                    None => self.numbered_id(kind, joint.run),
                };
                let mut part = self.fitting(id, kind, joint.at, corner);
                if kind == PartKind::Tap && leaving.is_empty() {
                    part.ports.reverse();
                }
                self.add(part, open);
                (1..=leaving.len()).map(|port| self.port(self.parts.len() - 1, port)).collect()
            }
        };
        self.waiting.extend(leaving.iter().zip(outlets).rev().map(|(&straight, open)| Task::Straight(straight, open)));
    }

    /// At a source or a terminal. A plain weld has nothing to add.
    fn add_end(&mut self, index: usize, open: Open) -> Open {
        let Some(node) = self.pipework.centreline.tree.joints[index].node else { return open };
        let (node, way) = (&self.pipework.route.nodes[node], self.fittings.corners[index].ways[0]);
        let nozzle = self.described(index).and_then(Node::nozzle).filter(|_| self.pipework.is_general);
        let parts =
            nozzle.map_or(Vec::new(), |nozzle| bolted::nozzle(node, nozzle, way, self.pipework.branch, self.ids));
        if index == 0 {
            return self.add_all(parts, open);
        }
        let open = self.add_all(bolted::turned_round(parts), open);
        self.close(open, self.end(index));
        open
    }

    /// The olet waits for its pipe, which goes on along the run.
    fn pass_olet(&mut self, index: usize, mut open: Open) {
        let Centreline { tree, children, .. } = &self.pipework.centreline;
        let (Joint { at, run, .. }, Corner { kind, ways, ports }) = (tree.joints[index], &self.fittings.corners[index]);
        let outlet = tee_outlet([ways[0], ways[1], ways[2]]);
        let (branch, onward) = (children[index][outlet - 1], children[index][2 - outlet]);
        let corner = Corner { kind: *kind, ways: vec![ways[outlet]], ports: vec![ports[outlet]] };
        self.olets.push(Olet { at, corner, run, leads_to: Beyond::Straight(branch) });

        // A run that leans here is two pipes, unless one of them would be too short to cut.
        let whole = distance(at, tree.joints[onward].at) - self.fittings.ports_of(self.pipework, onward)[1].takeout;
        let room = |(reach, insert): &(f64, Insert)| match insert {
            Insert::Taper(_) => *reach,
            Insert::Tie(_) => reach - 2.0 * ports[0].size.tee_takeout(),
        };
        let next = self.inserts(onward).first().map_or(whole, room);
        let leans = 180.0 - degrees_between(ways[0], ways[3 - outlet]) > NO_TURN;
        if leans && distance(open.at, at).min(next) >= self.rules.min_cut() {
            open = self.add_pipe(open, at, tree.way(index), ports[0].size, run);
        }
        self.waiting.push(Task::Straight(onward, open));
    }

    fn fitting(&self, id: String, kind: PartKind, centre: Point, corner: &Corner) -> Part {
        let arms = corner.ways.iter().zip(&corner.ports);
        let mut ports: Vec<Port> =
            arms.map(|(&way, port)| Port::open(along(centre, way, port.takeout), way, port.size)).collect();
        if matches!(kind, PartKind::Tap | PartKind::Olet) {
            ports.insert(0, Port::open(centre, reversed(corner.ways[0]), corner.ports[0].size));
        }
        let form = match self.pipework.is_general {
            true => forms::general(kind, centre, corner),
            false => forms::square(kind, centre, corner, self.room),
        };
        Part::new(id, kind, centre, ports, corner.ports.iter().map(|port| port.takeout).sum(), form)
    }
}
