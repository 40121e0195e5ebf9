//! An IFC4 file being written: its project, ids, placements, bodies and properties.

use sha2::{Digest, Sha256};

use crate::export::exchange::{Entity, ExchangeFile, List, Placements, Real, Text, entity};
use crate::export::mesh::Mesh;
use crate::export::scene::Namesake;
use crate::parts::{Frame, Shape};

const GLOBAL_ID_DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
const FACETS_ROUND_A_FITTING: u32 = 24;
const LONGEST_LABEL: usize = 255;

pub struct Model<'a> {
    pub file: ExchangeFile,
    /// The storey that holds every part.
    pub deck: Entity,
    /// While this is set, the entities are those that layouts of one name all have, such as types and systems.
    pub is_writing_commons: bool,
    layout: &'a str,
    namesake: Option<Namesake<'a>>,
    placements: Placements,
    identity: Entity,
    deck_placement: Entity,
    body_context: Entity,
    unmoved: Entity,
}

/// Text cut to the length that IFC allows a name or tag.
pub fn label(text: &str) -> Text<'_> {
    Text(text.char_indices().nth(LONGEST_LABEL).map_or(text, |(end, _)| &text[..end]))
}

impl<'a> Model<'a> {
    pub fn new(layout: &'a str, namesake: Option<Namesake<'a>>, is_general: bool) -> Self {
        let mut file = ExchangeFile::new("ViewDefinition [ReferenceView_V1.2]", "layout.ifc", "IFC4");
        let mut placements = Placements::for_ifc(is_general);
        let identity = placements.add(&mut file, &Frame::at([0.0; 3]));
        let units = [
            "LENGTHUNIT.,.MILLI.,.METRE",
            "AREAUNIT.,$,.SQUARE_METRE",
            "VOLUMEUNIT.,$,.CUBIC_METRE",
            "PLANEANGLEUNIT.,$,.RADIAN",
        ]
        .map(|unit| entity!(file, "IFCSIUNIT(*,.{unit}.)"));
        let units = entity!(file, "IFCUNITASSIGNMENT({})", List(&units));
        let context = entity!(file, "IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,{identity},$)");
        let body_context =
            entity!(file, "IFCGEOMETRICREPRESENTATIONSUBCONTEXT('Body','Model',*,*,*,*,{context},$,.MODEL_VIEW.,$)");
        let origin = file.add("IFCCARTESIANPOINT((0.,0.,0.))");
        let unmoved = entity!(file, "IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,{origin},$,$)");
        let mut model = Self {
            file,
            deck: identity,
            is_writing_commons: true,
            layout,
            namesake,
            placements,
            identity,
            deck_placement: identity,
            body_context,
            unmoved,
        };

        let mut parent = model.rooted("IFCPROJECT", "", layout, format_args!("$,$,$,$,({context}),{units}"));
        let mut within = "$".to_owned();
        for (class, rest) in [("IFCSITE", "$,$,$,$,$"), ("IFCBUILDING", "$,$,$"), ("IFCBUILDINGSTOREY", "0.")] {
            let placement = entity!(model.file, "IFCLOCALPLACEMENT({within},{identity})");
            let place = model.rooted(class, "", layout, format_args!("$,$,{placement},$,$,.ELEMENT.,{rest}"));
            model.relate("IFCRELAGGREGATES", class, format_args!("{parent},({place})"));
            (parent, within, model.deck, model.deck_placement) = (place, placement.to_string(), place, placement);
        }
        model.is_writing_commons = false;
        model
    }

    /// A hash of what the entity is, so it is the same in every export of the layout.
    fn global_id(&self, class: &str, owner: &str) -> String {
        let hash = Sha256::new().chain_update(self.layout).chain_update([0]).chain_update(class).chain_update([0]);
        let namesake = self.namesake.filter(|namesake| namesake.shares_parts || self.is_writing_commons);
        let job = namesake.map(|namesake| format!("\0job\0{}", namesake.job)).unwrap_or_default();
        let bytes: [u8; 32] = hash.chain_update(owner).chain_update(job).finalize().into();
        let bits = bytes[..16].iter().fold(0u128, |bits, &byte| bits << 8 | u128::from(byte));
        (0..22).rev().map(|digit| char::from(GLOBAL_ID_DIGITS[(bits >> (6 * digit)) as usize % 64])).collect()
    }

    /// An entity with a GlobalId and a name. `owner` is unique in its class, and `rest` starts at the description.
    pub fn rooted(&mut self, class: &str, owner: &str, name: &str, rest: std::fmt::Arguments) -> Entity {
        let id = self.global_id(class, owner);
        entity!(self.file, "{class}('{id}',$,{},{rest})", label(name))
    }

    pub fn relate(&mut self, class: &str, owner: &str, members: std::fmt::Arguments) {
        let id = self.global_id(class, owner);
        entity!(self.file, "{class}('{id}',$,$,$,{members})");
    }

    /// Places a frame in another placement, or on the deck.
    pub fn placement(&mut self, frame: &Frame, within: Option<Entity>) -> Entity {
        let axes = self.placements.add(&mut self.file, frame);
        entity!(self.file, "IFCLOCALPLACEMENT({},{axes})", within.unwrap_or(self.deck_placement))
    }

    /// A cylinder is an exact extrusion; a fitting is the same closed meshes as in the GLB.
    pub fn body(&mut self, shape: &Shape, style: Entity) -> Entity {
        if let Shape::Cylinder { length, radius } = *shape {
            return self.tube(length, radius, None, style);
        }
        let solids: Vec<Entity> = shape.solids().iter().map(|solid| self.face_set(solid)).collect();
        self.styled("Tessellation", &solids, style)
    }

    /// Centred on x, and solid unless it has a wall.
    pub fn tube(&mut self, length: f64, radius: f64, wall: Option<f64>, style: Entity) -> Entity {
        let start = Frame { origin: [-length / 2.0, 0.0, 0.0], x: [0.0, 1.0, 0.0], y: [0.0, 0.0, 1.0] };
        let start = self.placements.add(&mut self.file, &start);
        let along = self.placements.direction(&mut self.file, [0.0, 0.0, 1.0]);
        let section = match wall {
            Some(wall) => entity!(self.file, "IFCCIRCLEHOLLOWPROFILEDEF(.AREA.,$,$,{},{})", Real(radius), Real(wall)),
            None => entity!(self.file, "IFCCIRCLEPROFILEDEF(.AREA.,$,$,{})", Real(radius)),
        };
        let solid = entity!(self.file, "IFCEXTRUDEDAREASOLID({section},{start},{along},{})", Real(length));
        self.styled("SweptSolid", &[solid], style)
    }

    fn styled(&mut self, form: &str, solids: &[Entity], style: Entity) -> Entity {
        for solid in solids {
            entity!(self.file, "IFCSTYLEDITEM({solid},({style}),$)");
        }
        self.representation(form, solids)
    }

    fn face_set(&mut self, shape: &Shape) -> Entity {
        let mesh = Mesh::welded(Mesh::of(shape, FACETS_ROUND_A_FITTING).corners());
        let points: Vec<String> = mesh.positions.iter().map(|at| List(&at.map(Real)).to_string()).collect();
        let faces: Vec<String> = mesh.triangles.iter().map(|face| List(&face.map(|i| i + 1)).to_string()).collect();
        let points = entity!(self.file, "IFCCARTESIANPOINTLIST3D({})", List(&points));
        entity!(self.file, "IFCTRIANGULATEDFACESET({points},$,.T.,{},$)", List(&faces))
    }

    fn representation(&mut self, form: &str, items: &[Entity]) -> Entity {
        entity!(self.file, "IFCSHAPEREPRESENTATION({},'Body','{form}',{})", self.body_context, List(items))
    }

    /// A body that many parts can share through [`Model::mapped_body`].
    pub fn body_map(&mut self, shape: &Shape, style: Entity) -> Entity {
        let body = self.body(shape, style);
        entity!(self.file, "IFCREPRESENTATIONMAP({},{body})", self.identity)
    }

    pub fn mapped_body(&mut self, map: Entity) -> Entity {
        let item = entity!(self.file, "IFCMAPPEDITEM({map},{})", self.unmoved);
        self.representation("MappedRepresentation", &[item])
    }

    pub fn style(&mut self, name: &str, colour: [u8; 3]) -> Entity {
        let [red, green, blue] = colour.map(|v| Real(f64::from(v) / 255.0));
        let colour = entity!(self.file, "IFCCOLOURRGB($,{red},{green},{blue})");
        let shading = entity!(self.file, "IFCSURFACESTYLESHADING({colour},0.)");
        entity!(self.file, "IFCSURFACESTYLE({},.BOTH.,({shading}))", label(name))
    }

    /// Each value is typed, such as `IFCLABEL('x')`.
    pub fn property_set(&mut self, name: &str, owner: &str, values: &[(&str, String)]) -> Entity {
        let properties: Vec<Entity> = values
            .iter()
            .map(|(name, value)| entity!(self.file, "IFCPROPERTYSINGLEVALUE('{name}',$,{value},$)"))
            .collect();
        self.rooted("IFCPROPERTYSET", &format!("{name}\0{owner}"), name, format_args!("$,{}", List(&properties)))
    }

    pub fn define(&mut self, objects: &[Entity], owner: &str, properties: Entity) {
        self.relate("IFCRELDEFINESBYPROPERTIES", owner, format_args!("{},{properties}", List(objects)));
    }
}
