//! What a job's new layout changed from its last one.

use std::fmt;

use serde::{Deserialize, Serialize};
use wdp_converters::diff::difference;
use wdp_model::Layout;
use wdp_verify::millimetres;

/// The lists hold branch ids.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Changes {
    pub added: Vec<String>,
    pub removed: Vec<String>,
    pub moved: Vec<String>,
    /// The new length less the old.
    pub length: f64,
}

impl Changes {
    pub fn between(old: &Layout, new: &Layout) -> Self {
        let changes = difference(old, new).changes;
        let ids = |is_in: [bool; 2]| {
            let matching = changes.iter().filter(|change| change.routes.map(|route| route.is_some()) == is_in);
            matching.map(|change| change.id.to_owned()).collect()
        };
        let length = millimetres(new.length - old.length);
        Self { added: ids([false, true]), removed: ids([true, false]), moved: ids([true, true]), length }
    }
}

impl fmt::Display for Changes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lists = [("moved", &self.moved), ("added", &self.added), ("removed", &self.removed)];
        if lists.iter().all(|(_, ids)| ids.is_empty()) {
            return formatter.write_str("the same routes");
        }
        for (verb, ids) in lists.into_iter().filter(|(_, ids)| !ids.is_empty()) {
            write!(formatter, "{verb} {}; ", ids.join(", "))?;
        }
        write!(formatter, "{:+} mm", self.length)
    }
}
