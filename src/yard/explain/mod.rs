//! Says why a terminal is not connected, where, and what would help.

mod diagnosis;
mod proofs;

use wdp_geometry::rounded;
use wdp_model::{Explanation, Point};

use super::net::Net;
pub use diagnosis::{diagnose, locked_route_is_invalid};
pub use proofs::rule_out;

/// An explanation of why one terminal is left out.
struct Draft(Explanation);

impl Draft {
    fn new(kind: &str, net: &Net, terminal: usize) -> Self {
        Self(Explanation {
            kind: kind.to_owned(),
            unrouted: vec![net.id(0).to_owned()],
            culprits: vec![net.id(terminal).to_owned()],
            proved: false,
            at: Some(net.place(terminal)),
            found: None,
            needed: None,
            message: String::new(),
            advice: String::new(),
        })
    }

    fn blaming<'a>(mut self, culprits: impl IntoIterator<Item = &'a str>) -> Self {
        for culprit in culprits {
            if !self.0.culprits.iter().any(|known| known == culprit) {
                self.0.culprits.push(culprit.to_owned());
            }
        }
        self
    }

    fn proved(self) -> Self {
        Self(Explanation { proved: true, ..self.0 })
    }

    fn at(self, at: Point) -> Self {
        Self(Explanation { at: Some(at.map(rounded)), ..self.0 })
    }

    fn distances(self, found: f64, needed: f64) -> Self {
        Self(Explanation { found: Some(rounded(found)), needed: Some(rounded(needed)), ..self.0 })
    }

    fn say(self, message: impl Into<String>, advice: impl Into<String>) -> Explanation {
        Explanation { message: message.into(), advice: advice.into(), ..self.0 }
    }
}

/// Such as `terminal T, at (1, 2, 3),`.
fn named(net: &Net, node: usize) -> String {
    format!("{} {}, at {},", if node == 0 { "the source of" } else { "terminal" }, net.id(node), place(net.place(node)))
}

fn place(at: Point) -> String {
    let [x, y, z] = at.map(rounded);
    format!("({x}, {y}, {z})")
}

fn mm(length: f64) -> String {
    format!("{} mm", (length * 10.0).round() / 10.0 + 0.0)
}

/// Rounded up, so that following the advice is enough.
fn mm_at_least(length: f64) -> String {
    format!("{} mm", length.ceil())
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
