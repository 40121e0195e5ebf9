//! Where a line starts or ends: at a nozzle, or at a tee in another pipe.

use crate::component::Near;
use crate::globs::PartGlobs;
use crate::size::PipeSize;
use crate::space::{Direction, Point};
use crate::vector::Vector;

/// A terminal or a source with a place of its own.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Nozzle {
    pub at: Point,
    /// A unit vector from the nozzle along its pipe.
    pub facing: Option<Vector>,
    /// Of its pipe.
    pub size: PipeSize,
    pub load: f64,
    /// The parts that the nozzle's straight may touch.
    pub equipment: PartGlobs,
    /// Its name on the drawings.
    pub tag: Option<String>,
    /// Whether this terminal feeds its line.
    pub is_inlet: bool,
    pub joint: NozzleJoint,
    /// Its own size, where that is not its pipe's. Reducers then follow its flange.
    pub bore: Option<PipeSize>,
    /// The side on which those reducers are flat. Such a nozzle has a bore, and a level facing.
    pub flat: Option<Flat>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NozzleJoint {
    /// The pipe ends at the nozzle.
    #[default]
    Plain,
    /// It ends in a flange and a gasket.
    Flanged,
    /// A component is bolted to the nozzle, and has the gasket in its body.
    Bolted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flat {
    Top,
    Bottom,
}

/// A terminal or a source that is a tee in another pipe.
#[derive(Clone, Debug, PartialEq)]
pub struct Tie {
    /// The id that it names.
    pub on: String,
    pub host: TieHost,
    pub near: Option<Near>,
    pub size: PipeSize,
    pub load: f64,
    pub tag: Option<String>,
    pub is_inlet: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TieHost {
    /// An index into the diagram's pipelines.
    Main(usize),
    /// The run of a node. The branch is numbered as [`Diagram::branches`](crate::Diagram::branches) has it.
    Run { branch: usize, node: usize },
}

impl Nozzle {
    /// The facing in a profile whose pipe follows the axes.
    pub fn axis_facing(&self) -> Option<Direction> {
        self.facing.and_then(Direction::of_vector)
    }

    pub fn own_size(&self) -> &PipeSize {
        self.bore.as_ref().unwrap_or(&self.size)
    }

    /// From the nozzle to the weld of its flange; 0 if it has none.
    pub fn flange_takeout(&self) -> f64 {
        let flange = self.own_size().catalogue.filter(|_| self.joint == NozzleJoint::Flanged);
        flange.map_or(0.0, |size| size.gasket + size.flange_length)
    }

    /// How far the pipe's axis lies above the nozzle's, beyond an eccentric reducer.
    pub fn eccentricity(&self) -> f64 {
        let step = self.size.radius - self.own_size().radius;
        match self.flat {
            None => 0.0,
            Some(Flat::Top) => -step,
            Some(Flat::Bottom) => step,
        }
    }
}

impl Flat {
    pub const ALL: [Self; 2] = [Self::Top, Self::Bottom];

    pub fn name(self) -> &'static str {
        ["top", "bottom"][self as usize]
    }
}
