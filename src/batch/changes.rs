//! What a job's new layout changed from its last one.

use std::collections::HashMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use wdp_converters::model::{Layout, Route};

use crate::verify::millimetres;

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
        let mut unmatched: HashMap<&str, &Route> =
            old.routes.iter().map(|route| (route.branch.as_str(), route)).collect();
        let (mut added, mut moved) = (Vec::new(), Vec::new());
        for route in &new.routes {
            match unmatched.remove(route.branch.as_str()) {
                None => added.push(route.branch.clone()),
                Some(before) => moved.extend((before != route).then(|| route.branch.clone())),
            }
        }
        let removed =
            old.routes.iter().map(|route| route.branch.clone()).filter(|id| unmatched.contains_key(id.as_str()));
        Self { added, removed: removed.collect(), moved, length: millimetres(new.length - old.length) }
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
