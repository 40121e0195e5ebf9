//! Says why pipe is not routed, where, and what would help.

mod common;
pub mod lattice;
pub mod path;
pub mod published;
mod wording;

pub use common::{locked_route_is_invalid, stopped_before_routing, stopped_while_reading};
