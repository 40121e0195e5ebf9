//! The default method: places valves and routes branches. It knows no file.

use std::time::Duration;

use wdp_converters::model::{Diagram, Layout, Status, Structure};

use crate::Control;

/// How to search. Threads come from the rayon pool that the caller installs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings<'a> {
    /// Scales the counted work: 0 stops at the first complete layout, and 1 is the default.
    pub effort: f64,
    pub use_cbc: bool,
    /// An earlier layout whose valid routes are to stay.
    pub keep: Option<&'a Layout>,
}

pub(crate) struct Solution {
    pub layout: Layout,
    /// The time that each stage took, in order.
    pub stages: Vec<(&'static str, Duration)>,
    /// Counts of the work done, by name.
    pub counts: Vec<(&'static str, u64)>,
}

pub(crate) fn solve(
    diagram: &Diagram,
    _structure: &Structure,
    _settings: Settings<'_>,
    _control: &Control,
) -> Solution {
    let layout = Layout {
        name: diagram.name.clone(),
        profile: Some(diagram.rules.profile),
        status: Status::Partial,
        length: 0.0,
        lower_bound: 0.0,
        cost: None,
        routes: Vec::new(),
        explanations: Vec::new(),
    };
    Solution { layout, stages: Vec::new(), counts: Vec::new() }
}
