//! Lays whole trees along the axes, each the best on its grid, and settles their conflicts.

mod hazard;
mod keep;
mod net;
mod problem;
mod request;
mod routed;
mod router;
mod search;

pub use hazard::Hazard;
pub use net::{End, Net, Site};
pub use problem::{Owner, Problem};
pub use request::{LaidStraight, Request, Wanted};
pub use routed::{Clash, Routed};
pub use router::{Congestion, Surroundings};
pub use search::{Goal, NetState, Routing, look_farther, route_alone, route_on_small_grid, try_alone, try_finely};
