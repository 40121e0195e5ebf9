//! Why some pipe is not routed.

use crate::space::Point;

/// Why one or more branches, or terminals of theirs, are unrouted.
#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    pub kind: ExplanationKind,
    /// The branches left unrouted, wholly or in part, for this reason.
    pub unrouted: Vec<String>,
    /// The ids of the nodes, branches, mains, obstacles and parts at fault.
    pub culprits: Vec<String>,
    /// Whether this proves that no complete layout exists.
    pub proved: bool,
    pub at: Option<Point>,
    pub found: Option<f64>,
    pub needed: Option<f64>,
    /// The cause in a sentence, with the ids, coordinates and distances.
    pub message: String,
    /// A change that would help.
    pub advice: String,
}

/// Makes the enum, and each kind's stable keyword for scripts.
macro_rules! kinds {
    ($($kind:ident = $keyword:literal,)*) => {
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum ExplanationKind {
            $($kind,)*
            /// From another program's pipe spec.
            Other(String),
        }

        impl ExplanationKind {
            pub fn name(&self) -> &str {
                match self {
                    $(Self::$kind => $keyword,)*
                    Self::Other(keyword) => keyword,
                }
            }

            pub fn named(keyword: &str) -> Self {
                match keyword {
                    $($keyword => Self::$kind,)*
                    other => Self::Other(other.to_owned()),
                }
            }
        }
    };
}

kinds! {
    OutsideSpace = "outside-space",
    LargerThanMain = "larger-than-main",
    TerminalInSolid = "terminal-in-solid",
    DrainRises = "drain-rises",
    TooLittleFall = "too-little-fall",
    TerminalNearSteel = "terminal-near-steel",
    TerminalNearMain = "terminal-near-main",
    TerminalInKeepOut = "terminal-in-keep-out",
    TerminalsTooClose = "terminals-too-close",
    RegionFilled = "region-filled",
    WaypointBlocked = "waypoint-blocked",
    WalledOff = "walled-off",
    NoTap = "no-tap",
    AccessBlocked = "access-blocked",
    NoRoom = "no-room",
    NoTie = "no-tie",
    Pocket = "pocket",
    CompetingBranches = "competing-branches",
    NoRoute = "no-route",
    NoRouteOnGrids = "no-route-on-grids",
    SolverFailed = "solver-failed",
    LockedRouteInvalid = "locked-route-invalid",
    Stopped = "stopped",
    RejectedByVerifier = "rejected-by-verifier",
}

impl Explanation {
    /// It blames nothing and proves nothing yet, and [`Self::say`] finishes it.
    pub fn new<'a>(kind: ExplanationKind, unrouted: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            kind,
            unrouted: unrouted.into_iter().map(str::to_owned).collect(),
            culprits: Vec::new(),
            proved: false,
            at: None,
            found: None,
            needed: None,
            message: String::new(),
            advice: String::new(),
        }
    }

    /// Each culprit is listed once.
    pub fn blaming<'a>(mut self, culprits: impl IntoIterator<Item = &'a str>) -> Self {
        for culprit in culprits {
            if !self.culprits.iter().any(|known| known == culprit) {
                self.culprits.push(culprit.to_owned());
            }
        }
        self
    }

    pub fn proved(self, proved: bool) -> Self {
        Self { proved, ..self }
    }

    pub fn at(self, at: impl Into<Option<Point>>) -> Self {
        Self { at: at.into(), ..self }
    }

    /// They are stated to a thousandth of a millimetre.
    pub fn distances(self, found: f64, needed: f64) -> Self {
        let [found, needed] = [found, needed].map(|length| Some((length * 1e3).round() / 1e3 + 0.0));
        Self { found, needed, ..self }
    }

    pub fn say(self, message: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { message: message.into(), advice: advice.into(), ..self }
    }
}
