//! A tree as real pipe: each straight with its size, and each joint with its fitting.

mod assess;
mod contact;
mod form;
mod pockets;
mod routes;
mod state;
mod ties;
mod traffic;

use wdp_geometry::{Joint, Line, SAME_POINT, Shape, Tree};
use wdp_model::vector::{Vector, along, degrees_between, distance, reversed};
use wdp_model::{
    ANGLE_TOLERANCE, Arm, Component, ComponentBody, Demand, Direction, Fitting, NodeKind, PipeSize, Port, Stretch,
};

use crate::problem::{Item, Kind, Net, TapSite, larger};
pub use assess::{ARC_HALVINGS, BESIDE_DISCOUNT, assess, spindles_for};
pub use form::{are_ports, has_attitude, lies_on_run, missed_run};
pub use routes::{as_kept, route_of, trunk_of};
pub use state::{Routed, State};
pub use traffic::{Others, Traffic};

pub struct Pipework<'a> {
    pub net: &'a Net<'a>,
    pub tree: &'a Tree,
    /// The rest are by joint. The first straight means nothing.
    pub straights: Vec<Straight<'a>>,
    pub children: Vec<Vec<usize>>,
}

#[derive(Clone, Copy)]
pub struct Straight<'a> {
    pub line: Line,
    pub length: f64,
    /// The length of pipe from the root to its start.
    pub depth: f64,
    pub demand: Demand<'a>,
    pub size: &'a PipeSize,
    /// The size that what it serves needs. At a source it may be larger than that.
    pub needed: &'a PipeSize,
    /// The rest are for its start and its end.
    pub ports: [Port; 2],
    /// What each fitting takes, with its reducers.
    pub taken: [f64; 2],
}

/// A stretch of one straight in one size.
#[derive(Clone, Copy)]
pub struct Piece {
    pub straight: usize,
    pub span: (f64, f64),
    pub size: PipeSize,
}

/// What a fitting takes from each of its arms, with the reducers that follow it.
pub fn taken_by<const ARMS: usize>(net: &Net, fitting: Fitting, arms: [(Vector, &PipeSize); ARMS]) -> [f64; ARMS] {
    let ports = net.ports(fitting, &arms.map(|(way, size)| Arm { way, size }));
    std::array::from_fn(|arm| ports[arm].1)
}

impl<'a> Pipework<'a> {
    pub fn new(net: &'a Net<'a>, tree: &'a Tree) -> Self {
        let mut straights: Vec<Straight> = Vec::with_capacity(tree.len());
        for (index, joint) in tree.joints.iter().enumerate() {
            let [from, to] = tree.ends(index);
            let depth = joint.parent.map_or(0.0, |parent| straights[parent].depth + straights[parent].length);
            let (line, size) = (Line::between(from, to), &net.branch.size);
            let ports = [Port { takeout: 0.0, size: *size }; 2];
            let demand = Demand::default();
            straights.push(Straight {
                line,
                length: distance(from, to),
                depth,
                demand,
                size,
                needed: size,
                ports,
                taken: [0.0; 2],
            });
        }
        let mut pipework = Self { net, tree, straights, children: tree.children() };
        (0..tree.len()).rev().for_each(|joint| pipework.size_straight(joint));
        if pipework.is_trunk() && tree.len() > 1 {
            pipework.straights[1].size = net.size_at_root(pipework.straights[1].size);
            // No reducer comes between what is bolted together.
            for joint in (2..tree.len()).take_while(|&joint| pipework.is_bolted(joint)).collect::<Vec<_>>() {
                let own = pipework.component(joint).and_then(|component| component.bolted_size.as_ref());
                let is_at_source = pipework.component(1).is_some_and(|first| first.is_bolted(0));
                if is_at_source || own.is_none() && pipework.component(joint).is_some() {
                    pipework.straights[joint].size = pipework.straights[1].size;
                }
            }
        }
        (0..tree.len()).for_each(|joint| pipework.fit(joint));
        pipework
    }

    pub fn is_trunk(&self) -> bool {
        self.tree.joints.first().is_some_and(|root| root.node == Some(0))
    }

    /// The pipe to a component or junction is sized for all its terminals from the start, so that they can join later.
    fn size_straight(&mut self, joint: usize) {
        let below = || self.children[joint].iter().map(|&child| &self.straights[child]);
        let served = below().fold(Demand::default(), |sum, straight| sum.plus(straight.demand));
        let demand = self.tree.joints[joint].node.map_or(served, |node| self.net.demands[node]);
        let size = below().fold(self.net.size_for(&demand), |size, straight| larger(size, straight.size));
        let straight = &mut self.straights[joint];
        (straight.demand, straight.size, straight.needed) = (demand, size, size);
    }

    pub fn component(&self, joint: usize) -> Option<&'a Component> {
        self.net.component(self.tree.joints[joint].node?)
    }

    /// Whether a straight lies wholly in the bodies that are bolted together at its ends.
    pub fn is_bolted(&self, straight: usize) -> bool {
        let is_bolted = |joint: usize, side: usize| self.component(joint).is_some_and(|own| own.is_bolted(side));
        is_bolted(straight, 0) || is_bolted(self.tree.parent(straight), 1)
    }

    /// The length of pipe between two joints.
    pub fn pipe_between(&self, one: usize, other: usize) -> f64 {
        let mut fork = one;
        while !self.tree.descends_from(other, fork) {
            fork = self.tree.parent(fork);
        }
        let depth = |joint: usize| self.straights[joint].depth + self.straights[joint].length;
        depth(one) + depth(other) - 2.0 * depth(fork)
    }

    /// 0 for what is no component.
    pub fn half_body(&self, joint: usize) -> f64 {
        self.body(joint).map_or(0.0, |body| body.length / 2.0)
    }

    /// The straight of a tied end, and the way into it from the tee.
    pub fn arm_of_tie(&self, joint: usize) -> Option<(usize, Vector)> {
        match joint {
            0 => self.children[0].first().map(|&first| (first, self.straights[first].line.way)),
            _ => Some((joint, reversed(self.straights[joint].line.way))),
        }
    }

    /// Until its place is known, a tie's host counts as of its own size.
    fn tie_fitting(&self, joint: usize, node: usize) -> Option<Fitting<'a>> {
        let (host, pipe) = (self.net.host_of(node)?, self.tree.joints[joint].host);
        let line = Line::new([0.0; 3], self.arm_of_tie(joint)?.1);
        let slant = if pipe.is_some_and(|pipe| pipe.is_wye) { 1.0 } else { 0.0 };
        let line = Line::between([0.0; 3], along(line.across()[0], line.way, slant));
        let size = host.sizes.get(pipe.map_or(0, |pipe| usize::from(pipe.size)))?;
        Some(TapSite { line, span: (0.0, 0.0), size, host: host.branch }.fitting())
    }

    pub fn tapped_stretch(&self) -> Option<Stretch<'a>> {
        let tap = Shape::Segment([self.tree.joints[0].at; 2]);
        self.net.main.stretches().find(|stretch| tap.is_near(&Shape::Segment(stretch.ends), SAME_POINT))
    }

    pub fn fitting(&self, joint: usize) -> Fitting<'a> {
        match self.tree.joints[joint].node.map(|node| &self.net.branch.nodes[node].kind) {
            Some(NodeKind::Source(nozzle) | NodeKind::Terminal(nozzle)) => Fitting::Nozzle(nozzle),
            Some(NodeKind::Tap) => self.tapped_stretch().map_or(Fitting::Junction, |stretch| Fitting::Tap {
                main: stretch.size,
                along: Line::between(stretch.ends[0], stretch.ends[1]).way,
            }),
            Some(NodeKind::Component(component)) => Fitting::Component(component),
            Some(NodeKind::TiedSource(_) | NodeKind::TiedTerminal(_)) => {
                self.tree.joints[joint].node.and_then(|node| self.tie_fitting(joint, node)).unwrap_or(Fitting::Junction)
            }
            Some(NodeKind::Junction { .. }) => Fitting::Junction,
            None if self.children[joint].len() == 1 => Fitting::Elbow,
            None => Fitting::Tee,
        }
    }

    /// The straights that leave a joint.
    pub fn outlets(&self, joint: usize) -> impl Iterator<Item = Arm<'a>> {
        self.children[joint]
            .iter()
            .map(|&child| Arm { way: self.straights[child].line.way, size: self.straights[child].size })
    }

    fn fit(&mut self, joint: usize) {
        let inlet = (joint > 0)
            .then(|| Arm { way: reversed(self.straights[joint].line.way), size: self.straights[joint].size });
        let arms: Vec<Arm> = inlet.into_iter().chain(self.outlets(joint)).collect();
        let ports = self.net.ports(self.fitting(joint), &arms);
        let ends = inlet.map(|_| (joint, 1)).into_iter().chain(self.children[joint].iter().map(|&child| (child, 0)));
        for ((straight, end), (port, taken)) in ends.zip(ports) {
            (self.straights[straight].ports[end], self.straights[straight].taken[end]) = (port, taken);
        }
    }

    /// The straight that is the outlet, if the joint is an olet.
    pub fn olet(&self, joint: usize) -> Option<usize> {
        let &[one, other] = &self.children[joint][..] else { return None };
        let inlet = Arm { way: reversed(self.straights[joint].line.way), size: self.straights[joint].size };
        let arms: Vec<Arm> = [inlet].into_iter().chain(self.outlets(joint)).collect();
        let outlet = self.net.rules.olet_among(&arms).filter(|_| self.tree.joints[joint].node.is_none())?;
        Some([joint, one, other][outlet])
    }

    /// Whether a straight's pipe goes on uncut past the joint at one of its ends.
    pub fn runs_under_olet(&self, straight: usize, joint: usize) -> bool {
        self.olet(joint).is_some_and(|outlet| outlet != straight)
    }

    /// Whether the joint is an elbow that turns by more than a plain weld can.
    pub fn is_elbow(&self, joint: usize) -> bool {
        let turn = |child: usize| degrees_between(self.straights[joint].line.way, self.straights[child].line.way);
        joint > 0
            && self.tree.joints[joint].node.is_none()
            && matches!(self.children[joint][..], [child] if turn(child) > ANGLE_TOLERANCE)
    }

    /// A straight keeps the size of the fitting at its start as far as the end of its reducers.
    pub fn pieces(&self, index: usize) -> impl Iterator<Item = Piece> + use<> {
        let Straight { length, size, ports: [port, _], taken: [head, _], .. } = self.straights[index];
        let head = if port.size.radius > size.radius && !port.size.is_same_size(size) { head.min(length) } else { 0.0 };
        let pieces = [((0.0, head), port.size), ((head, length), *size)];
        pieces.into_iter().filter(|((from, to), _)| to > from).map(move |(span, size)| Piece {
            straight: index,
            span,
            size,
        })
    }

    pub fn shape_of(&self, piece: &Piece) -> Shape {
        let line = &self.straights[piece.straight].line;
        Shape::Segment([line.at(piece.span.0), line.at(piece.span.1)])
    }

    /// Of the component at a joint that a straight leads to.
    pub fn body(&self, joint: usize) -> Option<ComponentBody> {
        let node = self.tree.joints[joint].node.filter(|_| joint > 0)?;
        Some(self.net.component(node)?.body(&self.straights[joint].ports[1].size))
    }

    /// An elbow's arc, or a component's body.
    pub fn fitting_items(&self, joint: usize) -> Vec<Item> {
        let Straight { line, length, ports: [_, port], .. } = &self.straights[joint];
        if self.is_elbow(joint) {
            let ways = [line.way, self.straights[self.children[joint][0]].line.way];
            let item = |shape| Item { shape, radius: port.size.outer_radius(), kind: Kind::Fitting, joint };
            Shape::round_arc(self.tree.joints[joint].at, ways, port.takeout).map(item).to_vec()
        } else {
            let component = self.component(joint).filter(|_| joint > 0);
            component
                .map(|component| Item::body(component, &port.size, (line, *length, 1.0), joint))
                .into_iter()
                .collect()
        }
    }

    /// Those of the nozzles at a straight's ends, each with its nozzle's joint.
    pub fn flanges(&self, straight: usize) -> impl Iterator<Item = Item> + use<'_, 'a> {
        let way = self.straights[straight].line.way;
        [(self.tree.parent(straight), way), (straight, reversed(way))].into_iter().filter_map(|(joint, way)| {
            Item::flange(self.net.ends[self.tree.joints[joint].node?].as_ref()?.nozzle, way, joint)
        })
    }

    /// The pipe that leaves a straight's axis for an eccentric reducer's nozzle.
    pub fn skews(&self, straight: usize) -> impl Iterator<Item = Item> + use<'_, 'a> {
        [self.tree.parent(straight), straight]
            .into_iter()
            .filter_map(move |joint| {
                let nozzle = self.net.ends[self.tree.joints[joint].node?].as_ref()?.nozzle;
                let [near, far] = self.net.branch.eccentric_axis(nozzle)?;
                Some(
                    [[nozzle.at, near], [near, far]]
                        .map(|ends| Item::pipe(ends, self.straights[straight].size, straight)),
                )
            })
            .flatten()
    }

    pub fn access_item(&self, joint: usize, spindle: Direction) -> Option<Item> {
        let Joint { at, node, .. } = self.tree.joints[joint];
        let bounds = self.net.branch.nodes[node?].access_box(at, spindle, &self.straights[joint].ports[1].size)?;
        Some(Item { shape: Shape::Box(bounds), radius: 0.0, kind: Kind::Room, joint })
    }

    /// All the room that it takes, but for its components' access boxes.
    pub fn solid_items(&self) -> Vec<Item> {
        let pipe = |piece: Piece| Item {
            shape: self.shape_of(&piece),
            radius: piece.size.outer_radius(),
            kind: Kind::Pipe,
            joint: piece.straight,
        };
        let of_straight = |joint: usize| {
            let at_nozzles = self.flanges(joint).chain(self.skews(joint));
            self.pieces(joint).map(pipe).chain(self.fitting_items(joint)).chain(at_nozzles)
        };
        self.tree.straights().flat_map(of_straight).collect()
    }

    pub fn items(&self) -> Vec<Item> {
        let mut items = self.solid_items();
        items.extend(
            self.tree.straights().filter_map(|joint| self.access_item(joint, self.tree.joints[joint].spindle?)),
        );
        items
    }
}
