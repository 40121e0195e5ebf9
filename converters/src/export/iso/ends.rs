//! What a sheet says of an end: the nozzle, the main or the other line that the pipe comes to.

use super::svg::wrapped;
use crate::export::text::size_name;
use crate::parts::{Mate, Pipework, Port};

pub const NAME_WIDTH: usize = 22;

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
    [lines, pipework.tag_at(port).map(named).unwrap_or_default()].concat()
}
