//! Property sets: buildingSMART's, where they have a place for a value, and otherwise wdp's own.

use std::collections::BTreeMap;

use wdp_model::{PipeSize, Point};

use super::model::{Model, label};
use crate::export::exchange::{Entity, Real, Text};
use crate::export::text::{Coordinates, size_name};
use crate::parts::{Fabrication, Part, PartKind, Pipework};

/// A name, and a typed value such as `IFCLABEL('x')`.
pub type Property = (&'static str, String);

pub fn text(value: &str) -> String {
    format!("IFCTEXT({})", Text(value))
}

pub fn place(at: Point) -> String {
    text(&Coordinates(at).to_string())
}

pub fn length(value: f64) -> String {
    format!("IFCLENGTHMEASURE({})", Real(value))
}

pub fn positive_length(value: f64) -> String {
    format!("IFCPOSITIVELENGTHMEASURE({})", Real(value))
}

pub fn reference(name: &str) -> Property {
    ("Reference", format!("IFCIDENTIFIER({})", label(name)))
}

/// The standard set of a part's type, which is of this IFC class.
pub fn common(class: &str, part: &Part, description: &str) -> (&'static str, Vec<Property>) {
    let (outer, row) = (2.0 * part.size().radius, part.size().catalogue);
    let (nominal, mut values) = (row.map_or(outer, |row| f64::from(row.dn)), vec![reference(description)]);
    let name = match class {
        "IFCFILTER" => "Pset_FilterTypeCommon",
        "IFCFLOWMETER" => "Pset_FlowMeterTypeCommon",
        "IFCPIPESEGMENT" => {
            let inner = row
                .filter(|_| part.kind == PartKind::Pipe)
                .and_then(|row| Some(outer - 2.0 * row.wall?))
                .filter(|&inner| inner > 0.0);
            values.extend([("NominalDiameter", positive_length(nominal)), ("OuterDiameter", positive_length(outer))]);
            values.extend(inner.map(|inner| ("InnerDiameter", positive_length(inner))));
            "Pset_PipeSegmentTypeCommon"
        }
        "IFCVALVE" => {
            values.push(("Size", positive_length(nominal)));
            "Pset_ValveTypeCommon"
        }
        _ => "Pset_PipeFittingTypeCommon",
    };
    (name, values)
}

/// `elements` are the branch's parts.
pub fn of_branch(model: &mut Model, pipework: &Pipework, elements: &[Entity]) {
    let mut by_size: BTreeMap<String, (&PipeSize, Vec<Entity>)> = BTreeMap::new();
    for (part, &element) in pipework.parts().iter().zip(elements) {
        by_size.entry(size_name(part.size())).or_insert((part.size(), Vec::new())).1.push(element);
    }
    for (size, members) in by_size.into_values() {
        of_size(model, pipework, size, &members);
    }
    for spool in Fabrication::of(pipework).spools {
        let properties = model.property_set("WDP_Spool", &spool.id, &[("Spool", text(&spool.id))]);
        let members: Vec<Entity> = spool.parts.iter().map(|&part| elements[part]).collect();
        model.define(&members, &format!("spool\0{}", spool.id), properties);
    }
    for (index, &element) in elements.iter().enumerate() {
        of_penetrations(model, pipework, index, element);
    }
}

/// One set for all of a branch's parts of one size.
fn of_size(model: &mut Model, pipework: &Pipework, size: &PipeSize, members: &[Entity]) {
    let (id, name, class) = (&pipework.branch.id, size_name(size), &pipework.branch.class);
    let mut values = vec![("Branch", text(id))];
    values.extend((!pipework.main.is_line()).then(|| ("Pipeline", text(&pipework.main.id))));
    values.extend([
        ("Size", text(&name)),
        ("OutsideDiameter", length(2.0 * size.radius)),
        ("InsulationThickness", length(size.insulation)),
    ]);
    if let Some(row) = size.catalogue.filter(|_| pipework.is_general) {
        values.extend([("Class", text(&class.name)), ("Joint", text(class.joint.name()))]);
        values.extend((!class.material.is_empty()).then(|| ("Material", text(&class.material))));
        values.extend(row.wall.map(|wall| ("WallThickness", length(wall))));
    }
    let owner = if pipework.is_general { format!("{id}\0{name}") } else { id.clone() };
    let properties = model.property_set("WDP_Branch", &owner, &values);
    model.define(members, &format!("branch\0{owner}"), properties);
}

/// A part has at most one set of each name, so its later penetrations' sets are numbered.
fn of_penetrations(model: &mut Model, pipework: &Pipework, part: usize, element: Entity) {
    for (number, penetration) in (1..).zip(pipework.penetrations.iter().filter(|hole| hole.part == part)) {
        let name = if number > 1 { format!("WDP_Penetration{number}") } else { "WDP_Penetration".to_owned() };
        let mut values = vec![
            ("Id", text(&penetration.id)),
            ("Through", text(&penetration.through)),
            ("At", place(penetration.at)),
            ("Thickness", length(penetration.thickness)),
        ];
        if let Some(diameter) = penetration.to_cut {
            values.extend([("ToCut", "IFCBOOLEAN(.T.)".to_owned()), ("Diameter", length(diameter))]);
        }
        let properties = model.property_set(&name, &penetration.id, &values);
        model.define(&[element], &format!("penetration\0{}", penetration.id), properties);
    }
}
