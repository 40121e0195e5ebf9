//! The items that show one main or branch: its parts, or its bare centreline, and the marks on it.

use std::collections::{HashMap, HashSet};

use wdp_model::vector::{Vector, along, minus};
use wdp_model::{Access, Branch, Component, ComponentType, Node, NodeRole, PipeSize, Pipeline, Point, Unsupported};

use super::items::{Drawing, Group, Item};
use super::palette::Paint;
use crate::parts::{Frame, LEAST_RADIUS, Limb, Mate, Part, PartKind, Pipework, Shape};

struct Pen<'d, 'a> {
    drawing: &'d mut Drawing<'a>,
    items: Vec<Item<'a>>,
    service: usize,
    /// Of the pipe being drawn. Never 0, so that every pipe shows.
    radius: f64,
    insulation: f64,
}

pub fn items<'a>(drawing: &mut Drawing<'a>, group: &Group<'a>, unsupported: &[&Unsupported]) -> Vec<Item<'a>> {
    let size = group.branch.map_or(&group.main.size, |branch| &branch.size);
    let mut pen = Pen { drawing, items: Vec::new(), service: group.service, radius: 0.0, insulation: 0.0 };
    match (group.branch, group.pipework) {
        (_, Some(pipework)) if pipework.parts.is_ok() => pen.parts(pipework),
        (_, Some(pipework)) => pen.centreline(pipework),
        (Some(_), None) => {}
        (None, None) => pen.main(group.main),
    }
    if let Some(branch) = group.branch {
        pen.unreached(branch, group.pipework);
    }
    if let Some(pipework) = group.pipework {
        pen.unsupported(pipework, unsupported);
    }
    pen.take(size);
    for waypoint in group.branch.iter().flat_map(|branch| &branch.nodes).flat_map(|node| &node.waypoints) {
        pen.ball(waypoint.id.clone(), "waypoint", Paint::Handwheel, waypoint.at, 1.3 * pen.outer_radius());
    }
    pen.items
}

fn accesses(branch: &Branch) -> HashMap<&str, &Access> {
    branch.nodes.iter().filter_map(|node| Some((node.id.as_str(), node.access()?))).collect()
}

/// The radius that a component's handwheel may fill. One that is too cramped for a shape has none.
fn rim_of(part: &Part) -> Option<f64> {
    match &part.shape {
        Shape::Ball { .. } => None,
        Shape::Turned(outline) if part.component_type() == Some(ComponentType::Ball) => Some(outline[0][1]),
        _ => Some(part.component.as_ref()?.body(part.size()).diameter / 2.0),
    }
}

impl<'a> Pen<'_, 'a> {
    /// Draws in this size from now on.
    fn take(&mut self, size: &PipeSize) {
        self.radius = if size.radius >= LEAST_RADIUS { size.radius } else { self.drawing.nominal_radius };
        self.insulation = size.insulation;
    }

    fn outer_radius(&self) -> f64 {
        self.radius + self.insulation
    }

    fn add(&mut self, id: String, kind: &'static str, paint: Paint, (shape, frame): (Shape, Frame)) {
        self.items.push(self.drawing.item(id, kind, paint, &shape, frame));
    }

    fn add_noted(
        &mut self,
        id: String,
        kind: &'static str,
        paint: Paint,
        (shape, frame): (Shape, Frame),
        note: String,
    ) {
        let item = self.drawing.item(id, kind, paint, &shape, frame);
        self.items.push(Item { note: Some(note), ..item });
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

    fn main(&mut self, main: &Pipeline) {
        let (id, paint) = (&main.id, Paint::Main(self.service));
        let mut before: Option<&PipeSize> = None;
        for (number, stretch) in (1..).zip(main.stretches()) {
            self.take(stretch.size);
            self.bare(format!("{id}/stretch-{number}"), "main", paint, |radius| Shape::rod(stretch.ends, radius));
            if let Some(before) = before.replace(stretch.size) {
                self.take(if before.radius > stretch.size.radius { before } else { stretch.size });
                self.corner(format!("{id}/bend-{}", number - 1), "main", paint, stretch.ends[0]);
            }
        }
    }

    /// The terminals, and the source, that no pipe comes to.
    fn unreached(&mut self, branch: &Branch, pipework: Option<&Pipework>) {
        let placed = pipework.iter().flat_map(|pipework| &pipework.route.nodes);
        let placed: HashSet<&str> = placed.map(|node| node.id.as_str()).collect();
        for node in branch.nodes.iter().filter(|node| !placed.contains(node.id.as_str())) {
            if let Some(nozzle) = node.nozzle() {
                self.take(&nozzle.size);
                self.ball(node.id.clone(), node.role().name(), Paint::Fault, nozzle.at, 1.3 * self.radius);
            }
        }
    }

    fn unsupported(&mut self, pipework: &Pipework, stretches: &[&Unsupported]) {
        for (number, &&Unsupported { ends, .. }) in
            (1..).zip(stretches).filter(|(_, pipe)| pipe.ends[0] != pipe.ends[1])
        {
            self.take(&pipework.size_at(along(ends[0], minus(ends[1], ends[0]), 0.5)));
            let sleeve = Shape::rod(ends, self.outer_radius() + 0.3 * self.radius);
            self.add(format!("{}/unsupported-{number}", pipework.branch.id), "unsupported", Paint::Unsupported, sleeve);
        }
    }

    /// Sharp corners, with a ball for each node.
    fn centreline(&mut self, pipework: &Pipework) {
        let (id, paint, centreline) = (&pipework.branch.id, Paint::Pipe(self.service), &pipework.centreline);
        let size =
            |radius| if pipework.is_general { pipework.branch.size_of_radius(radius) } else { pipework.branch.size };
        let size_at = |joint| size(centreline.arms_of(joint).iter().map(|arm| arm.1).fold(0.0, f64::max));
        let pieces = centreline.straights().flat_map(|straight| centreline.pieces_of(straight));
        for (number, (ends, radius)) in (1..).zip(pieces) {
            self.take(&size(radius));
            self.bare(format!("{id}/straight-{number}"), "straight", paint, |radius| Shape::rod(ends, radius));
        }
        for (number, joint) in (1..).zip(centreline.corners()) {
            self.take(&size_at(joint));
            self.corner(format!("{id}/corner-{number}"), "corner", paint, centreline.tree.joints[joint].at);
        }
        let accesses = accesses(pipework.branch);
        for (number, node) in pipework.route.nodes.iter().enumerate() {
            centreline.tree.joint_of(number).into_iter().for_each(|joint| self.take(&size_at(joint)));
            let (id, paint, swell) = match node.role {
                NodeRole::Tap => (format!("{id}/tap"), Paint::Fitting(self.service), 1.4),
                NodeRole::Component(_) => (node.id.clone(), Paint::Handwheel, 1.8),
                NodeRole::Junction => (node.id.clone(), Paint::Component(self.service), 1.6),
                NodeRole::Source | NodeRole::Terminal => (node.id.clone(), Paint::Marker, 1.3),
            };
            self.ball(id, node.role.name(), paint, node.at, swell * self.radius);
            let has_handle = || pipework.described(node).and_then(Node::component).is_some_and(Component::has_handle);
            if let Some((spindle, access)) = node.spindle.zip(accesses.get(node.id.as_str())).filter(|_| has_handle()) {
                self.handwheel(&node.id, node.at, spindle.vector(), self.wheel_in(access));
            }
        }
    }

    fn parts(&mut self, pipework: &'a Pipework<'a>) {
        let accesses = accesses(pipework.branch);
        for part in pipework.parts() {
            self.part(part, accesses.get(part.id.as_str()).copied());
            for port in &part.ports {
                if let Mate::Terminal(node) | Mate::Source(node) = port.meets {
                    self.take(&port.size);
                    let node = &pipework.route.nodes[node];
                    let (depth, swell) = if node.role == NodeRole::Source { (0.6, 0.7) } else { (0.3, 0.25) };
                    // It starts just short of the nozzle, so as not to flicker against the pipe's end.
                    let ends = [0.01, depth].map(|share| along(port.at, port.outwards, -share * self.radius));
                    let collar = Shape::rod(ends, self.outer_radius() + swell * self.radius);
                    self.add(node.id.clone(), node.role.name(), Paint::Marker, collar);
                }
            }
        }
        for penetration in &pipework.penetrations {
            self.take(&penetration.size);
            let (paint, swell, note) = match penetration.to_cut {
                Some(_) => (Paint::Hole, 0.45, format!("{} in {}", penetration.description(), penetration.through)),
                None => (Paint::Component(self.service), 0.2, format!("Through {}", penetration.through)),
            };
            let (length, radius) =
                (penetration.thickness + 0.6 * self.radius, self.outer_radius() + swell * self.radius);
            let sleeve = (Shape::Cylinder { length, radius }, Frame::along(penetration.at, penetration.heading));
            self.add_noted(penetration.id.clone(), penetration.kind(), paint, sleeve, note);
        }
        for support in &pipework.supports {
            self.add_noted(support.id.clone(), "support", Paint::Support, support.form(), support.description());
            if let Some(trapeze) = &support.trapeze {
                self.add_noted(support.trapeze_id(), "trapeze", Paint::Support, trapeze.form(), trapeze.description());
            }
        }
    }

    fn part(&mut self, part: &'a Part, access: Option<&Access>) {
        self.take(part.size());
        let paint = match part.kind {
            PartKind::Pipe => Paint::Pipe(self.service),
            PartKind::Component(_) | PartKind::Junction => Paint::Component(self.service),
            PartKind::Gasket => Paint::Marker,
            _ => Paint::Fitting(self.service),
        };
        let item = self.drawing.item(part.id.clone(), part.kind.name(), paint, &part.shape, part.frame);
        self.items.push(Item { part: Some(part), ..item });
        let thickness = self.insulation;
        let thickened = |outline: &[[f64; 2]]| outline.iter().map(|&[x, radius]| [x, radius + thickness]).collect();
        self.insulate(&part.id, |radius| {
            let shape = match &part.shape {
                Shape::Turned(outline) if part.kind == PartKind::Reducer => Shape::Turned(thickened(outline)),
                &Shape::Eccentric { length, radii, rise } => {
                    Shape::Eccentric { length, radii: radii.map(|radius| radius + thickness), rise }
                }
                Shape::Turned(_) => Shape::Cylinder { length: part.length, radius },
                &Shape::Cylinder { length, .. } => Shape::Cylinder { length, radius },
                &Shape::Elbow { takeout, turn, .. } => Shape::elbow(takeout, radius, turn),
                &Shape::Tee { takeout, .. } => Shape::tee(takeout, radius),
                Shape::Junction { .. } | Shape::Ball { .. } => Shape::Ball { radius },
                Shape::Joined { ball, limbs } => Shape::Joined {
                    ball: ball.map(|_| radius),
                    limbs: limbs.iter().map(|limb| Limb { way: limb.way, outline: thickened(&limb.outline) }).collect(),
                },
            };
            (shape, part.frame)
        });
        if let Some(flange) = rim_of(part).filter(|_| part.has_handle()) {
            // With no access box, the wheel stays within the body's radius, where the rules keep room.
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
