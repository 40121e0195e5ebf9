//! What a sheet says of an end: the nozzle, the main or the other line that the pipe comes to.

use wdp_model::vector::{degrees_between, reversed};
use wdp_model::{Node, Nozzle, NozzleJoint};

use super::skeleton::to_tenths;
use super::svg::wrapped;
use crate::export::text::{Length, size_name};
use crate::parts::{Mate, Pipework, Port};

pub const NAME_WIDTH: usize = 22;

/// A flange that is fewer degrees than this off its nozzle's face is square to it.
const SQUARE: f64 = 0.1;

fn named(name: &str) -> Vec<String> {
    wrapped(name, NAME_WIDTH, 3)
}

/// The first lines of the label at a port that meets no part of its own branch.
pub fn heading(pipework: &Pipework, port: &Port) -> Vec<String> {
    let way = if port.is_inflow { "FROM" } else { "TO" };
    let lines = match port.meets {
        Mate::Source(node) | Mate::Terminal(node) => {
            [vec![way.to_owned()], named(&pipework.route.nodes[node].id)].concat()
        }
        Mate::Main => match pipework.tapped(port.at) {
            Some((main, stretch)) => [vec![format!("ON {} MAIN", size_name(stretch.size))], named(&main.id)].concat(),
            None => Vec::new(),
        },
        Mate::Tie(tie) => {
            let tie = &pipework.ties[tie];
            let line = if tie.is_ring() {
                "THIS LINE".to_owned()
            } else {
                format!("{} LINE", size_name(if tie.is_hosted { &tie.size } else { &tie.host_size }))
            };
            let other = if tie.is_ring() { Vec::new() } else { named(&tie.other().id) };
            // A source has its line's id.
            let end = if tie.end.id == tie.guest.id { Vec::new() } else { named(&format!("TIE {}", tie.end.id)) };
            [vec![format!("{way} {line}")], other, end].concat()
        }
        Mate::Part { .. } => Vec::new(),
    };
    let nozzle = pipework.end_at(port).and_then(Node::nozzle).filter(|_| pipework.is_system);
    let tag = pipework.tag_at(port).map(named).unwrap_or_default();
    [lines, tag, nozzle.map(|nozzle| notes_on(nozzle, port)).unwrap_or_default()].concat()
}

/// Its equipment, and how far a leaning pipe's flange must be turned to lie flat on it.
fn notes_on(nozzle: &Nozzle, port: &Port) -> Vec<String> {
    let mut lines = match Vec::from_iter(nozzle.equipment.texts())[..] {
        [only] => wrapped(&format!("ON {only}"), NAME_WIDTH, 2),
        _ => Vec::new(),
    };
    let facing = nozzle.facing.filter(|_| nozzle.joint != NozzleJoint::Plain);
    let off = facing.map(|facing| degrees_between(facing, reversed(port.outwards))).filter(|&off| off >= SQUARE);
    lines.extend(off.map(|off| format!("FACE {}° OFF SQUARE", Length(to_tenths(off)))));
    lines
}
