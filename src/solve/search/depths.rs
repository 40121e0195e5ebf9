//! How hard the router looks, at each point of the search.

use super::tune;
use crate::grid::Ticks;
use crate::solve::problem::Problem;
use crate::solve::router::{Depth, Extent};

/// Takes most branches whole.
pub fn wide_patch() -> Extent {
    Extent { sinks: tune("SINKS", 4.0) as usize, paths: tune("PATHS", 12.0) as usize }
}

/// Enough to step round one clash.
pub fn narrow_patch() -> Extent {
    Extent { sinks: 3, paths: tune("QPATHS", 3.0) as usize }
}

/// With no fittings to make room for and no steel to get round, few lines are worth having.
pub fn is_plain(problem: &Problem) -> bool {
    problem.obstacles.is_empty() && problem.briefs.iter().take(1).all(|brief| !brief.is_buildable)
}

/// A first try in a plain problem.
pub fn glance() -> Depth {
    Depth {
        sinks: 10,
        vertices: tune("QV", 1000.0) as usize,
        margin: 2,
        sweeps: tune("QS", 9.0) as usize,
        reach: 0,
        lattice: 0,
    }
}

pub fn everyday(problem: &Problem) -> Depth {
    let vertices = if is_plain(problem) { tune("VP", 3000.0) } else { tune("V", 8000.0) } as usize;
    Depth {
        sinks: 6,
        vertices,
        margin: tune("MARGIN", 3.0) as i64,
        sweeps: tune("SWEEPS", 15.0) as usize,
        reach: 0,
        lattice: 0,
    }
}

/// For a branch alone. Each is tried when those before it have found nothing.
pub const ALONE: [Depth; 5] = [
    Depth { sinks: 10, vertices: 24_000, margin: 4, sweeps: 60, reach: 0, lattice: 0 },
    Depth { sinks: 5, vertices: 100_000, margin: 16, sweeps: 200, reach: 0, lattice: 0 },
    Depth { sinks: 4, vertices: 200_000, margin: 8, sweeps: 200, reach: 0, lattice: 24 },
    Depth { sinks: 3, vertices: 400_000, margin: 100, sweeps: 600, reach: 0, lattice: 24 },
    Depth { sinks: 2, vertices: 1_000_000, margin: 1 << 40, sweeps: 2000, reach: 0, lattice: 60 },
];

/// For a branch that has found no room among the others.
pub const THOROUGH: Depth = Depth { sinks: 6, vertices: 120_000, margin: 12, sweeps: 100, reach: 0, lattice: 0 };

/// For a route that wastes so much that a detour this far out could still be better.
pub fn far_reaching(reach: Ticks) -> Depth {
    Depth { sinks: 6, vertices: 40_000, margin: 4, sweeps: 30, reach, lattice: 0 }
}
