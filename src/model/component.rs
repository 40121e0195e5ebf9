//! What stands in line in a pipe, with one inlet and one outlet.

use std::sync::Arc;

use crate::pipe_class::ComponentSize;
use crate::size::PipeSize;
use crate::space::{Bounds, Direction, Point};

#[derive(Clone, Debug, PartialEq)]
pub struct Component {
    pub kind: ComponentKind,
    /// Its `type`, in lower case. See [`Component::standard_type`].
    pub type_name: String,
    /// Its class's figures for that type. A size that has none takes a ball valve's.
    pub sizes: Arc<[ComponentSize]>,
    /// These three are the diagram's own figures, which override the class's.
    pub length: Option<f64>,
    pub diameter: Option<f64>,
    pub weight: Option<f64>,
    /// With none, it may be anywhere.
    pub regions: Vec<Bounds>,
    pub access: Option<Access>,
    pub near: Option<Near>,
    pub attitude: Option<Attitude>,
    /// What each face is bolted to. Of each pair here, the side towards the tap or source comes first.
    pub mates: [FaceMate; 2],
    /// The straight pipe that it needs beyond each face.
    pub straight_runs: [f64; 2],
    /// Whether the flow through it is towards the tap or source.
    pub is_reversed: bool,
    /// That of the nozzle that it is bolted to, directly or in a chain. Otherwise it has its larger pipe's size.
    pub bolted_size: Option<PipeSize>,
}

/// The diagram's element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ComponentKind {
    Valve,
    Other,
}

/// The types that have a shape and a symbol of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ComponentType {
    Ball,
    Gate,
    Globe,
    Butterfly,
    Check,
    Strainer,
    Meter,
    Hose,
    Bellows,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaceMate {
    /// A mating flange on the pipe, or the pipe itself in a class with no flanges.
    Flange,
    Component,
    Nozzle,
}

/// A limit on the pipe between a component or a tie, and a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Near {
    /// Of the component's own branch, or of the tie's host.
    pub node: usize,
    /// 0 for what is bolted together.
    pub within: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attitude {
    Level,
    Upright,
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

/// The cylinder that holds a component with its gaskets, and whatever mating flanges it has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ComponentBody {
    pub diameter: f64,
    pub length: f64,
}

impl Component {
    /// A ball valve or its like, which may be anywhere and needs no access.
    pub fn new(kind: ComponentKind) -> Self {
        Self {
            kind,
            type_name: ComponentType::Ball.name().to_owned(),
            sizes: Arc::new([]),
            length: None,
            diameter: None,
            weight: None,
            regions: Vec::new(),
            access: None,
            near: None,
            attitude: None,
            mates: [FaceMate::Flange; 2],
            straight_runs: [0.0; 2],
            is_reversed: false,
            bolted_size: None,
        }
    }

    /// `None` for a type of the yard's own.
    pub fn standard_type(&self) -> Option<ComponentType> {
        ComponentType::named(&self.type_name)
    }

    pub fn has_handle(&self) -> bool {
        self.kind == ComponentKind::Valve && self.standard_type() != Some(ComponentType::Check)
    }

    /// Whether it must be within reach of a floor, where the diagram has any.
    pub fn needs_a_floor(&self) -> bool {
        self.has_handle() && self.regions.is_empty() && self.near.is_none()
    }

    pub fn is_bolted(&self, side: usize) -> bool {
        self.mates[side] != FaceMate::Flange
    }

    pub fn listed(&self, size: &PipeSize) -> Option<&ComponentSize> {
        self.sizes.iter().find(|row| size.catalogue.is_some_and(|size| size.dn == row.dn))
    }

    pub fn face_to_face(&self, size: &PipeSize) -> f64 {
        let of_ball_valve = || size.catalogue.map_or(4.0 * size.radius, |size| size.valve);
        self.length.or_else(|| Some(self.listed(size)?.length)).unwrap_or_else(of_ball_valve)
    }

    /// From its centre to each end of its body. Two components that are bolted together share one gasket.
    pub fn takeouts(&self, size: &PipeSize) -> [f64; 2] {
        let (flange, gasket) = size.catalogue.map_or((0.0, 0.0), |size| (size.flange_length, size.gasket));
        let face = self.face_to_face(size) / 2.0;
        self.mates.map(|mate| match mate {
            FaceMate::Flange => face + (flange + gasket),
            FaceMate::Component => face + gasket / 2.0,
            FaceMate::Nozzle => face + gasket,
        })
    }

    pub fn body(&self, size: &PipeSize) -> ComponentBody {
        let has_flanges = self.mates.contains(&FaceMate::Flange) && size.has_flanges();
        let least = if has_flanges { size.flange_diameter() } else { 2.0 * size.radius };
        let own = self.diameter.or_else(|| self.listed(size)?.diameter);
        let diameter = own.map_or(size.flange_diameter(), |own| own.max(least));
        ComponentBody { diameter, length: self.takeouts(size).iter().sum() }
    }

    /// Without its mating flanges.
    pub fn kilograms(&self, size: &PipeSize) -> Option<f64> {
        let is_ball_valve = self.standard_type() == Some(ComponentType::Ball);
        let of_ball_valve = || size.catalogue.filter(|_| is_ball_valve)?.valve_weight;
        self.weight.or_else(|| self.listed(size)?.weight).or_else(of_ball_valve)
    }
}

impl ComponentKind {
    pub const ALL: [Self; 2] = [Self::Valve, Self::Other];

    /// The spelling in files and messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Valve => "valve",
            Self::Other => "component",
        }
    }
}

impl ComponentType {
    pub const ALL: [Self; 9] = [
        Self::Ball,
        Self::Gate,
        Self::Globe,
        Self::Butterfly,
        Self::Check,
        Self::Strainer,
        Self::Meter,
        Self::Hose,
        Self::Bellows,
    ];

    pub fn name(self) -> &'static str {
        ["ball", "gate", "globe", "butterfly", "check", "strainer", "meter", "hose", "bellows"][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|known| known.name() == name)
    }
}

impl Attitude {
    pub const ALL: [Self; 2] = [Self::Level, Self::Upright];

    pub fn name(self) -> &'static str {
        ["level", "upright"][self as usize]
    }
}
