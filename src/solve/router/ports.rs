//! The places and headings at which a stage's pipe may start and end.

use wdp_converters::model::Direction;

use super::cost_grid::CostGrid;
use super::task::connected_part;
use crate::grid::{Cost, Spot, Ticks, manhattan};
use crate::solve::net::{End, Net};
use crate::solve::tree::Tree;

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
}

#[derive(Clone, Copy, Debug)]
pub enum Then {
    /// A terminal, whose straight may be this long.
    Terminal(Ticks),
    /// A node or a fitting.
    Sink,
    /// A waypoint, from which the pipe goes on to serve the state with this index.
    Onward { state: usize, heading: Direction, end: End },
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
    pub fn line(&self) -> (Direction, Spot) {
        let mut through = self.at;
        through[self.heading.axis()] = 0;
        (self.heading, through)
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

fn end_of(net: &Net, tree: &Tree, fitting: usize) -> End {
    tree.fittings[fitting].node.map_or(net.turn, |node| net.sites[node].end)
}

/// The headings in which one more pipe of `run` could point away from a fitting.
fn free_sides(net: &Net, tree: &Tree, fitting: usize, run: usize, outlets: &[usize]) -> Vec<Direction> {
    let counts = |&at: &usize| net.has_fittings || tree.fittings[at].run == run;
    let inlet = Some(fitting).filter(counts).and_then(|at| tree.inlet(at)).map(Direction::opposite);
    let taken: Vec<Direction> =
        outlets.iter().filter(|at| counts(at)).filter_map(|&at| tree.inlet(at)).chain(inlet).collect();
    let node = tree.fittings[fitting].node;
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

pub fn terminal_inlets(net: &Net, cost_grid: &CostGrid, node: usize) -> Vec<Inlet> {
    let site = &net.sites[node];
    let inlets = |&(exit, reach): &(Direction, Ticks)| {
        let ports = site.places.iter().flat_map(move |place| joints(cost_grid, place.min, site.end, [exit.opposite()]));
        ports.map(move |port| Inlet { port, then: Then::Terminal(reach) })
    };
    site.exits.iter().flat_map(inlets).collect()
}

pub fn fitting_inlets(net: &Net, cost_grid: &CostGrid, tree: &Tree, fitting: usize) -> Vec<Inlet> {
    let sides = free_sides(net, tree, fitting, tree.fittings[fitting].run, &tree.outlets()[fitting]);
    let headings = sides.into_iter().map(Direction::opposite).filter(|&heading| net.may_head(heading));
    let ports = joints(cost_grid, tree.fittings[fitting].at, end_of(net, tree, fitting), headings);
    ports.map(|port| Inlet { port, then: Then::Sink }).collect()
}

pub fn tap_outlets(net: &Net, cost_grid: &CostGrid) -> Vec<Outlet> {
    let spots = net.sites[0].places.iter().flat_map(|stretch| cost_grid.grid.vertices_in(stretch));
    let ports = spots.flat_map(|(_, at)| joints(cost_grid, at, net.sites[0].end, net.tap_headings(at)));
    ports.map(|port| Outlet { port, from: Origin::Tap }).collect()
}

pub fn existing_outlets(net: &Net, cost_grid: &CostGrid, tree: &Tree, run: usize) -> Vec<Outlet> {
    let (outlets, part) = (tree.outlets(), connected_part(tree, run));
    let mut found = Vec::new();
    for (place, &fitting) in part.iter().enumerate() {
        let (at, node) = (tree.fittings[fitting].at, tree.fittings[fitting].node);
        // Making a tee of an elbow saves the elbow.
        let cost = if tree.is_key(fitting, &outlets) { cost_grid.elbow_cost } else { 0 };
        // A node that sits on the tap has no port to spare, as one pipe alone may leave there.
        let is_on_tap = run == 0 && at == tree.fittings[part[0]].at;
        if !is_on_tap && (place == 0 || node.is_none() || !net.has_fittings) {
            let ports = joints(
                cost_grid,
                at,
                end_of(net, tree, fitting),
                free_sides(net, tree, fitting, run, &outlets[fitting]),
            );
            found.extend(ports.map(|port| Outlet { port: Port { cost, ..port }, from: Origin::Fitting(fitting) }));
        }
        let Some((straight, parent)) = tree.straight(fitting).zip(tree.fittings[fitting].parent).filter(|_| place > 0)
        else {
            continue;
        };
        let has_room =
            |tee: Spot, end: usize| manhattan(tee, tree.fittings[end].at) >= end_of(net, tree, end).room_to(net.turn);
        for (_, tee) in
            cost_grid.grid.vertices_in(&straight).filter(|&(_, tee)| has_room(tee, fitting) && has_room(tee, parent))
        {
            let ports = joints(
                cost_grid,
                tee,
                net.turn,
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
