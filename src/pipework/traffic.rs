//! Everything but steel that a pipe must mind: mains, zones, nozzles, and the other branches as they now lie.

use std::sync::Arc;

use wdp_geometry::{FORGIVEN, IN_LINE, Shape, are_within, is_level, plan_length};
use wdp_model::Bounds;
use wdp_model::vector::{dot, heading};

use super::state::{Routed, State};
use crate::problem::{Item, Kind, Net, Problem};
use crate::steel::{Charge, Obstacle, Owner, Probe, Sweep, merge};

/// Parallel pipes with no more than this between them, beyond their clearance, lie side by side.
const BESIDE: f64 = 120.0;
/// Their centrelines are at one level to this much.
const SAME_LEVEL: f64 = 2.0;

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

impl<'a> Traffic<'a> {
    pub fn new(problem: &'a Problem<'a>, state: &'a State) -> Self {
        Self { problem, state, changed: Vec::new() }
    }

    pub fn routed(&self, net: usize) -> &Arc<Routed> {
        self.changed.iter().find(|(changed, _)| *changed == net).map_or(&self.state.routed[net], |(_, routed)| routed)
    }

    pub fn set(&mut self, net: usize, routed: Arc<Routed>) {
        self.changed.retain(|(changed, _)| *changed != net);
        self.changed.push((net, routed));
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
        let mut offer = |owner: Owner, service: Option<&str>, item: &Item| {
            if enter(&item.bounds()) {
                visit(owner, item, if item.is_solid() { rules.clearance_between(net.service(), service) } else { 0.0 });
            }
        };
        problem.fixtures.walk(&mut (), &|_, bounds| enter(bounds), &mut |_, (owner, item)| match *owner {
            Owner::Main(main) if main != net.main_index => {
                offer(*owner, problem.diagram.pipelines[main].service.as_deref(), item)
            }
            Owner::Zone(zone) if problem.diagram.zones[zone].applies_to(net.service()) => offer(*owner, None, item),
            // A route that is there stands for its nozzles, and may be shorter at them than a new one would be.
            Owner::Nozzle { net: other, .. } if other != net.index && !self.state.is_as_kept(other) => {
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
            if let Some((first, _)) =
                line.shadow(&item.shape, reach - FORGIVEN).filter(|&(first, last)| last > 0.0 && first < length)
            {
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
            let matters = (item.is_solid() || other.is_solid()) && self.cost_factor(owner).is_none();
            if matters && item.shape.is_near(&other.shape, reach - FORGIVEN) {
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
