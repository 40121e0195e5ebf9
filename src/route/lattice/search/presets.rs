//! How hard the router looks, at each point of the search.

use wdp_geometry::Ticks;

use crate::route::lattice::problem::Problem;
use crate::route::lattice::router::{Extent, SearchLimits};

/// Takes most branches whole.
pub const WIDE_PATCH: Extent = Extent { sinks: 3, paths: 12 };
/// Enough to step round one clash.
pub const NARROW_PATCH: Extent = Extent { sinks: 3, paths: 3 };

/// Its arrays fit in a core's cache. Many such grids, each with other lines, find more than a few large ones.
const USUAL: SearchLimits = SearchLimits {
    sinks: 6,
    vertices: 10_000,
    margin: 3,
    sweeps: 9,
    reach: 0,
    lattice: 0,
    tries_throats: false,
    has_chains: true,
};

/// A first try in a plain problem.
pub const SMALL_GRID: SearchLimits = SearchLimits { sinks: 10, vertices: 1_000, margin: 2, sweeps: 9, ..USUAL };

/// For a branch alone. Each is tried when those before it have found nothing.
pub const ALONE: [SearchLimits; 5] = [
    SearchLimits { sinks: 10, vertices: 10_000, margin: 4, sweeps: 30, ..USUAL },
    SearchLimits { sinks: 5, vertices: 100_000, margin: 16, sweeps: 200, ..THOROUGH },
    LATTICE,
    SearchLimits { sinks: 3, vertices: 300_000, margin: 100, sweeps: 600, ..LATTICE },
    SearchLimits { sinks: 2, vertices: 600_000, margin: 1 << 40, sweeps: 2000, lattice: 60, ..LATTICE },
];

/// For a tight cluster. Chains of straights and the edges of steel take turns, as either could fill a grid.
pub const FINE: [SearchLimits; 6] = {
    let chained = SearchLimits { vertices: 60_000, margin: 6, sweeps: 40, ..THOROUGH };
    let unchained = SearchLimits { has_chains: false, ..chained };
    [chained, unchained, chained, SearchLimits { vertices: 200_000, ..unchained }, chained, chained]
};

/// For a branch alone whose bound has shown the way.
pub const GUIDED: SearchLimits = SearchLimits { sinks: 7, margin: 4, sweeps: 30, ..USUAL };

/// For a branch that has found no room among the others.
pub const THOROUGH: SearchLimits =
    SearchLimits { vertices: 80_000, margin: 12, sweeps: 60, tries_throats: true, ..USUAL };

/// For passages that no rim or edge points to.
pub const LATTICE: SearchLimits =
    SearchLimits { sinks: 4, vertices: 200_000, margin: 8, sweeps: 200, lattice: 24, ..THOROUGH };

/// With no fittings to make room for and no steel to get round, few lines are worth having.
pub fn is_plain(problem: &Problem) -> bool {
    problem.obstacles.is_empty() && !problem.rules.profile.values().has_fittings
}

pub fn usual(problem: &Problem) -> SearchLimits {
    if is_plain(problem) { SearchLimits { vertices: USUAL.vertices / 4, ..USUAL } } else { USUAL }
}

/// For a route that wastes so much that a detour this far out could still be better.
pub fn far_reaching(reach: Ticks) -> SearchLimits {
    SearchLimits { vertices: 30_000, margin: 4, sweeps: 30, reach, tries_throats: true, ..USUAL }
}
