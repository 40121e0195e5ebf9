//! Everything but steel that a pipe must mind: mains, zones, nozzles, and the other branches as they now lie.

use std::sync::Arc;

use wdp_geometry::{FORGIVEN, IN_LINE, LEAN, Line, SAME_POINT, Shape, Span, are_within, is_level, plan_length};
use wdp_model::Bounds;
use wdp_model::vector::{distance, dot, heading};

use super::state::{Routed, State};
use crate::problem::{Item, Kind, Net, Problem};
use crate::steel::{Charge, Obstacle, Owner, Probe, Sweep, merge};

/// Parallel pipes with no more than this between them, beyond their clearance, lie side by side.
const BESIDE: f64 = 120.0;
/// Their centrelines are at one level to this much.
const SAME_LEVEL: f64 = 2.0;

/// The cosine between two pipes, under which they can hardly both pass through one wall.
const ALONG_A_WALL: f64 = 0.3;

/// How a search treats the other branches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Others {
    Avoided,
    /// They may be crossed at this price, and will then have to move. Locked ones may not, nor kept ones unless
    /// the flag is set.
    Pushed {
        price: f64,
        even_kept: bool,
    },
    Ignored,
}

/// The layout as one change sees it: the state that it started from, and the branches that it has altered since.
#[derive(Clone)]
pub struct Traffic<'a> {
    pub problem: &'a Problem<'a>,
    pub state: &'a State,
    pub changed: Vec<(usize, Arc<Routed>)>,
}

/// Whether an item is a hole, and a line runs along its wall and not through it.
fn runs_past(line: &Line, item: &Item) -> bool {
    let (Kind::Hole, Shape::Segment([from, to])) = (item.kind, item.shape) else { return false };
    dot(line.way, heading(from, to)).abs() < ALONG_A_WALL
}

impl<'a> Traffic<'a> {
    pub fn new(problem: &'a Problem<'a>, state: &'a State) -> Self {
        Self { problem, state, changed: Vec::new() }
    }

    pub fn routed(&self, net: usize) -> &Arc<Routed> {
        self.changed.iter().find(|(changed, _)| *changed == net).map_or(&self.state.routed[net], |(_, routed)| routed)
    }

    pub fn set(&mut self, net: usize, routed: Arc<Routed>) {
        match self.changed.iter_mut().find(|(changed, _)| *changed == net) {
            Some((_, known)) => *known = routed,
            None => self.changed.push((net, routed)),
        }
    }

    /// Visits what belongs to others than `net` in the boxes that pass `enter`, with the gap that pipe keeps from it.
    pub fn visit(
        &self,
        net: &Net,
        others: Others,
        enter: &impl Fn(&Bounds) -> bool,
        mut visit: impl FnMut(Owner, &Item, f64),
    ) {
        let (problem, rules) = (self.problem, net.rules);
        let is_plain = net.back_to_back.is_empty() && net.ties.hosts.is_empty() && net.ties.guests.is_empty();
        let mut offer = |owner: Owner, service: Option<&str>, item: &Item| {
            if !enter(&item.bounds()) {
                return;
            }
            let gap = if item.is_solid() { rules.clearance_between(net.service(), service) } else { 0.0 };
            if is_plain {
                visit(owner, item, gap);
            } else if let Some((item, gap)) = self.as_seen_by(net, owner, item, gap) {
                visit(owner, &item, gap);
            }
        };
        problem.fixtures.walk(&mut (), &|_, bounds| enter(bounds), &mut |_, (owner, item)| match *owner {
            Owner::Main(main) if main != net.main_index && !net.ties.mains.contains(&main) => {
                offer(*owner, problem.diagram.pipelines[main].service.as_deref(), item)
            }
            Owner::Zone(zone) if problem.diagram.zones[zone].applies_to(net.service()) => offer(*owner, None, item),
            Owner::Nozzle { net: other, node } if other != net.index && self.state.keeps_room_at(other, node) => {
                offer(*owner, problem.nets[other].service(), item);
            }
            _ => {}
        });
        let mut offer_net = |other: usize, routed: &Routed| {
            if other != net.index && (others != Others::Ignored || self.state.is_locked(other)) {
                let service = problem.nets[other].service();
                routed
                    .items
                    .walk(&mut (), &|_, bounds| enter(bounds), &mut |_, item| offer(Owner::Net(other), service, item));
            }
        };
        self.state.index.walk(&mut (), &|_, bounds| enter(bounds), &mut |_, &(other, _)| {
            if !self.changed.iter().any(|(changed, _)| *changed == other) {
                offer_net(other, &self.state.routed[other]);
            }
        });
        self.changed.iter().for_each(|(other, routed)| offer_net(*other, routed));
    }

    /// Another net's item and the gap to keep from it, where the two are tied or have ends back to back.
    fn as_seen_by(&self, net: &Net, owner: Owner, item: &Item, gap: f64) -> Option<(Item, f64)> {
        let (Owner::Net(other) | Owner::Nozzle { net: other, .. }) = owner else { return Some((*item, gap)) };
        if item.kind == Kind::Hole {
            return Some((*item, gap));
        } else if net.ties.hosts.contains(&other) {
            // A host counts as the net's own pipe.
            return None;
        }
        let (mut item, is_guest) = (*item, net.ties.guests.contains(&other));
        let Shape::Segment(mut ends) = item.shape else {
            return (!is_guest || !item.is_arc()).then_some((item, gap));
        };
        if is_guest && item.kind == Kind::Pipe {
            let (guest, tree) = (&self.problem.nets[other], &self.routed(other).tree);
            let mut tees = guest.ties.ends.iter().filter_map(|(node, _)| tree.joint_of(*node));
            if tees.any(|tee| ends.iter().any(|&end| distance(end, tree.joints[tee].at) <= SAME_POINT)) {
                return None;
            }
            // The guest's tee may be the first fitting after its nozzle.
            if let Owner::Nozzle { node, .. } = owner
                && let Some(end) = &guest.ends[node]
            {
                ends[1] = Line::between(ends[0], ends[1]).at((end.taken - item.radius).max(0.0));
            }
        }
        for behind in net.back_to_back.iter().filter(|behind| behind.net == other) {
            let places = ends.map(|end| behind.line.place_of(end));
            if item.is_solid() && places.iter().all(|&(ahead, aside)| ahead >= -SAME_POINT && aside <= LEAN) {
                if places.iter().all(|place| place.0 < behind.drawn_in) {
                    return None;
                }
                ends = [0, 1].map(|end| {
                    if places[end].0 < behind.drawn_in { behind.line.at(behind.drawn_in) } else { ends[end] }
                });
            }
        }
        item.shape = Shape::Segment(ends);
        Some((item, if is_guest { 0.0 } else { gap }))
    }

    /// The price of crossing what belongs to `owner`; `None` if it may not be crossed.
    fn price_of_crossing(&self, owner: Owner, others: Others) -> Option<f64> {
        match (owner, others) {
            (Owner::Net(other), Others::Pushed { price, even_kept }) if self.state.may_push(other, even_kept) => {
                Some(price * self.state.history[other])
            }
            _ => None,
        }
    }

    fn cost_factor(&self, owner: Owner) -> Option<f64> {
        let Owner::Zone(zone) = owner else { return None };
        self.problem.diagram.zones[zone].cost_factor()
    }

    pub fn sweep(&self, net: &Net, probe: &Probe, others: Others, sweep: &mut Sweep) {
        let (line, length) = (&probe.line, sweep.reach);
        let may_share_supports = probe.needs_supports && is_level(line.way);
        let margin = probe.radius + self.problem.widest_clearance + if may_share_supports { BESIDE } else { 0.0 };
        let enter = |bounds: &Bounds| line.span_in(bounds, margin, (0.0, length)).is_some();
        self.visit(net, others, &enter, |owner, item, gap| {
            if let Some(factor) = self.cost_factor(owner) {
                // The faces count as inside the zone.
                if let Some(span) = line.span_in(&item.bounds(), FORGIVEN / 5.0, (0.0, length)) {
                    sweep.factors.push((span, factor));
                    let obstacle = Obstacle::Traffic { owner, shape: item.shape, reach: 1.0 };
                    sweep.charges.extend((factor > 1.0).then_some(Charge { at: span.0, cost: 0.0, obstacle }));
                }
                return;
            }
            let reach = probe.radius + item.radius + gap;
            let obstacle = Obstacle::Traffic { owner, shape: item.shape, reach };
            let is_met = |&(first, last): &Span| {
                let shaded = Shape::Segment([first.max(0.0), last.min(length)].map(|at| line.at(at)));
                last > 0.0
                    && first < length
                    && !item.clears_as_cylinder(&shaded, probe.radius + gap)
                    && !runs_past(line, item)
            };
            if let Some((first, _)) = line.shadow(&item.shape, reach - FORGIVEN).filter(is_met) {
                match self.price_of_crossing(owner, others) {
                    Some(cost) => sweep.charges.push(Charge { at: first.max(0.0), cost, obstacle }),
                    None => sweep.block(first, obstacle),
                }
            } else if let (true, Kind::Pipe, Shape::Segment(ends), Owner::Net(_)) =
                (may_share_supports, item.kind, item.shape, owner)
            {
                let [(first, aside), (last, _)] = ends.map(|end| line.place_of(end));
                let way = heading(ends[0], ends[1]);
                let is_abreast = (line.at(first)[2] - ends[0][2]).abs() <= SAME_LEVEL && aside <= reach + BESIDE;
                if is_abreast && dot(way, line.way).abs() >= IN_LINE && plan_length(way) > 0.5 {
                    sweep.beside.push((first.min(last), first.max(last)));
                }
            }
        });
        merge(&mut sweep.beside);
    }

    /// Calls `found` with all that an item of `net` is too near.
    pub fn clashes(&self, net: &Net, item: &Item, others: Others, mut found: impl FnMut(Obstacle)) {
        let (bounds, margin) = (item.bounds(), self.problem.widest_clearance);
        self.visit(net, others, &|other| are_within(other, &bounds, margin), |owner, other, gap| {
            let reach = item.radius + other.radius + if item.is_solid() { gap } else { 0.0 };
            let is_met = match (item.kind, other.kind, item.shape) {
                (Kind::Pipe, Kind::Hole, Shape::Segment([from, to])) => {
                    !runs_past(&Line::between(from, to), other) && item.is_within(other, 0.0)
                }
                (Kind::Hole, ..) | (_, Kind::Hole, _) => false,
                _ => {
                    (item.is_solid() || other.is_solid())
                        && item.is_within(other, if item.is_solid() { gap } else { 0.0 })
                }
            };
            if is_met && self.cost_factor(owner).is_none() {
                found(Obstacle::Traffic { owner, shape: other.shape, reach });
            }
        });
    }

    /// What an item is too near and may not cross; or else the price of what it crosses.
    pub fn price_of(&self, net: &Net, item: &Item, others: Others) -> Result<f64, Obstacle> {
        let mut total = Ok(0.0);
        self.clashes(net, item, others, |obstacle| {
            let Obstacle::Traffic { owner, .. } = obstacle else { return };
            total = total
                .and_then(|sum: f64| self.price_of_crossing(owner, others).map(|price| sum.max(price)).ok_or(obstacle));
        });
        total
    }
}
