//! `--method milp`: the model of Blanco, González and Puerto, solved on CBC. It takes no start from the default method.

mod cuts;
mod embedding;
mod group;
mod model;
mod mps;
mod network;
mod rounds;
mod scope;
mod search;
#[cfg(test)]
mod tests;

pub use mps::WholeModel;
pub use network::{Network, Setting};
pub use rounds::{Failure, Rounds};
pub use scope::{check_rules, check_size};
pub use search::Halt;
