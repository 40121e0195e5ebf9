//! The diagram and the structure, prepared for the search.

use std::collections::BTreeMap;
use std::sync::Arc;

use wdp_geometry::BoxTree;
use wdp_model::{Bounds, Diagram, Structure, ZoneEffect};

use super::anchors::Anchors;
use super::net::Net;
use super::pipework::SteelTests;
use super::steel::{Role, Steel};
use super::traffic::{Item, Owner, fixtures};
use crate::Control;

/// What an elbow is worth where the rules give it no cost, so that ties go to fewer elbows.
const LEAST_BEND_COST: f64 = 0.01;

pub struct Problem<'a> {
    pub diagram: &'a Diagram,
    pub control: &'a Control,
    pub space: Bounds,
    pub steel: Steel<'a>,
    /// One for each branch and line, in the diagram's order.
    pub nets: Vec<Net<'a>>,
    pub fixtures: BoxTree<(Owner, Item)>,
    /// Present where the rules ask for supports.
    pub anchors: Option<Anchors>,
    pub steel_tests: SteelTests,
    pub bend_cost: f64,
    pub widest_clearance: f64,
    /// No pipe costs less than this times its length.
    pub cheapest_factor: f64,
}

impl<'a> Problem<'a> {
    pub fn new(diagram: &'a Diagram, structure: &'a Structure, control: &'a Control) -> Self {
        let rules = &diagram.rules;
        let steel = Steel::new(structure, &diagram.obstacles, rules.obstacle_clearance);
        // Services that the same rules apply to share their parts' roles.
        let mut roles: BTreeMap<Vec<bool>, Arc<Vec<Role>>> = BTreeMap::new();
        let mut nets = Vec::new();
        for main in diagram.pipelines.iter().enumerate() {
            let service = main.1.service.as_deref();
            let lists =
                rules.through.iter().map(|rule| &rule.services).chain(rules.within.iter().map(|rule| &rule.services));
            let applying = lists.map(|services| services.include(service)).collect();
            let roles = roles.entry(applying).or_insert_with(|| Arc::new(steel.roles(rules, service)));
            for branch in &main.1.branches {
                nets.push(Net::new(nets.len(), main, branch, rules, (&steel, roles.clone())));
            }
        }
        let zones =
            diagram.zones.iter().map(|zone| if let ZoneEffect::Cost(factor) = zone.effect { factor } else { 1.0 });
        let space = diagram.space_with(structure);
        Self {
            diagram,
            control,
            space,
            fixtures: fixtures(diagram, &nets),
            anchors: Anchors::new(diagram, &steel, &space),
            steel_tests: SteelTests::default(),
            bend_cost: rules.bend_cost.max(LEAST_BEND_COST),
            widest_clearance: rules.service_clearances.iter().map(|rule| rule.distance).fold(rules.clearance, f64::max),
            cheapest_factor: zones.chain(rules.within.iter().map(|rule| rule.cost)).fold(1.0, f64::min),
            steel,
            nets,
        }
    }

    /// Gives up some terminals of each net, and frees the room that was kept at them.
    pub fn rule_out<'b>(&mut self, terminals: impl IntoIterator<Item = (usize, &'b [usize])>) {
        terminals.into_iter().for_each(|(net, terminals)| self.nets[net].rule_out(terminals));
        self.fixtures = fixtures(self.diagram, &self.nets);
    }

    pub fn id_of(&self, owner: Owner) -> &'a str {
        match owner {
            Owner::Main(main) => &self.diagram.pipelines[main].id,
            Owner::Zone(zone) => &self.diagram.zones[zone].id,
            Owner::Nozzle { net, node } => self.nets[net].id(node),
            Owner::Net(net) => self.nets[net].id(0),
        }
    }
}
