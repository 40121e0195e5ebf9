//! Pipes, fittings and valves as a file has them, before it is known what joins what.

use wdp_model::vector::{Vector, along, cross, degrees_between, distance, dot, heading, length, minus, reversed};
use wdp_model::{ANGLE_TOLERANCE, Bounds, ComponentType, Point};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    Pipe,
    #[default]
    Fitting,
    Valve,
    /// A fitting that is a node of the diagram.
    Junction,
}

/// What a file says of an open end.
#[derive(Clone, Debug)]
pub struct Label {
    pub id: String,
    pub is_source: bool,
}

/// Where a component meets the next.
#[derive(Clone, Debug, Default)]
pub struct Mouth {
    pub at: Point,
    pub outwards: Vector,
    /// Of the pipe that belongs there, where that is known.
    pub radius: Option<f64>,
    /// A round face of the mesh, with its radius. It may just as well be a handwheel.
    pub face: Option<f64>,
    /// The number of its port, and of the port that this is linked to.
    pub port: Option<(u64, Option<u64>)>,
    pub is_inflow: Option<bool>,
    pub label: Option<Label>,
}

#[derive(Clone, Debug, Default)]
pub struct Component {
    /// Unique in its file, as a rule.
    pub id: String,
    pub name: String,
    /// What to call it in a message, with its file.
    pub title: String,
    pub kind: Kind,
    /// A valve's, where the file says.
    pub valve_type: Option<ComponentType>,
    pub mouths: Vec<Mouth>,
    /// The corners of a bent pipe, from its first mouth; or a fitting's centre, where it is stated.
    pub corners: Vec<Point>,
    /// Of its mesh.
    pub bounds: Option<Bounds>,
    pub line: Option<String>,
    pub service: Option<String>,
    pub class: Option<String>,
    /// Whether its size is a DN, where the file says.
    pub is_nominal: Option<bool>,
    pub insulation: f64,
}

/// Whether two unit vectors point opposite ways, to so many degrees.
pub fn are_opposed(one: Vector, other: Vector, degrees: f64) -> bool {
    degrees_between(one, reversed(other)) <= degrees
}

pub fn are_in_line(mouths: &[Mouth]) -> bool {
    matches!(mouths, [one, other] if are_opposed(one.outwards, other.outwards, ANGLE_TOLERANCE))
}

impl Mouth {
    /// How far a point is ahead of it, and how far from its axis.
    pub fn sees(&self, point: Point) -> (f64, f64) {
        let offset = minus(point, self.at);
        (dot(offset, self.outwards), length(cross(offset, self.outwards)))
    }

    pub fn size(&self) -> f64 {
        self.radius.or(self.face).unwrap_or(0.0)
    }
}

/// The point nearest to all the mouths' axes; `None` if they are parallel.
pub fn meeting_point(mouths: &[&Mouth]) -> Option<Point> {
    let origin = mouths.first()?.at;
    let (mut rows, mut sums) = ([[0.0; 3]; 3], [0.0; 3]);
    for mouth in mouths {
        for axis in 0..3 {
            let mut row = mouth.outwards.map(|part| -part * mouth.outwards[axis]);
            row[axis] += 1.0;
            rows[axis] = along(rows[axis], row, 1.0);
            sums[axis] += dot(row, minus(mouth.at, origin));
        }
    }
    let determinant = dot(rows[0], cross(rows[1], rows[2]));
    let columns = [cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1])];
    let solved = (0..3).fold(origin, |point, axis| along(point, columns[axis], sums[axis] / determinant));
    (determinant > 0.1_f64.to_radians().powi(2) * mouths.len() as f64).then_some(solved)
}

impl Component {
    /// Of a pipe, from its first mouth to its second.
    pub fn path(&self) -> Vec<Point> {
        self.mouths
            .iter()
            .take(1)
            .map(|mouth| mouth.at)
            .chain(self.corners.iter().copied())
            .chain(self.mouths.get(1).map(|mouth| mouth.at))
            .collect()
    }

    pub fn cut_length(&self) -> f64 {
        self.path().windows(2).map(|ends| distance(ends[0], ends[1])).sum()
    }

    /// Makes it a pipe along this path.
    pub fn lay_along(&mut self, path: &[Point], radius: f64) {
        let last = path.len() - 1;
        let mouth = |end: usize, next: usize| Mouth {
            at: path[end],
            outwards: heading(path[next], path[end]),
            radius: Some(radius),
            ..Mouth::default()
        };
        (self.mouths, self.corners) = (vec![mouth(0, 1), mouth(last, last - 1)], path[1..last].to_vec());
    }
}
