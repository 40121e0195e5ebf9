//! What stays put in every layout.

use wdp_geometry::{BoxTree, Shape};
use wdp_model::Diagram;

use super::item::{Item, Kind};
use super::net::Net;
use crate::steel::Owner;

pub fn fixtures(diagram: &Diagram, nets: &[Net]) -> BoxTree<(Owner, Item)> {
    let mut fixtures = Vec::new();
    for (index, main) in diagram.pipelines.iter().enumerate() {
        fixtures
            .extend(main.stretches().map(|stretch| (Owner::Main(index), Item::pipe(stretch.ends, stretch.size, 0))));
    }
    for (index, zone) in diagram.zones.iter().enumerate() {
        fixtures.push((
            Owner::Zone(index),
            Item { shape: Shape::Box(zone.bounds), radius: 0.0, kind: Kind::Room, joint: 0 },
        ));
    }
    for net in nets {
        for (node, end) in net.ends.iter().enumerate().filter(|(node, _)| net.demands[*node].terminals > 0) {
            let items = end.iter().flat_map(|end| net.items_at_end(node, net.stub(&end.nozzle.size)));
            fixtures.extend(items.map(|item| (Owner::Nozzle { net: net.index, node }, item)));
        }
    }
    BoxTree::new(fixtures, |(_, item)| item.bounds())
}
