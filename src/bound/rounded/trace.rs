//! Reads the cheapest pipe back out of a relaxation's tables.

use wdp_geometry::{Cuboid, Spot, Ticks, moved, other_axes};
use wdp_model::Direction;

use super::lattice::{could_be_rounded, is_long_enough, room};
use super::table::{RunTable, Tables};
use crate::grid::{Arms, BLOCKED, Cost, Stop, add, cheapest_tee, each_arm};
use crate::route::lattice::End;

/// One straight of the relaxed pipe. It may have no length.
pub struct Leg {
    pub run: usize,
    pub axis: usize,
    pub straight: Cuboid,
    /// The same, less what a terminal exempts.
    pub exposed: Cuboid,
    pub room: Ticks,
}

pub struct Pipe {
    pub tap: Spot,
    /// The stretch of the main that the tap stands for.
    pub stretch: Cuboid,
    pub legs: Vec<Leg>,
}

/// A straight that is still to be traced.
#[derive(Clone, Copy)]
struct Lead {
    run: usize,
    state: usize,
    vertex: usize,
    heading: Direction,
    start: End,
}

#[derive(Clone, Copy)]
enum Next {
    Terminal(usize),
    Node(usize),
    Tee(Arms),
    Elbow,
}

/// The cheapest end of a lead's straight.
#[derive(Clone, Copy)]
struct Landing {
    cost: Cost,
    stop: Stop,
    room: Ticks,
    next: Next,
}

impl Landing {
    /// Among equals, one that breaks no rule is taken.
    fn rank(&self) -> (Cost, bool) {
        (self.cost, !is_long_enough(self.stop.distance, self.room))
    }
}

impl Tables<'_> {
    fn landing(&self, table: &RunTable, lead: Lead) -> Option<Landing> {
        let (net, grid, state, heading) = (table.net, &table.grid, &table.states[lead.state], lead.heading);
        let mut landings: Vec<Landing> = Vec::new();
        if let Some(child) = state.child {
            let straights = table.last_straights(state.child, lead.start);
            let own = straights.filter(|(way, stop)| *way == heading && stop.vertex == lead.vertex);
            let (room, next) = (room(net, lead.start, net.sites[child].end), Next::Terminal(child));
            landings.extend(own.map(|(_, stop)| Landing { cost: stop.cost, stop, room, next }));
        }
        let (axis, here) = (heading.axis(), Stop { vertex: lead.vertex, distance: 0, cost: 0 });
        for stop in [here].into_iter().chain(grid.ray(&table.clear, lead.vertex, heading)) {
            let forked = match state.child {
                Some(child) => {
                    let cost = state.seeds.heading(heading).map_or(BLOCKED, |seeds| seeds[stop.vertex]);
                    (cost, net.sites[child].end, Next::Node(child))
                }
                None => {
                    let leaving = |half: usize, way: Direction| table.states[half].leaving[way as usize][stop.vertex];
                    let (cost, arms) = cheapest_tee(&state.splits, leaving, heading);
                    (cost, net.tee, Next::Tee(arms))
                }
            };
            let [one, other] = other_axes(axis).map(|across| state.turning[across][stop.vertex]);
            let [from, to] = [lead.vertex, stop.vertex].map(|vertex| grid.index_along(vertex, axis));
            for (cost, end, next) in [forked, (add(one.min(other), self.prices.elbow), net.elbow, Next::Elbow)] {
                let room = room(net, lead.start, end);
                if could_be_rounded(&grid.lines[axis], from.min(to), from.max(to), room) {
                    landings.push(Landing { cost: add(stop.cost, cost), stop, room, next });
                }
            }
        }
        landings.into_iter().filter(|landing| landing.cost < BLOCKED && net.may_head(heading)).min_by_key(Landing::rank)
    }

    /// Each elbow must have a cost, or the trace may not end.
    pub fn trace(&self) -> Option<Pipe> {
        let ((_, vertex, heading, stretch), top) = (self.best_tap()?, self.runs[0].as_ref()?);
        let (net, mut legs) = (top.net, Vec::new());
        let mut leads = vec![Lead { run: 0, state: top.states.len() - 1, vertex, heading, start: net.sites[0].end }];
        while let Some(lead) = leads.pop() {
            let table = self.runs[lead.run].as_ref()?;
            let Landing { stop, room, next, .. } = self.landing(table, lead)?;
            let from = table.grid.spot(lead.vertex);
            let part = |length: Ticks| Cuboid::spanning(from, moved(from, lead.heading, length.max(0)));
            let exempt = if let Next::Terminal(node) = next { net.sites[node].exempt } else { 0 };
            let (straight, exposed) = (part(stop.distance), part(stop.distance - exempt));
            legs.push(Leg { run: lead.run, axis: lead.heading.axis(), straight, exposed, room });
            let lead = Lead { vertex: stop.vertex, ..lead };
            match next {
                Next::Terminal(_) => {}
                Next::Tee(arms) => {
                    leads.extend(each_arm(arms).map(|(state, heading)| Lead {
                        state,
                        heading,
                        start: net.tee,
                        ..lead
                    }));
                }
                Next::Node(run) => {
                    let below = self.runs[run].as_ref()?;
                    let (vertex, start) = (below.grid.find(table.grid.spot(stop.vertex))?, net.sites[run].end);
                    let arms = each_arm(below.node(vertex, lead.heading).1);
                    leads.extend(arms.map(|(state, heading)| Lead { run, state, vertex, heading, start }));
                }
                Next::Elbow => {
                    let aside = Direction::ALL.into_iter().filter(|side| side.axis() != lead.heading.axis());
                    let turns = aside.map(|heading| Lead { heading, start: net.elbow, ..lead });
                    let priced = turns.filter_map(|turn| Some((self.landing(table, turn)?.rank(), turn)));
                    leads.push(priced.min_by_key(|(rank, _)| *rank)?.1);
                }
            }
        }
        Some(Pipe { tap: top.grid.spot(vertex), stretch, legs })
    }
}
