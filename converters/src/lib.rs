//! The model that wdp's stages exchange, and one importer or exporter for each file format.
//!
//! This crate knows no solver. It is a part of `wdp`, whose own API is the stable one.

pub mod diff;
mod draft;
pub mod export;
pub mod import;
pub mod model;
pub mod order;
pub mod os;
pub mod parts;
