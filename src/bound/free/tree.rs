//! What the bound of free pipe is asked about.

use wdp_geometry::{Cuboid, Spot, Ticks};
use wdp_model::Direction;

use crate::route::lattice::{Net, Site};

/// One branch. Its first node is the tap, and parents come before their children.
pub struct FreeTree {
    pub nodes: Vec<FreeNode>,
    pub space: Cuboid,
    pub min_straight: Ticks,
    /// Whether nodes are fittings, which keep apart and leave the main squarely.
    pub has_fittings: bool,
    pub banned_heading: Option<Direction>,
}

#[derive(Default)]
pub struct FreeNode {
    /// The tap's stretches of the main, a terminal's point, or the regions.
    pub places: Vec<Cuboid>,
    pub children: Vec<usize>,
    pub waypoints: Vec<Spot>,
    /// For a terminal, the headings in which its pipe can leave it.
    pub exits: Vec<Direction>,
    pub is_inline: bool,
}

impl FreeTree {
    pub fn of_net(net: &Net, space: Cuboid) -> Self {
        let node = |(node, site): (usize, &Site)| FreeNode {
            places: site.places.clone(),
            children: net.children(node).to_vec(),
            waypoints: site.waypoints.clone(),
            exits: site.exits.iter().map(|&(exit, _)| exit).collect(),
            is_inline: net.is_inline(node),
        };
        let nodes = net.sites.iter().enumerate().map(node).collect();
        Self {
            nodes,
            space,
            min_straight: net.min_straight,
            has_fittings: net.has_fittings,
            banned_heading: net.banned_heading(),
        }
    }

    pub fn children(&self, node: usize) -> &[usize] {
        &self.nodes[node].children
    }

    pub fn is_terminal(&self, node: usize) -> bool {
        self.children(node).is_empty()
    }

    pub fn may_head(&self, heading: Direction) -> bool {
        self.banned_heading != Some(heading)
    }
}
