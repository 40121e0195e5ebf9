//! The units that a representation's numbers are in.

use wdp_model::Point;

use crate::import::error::Fault;
use crate::import::limits;
use crate::import::part21::{Fields, Handle};
use crate::import::unit::{scaled, si_prefix};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Units {
    pub millimetres: f64,
    pub radians: f64,
}

impl Units {
    pub const DEFAULT: Self = Self { millimetres: 1.0, radians: 1.0 };

    /// `None` when the context assigns no unit of length.
    pub fn of_context(context: Handle) -> Result<Option<Self>, Fault> {
        if !context.is("GLOBAL_UNIT_ASSIGNED_CONTEXT") {
            return Ok(None);
        }
        let (mut metres, mut radians) = (None, 1.0);
        for unit in context.fields_of("GLOBAL_UNIT_ASSIGNED_CONTEXT", 2).entities(0)? {
            if unit.is("LENGTH_UNIT") || unit.is("SI_UNIT") && unit.fields_of("SI_UNIT", 1).word(1) == "METRE" {
                metres = Some(in_si_units(unit, 0)?);
            } else if unit.is("PLANE_ANGLE_UNIT") {
                radians = in_si_units(unit, 0)?;
            }
        }
        // The rounding keeps an inch at exactly 25.4, by whichever units it is defined.
        let millimetres = context.exchange().forced_unit.or(metres.map(|metres| (metres * 1e15).round() / 1e12));
        Ok(millimetres.map(|millimetres| Self { millimetres, radians }))
    }

    pub fn length(self, fields: &Fields, index: usize) -> Result<f64, Fault> {
        Ok(scaled(fields.number(index)?, self.millimetres))
    }

    pub fn point(self, point: Handle) -> Result<Point, Fault> {
        self.coordinates(&point.expect("CARTESIAN_POINT")?.fields_of("CARTESIAN_POINT", 1).list(0)?)
    }

    pub fn coordinates(self, list: &Fields) -> Result<Point, Fault> {
        Ok([self.length(list, 0)?, self.length(list, 1)?, self.length(list, 2)?])
    }
}

fn in_si_units(unit: Handle, depth: usize) -> Result<f64, Fault> {
    let factor = if unit.is("SI_UNIT") {
        si_prefix(&unit.fields_of("SI_UNIT", 1).word(0)).map_err(|cause| unit.fault(cause))?
    } else if unit.is("CONVERSION_BASED_UNIT") && depth < limits::STEP_DEPTH {
        let measure = unit.fields_of("CONVERSION_BASED_UNIT", 1).entity(1)?.fields_of("MEASURE_WITH_UNIT", 0);
        measure.number(0)? * in_si_units(measure.entity(1)?, depth + 1)?
    } else {
        return Err(unit.fault("is not defined in terms of an SI unit"));
    };
    if (1e-10..1e10).contains(&factor) { Ok(factor) } else { Err(unit.fault("has an impossible size")) }
}
