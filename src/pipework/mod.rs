//! A tree as real pipe: each straight with its size, and each joint with its fitting.

mod assess;
mod contact;
mod form;
mod routes;
mod state;
mod traffic;

use wdp_geometry::{Joint, Line, SAME_POINT, Shape, Tree};
use wdp_model::vector::{Vector, degrees_between, distance, reversed};
use wdp_model::{ANGLE_TOLERANCE, Arm, ComponentBody, Demand, Direction, Fitting, NodeKind, PipeSize, Port, Stretch};

use crate::problem::{Item, Kind, Net, larger};
pub use assess::{BESIDE_DISCOUNT, assess, spindles_for};
pub use form::{are_ports, lies_on_run, missed_run};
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
    let ports = net.branch.ports(net.rules, fitting, &arms.map(|(way, size)| Arm { way, size }));
    std::array::from_fn(|arm| ports[arm].takeout + net.branch.reducers_length(&ports[arm].size, arms[arm].1))
}

/// The capsule that holds a component's body.
pub fn body_item(line: &Line, at: f64, body: ComponentBody, joint: usize) -> Item {
    let shape = Shape::Segment([-0.5, 0.5].map(|half| line.at(at + half * body.length)));
    Item { shape, radius: body.diameter / 2.0, kind: Kind::Fitting, joint }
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
            straights.push(Straight { line, length: distance(from, to), depth, demand, size, ports, taken: [0.0; 2] });
        }
        let mut pipework = Self { net, tree, straights, children: tree.children() };
        (0..tree.len()).rev().for_each(|joint| pipework.size_straight(joint));
        if pipework.is_trunk() && tree.len() > 1 {
            pipework.straights[1].size = net.size_at_root(pipework.straights[1].size);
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
        (self.straights[joint].demand, self.straights[joint].size) = (demand, size);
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
            Some(_) => Fitting::Junction,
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
        let ports = self.net.branch.ports(self.net.rules, self.fitting(joint), &arms);
        let ends = inlet.map(|_| (joint, 1)).into_iter().chain(self.children[joint].iter().map(|&child| (child, 0)));
        for ((straight, end), port) in ends.zip(ports) {
            let straight = &mut self.straights[straight];
            straight.taken[end] = port.takeout + self.net.branch.reducers_length(&port.size, straight.size);
            straight.ports[end] = port;
        }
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
            self.body(joint).map(|body| body_item(line, *length, body, joint)).into_iter().collect()
        }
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
        self.tree.straights().flat_map(|joint| self.pieces(joint).map(pipe).chain(self.fitting_items(joint))).collect()
    }

    pub fn items(&self) -> Vec<Item> {
        let mut items = self.solid_items();
        items.extend(
            self.tree.straights().filter_map(|joint| self.access_item(joint, self.tree.joints[joint].spindle?)),
        );
        items
    }
}
