//! The items that show one main or branch: its parts, or its bare centreline, and the marks on it.

use std::collections::HashMap;

use super::{Drawing, Group, Item, Paint, rod};
use crate::model::{Access, Branch, NodeKind, NodeRole, Point};
use crate::parts::vector::{Frame, Vector, moved, reversed};
use crate::parts::{LEAST_RADIUS, Mate, Part, PartKind, Shape, Spool};

struct Pen<'d, 'a> {
    drawing: &'d mut Drawing<'a>,
    items: Vec<Item<'a>>,
    service: usize,
    /// Never 0, so that every pipe shows.
    radius: f64,
    insulation: f64,
}

pub fn items<'a>(drawing: &mut Drawing<'a>, group: &Group<'a>) -> Vec<Item<'a>> {
    let size = group.branch.map_or(&group.main.size, |branch| &branch.size);
    let radius = if size.radius >= LEAST_RADIUS { size.radius } else { drawing.nominal_radius };
    let mut pen = Pen { drawing, items: Vec::new(), service: group.service, radius, insulation: size.insulation };
    match (group.branch, group.spool) {
        (_, Some(spool)) if spool.parts.is_ok() => pen.parts(spool),
        (_, Some(spool)) => pen.centreline(spool),
        (Some(branch), None) => pen.unrouted(branch),
        (None, None) => pen.main(&group.main.id, &group.main.points),
    }
    for waypoint in group.branch.iter().flat_map(|branch| &branch.nodes).flat_map(|node| &node.waypoints) {
        pen.ball(waypoint.id.clone(), "waypoint", Paint::Handwheel, waypoint.at, 1.3 * pen.outer_radius());
    }
    pen.items
}

fn accesses(branch: &Branch) -> HashMap<&str, &Access> {
    let valves = branch.nodes.iter().filter_map(|node| match &node.kind {
        NodeKind::Valve { access, .. } => Some((node.id.as_str(), access.as_ref()?)),
        _ => None,
    });
    valves.collect()
}

impl<'a> Pen<'_, 'a> {
    fn outer_radius(&self) -> f64 {
        self.radius + self.insulation
    }

    fn add(&mut self, id: String, kind: &'static str, paint: Paint, (shape, frame): (Shape, Frame)) {
        self.items.push(self.drawing.item(id, kind, paint, &shape, frame));
    }

    fn ball(&mut self, id: String, kind: &'static str, paint: Paint, at: Point, radius: f64) {
        self.add(id, kind, paint, (Shape::Ball { radius }, Frame::at(at)));
    }

    /// Adds the insulation, if there is any, in the form that `form` gives for a radius.
    fn insulate(&mut self, id: &str, form: impl Fn(f64) -> (Shape, Frame)) {
        if self.insulation > 0.0 {
            let paint = Paint::Insulation(self.service);
            self.add(format!("{id}/insulation"), "insulation", paint, form(self.outer_radius()));
        }
    }

    fn bare(&mut self, id: String, kind: &'static str, paint: Paint, form: impl Fn(f64) -> (Shape, Frame)) {
        self.insulate(&id, &form);
        self.add(id, kind, paint, form(self.radius));
    }

    fn corner(&mut self, id: String, kind: &'static str, paint: Paint, at: Point) {
        self.bare(id, kind, paint, |radius| (Shape::Ball { radius }, Frame::at(at)));
    }

    fn main(&mut self, id: &str, points: &[Point]) {
        let paint = Paint::Main(self.service);
        for (number, pair) in (1..).zip(points.windows(2)) {
            self.bare(format!("{id}/stretch-{number}"), "main", paint, |radius| rod([pair[0], pair[1]], radius));
            if number > 1 {
                self.corner(format!("{id}/bend-{}", number - 1), "main", paint, pair[0]);
            }
        }
    }

    fn unrouted(&mut self, branch: &Branch) {
        for node in &branch.nodes {
            if let Some(terminal) = node.terminal() {
                self.ball(node.id.clone(), "terminal", Paint::Fault, terminal.at, 1.3 * self.radius);
            }
        }
    }

    /// Sharp corners, with a ball for each node.
    fn centreline(&mut self, spool: &Spool) {
        let (id, paint, network) = (&spool.branch.id, Paint::Pipe(self.service), &spool.network);
        for straight in 0..network.straights.len() {
            let id = format!("{id}/straight-{}", straight + 1);
            self.bare(id, "straight", paint, |radius| rod(network.ends_of(straight), radius));
        }
        for (number, joint) in (1..).zip(&network.joints[spool.route.nodes.len()..]) {
            self.corner(format!("{id}/corner-{number}"), "corner", paint, joint.at);
        }
        let accesses = accesses(spool.branch);
        for node in &spool.route.nodes {
            let (id, paint, swell) = match node.role {
                NodeRole::Tap => (format!("{id}/tap"), Paint::Fitting(self.service), 1.4),
                NodeRole::Valve => (node.id.clone(), Paint::Handwheel, 1.8),
                NodeRole::Junction => (node.id.clone(), Paint::Valve(self.service), 1.6),
                NodeRole::Source | NodeRole::Terminal => (node.id.clone(), Paint::Marker, 1.3),
            };
            self.ball(id, node.role.name(), paint, node.at, swell * self.radius);
            if let Some((spindle, access)) = node.spindle.zip(accesses.get(node.id.as_str())) {
                self.handwheel(&node.id, node.at, spindle.vector(), self.wheel_in(access));
            }
        }
    }

    fn parts(&mut self, spool: &'a Spool<'a>) {
        let accesses = accesses(spool.branch);
        for part in spool.parts() {
            self.part(part, accesses.get(part.id.as_str()).copied());
            for port in &part.ports {
                if let Mate::Terminal(node) = port.meets {
                    // It starts just short of the terminal, so as not to flicker against the pipe's end.
                    let ends = [0.01, 0.3].map(|share| moved(port.at, reversed(port.outwards), share * self.radius));
                    let collar = rod(ends, self.outer_radius() + 0.25 * self.radius);
                    self.add(spool.route.nodes[node].id.clone(), "terminal", Paint::Marker, collar);
                }
            }
        }
        for penetration in &spool.penetrations {
            let (length, radius) = (penetration.thickness + 0.6 * self.radius, self.outer_radius() + 0.2 * self.radius);
            let sleeve = (Shape::Cylinder { length, radius }, Frame::along(penetration.at, penetration.heading));
            self.add(penetration.id.clone(), "penetration", Paint::Valve(self.service), sleeve);
        }
    }

    fn part(&mut self, part: &'a Part, access: Option<&Access>) {
        let paint = match part.kind {
            PartKind::Pipe => Paint::Pipe(self.service),
            PartKind::Elbow | PartKind::Tee | PartKind::Tap => Paint::Fitting(self.service),
            PartKind::Valve | PartKind::Junction => Paint::Valve(self.service),
        };
        let item = self.drawing.item(part.id.clone(), part.kind.name(), paint, &part.shape, part.frame);
        self.items.push(Item { part: Some(part), ..item });
        self.insulate(&part.id, |radius| {
            let shape = match part.shape {
                Shape::Cylinder { length, .. } => Shape::Cylinder { length, radius },
                Shape::Turned(_) => Shape::Cylinder { length: part.length, radius },
                Shape::Elbow { takeout, .. } => Shape::elbow(takeout, radius),
                Shape::Tee { takeout, .. } => Shape::tee(takeout, radius),
                Shape::Junction { .. } | Shape::Ball { .. } => Shape::Ball { radius },
            };
            (shape, part.frame)
        });
        if let Shape::Turned(outline) = &part.shape {
            // With no access box, the wheel stays within the flanges' radius, where the rules keep room.
            let flange = outline[0][1];
            let wheel =
                access.map_or([0.86 * flange, (0.5 * flange).min(0.35 * part.length)], |access| self.wheel_in(access));
            self.handwheel(&part.id, part.centre, part.frame.y, wheel);
        }
    }

    /// The height and radius of a handwheel inside its access box.
    fn wheel_in(&self, access: &Access) -> [f64; 2] {
        let height = self.outer_radius() + (0.8 * access.reach).min(2.0 * self.radius);
        [height, (access.width / 2.0).clamp(0.3 * self.radius, 1.6 * self.radius)]
    }

    fn handwheel(&mut self, valve: &str, centre: Point, spindle: Vector, [height, radius]: [f64; 2]) {
        let (stem, underside) = (0.22 * radius, height - (0.25 * radius).min(0.5 * height));
        let wheel = Shape::Turned(vec![[0.0, stem], [underside, stem], [underside, radius], [height, radius]]);
        self.add(format!("{valve}/handwheel"), "handwheel", Paint::Handwheel, (wheel, Frame::along(centre, spindle)));
    }
}
