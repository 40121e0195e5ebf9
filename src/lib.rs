//! Places valves and routes branch pipes in a ship's cabin.

mod cbc;
mod control;
mod grid;
mod obstacles;
mod partition;
mod solve;
mod verify;

pub use control::{Control, Event};
