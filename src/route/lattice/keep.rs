//! What the lattice makes of an earlier layout's routes.

use wdp_geometry::{Cuboid, Spot, Tree, spot};
use wdp_model::Route;

use super::net::Net;

impl Net<'_> {
    /// `None` unless the route is one tree with all the branch's nodes.
    pub fn old_tree(&self, route: &Route) -> Option<Tree<Spot>> {
        let mut tree = Tree::of_route(route, self.branch, false).map_places(spot);
        tree.tidy();
        (tree.nodes().count() == self.sites.len() && tree.straights().count() + 1 == tree.len()).then_some(tree)
    }

    /// The old straights, each with its run, to put grid lines through.
    pub fn guide_along(&self, route: &Route) -> Vec<(usize, Cuboid)> {
        let runs = route
            .runs
            .iter()
            .filter_map(|run| Some((self.branch.nodes.iter().position(|node| node.id == run.node)?, run)));
        runs.flat_map(|(node, run)| {
            run.segments.iter().map(move |segment| (node, Cuboid::spanning(spot(segment.from), spot(segment.to))))
        })
        .collect()
    }
}
