//! Small STEP files written for the kernel, each with a few faces and one set of units.
//!
//! Given a whole file, the kernel applies one unit to all its parts, drops some kinds of face without a word,
//! and fails everything for one bad face.

use ogeom_doc::ConstructionGeometry;
use ogeom_geom::{Curve3d, SurfaceGeometry};
use ogeom_io::step::StepImport;
use rustc_hash::FxHashSet;

use super::base::{Kernel, TOLERANCES, coordinates, parse};
use crate::import::part21::Handle;
use crate::import::step::outline::{basis_curve, boundary_curves, space_curve};
use crate::import::step::units::Units;

pub struct Request {
    text: String,
    next_number: u64,
    units: Units,
    copied: FxHashSet<u64>,
}

impl Request {
    pub fn new(first_free_number: u64, units: Units) -> Self {
        let text = "ISO-10303-21;HEADER;ENDSEC;DATA;".to_owned();
        Self { text, next_number: first_free_number, units, copied: FxHashSet::default() }
    }

    /// Copies an entity with all that it refers to, and returns its number.
    pub fn copy(&mut self, root: Handle) -> Result<u64, String> {
        let mut pending = vec![root];
        while let Some(entity) = pending.pop() {
            if self.copied.insert(entity.number()) {
                self.text += &String::from_utf8_lossy(&entity.source().to_ascii_uppercase());
                if entity.source()[1..].contains(&b'#') {
                    pending.extend(entity.fields().references().map_err(|fault| fault.cause)?);
                }
            }
        }
        Ok(root.number())
    }

    fn add(&mut self, entity: impl AsRef<str>) -> u64 {
        self.text += &format!("#{}={};", self.next_number, entity.as_ref());
        self.next_number += 1;
        self.next_number - 1
    }

    pub fn read_shell(mut self, faces: &[u64]) -> Result<StepImport, String> {
        let shell = self.add(format!("OPEN_SHELL('',{})", list(faces)));
        let model = self.add(format!("SHELL_BASED_SURFACE_MODEL('',(#{shell}))"));
        self.read("MANIFOLD_SURFACE_SHAPE_REPRESENTATION", model)
    }

    pub fn read_set(mut self, entities: &[Handle]) -> Result<StepImport, String> {
        let members: Vec<u64> = entities.iter().map(|&entity| self.copy(entity)).collect::<Result<_, _>>()?;
        self.read_members(&members)
    }

    fn read_members(mut self, members: &[u64]) -> Result<StepImport, String> {
        let set = self.add(format!("GEOMETRIC_SET('',{})", list(members)));
        self.read("GEOMETRICALLY_BOUNDED_SURFACE_SHAPE_REPRESENTATION", set)
    }

    /// The kernel hands out only bounded surfaces, so the surface is given a window that is then ignored.
    pub fn read_surface(mut self, surface: Handle) -> Option<SurfaceGeometry> {
        let basis = self.copy(surface).ok()?;
        let window = self.add(format!("RECTANGULAR_TRIMMED_SURFACE('',#{basis},0.,1.,0.,1.,.T.,.T.)"));
        match &self.read_members(&[window]).ok()?.document.construction().first()?.geometry {
            ConstructionGeometry::Surface { surface, .. } => Some(surface.clone()),
            _ => None,
        }
    }

    fn read(mut self, representation: &str, item: u64) -> Result<StepImport, String> {
        let Units { millimetres, radians } = self.units;
        let mut unit = |kind: &str, base: &str, factor: f64| {
            let base = self.add(format!("({kind}_UNIT()NAMED_UNIT(*)SI_UNIT({base}))"));
            let measure = self.add(format!("{kind}_MEASURE_WITH_UNIT({kind}_MEASURE({factor:E}),#{base})"));
            self.add(format!("(CONVERSION_BASED_UNIT('',#{measure}){kind}_UNIT()NAMED_UNIT(*))"))
        };
        let units = list(&[unit("LENGTH", ".MILLI.,.METRE.", millimetres), unit("PLANE_ANGLE", "$,.RADIAN.", radians)]);
        let context = self.add(format!("(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT({units}))"));
        self.add(format!("{representation}('',(#{item}),#{context})"));
        parse(&(self.text + "ENDSEC;END-ISO-10303-21;"))
    }

    /// Restates a `CURVE_BOUNDED_SURFACE` as a face with edges and vertices, which the kernel can trim.
    pub fn face_from_boundaries(&mut self, bounded: Handle, kernel: &Kernel) -> Result<u64, String> {
        let fields = bounded.fields_of("CURVE_BOUNDED_SURFACE", 1);
        if fields.word(2) == "T" {
            return Err("its outer boundary is only implied".to_owned());
        }
        let mut bounds = Vec::new();
        for segments in boundary_curves(bounded).map_err(|fault| fault.cause)? {
            let curves: Vec<Handle> = segments
                .iter()
                .map(|segment| space_curve(segment.0))
                .collect::<Result<_, _>>()
                .map_err(|fault| fault.cause)?;
            let mut vertices = Vec::new();
            for (geometry, (_, forward)) in kernel.geometry(&curves, self.units)?.iter().zip(&segments) {
                let ConstructionGeometry::Curve { curve, range } = geometry else {
                    return Err("a boundary is no curve".into());
                };
                let start = curve
                    .point_at(if *forward { range.0 } else { range.1 }, TOLERANCES)
                    .map_err(|error| error.to_string())?;
                let [x, y, z] = coordinates(start).map(|value| value / self.units.millimetres);
                let point = self.add(format!("CARTESIAN_POINT('',({x:E},{y:E},{z:E}))"));
                vertices.push(self.add(format!("VERTEX_POINT('',#{point})")));
            }
            let mut edges = Vec::new();
            for (index, &(curve, forward)) in segments.iter().enumerate() {
                let (basis, same_sense) = basis_curve(curve).map_err(|fault| fault.cause)?;
                let (from, to, basis) = (vertices[index], vertices[(index + 1) % vertices.len()], self.copy(basis)?);
                let sense = if forward == same_sense { 'T' } else { 'F' };
                let edge = self.add(format!("EDGE_CURVE('',#{from},#{to},#{basis},.{sense}.)"));
                edges.push(self.add(format!("ORIENTED_EDGE('',*,*,#{edge},.T.)")));
            }
            let ring = self.add(format!("EDGE_LOOP('',{})", list(&edges)));
            bounds.push(self.add(format!("FACE_BOUND('',#{ring},.T.)")));
        }
        let surface = self.copy(fields.entity(0).map_err(|fault| fault.cause)?)?;
        Ok(self.add(format!("ADVANCED_FACE('',{},#{surface},.T.)", list(&bounds))))
    }
}

fn list(numbers: &[u64]) -> String {
    format!("({})", numbers.iter().map(|number| format!("#{number}")).collect::<Vec<_>>().join(","))
}
