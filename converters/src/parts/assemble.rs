//! Puts a fitting on each joint of a branch, and cuts pipe to fill what is left of each straight.

use std::collections::HashMap;

use super::network::Joint;
use super::vector::{Frame, Vector, are_opposed, between, distance, dot, moved, reversed};
use super::{Ids, Mate, Part, PartKind, Port, Shape, Spool, obstacle_to_parts};
use crate::model::{Direction, NodeRole, Point, Rules, Takeouts};

/// Fittings whose ends are this near meet, with no pipe between. It covers the tolerance of the rules.
const TOUCHING: f64 = 2e-3;

/// The index of a part, and of one of its ports.
type PartPort = (usize, usize);

struct Assembly<'a> {
    spool: &'a Spool<'a>,
    ids: &'a Ids<'a>,
    takeouts: Takeouts,
    /// The radius round the centreline that the rules keep free of steel and of other pipes' fittings.
    room: f64,
    parts: Vec<Part>,
    numbers: HashMap<(usize, PartKind), usize>,
}

pub fn parts(spool: &Spool, rules: &Rules, ids: &Ids) -> Result<Vec<Part>, String> {
    if let Some(cause) = obstacle_to_parts(rules.profile, spool.branch) {
        return Err(cause);
    }
    let size = &spool.branch.size;
    let least_clearance = rules.service_clearances.iter().map(|rule| rule.distance).fold(rules.clearance, f64::min);
    let mut assembly = Assembly {
        spool,
        ids,
        takeouts: rules.takeouts(size, &spool.main.size),
        room: size.outer_radius() + rules.obstacle_clearance.min(least_clearance / 2.0),
        parts: Vec::new(),
        numbers: HashMap::new(),
    };
    assembly.build().map_err(|cause| format!("branch {:?} can't be made of parts: {cause}", spool.branch.id))?;
    Ok(assembly.parts)
}

impl Assembly<'_> {
    fn build(&mut self) -> Result<(), String> {
        let (network, nodes) = (&self.spool.network, &self.spool.route.nodes);
        let tap = nodes.iter().position(|node| node.role == NodeRole::Tap).ok_or("it has no tap")?;
        let mut open_ports = self.add_fitting(&network.joints[tap], 0)?;
        let mut straights_used = 0;
        while let Some((straight, mut upstream)) = open_ports.pop() {
            straights_used += 1;
            let (run, heading) = (network.straights[straight].run, network.heading_of(straight));
            let joint = &network.joints[network.straights[straight].to];
            if heading.iter().filter(|v| v.abs() > 1e-6).count() != 1 {
                return Err(format!("the pipe to {} is not parallel to an axis", spot(joint.at)));
            }
            let kind = self.kind_of(joint)?;
            let start = self.parts[upstream.0].ports[upstream.1].at;
            let end = moved(joint.at, heading, -kind.map_or(0.0, |kind| self.takeout(kind)));
            let cut = dot(between(start, end), heading);
            if cut < -TOUCHING {
                return Err(format!("the straight to {} is {:.3} mm too short for its fittings", spot(joint.at), -cut));
            }
            if cut > TOUCHING {
                self.add_pipe([start, end], heading, run);
                upstream = (self.join(upstream), 1);
            } else {
                self.parts[upstream.0].ports[upstream.1].at = end;
            }
            match joint.node {
                Some(terminal) if kind.is_none() => {
                    self.parts[upstream.0].ports[upstream.1].meets = Mate::Terminal(terminal);
                }
                _ => {
                    open_ports.extend(self.add_fitting(joint, run)?);
                    self.join(upstream);
                }
            }
        }
        let stranded =
            network.joints.iter().take(nodes.len()).any(|joint| joint.arriving.len() + joint.leaving.len() == 0);
        if straights_used < network.straights.len() || stranded {
            return Err("it is not one tree from its tap to its terminals".into());
        }
        Ok(())
    }

    /// Joins the newest part's first port to `upstream`, and returns that part's index.
    fn join(&mut self, (part, port): PartPort) -> usize {
        let newest = self.parts.len() - 1;
        self.parts[part].ports[port].meets = Mate::Part { part: newest, port: 0 };
        self.parts[newest].ports[0].meets = Mate::Part { part, port };
        newest
    }

    /// The fitting that a joint needs; `None` at a terminal.
    fn kind_of(&self, joint: &Joint) -> Result<Option<PartKind>, String> {
        let role = joint.node.map(|node| self.spool.route.nodes[node].role);
        let ways = self.ways_out_of(joint);
        let all_differ = (0..ways.len()).all(|i| ways[..i].iter().all(|&other| dot(other, ways[i]) < 0.5));
        match (role, joint.arriving.len(), joint.leaving.len()) {
            (Some(NodeRole::Terminal), 1, 0) => Ok(None),
            (Some(NodeRole::Tap), 0, 1) => Ok(Some(PartKind::Tap)),
            (Some(NodeRole::Valve), 1, 1) if are_opposed(ways[0], ways[1]) => Ok(Some(PartKind::Valve)),
            (Some(NodeRole::Junction), 1, 1..) if all_differ => Ok(Some(PartKind::Junction)),
            (None, 1, 1) => Ok(Some(PartKind::Elbow)),
            (None, 1, 2) if outlet_of_tee(&ways).is_some() => Ok(Some(PartKind::Tee)),
            _ => Err(format!("no standard fitting joins the pipes at {}", spot(joint.at))),
        }
    }

    fn ways_out_of(&self, joint: &Joint) -> Vec<Vector> {
        let heading = |&straight: &usize| self.spool.network.heading_of(straight);
        joint.arriving.iter().map(heading).map(reversed).chain(joint.leaving.iter().map(heading)).collect()
    }

    fn takeout(&self, kind: PartKind) -> f64 {
        match kind {
            PartKind::Pipe => 0.0,
            PartKind::Elbow => self.takeouts.elbow,
            PartKind::Tee => self.takeouts.tee,
            PartKind::Valve => self.takeouts.valve,
            PartKind::Junction => self.takeouts.junction,
            PartKind::Tap => self.takeouts.tap,
        }
    }

    fn numbered_id(&mut self, kind: PartKind, run: usize) -> String {
        let number = self.numbers.entry((run, kind)).or_default();
        *number += 1;
        self.ids.under(&self.spool.route.runs[run].node, &format!("{}-{number}", kind.name()))
    }

    fn add_pipe(&mut self, [start, end]: [Point; 2], heading: Vector, run: usize) {
        let length = distance(start, end);
        let centre = moved(start, heading, length / 2.0);
        let id = self.numbered_id(PartKind::Pipe, run);
        self.parts.push(Part {
            id,
            kind: PartKind::Pipe,
            centre,
            ports: vec![open_port(start, reversed(heading)), open_port(end, heading)],
            length,
            shape: Shape::Cylinder { length, radius: self.spool.branch.size.radius },
            frame: Frame::along(centre, heading),
        });
    }

    /// Returns the straights that leave the fitting, each with its part and port, the first one last.
    fn add_fitting(&mut self, joint: &Joint, run: usize) -> Result<Vec<(usize, PartPort)>, String> {
        let kind = self.kind_of(joint)?.ok_or("it starts at a terminal")?;
        let (centre, ways, takeout) = (joint.at, self.ways_out_of(joint), self.takeout(kind));
        let node = joint.node.map(|node| &self.spool.route.nodes[node]);
        let radius = self.spool.branch.size.radius;
        let mut ports: Vec<Port> = ways.iter().map(|&way| open_port(moved(centre, way, takeout), way)).collect();
        let (shape, frame) = match kind {
            PartKind::Elbow => {
                (Shape::elbow(takeout, radius), Frame { origin: centre, x: reversed(ways[0]), y: ways[1] })
            }
            PartKind::Tee => {
                let outlet = outlet_of_tee(&ways).unwrap_or_default();
                (Shape::tee(takeout, radius), Frame { origin: centre, x: ways[(outlet + 1) % 3], y: ways[outlet] })
            }
            PartKind::Valve => {
                let upright = Frame::along(centre, ways[1]);
                let spindle = node.and_then(|node| node.spindle).map(Direction::vector);
                let y = spindle.filter(|&spindle| dot(spindle, ways[1]).abs() < 1e-6).unwrap_or(upright.y);
                (Shape::valve(takeout, radius, self.room), Frame { y, ..upright })
            }
            PartKind::Junction => {
                let used =
                    Direction::ALL.into_iter().filter(|port| ways.iter().any(|&way| dot(way, port.vector()) > 0.5));
                (Shape::junction(takeout, radius, self.room, used.collect()), Frame::at(centre))
            }
            PartKind::Tap | PartKind::Pipe => {
                ports.insert(0, open_port(centre, reversed(ways[0])));
                (Shape::tap(takeout, radius), Frame::along(moved(centre, ways[0], takeout / 2.0), ways[0]))
            }
        };
        let id = match node {
            Some(node) if kind == PartKind::Tap => self.ids.under(&node.id, "tap"),
            Some(node) => node.id.clone(),
            None => self.numbered_id(kind, run),
        };
        let index = self.parts.len();
        self.parts.push(Part { id, kind, centre, ports, length: takeout * ways.len() as f64, shape, frame });
        Ok(joint.leaving.iter().enumerate().rev().map(|(way, &straight)| (straight, (index, way + 1))).collect())
    }
}

/// A port that meets the main until it is joined to something else.
fn open_port(at: Point, outwards: Vector) -> Port {
    Port { at, outwards, meets: Mate::Main }
}

/// Which of three ways is square to the other two, where those are in line.
pub fn outlet_of_tee(ways: &[Vector]) -> Option<usize> {
    (0..3).find(|outlet| are_opposed(ways[(outlet + 1) % 3], ways[(outlet + 2) % 3]))
}

fn spot([x, y, z]: Point) -> String {
    format!("({x}, {y}, {z})")
}
