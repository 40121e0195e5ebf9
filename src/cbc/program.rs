//! A mixed-integer program, how to search it, and what that came to.

use std::time::Duration;

/// A minimisation.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub is_integer: bool,
}

/// `lower <= sum of weight × column <= upper`. A column appears once at most.
#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Vec<(usize, f64)>,
    pub lower: f64,
    pub upper: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Search<'a> {
    /// The child is killed after this long, and its work is lost.
    pub deadline: Duration,
    /// A value for every column.
    pub start: Option<&'a [f64]>,
    /// CBC's own, such as `("maxNodes", "500")`.
    pub parameters: &'a [(&'a str, &'a str)],
}

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    /// The values meet every row, bound and integrality.
    Found { values: Vec<f64>, is_optimal: bool },
    /// CBC's word only: its preprocessing has been wrong about this.
    Infeasible,
    /// A limit among the parameters ended the search first.
    NoneFound,
    /// The caller asked to stop.
    Stopped,
    /// CBC crashed twice, could not be started, or ran into the deadline.
    Failed,
}
