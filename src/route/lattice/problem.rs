//! The diagram and the structure, prepared for the search.

use rayon::prelude::*;
use wdp_geometry::{BoxTree, Cuboid, HAIR, Ticks, ticks};
use wdp_model::{Diagram, OrderBy, Rules, ZoneEffect};

use super::hazard::Hazard;
use super::net::{Net, main_stretches};
use super::request::{Request, Wanted};
use crate::steel::on_grid::{Obstacles, block_gap};

pub struct Problem<'a> {
    request: &'a Request<'a>,
    pub diagram: &'a Diagram,
    pub space: Cuboid,
    /// The diagram's, but for when an explanation tries what a change would do.
    pub rules: Rules,
    pub obstacles: &'a Obstacles<'a>,
    /// One for each wanted branch. Branches are known by their place here.
    pub nets: Vec<Net<'a>>,
    pub bend_cost: Ticks,
    /// No two centrelines need to be farther apart.
    pub widest: Ticks,
    fixtures: BoxTree<(Owner, Hazard)>,
}

/// Whose a shape is that stays put in every layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    Main(usize),
    Laid(usize),
    Terminal { branch: usize, node: usize },
    Zone(usize),
}

impl<'a> Problem<'a> {
    pub fn new(request: &'a Request, obstacles: &'a Obstacles) -> Self {
        Self::under(request.diagram.rules.clone(), request, obstacles)
    }

    pub fn with_rules(&self, rules: Rules) -> Self {
        Self::under(rules, self.request, self.obstacles)
    }

    fn under(rules: Rules, request: &'a Request, obstacles: &'a Obstacles) -> Self {
        let (diagram, space) = (request.diagram, Cuboid::from_bounds(&request.space));
        let net = |wanted: &Wanted<'a>| Net::new(&diagram.pipelines[wanted.main], wanted, &rules, &space, obstacles);
        let nets: Vec<Net> = request.wanted.par_iter().map(net).collect();
        let mut fixtures = Vec::new();
        for (index, main) in diagram.pipelines.iter().enumerate() {
            fixtures.extend(main_stretches(main).map(|stretch| (Owner::Main(index), stretch)));
        }
        for (index, laid) in request.laid.iter().enumerate() {
            fixtures.push((Owner::Laid(index), Hazard::of_pipe(laid.ends, &laid.branch.size)));
        }
        for (branch, net) in nets.iter().enumerate() {
            let stub =
                |node| Some((Owner::Terminal { branch, node }, Hazard::new(net.stub(node, 0)?, net.outer_radius)));
            fixtures.extend((0..net.sites.len()).filter_map(stub));
        }
        let bodies = nets.iter().flat_map(|net| &net.sites).filter_map(|site| Some(site.body?.1));
        let thickest = fixtures.iter().map(|(_, hazard)| hazard.distance).chain(bodies).max().unwrap_or(0);
        for (index, zone) in diagram.zones.iter().enumerate() {
            fixtures.push((Owner::Zone(index), Hazard::new(Cuboid::from_bounds(&zone.bounds), 0)));
        }
        Self {
            request,
            diagram,
            space,
            obstacles,
            nets,
            bend_cost: ticks(rules.bend_cost),
            widest: (2 * thickest + ticks(rules.widest_clearance())).max(HAIR),
            fixtures: BoxTree::new(fixtures, |(_, hazard)| hazard.cuboid.bounds()),
            rules,
        }
    }

    fn clearance(&self, net: &Net, pipeline: usize) -> Ticks {
        ticks(self.rules.clearance_between(net.service(), self.diagram.pipelines[pipeline].service.as_deref()))
    }

    /// The distance needed between two branches' centrelines.
    pub fn separation(&self, one: usize, other: usize) -> Ticks {
        let (one, other) = (&self.nets[one], &self.nets[other]);
        (one.outer_radius + other.outer_radius + self.clearance(one, other.pipeline)).max(HAIR)
    }

    fn fixtures_near(&self, window: &Cuboid) -> Vec<(Owner, Hazard)> {
        let reach = window.grown(self.widest);
        let mut found = self.fixtures.near(&reach.bounds());
        found.retain(|(_, hazard)| hazard.cuboid.touches(&reach));
        found.order_by_key(|(owner, hazard)| (*owner, hazard.cuboid));
        found.into_iter().copied().collect()
    }

    /// The other mains, the other branches' terminals and the keep-out zones that a branch must avoid in `window`.
    pub fn fixed_hazards(&self, branch: usize, window: &Cuboid) -> Vec<(Owner, Hazard)> {
        let net = &self.nets[branch];
        let with_distance = |(owner, hazard): (Owner, Hazard)| {
            let from_pipe = |main: usize| (hazard.distance + net.outer_radius + self.clearance(net, main)).max(HAIR);
            let distance = match owner {
                Owner::Main(main) => (main != net.pipeline).then(|| from_pipe(main)),
                Owner::Laid(straight) => Some(from_pipe(self.request.laid[straight].main)),
                Owner::Terminal { branch: other, .. } => (other != branch).then(|| self.separation(branch, other)),
                Owner::Zone(zone) => {
                    let zone = &self.diagram.zones[zone];
                    (zone.effect == ZoneEffect::KeepOut && zone.applies_to(net.service()))
                        .then(|| block_gap(net.outer_radius, &hazard.cuboid))
                }
            }?;
            Some((owner, Hazard { distance, ..hazard })).filter(|(_, hazard)| hazard.reach().touches(window))
        };
        self.fixtures_near(window).into_iter().filter_map(with_distance).collect()
    }

    /// The mains, and the terminals' pipes of each branch that `counts`, that enter the box.
    pub fn fixtures_entering(&self, cuboid: &Cuboid, counts: impl Fn(usize) -> bool) -> Vec<Hazard> {
        let enters = |(owner, hazard): &(Owner, Hazard)| match *owner {
            Owner::Main(_) | Owner::Laid(_) => hazard.is_too_near(cuboid),
            Owner::Terminal { branch, .. } => counts(branch) && hazard.is_too_near(cuboid),
            Owner::Zone(_) => false,
        };
        self.fixtures_near(cuboid).into_iter().filter(enters).map(|(_, hazard)| hazard).collect()
    }

    /// The zones that change a branch's cost in `window`, with the cheapest first.
    pub fn cost_zones(&self, branch: usize, window: &Cuboid) -> Vec<(Cuboid, f64)> {
        if self.diagram.zones.is_empty() {
            return Vec::new();
        }
        let priced = |(owner, hazard): (Owner, Hazard)| {
            let Owner::Zone(zone) = owner else { return None };
            let zone = &self.diagram.zones[zone];
            let factor = zone.cost_factor()?;
            (zone.applies_to(self.nets[branch].service()) && hazard.cuboid.touches(window))
                .then_some((hazard.cuboid, factor))
        };
        let mut zones: Vec<_> = self.fixtures_near(window).into_iter().filter_map(priced).collect();
        zones.order_by(|a, b| a.1.total_cmp(&b.1));
        zones
    }

    pub fn id_of(&self, owner: Owner) -> &'a str {
        match owner {
            Owner::Main(pipeline) => &self.diagram.pipelines[pipeline].id,
            Owner::Laid(straight) => &self.request.laid[straight].branch.id,
            Owner::Terminal { branch, node } => &self.nets[branch].branch.nodes[node].id,
            Owner::Zone(zone) => &self.diagram.zones[zone].id,
        }
    }

    /// Whether the objective is anything but the length.
    pub fn has_costs(&self) -> bool {
        self.bend_cost > 0 || self.diagram.zones.iter().any(|zone| matches!(zone.effect, ZoneEffect::Cost(_)))
    }
}
