//! What stands in line in a pipe, with one inlet and one outlet.

use crate::space::{Bounds, Direction, Point};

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

/// The cylinder that holds a valve with its flanges and gaskets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ValveBody {
    pub diameter: f64,
    pub length: f64,
}
