//! Fittings at any angle and between any sizes, as the `yard` profile has them.

use crate::component::Component;
use crate::diagram::Branch;
use crate::end::Nozzle;
use crate::rules::{ANGLE_TOLERANCE, Outlets, Rules};
use crate::size::PipeSize;
use crate::space::Point;
use crate::vector::{Vector, along, degrees_between, dot, reversed};

/// A cut pipe that is shorter than this is no pipe: the two fittings meet.
pub const NO_CUT: f64 = 0.02;

/// A straight, as the fitting at one of its ends sees it.
#[derive(Clone, Copy, Debug)]
pub struct Arm<'a> {
    /// A unit vector, away from the fitting.
    pub way: Vector,
    /// The size of the pipe next to the fitting.
    pub size: &'a PipeSize,
}

#[derive(Clone, Copy, Debug)]
pub enum Fitting<'a> {
    /// One arm. Its takeout holds its flange, and the reducers to its pipe's size.
    Nozzle(&'a Nozzle),
    /// One arm: the outlet of a tee in a straight of another branch, which has this size and unit direction.
    Tie {
        host: &'a Branch,
        size: &'a PipeSize,
        along: Vector,
    },
    /// One arm, off a stretch of main with this size and unit direction.
    Tap {
        main: &'a PipeSize,
        along: Vector,
    },
    /// Two arms. A turn of up to [`ANGLE_TOLERANCE`] is a plain weld, and takes no room.
    Elbow,
    /// Three arms: a straight run and an outlet.
    Tee,
    /// Two arms, of which the first leads to the tap or source.
    Component(&'a Component),
    Junction,
}

/// Where a fitting ends on one of its arms. If the arm's pipe is of another size, reducers follow at once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Port {
    /// From the fitting's centre.
    pub takeout: f64,
    pub size: PipeSize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reducer {
    pub large: PipeSize,
    pub small: PipeSize,
    pub length: f64,
}

impl PipeSize {
    /// Of its flanges, or of a component's body where it has none.
    pub fn flange_diameter(&self) -> f64 {
        self.catalogue.map_or(3.0 * self.radius, |size| size.flange_diameter)
    }

    /// Centre to end, on the run of a square tee.
    pub fn tee_takeout(&self) -> f64 {
        self.catalogue.map_or(2.0 * self.radius, |size| size.tee)
    }
}

/// Which of a tee's three arms is its outlet: the one beside the two that are most nearly in line.
pub fn tee_outlet(ways: [Vector; 3]) -> usize {
    let spread = |outlet: &usize| dot(ways[(outlet + 1) % 3], ways[(outlet + 2) % 3]);
    (0..3).min_by(|a, b| spread(a).total_cmp(&spread(b))).unwrap_or_default()
}

fn is_near(degrees: f64, nominal: f64) -> bool {
    (degrees - nominal).abs() <= ANGLE_TOLERANCE
}

impl Rules {
    /// How far two fittings may overlap, and still meet.
    pub fn overlap(&self) -> f64 {
        self.forgiven_overlap.max(NO_CUT)
    }

    /// Rule 21: whether an outlet is welded onto its run, which then has no tee.
    pub fn is_olet(&self, run: &PipeSize, outlet: &PipeSize) -> bool {
        let are_listed = run.catalogue.is_some() && outlet.catalogue.is_some();
        self.outlets == Outlets::Catalogue && are_listed && 2.0 * outlet.radius <= run.radius
    }

    /// The arm that is an olet, if these three make one.
    pub fn olet_among(&self, arms: &[Arm]) -> Option<usize> {
        let &[a, b, c] = arms else { return None };
        let outlet = tee_outlet([a.way, b.way, c.way]);
        arms.iter().any(|run| self.is_olet(run.size, arms[outlet].size)).then_some(outlet)
    }

    /// Centre to end, for a turn of so many degrees. Near 45° and 90° it is the standard elbow's, and otherwise
    /// that of an elbow cut down. The arc's radius is the takeout over the tangent of half the turn.
    pub fn elbow_takeout(&self, size: &PipeSize, turn: f64) -> f64 {
        let square = size.catalogue.map_or(self.elbow_radius.unwrap_or(2.0 * size.radius), |size| size.elbow);
        let cut_down = |turn: f64| square * (turn.to_radians() / 2.0).tan();
        match size.catalogue {
            _ if turn <= ANGLE_TOLERANCE => 0.0,
            _ if turn >= 90.0 - ANGLE_TOLERANCE => square,
            Some(size) if is_near(turn, 45.0) => size.elbow_45,
            None if is_near(turn, 45.0) => cut_down(45.0),
            _ => cut_down(turn),
        }
    }
}

impl Branch {
    /// A fitting's port on each of its arms, in their order.
    pub fn ports(&self, rules: &Rules, fitting: Fitting, arms: &[Arm]) -> Vec<Port> {
        let sizes = arms.iter().map(|arm| arm.size);
        let Some(&largest) = sizes.max_by(|a, b| a.radius.total_cmp(&b.radius)) else { return Vec::new() };
        let alike = |takeout: f64| vec![Port { takeout, size: largest }; arms.len()];
        match (fitting, arms) {
            (Fitting::Nozzle(nozzle), _) => {
                vec![Port { takeout: self.nozzle_takeout(nozzle), size: nozzle.size }; arms.len()]
            }
            (Fitting::Tie { host, size, along }, &[arm, ..]) => vec![host.tie_ports(rules, size, along, arm)[2]],
            (Fitting::Tap { main, along }, [arm, ..]) => {
                alike(tap_takeout(main, &largest, degrees_between(along, arm.way)))
            }
            (Fitting::Elbow, [one, other]) => {
                alike(rules.elbow_takeout(&largest, 180.0 - degrees_between(one.way, other.way)))
            }
            (Fitting::Tee, &[a, b, c]) => self.tee_ports(rules, &largest, [a, b, c]).to_vec(),
            (Fitting::Component(component), _) => {
                let size = component.bolted_size.unwrap_or(largest);
                let takeouts = component.takeouts(&size);
                (0..arms.len()).map(|arm| Port { takeout: takeouts[arm.min(1)], size }).collect()
            }
            _ => alike(largest.tee_takeout()),
        }
    }

    /// From a nozzle to where its pipe starts.
    pub fn nozzle_takeout(&self, nozzle: &Nozzle) -> f64 {
        nozzle.flange_takeout() + nozzle.bore.map_or(0.0, |bore| self.reducers_length(&bore, &nozzle.size))
    }

    /// The ends of the skew axis of a nozzle's eccentric reducer, from the nozzle outwards.
    pub fn eccentric_axis(&self, nozzle: &Nozzle) -> Option<[Point; 2]> {
        let facing = nozzle.facing.filter(|_| nozzle.flat.is_some())?;
        let mut far = along(nozzle.at, facing, self.nozzle_takeout(nozzle));
        far[2] += nozzle.eccentricity();
        Some([along(nozzle.at, facing, nozzle.flange_takeout()), far])
    }

    /// The tee that a tie makes in a straight of this branch: its ports backwards, onwards, and on the tied pipe.
    pub fn tie_ports(&self, rules: &Rules, size: &PipeSize, along: Vector, tied: Arm) -> [Port; 3] {
        self.tee_ports(rules, size, [Arm { way: reversed(along), size }, Arm { way: along, size }, tied])
    }

    /// A catalogue's tee has its largest size on the run. Its outlet is the listed one, or else reduces as far as one
    /// reducer would. A generic tee is made to measure, with each arm in its own size.
    fn tee_ports(&self, rules: &Rules, largest: &PipeSize, arms: [Arm; 3]) -> [Port; 3] {
        let outlet = tee_outlet(arms.map(|arm| arm.way));
        let branch = arms[outlet].size;
        if rules.is_olet(largest, branch) {
            let angle = degrees_between(arms[outlet].way, arms[(outlet + 1) % 3].way);
            let mut ports = [Port { takeout: slanted(branch.radius, 0.0, angle), size: *largest }; 3];
            ports[outlet] = Port { takeout: tap_takeout(largest, branch, angle), size: *branch };
            return ports;
        }
        let listed =
            self.class.tee_outlet(largest.catalogue, branch.catalogue).filter(|_| rules.outlets == Outlets::Catalogue);
        let port = |arm: usize| {
            let own = *arms[arm].size;
            let (size, square) = match (largest.catalogue, listed) {
                (_, Some(length)) if arm == outlet => (own, length),
                (Some(tee), _) if arm == outlet => (self.step_down(largest, &own), tee.tee),
                (Some(tee), _) => (*largest, tee.tee),
                (None, _) => (own, largest.radius + own.radius),
            };
            // A wye is longer on the two arms that make its sharp angle.
            let others = (0..3).filter(|&other| other != arm && (arm == outlet || other == outlet));
            let sharpest = others.map(|other| degrees_between(arms[arm].way, arms[other].way)).fold(90.0, f64::min);
            Port { takeout: slanted(square, largest.radius.min(square / 2.0), sharpest), size }
        };
        [0, 1, 2].map(port)
    }

    /// The size nearest to `small` that one reducer reaches from `large`.
    fn step_down(&self, large: &PipeSize, small: &PipeSize) -> PipeSize {
        let (Some(from), Some(to)) = (large.catalogue, small.catalogue) else { return *small };
        let between = self.class.sizes.iter().filter(|size| to.dn < size.dn && size.dn < from.dn);
        match between.clone().find(|size| size.dn >= from.reduces_to).or(between.clone().next_back()) {
            Some(&step) if to.dn < from.reduces_to => PipeSize::of_catalogue(step, small.insulation),
            _ => *small,
        }
    }

    /// The reducers between two sizes, from the larger down. There are none between equal sizes.
    pub fn reducers(&self, one: &PipeSize, other: &PipeSize) -> Vec<Reducer> {
        let (mut large, last) = if one.radius >= other.radius { (*one, other) } else { (*other, one) };
        let mut reducers = Vec::new();
        while !large.is_same_size(last) && reducers.len() <= self.class.sizes.len() {
            let small = self.step_down(&large, last);
            let length = large.catalogue.map_or(2.0 * large.radius, |size| size.reducer);
            reducers.push(Reducer { large, small, length });
            large = small;
        }
        reducers
    }

    pub fn reducers_length(&self, one: &PipeSize, other: &PipeSize) -> f64 {
        self.reducers(one, other).iter().fold(0.0, |sum, reducer| sum + reducer.length)
    }
}

/// From a run's axis to the weld of a branch that is set on it.
fn tap_takeout(run: &PipeSize, branch: &PipeSize, angle: f64) -> f64 {
    let height = branch.catalogue.map_or(branch.radius, |size| size.tap);
    slanted(run.radius + height, run.radius.min(branch.radius), angle)
}

/// The takeout of an arm that meets another pipe at `angle`, from its takeout when square. It grows until the
/// arm's wall has left the other's, and is that of the standard fitting near 45° and 90°.
fn slanted(square: f64, radius: f64, angle: f64) -> f64 {
    let angle = angle.min(180.0 - angle);
    let angle = [45.0, 90.0].into_iter().find(|&nominal| is_near(angle, nominal)).unwrap_or(angle.max(30.0));
    if angle == 90.0 { square } else { (square + radius * angle.to_radians().cos()) / angle.to_radians().sin() }
}
