//! A branch, as its sheets see it.

use crate::parts::{Fabrication, Pipework};

pub struct Branch<'a> {
    pub pipework: &'a Pipework<'a>,
    pub made: Fabrication,
    /// The supports and the penetrations of each part.
    pub supports: Vec<Vec<usize>>,
    pub plates: Vec<Vec<usize>>,
}
