//! What stands in line in a pipe, with one inlet and one outlet.

use crate::pipe_class::CatalogueSize;
use crate::size::PipeSize;
use crate::space::{Bounds, Direction, Point};

#[derive(Clone, Debug, PartialEq)]
pub struct Component {
    pub kind: ComponentKind,
    /// With none, it may be anywhere.
    pub regions: Vec<Bounds>,
    pub access: Option<Access>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ComponentKind {
    Valve,
}

/// Room to work a valve. The box lies in the space, and pipes, mains, steel and obstacles may
/// touch it but not enter it. Two valves may share the room.
#[derive(Clone, Debug, PartialEq)]
pub struct Access {
    /// The side of the box's square section, which is centred on the spindle.
    pub width: f64,
    /// How far the box reaches along the spindle, from the outer surface of the valve's pipe.
    pub reach: f64,
    /// The spindle directions to choose from; never empty. A buildable valve's spindle is square to its flow.
    pub spindles: Vec<Direction>,
}

impl Access {
    /// The box of a valve at `at`, on a pipe of this outer radius.
    pub fn bounds(&self, at: Point, spindle: Direction, outer_radius: f64) -> Bounds {
        let corner = |across: f64, along: f64| {
            std::array::from_fn(|i| at[i] + if i == spindle.axis() { along * spindle.vector()[i] } else { across })
        };
        Bounds::spanning(corner(-self.width / 2.0, outer_radius), corner(self.width / 2.0, outer_radius + self.reach))
    }
}

/// The cylinder that holds a component with its flanges and gaskets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ComponentBody {
    pub diameter: f64,
    pub length: f64,
}

impl Component {
    /// One that may be anywhere, and needs no access.
    pub fn new(kind: ComponentKind) -> Self {
        Self { kind, regions: Vec::new(), access: None }
    }

    pub fn face_to_face(&self, size: &PipeSize) -> f64 {
        match self.kind {
            ComponentKind::Valve => size.catalogue.map_or(4.0 * size.radius, |size| size.valve),
        }
    }

    pub fn body(&self, size: &PipeSize) -> ComponentBody {
        let joints = size.catalogue.map_or(0.0, |size| 2.0 * (size.flange_length + size.gasket));
        ComponentBody { diameter: size.flange_diameter(), length: self.face_to_face(size) + joints }
    }

    /// No component takes less from the straight on either side of it.
    pub fn least_takeout(size: &PipeSize) -> f64 {
        let takeouts = ComponentKind::ALL.map(|kind| Self::new(kind).body(size).length / 2.0);
        takeouts.into_iter().fold(f64::MAX, f64::min)
    }
}

impl ComponentKind {
    pub const ALL: [Self; 1] = [Self::Valve];

    /// The spelling in files and messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Valve => "valve",
        }
    }

    pub fn has_handle(self) -> bool {
        matches!(self, Self::Valve)
    }

    /// In kilograms.
    pub fn weight(self, size: &CatalogueSize) -> Option<f64> {
        match self {
            Self::Valve => size.valve_weight,
        }
    }
}
