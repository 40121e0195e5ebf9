//! STEP: AP203, AP214 and AP242.
//!
//! Units, assemblies, polygons and meshes are read here. Only curved faces go to the kernel, and its meshes are
//! checked before they are believed.

mod assembly;
mod enclosure;
mod exchange;
mod facets;
mod frame;
mod guard;
mod kernel;
mod meshing;
mod outline;
mod products;
mod shape;
mod syntax;
mod units;

use self::assembly::{Assembly, Occurrence};
use self::exchange::Exchange;
use self::meshing::Meshed;
use self::shape::Shape;
use self::syntax::Scanner;
use super::error::{Fault, quoted};
use super::reading::{GeometryFile, Reading};
use super::{InputError, limits, text};
use crate::model::{Body, Bounds, Part, Structure, Triangle};
use crate::parts::triangles_of_box;

/// In millimetres. It gives the box round a flat face an inside.
const BOX_MARGIN: f64 = 0.01;

pub fn is_step(bytes: &[u8]) -> bool {
    Scanner { bytes, offset: 0 }.keyword().is_ok_and(|word| word.eq_ignore_ascii_case(b"ISO-10303-21"))
}

pub fn read(file: &str, bytes: &[u8], reading: &mut Reading) -> Result<GeometryFile, InputError> {
    let locate = |faults: Vec<Fault>| InputError::located(file, bytes, faults);
    let exchange = Exchange::index(bytes).map_err(|fault| locate(vec![fault]))?;
    if exchange.schema.starts_with("IFC") {
        return Err(InputError::new(file, "this is an IFC file; export the geometry as STEP, STL or OBJ"));
    }
    let Assembly { shapes, occurrences, ignored, mut doubts, warnings, mut faults } =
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
        let outcome = if reading.options.strict { "" } else { "; a box round it is avoided instead" };
        doubts.extend(meshed.boxes.iter().map(|(_, fault)| named(fault, outcome)));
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
        faults.extend(
            doubts.drain(..).map(|doubt| Fault::new(doubt.offset, format!("{} (refused by --strict)", doubt.cause))),
        );
    }
    if !faults.is_empty() {
        return Err(locate(faults));
    }
    if occurrences.is_empty() && ignored.is_empty() {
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
    let mut units: Vec<String> = used_shapes.iter().map(|shape| shape.units.name()).collect();
    units.sort();
    units.dedup();
    let format = format_name(&exchange.schema).to_owned();
    Ok(GeometryFile { file: file.to_owned(), format, units, ignored_parts: ignored, structure })
}

fn place(occurrence: &Occurrence, meshed: &Meshed, structure: &mut Structure) -> Result<(), String> {
    let (frame, scale) = (&occurrence.frame, occurrence.frame.scale());
    let mut add = |body, triangles: &[Triangle]| {
        let moved = |triangle: &Triangle| Triangle {
            corners: triangle.corners.map(|corner| frame.place(corner)),
            slack: triangle.slack * scale,
        };
        let triangles: Vec<Triangle> = triangles.iter().map(moved).collect();
        let in_range = |value: &f64| value.abs() <= limits::COORDINATE;
        if !triangles
            .iter()
            .all(|triangle| triangle.corners.as_flattened().iter().chain([&triangle.slack]).all(in_range))
        {
            return Err(format!(
                "puts part {} beyond the limit of {} mm",
                quoted(&occurrence.name),
                limits::COORDINATE
            ));
        }
        if !triangles.is_empty() {
            structure.parts.push(Part { name: occurrence.name.clone(), body, triangles });
        }
        Ok(())
    };
    // With a face missing, ray parity means nothing. The box still seals the gap.
    add(if meshed.is_closed && meshed.boxes.is_empty() { Body::Solid } else { Body::Sheet }, &meshed.triangles)?;
    for ([min, max], _) in &meshed.boxes {
        let sides = triangles_of_box(&Bounds::spanning(*min, *max).grown(BOX_MARGIN));
        add(Body::Solid, &sides.into_iter().map(|corners| Triangle { corners, slack: 0.0 }).collect::<Vec<_>>())?;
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
