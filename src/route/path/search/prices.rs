//! What a path pays for its straights, its elbows and its components, in either search.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use wdp_geometry::{Line, ON_LINE, Shape, Span, along_axes, rounded};
use wdp_model::vector::Vector;
use wdp_model::{Bounds, PipeSize, PocketKind, Point};

use super::options::Aim;
use super::request::{MOST_ATTRACTORS, Request};
use super::stages::Assembly;
use crate::pipework::{ARC_HALVINGS, BESIDE_DISCOUNT, spindles_for};
use crate::problem::{Item, Kind};
use crate::steel::{BREACH_COST, End, Obstacle, Probe, Sweep, cost_of_straying, length_within};

/// What a path has cost so far.
#[derive(Clone, Copy)]
pub struct Spent {
    pub cost: f64,
    /// What orders the search but is no cost: noise, and the price of leaning.
    pub bias: f64,
    /// The pipe since it was last in reach of steel.
    pub unheld_length: f64,
    pub attractors: [f32; MOST_ATTRACTORS],
    pub climb: Climb,
}

/// Whether a path has last gone up or down by more than its radius, and the height at which that ends so far.
#[derive(Clone, Copy)]
pub struct Climb {
    /// The pocket that it makes if it turns back.
    pub ends_in: Option<PocketKind>,
    height: f64,
    pub has_banned_pocket: bool,
}

/// The price of what an elbow's arc pushes aside. The error is what is in its way, and the radius of a fatter pipe whose
/// way past that leaves room for the arc.
pub type ArcPrice = Result<f64, (Obstacle, f64)>;

impl Request<'_> {
    pub fn nothing_spent(&self) -> Spent {
        let attractors = std::array::from_fn(|at| {
            self.attractors.get(at).map_or(f32::MAX, |attractor| attractor.from_trunk.min(1e9) as f32)
        });
        Spent {
            cost: 0.0,
            bias: 0.0,
            unheld_length: 0.0,
            attractors,
            climb: Climb { ends_in: None, height: f64::NAN, has_banned_pocket: false },
        }
    }

    /// How much unheld pipe a path that starts or ends at a tee here must reckon with.
    pub fn unheld_at(&self, at: Point, size: &PipeSize) -> f64 {
        let (net, problem) = (self.net, self.traffic.problem);
        let anchors =
            problem.anchors.as_ref().filter(|anchors| !anchors.can_hold(&problem.steel, at, size.outer_radius()));
        anchors.and(net.branch.span(net.rules, size)).map_or(0.0, |span| span / 2.0)
    }

    /// Sweeps a straight through all but the branch's own pipe, and marks where nothing could hold it.
    pub fn sweep(&self, probe: &Probe, sweep: &mut Sweep) {
        let problem = self.traffic.problem;
        self.traffic.sweep(self.net, probe, self.options.others, sweep);
        problem.steel.sweep(probe, sweep);
        if let Some(anchors) = &problem.anchors {
            anchors.sweep(&problem.steel, probe, sweep);
            anchors.mark_screened(&problem.steel, &probe.line, sweep);
        }
    }

    /// The share by which a line is made dearer at random.
    pub fn noise_on(&self, origin: Point, way: Vector) -> f64 {
        let line: [u64; 3] = std::array::from_fn(|i| if way[i].abs() > 0.5 { 0 } else { origin[i].to_bits() });
        self.options.noise * (FxBuildHasher.hash_one((self.options.seed, line)) >> 20 & 1023) as f64 / 1024.0
    }

    /// Of a size, against the path's last pipe.
    pub fn weight(&self, size: &PipeSize) -> f64 {
        self.net.rules.weight(size) / self.unit
    }

    pub fn bend_cost(&self, size: &PipeSize) -> f64 {
        self.traffic.problem.bend_cost * self.weight(size)
    }

    fn minds_pockets(&self) -> bool {
        (self.net.rules.pocket_cost > 0.0 || !self.net.branch.no_pockets.is_empty()) && !self.net.headings.is_drain()
    }

    fn pocket_cost(&self, kind: PocketKind) -> f64 {
        match self.net.branch.no_pockets.contains(&kind) {
            true if self.options.aim == Aim::Breach => BREACH_COST / 4.0,
            true => f64::INFINITY,
            false => self.net.rules.pocket_cost / self.unit,
        }
    }

    /// The cost of the pocket that a path must still make, if it is to end between two heights.
    pub fn pocket_ahead(&self, Climb { ends_in, height, .. }: Climb, [lowest, highest]: [f64; 2]) -> f64 {
        let depth = self.stages[0].size.radius;
        match ends_in {
            Some(kind @ PocketKind::High) if highest < height - depth => self.pocket_cost(kind),
            Some(kind @ PocketKind::Low) if lowest > height + depth => self.pocket_cost(kind),
            _ => 0.0,
        }
    }

    fn climbed(&self, mut spent: Spent, [from, to]: [f64; 2], depth: f64) -> Spent {
        let Climb { ends_in, height, .. } = spent.climb;
        let height = if height.is_nan() { from } else { height };
        let now = if to > height { PocketKind::High } else { PocketKind::Low };
        spent.climb.height = height;
        if ends_in == Some(now) || (to - height).abs() > depth {
            if let Some(kind) = ends_in.filter(|&kind| kind != now) {
                spent.cost += self.pocket_cost(kind);
                spent.climb.has_banned_pocket |= self.net.branch.no_pockets.contains(&kind);
            }
            (spent.climb.ends_in, spent.climb.height) = (Some(now), to);
        }
        spent
    }

    /// What a path has cost once it has also taken this part of a line's sweep.
    pub fn spent_on(
        &self,
        mut spent: Spent,
        (line, sweep): (&Line, &Sweep),
        span: Span,
        size: &PipeSize,
        noise: f64,
    ) -> Spent {
        let (weight, slant) =
            (self.weight(size), if self.net.rules.prices_by_size() { along_axes(line.way) } else { 1.0 });
        spent.cost += weight * (slant * sweep.cost_of(span) - BESIDE_DISCOUNT * length_within(&sweep.beside, span));
        spent.bias += noise * (span.1 - span.0);
        if self.minds_pockets() {
            spent = self.climbed(spent, [line.at(span.0)[2], line.at(span.1)[2]], size.radius);
        }
        if self.net.needs_supports {
            let longest = self.net.branch.span(self.net.rules, size).unwrap_or(f64::MAX);
            let (cost, unheld_length) = cost_of_straying(&sweep.unheld, spent.unheld_length, span, longest);
            (spent.cost, spent.unheld_length) = (spent.cost + weight * cost, unheld_length);
        }
        spent
    }

    pub fn price_of_arc(
        &self,
        corner: Point,
        ways: [Vector; 2],
        (radius, takeout): (f64, f64),
        nozzles: [Option<&End>; 2],
    ) -> ArcPrice {
        let counts = |part: usize| self.net.minds(part) && !nozzles.iter().flatten().any(|end| end.is_equipment(part));
        let price_of = |shape: Shape| {
            let price = self.traffic.price_of(
                self.net,
                &Item { shape, radius, kind: Kind::Fitting, joint: 0 },
                self.options.others,
            )?;
            let too_near = |hull: &Shape| self.traffic.problem.steel.too_near(hull, radius, counts);
            let part = too_near(&shape).filter(|_| shape.is_arc_met(ARC_HALVINGS, &|hull| too_near(hull).is_some()));
            part.map_or(Ok(price), |part| Err(Obstacle::Part(part)))
        };
        let ([first, second], more) = (Shape::round_arc(corner, ways, takeout), 0.3 * takeout);
        price_of(first).and_then(|price| Ok(price.max(price_of(second)?))).map_err(|obstacle| match obstacle {
            Obstacle::Traffic { owner, shape, reach } => {
                (Obstacle::Traffic { owner, shape, reach: reach + more }, radius + more)
            }
            other => (other, radius + more),
        })
    }

    /// The price of what an assembly pushes aside, or else what is in a body's way, if that is known. The line leads
    /// away from the root if `sign` is 1. A body may touch the branch's old pipe at `ends`. `meets_path` tests the bodies
    /// and the access boxes.
    pub fn price_of_assembly(
        &self,
        assembly: Assembly,
        (line, at, sign): (&Line, f64, f64),
        size: &PipeSize,
        ends: &[Point],
        meets_path: impl Fn(&Item) -> bool,
    ) -> Result<f64, Option<Obstacle>> {
        assembly.members(self.net, size).try_fold(0.0, |most: f64, (node, component, centre)| {
            let body = Item::body(component, size, (line, at + sign * centre, sign), 0);
            Ok(most.max(self.price_of_component(node, &body, (line, at + sign * centre), size, ends, &meets_path)?))
        })
    }

    fn price_of_component(
        &self,
        node: usize,
        body: &Item,
        (line, at): (&Line, f64),
        size: &PipeSize,
        ends: &[Point],
        meets_path: &impl Fn(&Item) -> bool,
    ) -> Result<f64, Option<Obstacle>> {
        let (net, traffic, others) = (self.net, self.traffic, self.options.others);
        let is_crowded = |item: &Item| {
            let may_touch = |other: &Item| match item.kind {
                Kind::Room => other.kind == Kind::Room,
                _ => ends.iter().any(|&end| other.shape.is_near(&Shape::Segment([end; 2]), ON_LINE)),
            };
            self.own.near(&item.bounds()).into_iter().any(|other| other.is_within(item, 0.0) && !may_touch(other))
                || meets_path(item)
        };
        let price = traffic.price_of(net, body, others)?;
        let Shape::Segment(axis) = body.shape else { return Err(None) };
        if let Some(part) = traffic.problem.steel.near_cylinder(axis, body.radius, |part| net.minds(part), |_| false) {
            return Err(Some(Obstacle::Part(part)));
        }
        if is_crowded(body) {
            return Err(None);
        }
        let Some(spindles) = spindles_for(net, node, line.way) else { return Ok(price) };
        let (centre, mut cheapest) = (line.at(at).map(rounded), None::<f64>);
        for spindle in spindles {
            let bounds = net.branch.nodes[node].access_box(centre, spindle, size).unwrap_or(Bounds::at(centre));
            let room = Item { shape: Shape::Box(bounds), radius: 0.0, kind: Kind::Room, joint: 0 };
            match traffic.price_of_access(net, bounds, others).ok().filter(|_| !is_crowded(&room)) {
                Some(0.0) => return Ok(price),
                Some(access) => cheapest = Some(cheapest.map_or(access, |least| least.min(access))),
                None => {}
            }
        }
        cheapest.map(|access| price.max(access)).ok_or(None)
    }
}
