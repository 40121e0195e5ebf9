//! The wiring diagram.

mod components;
mod ends;
mod links;
mod pipeline;
mod rules;
mod sizes;

use std::path::Path;

use wdp_model::{Catalogue, Diagram, Obstacle, Profile, Version};

use super::error::InputError;
use super::unit::Unit;
use super::xml::{self, Document, Remarks, Shape, Values};
use super::{limits, text};
use sizes::Pipe;

/// A commented diagram to start from, which routes as it is.
pub const STARTER_DIAGRAM: &str = include_str!("../../../../templates/starter-diagram.xml");

const SOURCE_ATTRIBUTES: &[&str] =
    &["at", "facing", "equipment", "flow", "tag", "flanged", "nozzle-dn", "flat", "on", "near", "within"];
const COMPONENT_ATTRIBUTES: &[&str] =
    &["id", "type", "length", "diameter", "weight", "near", "within", "before", "after", "attitude"];
const IN_A_COMPONENT: &[&str] = &["region", "access", "valve", "component", "junction", "terminal", "waypoint"];

const GRAMMAR: &[Shape] = &[
    Shape::new(
        "wiring-diagram",
        &["version", "name", "units"],
        &["space", "rules", "obstacle", "zone", "floor", "pipeline", "line"],
    ),
    Shape::new("space", &["min", "max"], &[]),
    Shape::new(
        "rules",
        &[
            "profile",
            "clearance",
            "obstacle-clearance",
            "min-straight",
            "elbow-radius",
            "bend-cost",
            "min-cut",
            "pricing",
            "pocket-cost",
            "nozzles",
            "outlets",
        ],
        &["clearance", "through", "within", "supports", "spools", "ignore"],
    ),
    Shape::new("through", &["parts", "thickness", "cost", "services", "edge"], &[]),
    Shape::new("within", &["parts", "cost", "services"], &[]),
    Shape::new("ignore", &["parts"], &[]),
    Shape::new("supports", &["parts", "reach", "span", "cost", "thickness"], &[]),
    Shape::new("spools", &["length", "width", "height", "weight", "allowance"], &[]),
    Shape::new("clearance", &["service", "other", "distance"], &[]),
    Shape::new("obstacle", &["id", "min", "max"], &[]),
    Shape::new("zone", &["id", "min", "max", "keep-out", "cost", "services"], &[]),
    Shape::new("floor", &["id", "min", "max", "reach", "lowest", "highest"], &[]),
    Shape::new(
        "pipeline",
        &["id", "service", "radius", "dn", "insulation", "drain", "fall", "class"],
        &["point", "branch"],
    ),
    Shape::new("point", &["at", "radius", "dn"], &[]),
    Shape::new(
        "branch",
        &[
            "id",
            "radius",
            "dn",
            "insulation",
            "drain",
            "locked",
            "fall",
            "class",
            "no-pockets",
            "max-turn",
            "waypoints",
        ],
        &["size", "valve", "component", "junction", "terminal", "waypoint"],
    ),
    Shape::new(
        "line",
        &[
            "id",
            "service",
            "radius",
            "dn",
            "insulation",
            "drain",
            "locked",
            "fall",
            "class",
            "no-pockets",
            "max-turn",
            "waypoints",
        ],
        &["source", "size", "valve", "component", "junction", "terminal", "waypoint"],
    ),
    Shape::new("source", SOURCE_ATTRIBUTES, &[]),
    Shape::new("size", &["load", "radius", "dn"], &[]),
    Shape::new("valve", COMPONENT_ATTRIBUTES, IN_A_COMPONENT),
    Shape::new("component", COMPONENT_ATTRIBUTES, IN_A_COMPONENT),
    Shape::new("junction", &["id"], &["region", "valve", "component", "junction", "terminal", "waypoint"]),
    Shape::new(
        "terminal",
        &[
            "id",
            "at",
            "facing",
            "radius",
            "dn",
            "load",
            "equipment",
            "flow",
            "tag",
            "flanged",
            "nozzle-dn",
            "flat",
            "on",
            "near",
            "within",
        ],
        &[],
    ),
    Shape::new("region", &["min", "max"], &[]),
    Shape::new("access", &["width", "reach", "spindle"], &[]),
    Shape::new("waypoint", &["id", "at"], &[]),
];

/// Rule 21: real models are rounded, so their fittings may overlap by this much.
const FORGIVEN_OVERLAP: f64 = 0.5;

/// A diagram, with what else its file had to say.
#[derive(Clone, Debug, PartialEq)]
pub struct DiagramFile {
    /// In millimetres, whatever the file's unit.
    pub diagram: Diagram,
    pub unit: Unit,
    pub warnings: Vec<String>,
    outside_yard: Option<InputError>,
    in_yard: Option<InputError>,
}

impl DiagramFile {
    /// What the file has that this profile refuses. The caller may replace the file's own profile, so it decides.
    pub fn error_in(&self, profile: Profile) -> Option<InputError> {
        if profile.values().has_general_pipe { self.in_yard.clone() } else { self.outside_yard.clone() }
    }
}

pub fn read_diagram(path: &Path, catalogue: &Catalogue) -> Result<Diagram, InputError> {
    read_diagram_file(path, catalogue).map(|file| file.diagram)
}

pub fn read_diagram_file(path: &Path, catalogue: &Catalogue) -> Result<DiagramFile, InputError> {
    parse_diagram_file(&path.display().to_string(), &text::read_bytes(path, limits::XML_BYTES)?, catalogue)
}

/// `name` stands for the file in messages.
pub fn parse_diagram(name: &str, bytes: &[u8], catalogue: &Catalogue) -> Result<Diagram, InputError> {
    parse_diagram_file(name, bytes, catalogue).map(|file| file.diagram)
}

/// `name` stands for the file in messages.
pub fn parse_diagram_file(name: &str, bytes: &[u8], catalogue: &Catalogue) -> Result<DiagramFile, InputError> {
    if let Some(cause) = text::xml_geometry(bytes) {
        return Err(InputError::new(name, cause));
    }
    let ((diagram, unit), Remarks { warnings, outside_yard, in_yard }) =
        xml::read(name, bytes, GRAMMAR, |document, values| {
            values.unit = values.parsed(document.root(), "units", |_, units| units.value.parse()).unwrap_or_default();
            (interpret(name, document, values, catalogue), values.unit)
        })?;
    Ok(DiagramFile { diagram, unit, warnings, outside_yard, in_yard })
}

fn interpret(file: &str, document: &Document, values: &mut Values, catalogue: &Catalogue) -> Diagram {
    let root = document.root();
    let mut diagram = Diagram {
        version: values.version,
        name: values.text(root, "name").unwrap_or_else(|| text::stem(file)),
        space: values.single(document, root, "space").map(|space| values.bounds(space)),
        ..Diagram::default()
    };
    let services = rules::KnownServices::of(document, values);
    if values.version == Version::Three {
        values.uses_version_3(root.offset, "version 3 of the format");
    }
    let element = values.single(document, root, "rules");
    diagram.rules = match element {
        Some(element) => rules::read_rules(document, element, values, &services),
        None => rules::default_rules(values),
    };
    let defaults = Pipe::default_of(catalogue, rules::has_flanged_nozzles(element, values));
    // Each branch's elements, in the order of its nodes.
    let mut elements = Vec::new();
    for element in document.children(root) {
        match element.name {
            "obstacle" => {
                diagram.obstacles.push(Obstacle { id: values.unique_id(element), bounds: values.bounds(element) });
            }
            "zone" => diagram.zones.push(rules::read_zone(element, values, &services)),
            "floor" => diagram.floors.push(rules::read_floor(element, values)),
            "pipeline" | "line" => {
                diagram.pipelines.push(pipeline::read(document, element, values, &defaults, &mut elements));
            }
            _ => {}
        }
    }
    diagram.uses_version_3 = values.has_version_3;
    if diagram.uses_version_3 {
        diagram.rules.forgiven_overlap = FORGIVEN_OVERLAP;
        links::resolve(&mut diagram, &elements, values);
    }
    if diagram.branches().next().is_none() {
        values.warn(root, "the diagram has no <branch> or <line>, so there is nothing to route");
    }
    diagram
}
