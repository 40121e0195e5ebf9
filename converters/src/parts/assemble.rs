//! Joins a branch's fittings and reducers, and cuts pipe to fill what is left of each straight.

use std::collections::HashMap;

use wdp_geometry::{Centreline, Joint};
use wdp_model::vector::{Vector, along, distance, dot, minus, reversed};
use wdp_model::{Component, Direction, NodeRole, PipeSize, PlacedNode, Point, Rules};

use super::division::{Plate, joints_in};
use super::fittings::{Corner, Fittings, NOT_A_TREE};
use super::forms;
use super::frame::Frame;
use super::ids::Ids;
use super::part::{Mate, Part, PartKind, Port};
use super::pipework::{Pipework, obstacle_to_parts};
use super::shape::Shape;

/// Where the next part joins on.
#[derive(Clone, Copy)]
struct Open {
    at: Point,
    meets: Mate,
}

struct Assembly<'a> {
    pipework: &'a Pipework<'a>,
    ids: &'a Ids<'a>,
    fittings: &'a Fittings,
    plates: &'a [Plate],
    /// The radius round the centreline that the rules keep free of steel and of other pipes' fittings.
    room: f64,
    parts: Vec<Part>,
    numbers: HashMap<(usize, PartKind), usize>,
}

pub fn parts(pipework: &Pipework, rules: &Rules, ids: &Ids, plates: &[Plate]) -> Result<Vec<Part>, String> {
    if let Some(cause) = obstacle_to_parts(rules.profile, pipework.branch) {
        return Err(cause);
    }
    let least_clearance = rules.service_clearances.iter().map(|rule| rule.distance).fold(rules.clearance, f64::min);
    let room = pipework.branch.size.outer_radius() + rules.obstacle_clearance.min(least_clearance / 2.0);
    let parts = Fittings::of(pipework, rules).and_then(|fittings| {
        Assembly { pipework, ids, fittings: &fittings, plates, room, parts: Vec::new(), numbers: HashMap::new() }
            .build()
    });
    parts.map_err(|cause| format!("branch {:?} can't be made of parts: {cause}", pipework.branch.id))
}

impl Assembly<'_> {
    fn build(mut self) -> Result<Vec<Part>, String> {
        let Joint { at, node, .. } = self.pipework.centreline.tree.joints[0];
        let source = node.filter(|&node| self.pipework.route.nodes[node].role == NodeRole::Source);
        let mut waiting = self.add_corner(0, Open { at, meets: source.map_or(Mate::Main, Mate::Source) });
        while let Some((straight, open)) = waiting.pop() {
            let open = self.fill(straight, open);
            waiting.extend(self.add_corner(straight, open));
        }
        if self.parts.is_empty() { Err(NOT_A_TREE.into()) } else { Ok(self.parts) }
    }

    /// Adds the pipes and reducers between a straight's two fittings.
    fn fill(&mut self, straight: usize, mut open: Open) -> Open {
        let centreline = &self.pipework.centreline;
        let ([from, to], heading) = (centreline.tree.ends(straight), centreline.tree.way(straight));
        let run = centreline.tree.joints[straight].run;
        for taper in &self.fittings.tapers[straight] {
            let ends = [taper.start, taper.start + taper.length].map(|reach| along(from, heading, reach));
            open = self.add_pipe(open, ends[0], heading, taper.sizes[0], run);
            let id = self.numbered_id(PartKind::Reducer, run);
            let shape = forms::reducer(taper.length, taper.sizes.map(|size| size.radius));
            open = self.add(in_line(id, PartKind::Reducer, ends, heading, taper.sizes, shape), open);
        }
        let [_, last] = self.fittings.ports_of(self.pipework, straight);
        self.add_pipe(open, along(to, heading, -last.takeout), heading, last.size, run)
    }

    /// Adds nothing where the fittings meet. The first piece of a divided pipe keeps the id, so no other id moves.
    fn add_pipe(&mut self, mut open: Open, end: Point, heading: Vector, size: PipeSize, run: usize) -> Open {
        if dot(minus(end, open.at), heading) <= self.fittings.touching {
            return open;
        }
        let (first, joints) =
            (self.next_label(PartKind::Pipe, run), joints_in(self.pipework, [open.at, end], &size, self.plates));
        for (piece, end) in (1..).zip(joints.into_iter().chain([end])) {
            let label = if piece == 1 { first.clone() } else { format!("{first}.{piece}") };
            let id = self.ids.under(&self.pipework.route.runs[run].node, &label);
            let shape = Shape::Cylinder { length: distance(open.at, end), radius: size.radius };
            open = self.add(in_line(id, PartKind::Pipe, [open.at, end], heading, [size; 2], shape), open);
        }
        open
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

    /// Returns the straights that leave the joint, each with the port that it starts at, the first one last.
    fn add_corner(&mut self, index: usize, open: Open) -> Vec<(usize, Open)> {
        let Centreline { tree, children, .. } = &self.pipework.centreline;
        let (joint, leaving, corner) = (&tree.joints[index], &children[index], &self.fittings.corners[index]);
        let node = joint.node.map(|node| &self.pipework.route.nodes[node]);
        let outlets = match (corner.kind, node.zip(node.and_then(|node| self.pipework.described(node)?.component()))) {
            (None, _) => {
                if let (Some(terminal), Mate::Part { part, port }) = (joint.node, open.meets) {
                    let port = &mut self.parts[part].ports[port];
                    (port.at, port.meets) = (joint.at, Mate::Terminal(terminal));
                }
                vec![open]
            }
            (_, Some((node, component))) => vec![self.add_component(node, component, corner, open)],
            (Some(kind), _) => {
                let id = match node {
                    Some(node) if kind == PartKind::Tap => self.ids.under(&node.id, "tap"),
                    Some(node) => node.id.clone(),
                    None => self.numbered_id(kind, joint.run),
                };
                self.add(self.fitting(id, kind, joint.at, corner), open);
                (1..=leaving.len()).map(|port| self.port(self.parts.len() - 1, port)).collect()
            }
        };
        leaving.iter().copied().zip(outlets).rev().collect()
    }

    fn fitting(&self, id: String, kind: PartKind, centre: Point, corner: &Corner) -> Part {
        let arms = corner.ways.iter().zip(&corner.ports);
        let mut ports: Vec<Port> =
            arms.map(|(&way, port)| open_port(along(centre, way, port.takeout), way, port.size)).collect();
        if kind == PartKind::Tap {
            ports.insert(0, open_port(centre, reversed(corner.ways[0]), corner.ports[0].size));
        }
        let (shape, frame) = match self.pipework.is_general {
            true => forms::general(kind, centre, corner),
            false => forms::square(kind, centre, corner, self.room),
        };
        Part { id, kind, centre, ports, length: corner.ports.iter().map(|port| port.takeout).sum(), shape, frame }
    }

    /// The component between its gaskets and mating flanges, where it has them.
    fn add_component(&mut self, node: &PlacedNode, component: &Component, corner: &Corner, mut open: Open) -> Open {
        let (centre, ways, size) = (node.at, &corner.ways, corner.ports[0].size);
        let flanged = size.catalogue.filter(|row| self.pipework.is_general && row.flange_length > 0.0);
        // From the centre to the component's face, the gasket's, and the flange's weld.
        let weld = corner.ports[0].takeout;
        let face = if flanged.is_some() { component.face_to_face(&size) / 2.0 } else { weld };
        let seal = face + flanged.map_or(0.0, |row| row.gasket);
        let diameter = component.body(&size).diameter;
        let (ids, mating) = (self.ids, [(PartKind::Gasket, [face, seal]), (PartKind::Flange, [seal, weld])]);
        let side = move |arm: usize| {
            mating.into_iter().filter(|(_, [inner, outer])| outer > inner).map(move |(kind, [inner, outer])| {
                let id = ids.under(&node.id, &format!("{}-{}", kind.name(), arm + 1));
                let shape = forms::mating(kind, outer - inner, size.radius, diameter / 2.0);
                let ends = [inner, outer].map(|reach| along(centre, ways[arm], reach));
                in_line(id, kind, ends, ways[arm], [size; 2], shape)
            })
        };
        for mut part in side(0).rev() {
            part.ports.reverse();
            open = self.add(part, open);
        }
        let rim = if self.pipework.is_general { diameter / 2.0 } else { self.room.min(1.4 * size.radius) };
        let shape = forms::component(component.kind, face, size.radius, rim, flanged.is_some());
        let ports = ways.iter().map(|&way| open_port(along(centre, way, face), way, size)).collect();
        let frame = forms::component_frame(centre, [ways[0], ways[1]], node.spindle.map(Direction::vector));
        let kind = PartKind::Component(component.kind);
        let body = Part { id: node.id.clone(), kind, centre, ports, length: 2.0 * face, shape, frame };
        std::iter::once(body).chain(side(1)).fold(open, |open, part| self.add(part, open))
    }
}

/// A part with two ends in line, whose shape is centred on x.
fn in_line(id: String, kind: PartKind, ends: [Point; 2], heading: Vector, sizes: [PipeSize; 2], shape: Shape) -> Part {
    let length = distance(ends[0], ends[1]);
    let centre = along(ends[0], heading, length / 2.0);
    let ports = vec![open_port(ends[0], reversed(heading), sizes[0]), open_port(ends[1], heading, sizes[1])];
    Part { id, kind, centre, ports, length, shape, frame: Frame::along(centre, heading) }
}

/// A port that meets the main until it is joined to something else.
fn open_port(at: Point, outwards: Vector, size: PipeSize) -> Port {
    Port { at, outwards, size, meets: Mate::Main }
}
