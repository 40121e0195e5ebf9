//! Placements.

use super::exchange::Handle;
use super::units::Units;
use crate::import::error::Fault;
use crate::model::Point;
use crate::model::vector::{along, cross, dot, length, minus, times};

/// Maps local coordinates to outer ones. The axes are square to each other and of one length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub origin: Point,
    pub axes: [Point; 3],
}

impl Frame {
    pub const IDENTITY: Self = Self { origin: [0.0; 3], axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] };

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

    /// The directions are of unit length, and default as in the standard.
    pub fn facing(origin: Point, z: Option<Point>, x: Option<Point>) -> Self {
        let [default_x, default_y, default_z] = Self::IDENTITY.axes;
        let z = z.unwrap_or(default_z);
        let squared = x.into_iter().chain([default_x, default_y]).map(|x| along(x, z, -dot(x, z)));
        let x = squared.into_iter().find(|&x| length(x) > 1e-9).map_or(default_x, |x| x.map(|part| part / length(x)));
        Self { origin, axes: [x, cross(z, x), z] }
    }

    pub fn scale(&self) -> f64 {
        length(self.axes[0])
    }

    fn turn(&self, [x, y, z]: Point) -> Point {
        along(along(times(self.axes[0], x), self.axes[1], y), self.axes[2], z)
    }

    pub fn place(&self, local: Point) -> Point {
        along(self.origin, self.turn(local), 1.0)
    }

    pub fn local(&self, outer: Point) -> Point {
        self.axes.map(|axis| dot(minus(outer, self.origin), axis) / dot(axis, axis))
    }

    /// The frame that applies `inner` and then this one.
    pub fn after(&self, inner: &Self) -> Self {
        Self { origin: self.place(inner.origin), axes: inner.axes.map(|axis| self.turn(axis)) }
    }

    pub fn inverse(&self) -> Self {
        let turned_back = Self { origin: [0.0; 3], ..*self };
        Self { origin: self.local([0.0; 3]), axes: Self::IDENTITY.axes.map(|axis| turned_back.local(axis)) }
    }
}

pub fn direction(entity: Option<Handle>) -> Result<Option<Point>, Fault> {
    let Some(entity) = entity else { return Ok(None) };
    let ratios = Units::DEFAULT.coordinates(&entity.expect("DIRECTION")?.fields_of("DIRECTION", 1).list(0)?)?;
    let size = length(ratios);
    if size.is_normal() { Ok(Some(ratios.map(|ratio| ratio / size))) } else { Err(entity.fault("points nowhere")) }
}
