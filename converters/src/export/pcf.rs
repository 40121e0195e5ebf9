//! `pcf/<branch>.pcf`: piping component files, for isometric, spool and stress tools.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::path::Path;

use wdp_model::vector::{along, distance, heading};
use wdp_model::{ANGLE_TOLERANCE, ComponentKind, ComponentType, Diagram, Flat, JointKind, PipeSize, Point};

use super::description::{bolt, description, run_under};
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
    pcf.extend(pipework.parts().iter().filter(|part| part.kind == PartKind::Tap).map(|tap| main(pipework, tap)));
    let made = Fabrication::of(pipework);
    let mut materials = BTreeMap::new();
    let mut item_code = |description: String| {
        let code = Ascii(&description.to_ascii_uppercase().replace(' ', "-")).to_string();
        materials.insert(code.clone(), Ascii(&description).to_string());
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
    for (joint, bolts) in made.joints.iter().filter_map(|joint| Some((joint, joint.bolts(pipework)?))) {
        put!(pcf, "BOLT\n    BOLT-DIA {}\n    BOLT-QUANTITY {}", bolts.diameter, bolts.count);
        put!(pcf, "    BOLT-ITEM-CODE {}\n    CATEGORY ERECTION", item_code(bolt(bolts, &joint.size(pipework))));
    }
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
    pcf.extend(pipework.parts().iter().flat_map(|part| &part.ports).map(|port| open_end(pipework, port)));
    put!(pcf, "MATERIALS");
    for (code, description) in materials {
        put!(pcf, "ITEM-CODE {code}\n    DESCRIPTION {description}");
    }
    pcf
}

/// What a port meets, if that is a nozzle or another line. A ring's two ends meet by their coordinates.
fn open_end(pipework: &Pipework, port: &Port) -> String {
    let (record, attribute, name) = match (port.meets, pipework.tag_at(port)) {
        (Mate::Tie(tie), _) if !pipework.ties[tie].is_ring() => {
            ("END-CONNECTION-PIPELINE", "PIPELINE-REFERENCE", &*pipework.ties[tie].other().id)
        }
        (Mate::Terminal(_) | Mate::Source(_), Some(tag)) => ("END-CONNECTION-EQUIPMENT", "CONNECTION-REFERENCE", tag),
        (Mate::Terminal(node) | Mate::Source(node), None) => {
            ("END-POSITION-OPEN", "TEXT", &*pipework.route.nodes[node].id)
        }
        _ => return String::new(),
    };
    format!("{record}\n    CO-ORDS {}\n    {attribute} {}\n", Position(port.at), Ascii(name))
}

/// A short piece of the main, as pipe that is already there.
fn main(pipework: &Pipework, tap: &Part) -> String {
    let mut pcf = String::new();
    let Some((main, stretch)) = pipework.tapped(tap.centre) else { return pcf };
    let reach = |end: Point| distance(tap.centre, end).min(MAIN_SHOWN.max(2.0 * tap.length));
    let ends = stretch.ends.map(|end| Position(along(tap.centre, heading(tap.centre, end), reach(end))));
    put!(pcf, "PIPE");
    ends.iter().for_each(|end| put!(pcf, "    END-POINT {end} {}", bore(stretch.size)));
    put!(pcf, "    STATUS DOTTED-UNDIMENSIONED\n    MATERIAL-LIST EXCLUDE");
    for end in ends {
        put!(pcf, "END-CONNECTION-PIPELINE\n    CO-ORDS {end}\n    PIPELINE-REFERENCE {}", Ascii(&main.id));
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
        let end = format!("END-POINT {} {}", Position(joint.at), bore(&joint.size(pipework)));
        put!(pcf, "WELD\n    {end}\n    {end}\n    REPEAT-WELD-IDENTIFIER {number}");
        match made.spool_of[joint.place.0].filter(|_| !joint.is_field) {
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

/// A component's record and symbol.
fn component(kind: ComponentKind, standard: Option<ComponentType>) -> (&'static str, &'static str) {
    match standard {
        Some(ComponentType::Ball) => ("VALVE", "VB"),
        Some(ComponentType::Gate) => ("VALVE", "VT"),
        Some(ComponentType::Globe) => ("VALVE", "VG"),
        Some(ComponentType::Butterfly) => ("VALVE", "VY"),
        Some(ComponentType::Check) => ("VALVE", "CK"),
        Some(ComponentType::Strainer) => ("FILTER", "FI"),
        Some(ComponentType::Meter) => ("INSTRUMENT", "II"),
        Some(ComponentType::Hose) => ("MISC-COMPONENT", "FX"),
        Some(ComponentType::Bellows) => ("MISC-COMPONENT", "EX"),
        None if kind == ComponentKind::Valve => ("VALVE", "VV"),
        None => ("MISC-COMPONENT", "NC"),
    }
}

/// A part's record, with its points and its symbol.
fn geometry(pipework: &Pipework, part: &Part) -> String {
    let all = || (0..part.ends().len()).collect::<Vec<usize>>();
    let from = |is_second_first: bool| if is_second_first { vec![1, 0] } else { all() };
    let widens = part.ports[1].size.radius > part.ports[0].size.radius;
    let (record, symbol, order) = match part.kind {
        PartKind::Pipe => ("PIPE", "", all()),
        PartKind::Elbow => ("ELBOW", "EL", all()),
        PartKind::Component(kind) => {
            let (record, symbol) = component(kind, part.component_type().filter(|_| pipework.is_system));
            (record, symbol, all())
        }
        PartKind::Junction => junction(part),
        PartKind::Tee => ("TEE", "TE", part.run_and_outlet().to_vec()),
        PartKind::Olet => ("OLET", "WT", vec![1]),
        PartKind::Tap if pipework.is_general => ("OLET", "WT", vec![part.outlet()]),
        // With no fitting, the pipe is set on the main's surface.
        PartKind::Tap => ("TEE-SET-ON", "TESO", vec![1]),
        // The large end of a reducer comes first, and the face of a flange.
        PartKind::Reducer if part.flat.is_some() => ("REDUCER-ECCENTRIC", "RE", from(widens)),
        PartKind::Reducer => ("REDUCER-CONCENTRIC", "RC", from(widens)),
        PartKind::Flange => ("FLANGE", "FL", from(part.is_face(1))),
        PartKind::Gasket => ("GASKET", "", all()),
    };
    let ports: Vec<&Port> = order.iter().map(|&port| &part.ports[port]).collect();
    let (ends, branches) = ports.split_at(if ports.len() == 1 { 0 } else { 2 });
    let mut pcf = format!("{record}\n");
    ends.iter().for_each(|port| put!(pcf, "    END-POINT {} {}", Position(port.at), bore(&port.size)));
    let run = match part.kind {
        PartKind::Tap => pipework.tapped(part.centre).map(|(_, main)| main.size),
        PartKind::Olet => Some(run_under(pipework, part).size()),
        _ => None,
    };
    match (part.kind, run) {
        (PartKind::Pipe | PartKind::Reducer | PartKind::Flange | PartKind::Gasket, _) => {}
        (_, Some(run)) => put!(pcf, "    CENTRE-POINT {} {}", Position(part.centre), bore(run)),
        _ => put!(pcf, "    CENTRE-POINT {}", Position(part.centre)),
    }
    // A pipe that is fed from both ends has no one flow.
    let has_flow = part.kind == PartKind::Pipe || part.kind.is_component() && pipework.is_system;
    if has_flow && part.ports[0].is_inflow != part.ports[1].is_inflow {
        put!(pcf, "    FLOW {}", if part.ports[0].is_inflow { 1 } else { 2 });
    }
    if let Some(flat) = part.flat {
        put!(pcf, "    FLAT-DIRECTION {}", if flat == Flat::Top { "UP" } else { "DOWN" });
    }
    for (number, port) in (1..).zip(branches) {
        put!(pcf, "    BRANCH{number}-POINT {} {}", Position(port.at), bore(&port.size));
    }
    if part.kind == PartKind::Elbow {
        put!(pcf, "    ANGLE {:.0}", 100.0 * (180.0 - part.angle(0, 1)));
    }
    let chosen = || pipework.route.nodes.iter().find(|node| node.id == part.id)?.spindle;
    if let Some(spindle) = part.has_handle().then(chosen).flatten() {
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
