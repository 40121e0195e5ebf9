//! A routed branch as fittings joined by straights.

use wdp_model::{
    ANGLE_TOLERANCE, Arm, Component, Fitting, NodeKind, Nozzle, PipeSize, Point, Port, Rules, Stretch, Tie,
};

use super::tolerance::{ROUNDING, is_about};
use super::tree::Vertex;
use crate::geometry::{Line, degrees_between, distance, gap_to, heading, point_on};
use crate::identity::Matched;

/// Pipe that turns by no more than this many degrees is straight.
const NO_TURN: f64 = 0.05;
/// So is pipe at a point this near to the line between its neighbours.
const NO_OFFSET: f64 = 0.005;

/// The kinks of an eccentric reducer are this near to where the catalogue puts them.
const ON_KINK: f64 = 0.5;

pub(super) struct Network<'a> {
    pub route: &'a Matched<'a>,
    /// The first is the tap or source, and parents come first.
    pub joints: Vec<Joint>,
    /// The first starts at the tap or source, and parents come first.
    pub straights: Vec<Straight>,
}

/// The place of a fitting: a node, a fork or a turn.
pub(super) struct Joint {
    pub at: Point,
    pub node: Option<usize>,
    pub inlet: Option<usize>,
    pub outlets: Vec<usize>,
    /// The length of pipe from the tap or source.
    pub depth: f64,
    /// Whether it is an end of an eccentric reducer's skew axis.
    pub is_kink: bool,
    /// The straight that is its outlet, if it is an olet.
    pub olet: Option<usize>,
}

/// It leads away from the tap or source.
pub(super) struct Straight {
    pub joints: [usize; 2],
    pub line: Line,
    pub heading: Point,
    pub length: f64,
    /// The node whose run it is in.
    pub run: usize,
    /// One or more, in order.
    pub sections: Vec<Section>,
    pub ports: [Port; 2],
    /// The first of the straights that lead to it with no turn.
    pub first_in_line: usize,
}

/// A part of a straight, in one size.
pub(super) struct Section {
    pub line: Line,
    /// How far along the straight it starts and ends.
    pub span: [f64; 2],
    pub size: PipeSize,
}

impl Straight {
    /// The size of the pipe at one end.
    pub fn size_at(&self, end: usize) -> &PipeSize {
        &self.sections[end * (self.sections.len() - 1)].size
    }

    pub fn point(&self, along: f64) -> Point {
        point_on(self.line, along / self.length)
    }

    /// The straight, led away from one end.
    pub fn leaving(&self, end: usize) -> Line {
        [self.line[end], self.line[1 - end]]
    }
}

impl<'a> Network<'a> {
    pub fn new(route: &'a Matched<'a>, vertices: &[Vertex], rules: &Rules) -> Self {
        let root = Joint {
            at: vertices[0].at,
            node: Some(0),
            inlet: None,
            outlets: Vec::new(),
            depth: 0.0,
            is_kink: false,
            olet: None,
        };
        let mut network = Self { route, joints: vec![root], straights: Vec::new() };
        let mut waiting = vec![(0, &vertices[0])];
        while let Some((fork, start)) = waiting.pop() {
            for &child in &start.children {
                let mut chain = vec![start, &vertices[child]];
                while let Vertex { node: None, children, .. } = chain[chain.len() - 1]
                    && let [only] = children[..]
                {
                    chain.push(&vertices[only]);
                }
                let mut joint = fork;
                for ends in corners(&chain).windows(2) {
                    joint = network.add_straight(joint, &chain[ends[0]..=ends[1]]);
                }
                waiting.push((joint, chain[chain.len() - 1]));
            }
        }
        (0..network.joints.len()).for_each(|joint| network.mark_kinks(joint));
        (0..network.joints.len()).for_each(|joint| network.set_ports(joint, rules));
        network
    }

    /// Returns the joint at its far end.
    fn add_straight(&mut self, start: usize, chain: &[&Vertex]) -> usize {
        let (last, number, end) = (chain[chain.len() - 1], self.straights.len(), self.joints.len());
        let (mut sections, mut length) = (Vec::new(), 0.0);
        for pair in chain.windows(2) {
            let (line, from) = ([pair[0].at, pair[1].at], length);
            length += distance(line[0], line[1]);
            sections.push(Section {
                line,
                span: [from, length],
                size: self.route.branch.size_of_radius(pair[1].radius),
            });
        }
        let (line, ports) = ([chain[0].at, last.at], [Port { takeout: 0.0, size: sections[0].size }; 2]);
        let (joints, heading, run) = ([start, end], heading(line), last.run);
        let before = self.joints[start].inlet.map(|inlet| &self.straights[inlet]);
        let before = before.filter(|before| is_about(degrees_between(before.heading, heading), 0.0));
        let first_in_line = before.map_or(number, |before| before.first_in_line);
        self.straights.push(Straight { joints, line, heading, length, run, sections, ports, first_in_line });
        self.joints[start].outlets.push(number);
        let depth = self.joints[start].depth + length;
        self.joints.push(Joint {
            at: last.at,
            node: last.node,
            inlet: Some(number),
            outlets: Vec::new(),
            depth,
            is_kink: false,
            olet: None,
        });
        end
    }

    /// Of the eccentric reducer at a joint, if it has one.
    fn mark_kinks(&mut self, end: usize) {
        let Some(nozzle) = self.nozzle(end) else { return };
        let Some(axis) = self.route.branch.eccentric_axis(nozzle) else { return };
        let mut joint = end;
        for kink in axis.into_iter().filter(|&kink| distance(kink, nozzle.at) > ON_KINK) {
            let next = match (end, &self.joints[joint]) {
                (0, Joint { outlets, .. }) => outlets.first().map(|&outlet| self.straights[outlet].joints[1]),
                (_, Joint { inlet, .. }) => inlet.map(|inlet| self.straights[inlet].joints[0]),
            };
            let is_kink = |&next: &usize| {
                let Joint { at, node, outlets, .. } = &self.joints[next];
                distance(*at, kink) <= ON_KINK && node.is_none() && outlets.len() == 1
            };
            let Some(next) = next.filter(is_kink) else { return };
            (self.joints[next].is_kink, joint) = (true, next);
        }
    }

    /// A tie's port waits for its host.
    fn set_ports(&mut self, joint: usize, rules: &Rules) {
        let ends = self.ends_at(joint);
        if self.joints[joint].node.is_none() {
            self.joints[joint].olet = rules.olet_among(&self.arms(joint)).map(|arm| ends[arm].0);
        }
        let fitting = match self.kind(joint) {
            None if self.joints[joint].is_kink => {
                let arms =
                    ends.into_iter().map(|(straight, end)| (straight, end, *self.straights[straight].size_at(end)));
                for (straight, end, size) in arms.collect::<Vec<_>>() {
                    self.straights[straight].ports[end] = Port { takeout: 0.0, size };
                }
                return;
            }
            Some(NodeKind::Source(nozzle) | NodeKind::Terminal(nozzle)) => Fitting::Nozzle(nozzle),
            Some(NodeKind::Tap) => match self.host() {
                Some(host) => Fitting::Tap { main: host.size, along: heading(host.ends) },
                None => Fitting::Junction,
            },
            Some(NodeKind::Component(component)) => Fitting::Component(component),
            None if ends.len() == 2 => Fitting::Elbow,
            None if ends.len() == 3 => Fitting::Tee,
            _ => Fitting::Junction,
        };
        let ports = self.route.branch.ports(rules, fitting, &self.arms(joint));
        ends.into_iter().zip(ports).for_each(|((straight, end), port)| self.straights[straight].ports[end] = port);
    }

    pub fn id(&self) -> &'a str {
        &self.route.branch.id
    }

    pub fn service(&self) -> Option<&'a str> {
        self.route.pipeline.service.as_deref()
    }

    pub fn kind(&self, joint: usize) -> Option<&'a NodeKind> {
        self.joints[joint].node.map(|node| &self.route.branch.nodes[node].kind)
    }

    /// The id of the joint's node, or else the branch's.
    pub fn name(&self, joint: usize) -> &'a str {
        &self.route.branch.nodes[self.joints[joint].node.unwrap_or(0)].id
    }

    pub fn nozzle(&self, joint: usize) -> Option<&'a Nozzle> {
        self.route.branch.nodes[self.joints[joint].node?].nozzle()
    }

    pub fn tie(&self, joint: usize) -> Option<&'a Tie> {
        self.route.branch.nodes[self.joints[joint].node?].tie()
    }

    pub fn component(&self, joint: usize) -> Option<&'a Component> {
        self.route.branch.nodes[self.joints[joint].node?].component()
    }

    pub fn joint_of(&self, node: usize) -> Option<usize> {
        self.joints.iter().position(|joint| joint.node == Some(node))
    }

    /// Whether a component is bolted to anything.
    pub fn is_bolted(&self, joint: usize) -> bool {
        self.component(joint).is_some_and(|component| component.is_bolted(0) || component.is_bolted(1))
    }

    /// The first joint of all that a component is bolted together with.
    pub fn bolted_group(&self, mut joint: usize) -> usize {
        while let Some((component, inlet)) = self.component(joint).zip(self.joints[joint].inlet)
            && component.is_bolted(0)
        {
            joint = self.straights[inlet].joints[0];
        }
        joint
    }

    /// Whether no turn lies between a joint and a straight.
    pub fn is_in_line_with(&self, joint: usize, straight: usize) -> bool {
        let first = self.straights[straight].first_in_line;
        self.ends_at(joint).iter().any(|&(own, _)| self.straights[own].first_in_line == first)
    }

    /// Whether a straight is the flange or the reducer of an eccentric nozzle, and no pipe.
    pub fn is_in_reducer(&self, straight: &Straight) -> bool {
        let is_eccentric = |joint: usize| self.nozzle(joint).is_some_and(|nozzle| nozzle.flat.is_some());
        let [start, end] = straight.joints;
        let [from_kink, to_kink] = [start, end].map(|joint| self.joints[joint].is_kink);
        let has_own_kinks = |joint: usize| {
            let axis = self.nozzle(joint).and_then(|nozzle| self.route.branch.eccentric_axis(nozzle));
            axis.is_some_and(|axis| straight.line.iter().all(|&end| gap_to(end, axis) <= ON_KINK))
        };
        from_kink && is_eccentric(end)
            || to_kink && is_eccentric(start)
            || from_kink && to_kink && (0..self.joints.len()).any(has_own_kinks)
    }

    /// The other straight of an olet's run, with its end that is at the olet.
    pub fn beyond_olet(&self, straight: usize, end: usize) -> Option<(usize, usize)> {
        let joint = self.straights[straight].joints[end];
        let outlet = self.joints[joint].olet.filter(|&outlet| outlet != straight)?;
        self.ends_at(joint).into_iter().find(|&(other, _)| other != straight && other != outlet)
    }

    /// The length of pipe between two joints.
    pub fn pipe_between(&self, joints: [usize; 2]) -> f64 {
        let fork = self.common_ancestor(joints);
        joints.iter().map(|&joint| self.joints[joint].depth - self.joints[fork].depth).sum()
    }

    pub fn common_ancestor(&self, [mut later, mut earlier]: [usize; 2]) -> usize {
        while later != earlier {
            (later, earlier) = (later.max(earlier), later.min(earlier));
            later = self.joints[later].inlet.map_or(0, |inlet| self.straights[inlet].joints[0]);
        }
        earlier
    }

    /// The straights at a joint, the inlet first, each with which of its ends is there.
    pub fn ends_at(&self, joint: usize) -> Vec<(usize, usize)> {
        let Joint { inlet, outlets, .. } = &self.joints[joint];
        inlet.iter().map(|&straight| (straight, 1)).chain(outlets.iter().map(|&straight| (straight, 0))).collect()
    }

    /// In the order of [`Self::ends_at`].
    pub fn arms(&self, joint: usize) -> Vec<Arm<'_>> {
        let ends = self.ends_at(joint).into_iter().map(|(straight, end)| (&self.straights[straight], end));
        ends.map(|(straight, end)| Arm { way: heading(straight.leaving(end)), size: straight.size_at(end) }).collect()
    }

    /// The degrees that an elbow or a plain weld turns by.
    pub fn turn(&self, joint: usize) -> Option<f64> {
        let Joint { node: None, inlet: Some(inlet), outlets, is_kink: false, .. } = &self.joints[joint] else {
            return None;
        };
        let [outlet] = outlets[..] else { return None };
        Some(degrees_between(self.straights[*inlet].heading, self.straights[outlet].heading))
    }

    pub fn elbow_turn(&self, joint: usize) -> Option<f64> {
        self.turn(joint).filter(|&turn| turn > ANGLE_TOLERANCE)
    }

    pub fn elbows(&self) -> usize {
        (0..self.joints.len()).filter_map(|joint| self.elbow_turn(joint)).count()
    }

    pub fn tees(&self) -> usize {
        self.joints.iter().filter(|joint| joint.node.is_none() && joint.outlets.len() > 1).count()
    }

    /// The first stretch of the main that the tap is on, or else the nearest.
    pub fn host(&self) -> Option<Stretch<'a>> {
        let gap = |stretch: &Stretch<'_>| gap_to(self.joints[0].at, stretch.ends).max(ROUNDING);
        self.route.pipeline.stretches().min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }

    /// The length of pipe between two straights, and the end of each that it starts from.
    pub fn way_between(&self, straights: [usize; 2]) -> (f64, [usize; 2]) {
        let tips = straights.map(|straight| self.straights[straight].joints[1]);
        let earlier = self.common_ancestor(tips);
        let ends = tips.map(|tip| usize::from(tip == earlier));
        let depth = |side: usize| self.joints[self.straights[straights[side]].joints[ends[side]]].depth;
        (depth(0) + depth(1) - 2.0 * self.joints[earlier].depth, ends)
    }

    pub fn share_a_fitting(&self, one: usize, other: usize) -> bool {
        self.straights[one].joints.iter().any(|joint| self.straights[other].joints.contains(joint))
    }
}

/// The positions in a chain of its two ends, and of the vertices where it turns.
fn corners(chain: &[&Vertex]) -> Vec<usize> {
    let turns = (1..chain.len() - 1).filter(|&middle| {
        let [before, at, after] = [middle - 1, middle, middle + 1].map(|position| chain[position].at);
        degrees_between(heading([before, at]), heading([at, after])) > NO_TURN
            && gap_to(at, [before, after]) > NO_OFFSET
    });
    let mut corners: Vec<usize> = std::iter::once(0).chain(turns).chain([chain.len() - 1]).collect();
    // Turns that are each too slight to count must not add up to a bend with no fitting.
    let mut next = 1;
    while let Some(&last) = corners.get(next) {
        let chord = [chain[corners[next - 1]].at, chain[last].at];
        let allowed = NO_OFFSET + distance(chord[0], chord[1]) * NO_TURN.to_radians();
        let offsets = (corners[next - 1] + 1..last).map(|middle| (gap_to(chain[middle].at, chord), middle));
        match offsets.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(offset, _)| offset > allowed) {
            Some((_, furthest)) => corners.insert(next, furthest),
            None => next += 1,
        }
    }
    corners
}
