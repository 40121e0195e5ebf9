//! The profiles, and the distances and allowances that a diagram sets.

use crate::globs::PartGlobs;
use crate::size::PipeSize;

/// Angles are met to this many degrees, which covers a drain's fall and a model's rounding.
pub const ANGLE_TOLERANCE: f64 = 3.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Profile {
    /// Rules 1 to 26: real pipe, in any direction and with its sizes.
    Yard,
    /// Rules 1 to 9: standard fittings that a fitter can weld.
    #[default]
    Buildable,
    /// Rules 1 to 6, as in the published model. Corners are sharp.
    Paper,
}

/// What a profile asks for. Code tests these values, and not which profile it has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProfileValues {
    pub name: &'static str,
    /// Rules 7 to 9: pipes meet only in standard fittings, and a branch keeps clear of itself and its main.
    pub has_fittings: bool,
    /// Rules 10 to 26, and all else that versions 2 and 3 of the diagram add.
    pub has_general_pipe: bool,
    /// The default of `min-straight`, in pipe radii.
    pub min_straight_radii: f64,
    /// The default of a drain's `fall`.
    pub fall: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rules {
    pub profile: Profile,
    pub clearance: f64,
    pub obstacle_clearance: f64,
    /// See [`Rules::min_straight_for`] for the default.
    pub min_straight: Option<f64>,
    /// See [`Rules::min_cut`] for the default.
    pub min_cut: Option<f64>,
    /// The centreline radius of generic elbows. See [`Rules::takeouts`] for the default.
    pub elbow_radius: Option<f64>,
    /// The length of pipe that one elbow is worth.
    pub bend_cost: f64,
    /// The same for a high or a low point.
    pub pocket_cost: f64,
    pub pricing: Pricing,
    pub outlets: Outlets,
    /// Fittings that overlap by no more than this meet. See [`Rules::overlap`].
    pub forgiven_overlap: f64,
    pub service_clearances: Vec<ServiceClearance>,
    pub through: Vec<Through>,
    pub within: Vec<Within>,
    pub supports: Option<Supports>,
    pub spools: SpoolLimits,
    /// The geometry's parts that are no obstacles.
    pub ignored: PartGlobs,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pricing {
    /// A metre costs the same in every size.
    #[default]
    Length,
    /// Rules 23 and 26: pipe, elbows and holes cost by their size, and length counts along the axes.
    Size,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Outlets {
    /// Every tee is as large as an equal one.
    #[default]
    Equal,
    /// Rule 21: true reducing tees, and olets.
    Catalogue,
}

/// Replaces the general clearance between two services, in either order. They may be the same.
#[derive(Clone, Debug, PartialEq)]
pub struct ServiceClearance {
    pub services: [String; 2],
    pub distance: f64,
}

/// The services that a rule or zone applies to; all of them when it names none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Services(pub Vec<String>);

/// Parts that pipe may pass through, in a hole cut for it. Of the rules that allow a hole, the cheapest applies.
#[derive(Clone, Debug, PartialEq)]
pub struct Through {
    pub parts: PartGlobs,
    pub services: Services,
    /// The longest way through a part.
    pub thickness: f64,
    /// The length of pipe that one hole is worth.
    pub cost: f64,
    /// The steel that is left between a hole and its part's edges, openings and other holes.
    pub edge: f64,
}

/// Hollow parts, which pipe may run inside. A part that is also named by a [`Through`] rule is hollow.
#[derive(Clone, Debug, PartialEq)]
pub struct Within {
    pub parts: PartGlobs,
    pub services: Services,
    /// Centreline inside a closed part costs this factor times its length, as in a cost zone.
    pub cost: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Supports {
    /// The parts that may carry an anchor.
    pub parts: PartGlobs,
    /// The longest support, from the pipe's outer surface.
    pub reach: f64,
    /// See [`Branch::span`](super::Branch::span) for the default.
    pub span: Option<f64>,
    /// The length of pipe that a support or a whole rack is worth.
    pub cost: f64,
    /// Of a rod or a rack's bar.
    pub thickness: f64,
}

/// What can be carried in as one piece.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpoolLimits {
    /// The sides of a box, longest first.
    pub size: [f64; 3],
    /// In kilograms.
    pub weight: Option<f64>,
    /// The extra length of a pipe that is trimmed on board.
    pub allowance: f64,
}

impl Default for SpoolLimits {
    fn default() -> Self {
        Self { size: [6000.0, 2000.0, 1000.0], weight: None, allowance: 100.0 }
    }
}

impl SpoolLimits {
    /// Leaves room for the allowance in the length.
    pub fn finished_size(&self) -> [f64; 3] {
        [self.size[0] - self.allowance, self.size[1], self.size[2]]
    }
}

impl Profile {
    pub const ALL: [Self; 3] = [Self::Yard, Self::Buildable, Self::Paper];

    pub fn values(self) -> ProfileValues {
        let (name, has_fittings, has_general_pipe, min_straight_radii, fall) = match self {
            Self::Yard => ("yard", true, true, 0.0, 0.02),
            Self::Buildable => ("buildable", true, false, 4.0, 0.0),
            Self::Paper => ("paper", false, false, 0.0, 0.0),
        };
        ProfileValues { name, has_fittings, has_general_pipe, min_straight_radii, fall }
    }

    pub fn name(self) -> &'static str {
        self.values().name
    }
}

impl Services {
    pub fn include(&self, service: Option<&str>) -> bool {
        self.0.is_empty() || self.0.iter().any(|named| Some(named.as_str()) == service)
    }
}

impl Rules {
    pub fn min_straight_for(&self, size: &PipeSize) -> f64 {
        self.min_straight.unwrap_or(self.profile.values().min_straight_radii * size.radius)
    }

    /// The shortest pipe that may be cut.
    pub fn min_cut(&self) -> f64 {
        self.min_cut.unwrap_or(if self.profile.values().has_general_pipe { 50.0 } else { 0.0 })
    }

    pub fn prices_by_size(&self) -> bool {
        self.pricing == Pricing::Size
    }

    /// Rule 26: the factor on the cost of pipe, elbows and holes of this size.
    pub fn weight(&self, size: &PipeSize) -> f64 {
        const UNIT_RADIUS: f64 = 25.0;
        const LEAST_WEIGHT: f64 = 0.5;
        let by_diameter = || (size.radius / UNIT_RADIUS).max(LEAST_WEIGHT);
        if self.prices_by_size() { size.catalogue.and_then(|size| size.price).unwrap_or_else(by_diameter) } else { 1.0 }
    }

    /// The most that any two services keep apart.
    pub fn widest_clearance(&self) -> f64 {
        self.service_clearances.iter().map(|rule| rule.distance).fold(self.clearance, f64::max)
    }

    /// The gap needed between the outer surfaces of pipes of two services.
    pub fn clearance_between(&self, one: Option<&str>, other: Option<&str>) -> f64 {
        self.service_clearance(one, other).map_or(self.clearance, |rule| rule.distance)
    }

    /// The rule that replaces the general clearance between two services, if there is one.
    pub fn service_clearance(&self, one: Option<&str>, other: Option<&str>) -> Option<&ServiceClearance> {
        let names = |rule: &&ServiceClearance| {
            let [first, second] = rule.services.each_ref().map(|service| Some(service.as_str()));
            (first, second) == (one, other) || (first, second) == (other, one)
        };
        self.service_clearances.iter().find(names)
    }
}
