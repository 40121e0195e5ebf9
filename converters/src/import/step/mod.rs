//! STEP: AP203, AP214 and AP242.
//!
//! Units, assemblies, polygons and meshes are read here. Only curved faces go to the kernel, and its meshes are
//! checked before they are believed.

mod assembly;
mod enclosure;
mod facets;
mod file;
mod frame;
mod kernel;
mod linked;
mod meshing;
mod outline;
mod products;
mod ring;
mod shape;
mod units;

pub use linked::{Links, named_files};
