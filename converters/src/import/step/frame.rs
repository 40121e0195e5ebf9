//! Reads placements.

use wdp_model::Point;
use wdp_model::vector::{dot, length, times};

use super::units::Units;
use crate::import::error::Fault;
use crate::import::frame::Frame;
use crate::import::part21::Handle;

impl Frame {
    /// Reads an axis placement or a transformation operator.
    pub fn read(entity: Handle, units: Units) -> Result<Self, Fault> {
        if let Some(kind) = entity.which(&["AXIS2_PLACEMENT_3D", "AXIS1_PLACEMENT"]) {
            let origin = units.point(entity.fields_of("PLACEMENT", 1).entity(0)?)?;
            let fields = entity.fields_of(kind, 2);
            return Ok(Self::facing(origin, direction(fields.optional(0)?)?, direction(fields.optional(1)?)?));
        }
        if !entity.is("CARTESIAN_TRANSFORMATION_OPERATOR_3D") {
            return Err(entity.fault("stands where a placement is needed"));
        }
        // Exporters differ on how many names come first.
        let names = entity.fields().count().saturating_sub(5);
        let fields = entity.fields_of("CARTESIAN_TRANSFORMATION_OPERATOR", names);
        let z = entity.fields_of("CARTESIAN_TRANSFORMATION_OPERATOR_3D", names + 4).optional(0)?;
        let mut frame = Self::facing(units.point(fields.entity(2)?)?, direction(z)?, direction(fields.optional(0)?)?);
        if direction(fields.optional(1)?)?.is_some_and(|y| dot(y, frame.axes[1]) < 0.0) {
            frame.axes[1] = times(frame.axes[1], -1.0);
        }
        let scale = fields.number(3).unwrap_or(1.0);
        if !(1e-9..1e9).contains(&scale) {
            return Err(entity.fault("has an impossible scale"));
        }
        Ok(Self { axes: frame.axes.map(|axis| times(axis, scale)), ..frame })
    }
}

pub fn direction(entity: Option<Handle>) -> Result<Option<Point>, Fault> {
    let Some(entity) = entity else { return Ok(None) };
    let ratios = Units::DEFAULT.coordinates(&entity.expect("DIRECTION")?.fields_of("DIRECTION", 1).list(0)?)?;
    let size = length(ratios);
    if size.is_normal() { Ok(Some(ratios.map(|ratio| ratio / size))) } else { Err(entity.fault("points nowhere")) }
}
