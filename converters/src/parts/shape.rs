//! The solid form of each kind of part, in the part's own frame.
//!
//! A shape never reaches beyond the room that the rules keep free round the centreline, so a verified
//! layout's solids are clear of the steel whatever the real fittings look like.

use crate::model::Direction;

/// A fitting shorter than this many pipe radii can't be a proper solid, and is a ball instead.
const SHORTEST_FITTING: f64 = 1.01;

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// Centred on the origin, along x.
    Cylinder {
        length: f64,
        radius: f64,
    },
    /// An outline of `[x, radius]` points turned about x, with flat ends.
    Turned(Vec<[f64; 2]>),
    /// From `-takeout` on x round the corner at the origin to `takeout` on y.
    Elbow {
        takeout: f64,
        radius: f64,
    },
    /// The run lies on x and the outlet on y.
    Tee {
        takeout: f64,
        radius: f64,
    },
    /// A cube with a nozzle that widens from `neck` to `radius` at each port.
    Junction {
        half_side: f64,
        neck: f64,
        takeout: f64,
        radius: f64,
        ports: Vec<Direction>,
    },
    Ball {
        radius: f64,
    },
}

impl Shape {
    pub fn elbow(takeout: f64, radius: f64) -> Self {
        Self::Elbow { takeout, radius }.unless_cramped(takeout, radius)
    }

    pub fn tee(takeout: f64, radius: f64) -> Self {
        Self::Tee { takeout, radius }.unless_cramped(takeout, radius)
    }

    /// `room` is the radius that is free round the centreline.
    pub fn junction(takeout: f64, radius: f64, room: f64, mut ports: Vec<Direction>) -> Self {
        let half_side = (room / 3f64.sqrt()).min(0.7 * takeout);
        ports.sort_unstable();
        Self::Junction { half_side, neck: radius.min(0.9 * half_side), takeout, radius, ports }
            .unless_cramped(takeout, radius)
    }

    /// The waisted body of the valve symbol, between two flanges.
    pub fn valve(takeout: f64, radius: f64, room: f64) -> Self {
        let flange = room.min(1.4 * radius);
        let half = [[0.3, 0.62 * radius], [0.8, 0.95 * radius], [0.8, flange], [1.0, flange]];
        let side = |sign: f64| half.map(|[x, radius]| [sign * x * takeout, radius]);
        Self::Turned(side(-1.0).into_iter().rev().chain(side(1.0)).collect()).unless_cramped(10.0 * takeout, radius)
    }

    /// The stub from the main's axis, centred like a cylinder.
    pub fn tap(takeout: f64, radius: f64) -> Self {
        Self::Cylinder { length: takeout, radius }.unless_cramped(1000.0 * takeout, radius)
    }

    fn unless_cramped(self, length: f64, radius: f64) -> Self {
        if length >= SHORTEST_FITTING * radius { self } else { Self::Ball { radius } }
    }

    /// Equal for shapes that are the same to a step, so that an exporter can write each shape once.
    pub fn key(&self) -> Vec<i64> {
        let (variant, sizes) = match self {
            Self::Cylinder { length, radius } => (0, vec![*length, *radius]),
            Self::Turned(outline) => (1, outline.concat()),
            Self::Elbow { takeout, radius } => (2, vec![*takeout, *radius]),
            Self::Tee { takeout, radius } => (3, vec![*takeout, *radius]),
            Self::Junction { half_side, neck, takeout, radius, ports } => {
                let ports = ports.iter().map(|&port| f64::from(port as u8));
                (4, [*half_side, *neck, *takeout, *radius].into_iter().chain(ports).collect())
            }
            Self::Ball { radius } => (5, vec![*radius]),
        };
        let steps = sizes.into_iter().map(|size| (size * super::vector::STEPS_PER_MM).round() as i64);
        std::iter::once(variant).chain(steps).collect()
    }
}
