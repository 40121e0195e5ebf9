//! The room that things take, and those of them that stay put in every layout.

use wdp_geometry::{BoxTree, Shape};
use wdp_model::vector::{along, reversed};
use wdp_model::{Bounds, Diagram};

use super::net::Net;
use crate::steel::Owner;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Pipe,
    /// An elbow's arc or a component's body.
    Fitting,
    /// A zone or an access box: pipe may touch it.
    Room,
    /// A support that stays. Pipe may touch it too.
    Rod,
}

/// A shape with a thickness.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub shape: Shape,
    pub radius: f64,
    pub kind: Kind,
    /// The joint of its tree that it belongs to.
    pub joint: usize,
}

impl Item {
    pub fn bounds(&self) -> Bounds {
        self.shape.bounds().grown(self.radius)
    }

    pub fn is_solid(&self) -> bool {
        matches!(self.kind, Kind::Pipe | Kind::Fitting)
    }
}

/// What stays put in every layout.
pub fn fixtures(diagram: &Diagram, nets: &[Net]) -> BoxTree<(Owner, Item)> {
    let item = |shape, radius, kind| Item { shape, radius, kind, joint: 0 };
    let mut fixtures = Vec::new();
    for (index, main) in diagram.pipelines.iter().enumerate() {
        let pipes =
            main.stretches().map(|stretch| item(Shape::Segment(stretch.ends), stretch.size.outer_radius(), Kind::Pipe));
        fixtures.extend(pipes.map(|pipe| (Owner::Main(index), pipe)));
    }
    for (index, zone) in diagram.zones.iter().enumerate() {
        fixtures.push((Owner::Zone(index), item(Shape::Box(zone.bounds), 0.0, Kind::Room)));
    }
    for net in nets {
        for (node, end) in net.ends.iter().enumerate().filter(|(node, _)| net.demands[*node].terminals > 0) {
            let Some(end) = end else { continue };
            let (at, size) = (end.nozzle.at, &end.nozzle.size);
            let far = match end.ways[..] {
                [way] => along(at, if node == 0 { way } else { reversed(way) }, net.stub(size)),
                _ => at,
            };
            let stub = item(Shape::Segment([at, far]), size.outer_radius(), Kind::Pipe);
            fixtures.push((Owner::Nozzle { net: net.index, node }, stub));
        }
    }
    BoxTree::new(fixtures, |(_, item)| item.bounds())
}
