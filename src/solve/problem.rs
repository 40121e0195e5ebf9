//! The diagram and the structure, prepared for the search.

use rayon::prelude::*;
use wdp_geometry::{BoxTree, Ticks, ticks};
use wdp_model::{Diagram, OrderBy, Rules, Structure, ZoneEffect};

use super::hazard::Hazard;
use super::net::{Net, main_stretches};
use crate::grid::{Cuboid, HAIR};
use crate::obstacles::{Obstacles, block_gap};

pub struct Problem<'a> {
    pub diagram: &'a Diagram,
    pub space: Cuboid,
    /// The diagram's, but for when an explanation tries what a change would do.
    pub rules: Rules,
    pub obstacles: &'a Obstacles<'a>,
    /// One for each branch, in the diagram's order. Branches are known by their place here.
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
    Terminal { branch: usize, node: usize },
    Zone(usize),
}

impl<'a> Problem<'a> {
    pub fn new(diagram: &'a Diagram, structure: &Structure, obstacles: &'a Obstacles) -> Self {
        Self::under(diagram.rules.clone(), diagram, Cuboid::from_bounds(&diagram.space_with(structure)), obstacles)
    }

    pub fn with_rules(&self, rules: Rules) -> Self {
        Self::under(rules, self.diagram, self.space, self.obstacles)
    }

    fn under(rules: Rules, diagram: &'a Diagram, space: Cuboid, obstacles: &'a Obstacles) -> Self {
        let mains = || diagram.pipelines.iter().enumerate();
        let branches: Vec<_> =
            mains().flat_map(|main| main.1.branches.iter().map(move |branch| (main, branch))).collect();
        let net = |&(main, branch)| Net::new(main, branch, &rules, &space, obstacles);
        let nets: Vec<Net> = branches.par_iter().map(net).collect();

        let mut fixtures = Vec::new();
        for (index, main) in mains() {
            fixtures.extend(main_stretches(main).map(|stretch| (Owner::Main(index), stretch)));
        }
        for (branch, net) in nets.iter().enumerate() {
            let stub =
                |node| Some((Owner::Terminal { branch, node }, Hazard::new(net.stub(node, 0)?, net.outer_radius)));
            fixtures.extend((0..net.sites.len()).filter_map(stub));
        }
        let bodies = nets.iter().filter_map(|net| Some(net.body?.1));
        let thickest = fixtures.iter().map(|(_, hazard)| hazard.distance).chain(bodies).max().unwrap_or(0);
        for (index, zone) in diagram.zones.iter().enumerate() {
            fixtures.push((Owner::Zone(index), Hazard::new(Cuboid::from_bounds(&zone.bounds), 0)));
        }
        let clearance = rules.service_clearances.iter().map(|rule| rule.distance).fold(rules.clearance, f64::max);
        Self {
            diagram,
            space,
            obstacles,
            nets,
            bend_cost: ticks(rules.bend_cost),
            widest: (2 * thickest + ticks(clearance)).max(HAIR),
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
            let distance = match owner {
                Owner::Main(pipeline) => (pipeline != net.pipeline)
                    .then(|| (hazard.distance + net.outer_radius + self.clearance(net, pipeline)).max(HAIR)),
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
            Owner::Main(_) => hazard.is_too_near(cuboid),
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
            let ZoneEffect::Cost(factor) = zone.effect else { return None };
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
            Owner::Terminal { branch, node } => &self.nets[branch].branch.nodes[node].id,
            Owner::Zone(zone) => &self.diagram.zones[zone].id,
        }
    }

    /// No pipe costs less than this times its length.
    pub fn cheapest_factor(&self) -> f64 {
        let factors =
            self.diagram.zones.iter().map(|zone| if let ZoneEffect::Cost(factor) = zone.effect { factor } else { 1.0 });
        factors.fold(1.0, f64::min)
    }

    /// Whether the objective is anything but the length.
    pub fn has_costs(&self) -> bool {
        self.bend_cost > 0 || self.diagram.zones.iter().any(|zone| matches!(zone.effect, ZoneEffect::Cost(_)))
    }
}
