//! The `yard` profile: a sound layout, and a broken one for each rule.

mod bodies;
mod properties;
mod shape;
mod steel;
mod supports;
mod systems;

use wdp_model::Support;

use super::*;

/// Fittings on this pipe take 50, and a valve's body is 75 across and 100 long.
const LINE: &str = r#"<wiring-diagram version="2" name="case" units="mm">
  <space min="0 0 0" max="4000 4000 4000"/>
  <rules clearance="100" obstacle-clearance="25" bend-cost="300"></rules>
  <line id="L" radius="25" service="water">
    <source at="500 500 1000"/>
    <terminal id="T" at="2500 2000 1000"/>
  </line>
</wiring-diagram>"#;

pub(crate) const AROUND: &str = "L: 500 500 1000 > 2500 500 1000 > 2500 2000 1000";

const TERMINAL: &str = r#"<terminal id="T" at="2500 2000 1000"/>"#;

pub(super) fn line() -> Case {
    Case { text: LINE.to_owned(), structure: Structure::default() }
}

/// The line under a deck that is 300 above it, with a span of 1000.
pub(crate) fn held_line() -> Case {
    line().rule(r#"<supports parts="deck" reach="300" span="1000"/>"#).obstacle("deck", "0 0 1300", "4000 4000 1310")
}

pub(crate) fn hung(at: &str, anchor: &str) -> Support {
    Support { at: point(at), anchor: point(anchor), rack: None }
}

/// Branch A, of radius 25, from a main of radius 50 along y = 500 to terminal T.
fn tapped(attributes: &str, terminal: &str) -> Case {
    let main = format!(
        r#"<pipeline id="M" radius="50" {attributes}><point at="0 500 1000"/><point at="4000 500 1040"/>
           <branch id="A" radius="25"><terminal id="U" at="{terminal}"/></branch></pipeline>"#
    );
    let (start, end) = (LINE.find("<line").unwrap(), LINE.find("</wiring").unwrap());
    line().edit(&LINE[start..end], &main)
}

impl Case {
    pub fn rule(self, element: &str) -> Self {
        self.edit("</rules>", &format!("{element}</rules>"))
    }

    pub fn obstacle(self, id: &str, min: &str, max: &str) -> Self {
        self.add(&format!(r#"<obstacle id="{id}" min="{min}" max="{max}"/>"#))
    }

    fn ending_at(self, at: &str) -> Self {
        self.edit("2500 2000 1000", at)
    }

    /// Adds line K, of radius 25, and gives its straight path.
    fn second_line(self, from: &str, to: &str) -> (Self, String) {
        let line = format!(r#"<line id="K" radius="25"><source at="{from}"/><terminal id="W" at="{to}"/></line>"#);
        (self.add(&line), format!("K: {from} > {to}"))
    }
}
