//! The file as the kernel is to see it, where its own reading would differ from ours.

use std::collections::BTreeMap;

use super::model::{Element, Model};
use crate::import::part21::Handle;

/// The types of representation that the kernel meshes, whatever others the element has.
const MESHED_TYPES: [&str; 9] = [
    "SweptSolid",
    "Brep",
    "CSG",
    "Clipping",
    "Tessellation",
    "SolidModel",
    "SurfaceModel",
    "AdvancedSweptSolid",
    "AdvancedBrep",
];

fn list(entities: &[Handle]) -> String {
    entities.iter().map(|entity| format!("#{}", entity.number())).collect::<Vec<_>>().join(",")
}

/// Many writers mean the whole of a path by the parameters 0 to 1, though that is only its first segment.
fn whole_sweep(sweep: Handle) -> Option<String> {
    let fields = sweep.fields();
    let path = fields
        .entity(0)
        .ok()
        .filter(|path| path.which(&["IFCPOLYLINE", "IFCINDEXEDPOLYCURVE", "IFCCOMPOSITECURVE"]).is_some())?;
    let (radius, inner) =
        (fields.number(1).ok()?, fields.number(2).map_or("$".to_owned(), |inner| format!("{inner:.9}")));
    (fields.number(3).ok()? == 0.0 && fields.number(4).ok()? == 1.0)
        .then(|| format!("IFCSWEPTDISKSOLID(#{},{radius:.9},{inner},$,$)", path.number()))
}

/// Each element lists just its bodies, once, and in types that the kernel takes for bodies.
pub fn for_kernel(model: &Model, elements: &[&Element]) -> Vec<u8> {
    let mut changes: BTreeMap<usize, (usize, String)> = BTreeMap::new();
    let mut change = |entity: Handle, text: String| {
        changes.insert(entity.span().start, (entity.span().end, format!("#{}={text};", entity.number())));
    };
    for element in elements {
        change(element.shape, format!("IFCPRODUCTDEFINITIONSHAPE($,$,({}))", list(&element.bodies)));
        for &body in &element.bodies {
            let fields = body.fields();
            let is_meshed = MESHED_TYPES.contains(&fields.text(2).as_str())
                || fields.text(2) == "MappedRepresentation" && element.bodies.len() == 1;
            if let (false, Ok(items)) = (is_meshed, fields.entities(3)) {
                let context = fields.entity(0).map_or("$".to_owned(), |context| list(&[context]));
                change(body, format!("IFCSHAPEREPRESENTATION({context},'Body','SolidModel',({}))", list(&items)));
            }
        }
    }
    for sweep in model.exchange.all_of("IFCSWEPTDISKSOLID") {
        whole_sweep(sweep).into_iter().for_each(|text| change(sweep, text));
    }
    let (old, mut copied) = (model.exchange.bytes(), 0);
    let mut new = Vec::with_capacity(old.len());
    for (start, (end, text)) in changes {
        new.extend(&old[copied..start]);
        new.extend(text.bytes());
        copied = end;
    }
    new.extend(&old[copied..]);
    new
}
