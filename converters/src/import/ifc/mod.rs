//! IFC: 2X3, 4 and 4X3.
//!
//! The elements, their places and their bounds are read here. Their bodies go to the kernel, which reports no errors,
//! so every element is accounted for afterwards.

mod enclosure;
mod kernel;
mod model;
mod rewrite;
mod slack;

use wdp_model::{Body, Bounds, Part, Structure};

use super::bodies;
use super::error::{Fault, InputError, printable, quoted};
use super::part21::{Exchange, Text};
use super::placed::{box_triangles, boxed, check_range};
use super::reading::{GeometryFile, Reading};
use super::unit::{Unit, unit_name};
pub use enclosure::Enclosures;
use kernel::{Meshed, Receipt};
pub use model::{Element, Model};

/// How far a mesh may stray from the file's own numbers: in millimetres, and as a share of its size.
const DISAGREEMENT: (f64, f64) = (2.0, 0.01);

pub fn is_ifc(exchange: &Exchange) -> bool {
    exchange.schema.starts_with("IFC") || exchange.all_of("IFCPROJECT").next().is_some()
}

pub fn read(exchange: &Exchange, text: Text, reading: &mut Reading) -> Result<GeometryFile, InputError> {
    let model = Model::read(exchange, reading.options.forced_unit).map_err(|fault| text.refuse(fault))?;
    read_model(&model, text, reading)
}

#[derive(Default)]
struct Account {
    structure: Structure,
    /// Guesses that had to be made. They are warnings, or faults under `--strict`.
    doubts: Vec<Fault>,
    warnings: Vec<Fault>,
    faults: Vec<Fault>,
}

/// Each part has its element's name, which the pieces of one element share.
pub fn read_model<'a>(model: &'a Model<'a>, text: Text, reading: &mut Reading) -> Result<GeometryFile, InputError> {
    let refuse = |cause: String| InputError::new(text.file, cause);
    let obstacles = model.elements.iter().filter(|element| element.is_obstacle);
    let (ignored, wanted): (Vec<_>, Vec<_>) =
        obstacles.partition(|element| reading.filter.excludes(&element.part_name()));
    let (mut account, mut enclosures) = (Account::default(), Enclosures::new(model));
    if model.stated_unit.is_none() && reading.options.forced_unit.is_none() {
        account.doubts.push(Fault::new(0, "the file states no unit of length; m is assumed"));
    }
    // What is malformed is found first, as it could hang the kernel.
    let mut extents = Vec::new();
    for element in &wanted {
        let stated_box = element.stated_box.and_then(|stated| enclosures.of(element, &[stated]).ok()?.bounds);
        match enclosures.of(element, &element.bodies) {
            Ok(extent) => extents.push((extent, stated_box)),
            Err(fault) => account
                .faults
                .push(Fault::new(fault.offset, format!("part {}: {}", quoted(&element.part_name()), fault.cause))),
        }
    }
    if !account.faults.is_empty() {
        return Err(text.locate(account.faults));
    }
    let with_bodies: Vec<&Element> = wanted.iter().copied().filter(|element| !element.bodies.is_empty()).collect();
    let number = |element: &Element| u32::try_from(element.entity.number()).unwrap_or(0);
    let numbers: Vec<u32> = with_bodies.iter().map(|element| number(element)).collect();
    let metre = Unit::Metre.millimetres();
    let millimetres = metre * model.unit / model.stated_unit.unwrap_or(metre);
    let mut meshes =
        kernel::mesh(&rewrite::for_kernel(model, &with_bodies), &numbers, millimetres, &|| reading.is_abandoned())
            .map_err(refuse)?;
    for (element, (extent, stated_box)) in wanted.iter().zip(extents) {
        let mut meshed = meshes.remove(&number(element)).unwrap_or_default();
        reading.spend_triangles(meshed.meshes.iter().map(Vec::len).sum()).map_err(refuse)?;
        meshed.meshes.iter_mut().filter(|_| extent.is_curved).for_each(|mesh| slack::add_slack(mesh));
        account.add(element, meshed, (extent.bounds, stated_box), reading.options.strict);
    }
    let Account { mut structure, mut doubts, warnings, mut faults } = account;
    if reading.options.strict {
        faults.extend(doubts.drain(..).map(Fault::refused_by_strict));
    }
    if !faults.is_empty() {
        return Err(text.locate(faults));
    }
    if structure.parts.is_empty() && ignored.is_empty() {
        return Err(refuse("the file holds no element with a solid or a surface".to_owned()));
    }
    structure.warnings = text.locate([doubts, warnings].concat()).headlines();
    let version = model.exchange.schema.split([' ', '_']).next().unwrap_or_default();
    Ok(GeometryFile {
        file: text.file.to_owned(),
        format: if version.starts_with("IFC") { printable(version) } else { "IFC".to_owned() },
        units: vec![unit_name(model.unit)],
        ignored_parts: ignored.iter().map(|element| element.part_name()).collect(),
        structure,
    })
}

impl Account {
    /// An element is meshed, boxed or refused. It has a box by its numbers and one that it states, or either, or none.
    fn add(
        &mut self,
        element: &Element,
        meshed: Meshed,
        (enclosure, stated_box): (Option<Bounds>, Option<Bounds>),
        is_strict: bool,
    ) {
        let name = element.part_name();
        let remark = |cause: &str| Fault::new(element.entity.span().start, format!("part {} {cause}", quoted(&name)));
        let found = Bounds::around(meshed.meshes.iter().flatten().flat_map(|triangle| triangle.corners));
        let allowed = enclosure.map(|bounds| bounds.grown(DISAGREEMENT.0 + DISAGREEMENT.1 * bounds.diagonal()));
        let failure = match found {
            _ if element.bodies.is_empty() && stated_box.is_none() => return self.warnings.push(remark("has no body")),
            _ if element.bodies.is_empty() => Some("has no body but a box"),
            None => Some("can't be meshed"),
            Some(_) if meshed.receipt == Receipt::Partial => Some("can be meshed only in part"),
            Some(found) if allowed.is_some_and(|allowed| !allowed.encloses(&found)) => {
                Some("has a mesh that strays beyond it")
            }
            Some(_) => None,
        };
        let pieces = match (failure, enclosure.or(stated_box)) {
            (None, _) => meshed.meshes.into_iter().flat_map(bodies::split_into_solids).collect(),
            (Some(cause), None) => return self.faults.push(remark(&format!("{cause}, and can't be bounded"))),
            (Some(cause), Some(bounds)) => {
                self.doubts.push(remark(&format!("{cause}{}", if is_strict { String::new() } else { boxed(&bounds) })));
                self.structure.approximated_faces += 1;
                vec![(Body::Solid, box_triangles(&bounds))]
            }
        };
        if failure.is_none() && meshed.receipt == Receipt::CutInDoubt {
            self.doubts.push(remark("may lack one of its cuts or openings"));
        }
        for (body, triangles) in pieces {
            match check_range(&name, &triangles) {
                Ok(()) => self.structure.parts.push(Part { name: name.clone(), body, triangles }),
                Err(cause) => return self.faults.push(element.entity.fault(cause)),
            }
        }
    }
}
