//! How hard the router looks, at each point of the search.

use super::tune;
use crate::grid::Ticks;
use crate::solve::brief::Brief;
use crate::solve::router::{Depth, Extent};

/// Takes most branches whole.
pub fn wide_patch() -> Extent {
    Extent { sinks: tune("SINKS", 4.0) as usize, paths: tune("PATHS", 12.0) as usize }
}

pub fn everyday(brief: &Brief) -> Depth {
    let vertices = if brief.is_buildable { tune("V", 8000.0) } else { tune("VP", 6000.0) } as usize;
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
