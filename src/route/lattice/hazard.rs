//! A shape that a centreline must keep a distance from.

use wdp_geometry::{
    Cuboid, Spot, TICK_ROUNDING, Ticks, millimetres, point, segment_segment, spot, ticks, triangle_meets_box,
    triangle_shadow,
};
use wdp_model::{Direction, PipeSize, Point};

use crate::steel::on_grid::{Bend, Stretch, stretch_in_ticks};

#[derive(Clone, Copy, Debug)]
pub struct Hazard {
    /// The shape, or the box round a sloping one.
    pub cuboid: Cuboid,
    /// A sloping stretch of a main.
    pub slope: Option<[Point; 2]>,
    pub distance: Ticks,
}

impl Hazard {
    pub fn new(cuboid: Cuboid, distance: Ticks) -> Self {
        Self { cuboid, slope: None, distance }
    }

    pub fn of_pipe(ends: [Point; 2], size: &PipeSize) -> Self {
        let cuboid = Cuboid::spanning(spot(ends[0]), spot(ends[1]));
        let slopes = (0..3).all(|axis| cuboid.side(axis) != cuboid.span());
        Self { cuboid, slope: slopes.then_some(ends), distance: ticks(size.outer_radius()) }
    }

    pub fn reach(&self) -> Cuboid {
        self.cuboid.grown(self.distance)
    }

    fn limit(&self) -> f64 {
        millimetres(self.distance - TICK_ROUNDING)
    }

    /// The stretch of the line along `axis` through `through` that is too near.
    pub fn shadow(&self, through: Spot, axis: usize) -> Option<Stretch> {
        let boxed = self.cuboid.shadow(through, axis, self.distance)?;
        let Some([from, to]) = self.slope else { return Some(boxed) };
        triangle_shadow(&[from, to, to], point(through), axis, self.limit()).map(stretch_in_ticks)
    }

    /// How far a straight can go from `from` before it is too near.
    pub fn free_length(&self, from: Spot, heading: Direction) -> Option<Ticks> {
        let (low, high) = self.shadow(from, heading.axis())?;
        let start = from[heading.axis()];
        let (near, far) = if heading.is_positive() { (low - start, high - start) } else { (start - high, start - low) };
        (far > 0).then_some(near.max(0))
    }

    /// The distance to a straight or a point.
    pub fn distance_to(&self, straight: &Cuboid) -> Ticks {
        match self.slope {
            Some(slope) => ticks(segment_segment(slope, [point(straight.min), point(straight.max)])),
            None => self.cuboid.distance(straight) as Ticks,
        }
    }

    /// Whether any point of the box is too near. Near the box's edges, a sloping main may be refused early.
    pub fn is_too_near(&self, cuboid: &Cuboid) -> bool {
        self.cuboid.is_too_near(cuboid, self.distance)
            && self.slope.is_none_or(|[from, to]| {
                triangle_meets_box(&[from, to, to], &cuboid.grown(self.distance - TICK_ROUNDING).bounds())
            })
    }

    pub fn is_too_near_bend(&self, bend: &Bend) -> bool {
        match self.slope {
            Some([from, to]) => bend.is_too_near_triangle(&[from, to, to], self.limit()),
            None => bend.is_too_near_box(&self.cuboid.bounds(), self.limit()),
        }
    }
}
