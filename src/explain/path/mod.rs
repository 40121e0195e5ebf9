//! Explains the terminals that the path search has not connected.

mod diagnosis;
mod proofs;
mod room;
mod wording;

pub use diagnosis::diagnose;
pub use proofs::prove_unreachable;
