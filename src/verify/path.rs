//! Centrelines: straights, and the arcs of elbows.

use wdp_model::{Bounds, Point};

use crate::geometry::{
    Approach, Line, Shape, TOLERANCE, box_gap, boxes_overlap, core_of, degrees_between, distance, dot, heading, moved,
    point_on, span_in,
};

/// How far a measured distance to an arc may be from the true one.
const ARC_ERROR: f64 = TOLERANCE / 10.0;

/// A part of the arc that rounds a corner.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arc {
    corner: Point,
    /// Unit steps from the corner: along its first straight, and square to that towards its second.
    legs: [Point; 2],
    radius: f64,
    /// How many radii from the corner the whole arc starts.
    lead: f64,
    /// From 0 on the first straight to the whole turn on the second.
    angles: [f64; 2],
    /// Whether it is a quarter circle between two axes, any part of which stays in its chord's box.
    is_axial: bool,
}

impl Arc {
    /// The quarter circle between two axis directions.
    pub fn rounding(corner: Point, legs: [Point; 2], radius: f64) -> Self {
        Self { corner, legs, radius, lead: 1.0, angles: [0.0, std::f64::consts::FRAC_PI_2], is_axial: true }
    }

    /// The arc that starts `takeout` from the corner along each of two unit vectors, which are not in line.
    pub fn turning(corner: Point, ways: [Point; 2], takeout: f64) -> Self {
        if ways.iter().all(|way| way.iter().filter(|&&part| part != 0.0).count() == 1) {
            return Self::rounding(corner, ways, takeout);
        }
        let turn = (180.0 - degrees_between(ways[0], ways[1])).to_radians();
        let across = heading([[0.0; 3], moved(ways[1], ways[0], -dot(ways[0], ways[1]))]);
        let lead = (turn / 2.0).tan();
        Self { corner, legs: [ways[0], across], radius: takeout / lead, lead, angles: [0.0, turn], is_axial: false }
    }

    fn point(&self, angle: f64) -> Point {
        let (sine, cosine) = angle.sin_cos();
        let abreast = moved(self.corner, self.legs[0], self.radius * (self.lead - sine));
        moved(abreast, self.legs[1], self.radius * (1.0 - cosine))
    }

    fn halves(&self) -> [Self; 2] {
        let middle = (self.angles[0] + self.angles[1]) / 2.0;
        [Self { angles: [self.angles[0], middle], ..*self }, Self { angles: [middle, self.angles[1]], ..*self }]
    }

    /// How far it strays from its chord.
    fn bulge(&self) -> f64 {
        self.radius * (1.0 - ((self.angles[1] - self.angles[0]) / 2.0).cos())
    }

    fn bounds_round(&self, chord: Line) -> Bounds {
        if self.is_axial { chord.bounds() } else { chord.bounds().grown(self.bulge()) }
    }

    /// Halves the arc until its chords settle the distance.
    fn close_in(&self, shape: &impl Shape, bounds: &Bounds, nearest: &mut Approach) {
        let chord = self.angles.map(|angle| self.point(angle));
        if box_gap(&self.bounds_round(chord), bounds) >= nearest.distance - ARC_ERROR {
            return;
        }
        let bulge = self.bulge();
        let found = shape.approach(chord, nearest.distance + bulge);
        if bulge <= ARC_ERROR {
            *nearest = nearest.nearer(found);
        } else if (found.distance - bulge).max(0.0) < nearest.distance - ARC_ERROR {
            let mut halves = self.halves();
            if distance(found.at, chord[1]) < distance(found.at, chord[0]) {
                halves.reverse();
            }
            halves.iter().for_each(|half| half.close_in(shape, bounds, nearest));
        }
    }
}

/// A stretch of centreline.
#[derive(Clone, Copy, Debug)]
pub(super) enum Path {
    Line(Line),
    Arc(Arc),
}

impl Path {
    pub fn ends(&self) -> Line {
        match self {
            Self::Line(line) => *line,
            Self::Arc(arc) => arc.angles.map(|angle| arc.point(angle)),
        }
    }

    /// The path less these lengths at its two ends. At least one point always remains.
    pub fn shortened(&self, by: [f64; 2]) -> Self {
        let remainder = |length: f64| {
            let first = (by[0] / length).clamp(0.0, 1.0);
            [first, (1.0 - by[1] / length).clamp(first, 1.0)]
        };
        match *self {
            _ if by[0] <= 0.0 && by[1] <= 0.0 => *self,
            Self::Line(line) => Self::Line(remainder(distance(line[0], line[1])).map(|kept| point_on(line, kept))),
            Self::Arc(arc) => {
                let turn = arc.angles[1] - arc.angles[0];
                Self::Arc(Arc { angles: remainder(turn * arc.radius).map(|kept| arc.angles[0] + kept * turn), ..arc })
            }
        }
    }

    /// The nearest approach to a shape, if it is under `within`.
    pub fn nearest(&self, shape: &impl Shape, within: f64) -> Option<Approach> {
        let nearest = match self {
            Self::Line(line) => shape.approach(*line, within),
            Self::Arc(arc) => {
                let mut nearest = Approach { distance: within, at: arc.corner };
                arc.close_in(shape, &shape.bounds(), &mut nearest);
                nearest
            }
        };
        (nearest.distance < within).then_some(nearest)
    }

    /// The path as lines, for pipes with no thickness, where only the side that they pass on matters.
    pub fn chords(&self) -> Vec<Line> {
        match self {
            Self::Arc(arc) if arc.angles[1] - arc.angles[0] > 0.03 => {
                arc.halves().iter().flat_map(|&half| Self::Arc(half).chords()).collect()
            }
            _ => vec![self.ends()],
        }
    }

    /// A point where the centreline itself does more than touch a box.
    pub fn entry_into(&self, bounds: &Bounds) -> Option<Point> {
        if !boxes_overlap(&self.bounds(), bounds) {
            return None;
        }
        let core = core_of(bounds);
        self.chords().into_iter().find_map(|line| span_in(line, &core).map(|[first, _]| point_on(line, first)))
    }
}

impl Shape for Path {
    fn bounds(&self) -> Bounds {
        match self {
            Self::Line(line) => line.bounds(),
            Self::Arc(arc) => arc.bounds_round(self.ends()),
        }
    }

    fn approach(&self, line: Line, within: f64) -> Approach {
        match self {
            Self::Line(ours) => ours.approach(line, within),
            Self::Arc(_) => match self.nearest(&line, within) {
                Some(ours) => Approach { distance: ours.distance, at: [ours.at, ours.at].approach(line, within).at },
                None => Approach { distance: within, at: line[0] },
            },
        }
    }
}
