//! Places valves and routes branch pipes in a ship's cabin.

mod control;
mod solve;

pub use control::{Control, Event};
