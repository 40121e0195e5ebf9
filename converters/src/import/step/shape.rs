//! The bodies among a representation's items, each as a list of faces.

use rustc_hash::FxHashSet;

use super::units::Units;
use crate::import::error::Fault;
use crate::import::limits;
use crate::import::part21::Handle;

pub const SOLIDS: &[&str] = &["BREP_WITH_VOIDS", "MANIFOLD_SOLID_BREP", "FACETED_BREP", "TESSELLATED_SOLID"];
/// Entities that only list other things, by the type that declares the list.
pub const COLLECTIONS: &[&str] = &[
    "SHELL_BASED_SURFACE_MODEL",
    "FACE_BASED_SURFACE_MODEL",
    "TESSELLATED_SHELL",
    "CONNECTED_FACE_SET",
    "CLOSED_SHELL",
    "OPEN_SHELL",
];
const SETS: &[&str] = &["GEOMETRIC_SET", "TESSELLATED_GEOMETRIC_SET"];
pub const FACES: &[&str] = &["FACE_SURFACE", "ADVANCED_FACE", "FACE"];
pub const MESHES: &[&str] =
    &["COMPLEX_TRIANGULATED_FACE", "TRIANGULATED_FACE", "COMPLEX_TRIANGULATED_SURFACE_SET", "TRIANGULATED_SURFACE_SET"];
/// Surfaces that are endless unless a face trims them. On their own they are datums.
pub const RULED_SURFACES: &[&str] = &["PLANE", "CYLINDRICAL_SURFACE", "CONICAL_SURFACE", "SURFACE_OF_LINEAR_EXTRUSION"];

/// One body of the file, before it is placed.
pub struct Shape<'a> {
    /// The item, or the representation that holds loose faces.
    pub source: Handle<'a>,
    pub name: String,
    pub is_solid: bool,
    pub units: Units,
    /// Faces, meshes and bounded surfaces, and whatever else stands where one should.
    pub faces: Vec<Handle<'a>>,
    /// A fault counts only if the shape is placed and not ignored.
    pub fault: Option<Fault>,
}

impl<'a> Shape<'a> {
    /// `None` for an item that takes up no room, such as a point, a curve or an axis.
    pub fn of(item: Handle<'a>, units: Units) -> Option<Self> {
        if !may_take_room(item) {
            return None;
        }
        let is_solid = item.which(SOLIDS).is_some();
        let mut shape = Self { source: item, name: item.name(), is_solid, units, faces: Vec::new(), fault: None };
        shape.fault = shape.collect(item, &mut FxHashSet::default(), 0).err();
        if is_solid && shape.faces.is_empty() && shape.fault.is_none() {
            shape.fault = Some(item.fault("has no faces"));
        }
        (!shape.faces.is_empty() || shape.fault.is_some()).then_some(shape)
    }

    pub fn loose(source: Handle<'a>, faces: Vec<Handle<'a>>, units: Units) -> Self {
        Self { source, name: String::new(), is_solid: false, units, faces, fault: None }
    }

    pub fn is_lone_face(&self) -> bool {
        matches!(self.faces[..], [face] if face.number() == self.source.number()) && self.fault.is_none()
    }

    /// The exact solid or shell that a tessellated one is a picture of.
    pub fn exact_twin(&self) -> Option<Handle<'a>> {
        let kind = self.source.which(&["TESSELLATED_SOLID", "TESSELLATED_SHELL"])?;
        self.source.fields_of(kind, 1).optional(1).ok()?
    }

    fn collect(&mut self, entity: Handle<'a>, seen: &mut FxHashSet<u64>, depth: usize) -> Result<(), Fault> {
        if depth > limits::STEP_DEPTH {
            return Err(entity.fault(format!("nests deeper than the limit of {}", limits::STEP_DEPTH)));
        }
        if !seen.insert(entity.number()) {
            return Ok(());
        }
        let members = if let Some(kind) =
            entity.which(&["ORIENTED_CLOSED_SHELL", "ORIENTED_OPEN_SHELL", "ORIENTED_FACE"])
        {
            vec![entity.fields_of(kind, 2).entity(0)?]
        } else if let Some(kind) = entity.which(COLLECTIONS).or(entity.which(&["TESSELLATED_SOLID"])) {
            entity.fields_of(kind, 1).entities(0)?
        } else if entity.which(SOLIDS).is_some() {
            entity.fields().references()?
        } else if let Some(kind) = entity.which(SETS) {
            let members: Vec<_> =
                entity.fields_of(kind, 1).entities(0)?.into_iter().filter(|&m| may_take_room(m)).collect();
            if entity.is("REPOSITIONED_TESSELLATED_ITEM") && !members.is_empty() {
                return Err(entity.fault("is repositioned, which is read only for annotations"));
            }
            members
        } else {
            if !["TESSELLATED_EDGE", "TESSELLATED_CONNECTING_EDGE", "TESSELLATED_VERTEX"].iter().any(|k| entity.is(k)) {
                self.faces.push(entity);
            }
            return Ok(());
        };
        members.into_iter().try_for_each(|member| self.collect(member, seen, depth + 1))
    }
}

/// Anything not known to be harmless is taken for steel, so that an unknown kind of solid is refused and not lost.
pub fn may_take_room(item: Handle) -> bool {
    const HARMLESS: &str = "POINT PLACEMENT AXIS DIRECTION VECTOR TRANSFORMATION COORDINATES CURVE LINE CIRCLE \
        ELLIPSE PARABOLA HYPERBOLA EDGE VERTEX WIRE PATH LOOP STYLED ANNOTATION DRAUGHTING CALLOUT CAMERA LIGHT TEXT \
        PLANAR_BOX PLANAR_EXTENT";
    let is_steel = |word: &str| {
        ["SOLID", "BREP", "SPLINE_SURFACE"].iter().any(|steel| word.contains(steel))
            || word.ends_with("SURFACE") && !word.contains("_ON_")
    };
    let is_harmless = |word: &str| HARMLESS.split(' ').any(|harmless| word.contains(harmless));
    // These are measures and labels, or the supertypes that a complex entity lists.
    let is_plain_item = |word: &str| word.ends_with("REPRESENTATION_ITEM") || word.ends_with("_WITH_UNIT");
    let is_known = item.keywords().any(is_harmless) || item.keywords().all(is_plain_item);
    item.which(RULED_SURFACES).is_none() && (item.keywords().any(is_steel) || !is_known)
}
