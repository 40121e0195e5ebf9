//! The diagram and the structure, prepared for the search.

mod fixtures;
mod headings;
mod item;
mod locks;
mod net;
mod ties;

use std::collections::BTreeMap;
use std::sync::Arc;

use wdp_geometry::{BoxTree, key_of};
use wdp_model::{Bounds, Diagram, Structure};

use crate::Control;
use crate::steel::{Anchors, Owner, Probe, Role, Steel, SteelTests, Sweep};
use fixtures::fixtures;
pub use item::{Item, Kind};
pub use locks::{Fault, Lock, OldRoute, doubts_about_keeping, judge_routes};
pub use net::{Net, TapSite, larger};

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
        let steel = Steel::new(structure, diagram);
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
                nets.push(Net::new(nets.len(), main, branch, diagram, (&steel, roles.clone())));
            }
        }
        ties::link(diagram, &mut nets);
        ties::find_back_to_back(&mut nets, rules.widest_clearance());

        let space = diagram.space_with(structure);
        Self {
            diagram,
            control,
            space,
            fixtures: fixtures(diagram, &nets),
            anchors: Anchors::new(diagram, &steel, &space),
            steel_tests: SteelTests::default(),
            bend_cost: rules.bend_cost.max(LEAST_BEND_COST),
            widest_clearance: rules.widest_clearance(),
            cheapest_factor: rules.within.iter().map(|rule| rule.cost).fold(diagram.cheapest_zone_factor(), f64::min),
            steel,
            nets,
        }
    }

    /// Gives up some terminals of each net, and frees the room that was kept at them.
    pub fn rule_out<'b>(&mut self, terminals: impl IntoIterator<Item = (usize, &'b [usize])>) {
        terminals.into_iter().for_each(|(net, terminals)| self.nets[net].rule_out(terminals));
        self.fixtures = fixtures(self.diagram, &self.nets);
    }

    /// What a straight of a finished tree meets in the steel, and where nothing could hold it.
    pub fn sweep_steel(&self, net: &Net, probe: &Probe) -> Arc<Sweep> {
        let points = [key_of(probe.line.origin), key_of(probe.end_point()), [0; 3]];
        let waivers = [probe.ends[0], probe.ends[1], probe.touches[0], probe.touches[1]].map(|end| end.is_some());
        let key = (net.index, points, probe.radius.to_bits(), waivers);
        self.steel_tests.straights.get(key, || {
            let mut sweep = Sweep { reach: probe.length, is_final: true, ..Sweep::default() };
            self.steel.sweep(probe, &mut sweep);
            if let Some(anchors) = self.anchors.as_ref().filter(|_| sweep.blocker.is_none()) {
                anchors.sweep(&self.steel, probe, &mut sweep);
            }
            Arc::new(sweep)
        })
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
