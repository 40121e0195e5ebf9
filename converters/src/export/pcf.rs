//! `pcf/<branch>.pcf`: piping component files, for isometric, spool and stress tools.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::path::Path;

use wdp_model::vector::{along, distance, heading};
use wdp_model::{ANGLE_TOLERANCE, Diagram, JointKind, PipeSize, Point};

use super::description::description;
use super::file_names;
use super::format::{Format, OutputFile};
use super::text::{Length, put, rounded};
use crate::parts::{Fabrication, Mate, Part, PartKind, Pipework, Port, Support};

const HEADER: &str = "ISOGEN-FILES ISOGEN.FLS
UNITS-BORE MM
UNITS-CO-ORDS MM
UNITS-WEIGHT KGS
UNITS-BOLT-DIA MM
UNITS-BOLT-LENGTH MM
";

/// So much of the main is shown on each side of a tap.
const MAIN_SHOWN: f64 = 300.0;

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

pub fn write(diagram: &Diagram, pipeworks: &[Pipework]) -> Vec<OutputFile> {
    let stems = file_names::stems_of_branches(diagram);
    let file = |pipework: &Pipework| OutputFile {
        path: Path::new(Format::Pcf.path()).join(format!("{}.pcf", stems[pipework.branch.id.as_str()])),
        bytes: branch(pipework).into_bytes(),
    };
    pipeworks.iter().map(file).collect()
}

fn branch(pipework: &Pipework) -> String {
    let mut pcf = HEADER.to_owned();
    let size = &pipework.branch.size;
    put!(pcf, "PIPELINE-REFERENCE {}", Ascii(&pipework.branch.id));
    if pipework.parts().iter().any(|part| part.size().catalogue.is_some()) {
        put!(pcf, "    PIPING-SPEC {}", Ascii(&pipework.branch.class.name));
    }
    if !pipework.main.is_line() {
        put!(pcf, "    ATTRIBUTE1 {}", Ascii(&pipework.main.id));
    }
    if let Some(service) = &pipework.main.service {
        put!(pcf, "    ATTRIBUTE2 {}", Ascii(service));
    }
    if size.insulation > 0.0 {
        put!(pcf, "    INSULATION-SPEC {}MM", Length(size.insulation));
    }
    pcf += &main(pipework);
    let made = Fabrication::of(pipework);
    let mut materials = BTreeMap::new();
    let mut item_code = |description: String| {
        let code = description.to_ascii_uppercase().replace(' ', "-");
        materials.insert(code.clone(), description);
        code
    };
    for (index, part) in pipework.parts().iter().enumerate() {
        pcf += &geometry(pipework, part);
        put!(pcf, "    ITEM-CODE {}", item_code(description(pipework, part)));
        put!(pcf, "    UNIQUE-COMPONENT-IDENTIFIER {}", Ascii(&part.id));
        match made.spool_of[index] {
            Some(spool) => {
                put!(pcf, "    CATEGORY FABRICATION\n    SPOOL-IDENTIFIER {}", Ascii(&made.spools[spool].id))
            }
            None => put!(pcf, "    CATEGORY ERECTION"),
        }
        if matches!(part.kind, PartKind::Component(_) | PartKind::Junction) {
            put!(pcf, "    TAG {}", Ascii(&part.id));
        }
        if size.insulation > 0.0 {
            put!(pcf, "    INSULATION ON");
        }
        for (number, hole) in (1..).zip(pipework.penetrations.iter().filter(|hole| hole.part == index)) {
            let (id, plate, at) = (Ascii(&hole.id), Ascii(&hole.through), Position(hole.at));
            let kind = hole.kind().to_ascii_uppercase();
            put!(pcf, "    COMPONENT-ATTRIBUTE{number} {kind} {id} THROUGH {plate} AT {at}");
        }
    }
    pcf += &welds(pipework, &made);
    for support in &pipework.supports {
        put!(pcf, "SUPPORT\n    CO-ORDS {} {}", Position(support.at), bore(&support.size));
        put!(pcf, "    SKEY {}", support_symbol(support));
        put!(pcf, "    ITEM-CODE {}", item_code(support.description()));
        put!(pcf, "    UNIQUE-COMPONENT-IDENTIFIER {}", Ascii(&support.id));
        put!(pcf, "    COMPONENT-ATTRIBUTE1 ANCHOR AT {}", Position(support.anchor));
        if let Some(rack) = support.rack {
            put!(pcf, "    COMPONENT-ATTRIBUTE2 RACK {}", Ascii(rack));
        }
    }
    for port in pipework.parts().iter().flat_map(|part| &part.ports) {
        if let Mate::Terminal(node) | Mate::Source(node) = port.meets {
            put!(pcf, "END-POSITION-OPEN\n    CO-ORDS {}", Position(port.at));
            put!(pcf, "    TEXT {}", Ascii(&pipework.route.nodes[node].id));
        }
    }
    put!(pcf, "MATERIALS");
    for (code, description) in materials {
        put!(pcf, "ITEM-CODE {code}\n    DESCRIPTION {description}");
    }
    pcf
}

/// A short piece of the main, as pipe that is already there.
fn main(pipework: &Pipework) -> String {
    let mut pcf = String::new();
    let (Some(stretch), Some(tap)) = (pipework.tapped(), pipework.parts().first()) else { return pcf };
    let reach = |end: Point| distance(tap.centre, end).min(MAIN_SHOWN.max(2.0 * tap.length));
    let ends = stretch.ends.map(|end| Position(along(tap.centre, heading(tap.centre, end), reach(end))));
    put!(pcf, "PIPE");
    ends.iter().for_each(|end| put!(pcf, "    END-POINT {end} {}", bore(stretch.size)));
    put!(pcf, "    STATUS DOTTED-UNDIMENSIONED\n    MATERIAL-LIST EXCLUDE");
    for end in ends {
        put!(pcf, "END-CONNECTION-PIPELINE\n    CO-ORDS {end}\n    PIPELINE-REFERENCE {}", Ascii(&pipework.main.id));
    }
    pcf
}

/// Flanges stand for their own joint. Of joints that are not welded, the format marks only those made on board.
fn welds(pipework: &Pipework, made: &Fabrication) -> String {
    let mut pcf = String::new();
    let is_welded = matches!(pipework.branch.class.joint, JointKind::ButtWeld | JointKind::SocketWeld);
    for (number, joint) in
        (1..).zip(&made.joints).filter(|(_, joint)| !joint.is_bolted && (is_welded || joint.is_field))
    {
        let (part, port) = joint.place;
        let end = format!("END-POINT {} {}", Position(joint.at), bore(&pipework.parts()[part].ports[port].size));
        put!(pcf, "WELD\n    {end}\n    {end}\n    REPEAT-WELD-IDENTIFIER {number}");
        match made.spool_of[part].filter(|_| !joint.is_field) {
            Some(spool) => {
                put!(
                    pcf,
                    "    SKEY WW\n    CATEGORY FABRICATION\n    SPOOL-IDENTIFIER {}",
                    Ascii(&made.spools[spool].id)
                )
            }
            None => put!(pcf, "    SKEY {}\n    CATEGORY ERECTION", if is_welded { "WS" } else { "XX" }),
        }
    }
    pcf
}

fn bore(size: &PipeSize) -> Length {
    Length(size.catalogue.as_ref().map_or(2.0 * size.radius, |row| f64::from(row.dn)))
}

/// Pipe slides on steel that is below it, and is guided by any other.
fn support_symbol(support: &Support) -> &'static str {
    if heading(support.at, support.anchor)[2] < -0.7 { "SKID" } else { "GUID" }
}

/// The last two letters of a symbol.
fn end_type(pipework: &Pipework, part: &Part) -> &'static str {
    match part.size().catalogue.filter(|_| pipework.is_general) {
        None => "BW",
        Some(size) if part.kind.is_component() && size.flange_length > 0.0 => "FL",
        Some(_) => match pipework.branch.class.joint {
            JointKind::ButtWeld => "BW",
            JointKind::SocketWeld => "SW",
            JointKind::Threaded => "SC",
            JointKind::Press => "CP",
            JointKind::Glued => "GL",
            JointKind::PushFit => "PF",
        },
    }
}

/// A junction's record and symbol, and its ports with a straight run first where it has one.
fn junction(part: &Part) -> (&'static str, &'static str, Vec<usize>) {
    let count = part.ports.len();
    let in_line = |&[one, other]: &[usize; 2]| 180.0 - part.angle(one, other) <= ANGLE_TOLERANCE;
    let run = (0..count).flat_map(|one| (one + 1..count).map(move |other| [one, other])).find(in_line);
    let first = run.unwrap_or([0, 1]);
    let order: Vec<usize> = first.into_iter().chain((0..count).filter(|port| !first.contains(port))).collect();
    match (run, &order[2..]) {
        (Some(_), [_]) => ("TEE", "TE", order),
        (Some(_), &[one, other]) if in_line(&[one, other]) => ("CROSS", "CR", order),
        _ => ("MULTI-PORT-COMPONENT", "XV", order),
    }
}

/// A part's record, with its points and its symbol.
fn geometry(pipework: &Pipework, part: &Part) -> String {
    let all = || (0..part.ports.len()).collect::<Vec<usize>>();
    let from = |is_second_first: bool| if is_second_first { vec![1, 0] } else { all() };
    let (record, symbol, order) = match part.kind {
        PartKind::Pipe => ("PIPE", "", all()),
        PartKind::Elbow => ("ELBOW", "EL", all()),
        PartKind::Component(_) => ("VALVE", "VV", all()),
        PartKind::Junction => junction(part),
        PartKind::Tee => ("TEE", "TE", part.run_and_outlet().to_vec()),
        PartKind::Tap if pipework.is_general => ("OLET", "WT", vec![1]),
        // With no fitting, the pipe is set on the main's surface.
        PartKind::Tap => ("TEE-SET-ON", "TESO", vec![1]),
        // The large end of a reducer comes first, and the face of a flange.
        PartKind::Reducer => ("REDUCER-CONCENTRIC", "RC", from(part.ports[1].size.radius > part.ports[0].size.radius)),
        PartKind::Flange => ("FLANGE", "FL", from(part.is_face(1))),
        PartKind::Gasket => ("GASKET", "", all()),
    };
    let ports: Vec<&Port> = order.iter().map(|&port| &part.ports[port]).collect();
    let (ends, branches) = ports.split_at(if part.kind == PartKind::Tap { 0 } else { 2 });
    let mut pcf = format!("{record}\n");
    ends.iter().for_each(|port| put!(pcf, "    END-POINT {} {}", Position(port.at), bore(&port.size)));
    match (part.kind, pipework.tapped().filter(|_| part.kind == PartKind::Tap)) {
        (PartKind::Pipe, _) => put!(pcf, "    FLOW {}", if pipework.branch.drain { 2 } else { 1 }),
        (PartKind::Reducer | PartKind::Flange | PartKind::Gasket, _) => {}
        (_, Some(main)) => put!(pcf, "    CENTRE-POINT {} {}", Position(part.centre), bore(main.size)),
        _ => put!(pcf, "    CENTRE-POINT {}", Position(part.centre)),
    }
    for (number, port) in (1..).zip(branches) {
        put!(pcf, "    BRANCH{number}-POINT {} {}", Position(port.at), bore(&port.size));
    }
    if part.kind == PartKind::Elbow {
        put!(pcf, "    ANGLE {:.0}", 100.0 * (180.0 - part.angle(0, 1)));
    }
    let chosen = || pipework.route.nodes.iter().find(|node| node.id == part.id)?.spindle;
    if let Some(spindle) = part.kind.is_component().then(chosen).flatten() {
        put!(pcf, "    SPINDLE-DIRECTION {}", ["EAST", "WEST", "NORTH", "SOUTH", "UP", "DOWN"][spindle as usize]);
    }
    match (part.kind, end_type(pipework, part)) {
        (PartKind::Pipe | PartKind::Gasket, _) => {}
        (PartKind::Tap, _) if !pipework.is_general => put!(pcf, "    SKEY {symbol}"),
        (PartKind::Flange, "BW") => put!(pcf, "    SKEY FLWN"),
        (_, end_type) => put!(pcf, "    SKEY {symbol}{end_type}"),
    }
    pcf
}
