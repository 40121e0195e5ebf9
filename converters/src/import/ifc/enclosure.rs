//! Boxes that certainly enclose an element, worked out from the file's numbers and without the kernel.

use rustc_hash::{FxHashMap, FxHashSet};
use wdp_model::Bounds;
use wdp_model::vector::{length, times};

use super::model::{Element, Model, direction, triple};
use crate::import::error::Fault;
use crate::import::frame::Frame;
use crate::import::limits;
use crate::import::part21::Handle;

/// Keywords that hold one of these are of things that a mesh can only come near.
const CURVED: [&str; 9] =
    ["CIRCLE", "ELLIPSE", "SWEPTDISK", "REVOLVED", "SPHER", "CYLIND", "CIRCULAR", "SPLINE", "TOROIDAL"];

#[derive(Clone, Copy)]
pub struct Extent {
    /// `None` where some kind of item has no known bounds.
    pub bounds: Option<Bounds>,
    pub is_curved: bool,
}

pub struct Enclosures<'a> {
    model: &'a Model<'a>,
    /// By the number of a representation or an item. Many elements may share one.
    known: FxHashMap<u64, Extent>,
}

fn union(one: Extent, other: Extent) -> Extent {
    let bounds = one.bounds.zip(other.bounds).map(|(one, other)| one.union(&other));
    Extent { bounds, is_curved: one.is_curved || other.is_curved }
}

fn placed(extent: Extent, frame: Option<Frame>) -> Extent {
    Extent { bounds: extent.bounds.zip(frame).map(|(bounds, frame)| frame.place_box(&bounds)), ..extent }
}

fn is_curved(entity: Handle) -> bool {
    let has_arcs = || entity.source().windows(8).any(|word| word.eq_ignore_ascii_case(b"ARCINDEX"));
    CURVED.iter().any(|mark| entity.keyword().contains(mark))
        || entity.is("IFCROUNDEDRECTANGLEPROFILEDEF")
        || entity.is("IFCINDEXEDPOLYCURVE") && has_arcs()
}

impl<'a> Enclosures<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        Self { model, known: FxHashMap::default() }
    }

    /// Of these representations of an element. An error is an entity that is malformed or missing.
    pub fn of(&mut self, element: &Element<'a>, representations: &[Handle<'a>]) -> Result<Extent, Fault> {
        let frame = self.model.place_of(element.entity).ok();
        if frame.is_none() {
            // The kernel may know this kind of placement, but not one with a part missing.
            self.points_under(element.entity.fields().entity(5)?)?;
        }
        Ok(placed(self.of_all(representations, 0)?, frame))
    }

    fn of_all(&mut self, items: &[Handle<'a>], depth: usize) -> Result<Extent, Fault> {
        let extents: Vec<Extent> = items.iter().map(|&item| self.item(item, depth + 1)).collect::<Result<_, _>>()?;
        Ok(extents.into_iter().reduce(union).unwrap_or(Extent { bounds: None, is_curved: false }))
    }

    fn item(&mut self, item: Handle<'a>, depth: usize) -> Result<Extent, Fault> {
        if let Some(&known) = self.known.get(&item.number()) {
            return Ok(known);
        }
        // A plate with many cuts is as many booleans, one inside the next.
        if depth > 10 * limits::STEP_DEPTH {
            return Err(item.fault("holds itself, or nests too deeply"));
        }
        let extent = self.measure(item, depth)?;
        self.known.insert(item.number(), extent);
        Ok(extent)
    }

    fn measure(&mut self, item: Handle<'a>, depth: usize) -> Result<Extent, Fault> {
        let (model, fields) = (self.model, item.fields());
        let size = |index: usize| fields.number(index).map(|number| number * model.unit);
        let flat = |bounds: Bounds| Extent { bounds: Some(bounds), is_curved: false };
        Ok(match item.keyword() {
            "IFCSHAPEREPRESENTATION" => self.of_all(&fields.entities(3)?, depth)?,
            "IFCMAPPEDITEM" => {
                let representation = fields.entity(0)?.fields().entity(1)?;
                placed(self.item(representation, depth + 1)?, model.mapped(item).ok().map(|(_, frame)| frame))
            }
            "IFCCSGSOLID" => self.item(fields.entity(0)?, depth + 1)?,
            "IFCBOOLEANRESULT" | "IFCBOOLEANCLIPPINGRESULT" => {
                let (first, second) =
                    (self.item(fields.entity(1)?, depth + 1)?, self.item(fields.entity(2)?, depth + 1)?);
                let both = union(first, second);
                if fields.word(0) == "UNION" { both } else { Extent { bounds: first.bounds, ..both } }
            }
            "IFCBOUNDINGBOX" | "IFCBLOCK" => {
                let frame = match item.is("IFCBLOCK") {
                    true => model.frame(fields.optional(0)?)?,
                    false => Frame { origin: model.point(fields.entity(0)?)?, ..Frame::IDENTITY },
                };
                flat(frame.place_box(&Bounds::spanning([0.0; 3], [size(1)?, size(2)?, size(3)?])))
            }
            "IFCEXTRUDEDAREASOLID" | "IFCEXTRUDEDAREASOLIDTAPERED" => {
                let ends: Vec<Handle> = [Some(fields.entity(0)?), fields.optional(4)?].into_iter().flatten().collect();
                let (section, way) =
                    (self.of_all(&ends, depth)?, direction(Some(fields.entity(2)?))?.unwrap_or_default());
                let far = Frame { origin: times(way, size(3)?), ..Frame::IDENTITY };
                placed(union(section, placed(section, Some(far))), Some(model.frame(fields.optional(1)?)?))
            }
            "IFCREVOLVEDAREASOLID" => {
                let (section, pivot) =
                    (self.item(fields.entity(0)?, depth + 1)?, model.point(fields.entity(2)?.fields().entity(0)?)?);
                let ball =
                    section.bounds.map(|bounds| Bounds::at(pivot).grown(bounds.union(&Bounds::at(pivot)).diagonal()));
                placed(Extent { bounds: ball, is_curved: true }, Some(model.frame(fields.optional(1)?)?))
            }
            "IFCSPHERE" | "IFCRIGHTCIRCULARCYLINDER" | "IFCRIGHTCIRCULARCONE" => {
                let (height, radius) = (size(1)?, size(2).or_else(|_| size(1))?);
                let bottom = if item.is("IFCSPHERE") { -radius } else { 0.0 };
                let bounds = Bounds::spanning([-radius, -radius, bottom], [radius, radius, height]);
                placed(Extent { bounds: Some(bounds), is_curved: true }, Some(model.frame(fields.optional(0)?)?))
            }
            "IFCSWEPTDISKSOLID" | "IFCSWEPTDISKSOLIDPOLYGONAL" => {
                let radius = size(1)?.abs();
                Extent { bounds: self.points_under(item)?.bounds.map(|path| path.grown(2.0 * radius)), is_curved: true }
            }
            "IFCDERIVEDPROFILEDEF" | "IFCMIRROREDPROFILEDEF" | "IFCCENTERLINEPROFILEDEF" => {
                Extent { bounds: None, ..self.points_under(item)? }
            }
            "IFCCOMPOSITEPROFILEDEF" => self.of_all(&fields.entities(2)?, depth)?,
            word if word.ends_with("PROFILEDEF") && !word.starts_with("IFCARBITRARY") => {
                let sizes: Vec<f64> = (3..fields.count()).filter_map(|index| size(index).ok()).collect();
                let largest = sizes.iter().fold(0.0_f64, |largest, size| largest.max(size.abs()));
                let [x, y] = match sizes[..] {
                    [width, height, ..] if word.contains("RECTANGLE") => [width / 2.0, height / 2.0],
                    _ => [largest; 2],
                };
                let extent =
                    Extent { bounds: Some(Bounds::spanning([-x, -y, 0.0], [x, y, 0.0])), is_curved: is_curved(item) };
                placed(extent, Some(model.frame(fields.optional(2)?)?))
            }
            word => {
                let is_within_its_points = word.starts_with("IFCARBITRARY")
                    || ["BREP", "BREPWITHVOIDS", "SURFACEMODEL", "FACESET", "GEOMETRICSET"]
                        .iter()
                        .any(|end| word.ends_with(end));
                let under = self.points_under(item)?;
                Extent { bounds: under.bounds.filter(|_| is_within_its_points), ..under }
            }
        })
    }

    /// The bounds of all the points that an entity leads to, and of the circles, spheres and tori about them.
    fn points_under(&self, root: Handle<'a>) -> Result<Extent, Fault> {
        let (model, mut seen, mut pending) = (self.model, FxHashSet::default(), vec![root]);
        let (mut boxes, mut has_curves, mut is_bounded) = (Vec::new(), false, true);
        while let Some(entity) = pending.pop() {
            if !seen.insert(entity.number()) {
                continue;
            }
            let (keyword, fields) = (entity.keyword(), entity.fields());
            has_curves |= is_curved(entity);
            match keyword {
                "IFCCARTESIANPOINT" => boxes.push(Bounds::at(times(triple(&fields.list(0)?)?, model.unit))),
                "IFCCARTESIANPOINTLIST2D" | "IFCCARTESIANPOINTLIST3D" => {
                    let points = fields.list(0)?.each(|list, at| Ok(times(triple(&list.list(at)?)?, model.unit)))?;
                    boxes.extend(Bounds::around(points));
                }
                "IFCCIRCLE" | "IFCELLIPSE" | "IFCSPHERICALSURFACE" | "IFCTOROIDALSURFACE" => {
                    let reach = (fields.number(1)?.abs() + fields.number(2).unwrap_or(0.0).abs()) * model.unit;
                    boxes.push(Bounds::at(model.frame(fields.optional(0)?)?.origin).grown(reach));
                }
                // These reach beyond their points.
                "IFCINDEXEDPOLYCURVE" => is_bounded &= !is_curved(entity),
                "IFCTRIMMEDCURVE" => is_bounded &= !fields.entity(0)?.is("IFCLINE"),
                _ => {
                    is_bounded &= !["SURFACEOF", "OFFSET", "IFCCURVESEGMENT", "BOUNDEDPLANE"]
                        .iter()
                        .any(|mark| keyword.contains(mark))
                }
            }
            pending.extend(fields.references()?);
        }
        let bounds = boxes.into_iter().reduce(|all, next| all.union(&next));
        Ok(Extent {
            bounds: bounds.filter(|bounds| is_bounded && length(bounds.size()).is_finite()),
            is_curved: has_curves,
        })
    }
}
