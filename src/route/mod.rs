//! The two engines. The `lattice` lays a whole tree at once on a grid, and the `path` search lays real pipe, one path at
//! a time.

pub mod lattice;
pub mod path;
