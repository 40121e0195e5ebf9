//! Places valves and routes branch pipes in a ship's cabin.

mod control;
mod solve;
mod verify;

pub use control::{Control, Event};
