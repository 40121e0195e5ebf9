//! A branch, as its sheets see it.

use wdp_model::Pocket;

use crate::parts::{Fabrication, Pipework};

pub struct Branch<'a> {
    pub pipework: &'a Pipework<'a>,
    pub made: Fabrication,
    /// The supports and the penetrations of each part.
    pub supports: Vec<Vec<usize>>,
    pub plates: Vec<Vec<usize>>,
    /// The high and low points, each after the part that it is in.
    pub pockets: Vec<(usize, &'a Pocket)>,
}
