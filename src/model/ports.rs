//! Fittings at any angle and between any sizes, as the `yard` profile has them.

use crate::component::Component;
use crate::diagram::Branch;
use crate::rules::{ANGLE_TOLERANCE, Rules};
use crate::size::PipeSize;
use crate::vector::{Vector, degrees_between, dot};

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
    /// A terminal or a source, of this size. It has one arm.
    Nozzle(&'a PipeSize),
    /// One arm, off a stretch of main with this size and unit direction.
    Tap {
        main: &'a PipeSize,
        along: Vector,
    },
    /// Two arms. A turn of up to [`ANGLE_TOLERANCE`] is a plain weld, and takes no room.
    Elbow,
    /// Three arms: a straight run and an outlet.
    Tee,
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
            (Fitting::Nozzle(&size), _) => vec![Port { takeout: 0.0, size }; arms.len()],
            (Fitting::Tap { main, along }, [arm, ..]) => {
                let height = largest.catalogue.map_or(largest.radius, |size| size.tap);
                let angle = degrees_between(along, arm.way);
                alike(slanted(main.radius + height, main.radius.min(largest.radius), angle))
            }
            (Fitting::Elbow, [one, other]) => {
                alike(rules.elbow_takeout(&largest, 180.0 - degrees_between(one.way, other.way)))
            }
            (Fitting::Tee, &[a, b, c]) => self.tee_ports(&largest, [a, b, c]),
            (Fitting::Component(component), _) => alike(component.body(&largest).length / 2.0),
            _ => alike(largest.tee_takeout()),
        }
    }

    /// A catalogue's tee has its largest size on the run, and reduces at the outlet as far as one reducer would.
    /// A generic tee is made to measure, with each arm in its own size.
    fn tee_ports(&self, largest: &PipeSize, arms: [Arm; 3]) -> Vec<Port> {
        let outlet = tee_outlet(arms.map(|arm| arm.way));
        let port = |arm: usize| {
            let own = *arms[arm].size;
            let (size, square) = match largest.catalogue {
                Some(tee) if arm == outlet => (self.step_down(largest, &own), tee.tee),
                Some(tee) => (*largest, tee.tee),
                None => (own, largest.radius + own.radius),
            };
            // A wye is longer on the two arms that make its sharp angle.
            let others = (0..3).filter(|&other| other != arm && (arm == outlet || other == outlet));
            let sharpest = others.map(|other| degrees_between(arms[arm].way, arms[other].way)).fold(90.0, f64::min);
            Port { takeout: slanted(square, largest.radius.min(square / 2.0), sharpest), size }
        };
        (0..3).map(port).collect()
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

/// The takeout of an arm that meets another pipe at `angle`, from its takeout when square. It grows until the
/// arm's wall has left the other's, and is that of the standard fitting near 45° and 90°.
fn slanted(square: f64, radius: f64, angle: f64) -> f64 {
    let angle = angle.min(180.0 - angle);
    let angle = [45.0, 90.0].into_iter().find(|&nominal| is_near(angle, nominal)).unwrap_or(angle.max(30.0));
    if angle == 90.0 { square } else { (square + radius * angle.to_radians().cos()) / angle.to_radians().sin() }
}
