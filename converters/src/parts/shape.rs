//! The solid form of each kind of part, in the part's own frame.
//!
//! A shape keeps to the room that the rules leave free round the centreline and a valve's body, so a verified
//! layout's solids are clear of the steel whatever the real fittings look like.

use wdp_geometry::TICKS_PER_MM;
use wdp_model::vector::{Vector, along, distance, heading};
use wdp_model::{Direction, OrderBy, Point};

use super::frame::Frame;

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
    /// A cone that is centred on the origin, along x. The centre of its second end is `rise` further along y.
    Eccentric {
        length: f64,
        radii: [f64; 2],
        rise: f64,
    },
    /// From `-takeout` on x round the corner at the origin, turning towards y by so many degrees.
    Elbow {
        takeout: f64,
        radius: f64,
        turn: f64,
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
    /// Solids that overlap: limbs, and the radius of a ball at the origin.
    Joined {
        ball: Option<f64>,
        limbs: Vec<Limb>,
    },
}

/// An outline of `[distance, radius]` points, turned about a unit vector from the origin.
#[derive(Clone, Debug, PartialEq)]
pub struct Limb {
    pub way: Vector,
    pub outline: Vec<[f64; 2]>,
}

/// The centreline radius of an elbow that turns by so many degrees.
pub fn bend_radius(takeout: f64, turn: f64) -> f64 {
    if turn == 90.0 { takeout } else { takeout / (turn.to_radians() / 2.0).tan() }
}

impl Shape {
    /// A cylinder between two points, and its frame.
    pub fn rod([from, to]: [Point; 2], radius: f64) -> (Self, Frame) {
        let (length, way) = (distance(from, to), heading(from, to));
        (Self::Cylinder { length, radius }, Frame::along(along(from, way, length / 2.0), way))
    }

    pub fn elbow(takeout: f64, radius: f64, turn: f64) -> Self {
        Self::Elbow { takeout, radius, turn }.unless_cramped(bend_radius(takeout, turn), radius)
    }

    pub fn tee(takeout: f64, radius: f64) -> Self {
        Self::Tee { takeout, radius }.unless_cramped(takeout, radius)
    }

    /// `room` is the radius that is free round the centreline.
    pub fn junction(takeout: f64, radius: f64, room: f64, mut ports: Vec<Direction>) -> Self {
        let half_side = (room / 3f64.sqrt()).min(0.7 * takeout);
        ports.order_by(Ord::cmp);
        Self::Junction { half_side, neck: radius.min(0.9 * half_side), takeout, radius, ports }
            .unless_cramped(takeout, radius)
    }

    /// The waisted body of the valve symbol, between two collars of radius `rim`.
    pub fn valve(takeout: f64, radius: f64, rim: f64) -> Self {
        Self::mirrored(takeout, [[0.3, 0.62 * radius], [0.8, 0.95 * radius], [0.8, rim], [1.0, rim]])
            .unless_cramped(10.0 * takeout, radius)
    }

    /// A turned shape with the same outline on both sides. Distances in `half` are shares of the takeout.
    fn mirrored<const N: usize>(takeout: f64, half: [[f64; 2]; N]) -> Self {
        let side = |sign: f64| half.map(|[x, radius]| [sign * x * takeout, radius]);
        Self::Turned(side(-1.0).into_iter().rev().chain(side(1.0)).collect())
    }

    /// The stub from the main's axis, centred like a cylinder.
    pub fn tap(takeout: f64, radius: f64) -> Self {
        Self::Cylinder { length: takeout, radius }.unless_cramped(1000.0 * takeout, radius)
    }

    fn unless_cramped(self, length: f64, radius: f64) -> Self {
        if length >= SHORTEST_FITTING * radius { self } else { Self::Ball { radius } }
    }

    /// The shapes that make this one, each a single solid.
    pub fn solids(&self) -> Vec<Self> {
        let Self::Joined { ball, limbs } = self else { return vec![self.clone()] };
        let limbs = limbs.iter().map(|limb| Self::Joined { ball: None, limbs: vec![limb.clone()] });
        limbs.chain(ball.map(|radius| Self::Ball { radius })).collect()
    }

    /// Equal for shapes that are the same to a step, so that an exporter can write each shape once.
    pub fn key(&self) -> Vec<i64> {
        let (variant, sizes) = match self {
            Self::Cylinder { length, radius } => (0, vec![*length, *radius]),
            Self::Turned(outline) => (1, outline.concat()),
            Self::Elbow { takeout, radius, turn: 90.0 } => (2, vec![*takeout, *radius]),
            Self::Elbow { takeout, radius, turn } => (2, vec![*takeout, *radius, *turn]),
            Self::Tee { takeout, radius } => (3, vec![*takeout, *radius]),
            Self::Junction { half_side, neck, takeout, radius, ports } => {
                let ports = ports.iter().map(|&port| f64::from(port as u8));
                (4, [*half_side, *neck, *takeout, *radius].into_iter().chain(ports).collect())
            }
            Self::Ball { radius } => (5, vec![*radius]),
            Self::Eccentric { length, radii, rise } => (7, vec![*length, radii[0], radii[1], *rise]),
            Self::Joined { ball, limbs } => {
                let of_limb =
                    |limb: &Limb| [&limb.way[..], &[limb.outline.len() as f64], &limb.outline.concat()].concat();
                (6, limbs.iter().flat_map(of_limb).chain(*ball).collect())
            }
        };
        let steps = sizes.into_iter().map(|size| (size * TICKS_PER_MM).round() as i64);
        std::iter::once(variant).chain(steps).collect()
    }
}
