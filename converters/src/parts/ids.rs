//! The ids of parts.

use std::collections::HashSet;

/// Hands out part ids that none of the diagram's own ids is the same as.
pub struct Ids<'a> {
    pub taken: HashSet<&'a str>,
}

impl Ids<'_> {
    /// `label` has no slash, so ids of different owners differ.
    pub fn under(&self, owner: &str, label: &str) -> String {
        let mut id = format!("{owner}/{label}");
        while self.taken.contains(id.as_str()) {
            id.push('_');
        }
        id
    }
}
