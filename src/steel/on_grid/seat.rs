//! The straight at a terminal, which need not keep its distance from the steel that the terminal sits on.
//!
//! A seat is a face that is square to the straight and within two gaps of the terminal, and that the straight
//! pierces no more than 5 mm out. Routes count on a seat only where that is sure, and proofs wherever it may be.

use wdp_geometry::{
    Cuboid, HAIR, PROOF_MARGIN, SEAT_DEPTH, Spot, Ticks, millimetres, moved, other_axes, point, point_triangle, ticks,
    unit_normal,
};
use wdp_model::vector::{along, dot, minus};
use wdp_model::{Bounds, Direction, Triangle};

use super::arc::Bend;
use super::item::{Item, Shape, block_gap};

/// The most, in degrees, that a seat's normal leans from the straight.
const MOST_LEAN: f64 = 45.0;
/// A straight is clear of every seat this many gaps from its terminal: a little over 3 √2.
pub const GAPS_TO_CLEAR_A_SEAT: Ticks = 5;

/// A line out of a terminal, and the distance that its pipe must keep from steel.
#[derive(Clone, Copy)]
pub struct Exit {
    pub at: Spot,
    pub heading: Direction,
    pub gap: Ticks,
}

/// What a face or a block is to a terminal's straight.
#[derive(PartialEq)]
pub enum Role {
    Seat,
    /// A seat only to a straight that ends before it, this many millimetres out.
    Ahead(f64),
    Obstacle,
}

/// Which way a case on the rule's edge is decided.
#[derive(Clone, Copy, PartialEq)]
pub enum Doubt {
    AgainstSeat,
    ForSeat,
}

impl Exit {
    pub fn straight(&self, length: Ticks) -> Bounds {
        Cuboid::spanning(self.at, moved(self.at, self.heading, length)).grown(self.gap + HAIR).bounds()
    }

    /// From where to where the straight would be too near the item, unless that is all within the exempt last gap.
    pub fn clash(&self, item: &Item, gap: Ticks) -> Option<(Ticks, Ticks)> {
        let axis = self.heading.axis();
        let (low, high) =
            item.shadow(self.at, axis, gap).map(|(low, high)| (low - self.at[axis], high - self.at[axis]))?;
        let (near, far) = if self.heading.is_positive() { (low, high) } else { (-high, -low) };
        let exempt = match item.shape {
            Shape::Facet(facet) => self.gap.max(HAIR) + ticks(2.0 * facet.slack),
            Shape::Block(block) => block_gap(self.gap, &Cuboid::from_bounds(block)),
        };
        (far > exempt).then_some((near.max(0), far))
    }

    /// Whether the item is a seat, which the elbow at the end of the straight may be near too.
    pub(super) fn excuses_bend(&self, item: &Item, bend: &Bend) -> bool {
        let is_over_the_face = |block: &Bounds| {
            let reach = bend.bounds().grown(millimetres(self.gap));
            let spans = |axis: usize| block.min[axis] <= reach.min[axis] && reach.max[axis] <= block.max[axis];
            other_axes(self.heading.axis()).into_iter().all(spans)
        };
        self.role(item, Doubt::AgainstSeat) == Role::Seat
            && !matches!(item.shape, Shape::Block(block) if !is_over_the_face(block))
    }

    pub fn role(&self, item: &Item, doubt: Doubt) -> Role {
        match item.shape {
            // A pipe with no thickness may touch steel, and so has nothing to be excused.
            _ if self.gap <= if doubt == Doubt::ForSeat { 0 } else { HAIR } => Role::Obstacle,
            Shape::Facet(facet) => self.role_of_facet(facet, doubt),
            Shape::Block(block) => self.role_of_block(block, doubt),
        }
    }

    fn role_of_facet(&self, facet: &Triangle, doubt: Doubt) -> Role {
        let (at, way) = (point(self.at), self.heading.vector());
        let (margin, lean, rim) = match doubt {
            Doubt::ForSeat => (PROOF_MARGIN + 2.0 * facet.slack, MOST_LEAN + 0.02, 1e-9),
            Doubt::AgainstSeat => (0.0, MOST_LEAN + 0.005, millimetres(HAIR)),
        };
        let is_near = point_triangle(at, &facet.corners) <= 2.0 * millimetres(self.gap) + margin;
        let is_square = |normal: &[f64; 3]| dot(*normal, way).abs() >= lean.to_radians().cos();
        let Some(normal) = unit_normal(&facet.corners).filter(|normal| is_near && is_square(normal)) else {
            return Role::Obstacle;
        };
        let depth = dot(minus(facet.corners[0], at), normal) / dot(way, normal);
        let is_pierced = depth > SEAT_DEPTH + margin && point_triangle(along(at, way, depth), &facet.corners) <= rim;
        if is_pierced { Role::Ahead(depth) } else { Role::Seat }
    }

    fn role_of_block(&self, block: &Bounds, doubt: Doubt) -> Role {
        let (at, axis, gap) = (point(self.at), self.heading.axis(), millimetres(self.gap));
        let depths = [block.min, block.max].map(|corner| (corner[axis] - at[axis]) * self.heading.vector()[axis]);
        let (enters, leaves) = (depths[0].min(depths[1]), depths[0].max(depths[1]));
        let [u, v] =
            other_axes(axis).map(|across| (at[across] - block.min[across]).min(block.max[across] - at[across]));
        // The block's other faces are no seats.
        let clears_sides = leaves <= gap && u.min(v).hypot(gap - leaves) >= gap;
        match doubt {
            _ if u.min(v) < 0.0 => Role::Obstacle,
            Doubt::AgainstSeat if leaves <= SEAT_DEPTH && clears_sides => Role::Seat,
            Doubt::ForSeat if leaves <= SEAT_DEPTH + PROOF_MARGIN => Role::Seat,
            Doubt::ForSeat if (0.0..=2.0 * gap + PROOF_MARGIN).contains(&enters) => Role::Ahead(enters),
            _ => Role::Obstacle,
        }
    }
}
