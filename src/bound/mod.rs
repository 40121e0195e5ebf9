//! Lower bounds on the length and the cost.

mod barriers;
pub mod crossing;
mod free;
pub mod lattice;
pub mod real_pipe;
mod rounded;

pub use free::Relaxed;
