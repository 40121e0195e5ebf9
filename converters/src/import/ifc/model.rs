//! What an IFC file says of its elements, read without the kernel.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};
use wdp_model::vector::{dot, length, times};
use wdp_model::{ElementName, Point};

use super::kernel;
use crate::import::error::{Fault, printable};
use crate::import::frame::Frame;
use crate::import::limits;
use crate::import::part21::{Exchange, Fields, Handle};
use crate::import::unit::{Unit, si_prefix};

/// They have shapes, but take up no room.
const NOT_OBSTACLES: [&str; 11] = [
    "IFCSPATIALELEMENT",
    "IFCSPATIALSTRUCTUREELEMENT",
    "IFCFEATUREELEMENTSUBTRACTION",
    "IFCVIRTUALELEMENT",
    "IFCANNOTATION",
    "IFCPORT",
    "IFCGRID",
    "IFCSTRUCTURALITEM",
    "IFCSTRUCTURALACTIVITY",
    "IFCPOSITIONINGELEMENT",
    "IFCLINEARELEMENT",
];
/// Representations that are drawings of an element, or the room round it, by their identifiers in lower case.
const NOT_BODIES: &str = "axis footprint plan profile annotation box boundary clearance lighting cog walkingline \
                          reference row column surveypoint";
const FLAT_TYPES: &str = "point pointcloud curve curve2d curve3d geometriccurveset annotation2d fillarea text \
                          boundingbox lightsource";

/// A product that has a shape.
pub struct Element<'a> {
    pub entity: Handle<'a>,
    /// Such as `IfcWall`.
    pub class: String,
    pub name: String,
    pub global_id: String,
    pub is_obstacle: bool,
    /// The list of all its representations.
    pub shape: Handle<'a>,
    /// Those that are its solid or its surface, each once.
    pub bodies: Vec<Handle<'a>>,
    /// A representation that is just a box round it.
    pub stated_box: Option<Handle<'a>>,
}

pub struct Model<'a> {
    pub exchange: &'a Exchange<'a>,
    /// The millimetres in the unit of length that it states.
    pub stated_unit: Option<f64>,
    /// The same in the unit that it is read in.
    pub unit: f64,
    pub elements: Vec<Element<'a>>,
    placements: RefCell<FxHashMap<u64, Frame>>,
}

impl Element<'_> {
    pub fn part_name(&self) -> String {
        ElementName::spell(&self.class, &self.name, &self.global_id)
    }

    pub fn is_a(&self, keyword: &str) -> bool {
        kernel::is_a(self.entity.keyword(), keyword)
    }
}

fn is_listed(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed.eq_ignore_ascii_case(word))
}

fn read_element(entity: Handle) -> Result<Option<Element>, Fault> {
    let fields = entity.fields();
    let Some(shape) = fields.optional(6)? else { return Ok(None) };
    let is_provision = entity.is("IFCBUILDINGELEMENTPROXY")
        && [fields.word(8), fields.text(4).to_uppercase()].iter().any(|kind| kind.starts_with("PROVISIONFOR"));
    let mut element = Element {
        entity,
        class: kernel::class_name(entity.keyword()),
        name: printable(&fields.text(2)),
        global_id: Some(printable(&fields.text(0)).replace(['/', ',', '*', '?', '[', ' '], "_"))
            .filter(|id| !id.is_empty())
            .unwrap_or_else(|| format!("#{}", entity.number())),
        is_obstacle: !is_provision && !NOT_OBSTACLES.iter().any(|class| kernel::is_a(entity.keyword(), class)),
        shape,
        bodies: Vec::new(),
        stated_box: None,
    };
    let mut seen = FxHashSet::default();
    let listed = shape.fields().entities(2)?.into_iter().filter(|listed| listed.is("IFCSHAPEREPRESENTATION"));
    let mut stand_ins = Vec::new();
    for representation in listed.filter(|listed| seen.insert(listed.number())) {
        let fields = representation.fields();
        let (identifier, kind) = (fields.text(1), fields.text(2));
        if kind.eq_ignore_ascii_case("BoundingBox") {
            element.stated_box = Some(representation);
        } else if is_listed(FLAT_TYPES, &kind) || fields.entities(3)?.is_empty() {
        } else if identifier.eq_ignore_ascii_case("Body") {
            element.bodies.push(representation);
        } else if !is_listed(NOT_BODIES, &identifier) {
            stand_ins.push(representation);
        }
    }
    if element.bodies.is_empty() {
        element.bodies = stand_ins;
    }
    Ok(Some(element))
}

fn in_metres(unit: Handle, depth: usize) -> Result<f64, Fault> {
    let factor = match unit.keyword() {
        "IFCSIUNIT" => si_prefix(&unit.fields().word(2)).map_err(|cause| unit.fault(cause))?,
        word if word.starts_with("IFCCONVERSIONBASEDUNIT") && depth < limits::STEP_DEPTH => {
            let measure = unit.fields().entity(3)?.fields();
            measure.number(0)? * in_metres(measure.entity(1)?, depth + 1)?
        }
        _ => return Err(unit.fault("is not defined in terms of an SI unit")),
    };
    if (1e-10..1e10).contains(&factor) { Ok(factor) } else { Err(unit.fault("has an impossible size")) }
}

fn stated_unit(exchange: &Exchange) -> Result<Option<f64>, Fault> {
    let Some(project) = exchange.all_of("IFCPROJECT").next() else { return Ok(None) };
    let units = project.fields().optional(8)?.map(|list| list.fields().entities(0)).transpose()?;
    let length = units.into_iter().flatten().find(|unit| unit.fields().word(1) == "LENGTHUNIT");
    length.map(|unit| Ok((in_metres(unit, 0)? * 1e15).round() / 1e12)).transpose()
}

/// Two or three numbers.
pub fn triple(list: &Fields) -> Result<Point, Fault> {
    Ok([list.number(0)?, list.number(1)?, if list.count() > 2 { list.number(2)? } else { 0.0 }])
}

pub fn direction(entity: Option<Handle>) -> Result<Option<Point>, Fault> {
    let Some(entity) = entity else { return Ok(None) };
    let ratios = triple(&entity.expect("IFCDIRECTION")?.fields().list(0)?)?;
    let size = length(ratios);
    if size.is_normal() { Ok(Some(times(ratios, 1.0 / size))) } else { Err(entity.fault("points nowhere")) }
}

impl<'a> Model<'a> {
    pub fn read(exchange: &'a Exchange<'a>, forced_unit: Option<Unit>) -> Result<Self, Fault> {
        let products = exchange.all(|keyword| kernel::is_a(keyword, "IFCPRODUCT"));
        let mut elements = Vec::new();
        for product in products {
            elements.extend(read_element(product)?);
        }
        // A class of a later schema is still an element if it has an element's shape.
        let has_shape =
            |entity: &Handle| entity.fields().entity(6).is_ok_and(|shape| shape.is("IFCPRODUCTDEFINITIONSHAPE"));
        for unknown in exchange.all(|keyword| !kernel::is_known(keyword)).filter(has_shape) {
            elements.extend(read_element(unknown)?);
        }
        let stated_unit = stated_unit(exchange)?;
        let unit = forced_unit.map(Unit::millimetres).or(stated_unit).unwrap_or(Unit::Metre.millimetres());
        Ok(Self { exchange, stated_unit, unit, elements, placements: RefCell::default() })
    }

    pub fn point(&self, point: Handle) -> Result<Point, Fault> {
        Ok(times(triple(&point.expect("IFCCARTESIANPOINT")?.fields().list(0)?)?, self.unit))
    }

    /// An axis placement or a transformation operator; nothing stays where it is.
    pub fn frame(&self, entity: Option<Handle>) -> Result<Frame, Fault> {
        let Some(entity) = entity else { return Ok(Frame::IDENTITY) };
        let fields = entity.fields();
        let way = |index: usize| direction(fields.optional(index)?);
        match entity.keyword() {
            "IFCAXIS2PLACEMENT3D" => Ok(Frame::facing(self.point(fields.entity(0)?)?, way(1)?, way(2)?)),
            "IFCAXIS2PLACEMENT2D" => Ok(Frame::facing(self.point(fields.entity(0)?)?, None, way(1)?)),
            word if word.starts_with("IFCCARTESIANTRANSFORMATIONOPERATOR3D") => {
                let Frame { origin, axes } = Frame::facing(self.point(fields.entity(2)?)?, way(4)?, way(0)?);
                let scale = fields.number(3).unwrap_or(1.0);
                let mirror = if way(1)?.is_some_and(|y| dot(y, axes[1]) < 0.0) { -1.0 } else { 1.0 };
                let scales = [scale, mirror * fields.number(5).unwrap_or(scale), fields.number(6).unwrap_or(scale)];
                Ok(Frame { origin, axes: [0, 1, 2].map(|axis| times(axes[axis], scales[axis])) })
            }
            _ => Err(entity.fault("is a kind of placement that only the kernel reads")),
        }
    }

    /// Where a product is in the model.
    pub fn place_of(&self, product: Handle) -> Result<Frame, Fault> {
        product.fields().optional(5)?.map_or(Ok(Frame::IDENTITY), |placement| self.placement(placement, 0))
    }

    fn placement(&self, placement: Handle, depth: usize) -> Result<Frame, Fault> {
        if let Some(&known) = self.placements.borrow().get(&placement.number()) {
            return Ok(known);
        }
        if depth > limits::STEP_DEPTH {
            return Err(placement.fault("is placed in itself"));
        }
        let fields = placement.expect("IFCLOCALPLACEMENT")?.fields();
        let outer = fields.optional(0)?.map_or(Ok(Frame::IDENTITY), |outer| self.placement(outer, depth + 1))?;
        let frame = outer.after(&self.frame(fields.optional(1)?)?);
        self.placements.borrow_mut().insert(placement.number(), frame);
        Ok(frame)
    }

    /// The representation that a mapped item shows, and where.
    pub fn mapped(&self, item: Handle<'a>) -> Result<(Handle<'a>, Frame), Fault> {
        let fields = item.fields();
        let map = fields.entity(0)?.expect("IFCREPRESENTATIONMAP")?.fields();
        Ok((map.entity(1)?, self.frame(fields.optional(1)?)?.after(&self.frame(map.optional(0)?)?)))
    }
}
