//! Ends, lengths and sizes, as the messages name them.

use wdp_model::{Explanation, ExplanationKind, PipeSize};

use crate::explain::wording::coordinates;
use crate::problem::Net;

/// Such as `terminal T, at (1, 2, 3),`.
pub fn named(net: &Net, node: usize) -> String {
    let (described, role) = (&net.branch.nodes[node], if node == 0 { "the source of" } else { "terminal" });
    let place = match (described.nozzle(), described.tie()) {
        (_, Some(tie)) => format!("on {}", tie.on),
        (nozzle, _) => format!("at {}", coordinates(nozzle.map_or([0.0; 3], |nozzle| nozzle.at))),
    };
    format!("{role} {}, {place},", described.id)
}

/// Such as `valve V`.
pub fn component_named(net: &Net, node: usize) -> String {
    format!("{} {}", net.branch.nodes[node].role().name(), net.id(node))
}

pub fn mm(length: f64) -> String {
    format!("{} mm", (length * 10.0).round() / 10.0 + 0.0)
}

/// Rounded up, so that following the advice is enough.
pub fn mm_at_least(length: f64) -> String {
    format!("{} mm", length.ceil())
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

pub fn size_name(size: &PipeSize) -> String {
    size.catalogue.map_or_else(|| format!("{} across", mm(2.0 * size.radius)), |size| format!("DN{}", size.dn))
}

/// The start of an explanation of why pipe to one node is missing.
pub fn explanation(kind: ExplanationKind, net: &Net, node: usize) -> Explanation {
    Explanation::new(kind, [net.id(0)])
        .blaming([net.id(node)])
        .at(net.branch.nodes[node].nozzle().map(|nozzle| nozzle.at))
}
