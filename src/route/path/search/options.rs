//! How to search for one path.

use crate::pipework::Others;

/// What a path must be.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    Sound,
    /// It may pass through anything, at a great cost. Such a path only names what is in the way.
    Breach,
    /// It gets no exact test.
    Draft,
    /// A draft that leaves out the components that are not bolted to a nozzle.
    Bare,
}

#[derive(Clone, Copy)]
pub struct Options {
    pub others: Others,
    /// Whether the trunk may be made to carry more than it has room for. It must then be mended.
    pub may_overload: bool,
    pub aim: Aim,
    /// The share of their own cost by which the other loose trees draw the path towards them.
    pub attraction: f64,
    /// The most by which a track's cost is raised at random, as a share.
    pub noise: f64,
    /// Whether room for a tee is left before each terminal that is still to be connected, and beside components.
    pub is_roomy: bool,
    /// Whether the straight at a terminal is made long enough for the tees of the lines that are tied to its run.
    pub lengthens_for_ties: bool,
    /// The share of their full pull by which assemblies are drawn towards the trunk. That may outweigh real cost.
    pub pull: f64,
    pub seed: u64,
    /// See `Limits::greed`. It rises by itself when a search runs out of steps.
    pub greed: f64,
    /// How often tracks may be added, and how many steps all those rounds may take.
    pub rounds: usize,
    pub steps: usize,
    /// How many rounds in a row may bring nothing, once there is a path to beat.
    pub patience: usize,
    /// A path that costs this much is of no use.
    pub ceiling: f64,
}
