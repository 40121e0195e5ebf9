//! Reads a job's inputs.

use std::path::Path;

use wdp_converters::import::{self, GeometryOptions};
use wdp_converters::model::{self, Catalogue, Diagram, Structure};

use super::{Error, Inputs, Profile, Unit};

pub(super) struct Cabin {
    pub diagram: Diagram,
    pub structure: Structure,
    pub warnings: Vec<String>,
    unit: import::Unit,
    outside_yard: Option<import::InputError>,
}

pub(crate) fn read_catalogue(path: Option<&Path>) -> Result<Catalogue, Error> {
    let Some(path) = path else { return Ok(Catalogue::standard()) };
    let name = path.display().to_string();
    let text = std::fs::read_to_string(path).map_err(|cause| Error::Input(format!("{name}: {cause}")))?;
    Catalogue::parse(&name, &text).map_err(Error::input)
}

impl Unit {
    pub(crate) fn for_importers(self) -> import::Unit {
        match self {
            Self::Millimetre => import::Unit::Millimetre,
            Self::Centimetre => import::Unit::Centimetre,
            Self::Metre => import::Unit::Metre,
            Self::Inch => import::Unit::Inch,
        }
    }
}

impl Cabin {
    /// Reads the diagram alone, so that what it rules out is refused before the slow geometry is read.
    pub fn read_diagram(inputs: &Inputs) -> Result<Self, Error> {
        let catalogue = read_catalogue(inputs.catalogue.as_deref())?;
        let file = import::read_diagram_file(&inputs.diagram, &catalogue).map_err(Error::input)?;
        let mut diagram = file.diagram;
        if let Some(clearance) = inputs.clearance {
            if !(0.0..=1e6).contains(&clearance) {
                return Err(Error::Usage(format!("the clearance must be from 0 to 1000000, not {clearance}")));
            }
            diagram.rules.clearance = (clearance * file.unit.millimetres() * 1e6).round() / 1e6;
        }
        match inputs.profile {
            Some(Profile::Buildable) => diagram.rules.profile = model::Profile::Buildable,
            Some(Profile::Paper) => diagram.rules.profile = model::Profile::Paper,
            Some(Profile::Yard) => diagram.rules.profile = model::Profile::Yard,
            None => {}
        }
        Ok(Self {
            diagram,
            structure: Structure::default(),
            warnings: file.warnings,
            unit: file.unit,
            outside_yard: file.outside_yard,
        })
    }

    /// Refuses what the diagram has and its profile lacks. Call it once the profile is settled.
    pub fn check_profile(&self) -> Result<(), Error> {
        let profile = self.diagram.rules.profile.values();
        match self.outside_yard.as_ref().filter(|_| !profile.has_general_pipe) {
            Some(uses) => Err(Error::Input(format!("{uses}\nThe profile in use is {}.", profile.name))),
            None => Ok(()),
        }
    }

    pub fn read_geometry(&mut self, inputs: &Inputs) -> Result<(), Error> {
        let options = GeometryOptions {
            mesh_unit: inputs.geometry_units.map_or(self.unit, Unit::for_importers),
            strict: inputs.strict,
            ignore_parts: inputs.ignore_parts.clone(),
            inside: inputs.inside,
        };
        self.structure = import::read_geometry(&inputs.geometry, &options).map_err(Error::input)?;
        self.warnings.extend(self.structure.warnings.iter().cloned());
        self.warnings.extend(import::placement_warnings(&self.diagram, &self.structure));
        Ok(())
    }
}
