//! Why some pipe is not routed.

use crate::space::Point;

/// Why one or more branches, or terminals of theirs, are unrouted.
#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    /// A stable keyword for scripts, such as `terminals-too-close`.
    pub kind: String,
    /// The branches left unrouted, wholly or in part, for this reason.
    pub unrouted: Vec<String>,
    /// The ids of the nodes, branches, mains, obstacles and parts at fault.
    pub culprits: Vec<String>,
    /// Whether this proves that no complete layout exists.
    pub proved: bool,
    pub at: Option<Point>,
    pub found: Option<f64>,
    pub needed: Option<f64>,
    /// The cause in a sentence, with the ids, coordinates and distances.
    pub message: String,
    /// A change that would help.
    pub advice: String,
}
