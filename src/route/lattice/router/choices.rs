//! The cheapest way on from one place, read from a filled table.

use wdp_geometry::{Spot, heading, manhattan, other_axes};
use wdp_model::Direction;

use super::ports::{Inlet, Origin, Outlet, Port, Then};
use super::table::{State, Table};
use crate::grid::{Arms, BLOCKED, Cost, Stop, add, cheapest_arms, cheapest_tee};

impl State {
    fn leaving_at(&self, vertex: usize, heading: Direction) -> Cost {
        self.leaving.as_ref().map_or(BLOCKED, |leaving| leaving[heading as usize][vertex])
    }

    fn inlets_in_line(&self, port: &Port) -> impl Iterator<Item = &Inlet> {
        let (inlets, line) = (&self.target.inlets, port.line());
        inlets[inlets.partition_point(|inlet| inlet.port.line() < line)..]
            .iter()
            .take_while(move |inlet| inlet.port.line() == line)
    }
}

impl Table<'_> {
    /// The vertices from which one straight reaches the inlet.
    pub(super) fn backwards(&self, inlet: &Inlet, other_joint: Option<Spot>) -> impl Iterator<Item = Stop> {
        let port = &inlet.port;
        let terminal_reach = if let Then::Terminal(reach) = inlet.then { Some(reach) } else { None };
        self.cost_grid.straights(port.vertex, port.heading.opposite(), [port.joint(), other_joint], terminal_reach)
    }

    /// An elbow and a fork at a vertex, each with the cost of the state from there on.
    fn fittings_at(&self, state: usize, vertex: usize, heading: Direction) -> [(Then, Cost); 2] {
        let state = &self.states[state];
        let [one, other] = other_axes(heading.axis()).map(|axis| state.turning[axis][vertex]);
        let forked = match &state.seeds {
            Some(seeds) => seeds.heading(heading).map_or(BLOCKED, |seeds| seeds[vertex]),
            None if self.net.has_fittings => self.tee(state, vertex, heading).0,
            None => self.meeting(state, vertex).0,
        };
        [(Then::Fork, forked), (Then::Elbow, add(one.min(other), self.cost_grid.elbows[vertex]))]
    }

    fn new_fitting(&self, state: usize, vertex: usize, heading: Direction, (then, cost): (Then, Cost)) -> Inlet {
        let end = if matches!(then, Then::Elbow) { self.net.elbow } else { self.net.tee };
        let port = Port { vertex, at: self.cost_grid.grid.spot(vertex), heading, end, cost, is_joint: false };
        Inlet::new(port, then, state)
    }

    /// Where a straight that passes a waypoint can end, to serve a state. A waypoint is no fitting, and needs no room.
    pub(super) fn inlets_past(&self, at: Spot, state: usize) -> Vec<Inlet> {
        let Some(vertex) = self.cost_grid.grid.find(at) else { return Vec::new() };
        let mut inlets = Vec::new();
        for way in Direction::ALL.into_iter().filter(|&way| self.net.may_head(way)) {
            let passing = Port { vertex, at, heading: way, end: self.net.elbow, cost: 0, is_joint: false };
            let ahead = self.states[state].inlets_in_line(&passing);
            let ahead = ahead.filter(|inlet| heading(at, inlet.port.at).is_none_or(|towards| towards == way));
            inlets.extend(
                ahead.map(|&inlet| Inlet { passing: inlet.passing.max(manhattan(at, inlet.port.at)), ..inlet }),
            );
            // Where any straight is long enough, a farther end is of use only if it is cheaper.
            let mut to_beat = BLOCKED;
            for stop in [Stop { vertex, distance: 0, cost: 0 }].into_iter().chain(self.cost_grid.ahead(vertex, way)) {
                for fitting in self.fittings_at(state, stop.vertex, way) {
                    if add(stop.cost, fitting.1) < to_beat {
                        inlets.push(Inlet {
                            passing: stop.distance,
                            ..self.new_fitting(state, stop.vertex, way, fitting)
                        });
                        if stop.distance >= self.net.longest_room {
                            to_beat = stop.cost + fitting.1;
                        }
                    }
                }
            }
        }
        inlets
    }

    /// The cheapest way to serve everything from an outlet: its cost, the state that the one pipe serves,
    /// and the sink that the `paper` profile lets sit on a tap beside that pipe.
    pub fn start(&self, outlet: &Outlet) -> (Cost, usize, Option<usize>) {
        let mut best = (add(outlet.port.cost, self.leave(self.last(), &outlet.port).0), self.last(), None);
        let splits = self.states[self.last()].splits.iter().filter(|_| matches!(outlet.from, Origin::Tap));
        for (sink, rest) in splits.flat_map(|&[one, other]| [(one, other), (other, one)]) {
            let resting = self.states[sink].target.resting.as_ref().map_or(BLOCKED, |costs| costs[outlet.port.vertex]);
            let cost = if resting < BLOCKED { add(resting, self.leave(rest, &outlet.port).0) } else { BLOCKED };
            if cost < best.0 {
                best = (cost, rest, Some(sink));
            }
        }
        best
    }

    /// The cheapest way to serve a state by a straight from this port, and where that straight ends.
    pub fn leave(&self, state: usize, port: &Port) -> (Cost, Option<Inlet>) {
        let mut best = (BLOCKED, None);
        for inlet in self.states[state].inlets_in_line(port) {
            let distance = manhattan(port.at, inlet.port.at);
            if heading(port.at, inlet.port.at) == Some(port.heading)
                && inlet.is_in_reach(port.end, distance)
                // A terminal's exemption never covers the fitting before it.
                && (distance >= self.net.steel_gap || self.cost_grid.is_clear(port.vertex))
                && let Some(stop) = self.backwards(inlet, port.joint()).find(|stop| stop.distance == distance)
                && add(stop.cost, inlet.port.cost) < best.0
            {
                best = (stop.cost + inlet.port.cost, Some(*inlet));
            }
        }
        let rooms = [self.net.tee, self.net.elbow].map(|end| port.end.room_to(end));
        let mut nearer = None;
        for stop in self.cost_grid.straights(port.vertex, port.heading, [port.joint(), None], None) {
            if stop.cost >= best.0 {
                break;
            }
            if rooms.iter().any(|room| room.allows(stop.distance)) {
                for (fitting, room) in self.fittings_at(state, stop.vertex, port.heading).into_iter().zip(rooms) {
                    if room.allows(stop.distance) && add(stop.cost, fitting.1) < best.0 {
                        (best.0, nearer) = (stop.cost + fitting.1, Some((stop.vertex, fitting)));
                    }
                }
            }
        }
        (best.0, nearer.map(|(vertex, fitting)| self.new_fitting(state, vertex, port.heading, fitting)).or(best.1))
    }

    /// The cheapest straight from an elbow that a pipe with this heading enters, or from a node of the `paper` profile.
    pub fn turn(&self, state: usize, vertex: usize, inlet: Option<Direction>) -> (Cost, Port) {
        let axes = (0..3).filter(|&axis| inlet.is_none_or(|inlet| inlet.axis() != axis));
        let axis = axes.min_by_key(|&axis| self.states[state].turning[axis][vertex]).unwrap_or(0);
        let (at, end) = (self.cost_grid.grid.spot(vertex), self.net.elbow);
        let [up, down] = [true, false].map(|is_positive| {
            let port = Port { vertex, at, heading: Direction::along(axis, is_positive), end, cost: 0, is_joint: false };
            (if self.net.may_head(port.heading) { self.leave(state, &port).0 } else { BLOCKED }, port)
        });
        if up.0 <= down.0 { up } else { down }
    }

    /// The cheapest tee for a pipe that arrives at a vertex.
    pub fn tee(&self, state: &State, vertex: usize, inlet: Direction) -> (Cost, Arms) {
        cheapest_tee(&state.splits, |half, heading| self.states[half].leaving_at(vertex, heading), inlet)
    }

    /// In the `paper` profile, the cost of a node at the vertex or else of the best split there.
    pub fn meeting(&self, state: &State, vertex: usize) -> (Cost, Option<[usize; 2]>) {
        let anyhow = |half: usize| self.states[half].anyhow.as_ref().map_or(BLOCKED, |field| field[vertex]);
        let splits = state.splits.iter().map(|&split| (add(anyhow(split[0]), anyhow(split[1])), Some(split)));
        splits.min().unwrap_or((state.target.resting.as_ref().map_or(BLOCKED, |resting| resting[vertex]), None))
    }

    /// The cost of everything from the run's in-line component.
    pub fn component(&self, vertex: usize, heading: Direction) -> Cost {
        self.states[self.last()].leaving_at(vertex, heading)
    }

    /// For a heading of its inlet, the cheapest way to serve everything from a junction's other ports.
    pub fn junction(&self, vertex: usize, inlet: Direction) -> (Cost, Arms) {
        let leaving = |state: usize, heading| self.states[state].leaving_at(vertex, heading);
        cheapest_arms(self.states.len(), |state| &self.states[state].splits, leaving, inlet)
    }
}
