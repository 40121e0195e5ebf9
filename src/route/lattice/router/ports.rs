//! The places and headings at which a stage's pipe may start and end.

use wdp_geometry::{Spot, Ticks, Tree, manhattan, other_axes};
use wdp_model::Direction;

use super::cost_grid::CostGrid;
use super::task::connected_part;
use crate::grid::Cost;
use crate::route::lattice::net::{End, Net};

/// One end of a straight, at a grid vertex.
#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub vertex: usize,
    pub at: Spot,
    /// The heading of the flow.
    pub heading: Direction,
    pub end: End,
    pub cost: Cost,
    /// Whether the straight joins the branch's pipe, main or terminal that is there already.
    pub is_joint: bool,
}

/// Where a straight may end, and what follows.
#[derive(Clone, Copy, Debug)]
pub struct Inlet {
    pub port: Port,
    pub then: Then,
    /// The state that is served from here on.
    pub state: usize,
    /// The straight must be this long to pass its waypoints.
    pub passing: Ticks,
}

#[derive(Clone, Copy, Debug)]
pub enum Then {
    /// A terminal, whose straight may be this long.
    Terminal(Ticks),
    /// A node or a fitting.
    Sink,
    Elbow,
    /// A tee or, in the `paper` profile, pipes and nodes that meet in any way.
    Fork,
}

impl Inlet {
    pub fn new(port: Port, then: Then, state: usize) -> Self {
        Self { port, then, state, passing: 0 }
    }

    /// Whether a straight of this length can join such a fitting to the inlet.
    pub fn is_in_reach(&self, start: End, length: Ticks) -> bool {
        length >= self.passing && start.room_to(self.port.end).allows(length)
    }
}

/// Where new pipe may start, and what it joins there.
#[derive(Clone, Copy, Debug)]
pub struct Outlet {
    pub port: Port,
    pub from: Origin,
}

#[derive(Clone, Copy, Debug)]
pub enum Origin {
    Tap,
    Fitting(usize),
    /// A new tee in the straight that ends at this fitting.
    Straight(usize),
}

impl Port {
    pub fn joint(&self) -> Option<Spot> {
        self.is_joint.then_some(self.at)
    }

    /// The same for all ports that one straight could join.
    pub fn line(&self) -> (Direction, [Ticks; 2]) {
        let [u, v] = other_axes(self.heading.axis());
        (self.heading, [self.at[v], self.at[u]])
    }
}

fn joints(
    cost_grid: &CostGrid,
    at: Spot,
    end: End,
    headings: impl IntoIterator<Item = Direction>,
) -> impl Iterator<Item = Port> {
    let vertex = cost_grid.grid.find(at);
    headings
        .into_iter()
        .filter_map(move |heading| Some(Port { vertex: vertex?, at, heading, end, cost: 0, is_joint: true }))
}

/// The end that a fitting makes once this many pipes meet in it.
pub fn end_of(net: &Net, tree: &Tree<Spot>, fitting: usize, pipes: usize) -> End {
    tree.joints[fitting].node.map_or(if pipes > 2 { net.tee } else { net.elbow }, |node| net.sites[node].end)
}

/// The headings in which one more pipe of `run` could point away from a fitting.
fn free_sides(net: &Net, tree: &Tree<Spot>, fitting: usize, run: usize, outlets: &[usize]) -> Vec<Direction> {
    let counts = |&at: &usize| net.has_fittings || tree.joints[at].run == run;
    let inlet = Some(fitting).filter(counts).and_then(|at| tree.inlet(at)).map(Direction::opposite);
    let taken: Vec<Direction> =
        outlets.iter().filter(|at| counts(at)).filter_map(|&at| tree.inlet(at)).chain(inlet).collect();
    let node = tree.joints[fitting].node;
    let fits = |side: Direction| match (node, &taken[..]) {
        (Some(0), _) => false,
        (Some(node), _) if net.terminal(node).is_some() => false,
        (Some(node), taken) if net.is_inline(node) => taken == [side.opposite()],
        (None, &[one, other]) if net.has_fittings => one.axis() == other.axis() || taken.contains(&side.opposite()),
        (None, taken) => !net.has_fittings || taken.len() == 1,
        (Some(_), _) => true,
    };
    Direction::ALL.into_iter().filter(|side| !taken.contains(side) && fits(*side)).collect()
}

pub fn terminal_inlets(net: &Net, cost_grid: &CostGrid, node: usize, state: usize) -> Vec<Inlet> {
    let site = &net.sites[node];
    let inlets = |&(exit, reach): &(Direction, Ticks)| {
        let ports = site.places.iter().flat_map(move |place| joints(cost_grid, place.min, site.end, [exit.opposite()]));
        ports.map(move |port| Inlet::new(port, Then::Terminal(reach), state))
    };
    site.exits.iter().flat_map(inlets).collect()
}

pub fn fitting_inlets(net: &Net, cost_grid: &CostGrid, tree: &Tree<Spot>, fitting: usize, state: usize) -> Vec<Inlet> {
    let outlets = &tree.children()[fitting];
    let sides = free_sides(net, tree, fitting, tree.joints[fitting].run, outlets);
    let headings = sides.into_iter().map(Direction::opposite).filter(|&heading| net.may_head(heading));
    let ports = joints(cost_grid, tree.joints[fitting].at, end_of(net, tree, fitting, outlets.len() + 1), headings);
    ports.map(|port| Inlet::new(port, Then::Sink, state)).collect()
}

pub fn tap_outlets(net: &Net, cost_grid: &CostGrid) -> Vec<Outlet> {
    let spots = net.sites[0].places.iter().flat_map(|stretch| cost_grid.grid.vertices_in(stretch));
    let ports = spots.flat_map(|(_, at)| joints(cost_grid, at, net.sites[0].end, net.tap_headings(at)));
    ports.map(|port| Outlet { port, from: Origin::Tap }).collect()
}

pub fn existing_outlets(net: &Net, cost_grid: &CostGrid, tree: &Tree<Spot>, run: usize) -> Vec<Outlet> {
    let (outlets, part) = (tree.children(), connected_part(tree, run));
    let mut found = Vec::new();
    for (place, &fitting) in part.iter().enumerate() {
        let (at, node) = (tree.joints[fitting].at, tree.joints[fitting].node);
        // Making a tee of an elbow saves the elbow.
        let cost = if tree.is_key(fitting, &outlets) { cost_grid.elbow_cost } else { 0 };
        // A node that sits on the tap has no port to spare, as one pipe alone may leave there.
        let is_on_tap = run == 0 && at == tree.joints[part[0]].at;
        if !is_on_tap && (place == 0 || node.is_none() || !net.has_fittings) {
            let ports = joints(
                cost_grid,
                at,
                end_of(net, tree, fitting, outlets[fitting].len() + 2),
                free_sides(net, tree, fitting, run, &outlets[fitting]),
            );
            found.extend(ports.map(|port| Outlet { port: Port { cost, ..port }, from: Origin::Fitting(fitting) }));
        }
        let Some((straight, parent)) = tree.cuboid(fitting).zip(tree.joints[fitting].parent).filter(|_| place > 0)
        else {
            continue;
        };
        let has_room = |tee: Spot, end: usize| {
            end_of(net, tree, end, outlets[end].len() + 1).room_to(net.tee).allows(manhattan(tee, tree.joints[end].at))
        };
        for (_, tee) in
            cost_grid.grid.vertices_in(&straight).filter(|&(_, tee)| has_room(tee, fitting) && has_room(tee, parent))
        {
            let ports = joints(
                cost_grid,
                tee,
                net.tee,
                Direction::ALL.into_iter().filter(|side| straight.side(side.axis()) == 0),
            );
            found.extend(ports.map(|port| Outlet {
                port: Port { cost: cost_grid.elbow_cost, ..port },
                from: Origin::Straight(fitting),
            }));
        }
    }
    found.retain(|outlet| net.may_head(outlet.port.heading));
    found
}
