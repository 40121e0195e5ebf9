//! Reads one file's own bodies.

use wdp_model::{Body, Bounds, Point, Structure, Triangle};

use super::assembly::{self, Assembly, External, Occurrence};
use super::meshing::{self, Meshed};
use super::shape::Shape;
use crate::import::error::{Fault, InputError, quoted};
use crate::import::part21::{Exchange, Text};
use crate::import::placed::{box_triangles, boxed, placed_part};
use crate::import::reading::{GeometryFile, Reading};
use crate::import::text;
use crate::import::unit::{Unit, unit_name};

/// Also returns the parts that it keeps in other files.
pub(super) fn read_own(
    mut exchange: Exchange,
    source: Text,
    reading: &mut Reading,
) -> Result<(GeometryFile, Vec<External>), InputError> {
    let (file, locate) = (source.file, |faults: Vec<Fault>| source.locate(faults));
    exchange.forced_unit = reading.options.forced_unit.map(Unit::millimetres);
    let Assembly { shapes, occurrences, externals, ignored, mut doubts, warnings, mut faults } =
        assembly::read(&exchange, &text::stem(file), reading).map_err(|fault| locate(vec![fault]))?;

    // Each shape is meshed once, however often it is placed, and its first occurrence names it in messages.
    let (mut used, mut slots) = (Vec::new(), vec![None; shapes.len()]);
    for occurrence in &occurrences {
        slots[occurrence.shape].get_or_insert_with(|| {
            used.push((&shapes[occurrence.shape], occurrence.name.as_str()));
            used.len() - 1
        });
    }
    let used_shapes: Vec<&Shape> = used.iter().map(|(shape, _)| *shape).collect();
    let meshes =
        meshing::mesh_all(&exchange, &used_shapes, &|| reading.is_abandoned()).map_err(|fault| locate(vec![fault]))?;
    for ((shape, name), meshed) in used.iter().zip(&meshes) {
        let named = |fault: &Fault, outcome: &str| {
            Fault::new(fault.offset, format!("part {}: {}{outcome}", quoted(name), fault.cause))
        };
        faults.extend(shape.fault.iter().chain(&meshed.faults).map(|fault| named(fault, "")));
        let outcome =
            |&[min, max]: &[Point; 2]| if reading.options.strict { String::new() } else { boxed(&Bounds { min, max }) };
        doubts.extend(meshed.boxes.iter().map(|(corners, fault)| named(fault, &outcome(corners))));
        if shape.is_solid
            && !meshed.is_closed
            && shape.fault.is_none()
            && meshed.faults.is_empty()
            && meshed.boxes.is_empty()
        {
            doubts.push(named(&shape.source.fault("is not closed, so a face may be missing"), ""));
        }
    }
    if reading.options.strict {
        faults.extend(doubts.drain(..).map(Fault::refused_by_strict));
    }
    if !faults.is_empty() {
        return Err(locate(faults));
    }
    if occurrences.is_empty() && externals.is_empty() && ignored.is_empty() {
        return Err(InputError::new(file, "the file holds no solids or surfaces"));
    }

    let placed = || occurrences.iter().filter_map(|occurrence| Some((occurrence, &meshes[slots[occurrence.shape]?])));
    let count = placed().map(|(_, meshed)| meshed.triangles.len() + 12 * meshed.boxes.len()).sum();
    reading.spend_triangles(count).map_err(|cause| InputError::new(file, cause))?;
    let mut structure = Structure { warnings: locate([doubts, warnings].concat()).headlines(), ..Structure::default() };
    for (occurrence, meshed) in placed() {
        place(occurrence, meshed, &mut structure)
            .map_err(|cause| locate(vec![shapes[occurrence.shape].source.fault(cause)]))?;
    }
    let units = used_shapes.iter().map(|shape| unit_name(shape.units.millimetres)).collect();
    let format = format_name(&exchange.schema).to_owned();
    Ok((GeometryFile { file: file.to_owned(), format, units, ignored_parts: ignored, structure }, externals))
}

fn place(occurrence: &Occurrence, meshed: &Meshed, structure: &mut Structure) -> Result<(), String> {
    let mut add = |body, triangles: &[Triangle]| {
        let part = placed_part(&occurrence.name, body, triangles, &occurrence.frame)?;
        structure.parts.extend(Some(part).filter(|part| !part.triangles.is_empty()));
        Ok::<(), String>(())
    };
    // With a face missing, ray parity means nothing. The box still seals the gap.
    add(if meshed.is_closed && meshed.boxes.is_empty() { Body::Solid } else { Body::Sheet }, &meshed.triangles)?;
    for ([min, max], _) in &meshed.boxes {
        add(Body::Solid, &box_triangles(&Bounds::spanning(*min, *max)))?;
    }
    structure.approximated_faces += meshed.boxes.len();
    Ok(())
}

fn format_name(schema: &str) -> &'static str {
    let protocols = [
        ("AP242", "STEP AP242"),
        ("AUTOMOTIVE_DESIGN", "STEP AP214"),
        ("AP203", "STEP AP203"),
        ("CONFIG_CONTROL", "STEP AP203"),
    ];
    protocols.into_iter().find(|(mark, _)| schema.contains(mark)).map_or("STEP", |(_, name)| name)
}
