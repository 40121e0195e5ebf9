//! One importer or exporter for each file format, and the parts that the exporters write.
//!
//! This crate knows no solver. It is a part of `wdp`, whose own API is the stable one.

pub mod diff;
mod draft;
pub mod export;
pub mod import;
pub mod os;
pub mod parts;
