//! `pcf/<branch>.pcf`: piping component files, for isometric, spool and stress tools.

use std::collections::{BTreeMap, HashMap};
use std::fmt::{self, Display, Formatter};
use std::path::Path;

use super::text::{Length, description, put, rounded};
use super::{Format, OutputFile, file_names};
use crate::model::{Diagram, Point};
use crate::parts::vector::Vector;
use crate::parts::{Mate, Part, PartKind, Spool, outlet_of_tee};

const HEADER: &str = "ISOGEN-FILES ISOGEN.FLS
UNITS-BORE MM
UNITS-CO-ORDS MM
UNITS-WEIGHT KGS
UNITS-BOLT-DIA MM
UNITS-BOLT-LENGTH MM
";

/// One line of ASCII: other bytes, `%` itself, and spaces that a reader would trim are written as `%XX`.
struct Ascii<'a>(&'a str);

/// Four decimals, always, so that the two ends of a joint match as text.
struct Position(Point);

impl Display for Ascii<'_> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        self.0.bytes().enumerate().try_for_each(|(index, byte)| {
            let inner_space = byte == b' ' && index > 0 && index + 1 < self.0.len();
            if inner_space || byte.is_ascii_graphic() && byte != b'%' {
                char::from(byte).fmt(formatter)
            } else {
                write!(formatter, "%{byte:02X}")
            }
        })
    }
}

impl Display for Position {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let [x, y, z] = self.0.map(rounded);
        write!(formatter, "{x:.4} {y:.4} {z:.4}")
    }
}

pub fn write(diagram: &Diagram, spools: &[Spool]) -> Vec<OutputFile> {
    // Unrouted branches count too, so that a name doesn't change when its namesake is routed.
    let ids: Vec<&str> = diagram.branches().map(|(_, branch)| branch.id.as_str()).collect();
    let stems: HashMap<&str, String> = ids.iter().copied().zip(file_names::stems(&ids)).collect();
    let file = |spool: &Spool| OutputFile {
        path: Path::new(Format::Pcf.path()).join(format!("{}.pcf", stems[spool.branch.id.as_str()])),
        bytes: branch(spool).into_bytes(),
    };
    spools.iter().map(file).collect()
}

fn branch(spool: &Spool) -> String {
    let mut pcf = HEADER.to_owned();
    let size = &spool.branch.size;
    put!(pcf, "PIPELINE-REFERENCE {}", Ascii(&spool.branch.id));
    put!(pcf, "    ATTRIBUTE1 {}", Ascii(&spool.main.id));
    if let Some(service) = &spool.main.service {
        put!(pcf, "    ATTRIBUTE2 {}", Ascii(service));
    }
    if size.insulation > 0.0 {
        put!(pcf, "    INSULATION-SPEC {}MM", Length(size.insulation));
    }
    let mut materials = BTreeMap::new();
    for (index, part) in spool.parts().iter().enumerate() {
        let description = description(spool, part);
        let code = description.to_ascii_uppercase().replace(' ', "-");
        pcf += &geometry(spool, part);
        put!(pcf, "    ITEM-CODE {code}");
        put!(pcf, "    UNIQUE-COMPONENT-IDENTIFIER {}", Ascii(&part.id));
        if matches!(part.kind, PartKind::Valve | PartKind::Junction) {
            put!(pcf, "    TAG {}", Ascii(&part.id));
        }
        if size.insulation > 0.0 {
            put!(pcf, "    INSULATION ON");
        }
        for (number, hole) in (1..).zip(spool.penetrations.iter().filter(|hole| hole.part == index)) {
            let (id, plate, at) = (Ascii(&hole.id), Ascii(&hole.through), Position(hole.at));
            put!(pcf, "    COMPONENT-ATTRIBUTE{number} PENETRATION {id} THROUGH {plate} AT {at}");
        }
        materials.insert(code, description);
    }
    for port in spool.parts().iter().flat_map(|part| &part.ports) {
        if let Mate::Terminal(node) = port.meets {
            put!(pcf, "END-POSITION-OPEN\n    CO-ORDS {}", Position(port.at));
            put!(pcf, "    TEXT {}", Ascii(&spool.route.nodes[node].id));
        }
    }
    put!(pcf, "MATERIALS");
    for (code, description) in materials {
        put!(pcf, "ITEM-CODE {code}\n    DESCRIPTION {description}");
    }
    pcf
}

/// A part's record, with its points and its symbol.
fn geometry(spool: &Spool, part: &Part) -> String {
    let size = &spool.branch.size;
    let bore = Length(size.catalogue.as_ref().map_or(2.0 * size.radius, |row| f64::from(row.dn)));
    let mut ports: Vec<Point> = part.ports.iter().map(|port| port.at).collect();
    let (record, symbol, ends) = match part.kind {
        PartKind::Pipe => ("PIPE", None, 2),
        PartKind::Elbow => ("ELBOW", Some("ELBW"), 2),
        PartKind::Valve => ("VALVE", Some("VVBW"), 2),
        PartKind::Junction => ("MISC-COMPONENT", Some("NCBW"), 2),
        PartKind::Tee => {
            let ways: Vec<Vector> = part.ports.iter().map(|port| port.outwards).collect();
            ports[outlet_of_tee(&ways).unwrap_or(2)..].rotate_left(1);
            ("TEE", Some("TEBW"), 2)
        }
        PartKind::Tap => {
            ports.remove(0);
            ("OLET", Some("WTBW"), 0)
        }
    };
    let mut pcf = format!("{record}\n");
    ports[..ends].iter().for_each(|&at| put!(pcf, "    END-POINT {} {bore}", Position(at)));
    if part.kind != PartKind::Pipe {
        put!(pcf, "    CENTRE-POINT {}", Position(part.centre));
    }
    (1..).zip(&ports[ends..]).for_each(|(number, &at)| put!(pcf, "    BRANCH{number}-POINT {} {bore}", Position(at)));
    if part.kind == PartKind::Elbow {
        put!(pcf, "    ANGLE 9000");
    }
    let chosen = || spool.route.nodes.iter().find(|node| node.id == part.id)?.spindle;
    if let Some(spindle) = (part.kind == PartKind::Valve).then(chosen).flatten() {
        put!(pcf, "    SPINDLE-DIRECTION {}", ["EAST", "WEST", "NORTH", "SOUTH", "UP", "DOWN"][spindle as usize]);
    }
    if let Some(symbol) = symbol {
        put!(pcf, "    SKEY {symbol}");
    }
    pcf
}
