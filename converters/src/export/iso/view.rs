//! Lays a skeleton on paper: in proportion but not to scale, and from the side where it is least tangled.

use wdp_model::vector::{Vector, length};

use super::plane::{Rect, Stroke, Xy, crossing, gap_at_ends, xy};
use super::skeleton::{Leg, Skeleton};

const COS_30: f64 = 0.866_025_403_784_438_6;
/// A heading with less than this on an axis, such as a drain's fall, is drawn as if it had none.
const LEAST_SKEW: f64 = 0.1;
/// The sine of the angle on paper between a skew and every axis.
const CLEARLY_SKEW: f64 = 0.3;
/// A leg's length on paper is one of these times the root of its true length.
const SCALES: [f64; 6] = [1.3, 1.0, 0.75, 0.5, 0.3, 0.0];
/// Legs nearer than this leave no room for their labels,
const ROOMY: f64 = 22.0;
/// and nearer than this they seem to be joined.
const TOUCHING: f64 = 4.0;
const MOST_ZOOM: f64 = 2.6;
/// Symbols grow by no more than this, and nor does a leg that is all symbols.
pub const MOST_SYMBOL_ZOOM: f64 = 1.25;
/// Sheets are seen from the same side, unless another is this much less tangled.
const TURNING_PRICE: f64 = 0.7;

/// The number of quarter turns about the vertical.
#[derive(Clone, Copy)]
pub struct View(usize);

pub struct Figure {
    pub view: View,
    /// For each node.
    pub places: Vec<Xy>,
    /// Whether no end of a leg seems to touch another leg.
    pub is_clear: bool,
}

/// What a leg's symbols need.
#[derive(Clone, Copy)]
pub struct Room {
    pub least: f64,
    /// Whether it has no pipe to stretch.
    pub is_rigid: bool,
}

impl View {
    fn turned(self, [x, y, z]: Vector) -> Vector {
        [[x, y, z], [-y, x, z], [-x, -y, z], [y, -x, z]][self.0]
    }

    pub fn project(self, vector: Vector) -> Xy {
        let [x, y, z] = self.turned(vector);
        xy(COS_30 * (x + y), 0.5 * (x - y) - z)
    }

    pub fn axes(self) -> [Xy; 3] {
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(|axis| self.project(axis))
    }

    pub fn nearness(self, point: Vector) -> f64 {
        let [x, y, z] = self.turned(point);
        x - y + z
    }

    /// The parts of a heading along the axes, on paper. Their sum is a unit vector, and a skew's looks like no axis.
    pub fn sides(self, way: Vector) -> Vec<Xy> {
        let own = self.axes().into_iter().zip(way).filter(|(_, part)| part.abs() >= LEAST_SKEW);
        let plain: Vec<Xy> = own.map(|(axis, part)| axis * part.abs().max(0.5).copysign(part)).collect();
        let with_first = |factor: f64| {
            let sides: Vec<Xy> = plain.iter().zip([factor, 1.0, 1.0]).map(|(&side, factor)| side * factor).collect();
            (sides.iter().fold(Xy::default(), |sum, &side| sum + side), sides)
        };
        // Once it is clear enough, the least distorted wins.
        let clarity = |whole: Xy| {
            let off_axes = self.axes().map(|axis| axis.cross(whole.unit()).abs());
            off_axes.into_iter().fold(CLEARLY_SKEW, f64::min).min(whole.length() / 2.0)
        };
        let choices = [0.3, 3.0, 0.5, 2.0, 0.67, 1.5, 1.0].map(with_first).into_iter();
        let clearest = choices.max_by_key(|choice| (clarity(choice.0) * 100.0).round() as i64);
        let (whole, sides) = clearest.unwrap_or_default();
        sides.into_iter().map(|side| side * (1.0 / whole.length())).collect()
    }

    /// A unit vector.
    pub fn way(self, heading: Vector) -> Xy {
        self.sides(heading).into_iter().fold(Xy::default(), |sum, side| sum + side)
    }
}

impl Figure {
    /// `rooms` are by leg. `None` if the legs can't fit in `area`.
    pub fn of(skeleton: &Skeleton, rooms: &[Room], area: Rect) -> Option<Self> {
        let mut best: Option<(f64, Self)> = None;
        for view in (0..4).map(View) {
            let price = if view.0 == 0 { 0.0 } else { TURNING_PRICE };
            if best.as_ref().is_some_and(|best| best.0 <= price) {
                break;
            }
            let Some((tangle, figure)) = Sketch::new(skeleton, view, rooms, area).untangled() else { continue };
            if best.as_ref().is_none_or(|best| tangle + price < best.0) {
                best = Some((tangle + price, figure));
            }
        }
        best.map(|(_, figure)| figure)
    }

    pub fn stroke(&self, leg: &Leg) -> Stroke {
        leg.nodes.map(|node| self.places[node])
    }
}

struct Sketch<'a> {
    skeleton: &'a Skeleton,
    view: View,
    ways: Vec<Xy>,
    rooms: &'a [Room],
    area: Rect,
}

impl<'a> Sketch<'a> {
    fn new(skeleton: &'a Skeleton, view: View, rooms: &'a [Room], area: Rect) -> Self {
        Self { skeleton, view, ways: skeleton.legs.iter().map(|leg| view.way(leg.way)).collect(), rooms, area }
    }

    /// Enlarged to fill the area, if they fit in it.
    fn places(&self, lengths: &[f64]) -> Option<Vec<Xy>> {
        let (places, room) = (self.laid(lengths.iter().copied()), self.area.size());
        let zoom_for = |places: &[Xy]| {
            let extent = Rect::holding(places.iter().copied()).size();
            (room.x / extent.x).min(room.y / extent.y).min(MOST_ZOOM)
        };
        let first_zoom = zoom_for(&places);
        let share = |room: &Room| if room.is_rigid { (MOST_SYMBOL_ZOOM / first_zoom).min(1.0) } else { 1.0 };
        let mut places = self.laid(lengths.iter().zip(self.rooms).map(|(length, room)| length * share(room)));
        let (middle, zoom) = (Rect::holding(places.iter().copied()).centre(), zoom_for(&places).min(first_zoom));
        places.iter_mut().for_each(|place| *place = self.area.centre() + (*place - middle) * zoom);
        (zoom >= 1.0).then_some(places)
    }

    fn laid(&self, lengths: impl Iterator<Item = f64>) -> Vec<Xy> {
        let mut places = vec![Xy::default(); self.skeleton.nodes.len()];
        for ((leg, &way), length) in self.skeleton.legs.iter().zip(&self.ways).zip(lengths) {
            places[leg.nodes[1]] = places[leg.nodes[0]] + way * length;
        }
        places
    }

    /// How much the legs are in each other's way, and whether none touch.
    fn tangle(&self, places: &[Xy]) -> (f64, bool) {
        let (legs, mut total, mut is_clear) = (&self.skeleton.legs, 0.0, true);
        for (index, one) in legs.iter().enumerate() {
            for other in &legs[..index] {
                let strokes = [one, other].map(|leg| leg.nodes.map(|node| places[node]));
                if !Rect::holding(strokes[0]).grown(ROOMY).overlaps(&Rect::holding(strokes[1])) {
                    continue;
                }
                let gap = match other.nodes.iter().position(|&node| node == one.nodes[0]) {
                    Some(shared) => {
                        2.0 * strokes[0][1].gap_to(strokes[1]).min(strokes[1][1 - shared].gap_to(strokes[0]))
                    }
                    None => {
                        total += f64::from(u8::from(crossing(strokes[0], strokes[1]).is_some()));
                        gap_at_ends(strokes[0], strokes[1])
                    }
                };
                total += 2.0 * (1.0 - gap / ROOMY).max(0.0).powi(2) + 5.0 * f64::from(u8::from(gap < TOUCHING));
                is_clear &= gap >= TOUCHING;
            }
        }
        (total, is_clear)
    }

    /// Stretches and shortens one leg at a time, while that helps.
    fn untangled(&self) -> Option<(f64, Figure)> {
        let at_scale = |scale: f64| {
            let legs = self.skeleton.legs.iter().zip(self.rooms);
            let in_proportion = |leg: &Leg| scale * length(self.skeleton.step(leg)).sqrt();
            let lengths: Vec<f64> = legs
                .map(|(leg, room)| if room.is_rigid { room.least } else { room.least.max(in_proportion(leg)) })
                .collect();
            self.places(&lengths).map(|places| (lengths, places))
        };
        let (mut lengths, mut places) = SCALES.into_iter().find_map(at_scale)?;
        let mut tangle = self.tangle(&places);
        for leg in (0..3).flat_map(|_| 0..self.rooms.len()) {
            for factor in [1.35, 0.7, 1.9] {
                if tangle.0 < 0.2 {
                    break;
                }
                let old = lengths[leg];
                lengths[leg] = (old * factor).max(self.rooms[leg].least);
                match self.places(&lengths).map(|new| (self.tangle(&new), new)) {
                    Some((less, new)) if less.0 < tangle.0 - 0.2 => (tangle, places) = (less, new),
                    _ => lengths[leg] = old,
                }
            }
        }
        Some((tangle.0, Figure { view: self.view, places, is_clear: tangle.1 }))
    }
}
