//! Shapes, exact distances and trees of pipe, which the converters and the solver share. The verifier has its own.

mod box_tree;
mod cuboid;
mod distance;
mod line;
mod partition;
mod points;
mod shape;
mod ticks;
mod tolerance;
mod tree;
mod triangle;

pub use box_tree::BoxTree;
pub use cuboid::Cuboid;
pub use distance::{
    larger, nearest_on_segment, nearest_on_triangle, point_segment, point_triangle, segment_segment, segment_triangle,
    smaller, unit_normal,
};
pub use line::{Line, Span};
pub use partition::Partition;
pub use points::{
    PointKey, UP, along_axes, are_within, bounds_of, clamped, gaps_between, holds, is_in_line, is_level, key_of,
    main_axis, plan_length, rounded, triangles_of_box,
};
pub use shape::Shape;
pub use ticks::{Spot, TICKS_PER_MM, Ticks, heading, manhattan, millimetres, moved, other_axes, point, spot, ticks};
pub use tolerance::*;
pub use tree::{Centreline, HostPipe, Joint, StraightKey, Takeoff, Tree};
pub use triangle::{cylinder_is_near, piercing, triangle_meets_box, triangle_shadow};
